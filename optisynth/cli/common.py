"""What the commands share: the usual parameters, and reading a study."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optisynth.cli.terminal import notice
from optisynth.errors import blaming, refusal

if TYPE_CHECKING:
    from optisynth.study.definition import Brief, Candidate, Definition

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON, in SI units.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin", metavar="FILE", help="Run this Python file, and use the metrics that it declares."
    ),
]
OfType = Annotated[
    str | None, typer.Option("--type", metavar="NAME", help="Which of several mechanism types.")
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The folder to write, in place of one under results/.")
]
Evaluations = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="The budget, in place of search.evaluations.")
]
Step = Annotated[
    str | None,
    typer.Option(metavar="ANGLE", help='The step of crank angle in the curves; by default "1 deg".'),
]


def curve_step(written: str | None, study: "Brief") -> float:
    """What ``--step`` asks for [rad]."""
    from optisynth.study.arguments import CURVE_STEP

    with blaming("--step"):
        return CURVE_STEP.number("1 deg" if written is None else written, study.units)


def load_study(
    path: Path,
    plugins: list[Path] | None = None,
    overrides: Mapping[str, object] | None = None,
    with_changes: bool = True,
) -> "Definition":
    """Read a study with its plugins, and print its warnings and what the reader changed in its jobs."""
    from optisynth.study.file.reading import read_study
    from optisynth.study.user.plugins import load_plugins

    definition = read_study(path, overrides, load_plugins(plugins))
    for warning in definition.warnings:
        notice(f"Warning: {warning}", "yellow")
    for change in definition.changes if with_changes else ():
        notice(change)
    return definition


def one_type(definition: "Definition", name: str | None) -> "Candidate":
    """The candidate that ``--type`` names, or else the first."""
    first, *others = (candidate.type for candidate in definition.candidates)
    if name is not None and not others:
        raise refusal("this study has one mechanism type.", "Leave the option out.", "--type")
    if name is None and others:
        notice(f"This is the first type, {first}. --type chooses {' or '.join(others)}.")
    return definition.candidate({"mechanism.type": first if name is None else name})


def warn_of_mid_range(candidate: "Candidate", known: Collection[str] = ()) -> None:
    """Name the variables that have only a range, and are not ``known`` in another way."""
    if middling := [it.path for it in candidate.space.variables if not (it.has_value or it.path in known)]:
        notice(f"Warning: with no value, {', '.join(middling)} is taken from mid-range.", "yellow")


def narrowed(definition: "Definition", written: str | None) -> "tuple[Brief, str | None]":
    """The candidate that ``--type`` names, and its name in the run. Without one, the whole study."""
    if written is None:
        return definition, None
    candidate = one_type(definition, written)
    return candidate, candidate.type
