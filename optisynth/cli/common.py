"""What the commands share: the consoles, the usual parameters, and reading a study."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.console import Console, ConsoleDimensions
from rich.table import Table

from optisynth.errors import InputError

if TYPE_CHECKING:
    from optisynth.study.definition import Definition

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON, in SI units.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin", metavar="FILE", help="Run this Python file, and use the metrics that it declares."
    ),
]


class _Console(Console):
    @property
    def size(self) -> ConsoleDimensions:
        """A pipe or a log has no width, so tables in it are neither cut nor folded."""
        size = super().size
        return size if self.is_terminal or "COLUMNS" in os.environ else size._replace(width=250)

    @size.setter
    def size(self, new_size: tuple[int, int]) -> None:
        self._width, self._height = new_size

    def on_broken_pipe(self) -> None:
        """A reader that leaves, as ``head`` does, must not end a search or cost its report."""
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), self.file.fileno())


# Without markup, a user's text such as "[metrics]" stays text.
console = _Console(markup=False, highlight=False, emoji=False)
notices = _Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(text: str = "", style: str | None = None) -> None:
    """Print a line of the result."""
    console.print(_harmless(text), style=style, soft_wrap=True)


def notice(text: str, style: str | None = None) -> None:
    """Print a line that is not part of the result, on standard error."""
    notices.print(_harmless(text), style=style, soft_wrap=True)


def print_json(result: object) -> None:
    console.out(json.dumps(result, indent=2, allow_nan=False))


def table(*headers: str, right: tuple[int, ...] = ()) -> Table:
    """An empty table in the commands' style. The columns numbered in ``right`` align to the right."""
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for number, header in enumerate(headers):
        result.add_column(header, justify="right" if number in right else "left", overflow="fold")
    return result


def load_study(
    path: Path, plugins: list[Path] | None = None, overrides: Mapping[str, object] | None = None
) -> "Definition":
    """Read a study with its plugins, and print its warnings."""
    from optisynth.study.plugins import load_plugins
    from optisynth.study.reading import read_study

    definition = read_study(path, overrides, load_plugins(plugins))
    for warning in definition.warnings:
        notice(f"Warning: {warning}", "yellow")
    return definition


def output_path(path: Path, definition: "Definition", suffix: str) -> Path:
    """Where to write a result of this format. It must not take the place of the study or its data."""
    from optisynth.study.source import data_path

    path = path.expanduser()
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as {path / f'result{suffix}'}.")
    sources = [definition.path, *(data_path(definition.origin.folder, name) for name in definition.files)]
    if path.exists() and any(source and source.exists() and source.samefile(path) for source in sources):
        raise InputError(f"{path} is part of the study, and would be overwritten. Name another file.")
    if path.suffix.lower() != suffix:
        raise InputError(
            f"{path} would be written as {suffix[1:].upper()}. Name it {path.with_suffix(suffix)}."
        )
    return path


def one_type(definition: "Definition", name: str | None) -> "Definition":
    """Of a study over several mechanism types, that of the named type, or else of the first."""
    if name is not None and not definition.members:
        raise InputError("--type: this study has one mechanism type. Leave the option out.")
    if name is None and definition.members:
        first, *others = definition.members
        notice(f"This is the first type, {first}. --type chooses {' or '.join(others)}.")
    return definition.member({} if name is None else {"mechanism.type": name})


def _harmless(text: str) -> str:
    """Text without the control characters that would command a terminal."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)
