"""What no output may take the place of: the inputs of the work in hand, and any run's own files."""

import filecmp
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from optisynth.errors import refusal
from optisynth.study.results_files import copies_in, owner_of
from optisynth.study.source import data_path

if TYPE_CHECKING:
    from optisynth.study.definition import Brief

_REMEDY = "Name another file."


def check_output(
    path: Path, study: "Brief | None" = None, folders: Iterable[Path] = (), plugins: Iterable[Path] = ()
) -> None:
    """Refuse to write at ``path`` a result that was made from this study, or these runs and batches."""
    if path.is_file():
        if study is not None and any(_is_same(path, source) for source in _sources(study)):
            raise refusal(f"{path} is part of the study, and would be overwritten.", _REMEDY)
        if any(_is_same(path, plugin) for plugin in plugins):
            raise refusal(f"{path} is a plugin, and would be overwritten.", _REMEDY)
    if (owner := owner_of(path)) is not None:
        raise refusal(f"{path} is part of the run or batch in {owner}, and would be overwritten.", _REMEDY)
    if path.is_file():
        its_run = owner_of(study.path) if study is not None and study.path else None
        for folder in filter(None, [*folders, its_run]):
            _check_originals(path, folder)
        if study is not None and any(_holds(path, data) for data in study.files.values()):
            raise refusal(f"{path} holds the same data as the study, and would be overwritten.", _REMEDY)


def _check_originals(path: Path, folder: Path) -> None:
    """A run does not say where its inputs were. One may have been renamed since, or edited."""
    for copy in copies_in(folder):
        has_its_name = copy.name != "study.toml" and copy.name.lower() == path.name.lower()
        if has_its_name or (copy.is_file() and filecmp.cmp(path, copy, shallow=False)):
            sign = "name" if has_its_name else "content"
            problem = f"{path} has the {sign} of the run's input {copy.name}, and would be overwritten."
            raise refusal(problem, _REMEDY)


def _sources(study: "Brief") -> Iterator[Path]:
    if study.path is not None:
        yield study.path
    yield from (data_path(study.origin.folder, name) for name in study.files)
    for metric in study.origin.user_metrics:
        module = sys.modules.get(getattr(metric.function, "__module__", ""))
        if file := getattr(module, "__file__", None):
            yield Path(file)


def _is_same(path: Path, other: Path) -> bool:
    return other.exists() and other.samefile(path)


def _holds(path: Path, data: bytes) -> bool:
    return path.stat().st_size == len(data) and path.read_bytes() == data
