"""The folder's runs: start, stop and extend them, and tell how far each has come."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from pydantic import Field

from optisynth.errors import InputError
from optisynth.report.plots.columns import Json
from optisynth.runs.batch.workers import JOB_LOG
from optisynth.runs.claim import RESULTS, safe_name
from optisynth.runs.folder import STUDY
from optisynth.runs.locks import is_locked
from optisynth.study.search import START_WORDS
from optisynth.study.source import LARGEST_STUDY, read_file
from optisynth.workbench.searching import LEASH, launch
from optisynth.workbench.workspace import WorkFolder

_LONGEST_COMPLAINT = 600  # characters


def start(workspace: WorkFolder, path: str) -> Json:
    """Search a study as it is saved. Like `optisynth run`, this goes on with an unfinished run of it."""
    file, definition = workspace.study_file(path), workspace.study(path, workspace.load(path)["text"])
    if definition.search.start not in START_WORDS:
        workspace.inside(file.parent / Path(definition.search.start).expanduser())
    for folder in workspace.inside(RESULTS).glob("*"):
        workspace.inside(folder)
    return {"run": workspace.name_of(launch(workspace.root, file, None, workspace.plugins))}


def extend(workspace: WorkFolder, path: str, evaluations: Annotated[int, Field(ge=1)] | None = None) -> Json:
    """Go on with a run, up to its own budget or to a new one."""
    workspace.study_of(run := workspace.run(path))
    launch(workspace.root, run.path, evaluations, workspace.plugins)
    return progress(workspace, path)


def stop(workspace: WorkFolder, path: str) -> Json:
    (workspace.run(path).path / LEASH).unlink(missing_ok=True)
    return progress(workspace, path)


def progress(workspace: WorkFolder, path: str) -> Json:
    """How far a run has come. This does not read its log."""
    run = workspace.run(path)
    record, is_leashed = run.record, (run.path / LEASH).exists()
    # Before its first save, a search that compiles or replays has the folder but has not said so.
    state = "running" if is_leashed and is_locked(run.path) else run.state
    log = run.path / JOB_LOG
    complaint = (
        log.read_text(errors="replace")[-_LONGEST_COMPLAINT:]
        if state in ("interrupted", "waiting") and log.is_file()
        else ""
    )
    return {
        "path": path,
        "name": record.name,
        "state": state,
        "mayStop": is_leashed,
        "share": record.progress,
        "budget": record.stopping.evaluations,
        "seconds": record.seconds,
        "seed": record.seed,
        "study": _study_behind(workspace, run.path),
        "started": record.started,
        "complaint": complaint.strip(),
        **record.counts.model_dump(exclude={"statuses"}),
    }


def latest_run(workspace: WorkFolder, path: str) -> Json:
    """The latest of the runs that are named after a study, and are not those of a namesake."""
    named = re.compile(rf"{re.escape(safe_name(Path(path).stem))}(-\d+)?")
    runs = runs_among(
        workspace, [it for it in (workspace.root / RESULTS).glob("*") if named.fullmatch(it.name)]
    )
    file = workspace.study_file(path)
    own = (it for it in runs if it["study"] in (None, path) or _holds_copy(workspace.root / it["path"], file))
    return {"run": next((it["path"] for it in own), None)}


def runs_among(workspace: WorkFolder, folders: list[Path]) -> list[Json]:
    """The progress of each run that can be read, the latest first."""
    runs = []
    for folder in folders:
        with suppress(InputError):
            runs.append(progress(workspace, workspace.name_of(folder)))
    return sorted(runs, key=lambda run: str(run["started"]), reverse=True)


def _study_behind(workspace: WorkFolder, run: Path) -> str | None:
    """The study that a run is named after. "press-2" may be of press-2.toml, or the second of press.toml."""
    names = dict.fromkeys([run.name, re.sub(r"-\d+$", "", run.name)])
    files = [file for name in names if (file := workspace.root / f"{name}.toml").is_file()]
    files.sort(key=lambda file: not _holds_copy(run, file))
    return files[0].name if files else None


def _holds_copy(run: Path, study: Path) -> bool:
    """Whether a run is of a study just as that is now."""
    with suppress(InputError):
        return read_file(run / STUDY, LARGEST_STUDY) == read_file(study, LARGEST_STUDY)
    return False
