"""One scale for designs whose goals have any units, and which may miss their requirements.

Goals are compared by their *level*, about their logarithm, and so by ratios. A design's *cost* is its
weighted level, with a price on what it misses.
"""

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.trials import Trials

_PRICE = 2.0  # of missing a requirement, where lanes are compared


def units_of(trials: Trials) -> Floats:
    """For each goal, a value that is small beside those of the working designs. Zeros if none works."""
    if not trials.works.any():
        return np.zeros(trials.objectives.shape[1])
    typical = np.median(abs(trials.objectives[trials.works]), axis=0)
    return np.where(typical > 0, typical / 100, 1e-6)


def levels_of(trials: Trials, units: Floats) -> Floats:
    """[design, goal]; 0 for a design that does not work."""
    objectives = np.where(trials.works[:, None], trials.objectives, 0.0)
    return np.asarray(np.arcsinh(objectives / np.where(units > 0, units, 1.0)))


def excesses(trials: Trials) -> Floats:
    """By how much each requirement is missed, on a scale that steepens up to a miss of 100 %.

    A ram that stands still dwells for ever, and misses its stroke by no more than that.
    """
    misses = np.maximum(trials.constraints, 0.0)
    return np.asarray(np.log1p(misses) + 3 * np.minimum(misses, 1.0) ** 2)


def costs_of(trials: Trials, units: Floats, weights: Floats) -> Floats:
    """[design, weighting]."""
    costs = levels_of(trials, units) @ weights.T + _PRICE * excesses(trials).sum(axis=1, keepdims=True)
    return np.where(trials.works[:, None], costs, trials.shortfall[:, None])
