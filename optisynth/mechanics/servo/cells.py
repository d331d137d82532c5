"""Cut the crank's path into cells, and find the inertia at each node and the work in each cell.

Nodes stand wherever a load or a limit starts or kinks, so that a cell's work is exact. Between those cuts
they crowd toward both ends, where the speed changes fastest and the peaks are. As in `loads.nodes`, a new
cell starts with next to no width, so the motion changes smoothly with the design.

Within a swing, places run from 0 to 2π whatever its length, so that the routines for a turn serve it.
"""

from math import ceil

from optisynth.arrays import Bools, Floats, Ints
from optisynth.mechanics.compiling.jit import kernel, routine
from optisynth.mechanics.kinematics.ram import derivative, height_at, quintic, root
from optisynth.mechanics.layout import AY, COS, OMEGA, SIN, VX, VY, Program, Record, Records, Shape, Y
from optisynth.mechanics.loads.cycle import pad, pose
from optisynth.mechanics.loads.masses import GRAVITY
from optisynth.mechanics.loads.nodes import TURN, add_cut, cut_at_curve, is_resolved, law_at
from optisynth.mechanics.loads.tables import RATE, Machine, Scratch
from optisynth.mechanics.servo import tables
from optisynth.mechanics.servo.tables import HEIGHT, INERTIA, OPENING, SENSE, STOP, TRAVEL, WORK, WORKING

_CELLS_A_TURN, _CELLS_A_SWING, _LOADED_CELLS = 68, 46, 22  # at least, on the grid of 360 steps
# As shares of a cell's mean width. From a stop, the cells then last about equally long.
_BESIDE_A_CUT, _BESIDE_A_STOP = 0.4, 0.03
_FROM_A_STOP = 9
_NARROWEST = 1e-5
_SLIVER = 0.02  # of a cell, which the one before takes in
_EQUALLY_LOW = 1e-7  # of the stroke


def room_for(steps: int, swings: int, holds: bool, cuts: int) -> int:
    """Nodes enough for an ordinary design with so many cuts a stroke. Others get them on a finer grid."""
    even = (_CELLS_A_SWING if swings == 2 else _CELLS_A_TURN) + _LOADED_CELLS
    even += 2 * _FROM_A_STOP * (swings + 2 * holds)
    return swings * (ceil(even * steps / 360) + (cuts + 6) * ceil(steps / 720)) + 1


@kernel
def lay_cells(
    program: Program, shapes: Shape, sound: Bools, parallel: Bools, sides: Floats, tracks: Floats | None,
    machine: Machine, courses: Records, levels: Floats, steps: int, scratch: Scratch, joint_rows: Floats,
    paths: Floats, counts: Ints,
) -> None:  # fmt: skip
    """Fill each sound design's path, and count its cells: 0 if the grid of ``steps`` is too coarse.

    ``levels`` [design, 1, k] are further heights at which to cut, from the highest down.
    """
    survey, spare = scratch.survey, scratch.change
    samples = survey.shape[1]
    for d in range(len(shapes)):
        if not sound[d]:
            continue
        course, operation, path, joints = courses[d], machine.operations[d], paths[d], machine.joints[d]
        shape, side, ram = shapes[d], sides[d], scratch.state[machine.bodies[d, operation.ram].anchor]
        scale = (course.end - course.start) / TURN
        for i in range(samples):
            spare[i] = course.start + scale * TURN * i / (samples - 1)
        pose(program, shape, parallel[d], side, tracks, d, spare, samples, joints, scratch, joint_rows)
        count = 0
        for own in joint_rows:
            count = count if is_resolved(own[RATE], samples - 1) else -1
        for swing in range(course.swings):
            for i in range(samples):
                lane = samples - 1 - i if swing else i
                survey[0, i] = ram[Y, lane] - operation.bottom
                survey[1, i], survey[2, i] = (1 - 2 * swing) * scale * ram[VY, lane], scale**2 * ram[AY, lane]
            if count >= 0:
                count = _lay_swing(machine, d, course, swing, levels[d], steps, scratch, path, count)
        if count <= 0:
            continue
        travel, nodes = path[TRAVEL], count + 1
        pose(program, shape, parallel[d], side, tracks, d, travel, nodes, joints[:0], scratch, joint_rows)
        _weigh(machine, d, scratch.state, spare, path, count)
        _mark_openings(course, path, count)
        pad(path[: STOP + 1], nodes)
        counts[d] = count


