"""Local refinement of good designs: onto their active requirements, and along the front into its gaps."""

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.drivers.interface import Problem
from optisynth.drivers.steps.linear import EXACT, shortest_steps, slopes
from optisynth.drivers.steps.ranking import fittest
from optisynth.drivers.stepwise import Steps
from optisynth.drivers.trials import Trials

_RIGID = 1e-8  # the give of a requirement
_CORRECTIONS = 2
_POLISHING_STEPS = 20
_REACHES = np.geomspace(0.3, 1e-6, 12)


def refine(
    problem: Problem, anchors: Trials, slope: Floats, wishes: Floats, reach: Floats, iterations: int
) -> Steps[Trials]:
    """One step from each working design, as far toward a wish as its linear model and requirements allow.

    `wishes` is the change wanted in each goal (infinite for one that does not matter), and `reach` the
    length of step, in the unit cube, to be trusted. Where the requirements curve away from their
    tangents, the step is corrected with the same slopes.
    """
    length = np.linalg.norm(slope, axis=2)
    length = np.where(length > 0, length, 1.0)
    normals = slope / length[:, :, None]
    goals = problem.goals
    limits = np.hstack([wishes, -anchors.constraints]) / length
    limits[:, goals:] -= 1e-6 * reach[:, None]
    # A wish is weighed so that it alone would pull no farther than the reach.
    give = np.full(limits.shape, _RIGID)
    give[:, :goals] = np.maximum(-limits[:, :goals].min(axis=1) / reach - 1, 1e-3)[:, None]
    trials = yield _stepped(problem, anchors, normals, limits, give, iterations)

    for _ in range(_CORRECTIONS):
        rows: Ints = np.flatnonzero(trials.works & ~trials.feasible)
        if not len(rows):
            break
        before = trials[rows]
        excess = before.constraints / length[rows, goals:]
        # Aim a little inside, since the slopes are those of the anchor.
        inside = 0.03 * excess.max(axis=1, keepdims=True)
        for above, below in problem.equalities:
            inside = np.minimum(inside, -(excess[:, [above]] + excess[:, [below]]) / 2)
        rigid = np.array(_RIGID)
        after = yield _stepped(problem, before, normals[rows, goals:], -excess - inside, rigid, iterations)
        nearer = after.shortfall < before.shortfall
        trials = trials.replace(rows[nearer], after[nearer])
    return trials


def polish(problem: Problem, best: Trials) -> Steps[Trials]:
    """Descend from one design toward the optimum of one goal, by the best of steps of many lengths."""
    if not best.works[0] or not problem.continuous.any():
        return best
    copies = np.zeros(len(_REACHES), dtype=np.int64)
    for _ in range(_POLISHING_STEPS):
        slope = yield from slopes(problem, best)
        wishes = -2 * _REACHES[:, None] * np.linalg.norm(slope[0, 0])
        steps = yield from refine(problem, best[copies], slope[copies], wishes, _REACHES, EXACT)
        found = fittest(steps, 1)
        if not found.beats(best)[0]:
            break
        best = found
    return best


def _stepped(
    problem: Problem, origins: Trials, normals: Floats, limits: Floats, give: Floats, iterations: int
) -> Floats:
    points = problem.to_unit(origins.designs)
    far = np.sqrt(problem.variables) + 1  # No step in the cube reaches a limit beyond this.
    steps = shortest_steps(normals, np.clip(limits, -far, far), give, -points, 1 - points, iterations)
    return problem.from_unit(points + steps)
