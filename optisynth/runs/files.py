"""Writing files so that a crash leaves the old one or the new one, and locking a folder for one writer."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from optisynth.errors import InputError, OptisynthError, refusal

LOCK = ".lock"
_UNFINISHED = ".unfinished"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_LOCK_PATIENCE = 1.0  # seconds; a reader holds the lock for an instant, to see whether it is free


class BusyError(InputError):
    """Another process is writing the folder."""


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
    draft = path.with_name(f".{path.name}.{os.getpid()}{_UNFINISHED}")
    with writing(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as stream:
        stream.write(content)


def remove_drafts(folder: Path) -> None:
    """Clear away what a killed writer left half written."""
    for draft in folder.rglob(f".*{_UNFINISHED}"):
        draft.unlink(missing_ok=True)


def is_vacant(folder: Path) -> bool:
    """Whether a folder is absent, or holds nothing but what a writer leaves before its first file."""
    with writing(folder):
        if not folder.is_dir():
            return not folder.exists()
        return all(entry.name == LOCK or entry.name.endswith(_UNFINISHED) for entry in folder.iterdir())


def numbered(first: Path) -> Iterator[Path]:
    """``name``, ``name-2``, ``name-3`` and so on."""
    yield first
    yield from (first.with_name(f"{first.name}-{number}") for number in count(2))


@contextmanager
def locked(folder: Path, patience: float = _LOCK_PATIENCE) -> Iterator[None]:
    """Be the only writer of a folder. The system frees the lock when its process dies, however it dies."""
    lock = FileLock(folder / LOCK)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=patience)
        except Timeout:
            advice = "Wait for it (optisynth status shows its progress), or choose another folder with --out."
            raise BusyError(f"Another process is writing {folder}. {advice}") from None
    try:
        yield
    finally:
        lock.release()


def is_locked(folder: Path) -> bool:
    """Whether a living process is writing the folder."""
    if not (folder / LOCK).exists():
        return False
    try:
        with FileLock(folder / LOCK, blocking=False):
            return False
    except Timeout:
        return True
    except OSError:  # not ours to write, so we cannot tell
        return False
