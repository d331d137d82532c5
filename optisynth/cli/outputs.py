"""Where a command may write."""

from pathlib import Path
from typing import TYPE_CHECKING

from optisynth.errors import refusal

if TYPE_CHECKING:
    from optisynth.study.definition import Brief


def output_path(path: Path, definition: "Brief", suffix: str) -> Path:
    """Where to write a result of this format. It must not take the place of the study or its data."""
    from optisynth.study.source import data_path

    path = path.expanduser()
    if path.is_dir():
        raise refusal(f"{path} is a folder.", f"Name a file, such as {path / f'result{suffix}'}.")
    sources = [definition.path, *(data_path(definition.origin.folder, name) for name in definition.files)]
    if path.exists() and any(source and source.exists() and source.samefile(path) for source in sources):
        raise refusal(f"{path} is part of the study, and would be overwritten.", "Name another file.")
    if path.suffix.lower() != suffix:
        remedy = f"Name it {path.with_suffix(suffix)}."
        raise refusal(f"{path} would be written as {suffix[1:].upper()}.", remedy)
    return path
