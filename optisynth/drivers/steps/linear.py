"""Linear models of many designs at once: their slopes, and the best step that each model allows."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.interface import Problem
from optisynth.drivers.stepwise import Steps
from optisynth.drivers.trials import Trials

_PROBE = 1e-6  # of a variable's range
EXACT, ROUGH = 14, 10
"""Iterations of `shortest_steps`, each of which gains up to a digit."""


def slopes(problem: Problem, trials: Trials) -> Steps[Floats]:
    """Forward differences [design, goals then constraints, variable] of working designs, in the unit cube.

    The slope is 0 along a stepped variable, and where the probe failed.
    """
    free = np.flatnonzero(problem.continuous & (problem.upper > problem.lower))
    count, columns = len(trials), np.arange(len(free))
    step = np.where(problem.to_unit(trials.designs)[:, free] > 0.5, -_PROBE, _PROBE)
    designs = np.repeat(trials.designs[:, None], len(free), axis=1)
    designs[:, columns, free] += step * (problem.upper - problem.lower)[free]
    probes = yield designs.reshape(-1, problem.variables)

    width = problem.goals + problem.constraints
    change = _values(probes).reshape(count, len(free), width) - _values(trials)[:, None]
    change[~probes.works.reshape(count, len(free))] = 0
    result = np.zeros((count, width, problem.variables))
    result[:, :, free] = (change / step[:, :, None]).transpose(0, 2, 1)
    return result


def _values(trials: Trials) -> Floats:
    return np.hstack([trials.objectives, trials.constraints])


def shortest_steps(
    rows: Floats, limits: Floats, give: Floats, lower: Floats, upper: Floats, iterations: int = EXACT
) -> Floats:
    """For each design the step d, within its bounds, that minimises |d|² + Σ max(0, row·d − limit)² / give.

    `rows` is [design, row, variable]. A row with little give is a constraint; one with more is a wish.
    No row is rigid, so there is always an answer. All designs go through a primal-dual interior-point
    method together, since a solver called for each would cost far more than evaluating it.
    """
    count, given, size = rows.shape
    columns = np.ascontiguousarray(rows.transpose(0, 2, 1))
    # The bounds are further rows, of ±1 on a diagonal, which are never written out.
    own, above, below = slice(given), slice(given, given + size), slice(given + size, None)
    give = np.hstack([np.broadcast_to(give, limits.shape), np.full((count, 2 * size), 1e-9)])
    limits = np.hstack([limits, upper, -lower])

    step = np.zeros((count, size))
    reach = np.maximum(-limits.min(axis=1, keepdims=True), 1e-12)
    slack = np.maximum(limits, reach)
    force = reach**2 / slack
    for _ in range(iterations):
        centre = np.vecdot(slack, force)[:, None] * (0.1 / limits.shape[1])
        weight = 1 / (give + slack / force)
        pull = weight * (centre / force + slack - limits)
        stiffness = (columns * weight[:, None, own]) @ rows
        stiffness.reshape(count, -1)[:, :: size + 1] += 1 + weight[:, above] + weight[:, below]
        load = pull[:, below] - pull[:, above] - np.matvec(columns, pull[:, own])
        goal = np.linalg.solve(stiffness, load[:, :, None])[:, :, 0]
        reached = np.concatenate([np.matvec(rows, goal), goal, -goal], axis=1)
        new_force = weight * reached + pull
        new_slack = limits - reached + give * new_force
        fall = 1 - np.minimum(new_force / force, new_slack / slack).min(axis=1, keepdims=True)
        share = 0.99 / np.maximum(fall, 0.99)
        step += share * (goal - step)
        force += share * (new_force - force)
        slack += share * (new_slack - slack)
    return np.clip(step, lower, upper)
