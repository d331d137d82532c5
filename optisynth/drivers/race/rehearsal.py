"""Lanes that run on a problem's stand-in, to find where the real ones should begin."""

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.drivers.interface import Chart, Problem
from optisynth.drivers.race.costs import costs_of, levels_of, units_of
from optisynth.drivers.race.lanes import Lanes
from optisynth.drivers.trials import Trials

_GUESSES = 24  # for each lane, which begins at the one that misses least
_FIRST_STEP = 0.7  # of the chart's own
_REDRAWN = 3  # copies of each end
_ROUNDS = ((24, 2), (8, 2), (4, 4))  # the lanes for each weighting, and their generations for each coordinate


def rehearsed(problem: Problem, chart: Chart, weights: Floats, random: np.random.Generator) -> Floats:
    """[weighting, end, coordinate]: where the best few end, of some lanes that begin at guesses."""

    def tried(points: Floats) -> Trials:
        assert problem.stand_in is not None
        return Trials.of(designs := chart.designs(points), problem.stand_in(designs))

    moving, aims = ~chart.held, weights.repeat(_ROUNDS[0][0], axis=0)
    guesses = tried(points := chart.guesses(len(aims) * _GUESSES, random))
    centres = points[_best_of(guesses.shortfall.reshape(len(aims), -1), 1)]
    constraints, steps = guesses.constraints.shape[1], _FIRST_STEP * chart.steps(centres)[:, moving]
    lanes = Lanes.at(centres, steps, aims, np.zeros(len(aims), dtype=np.int64), constraints)
    paired = np.isin(np.arange(constraints), problem.equalities)
    for kept, generations in _ROUNDS:
        if len(lanes) > kept * len(weights):
            so_far = tried(lanes.centres)
            costs = costs_of(so_far, units_of(so_far), weights).reshape(len(weights), -1, len(weights))
            lanes = lanes[_best_of(costs.diagonal(axis1=0, axis2=2).T, kept)]
        for _ in range(generations * np.count_nonzero(moving)):
            normals = lanes.draw(random)
            trials = tried(lanes.points(normals, moving))
            costs = lanes.costs(trials, levels_of(trials, units_of(trials)))
            lanes = lanes.stepped(normals, moving, trials, costs, paired)
    # The stand-in may be blind to a choice of words, so each end is also offered with others.
    ends = lanes.centres.repeat(1 + _REDRAWN, axis=0)
    is_redrawn = chart.held & (np.arange(len(ends)) % (1 + _REDRAWN) > 0)[:, None]
    return np.where(is_redrawn, chart.guesses(len(ends), random), ends).reshape(len(weights), -1, len(moving))


def _best_of(costs: Floats, count: int) -> Ints:
    """Of costs in rows, the flat places of the least few in each."""
    order = np.argsort(costs, axis=1, kind="stable")[:, :count]
    return np.asarray(order + costs.shape[1] * np.arange(len(costs))[:, None]).ravel()
