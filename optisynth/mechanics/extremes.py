"""The least and greatest value of a smooth periodic quantity that is known on a uniform grid."""

from optisynth.arrays import Floats
from optisynth.mechanics.jit import finite_routine


@finite_routine
def extent(values: Floats, steps: int) -> tuple[float, float]:
    """Refined by a parabola through the nearest three lanes, so ``values`` runs to lane ``steps`` + 1."""
    low = high = values[1]
    for i in range(steps):
        low, high = min(low, values[i + 1]), max(high, values[i + 1])
    # A second pass finds the lanes: one loop that did both would not vectorise.
    at_low = at_high = 0
    for i in range(steps):
        at_low = max(at_low, i if values[i + 1] == low else 0)
        at_high = max(at_high, i if values[i + 1] == high else 0)
    return _vertex(values, at_low), _vertex(values, at_high)


@finite_routine
def _vertex(values: Floats, first: int) -> float:
    before, middle, after = values[first], values[first + 1], values[first + 2]
    slope, bend = 0.5 * (after - before), before - 2 * middle + after
    return float(middle - 0.5 * slope * slope / bend if abs(slope) < abs(bend) else middle)
