"""Where in the turn to solve for the loads.

The loads jump at contact, at the dead centres and wherever a joint reverses, and they kink at each
point of the force curve. The turn is cut at all of these, and each piece is filled with Simpson panels.
Every node moves continuously with the design, and a new panel starts with no width, so integrals are
continuous however short the forming phase is.

Travel is counted from TDC here. A *survey* is the ram's height and its two rates at equal steps of the turn.
"""

from math import ceil, pi

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import finite_routine, routine
from optisynth.mechanics.kinematics.ram import crossing, height_at, root
from optisynth.mechanics.layout import Record
from optisynth.mechanics.loads import tables
from optisynth.mechanics.loads.tables import FORCE_SLOPE, INWARD, MIDDLE, RAM_FORCE, TRAVEL, VECTOR, WEIGHT

TURN = 2 * pi
AT_REST = 1e-10  # a joint's rate per unit of crank travel, below which its sign is rounding error
_NARROWEST = 1e-9  # rad
_TOGETHER = 1e-5  # rad; joints that reverse this close together, or to a dead centre, do so at once
_JERKIEST = 0.04  # third difference over peak; beyond it, the error of a joint's loss can pass 0.1 %
_USUAL_SURVEY = 90  # steps
_FREE_PANELS = 6  # steps of the turn's grid in a panel
_LOADED_SHARE = 22.5  # steps of the turn's grid for each panel that the loaded travel gets at least


def capacity(steps: int, curve_points: int, joints: int) -> int:
    """Nodes enough for an ordinary design. One that needs more gets them on a finer grid."""
    panels = ceil(steps / _FREE_PANELS + steps / _LOADED_SHARE)
    pieces = (curve_points + 3 * joints + 6) * ceil(steps / 720)
    return VECTOR * ceil((2 * panels + 3 * pieces) / VECTOR)


@routine
def add_cut(cuts: Floats, count: int, travel: float, gap: float) -> int:
    """Insert a cut in order, unless one lies within ``gap``. The new count may exceed the room."""
    if count < len(cuts):
        place = count
        while place > 0 and cuts[place - 1] > travel:
            place -= 1
        if abs(cuts[max(place - 1, 0)] - travel) < gap or abs(cuts[min(place, count - 1)] - travel) < gap:
            return count
        for later in range(count, place, -1):
            cuts[later] = cuts[later - 1]
        cuts[place] = travel
    return count + 1


@finite_routine
def is_resolved(rates: Floats, steps: int) -> bool:
    """Whether a joint's rate changes gently between the steps, as it does not near a singular position.

    A survey that is coarser than usual serves only a first estimate, and passes what the usual one would.
    """
    fastest, jerkiest = 1e-6, 0.0
    for i in range(steps - 2):
        fastest = max(fastest, abs(rates[i]))
        jerkiest = max(jerkiest, abs(rates[i + 3] - rates[i] - 3 * (rates[i + 2] - rates[i + 1])))
    return jerkiest < _JERKIEST * fastest * max(_USUAL_SURVEY / steps, 1.0) ** 3


@routine
def cut_at_reversals(cuts: Floats, count: int, rates: Floats, steps: int) -> int:
    """Cut where a joint's rate, sampled at ``steps`` equal steps of the turn, changes sign."""
    for i in range(steps):
        here, after = rates[i], rates[i + 1 if i + 1 < steps else 0]
        if (here > 0) != (after > 0) and abs(here - after) > AT_REST:
            before, beyond = rates[(i + steps - 1) % steps], rates[(i + 2) % steps]
            cubic = (beyond - before) / 6 + (here - after) / 2
            square = (before + after) / 2 - here
            linear = after - here - square - cubic
            rising = 1.0 * (after > here)
            share = root((here, linear, square, cubic, 0.0, 0.0), 0.0, 1 - rising, rising)
            count = add_cut(cuts, count, (i + share) * TURN / steps, _TOGETHER)
    return count


@routine
def cut_at_curve(cuts: Floats, count: int, survey: Floats, start: float, end: float, curve: Floats) -> int:
    """Cut where the ram passes a point of the curve, between two travels with no reversal between them."""
    steps = survey.shape[1] - 1
    first, last = height_at(survey, steps, start), height_at(survey, steps, end)
    travel, way = (start, 1) if first > last else (end, -1)
    for point in range(curve.shape[1]):
        level = curve[0, point]
        repeated = point > 0 and level == curve[0, point - 1]
        if max(min(first, last), 0.0) < level < max(first, last) and not repeated:
            travel = min(max(crossing(survey, steps, travel, way, level, -1.0), start), end)
            count = add_cut(cuts, count, travel, 0.0)
    return count


@routine
def law_at(curve: Floats, row: int, height: float) -> tuple[float, float]:
    """The straight piece of the curve at a height: its force or moment at height 0, and its slope."""
    if height < curve[0, 0]:
        for point in range(1, curve.shape[1]):
            fall = curve[0, point - 1] - curve[0, point]
            if fall > 0 and curve[0, point] <= max(height, 0.0):
                slope = (curve[row, point - 1] - curve[row, point]) / fall
                return curve[row, point] - slope * curve[0, point], slope
    return 0.0, 0.0


@routine
def fill_pieces(
    nodes: Floats,
    cuts: Floats,
    survey: Floats,
    operation: Record,
    working: Floats,
    returning: Floats,
    steps: int,
) -> int:
    """Fill the table of nodes between the cuts. Return their number, or 0 if there is no room."""
    loaded_travel, bdc = 0.0, operation.bdc - operation.tdc
    for piece in range(len(cuts) - 1):
        middle = (cuts[piece] + cuts[piece + 1]) / 2
        if height_at(survey, survey.shape[1] - 1, middle) < (working if middle < bdc else returning)[0, 0]:
            loaded_travel += cuts[piece + 1] - cuts[piece]

    used, start = 0, cuts[0]
    for piece in range(len(cuts) - 1):
        end = cuts[piece + 1]
        if end - start < _NARROWEST:
            continue
        middle = (start + end) / 2
        curve = working if middle < bdc else returning
        height = height_at(survey, survey.shape[1] - 1, middle)
        force, slope = law_at(curve, 1, height)
        moment, moment_slope = law_at(curve, 2, height)
        width = TURN * _FREE_PANELS / steps
        if height < curve[0, 0]:
            width = min(width, loaded_travel * _LOADED_SHARE / steps)
        elif operation.job_only:
            width = TURN
        panels = max(1, ceil((end - start - _NARROWEST) / width))
        last = used + 2 * panels
        if last >= nodes.shape[1]:
            return 0
        for node in range(used, last + 1):
            nodes[WEIGHT, node], nodes[INWARD, node], nodes[MIDDLE, node] = 0.0, 0.0, (node - used) % 2
            nodes[RAM_FORCE, node], nodes[FORCE_SLOPE, node] = force, slope
            nodes[tables.RAM_MOMENT, node], nodes[tables.MOMENT_SLOPE, node] = moment, moment_slope
        nodes[TRAVEL, used], nodes[INWARD, used], nodes[INWARD, last] = start, 1.0, -1.0
        for node in range(used, last, 2):
            left = nodes[TRAVEL, node]
            right = end if node + 2 == last else left + width
            nodes[TRAVEL, node + 1], nodes[TRAVEL, node + 2] = (left + right) / 2, right
            nodes[WEIGHT, node] += (right - left) / 6
            nodes[WEIGHT, node + 1] = (right - left) * 2 / 3
            nodes[WEIGHT, node + 2] = (right - left) / 6
        used, start = last + 1, end
    return used
