"""A picked design on the terminal, and as JSON."""

from math import isnan, nan
from typing import Any

from optisynth.cli.terminal import console, say, table
from optisynth.report.ceilings import at_least, number_of
from optisynth.report.designs.design import Design
from optisynth.report.designs.finishing import Finished
from optisynth.report.designs.parts_listing import parts_listing
from optisynth.report.designs.standard_sizes import has_sizes
from optisynth.report.designs.standardising import MASSES
from optisynth.report.designs.table import MISSED, VERDICTS, margins_of
from optisynth.report.listing import Listing
from optisynth.study.definition import Brief
from optisynth.study.joint_space import TYPE
from optisynth.study.one_design.analysis import analyze


def parts_of(done: Finished) -> Listing | None:
    if done.weak is None or not has_sizes(done.candidate):
        return None
    return parts_listing(analyze(done.candidate, Design(done.candidate, done.design, "").values, names=()))


def _groups(done: Finished, searched: Brief) -> dict[str, list[str]]:
    """The variables are those that were ``searched``: whole teeth may have fixed one since."""
    design = done.design
    metrics = dict.fromkeys([*done.strict.recorded, *(name for name in MASSES if name in design)])
    variables = dict.fromkeys([TYPE, *searched.space.paths])
    return {"metrics": list(metrics), "variables": [path for path in variables if path in design]}


def pick_json(done: Finished, searched: Brief) -> dict[str, Any]:
    design = done.design
    values = {
        title: {name: design[name].tolist()[0] for name in names}
        for title, names in _groups(done, searched).items()
    }
    return {"feasible": bool(design["feasible"][0]), **values}


def show_pick(done: Finished, searched: Brief) -> None:
    definition, columns = done.strict, done.columns
    values = table("", *columns, right=(1, 2, 3))
    for names in _groups(done, searched).values():
        for name in names:
            cells: list[Any] = [column[name][0] if name in column else nan for column in columns.values()]
            if isinstance(cells[0], str):
                values.add_row(name, *cells)
            else:
                unit = definition.unit(name)
                values.add_row(
                    unit.label(name), *("" if isnan(it) else number_of(name, it, unit, 6) for it in cells)
                )
        values.add_section()
    console.print(values)
    if definition.requirements:
        # Standard sizes that are not taken stand beside the design that is.
        name, last = list(columns.items())[-1]
        beside = {f"in {name}": last} if last is not done.design and last["status"][0] == "ok" else {}
        headers = [header for title in ("value", *beside) for header in (title, "margin", "")]
        requirements = table("requirement", *headers, right=(1, 2, 4, 5))
        for requirement in definition.requirements:
            unit, cells, is_missed = definition.unit_of_sides(requirement), [requirement.text], False
            for design in (done.design, *beside.values()):
                (value,), (margin,), (verdict,) = margins_of(definition, requirement, design)
                sign = at_least(requirement.left.canonical, value)
                cells += [
                    sign + unit.format(value),
                    "" if sign else unit.format(margin, 3),
                    VERDICTS[verdict],
                ]
                is_missed |= verdict == MISSED
            requirements.add_row(*cells, style="red" if is_missed else None)
        say()
        console.print(requirements)
