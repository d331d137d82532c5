"""Finding a run its folder, without ever landing on another study's results."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from optisynth.errors import InputError
from optisynth.files import despite_locks, write_atomically
from optisynth.runs.folder import is_run
from optisynth.runs.locks import BusyError, is_vacant, locked, numbered, remove_drafts
from optisynth.runs.recheck import Outdated
from optisynth.runs.record import RECORD, RunRecord
from optisynth.runs.setup import RunSetup
from optisynth.runs.start import earlier_front, starting_designs

RESULTS = Path("results")
_LONGEST_NAME = 80
_MOST_DIFFERENCES = 10
_OUTDATED = "results of this study that cannot be continued"

Objections = Callable[[Path], list[str]]
"""Why a used folder is not this work's own; nothing if it is."""


class Claim(NamedTuple):
    folder: Path
    notice: str = ""
    """Why it is not the usual folder, if it is not."""


@contextmanager
def claim(setup: RunSetup, out: Path | None, patience: float = 1.0) -> Iterator[Claim]:
    """Lock a folder for a run, and put the record and the study in it. ``patience`` is for the lock [s]."""

    def objections(folder: Path) -> list[str]:
        if not is_run(folder):
            return ["it is not a run folder"]
        return setup.differences(folder) or setup.changed_metrics(folder)

    definition = setup.definition
    usual = RESULTS / safe_name(definition.path.stem if definition.path else definition.name)
    # A mistake in search.start should leave no folder behind.
    with take(out, usual, objections, lambda: earlier_front(definition), patience) as taken:
        furnish(setup, taken.folder)
        with despite_locks("The run goes on without bringing this copy up to date."):
            copy_study(setup, taken.folder)
        yield taken


@contextmanager
def take(
    out: Path | None,
    usual: Path,
    objections: Objections,
    before_creating: Callable[[], object] = lambda: None,
    patience: float = 1.0,
) -> Iterator[Claim]:
    """Lock ``out``; or else this work's own among ``usual``, ``usual-2``...; or else the first free one."""
    with ExitStack() as lock:
        while True:
            found, was_vacant = (Claim(out), is_vacant(out)) if out is not None else _find(usual, objections)
            if was_vacant:
                before_creating()
            elif out is not None:
                refuse(out, objections(out))
            try:
                lock.enter_context(locked(found.folder, patience))
            except BusyError:
                if not was_vacant or is_vacant(found.folder):
                    raise
            else:
                if was_vacant == is_vacant(found.folder):
                    break
                lock.close()
            # Another process has just moved in: look again.
        yield found


def refuse(folder: Path, objections: list[str]) -> None:
    if objections:
        more = len(objections) - _MOST_DIFFERENCES
        lines = [*objections[:_MOST_DIFFERENCES], *([f"and {more} more"] if more > 0 else [])]
        listed = "".join(f"\n  {line}" for line in lines)
        advice = "Nothing was changed. Choose another folder with --out, or leave --out out."
        is_outdated = isinstance(objections, Outdated)
        held = _OUTDATED if is_outdated else "something other than this study"
        raise InputError(f"{folder} holds {held}:{listed}\n{advice}")


def furnish(setup: RunSetup, folder: Path) -> None:
    """Write into a locked folder what, besides the study, is needed to begin its run or go on with it."""
    remove_drafts(folder)
    earlier = RunRecord.read(folder / RECORD) if is_run(folder) else None
    record = setup.record(earlier)
    if earlier is not None and earlier.state == "finished" and record.stopping != earlier.stopping:
        record.state, record.stopped_by = "waiting", None
    record.write(folder / RECORD)
    starting_designs(setup.definition, folder)


def copy_study(setup: RunSetup, folder: Path) -> None:
    for name, content in setup.files.items():
        if not (folder / name).is_file() or (folder / name).read_bytes() != content:
            write_atomically(folder / name, content)


def safe_name(text: str) -> str:
    """Any text as one plain part of a path."""
    name = re.sub(r"[^\w.+=,-]+", "_", text).strip("._-")
    return name.encode()[:_LONGEST_NAME].decode(errors="ignore") or "study"


def _find(usual: Path, objections: Objections) -> tuple[Claim, bool]:
    """The folder, and whether it was vacant. A second look could take a newcomer's run for this work's."""
    pattern = re.compile(rf"{re.escape(usual.name)}(-\d+)?")
    used = [path for path in usual.parent.glob("*") if pattern.fullmatch(path.name) and not is_vacant(path)]
    reasons: dict[Path, list[str]] = {}
    for folder in sorted(used, key=lambda path: (len(path.name), path.name)):
        try:
            reasons[folder] = objections(folder)
        except InputError as error:
            reasons[folder] = [str(error)]
        if not reasons[folder]:
            break
    else:
        folder = next(path for path in numbered(usual) if path not in reasons and is_vacant(path))
    vacant = folder not in reasons
    if not reasons.get(usual):
        return Claim(folder), vacant
    why = "; ".join(reasons[usual][:3]).rstrip(".")
    held = _OUTDATED if isinstance(reasons[usual], Outdated) else "a different study"
    return Claim(folder, f"{usual} holds {held} ({why}), so this one is in {folder}."), vacant
