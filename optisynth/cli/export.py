"""``optisynth export``: a design as files for other programs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optisynth.cli.common import (
    OfType,
    Plugins,
    Step,
    curve_step,
    load_study,
    narrowed,
    one_type,
    warn_of_mid_range,
)
from optisynth.cli.outputs import output_path
from optisynth.cli.terminal import notice, say, show_listing
from optisynth.errors import blaming, refusal
from optisynth.kinds import Kind
from optisynth.report.exports.formats import FORMATS, Wishes, format_for

if TYPE_CHECKING:
    from optisynth.report.designs.design import Design
    from optisynth.runs.folder import RunFolder
    from optisynth.study.definition import Definition

_FORMATS = {suffix: it.meaning for suffix, it in FORMATS.items()} | {".db": "a whole run as optuna storage"}
_CHOICES = ", ".join(f"{suffix} for {content}" for suffix, content in _FORMATS.items())


def export(
    source: Annotated[
        Path, typer.Argument(metavar="SOURCE", help="A study, or a run folder.", show_default=False)
    ],
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help=f"What to write: {_CHOICES}.", show_default=False)
    ],
    number: Annotated[
        int | None, typer.Option("--id", metavar="N", help="A run's design, in place of the suggested one.")
    ] = None,
    of_type: OfType = None,
    steps: Annotated[
        int,
        typer.Option(metavar="N", min=2, max=100_000, help="The steps in a .csv of the motion or of a cam."),
    ] = 360,
    step: Step = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="HEIGHT", help="Let a .csv run only from this height down to BDC."),
    ] = None,
    cam: Annotated[
        str | None,
        typer.Option(
            metavar="JERK", help="Make the .csv a servo's cam table, with the ram's jerk within this."
        ),
    ] = None,
    case: Annotated[
        str | None, typer.Option(metavar="NAME", help="The load case whose cam is wanted.")
    ] = None,
    die: Annotated[bool, typer.Option("--die", help="Draw the lever die, in place of the linkage.")] = False,
    parts: Annotated[bool, typer.Option("--parts", help="Make the .csv the parts list.")] = False,
    plugins: Plugins = None,
) -> None:
    """Write a design as a workbook, a dimensioned drawing, a table for a forming simulator, or a cam."""
    from optisynth.files import write_atomically

    for file in files:
        if file.suffix.lower() not in _FORMATS:
            raise refusal(f"{file}: the name's ending says what to write.", f"Use {_CHOICES}.")
    suffixes = {file.suffix.lower() for file in files}
    if start is not None and ".csv" not in suffixes:
        raise refusal("--from is for the table of the ram's motion.", "Name a .csv file too.")
    if parts and (".csv" not in suffixes or start is not None or cam is not None):
        raise refusal("--parts makes a .csv the parts list.", "Name one, and leave out --from and --cam.")
    if cam is not None and (".csv" not in suffixes or start is not None):
        raise refusal("--cam is for a table of the whole cycle.", "Name a .csv file, and leave out --from.")
    if case is not None and cam is None:
        raise refusal("--case is for a cam table.", 'Add --cam, as in --cam "200 m/s^3".')
    if step is not None and ".xlsx" not in suffixes:
        raise refusal("--step is for the curves of a workbook.", "For a .csv, give --steps N.")
    if number is not None and of_type is not None:
        raise refusal("--id names the design itself.", "Leave out --type.")
    if ".db" in suffixes:
        if len(files) > 1 or number is not None or of_type is not None:
            raise refusal("A .db holds a whole run.", "Export it by itself, without --id or --type.")
        _export_run(source.expanduser(), files[0])
        return
    definition, run = _study(source.expanduser(), number, plugins)
    paths = [output_path(file, file.suffix.lower(), definition, plugins) for file in files]
    design = _baseline(definition, of_type) if run is None else _chosen(run, definition, number, of_type)
    with blaming("--from"):
        height = None if start is None else design.study.units.parse(start, Kind.LENGTH)
    # Nothing is written until all of it could be made.
    wishes = Wishes(run, steps, curve_step(step, design.study), height, cam or "", case)
    options = [
        name for name, is_given in (("die", die), ("parts", parts), ("cam", cam is not None)) if is_given
    ]
    formats = {suffix: format_for(suffix, options) for suffix in sorted(suffixes)}
    exports = {suffix: it.make(design, wishes) for suffix, it in formats.items()}
    for path in paths:
        write_atomically(path, exports[path.suffix.lower()].content)
        say(f"Wrote {path}: {formats[path.suffix.lower()].meaning}")
    for made in exports.values():
        if made.checks:
            say(made.account)
            show_listing(made.checks)
        if made.caution:
            notice(made.caution)


def _export_run(source: Path, file: Path) -> None:
    from optisynth.runs.folder import RunFolder
    from optisynth.runs.optuna_storage import export_optuna

    run = RunFolder(source)
    trials = export_optuna(run, output_path(file, ".db", folders=[run.path]))
    part = f" of {run.count:,} (the front first, then an even sample)" if trials < run.count else ""
    say(f"Wrote {file}: optuna storage with {trials:,} trials{part}")


def _study(
    source: Path, number: int | None, plugins: list[Path] | None
) -> "tuple[Definition, RunFolder | None]":
    from optisynth.report.designs.pick import one_run

    if source.is_file() or source.suffix.lower() == ".toml":
        if number is not None:
            raise refusal(f"--id names a design of a run, but {source} is a study.", "Give the run's folder.")
        return load_study(source, plugins), None
    run = one_run(source)
    return run.definition(plugins or ()), run


def _baseline(definition: "Definition", of_type: str | None) -> "Design":
    from optisynth.report.designs.design import Design
    from optisynth.study.one_design.analysis import refuse_open_dimensions

    refuse_open_dimensions(candidate := one_type(definition, of_type))
    warn_of_mid_range(candidate)
    return Design.baseline(candidate)


def _chosen(run: "RunFolder", definition: "Definition", number: int | None, of_type: str | None) -> "Design":
    from optisynth.report.designs.design import Design
    from optisynth.report.designs.pick import by_id, choose

    brief, of_type = narrowed(definition, of_type)
    choice = choose(run, brief, of_type=of_type) if number is None else by_id(run, number)
    say(f"Design {choice.id}, {choice.reason}.", "bold")
    return Design(brief, choice.design, f"{brief.name}, design {choice.id}")
