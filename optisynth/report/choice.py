"""Choose one design of a run: the knee, by weights, under conditions, or by its id."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Bools
from optisynth.errors import InfeasibleError, InputError, suggest
from optisynth.report.shortlist import designs_by_id, evenly, fronts_by_type
from optisynth.report.tables import MISSED, UNKNOWN, Table, affordable, length, margins_of, table_of, take
from optisynth.runs.folder import RunFolder
from optisynth.runs.pareto import nondominated, scaled
from optisynth.runs.tally import OK
from optisynth.study.definition import Definition
from optisynth.study.evaluation import evaluate
from optisynth.study.member_space import TYPE
from optisynth.study.text import match, quote
from optisynth.study.units import parse_number

_MOST_BEHIND_THE_FRONT = 20_000


class Choice(NamedTuple):
    """A design as a table of one row, and a phrase that says why it was chosen."""

    design: Table
    reason: str

    @property
    def id(self) -> int:
        return int(self.design["id"][0])


def with_conditions(definition: Definition, conditions: Sequence[str]) -> Definition:
    """The study with further requirements, which are read like its own."""
    if not conditions:
        return definition
    goals = definition.tables.get(match("goals", definition.tables) or "", {})
    own = goals.get(match("require", goals), [])
    parts = [part for condition in conditions for part in re.split(r"\s+and\s+|&&?", condition)]
    try:
        return definition.with_overrides(
            {"goals.require": [*([own] if isinstance(own, str) else own), *parts]}
        )
    except InputError as error:
        mistakes = [
            line.replace("goals.require", "--where", 1) for line in error.mistakes if "[...]" not in line
        ]
        if definition.members:
            mistakes[-1] += " To look at one type only, add --type NAME."
        raise InputError(*mistakes) from None


def read_weights(definition: Definition, written: Sequence[str]) -> dict[str, float]:
    """Each goal's weight, from entries such as ``height=2``. A goal that is left out weighs 1."""
    goals = [goal.name for goal in definition.goals]
    weights: dict[str, float] = {}
    for entry in (part for text in written for part in re.split(r",(?=[^,]*=)", text)):
        name, equals, number = entry.rpartition("=")
        if not equals:
            raise InputError(
                f'--weight {quote(entry)}: write a goal and its weight, as in "{(goals or ["goal"])[0]}=2".'
            )
        if (goal := match(name.strip(), goals)) is None:
            raise InputError(f"--weight: {quote(name)} is not a goal of this run. {suggest(name, goals)}")
        if goal in weights:
            raise InputError(f"--weight: {goal} is given twice. Keep one.")
        try:
            weights[goal] = parse_number(number)
        except InputError as error:
            raise InputError(f"--weight {goal}: {error}") from None
    weights = dict.fromkeys(goals, 1.0) | weights
    if written and (min(weights.values()) < 0 or not any(weights.values())):
        raise InputError("--weight: no weight may be negative, and at least one must be above zero.")
    return weights


def by_id(run: RunFolder, number: int) -> Choice:
    if not 0 <= number < run.count:
        known = f"Its ids run from 0 to {run.count - 1}." if run.count else "It holds no designs yet."
        raise InputError(f"{run.path} has no design {number}. {known}")
    design = designs_by_id(run, np.array([number]))
    if design["status"][0] != OK:
        raise InfeasibleError(f"Design {number} does not work: {design['status'][0]}.")
    if not design["feasible"][0]:
        return Choice(design, "which misses a requirement")
    is_on_front = not run.record.goals or number in run.tally.archive.front()[0]
    return Choice(design, "as asked" if is_on_front else "which is not on the front")


def choose(
    run: RunFolder,
    definition: Definition,
    weights: Mapping[str, float] | None = None,
    *,
    has_conditions: bool = False,
    of_type: str | None = None,
) -> Choice:
    """The design nearest to the ideal point, of those that meet all of the definition's requirements.

    Each goal is scaled to its range over those designs, and multiplied by its weight.
    """
    candidates = table_of(run.front()) if of_type is None else fronts_by_type(run).get(of_type)
    if candidates is None or not length(candidates):
        which = f" of the type {of_type}" if of_type else ""
        raise InfeasibleError(f"{run.path} holds no feasible design{which}. Its report shows what is missed.")
    among = "on the front" + f" of {of_type}" * bool(of_type)
    if has_conditions:
        candidates, among = _meeting(run, definition, candidates, of_type)
    if not definition.goals:
        return Choice(take(candidates, [0]), f"the first of {length(candidates):,} feasible designs")
    points = run.objectives(candidates)
    gaps = scaled(points, points.min(axis=0), points.max(axis=0))
    factors = np.array([(weights or {}).get(goal.name, 1.0) for goal in definition.goals])
    row = np.lexsort((gaps.sum(axis=1), np.linalg.norm(gaps * factors / factors.max(), axis=1)))[0]
    if len(points) == 1:
        return Choice(take(candidates, [row]), "the best" + f" of those {among}" * (among != "on the front"))
    how = "the knee" if len(set(factors)) == 1 else "the best by your weights"
    return Choice(take(candidates, [row]), f"{how} of {len(points):,} designs {among}")


def _meeting(run: RunFolder, definition: Definition, front: Table, of_type: str | None) -> tuple[Table, str]:
    """The front's designs that meet the further requirements; failing that, the best of the others."""
    measured, met = _tested(definition, front)
    if met.any():
        return take(measured, met), "that meet the conditions"
    log = table_of(run.evaluations(["id", "feasible", *[TYPE] * bool(of_type)]))
    ids = log["id"][log["feasible"] & (log[TYPE] == of_type if of_type else True)]
    most = affordable(definition, _MOST_BEHIND_THE_FRONT)
    measured, met = _tested(definition, designs_by_id(run, ids[evenly(len(ids), most)]))
    if not met.any():
        spans = _spans(definition, measured)
        raise InfeasibleError("\n".join(["No feasible design meets the conditions.", *spans]))
    others = take(measured, met)
    return take(
        others, nondominated(run.objectives(others))
    ), "that meet the conditions, all behind the front"


def _tested(definition: Definition, table: Table) -> tuple[Table, Bools]:
    """The table with the metrics that the run did not record, and which rows meet every requirement."""
    if not set(definition.recorded) <= set(table):
        table = {**evaluate(definition, definition.space.encode(table, length(table))).metrics, **table}
    verdicts = [
        margins_of(definition, requirement, table).verdicts for requirement in definition.requirements
    ]
    return table, np.asarray(~np.isin(verdicts, [MISSED, UNKNOWN]).any(axis=0))


def _spans(definition: Definition, table: Table) -> list[str]:
    lines = []
    for requirement in definition.requirements:
        values, _, verdicts = margins_of(definition, requirement, table)
        if MISSED in verdicts:
            unit = definition.unit_of_sides(requirement)
            span = f"{unit.number(np.nanmin(values))} to {unit.format(np.nanmax(values))}"
            lines.append(f"{requirement.text}: the designs have from {span}.")
    return lines
