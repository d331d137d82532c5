"""``optisynth pick``: choose one design of a run, and write it as a study."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from optisynth.cli.common import AsJson, Plugins, narrowed
from optisynth.cli.outputs import output_path
from optisynth.cli.terminal import console, notice, notices, print_json, say, table

if TYPE_CHECKING:
    from optisynth.report.designs.table import DesignTable
    from optisynth.study.definition import Brief


def _repeated(flag: str, metavar: str, explanation: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{explanation} May be repeated.")


def pick(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.", show_default=False)],
    number: Annotated[int | None, typer.Option("--id", metavar="N", help="Take this design.")] = None,
    weights: Annotated[
        list[str] | None, _repeated("--weight", "GOAL=W", "How much a goal counts; the others count 1.")
    ] = None,
    where: Annotated[
        list[str] | None, _repeated("--where", "CONDITION", 'A further requirement, as "height <= 350 mm".')
    ] = None,
    type_name: Annotated[
        str | None, typer.Option("--type", metavar="NAME", help="Of several mechanism types, only this one.")
    ] = None,
    steps: Annotated[
        list[str] | None, _repeated("--round", "STEP", "Round to a step: 0.5mm, 1deg, or rod=5mm.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The study to write. By default design-ID.toml.")
    ] = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Choose one design of a run, by default the knee of its front, and write it as a study."""
    from optisynth.api.progress import Meter
    from optisynth.report.designs.finishing import chosen_of, finished
    from optisynth.report.designs.pick import one_run
    from optisynth.report.designs.rounding import read_steps
    from optisynth.report.exports.study import check_replaceable, save_design

    run = one_run(folder)
    definition, type_name = narrowed(run.definition(plugins or ()), type_name)
    if run.state != "finished":
        notice(f"Warning: {folder} has not finished, so better designs may be still to come.", "yellow")
    choice, candidate, strict = chosen = chosen_of(
        run, definition, number, weights or (), where or (), type_name
    )
    file = output_path(out or Path(f"design-{choice.id}.toml"), ".toml", definition, plugins)
    check_replaceable(file)
    sizes = read_steps(candidate, steps or ())
    with redirect_stdout(sys.stderr):  # a user's metric may print
        if sizes:
            with Meter(notices, steps=4) as meter:

                def watch(share: float, tried: int) -> None:
                    meter.show(share, f"Rounding: {tried:,} designs tried")

                done = finished(run, chosen, sizes, watch)
        else:
            done = finished(run, chosen, sizes)
    save_design(candidate, done.design, done.title, file)
    if as_json:
        result = {"id": choice.id, "rounded": bool(sizes), "study": str(file)}
        found = {
            "fragile": None if done.weak is None else bool(done.weak),
            "weaknesses": [it._asdict() for it in done.weak or ()],
        }
        print_json(_as_json(strict, done.design) | result | found)
    else:
        say(f"Design {choice.id}, {choice.reason}.", "bold")
        _show(strict, done.columns, done.design)
        say(f"\nStudy: {file}")
    for warning in done.warnings:
        notice(f"Warning: {warning}", "yellow")


def _groups(definition: "Brief", design: "DesignTable") -> dict[str, list[str]]:
    variables = dict.fromkeys(["mechanism.type", *definition.space.paths])
    return {"metrics": list(definition.recorded), "variables": [path for path in variables if path in design]}


def _as_json(definition: "Brief", design: "DesignTable") -> dict[str, Any]:
    values = {
        title: {name: design[name].tolist()[0] for name in names}
        for title, names in _groups(definition, design).items()
    }
    return {"feasible": bool(design["feasible"][0]), **values}


def _show(definition: "Brief", columns: "dict[str, DesignTable]", design: "DesignTable") -> None:
    from optisynth.report.designs.table import MISSED, VERDICTS, margins_of

    values = table("", *columns, right=(1, 2))
    for names in _groups(definition, design).values():
        for name in names:
            cells = [column[name][0] for column in columns.values()]
            if isinstance(cells[0], str):
                values.add_row(name, *cells)
            else:
                unit = definition.unit(name)
                values.add_row(unit.label(name), *(unit.number(cell, 6) for cell in cells))
        values.add_section()
    console.print(values)
    if definition.requirements:
        requirements = table("requirement", "value", "margin", "", right=(1, 2))
        for requirement in definition.requirements:
            unit = definition.unit_of_sides(requirement)
            (value,), (margin,), (verdict,) = margins_of(definition, requirement, design)
            cells = [requirement.text, unit.format(value), unit.format(margin, 3), VERDICTS[verdict]]
            requirements.add_row(*cells, style="red" if verdict == MISSED else None)
        say()
        console.print(requirements)