@routine
def _lay_swing(
    machine: Machine, d: int, course: Record, swing: int, levels: Floats, steps: int, scratch: Scratch,
    path: Floats, count: int,
) -> int:  # fmt: skip
    """Add the cells of a turn or a swing to the ``count`` before it. The new count is −1 without room."""
    survey, cuts, scale = scratch.survey, scratch.cuts, (course.end - course.start) / TURN
    working, returning, intervals = machine.working[d], machine.returning[d], survey.shape[1] - 1
    bdc = (machine.operations[d].bdc - course.start) / scale
    bdc, found = _cut_at_reversals(survey, TURN - bdc if swing else bdc, swing == 1, cuts)
    for of_job in range(2):
        piece = 0
        while piece + 1 < found <= len(cuts):
            curve, before = (working if cuts[piece] < bdc else returning) if of_job else levels, found
            found = cut_at_curve(cuts, found, survey, cuts[piece], cuts[piece + 1], curve)
            piece += 1 + found - before
    if found > len(cuts):
        return -1

    loaded = 0.0
    for piece in range(found - 1):
        middle = (cuts[piece] + cuts[piece + 1]) / 2
        if height_at(survey, intervals, middle) < (working if middle < bdc else returning)[0, 0]:
            loaded += cuts[piece + 1] - cuts[piece]
    start, first = 0.0, count
    for end in cuts[1:found]:
        if end != bdc and end != TURN and min(end - start, abs(bdc - end), TURN - end) < _NARROWEST:
            continue
        if end == start:
            continue
        middle = (start + end) / 2
        width = TURN / (_CELLS_A_SWING if course.swings == 2 else _CELLS_A_TURN)
        if height_at(survey, intervals, middle) < (working if middle < bdc else returning)[0, 0]:
            width = min(width, loaded / _LOADED_CELLS)
        # A crank spends long near a stop, so even a short way from one gets several cells.
        away = min(end, TURN - start, max(abs(start - bdc), abs(end - bdc)) if course.holds else TURN)
        width = min(width, max(away / _FROM_A_STOP, width / 4))
        wanted = (end - start) * steps / (360 * width)
        cells = max(1, ceil(wanted - _SLIVER))
        if count + cells >= path.shape[1]:
            return -1
        early = _BESIDE_A_STOP if start == 0 or (start == bdc and course.holds) else _BESIDE_A_CUT
        late = _BESIDE_A_STOP if end == TURN or (end == bdc and course.holds) else _BESIDE_A_CUT
        if (
            middle < bdc
            and abs(height_at(survey, intervals, end) - course.slows_at) < _NARROWEST * survey[0, 0]
        ):
            late = _BESIDE_A_STOP  # the motor brakes as late as it can, and a strong one only briefly
        for cell in range(cells):
            u = cell / wanted  # Hermite's cubic, with those two slopes
            place = start + (end - start) * u * (u * (3 - 2 * u) + (1 - u) * (early * (1 - u) - late * u))
            _put_node(course, swing, place, path, count + cell)
            path[SENSE, count + cell], path[WORKING, count + cell] = 1 - 2 * swing, middle < bdc
        if start == bdc:
            path[STOP, count] = tables.BOTTOM
        start, count = end, count + cells
    _put_node(course, swing, TURN, path, count)
    path[STOP, first] = tables.FIRST_TOP + swing
    return count


@routine
def _put_node(course: Record, swing: int, place: float, path: Floats, node: int) -> None:
    span = course.end - course.start
    along = span * place / TURN
    path[tables.PROGRESS, node] = course.start + swing * span + along
    path[TRAVEL, node] = course.end - along if swing else course.start + along


@routine
def _cut_at_reversals(survey: Floats, bdc: float, is_back: bool, cuts: Floats) -> tuple[float, int]:
    """Cut at the ends and wherever the ram turns. Gives BDC, and the number of cuts.

    On the way back, BDC is again the first of the lowest bottoms.
    """
    intervals = survey.shape[1] - 1
    cuts[0], cuts[1], cuts[2], found = 0.0, bdc, TURN, 3
    for i in range(intervals):
        if (survey[1, i] > 0) != (survey[1, i + 1] > 0):
            falling = 1.0 * (survey[1, i] > 0)
            share = root(derivative(quintic(survey, i, TURN / intervals)), 0.0, falling, 1 - falling)
            place, before = (i + share) * TURN / intervals, found
            found = add_cut(cuts, found, place, 100 * _NARROWEST)
            is_lowest = height_at(survey, intervals, place) < _EQUALLY_LOW * survey[0, 0]
            if is_back and found > before and place < bdc and is_lowest:
                bdc = place
    return bdc, found


@routine
def _weigh(machine: Machine, d: int, state: Floats, potential: Floats, path: Floats, count: int) -> None:
    """From the state at the nodes: the ram's motion, J = Σ(m·v² + I·ω²), and the work in each cell."""
    operation = machine.operations[d]
    ram = state[machine.bodies[d, operation.ram].anchor]
    bottom, lift = operation.bottom, operation.counterbalance
    for i in range(count + 1):
        path[HEIGHT, i] = ram[Y, i] - bottom
        path[tables.RATE, i], path[tables.BEND, i] = ram[VY, i], ram[AY, i]
        potential[i] = -lift * path[HEIGHT, i]
    for index, body in enumerate(machine.bodies[d]):
        link, anchor, mass, inertia = state[index], state[body.anchor], body.mass, body.inertia
        if mass > 0 or inertia > 0:
            for i in range(count + 1):
                x = link[COS, i] * body.x - link[SIN, i] * body.y
                y = link[SIN, i] * body.x + link[COS, i] * body.y
                vx, vy = anchor[VX, i] - link[OMEGA, i] * y, anchor[VY, i] + link[OMEGA, i] * x
                path[INERTIA, i] += mass * (vx * vx + vy * vy) + inertia * link[OMEGA, i] ** 2
                potential[i] += mass * GRAVITY * (anchor[Y, i] + y)
    for i in range(count):
        middle, rise = (path[HEIGHT, i] + path[HEIGHT, i + 1]) / 2, path[HEIGHT, i + 1] - path[HEIGHT, i]
        force, slope = law_at(machine.working[d] if path[WORKING, i] else machine.returning[d], 1, middle)
        path[WORK, i] = potential[i + 1] - potential[i] - (force + slope * middle) * rise


@routine
def _mark_openings(course: Record, path: Floats, count: int) -> None:
    """An opening spreads from a top, both ways, for as long as the ram is above the feeder's height."""
    for top in range(count):
        if path[STOP, top] == tables.FIRST_TOP or path[STOP, top] == tables.SECOND_TOP:
            for way in (1, -1):
                cell = top if way > 0 else (top + count - 1) % count
                while (
                    path[OPENING, cell] == 0
                    and path[HEIGHT, cell] + path[HEIGHT, cell + 1] > 2 * course.feed_height
                ):
                    path[OPENING, cell] = path[STOP, top]
                    cell = (cell + count + way) % count
