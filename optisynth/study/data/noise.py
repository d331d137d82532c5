"""The noise in a sensor's readings, and those that stand apart from it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from optisynth.arrays import Bools, Floats, Ints

MEASURED = 30  # rows; a shorter table was typed, so what is odd in it is a mistake and not noise
LOADED = 0.05  # of the peak force
CLEAR = 6  # standard deviations, beyond which a reading is not noise


def noise_of(readings: Floats) -> float:
    """For white noise, the median size of second differences is 0.6745·√6 standard deviations.

    Only those that change sign count, since a smooth curve's do not.
    """
    if len(readings) < MEASURED:
        return 0.0
    bends = np.diff(readings, 2)
    return float(np.median(np.abs(bends))) / 1.652 if np.mean(bends[1:] * bends[:-1] < 0) > 0.25 else 0.0


def neighbourhoods(readings: Floats) -> Floats:
    """Each reading with two neighbours on either side, in order of size: [5, rows]."""
    return np.sort(sliding_window_view(np.pad(readings, 2, mode="edge"), 5), axis=1).T


def strays_of(positions: Floats) -> Bools:
    """Readings of a trace that leap away from their neighbours and back, as where a sensor drops out."""
    _, low, middle, high, _ = neighbourhoods(positions)
    allowed = 3 * (high - low) + CLEAR * noise_of(positions) + 1e-3 * np.ptp(positions)
    strays: Bools = np.abs(positions - middle) > allowed
    return strays if len(positions) >= MEASURED and strays.mean() <= 0.01 else np.zeros_like(strays)


def dropouts(forces: Floats) -> tuple[Ints, bool]:
    """The rows at which a load cell seems to drop out, and whether one would turn the sign of the job.

    A logger repeats its code for no reading, such as 0 or -9999, so a short run of one value counts as one.
    """
    starts = np.flatnonzero(np.diff(forces, prepend=np.nan))
    if len(starts) < 5:  # a constant force, or a few steps
        starts = np.arange(len(forces))
    values, is_short = forces[starts], np.diff(starts, append=len(forces)) <= max(2, 0.05 * len(forces))
    if len(values) < 5:
        return starts[:0], False
    usual = neighbourhoods(np.pad(values, 2, mode="reflect"))[2, 2:-2]
    span, noise = max(np.ptp(usual), np.abs(usual).max()), CLEAR * noise_of(forces)
    if span <= noise:
        return starts[:0], False
    sign = -1 if -usual.min() > usual.max() else 1
    values, usual = sign * values, sign * usual
    is_far = is_short & (np.abs(values - usual) > span + noise)
    if (turning := is_far & (-values > values.max())).any():
        return starts[turning], True
    if len(forces) < MEASURED:  # a typed curve may well have a sharp peak
        return starts[np.abs(values - usual) > 20 * span], False
    before, here, after = values[:-2], values[1:-1], values[2:]
    lower = np.minimum(before, after)
    is_hole = (lower > LOADED * usual.max() + noise) & (here < 0.1 * lower) & (np.abs(after - before) < lower)
    # A job may well end in a steep rise, so a last reading is suspect only if it is far above all the rest.
    is_far[[0, -1]] &= np.abs(values - usual)[[0, -1]] > 3 * span
    return starts[is_far | (is_short & np.pad(is_hole, 1))], False


def never_rising(heights: Floats) -> Floats:
    """Noisy heights of a falling ram, midway between two envelopes: the noise lifts one and lowers one."""
    return np.asarray((np.minimum.accumulate(heights) + np.maximum.accumulate(heights[::-1])[::-1]) / 2)
