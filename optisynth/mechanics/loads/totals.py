"""The integrals and the peaks of a solved turn."""

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import finite_routine, routine
from optisynth.mechanics.loads import tables
from optisynth.mechanics.loads.tables import BEND, INWARD, LOSS, MIDDLE, PEAK, TILT, TORQUE, TRAVEL, WEIGHT


@routine
def sum_up(
    rows: Floats, joint_rows: Floats, used: int, depth: float, bdc: float, totals: Floats, by_joint: Floats
) -> float:
    """Integrate, and return the travel of contact: the start of the first piece below the height ``depth``.

    The forming phase runs from there to BDC.
    """
    first, last = -1, 0
    while last + 1 < used and (rows[INWARD, last] < 1 or rows[TRAVEL, last + 1] < bdc):
        if first < 0 and rows[INWARD, last] > 0 and rows[tables.HEIGHT, last + 1] < depth:
            first = last
        last += 1
    first = last if first < 0 else first
    for row in (TORQUE, tables.LIFTING, tables.INERTIA_SLOPE):
        _integrate(rows[row], rows[WEIGHT], first, last, used, totals[row])
    for j in range(len(joint_rows)):
        _integrate(joint_rows[j, LOSS], rows[WEIGHT], first, last, used, by_joint[j, LOSS])
    return float(rows[TRAVEL, first])


@routine
def find_peaks(rows: Floats, joint_rows: Floats, used: int, totals: Floats, by_joint: Floats) -> None:
    for row in (TORQUE, tables.SHAKING, tables.INERTIA_LOAD, TILT):
        totals[row, PEAK], totals[row, BEND] = _peak(rows[row], rows[MIDDLE], used)
    for row in (tables.FIRST, tables.SECOND):  # the two ends of the last joint, which is the ram's guide
        by_joint[-1, row, PEAK], by_joint[-1, row, BEND] = _peak(joint_rows[-1, row], rows[MIDDLE], used)
    for j in range(len(joint_rows)):
        for row in (tables.FORCE, tables.RATE, tables.DUTY):
            by_joint[j, row, PEAK], by_joint[j, row, BEND] = _peak(joint_rows[j, row], rows[MIDDLE], used)


@routine
def _integrate(values: Floats, weights: Floats, first: int, last: int, used: int, totals: Floats) -> None:
    turn = forming = 0.0
    for i in range(used):
        turn += weights[i] * values[i]
        forming += weights[i] * values[i] * (first <= i < last)
    totals[tables.OVER_TURN], totals[tables.OVER_FORMING] = turn, forming


@finite_routine
def _peak(values: Floats, is_middle: Floats, used: int) -> tuple[float, float]:
    """The largest magnitude of the parabolas through each panel's three nodes, and the bend at that top."""
    peak = bent = float(max(abs(values[0]), abs(values[used - 1])))
    for i in range(used - 2):
        left, middle, right = abs(values[i]), abs(values[i + 1]), abs(values[i + 2])
        rise, bend = right - left, is_middle[i + 1] * (2 * middle - left - right)
        has_top = abs(rise) < 2 * bend
        top = middle + (rise * rise / (8 * bend) if has_top else 0.0)
        peak, bent = max(peak, top), max(bent, top + has_top * bend)
    return peak, bent - peak
