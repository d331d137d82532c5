"""A batch's jobs on a Dask cluster. A task is a whole run, in a child process of the Dask worker.

The client only connects: nothing here listens on any address.
"""

import logging
import os
import secrets
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from time import monotonic, sleep
from typing import Any

from optisynth.errors import InputError, Mistake, refusal
from optisynth.files import discard, write_atomically
from optisynth.runs.batch.workers import Launch, Result, Worker
from optisynth.version import __version__

_CONNECT_SECONDS = 10
_SHARING_SECONDS = 3  # a network file system may take a moment to show a new file


class DaskPool:
    is_local = False

    def __init__(self, address: str, plugins: Sequence[Path], notify: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise refusal("--scheduler needs Dask.", 'Install it: pip install "optisynth[cluster]"') from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            advice = "Give the address that `dask scheduler` prints, as in tcp://127.0.0.1:8786."
            raise refusal(f"no scheduler answers at {address} ({error}).", advice, "--scheduler") from None
        self._plugins = [str(plugin.resolve()) for plugin in plugins]
        self._notify = notify
        self._futures: list[Any] = []

    def check(self, folder: Path) -> None:
        if not self._client.nthreads():
            self._notify("The scheduler has no workers yet. Waiting for the first; Ctrl-C gives up.")
            self._client.wait_for_workers(1)
        token = folder.resolve() / f".{secrets.token_hex(8)}.unfinished"
        write_atomically(token, b"")
        try:
            answers = self._client.run(obstacle, str(token), self._plugins, __version__, on_error="return")
        except Exception as error:  # the function itself could not be loaded there
            answers = {"one of them": error}
        finally:
            discard(token)
        remedy = f"cannot run optisynth ({{!r}}). Install optisynth {__version__} on every worker."
        if mistakes := [
            Mistake(
                f"worker {worker} {answer if isinstance(answer, str) else remedy.format(answer)}",
                key="--scheduler",
            )
            for worker, answer in answers.items()
            if answer and not isinstance(answer, OSError)  # an OSError is a worker that has just left
        ]:
            raise InputError(*mistakes[:5])

    def start(self, launch: Launch, folders: list[str], done: Callable[[str, Result], None]) -> None:
        def report(folder: str, future: Any) -> None:
            try:
                done(folder, future.result())
            except BaseException as error:  # a cancelled future raises no Exception
                done(folder, Result("crashed", f"The cluster lost it: {type(error).__name__}: {error}"))

        for place, folder in enumerate(folders):
            arguments = (launch, folder, self._plugins, __version__)
            self._futures.append(self._client.submit(run_job, *arguments, pure=False, priority=-place))
            self._futures[-1].add_done_callback(partial(report, folder))

    def close(self) -> None:
        """Leaving cancels our tasks, and `run_job` then stops its child."""
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._client.close()


def obstacle(file: str, plugins: list[str], version: str) -> str:
    """On a worker: why it cannot work beside a file that the client has written, if it cannot."""
    if version != __version__:
        return f"has optisynth {__version__}, and this is {version}. Install the same on both."
    deadline = monotonic() + _SHARING_SECONDS
    while not Path(file).exists():
        if monotonic() > deadline:
            advice = "Give --out a folder that every worker has at the same path."
            return f"does not share the folder {Path(file).parent}. {advice}"
        sleep(0.1)
    if not os.access(Path(file).parent, os.W_OK):
        return f"may not write in {Path(file).parent}. Give --out a folder where it may."
    missing = [plugin for plugin in plugins if not Path(plugin).is_file()]
    return f"does not see the plugin {missing[0]}. Put it in a shared folder." if missing else ""


def run_job(launch: Launch, folder: str, plugins: list[str], version: str) -> Result:
    """On a worker, which may have joined since the check: carry out one run."""
    from distributed import Reschedule, get_worker

    host = get_worker()
    if reason := obstacle(str(Path(folder, "run.json")), plugins, version):
        return Result("failed", f"Worker {host.address} {reason}")
    key = host.get_current_task()

    def cancelled() -> bool:
        # Dask cannot stop a task's thread; it only marks the task.
        task = host.state.tasks.get(key)
        return task is None or task.state == "cancelled" or host.status.name in ("closing", "closed")

    with Worker(launch) as worker:
        result = worker.run(folder, cancelled)
    if result.ending == "interrupted":  # as when this worker's allocation ends: another goes on with it
        raise Reschedule
    return result
