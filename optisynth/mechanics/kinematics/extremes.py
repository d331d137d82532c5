"""The least and greatest value of a smooth quantity that is known on a uniform grid."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import routine

_LANE_BITS = 2**15 - 1  # enough for the finest grid
_MAGNITUDE_BITS = 2**63 - 1


@routine
def extent(values: Floats, steps: int) -> tuple[float, float]:
    """Over a turn, refined by a parabola through three lanes, so ``values`` runs to lane ``steps`` + 1."""
    low, high = _MAGNITUDE_BITS, -_MAGNITUDE_BITS
    for i in range(steps):
        # A search among floats does not vectorise. These integers sort as the values do, to eleven
        # digits, and carry their lane in the bits below.
        bits = int(np.float64(values[i + 1]).view(np.int64))
        key = (bits ^ (bits >> 63 & _MAGNITUDE_BITS)) & ~_LANE_BITS | i
        low, high = min(low, key), max(high, key)
    return _vertex(values, low & _LANE_BITS), _vertex(values, high & _LANE_BITS)


@routine
def _vertex(values: Floats, first: int) -> float:
    before, middle, after = values[first], values[first + 1], values[first + 2]
    slope, bend = 0.5 * (after - before), before - 2 * middle + after
    return float(middle - 0.5 * slope * slope / bend if abs(slope) < abs(bend) else middle)


def crest(samples: Floats) -> Floats:
    """The greatest value of each row of evenly spaced samples, refined by a parabola within the row."""
    middle = 1 + samples[:, 1:-1].argmax(axis=1, keepdims=True)
    before, centre, after = np.take_along_axis(samples, middle + np.arange(-1, 2), axis=1).T
    slope, bend = 0.5 * (after - before), 2 * centre - before - after
    inside = abs(slope) < bend
    vertex = centre + 0.5 * slope**2 / np.where(inside, bend, np.inf)
    return np.asarray(np.maximum(vertex, samples[:, [0, -1]].max(axis=1)))
