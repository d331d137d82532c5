"""The loads of a batch of designs over a turn, one design at a time so that its tables stay in the cache."""

from math import floor, isnan

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.jit import kernel, lanes, routine
from optisynth.mechanics.layout import AY, VY, Program, Shape, Y
from optisynth.mechanics.loads.applied import apply_loads
from optisynth.mechanics.loads.friction import find_grip, find_rates, settle
from optisynth.mechanics.loads.kinks import mend_kinks
from optisynth.mechanics.loads.nodes import TURN, cut_at_curve, cut_at_reversals, fill_pieces, is_resolved
from optisynth.mechanics.loads.tables import (
    LOCKED,
    RATE,
    TOO_COARSE,
    TORQUE,
    TRAVEL,
    VECTOR,
    WEIGHT,
    Machine,
    Scratch,
    Solution,
)
from optisynth.mechanics.loads.totals import find_peaks, sum_up
from optisynth.mechanics.solver import solve_at


@kernel
def solve_loads(
    program: Program, shapes: Shape, sound: Bools, parallel: Bools, sides: Floats, tracks: Floats | None,
    machine: Machine, steps: int, scratch: Scratch, solution: Solution,
) -> None:  # fmt: skip
    """Solve each sound design on nodes of its own, as fine as a grid of ``steps`` asks.

    With 0 steps, the solution's tables hold the nodes and the ram's force already, and nothing is summed.
    """
    state, system = scratch.state, scratch.system
    for d in range(len(shapes)):
        if not sound[d]:
            continue
        case, joints, verdict = machine.cases[d], machine.joints[d], solution.verdicts[d]
        rows = solution.rows[min(d, len(solution.rows) - 1)]
        joint_rows = solution.joint_rows[min(d, len(solution.joint_rows) - 1)]
        travel, used, count = rows[TRAVEL], rows.shape[1], rows.shape[1]
        for surveying in range(steps > 0, -1, -1):
            if surveying:
                count, pitch = _whole_vectors(scratch.survey.shape[1]), TURN / (scratch.survey.shape[1] - 1)
                for i in range(count):
                    travel[i] = case.tdc + i * pitch
            circle = scratch.circle[: 2 * count].reshape(2, count)
            _go_round(travel, circle)
            solve_at(program, shapes[d], parallel[d], sides[d], tracks, d, travel, circle, state, system)
            for j in range(len(joints)):
                find_rates(joints[j], state, joint_rows[j, RATE], count)
            if surveying:
                used = _place_nodes(machine, d, steps, scratch, rows, joint_rows)
                count = _whole_vectors(used)
        if used == 0:
            verdict.outcome = TOO_COARSE
            continue

        rubs = False
        for j in range(len(joints)):
            find_grip(case, joints[j], machine.friction[d, j], machine.speeds, rows, joint_rows[j], count)
            for coefficient in machine.friction[d, j]:
                rubs |= coefficient > 0
        apply_loads(case, machine.bodies[d], state, rows, scratch.applied, count)
        verdict.used = used
        verdict.growth = settle(program, shapes[d], case, joints, rubs, scratch, rows, joint_rows, count)
        if verdict.growth > 0:
            verdict.outcome = LOCKED
            for i in range(count - 1, -1, -1):
                verdict.fault_travel = travel[i] if isnan(rows[TORQUE, i]) else verdict.fault_travel
        elif steps > 0:
            totals, joint_totals = solution.totals[d], solution.joint_totals[d]
            find_peaks(rows, joint_rows, used, totals, joint_totals)
            for j in range(len(joints) if rubs else 0):
                mend_kinks(joints[j], rows, joint_rows[j], used)
            depth = machine.working[d, 0, 0]
            verdict.contact = sum_up(rows, joint_rows, used, depth, case.bdc, totals, joint_totals)
            if len(solution.rows) == len(shapes):
                _pad(rows[WEIGHT + 1 :], used)
            for j in range(len(joints) if len(solution.joint_rows) == len(shapes) else 0):
                _pad(joint_rows[j], used)


@routine
def _whole_vectors(count: int) -> int:
    return (count + VECTOR - 1) // VECTOR * VECTOR


@routine
def _go_round(travel: Floats, circle: Floats) -> None:
    """Cosines and sines to 1e-15, from the series for a quarter of each angle. Unlike libm, it vectorises."""
    for i in range(circle.shape[1]):
        x = 0.25 * (travel[i] - TURN * floor(travel[i] / TURN + 0.5))
        cos = sin = 1.0
        for n in range(16, 0, -2):
            cos, sin = 1 - cos * x * x * (1 / (n * (n - 1))), 1 - sin * x * x * (1 / (n * (n + 1)))
        cos, sin = 1 - 2 * (x * sin) ** 2, 2 * x * sin * cos
        circle[0, i], circle[1, i] = (cos - sin) * (cos + sin), 2 * sin * cos


@routine
def _place_nodes(
    machine: Machine, d: int, steps: int, scratch: Scratch, rows: Floats, joint_rows: Floats
) -> int:
    """Nodes from the state at equal steps of the turn. Return their number, or 0 on too coarse a grid."""
    case, survey, cuts = machine.cases[d], scratch.survey, scratch.cuts
    ram, bdc = scratch.state[machine.bodies[d, case.ram].anchor], case.bdc - case.tdc
    for i in range(survey.shape[1]):
        survey[0, i], survey[1, i], survey[2, i] = ram[Y, i] - case.bottom, ram[VY, i], ram[AY, i]
    cuts[0], cuts[1], cuts[2], count = 0.0, bdc, TURN, 3
    for own in joint_rows:
        if not is_resolved(own[RATE], survey.shape[1] - 1):
            return 0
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
    for row in range(len(rows)):
        for i in range(used, _whole_vectors(used)):
            rows[row, i] = 0.0 if row == WEIGHT else rows[row, used - 1]
    return used


@routine
def _pad(rows: Floats, used: int) -> None:
    """Repeat the last node to the end of a table."""
    for row in range(len(rows)):
        last = rows[row, used - 1]
        for i in lanes(used, rows.shape[1]):
            rows[row, i] = last
