"""The loads of a batch of designs over one turn, one design at a time so that its tables stay in the cache."""

from math import cos, isnan, sin

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.jit import kernel, lanes, routine
from optisynth.mechanics.layout import Program, Record, Shape, Y
from optisynth.mechanics.loads.applied import apply_loads
from optisynth.mechanics.loads.friction import find_grip, find_rates, settle
from optisynth.mechanics.loads.kinks import mend_kinks
from optisynth.mechanics.loads.nodes import TURN, cut_at_curve, cut_at_reversals, fill_pieces
from optisynth.mechanics.loads.tables import (
    CROWDED,
    DUTY,
    FORCE,
    HEIGHT,
    INERTIA_LOAD,
    INERTIA_SLOPE,
    INWARD,
    LIFTING,
    LOCKED,
    LOSS,
    OVER_FORMING,
    OVER_TURN,
    PEAK,
    RATE,
    SHAKING,
    TILT,
    TORQUE,
    TRAVEL,
    WEIGHT,
    Machine,
    Scratch,
    Solution,
)  # fmt: skip
from optisynth.mechanics.solver import solve_at


@kernel
def solve_loads(
    program: Program, shapes: Shape, sound: Bools, parallel: Bools, sides: Floats, tracks: Floats | None,
    machine: Machine, steps: int, scratch: Scratch, solution: Solution,
) -> None:  # fmt: skip
    """Solve each sound design on nodes of its own, as fine as a grid of ``steps`` asks.

    With 0 steps, the solution's tables hold the nodes and the ram's force already, and nothing is summed.
    """
    state = scratch.state
    for d in range(len(shapes)):
        if not sound[d]:
            continue
        case, joints, verdict = machine.cases[d], machine.joints[d], solution.verdicts[d]
        rows = solution.rows[min(d, len(solution.rows) - 1)]
        joint_rows = solution.joint_rows[min(d, len(solution.joint_rows) - 1)]
        count = rows.shape[1]
        for surveying in range(steps > 0, -1, -1):
            if surveying:
                count = scratch.survey.shape[1]
                for i in range(count):
                    rows[TRAVEL, i] = case.tdc + i * TURN / (count - 1)
            circle = scratch.circle[: 2 * count].reshape(2, count)
            _go_round(rows[TRAVEL], circle)
            solve_at(
                program, shapes[d], parallel[d], sides[d], tracks, d, rows[TRAVEL], circle, state, scratch.system
            )  # fmt: skip
            for j in range(len(joints)):
                find_rates(joints[j], state, joint_rows[j, RATE], count)
            if surveying:
                count = _place_nodes(machine, d, steps, scratch, rows, joint_rows)
        if count == 0:
            verdict.outcome = CROWDED
            continue

        rubs = False
        for j in range(len(joints)):
            find_grip(case, joints[j], machine.friction[d, j], machine.speeds, rows, joint_rows[j], count)
            for coefficient in machine.friction[d, j]:
                rubs |= coefficient > 0
        apply_loads(case, machine.bodies[d], state, rows, scratch.applied, count)
        verdict.used = count
        verdict.growth = settle(program, shapes[d], case, joints, rubs, scratch, rows, joint_rows, count)
        if verdict.growth > 0:
            verdict.outcome = LOCKED
            for i in range(count - 1, -1, -1):
                verdict.fault_travel = rows[TRAVEL, i] if isnan(rows[TORQUE, i]) else verdict.fault_travel
        elif steps > 0:
            _find_peaks(rows, joint_rows, count, solution.totals[d], solution.joint_totals[d])
            for j in range(len(joints) if rubs else 0):
                mend_kinks(joints[j], rows, joint_rows[j], count)
            _sum_up(case, machine.working[d, 0, 0], rows, joint_rows, verdict, solution, d)
            if len(solution.rows) == len(shapes):
                _pad(rows[WEIGHT + 1 :], count)
            for j in range(len(joints) if len(solution.joint_rows) == len(shapes) else 0):
                _pad(joint_rows[j], count)


