"""``optisynth pick``: choose one design of a run, and write it as a study."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from optisynth.cli.common import AsJson, Plugins, narrowed
from optisynth.cli.outputs import output_path
from optisynth.cli.terminal import console, notice, notices, print_json, say, table
from optisynth.errors import InfeasibleError, InputError, refusal

if TYPE_CHECKING:
    from optisynth.report.designs.fragility import Weakness
    from optisynth.report.designs.pick import Pick
    from optisynth.report.designs.table import DesignTable
    from optisynth.runs.folder import RunFolder
    from optisynth.study.definition import Brief, Candidate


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
    from optisynth.report.designs import pick as picking
    from optisynth.report.designs.fragility import in_words
    from optisynth.report.designs.rounding import read_steps
    from optisynth.report.designs.table import misses, type_groups
    from optisynth.report.exports.study import check_replaceable, save_design

    if number is not None and (weights or where or type_name):
        raise refusal("--id names the design itself.", "Leave out --weight, --where and --type.")
    run = picking.one_run(folder)
    definition, type_name = narrowed(run.definition(plugins or ()), type_name)
    if run.state != "finished":
        notice(f"Warning: {folder} has not finished, so better designs may be still to come.", "yellow")
    strict = picking.with_conditions(definition, where or ())
    if number is None:
        factors = picking.read_weights(definition, weights or ())
        choice = picking.choose(run, strict, factors, has_conditions=bool(where), of_type=type_name)
    else:
        choice = picking.by_id(run, number)
    title = f"design {choice.id}"
    file = output_path(out or Path(f"design-{choice.id}.toml"), ".toml", definition, plugins)
    check_replaceable(file)
    definition, strict = (next(type_groups(study, choice.design)).candidate for study in (definition, strict))
    sizes = read_steps(definition, steps or ())
    with redirect_stdout(sys.stderr):  # a user's metric may print
        columns, weak = _finished(run, strict, choice, sizes)
    *_, design = columns.values()
    save_design(definition, design, f"{title}, rounded" if sizes else title, file)
    if as_json:
        result = {"id": choice.id, "rounded": bool(sizes), "study": str(file)}
        found = {
            "fragile": None if weak is None else bool(weak),
            "weaknesses": [it._asdict() for it in weak or ()],
        }
        print_json(_as_json(strict, design) | result | found)
    else:
        say(f"Design {choice.id}, {choice.reason}.", "bold")
        _show(strict, columns, design)
        say(f"\nStudy: {file}")
    if choice.design["feasible"][0] and not design["feasible"][0]:
        missed = "; ".join(misses(strict, design))
        notice(f"Warning: the run holds this design as feasible, but it now misses {missed}.", "yellow")
    if weak:
        lines = [
            "Warning: this design is fragile, and a real press would not keep to it.",
            *in_words(strict, weak),
        ]
        notice("\n  ".join(lines), "yellow")


def _finished(
    run: "RunFolder", study: "Candidate", choice: "Pick", steps: dict[str, float]
) -> "tuple[dict[str, DesignTable], list[Weakness] | None]":
    """The columns to show, of which the last is the design to write, and its weaknesses if they are known."""
    from optisynth.api.progress import Meter
    from optisynth.report.designs.fragility import weaknesses
    from optisynth.report.designs.rounding import rounded
    from optisynth.report.designs.table import type_groups
    from optisynth.study.digits import shortened
    from optisynth.study.evaluation import evaluate

    title, design = f"design {choice.id}", study.space.encode(choice.design, 1)[0]
    try:
        now = evaluate(study, design[None])
    except InputError as error:
        if steps or not run.record.plugins:
            raise
        notice(
            f"Warning: the design keeps all its digits, and is not tested for fragility. {error}", "yellow"
        )
        return {title: choice.design}, None
    if not now.ok[0]:
        raise InfeasibleError(f"Design {choice.id} worked in the run, but now does not: {now.status[0]}.")
    columns = {title: {**choice.design, **now.columns()}}
    if steps:
        with Meter(notices, steps=4) as meter:

            def watch(share: float, tried: int) -> None:
                meter.show(share, f"Rounding: {tried:,} designs tried")

            design, title = rounded(study, design, steps, run.tally.archive.front()[1], watch), "rounded"
    columns[title] = {
        **choice.design,
        **evaluate(study, shortened(study, design, held=steps)[None]).columns(),
    }
    values = next(type_groups(study, columns[title])).values
    return dict(columns), weaknesses(study, {path: float(column[0]) for path, column in values.items()})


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
