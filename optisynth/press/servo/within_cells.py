"""What the cells' means hide, judged from their neighbours. Arrays are [design, cell]."""

import numpy as np

from optisynth.arrays import Floats, Ints


def extremes(means: Floats, durations: Floats, counts: Ints) -> Floats:
    """The value in each cell that is furthest from 0, on straight lines in time through the means.

    A peak is beside a jump, or is a corner at which the lines from both sides meet.
    """
    # How far each cell's end lies from its mean, on the line from the neighbour at the other end.
    to_end, to_start = (
        (means - other) * durations / (durations + its_duration + 1e-300)
        for other, its_duration in zip(
            _neighbours(means, counts), _neighbours(durations, counts), strict=True
        )
    )
    most = abs(means) + _standing_out(to_end, to_start)
    ends, starts = (means + to_end)[:, :-1], (means + to_start)[:, 1:]
    sign = np.sign(means[:, :-1])
    most[:, :-1] = np.maximum(most[:, :-1], np.minimum(sign * ends, sign * starts))
    return np.copysign(most, means)


def spikiness(means: Floats, counts: Ints) -> Floats:
    """By what share [design] the peak might be higher, because a single cell stands out from both sides.

    Such a cell may hold a burst that is shorter than itself, and so much stronger than its mean.
    """
    before, after = _neighbours(means, counts)
    sizes, beyond = abs(means), _standing_out(means - before, means - after)
    return np.asarray((sizes + beyond).max(axis=1) / sizes.max(axis=1) - 1)


def _neighbours(values: Floats, counts: Ints) -> tuple[Floats, Floats]:
    """Those of the cell before and of the cell after. The first cell follows the last."""
    rows, last = np.arange(len(counts)), np.maximum(counts - 1, 0)
    before, after = np.roll(values, 1, axis=1), np.roll(values, -1, axis=1)
    before[:, 0], after[rows, last] = values[rows, last], values[:, 0]
    return before, after


def _standing_out(rise: Floats, fall: Floats) -> Floats:
    """In a cell above or below both neighbours, the gentler of the two sides, which is not a jump."""
    return np.asarray(np.minimum(abs(rise), abs(fall)) * (rise * fall > 0))


def hidden_variance(means: Floats) -> Floats:
    """Where a quantity jumps within a cell, from the one neighbour's mean to the other's."""
    steps, variance = np.diff(means), np.zeros(means.shape)
    variance[:, 2:-2] = np.maximum(steps[:, 1:-2] * steps[:, 2:-1], 0.0) * abruptness(means)
    return variance


def abruptness(means: Floats) -> Floats:
    """1 where the means jump across a cell and 0 where they are smooth, without two cells at each end."""
    steps = np.diff(means)
    across, beyond = abs(steps[:, 1:-2] + steps[:, 2:-1]), abs(steps[:, :-3]) + abs(steps[:, 3:])
    return np.maximum(across - beyond, 0.0) / (across + 1e-300)
