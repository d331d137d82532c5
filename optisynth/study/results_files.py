"""Which files are a run's or a batch's own, as far as a writer must know in order to keep off them.

Studies are saved by rooms below `runs`, so the records are read here as plain JSON.
"""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

_RUN, _BATCH = "run.json", "batch.json"
_OWN = {
    _RUN: r"run\.json|study\.toml|front\.(csv|parquet)|job\.log|evaluations(/.*)?",
    _BATCH: r"batch\.json|(summary|hypervolumes|.*/front)\.(csv|parquet)",
}
_OF_BOTH = r"report\.html|\.lock|resume(/.*)?"


def owner_of(path: Path) -> Path | None:
    """The run or batch folder that keeps a file at this path, or will."""
    for file in (path.parent.resolve() / path.name, path.resolve()):  # a link, and what it points to
        for folder in file.parents:
            name = file.relative_to(folder).as_posix().lower()  # Windows and macOS ignore capitals
            for kind, own in _OWN.items():
                if (record := _record(folder, kind)) is None:
                    continue
                if re.fullmatch(f"{own}|{_OF_BOTH}", name) or name in map(str.lower, record.get("files", ())):
                    return folder
    return None


def copies_in(folder: Path) -> list[Path]:
    """The copies of a study and its data that a run holds, or that the runs of a batch do."""
    jobs = (_record(folder, _BATCH) or {}).get("jobs", ())
    runs = [folder, *(folder / job["name"] for job in jobs)]
    return [run / name for run in runs for name in (_record(run, _RUN) or {}).get("files", ())]


def _record(folder: Path, name: str) -> dict[str, Any] | None:
    for copy in (folder / name, folder / "resume" / name):
        with suppress(OSError, ValueError):
            record = json.loads(copy.read_bytes())
            if isinstance(record, dict) and "format_version" in record:
                return record
    return None