@routine
def _go_round(travel: Floats, circle: Floats) -> None:
    for i in range(circle.shape[1]):
        circle[0, i], circle[1, i] = cos(travel[i]), sin(travel[i])


@routine
def _place_nodes(
    machine: Machine, d: int, steps: int, scratch: Scratch, rows: Floats, joint_rows: Floats
) -> int:
    """Nodes from the state at equal steps of the turn. Return their number, or 0 if there is no room."""
    case, survey, cuts = machine.cases[d], scratch.survey, scratch.cuts
    ram, bdc = scratch.state[machine.bodies[d, case.ram].anchor], case.bdc - case.tdc
    for i in range(survey.shape[1]):
        survey[0, i], survey[1, i], survey[2, i] = ram[Y, i] - case.bottom, ram[Y + 2, i], ram[Y + 4, i]
    cuts[0], cuts[1], cuts[2], count = 0.0, bdc, TURN, 3
    for own in joint_rows:
        count = cut_at_reversals(cuts, count, own[RATE], survey.shape[1] - 1)
    piece = 0
    while piece + 1 < count <= len(cuts):
        curve, before = machine.working[d] if cuts[piece] < bdc else machine.returning[d], count
        count = cut_at_curve(cuts, count, survey, cuts[piece], cuts[piece + 1], curve)
        piece += 1 + count - before
    if count > len(cuts):
        return 0
    used = fill_pieces(rows, cuts[:count], survey, case, machine.working[d], machine.returning[d], steps)
    for i in range(used):
        rows[TRAVEL, i] += case.tdc
    return used


@routine
def _sum_up(
    case: Record, depth: float, rows: Floats, joint_rows: Floats, verdict: Record, solution: Solution, d: int
) -> None:
    """Integrate. The forming phase runs from the first piece below ``depth`` to BDC."""
    count, first, last = verdict.used, -1, 0
    while rows[INWARD, last] < 1 or rows[TRAVEL, last + 1] < case.bdc:
        if first < 0 and rows[INWARD, last] > 0 and rows[HEIGHT, last + 1] < depth:
            first = last
        last += 1
    first = last if first < 0 else first
    verdict.contact = rows[TRAVEL, first]
    for row in (TORQUE, LIFTING, INERTIA_SLOPE):
        _integrate(rows[row], rows[WEIGHT], first, last, count, solution.totals[d, row])
    for j in range(len(joint_rows)):
        _integrate(joint_rows[j, LOSS], rows[WEIGHT], first, last, count, solution.joint_totals[d, j, LOSS])


@routine
def _find_peaks(rows: Floats, joint_rows: Floats, count: int, totals: Floats, joint_totals: Floats) -> None:
    for row in (TORQUE, SHAKING, INERTIA_LOAD, TILT):
        totals[row, PEAK] = _peak(rows[row], rows[INWARD], count)
    for j in range(len(joint_rows)):
        for row in (FORCE, RATE, DUTY):
            joint_totals[j, row, PEAK] = _peak(joint_rows[j, row], rows[INWARD], count)


@routine
def _integrate(values: Floats, weights: Floats, first: int, last: int, count: int, totals: Floats) -> None:
    turn = forming = 0.0
    for i in range(count):
        turn += weights[i] * values[i]
        forming += weights[i] * values[i] * (first <= i < last)
    totals[OVER_TURN], totals[OVER_FORMING] = turn, forming


@routine
def _peak(values: Floats, inward: Floats, count: int) -> float:
    """The largest magnitude of the parabolas through each panel's three nodes."""
    peak, i = 0.0, 0
    while i < count:
        left, middle, right = abs(values[i]), abs(values[i + 1]), abs(values[i + 2])
        peak = max(peak, left, right)
        rise, bend = right - left, 2 * middle - left - right
        if abs(rise) < 2 * bend:
            peak = max(peak, middle + rise * rise / (8 * bend))
        i += 3 if inward[i + 2] < 0 else 2
    return peak


@routine
def _pad(rows: Floats, count: int) -> None:
    """Repeat the last node to the end of a table."""
    for row in range(len(rows)):
        for i in lanes(count, rows.shape[1]):
            rows[row, i] = rows[row, count - 1]
