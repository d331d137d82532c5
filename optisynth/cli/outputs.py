"""Where a command may write."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from optisynth.errors import refusal

if TYPE_CHECKING:
    from optisynth.study.definition import Brief


def output_path(
    path: Path,
    suffix: str,
    study: "Brief | None" = None,
    plugins: Iterable[Path] | None = None,
    folders: Iterable[Path] = (),
) -> Path:
    """Where to write a result of this format, which was made from these inputs."""
    from optisynth.study.overwriting import check_output

    path = path.expanduser()
    if path.is_dir():
        raise refusal(f"{path} is a folder.", f"Name a file, such as {path / f'result{suffix}'}.")
    check_output(path, study, folders, plugins or ())
    if path.suffix.lower() != suffix:
        remedy = f"Name it {path.with_suffix(suffix)}."
        raise refusal(f"{path} would be written as {suffix[1:].upper()}.", remedy)
    return path
