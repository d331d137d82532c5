"""A child process that runs jobs one after another, so that a job that hangs or crashes costs only itself.

The parent writes a run folder as a line of JSON to the child's standard input. The child answers with lines
of JSON: null when it has imported and compiled all it needs, and then a `Result`. It stops when its standard
input closes, so it does not outlive even a parent that was killed.
"""

import faulthandler
import json
import os
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Literal, NamedTuple, Self

from optisynth.errors import OptisynthError

JOB_LOG = "job.log"
_GRACE_SECONDS = 5.0  # to save and leave, between being asked to stop and being killed
_POLL_SECONDS = 0.1
_START_SECONDS = 900.0  # beyond a job's timeout, to import and compile
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

Ending = Literal["finished", "failed", "timed out", "crashed", "interrupted"]


class Result(NamedTuple):
    ending: Ending
    message: str = ""


@dataclass(frozen=True)
class Launch:
    """A worker's module, which calls `serve`; its arguments and its threads; and a job's limit [s]."""

    module: str
    arguments: tuple[str, ...] = ()
    threads: int = 1
    timeout: float | None = None


class Worker:
    """The parent's side. The process starts with the first job, and again after a job has ended it."""

    def __init__(self, launch: Launch) -> None:
        self._launch = launch
        self._process: subprocess.Popen[bytes] | None = None
        self._answers: SimpleQueue[bytes] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def run(self, folder: str, cancelled: Callable[[], bool]) -> Result:
        process = self._process = self._process or self._start()
        assert process.stdin is not None
        with suppress(OSError):  # a process that has died is noticed below
            process.stdin.write(f"{json.dumps(folder)}\n".encode())
        timeout = self._launch.timeout or inf
        deadline = monotonic() + _START_SECONDS + timeout
        while True:
            try:
                answer = self._answers.get(timeout=_POLL_SECONDS)
            except Empty:
                answer = None
            if answer:
                if (result := json.loads(answer)) is not None:
                    return Result(*result)
                deadline = monotonic() + timeout
                continue
            if cancelled():
                self.stop()
                return Result("interrupted")
            if answer is not None or process.poll() is not None:
                return Result("crashed", f"Its process {_fate(self.stop())}. See {Path(folder, JOB_LOG)}.")
            if monotonic() > deadline:
                self.stop()
                return Result("timed out", f"It was still at work after the timeout of {timeout:g} s.")

    def stop(self) -> int:
        """End the process, and whatever a user's metric has started from it. Gives its exit status."""
        if (process := self._process) is None:
            return 0
        self._process = None
        assert process.stdin is not None
        process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_SECONDS)
        process.kill()
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        return process.wait()

    def _start(self) -> "subprocess.Popen[bytes]":
        threads = dict.fromkeys(_THREAD_SETTINGS, "1") | {"OPTISYNTH_THREADS": str(self._launch.threads)}
        # -P keeps a user's file named like a library from being imported in its place. A session of its
        # own keeps the terminal's Ctrl-C for the parent, which decides what becomes of each job.
        command = [sys.executable, "-P", "-m", self._launch.module, *self._launch.arguments]
        pipe, environment = subprocess.PIPE, os.environ | threads
        process = subprocess.Popen(
            command,
            bufsize=0,
            stdin=pipe,
            stdout=pipe,
            env=environment,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same, on Windows
        )
        answers = self._answers = SimpleQueue()

        def listen() -> None:
            assert process.stdout is not None
            with process.stdout:
                for line in process.stdout:
                    answers.put(line)
            answers.put(b"")

        threading.Thread(target=listen, daemon=True).start()
        return process


def serve(prepare: Callable[[Path], object], work: Callable[[Path, threading.Event], str]) -> None:
    """The child's side: for each folder that the parent names, ``prepare`` and then ``work``.

    Only the work counts against the timeout. It gives a remark, or nothing. Output goes to job.log.
    """
    requests, answers = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    faulthandler.enable()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    folders: SimpleQueue[Path | None] = SimpleQueue()
    main_thread, stop, done = threading.get_ident(), threading.Event(), threading.Event()

    def listen() -> None:
        for line in requests:
            folders.put(Path(json.loads(line)))
        # This timer needs no Python thread, so it also ends a job that is stuck in compiled code.
        faulthandler.dump_traceback_later(_GRACE_SECONDS - 1, exit=True)
        stop.set()
        folders.put(None)
        if not done.wait(1.0):
            _interrupt(main_thread)  # only a signal ends an evaluation that takes long

    def job(folder: Path) -> str:
        prepare(folder)
        answers.write(b"null\n")
        return work(folder, stop)

    with suppress(KeyboardInterrupt, BrokenPipeError):
        threading.Thread(target=listen, daemon=True).start()
        while folder := folders.get():
            result = _attempt(job, folder)
            if not stop.is_set():
                answers.write(f"{json.dumps(result)}\n".encode())
    done.set()
    # Nothing is stuck, however slowly Python shuts down. The timer still ends it, but leaves no trace.
    faulthandler.dump_traceback_later(_GRACE_SECONDS - 1, exit=True, file=os.open(os.devnull, os.O_WRONLY))


def _interrupt(thread: int) -> None:
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)  # there, no other signal wakes a thread that sleeps
    else:
        signal.pthread_kill(thread, signal.SIGTERM)


def _attempt(work: Callable[[Path], str], folder: Path) -> Result:
    try:
        with (folder / JOB_LOG).open("ab") as log:
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
        return Result("finished", work(folder))
    except OptisynthError as error:
        return Result("failed", str(error))
    except Exception as error:
        with suppress(OSError):
            traceback.print_exc()
        return Result("failed", f"{type(error).__name__}: {error}")
    finally:
        with suppress(OSError):
            sys.stdout.flush()


def _fate(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    hint = ", perhaps for want of memory" if status == -9 else ""
    return f"was ended by signal {-status} ({signal.strsignal(-status)}){hint}"
