"""Lock a folder for one writer, and clear away what an earlier one left."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from optisynth.errors import InputError
from optisynth.files import UNFINISHED, discard, writing

LOCK = ".lock"
_LOCK_PATIENCE = 1.0  # seconds; a reader holds the lock for an instant, to see whether it is free


class BusyError(InputError):
    """Another process is writing the folder."""


def remove_drafts(folder: Path) -> None:
    """Clear away what a killed writer left half written."""
    for draft in folder.rglob(f".*{UNFINISHED}"):
        discard(draft)


def is_vacant(folder: Path) -> bool:
    """Whether a folder is absent, or holds nothing but what a writer leaves before its first file."""
    with writing(folder):
        if not folder.is_dir():
            return not folder.exists()
        return all(entry.name == LOCK or entry.name.endswith(UNFINISHED) for entry in folder.iterdir())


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
