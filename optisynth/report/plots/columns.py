"""A table of designs as a page's scripts read it: columns and margins, in display units."""

from typing import Any

import numpy as np

from optisynth.notation.units import Unit
from optisynth.report.designs.table import DesignTable, joined, margins_of, numbers_of, words_in
from optisynth.report.packing import listed
from optisynth.study.definition import Brief
from optisynth.study.joint_space import TYPE

Json = dict[str, Any]


def column_data(
    name: str, role: str, unit: Unit, table: DesignTable, behind: DesignTable | None = None
) -> Json:
    """One column. Words are listed once, and its values are then their places in the list."""
    words = words_in((table if behind is None else joined(table, behind))[name])

    def shown(designs: DesignTable) -> list[float | None]:
        return listed(unit.show(numbers_of(designs[name], words)))

    described = {"name": name, "label": unit.label(name), "unit": unit.symbol, "role": role}
    values = {"values": shown(table), "behind": [] if behind is None else shown(behind)}
    return described | {"words": words or None} | values


def study_columns(definition: Brief, table: DesignTable, behind: DesignTable | None = None) -> list[Json]:
    """The goals, then the other metrics, then the variables. A variable that is a goal is in both places."""
    goals = {goal.name: goal for goal in definition.goals}
    columns = []
    for name in dict.fromkeys([*goals, *definition.recorded]):
        column = column_data(
            name, "goal" if name in goals else "metric", definition.unit(name), table, behind
        )
        meaning = definition.metrics[name].meaning if name in definition.metrics else ""
        columns.append(column | {"meaning": meaning, "maximize": name in goals and goals[name].maximize})
    types = words_in((table if behind is None else joined(table, behind)).get(TYPE, np.empty(0)))
    studies = [definition.candidate({TYPE: name}) for name in types] or [definition.candidate()]
    for variable in definition.space.variables:
        unit = definition.unit(variable.path)
        # Each mechanism type has bounds of its own.
        owns = [[v for v in study.space.variables if v.path == variable.path] for study in studies]
        bounds = [
            listed(unit.show(np.array([own[0].lower, own[0].upper]))) if own and not variable.words else None
            for own in owns
        ]
        columns.append(column_data(variable.path, "variable", unit, table, behind) | {"bounds": bounds})
    return columns


def requirement_data(definition: Brief, table: DesignTable) -> list[Json]:
    lines = []
    for requirement in definition.requirements:
        unit = definition.unit_of_sides(requirement)
        values, margins, verdicts = margins_of(definition, requirement, table)
        shown = {"values": listed(unit.show(values), 6), "margins": listed(unit.show(margins), 4)}
        lines.append({"text": requirement.text, "unit": unit.symbol, **shown, "verdicts": verdicts.tolist()})
    return lines


def first_axes(columns: list[Json], colour: str = TYPE) -> Json:
    """What the plot of the designs shows at first, by column number: the goals, as far as they go."""
    numbers = [place for place, column in enumerate(columns) if not column["words"]]
    goals = [place for place in numbers if columns[place]["role"] == "goal"]
    variables = [place for place in numbers if columns[place]["role"] == "variable"]
    metrics = [place for place in numbers if columns[place]["role"] == "metric"]
    if len(goals) > 1:
        x, y = goals[:2]
    else:
        y = [*goals, *metrics, *variables[::-1], 0][0]
        x = [*variables, *metrics, 0][0]
    named = [place for place, column in enumerate(columns) if column["name"] == colour]
    worded = [place for place, column in enumerate(columns) if len(column["words"] or ()) > 1]
    return {"x": x, "y": y, "colour": [*named, *goals[2:], *worded, -1][0]}
