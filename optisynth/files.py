"""Write a file so that a crash leaves the old one or the new one, and bear with files that are open.

Windows lets nobody replace or remove a file that a program has open. A reader or a virus scanner lets go
in a moment. Excel does not.
"""

import errno
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import sleep
from typing import BinaryIO, TypeVar

from optisynth.errors import InputError, OptisynthError, refusal

UNFINISHED = ".unfinished"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)  # seconds

_T = TypeVar("_T")
_stuck: set[Path] = set()
"""Files that have drawn a warning and are still locked. Waiting for them at every save would slow a run."""


class LockedError(InputError):
    """A file that stayed locked while it was waited for."""

    def __init__(self, path: Path) -> None:
        super().__init__(
            f"Cannot change {path}: another program has it open, or it is protected. "
            "Close it there, and give the command again."
        )
        self.path = path


def patiently(action: Callable[[], _T], path: Path) -> _T:
    """Do something to a file, and again for some two seconds while the system says that it is in use."""
    for pause in () if path in _stuck else _PAUSES:
        try:
            return action()
        except OSError as error:
            if not _is_in_use(error, path):
                raise
        sleep(pause)
    return action()


@contextmanager
def despite_locks(consequence: str) -> Iterator[None]:
    """Leave a block at a file that stays locked, and go on. It draws one warning while it is locked."""
    try:
        yield
    except LockedError as error:
        if error.path not in _stuck:
            _stuck.add(error.path)
            logging.getLogger("optisynth").warning(
                f"Warning: {error.path} is open in another program, or protected. {consequence}"
            )


def forget_locks() -> None:
    """Wait for every file again, and warn again: for a last attempt."""
    _stuck.clear()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write at ``path`` into a message."""
    try:
        yield
    except OSError as error:
        cause = f"Cannot write {path}: {error.strerror or error}."
        if error.errno in _NO_ROOM:
            advice = "What was saved is safe. Make room, then give the same command to go on."
            raise OptisynthError(f"{cause} {advice}") from error
        raise refusal(cause, "Choose a place where you may write.") from error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of ``path`` once all of it is on the disk."""
    # The leading dot hides it from readers of Parquet folders.
    draft = path.with_name(f".{path.name}.{os.getpid()}{UNFINISHED}")
    with writing(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            _change(lambda: draft.replace(path), path)
        finally:
            with suppress(OSError):
                draft.unlink()


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as stream:
        stream.write(content)


def discard(path: Path, consequence: str = "It is no longer needed, and is removed later.") -> bool:
    """Remove a file, and tell whether it is gone. One that stays locked draws a warning."""
    with despite_locks(consequence):
        remove(path)
        return True
    return False


def remove(path: Path) -> None:
    with writing(path):
        _change(lambda: path.unlink(missing_ok=True), path)


def _change(action: Callable[[], object], path: Path) -> None:
    try:
        patiently(action, path)
    except OSError as error:
        if _is_in_use(error, path):
            raise LockedError(path) from error
        raise
    _stuck.discard(path)


def _is_in_use(error: OSError, path: Path) -> bool:
    """Windows denies access, as it does to a folder. A Windows share that is mounted elsewhere is busy."""
    return (isinstance(error, PermissionError) or error.errno == errno.EBUSY) and not path.is_dir()
