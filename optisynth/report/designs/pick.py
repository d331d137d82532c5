"""Choose one design of a run: the knee, by weights, under conditions, or by its id."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Bools
from optisynth.errors import InfeasibleError, InputError, blaming, refusal, suggest
from optisynth.fronts import evenly, scaled
from optisynth.notation.text import match, quote
from optisynth.notation.units import parse_number
from optisynth.report.designs.shortlist import designs_by_id, fronts_by_type
from optisynth.report.designs.table import (
    MISSED,
    UNKNOWN,
    DesignTable,
    affordable,
    length,
    margins_of,
    table_of,
    take,
)
from optisynth.runs.batch.folder import BatchFolder, is_batch
from optisynth.runs.folder import RunFolder
from optisynth.runs.tally import OK, front_among
from optisynth.study.definition import Brief
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import reread
from optisynth.study.joint_space import TYPE

_MOST_BEHIND_THE_FRONT = 20_000


class Pick(NamedTuple):
    """A design as a table of one row, and a phrase that says why it was chosen."""

    design: DesignTable
    reason: str

    @property
    def id(self) -> int:
        return int(self.design["id"][0])


def with_conditions(definition: Brief, conditions: Sequence[str]) -> Brief:
    """The study with further requirements, which are read like its own."""
    if not conditions:
        return definition
    goals = definition.tables.get(match("goals", definition.tables) or "", {})
    own = goals.get(match("require", goals), [])
    parts = [part for condition in conditions for part in re.split(r"\s+and\s+|&&?", condition)]
    try:
        return reread(definition, {"goals.require": [*([own] if isinstance(own, str) else own), *parts]})
    except InputError as error:
        remedy = "To look at one type only, add --type NAME."
        flagged = (
            it._replace(key="--where", remedy=remedy if it.scope else it.remedy) for it in error.details
        )
        raise InputError(*flagged) from None


def read_weights(definition: Brief, written: Sequence[str]) -> dict[str, float]:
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
            raise refusal(f"{quote(name)} is not a goal of this run.", suggest(name, goals), "--weight")
        if goal in weights:
            raise refusal(f"{goal} is given twice.", "Keep one.", "--weight")
        with blaming("--weight", entry=goal):
            weights[goal] = parse_number(number)
    weights = dict.fromkeys(goals, 1.0) | weights
    if written and (min(weights.values()) < 0 or not any(weights.values())):
        raise refusal("no weight may be negative, and at least one must be above zero.", key="--weight")
    return weights


def by_id(run: RunFolder, number: int) -> Pick:
    if not 0 <= number < run.count:
        known = f"Its ids run from 0 to {run.count - 1}." if run.count else "It holds no designs yet."
        raise refusal(f"{run.path} has no design {number}.", known)
    design = designs_by_id(run, np.array([number]))
    if design["status"][0] != OK:
        raise InfeasibleError(f"Design {number} does not work: {design['status'][0]}.")
    if not design["feasible"][0]:
        return Pick(design, "which misses a requirement")
    is_on_front = not run.record.goals or number in run.tally.archive.front()[0]
    return Pick(design, "as asked" if is_on_front else "which is not on the front")


def choose(
    run: RunFolder,
    definition: Brief,
    weights: Mapping[str, float] | None = None,
    *,
    has_conditions: bool = False,
    of_type: str | None = None,
) -> Pick:
    """The design nearest to the ideal point, of those that meet all of the definition's requirements.

    Each goal is scaled to its range over those designs, and multiplied by its weight.
    """
    designs = table_of(run.front()) if of_type is None else fronts_by_type(run).get(of_type)
    if designs is None or not length(designs):
        which = f" of the type {of_type}" if of_type else ""
        raise InfeasibleError(f"{run.path} holds no feasible design{which}. Its report shows what is missed.")
    among = f"on the front of {of_type}" if of_type else "on the front"
    if has_conditions:
        designs, among = _meeting(run, definition, designs, of_type)
    if not definition.goals:
        return Pick(take(designs, [0]), f"the first of {length(designs):,} feasible designs")
    points = run.objectives(designs)
    gaps = scaled(points, points.min(axis=0), points.max(axis=0))
    factors = np.array([(weights or {}).get(goal.name, 1.0) for goal in definition.goals])
    row = np.lexsort((gaps.sum(axis=1), np.linalg.norm(gaps * factors / factors.max(), axis=1)))[0]
    if len(points) == 1:
        return Pick(
            take(designs, [row]), "the best" if among == "on the front" else f"the best of those {among}"
        )
    how = "the knee" if len(set(factors)) == 1 else "the best by your weights"
    return Pick(take(designs, [row]), f"{how} of {len(points):,} designs {among}")


def _meeting(
    run: RunFolder, definition: Brief, front: DesignTable, of_type: str | None
) -> tuple[DesignTable, str]:
    """The front's designs that meet the further requirements; failing that, the best of the others."""
    measured, met = _tested(definition, front)
    if met.any():
        return take(measured, met), "that meet the conditions"
    log = table_of(run.evaluations(["id", "feasible", TYPE] if of_type else ["id", "feasible"]))
    ids = log["id"][log["feasible"] & (log[TYPE] == of_type if of_type else True)]
    most = affordable(definition, _MOST_BEHIND_THE_FRONT)
    measured, met = _tested(definition, designs_by_id(run, ids[evenly(len(ids), most)]))
    if not met.any():
        spans = _spans(definition, measured)
        raise InfeasibleError("\n".join(["No feasible design meets the conditions.", *spans]))
    others = take(measured, met)
    return take(others, front_among(others, run.record)), "that meet the conditions, all behind the front"


def _tested(definition: Brief, table: DesignTable) -> tuple[DesignTable, Bools]:
    """The table with the metrics that the run did not record, and which rows meet every requirement."""
    if not set(definition.recorded) <= set(table):
        table = {**evaluate(definition, definition.space.encode(table, length(table))).metrics, **table}
    verdicts = [
        margins_of(definition, requirement, table).verdicts for requirement in definition.requirements
    ]
    return table, np.asarray(~np.isin(verdicts, [MISSED, UNKNOWN]).any(axis=0))


def _spans(definition: Brief, table: DesignTable) -> list[str]:
    lines = []
    for requirement in definition.requirements:
        values, _, verdicts = margins_of(definition, requirement, table)
        if MISSED in verdicts:
            unit = definition.unit_of_sides(requirement)
            span = f"{unit.number(np.nanmin(values))} to {unit.format(np.nanmax(values))}"
            lines.append(f"{requirement.text}: the designs have from {span}.")
    return lines


def one_run(folder: Path) -> RunFolder:
    if is_batch(folder := folder.expanduser()):
        job = folder / BatchFolder(folder).jobs[0].name
        raise refusal(f"{folder} is a batch.", f"Give the folder of one of its jobs, such as {job}.")
    return RunFolder(folder)
