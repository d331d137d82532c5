"""What limits a search: why designs were rejected, and which variables move which goals."""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.report.designs.table import DesignTable, type_groups
from optisynth.runs.folder import RunFolder
from optisynth.runs.rows import CONSTRAINT, constraints_of
from optisynth.runs.tally import OK, signs_of
from optisynth.study.definition import Brief
from optisynth.study.evaluation import evaluate

NUDGE = 0.01
"""The share of its range by which a variable is moved."""


class Effects(NamedTuple):
    """``changes`` [variables, 2, goals] in SI, as each variable goes down and up by its step in ``steps``.

    A change is NaN where the variable is at its bound, or the moved design does not work.
    """

    steps: dict[str, float]
    changes: Floats


def outcomes(run: RunFolder, definition: Brief) -> dict[str, int]:
    """How many designs were feasible, missed each requirement, or had each fault. One may miss several."""
    owners = np.repeat(
        np.arange(len(definition.requirements)), [1 + r.is_equality for r in definition.requirements]
    )
    misses = np.zeros(len(definition.requirements), dtype=np.int64)
    if len(owners):
        for table in run.log.tables([f"{CONSTRAINT}{index}" for index in range(len(owners))], stop=run.count):
            np.add.at(misses, owners, (constraints_of(table) > 0).sum(axis=0))
    reasons = {
        f"misses {r.text}": int(count) for r, count in zip(definition.requirements, misses, strict=True)
    }
    reasons |= {status: count for status, count in run.tally.statuses.items() if status != OK}
    ranked = sorted((pair for pair in reasons.items() if pair[1]), key=lambda pair: -pair[1])
    return {"feasible": run.tally.feasible, **dict(ranked)}


def effects(definition: Brief, design: DesignTable) -> Effects:
    """Evaluate one design again with each numeric variable moved in turn, whatever the requirements say.

    Correlation over a search's own designs would mislead, since the search moves variables together.
    """
    study = next(type_groups(definition, design)).candidate
    space = study.space
    centre = space.encode(design, 1)[0]
    movable = [place for place, variable in enumerate(space.variables) if not variable.choices]
    steps, moved = {}, np.tile(centre, (len(movable), 2, 1))
    for row, place in enumerate(movable):
        variable = space.variables[place]
        step = NUDGE * (variable.upper - variable.lower)
        steps[variable.path] = step = (
            variable.step * max(round(step / variable.step), 1) if variable.step else step
        )
        moved[row, :, place] += [-step, step]
    moved = moved.reshape(-1, len(centre))
    allowed = space.snap(moved)
    objectives = evaluate(study, np.vstack([centre, allowed])).objectives
    whole = np.isclose(allowed, moved, rtol=0, atol=1e-9 * (space.upper - space.lower)).all(axis=1)
    signs = signs_of({goal.name: "maximize" if goal.maximize else "minimize" for goal in study.goals})
    with np.errstate(invalid="ignore"):
        changes = signs * (objectives[1:] - objectives[0])
    changes[~whole[:, None] | ~np.isfinite(changes)] = np.nan
    return Effects(steps, changes.reshape(len(movable), 2, len(study.goals)))
