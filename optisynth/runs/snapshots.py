"""A driver's saved states. They only shorten a resume: without them, the whole log is replayed."""

from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from optisynth.drivers.interface import Snapshot
from optisynth.files import despite_locks, discard, replacing

_KEPT = 3  # a torn log falls behind the newest, so some older ones are needed


def save_snapshot(folder: Path, told: int, snapshot: Snapshot) -> None:
    """Keep the state of a driver that has been told of the first ``told`` evaluations."""
    with despite_locks("The run does without it."), replacing(folder / f"{told:012d}.npz") as stream:
        np.savez(stream, allow_pickle=False, **snapshot)
    remove_snapshots(folder, _KEPT)


def remove_snapshots(folder: Path, kept: int = 0) -> None:
    for file in _newest_first(folder)[kept:]:
        discard(file)


def latest_snapshot(folder: Path, logged: int) -> tuple[int, Snapshot | None]:
    """The newest sound state that the log reaches, and its count. Newer ones are removed."""
    for file in _newest_first(folder):
        if int(file.stem) <= logged:
            try:
                with file.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
                    return int(file.stem), dict(arrays)
            except (BadZipFile, EOFError, OSError, ValueError):
                pass
        discard(file)
    return 0, None


def _newest_first(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"{'[0-9]' * 12}.npz"), reverse=True)
