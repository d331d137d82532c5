"""The web server: one page, and the calls that it makes."""

import json
import logging
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import uvicorn
from pydantic import ConfigDict, ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from optisynth.errors import OptisynthError, refusal
from optisynth.report.pages.page import CONSTANTS, shared_scripts, templates
from optisynth.report.style import PALETTE
from optisynth.runs.claim import RESULTS
from optisynth.runs.folder import is_run
from optisynth.version import __version__
from optisynth.workbench import brief, downloads, home, results, runs, studies
from optisynth.workbench.data_files import OF_A_FORCE_CURVE
from optisynth.workbench.guards import LOOPBACK, Guard
from optisynth.workbench.workspace import DATA_SUFFIXES, OutsideError, WorkFolder

LARGEST_UPLOAD = 32 * 2**20
_LARGEST_CALL = 4 * 2**20
_PAGE = Path(__file__).with_name("page")
_SCRIPTS = (
    "shell",
    "files",
    "fields",
    "home",
    "brief",
    "sliders",
    "goals",
    "design",
    "study",
    "run",
    "routes",
)
_POLICY = (
    "default-src 'none'; script-src 'nonce-{}'; style-src 'unsafe-inline'; img-src data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


def load(workspace: WorkFolder, path: str) -> dict[str, str]:
    return workspace.load(path)


def save(workspace: WorkFolder, path: str, text: str, stamp: str) -> dict[str, Any]:
    return workspace.save(path, text, stamp)


_CALLS: tuple[Callable[..., Any], ...] = (
    *(home.contents, home.example, brief.brief, load, save, studies.read, studies.move, downloads.download),
    *(runs.start, runs.extend, runs.stop, runs.progress, runs.latest_run),
    *(results.front, results.detail, results.pick, results.compare),
)
"""Each is posted to ``/api/NAME``, with its arguments but the first as JSON."""


def application(workspace: WorkFolder, token: str, port: int) -> ASGIApp:
    checked = validate_call(config=ConfigDict(arbitrary_types_allowed=True))
    calls = {function.__name__: checked(function) for function in _CALLS}

    async def call(request: Request) -> Response:
        if (function := calls.get(request.path_params["name"])) is None:
            raise HTTPException(404)
        try:
            arguments = dict(json.loads(await _body(request, _LARGEST_CALL)))
        except (ValueError, TypeError, RecursionError):
            raise HTTPException(400, "A call's arguments are a JSON object.") from None
        return await run_in_threadpool(_answer, lambda: function(workspace, **arguments))

    async def upload(request: Request) -> Response:
        name, folder = (request.query_params.get(key, "") for key in ("name", "folder"))
        data = await _body(request, LARGEST_UPLOAD)
        return await run_in_threadpool(_answer, lambda: {"path": workspace.add(name, data, folder)})

    routes = [
        Route("/", _page),
        Route("/upload", upload, methods=["POST"]),
        Route("/api/{name}", call, methods=["POST"]),
    ]
    return Guard(Starlette(routes=routes), token, port)


def _page(_: Request) -> Response:
    own = "\n".join((_PAGE / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)
    data = CONSTANTS | {
        "largestUpload": LARGEST_UPLOAD,
        "dataSuffixes": DATA_SUFFIXES,
        "curveKeys": OF_A_FORCE_CURVE,
    }
    nonce, template = secrets.token_urlsafe(), templates(_PAGE).get_template("workbench.html")
    page = template.render(
        palette=PALETTE, data=data, scripts=shared_scripts() + own, nonce=nonce, version=__version__
    )
    return HTMLResponse(page, headers={"Content-Security-Policy": _POLICY.format(nonce)})


async def _body(request: Request, limit: int) -> bytes:
    too_large = HTTPException(413, f"The limit is {limit // 2**20} MB.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    body = bytearray()
    async for piece in request.stream():
        body += piece
        if len(body) > limit:
            raise too_large
    return bytes(body)


def _answer(work: Callable[[], Any]) -> Response:
    """What a user can get wrong is an ordinary answer, which the page shows."""
    try:
        if isinstance(found := work(), downloads.Download):
            disposition = f"attachment; filename*=UTF-8''{quote(found.name)}"
            headers = {"Content-Disposition": disposition, "X-Remark": quote(found.remark)}
            return Response(found.content, headers=headers, media_type="application/octet-stream")
        return Response(
            json.dumps(found, allow_nan=False, separators=(",", ":")), media_type="application/json"
        )
    except ValidationError as error:
        return JSONResponse({"refused": str(error)}, 400)
    except (OptisynthError, OSError) as error:
        return JSONResponse({"refused": str(error)}, 403 if isinstance(error, OutsideError) else 200)
    except Exception as error:
        logging.getLogger("uvicorn.error").exception("This is a fault in the program.")
        return JSONResponse({"refused": f"optisynth failed: {type(error).__name__}: {error}"}, 500)


class Workbench:
    """A server for a study, a run or a folder. Its ``address`` answers as soon as it is made."""

    def __init__(self, target: Path, port: int = 0, plugins: list[Path] | None = None) -> None:
        root, opening = _opening(target.expanduser().resolve())
        workspace, token = WorkFolder(root, plugins or ()), secrets.token_urlsafe(24)
        try:
            self._socket = socket.create_server((LOOPBACK, port))
        except OSError as error:
            raise refusal(
                f"cannot listen there: {error.strerror}.", "Leave it out to get a free one.", "--port"
            ) from None
        # Accepted connections inherit this. Without it, each answer would wait 40 ms for an acknowledgement.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = self._socket.getsockname()[1]
        self.address = f"http://{LOOPBACK}:{port}/?token={token}" + (
            f"#{urlencode(opening)}" if opening else ""
        )
        options: dict[str, Any] = {
            "lifespan": "off",
            "ws": "none",
            "proxy_headers": False,
            "timeout_graceful_shutdown": 2,
        }
        self._server = uvicorn.Server(
            uvicorn.Config(application(workspace, token, port), log_config=None, access_log=False, **options)
        )

    def serve(self) -> None:
        """Answer until Ctrl-C, or until `close` is called from another thread."""
        with self._socket, suppress(KeyboardInterrupt):
            self._server.run([self._socket])

    def close(self) -> None:
        self._server.should_exit = True


def _opening(target: Path) -> tuple[Path, dict[str, str]]:
    """The workbench's folder, and the screen to begin with."""
    if not target.exists():
        raise refusal(
            f"{target} does not exist.", "Give a study or a folder, or nothing for the present folder."
        )
    if target.is_file():
        if target.suffix.lower() != ".toml":
            raise refusal(f"{target.name} is not a study.", "Give a .toml file, or a folder.")
        return target.parent, {"study": target.name}
    if not is_run(target):
        return target, {}
    # A run opens among its studies and its peers, so that a picked design lands beside those.
    root = target.parent.parent if target.parent.name == RESULTS.name else target.parent
    return root, {"run": target.relative_to(root).as_posix()}
