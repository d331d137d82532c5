"""A table of designs as the scripts read it: columns and margins, in display units and with every digit."""

import numpy as np

from optisynth.notation.units import Unit, Units
from optisynth.report.ceilings import ceiling_of
from optisynth.report.designs.headroom import bounds_reached
from optisynth.report.designs.table import (
    AT_LIMIT,
    MET,
    MISSED,
    NEAR,
    UNKNOWN,
    DesignTable,
    joined,
    margins_of,
    numbers_of,
    take,
    type_groups,
    words_in,
)
from optisynth.report.labels import capitalised, readable, title_of, worded
from optisynth.report.packing import exact, listed
from optisynth.report.plots.columns import Json
from optisynth.study.definition import Brief
from optisynth.study.goals import Requirement
from optisynth.study.joint_space import TYPE
from optisynth.study.one_design.analysis import Analysis, Verdict


def column_data(
    name: str,
    role: str,
    unit: Unit,
    table: DesignTable,
    behind: DesignTable | None = None,
    units: Units | None = None,
) -> Json:
    """One column. Words are listed once, and its values are then their places in the list."""
    words = words_in(table[name] if behind is None else np.concatenate([table[name], behind[name]]))
    values = numbers_of(table[name], words)
    unit = readable(unit, values, units)
    return _described(name, role, unit) | {
        "words": [word.replace("_", " ") if name == TYPE else word for word in words] or None,
        "values": exact(unit.show(values)),
        "behind": [] if behind is None else listed(unit.show(numbers_of(behind[name], words)), 5),
    }


def metric_column(study: Brief, name: str, value: float) -> Json:
    """The column of a metric that has one design's value [SI]."""
    unit = readable(study.unit(name), value, study.units)
    return _described(name, "metric", unit) | about_metric(study, name) | {"values": [unit.show(value)]}


def about_metric(study: Brief, name: str) -> Json:
    """What it means, and which way is better if it is a goal."""
    metric = study.metrics.get(name)
    about = {"meaning": metric.meaning.replace("`", ""), "subject": metric.subject} if metric else {}
    goal = next((goal for goal in study.goals if goal.name == name), None)
    return about | ({"role": "goal", "maximize": goal.maximize} if goal else {})


def study_columns(definition: Brief, table: DesignTable, behind: DesignTable | None = None) -> list[Json]:
    """The goals, then the other metrics, then the variables. A variable that is a goal is in both places."""
    units = definition.units
    columns = [
        column_data(name, "metric", definition.unit(name), table, behind, units)
        | about_metric(definition, name)
        for name in dict.fromkeys([*(goal.name for goal in definition.goals), *definition.recorded])
    ]
    types = words_in((table if behind is None else joined(table, behind)).get(TYPE, np.empty(0)))
    studies = [definition.candidate({TYPE: name}) for name in types] or [definition.candidate()]
    held = _on_bounds(definition, table)
    for variable in definition.space.variables:
        column = column_data(variable.path, "variable", definition.unit(variable.path), table, behind, units)
        unit = readable(definition.unit(variable.path), numbers_of(table[variable.path]), units)
        # Each mechanism type has bounds of its own.
        owns = [[v for v in study.space.variables if v.path == variable.path] for study in studies]
        bounds = [
            exact(unit.show(np.array([own[0].lower, own[0].upper]))) if own and not variable.words else None
            for own in owns
        ]
        columns.append(column | {"bounds": bounds, "held": held.get(variable.path, {})})
    return columns


def _on_bounds(definition: Brief, table: DesignTable) -> dict[str, dict[str, list[int]]]:
    """For each variable, the rows that sit on its "lower" bound, and those on its "upper" one."""
    held: dict[str, dict[str, list[int]]] = {}
    for rows, study, _ in type_groups(definition, table):
        own = take(table, rows)
        for variable in study.space.variables:
            for side, _, which in bounds_reached(variable, own):
                held.setdefault(variable.path, {}).setdefault(side, []).extend(rows[which].tolist())
    return held


def requirement_data(definition: Brief, table: DesignTable) -> list[Json]:
    lines = []
    for requirement in definition.requirements:
        values, margins, verdicts = margins_of(definition, requirement, table)
        unit = readable(definition.unit_of_sides(requirement), values, definition.units)
        shown = {"values": exact(unit.show(values)), "margins": exact(unit.show(margins))}
        lines.append(_stated(requirement, unit) | shown | {"verdicts": verdicts.tolist()})
    return lines


def verdict_data(analysis: Analysis) -> list[Json]:
    """The same for one design, which has been judged already."""
    lines, study = [], analysis.candidate
    for requirement, verdict in zip(study.requirements, analysis.requirements, strict=False):
        unit = readable(verdict.unit, verdict.left, study.units)
        value, margin = exact(unit.show(np.array([verdict.left, verdict.margin])))
        shown = {"values": [value], "margins": [margin], "verdicts": [_grade(requirement, verdict)]}
        lines.append(_stated(requirement, unit) | shown)
    return lines


def _grade(requirement: Requirement, verdict: Verdict) -> int:
    if not verdict.met:
        return MISSED if np.isfinite(verdict.margin) else UNKNOWN
    return AT_LIMIT if not requirement.is_equality and verdict.margin <= NEAR * abs(verdict.right) else MET


def _described(name: str, role: str, unit: Unit) -> Json:
    title = title_of(name)
    described = {"name": name, "title": title, "label": unit.label(title), "unit": unit.symbol, "role": role}
    return described | _ceiling(name, unit)


def _stated(requirement: Requirement, unit: Unit) -> Json:
    stated = {"name": requirement.text, "title": capitalised(worded(requirement)), "unit": unit.symbol}
    return stated | _ceiling(requirement.left.canonical, unit)


def _ceiling(name: str, unit: Unit) -> Json:
    return {} if (ceiling := ceiling_of(name)) is None else {"ceiling": unit.show(ceiling)}
