"""Run a linkage's program for one design: around the whole turn, or again at chosen travels."""

from math import pi
from typing import NamedTuple

from optisynth.arrays import Floats
from optisynth.mechanics import layout
from optisynth.mechanics.compiling.jit import routine
from optisynth.mechanics.kinematics.assembly import allowed, assemble
from optisynth.mechanics.kinematics.continuation import follow
from optisynth.mechanics.kinematics.dyads import guide, hinge
from optisynth.mechanics.kinematics.givens import RIGHT
from optisynth.mechanics.kinematics.loops import advance, converge, differentiate
from optisynth.mechanics.kinematics.rigid import carry, hold, orient, place, revolve, spin
from optisynth.mechanics.layout import ALPHA, COS, LOOPS, OMEGA, SIN, SOUND, Program, Record, Records, Shape

TRACK_STRIDE = 4  # lanes between the joint positions that are kept, to start Newton's method again
_RESOLUTION = 16.0  # a margin this many times its second difference has its dip spread over 11 lanes or more


class Newton(NamedTuple):
    """Room for Newton's method. A batch that needs none passes None, and the method is not even compiled.

    ``tracks`` [design, joint, row, lane] keeps the joints' positions and rates.
    """

    trials: Floats
    system: Floats
    seeds: Floats
    tracks: Floats


@routine
def solve_turn(
    steps: Records, program: Program, shape: Shape, detail: int, circle: Floats, intervals: int,
    state: Floats, sides: Floats, newton: Newton | None, design: int,
) -> tuple[int, int, int, float]:  # fmt: skip
    """Assemble a design and turn it through ``intervals`` equal steps. Notes each dyad's branch in ``sides``.

    Gives the outcome and, for a fault, its group, its lane, and a grade in (0, 1] that falls as the group
    nears a sound one.
    """
    count = circle.shape[1]
    for step in steps:
        if step.detail > detail:
            continue
        if step.action < layout.HINGE:
            _perform(step, shape, 0.0, circle, state, count)
            continue
        group = program.groups[step.group]
        rules = program.rules[group.first_rule : group.last_rule]
        if step.action == layout.CONFIRM:
            if not allowed(rules, shape, state, 0):
                return layout.NO_ASSEMBLY, step.group, 0, 0.5
            continue

        choices = 1
        if step.action == LOOPS:
            if newton is not None:
                outcome, lane, grade = _track(program, group, rules, shape, intervals, state, newton, design)
                if outcome != SOUND:
                    return outcome, step.group, lane, grade
        else:
            choices, sides[step.group] = 0, 1.0
            for side in (1.0, -1.0):
                _perform(step, shape, side, circle, state, 1)
                if allowed(rules[: step.rules], shape, state, 0):
                    choices, sides[step.group] = choices + 1, side
            _perform(step, shape, sides[step.group], circle, state, count)

        outcome, lane, grade = _judge(state[layout.GAUGE, layout.MARGIN], intervals)
        if choices != 1 and (outcome == SOUND or lane > 0):
            return layout.AMBIGUOUS if choices else layout.NO_ASSEMBLY, step.group, 0, 0.5
        if outcome != SOUND:
            return outcome, step.group, lane, grade
    return SOUND, 0, 0, 0.0


@routine
def solve_at(
    program: Program, shape: Shape, parallel: bool, sides: Floats, tracks: Floats | None, design: int,
    travel: Floats, circle: Floats, state: Floats, system: Floats,
) -> None:  # fmt: skip
    """The whole state of a design that `solve_turn` found sound, at any travels [rad], in any order.

    ``circle`` holds their cosines and sines. ``state`` must start as zeros; it can then be used again.
    """
    for step in program.shortcut if parallel else program.steps:
        if step.action < LOOPS:
            side = sides[step.group] if step.action >= layout.HINGE else 0.0
            _perform(step, shape, side, circle, state, circle.shape[1])
        elif tracks is not None and step.action == LOOPS:
            _retrace(
                program, program.groups[step.group], shape, tracks[design], travel, circle, state, system
            )


@routine
def _track(
    program: Program, group: Record, rules: Records, shape: Shape, intervals: int, state: Floats,
    newton: Newton, design: int,
) -> tuple[int, int, float]:  # fmt: skip
    """Find a group's declared assembly, follow it around the turn, and keep its track."""
    own, size = slice(group.first, group.first + group.size), shape[layout.SIZE].real
    joints, places, ties, system = program.joints[own], program.places, program.ties[own], newton.system[own]
    outcome, grade = assemble(
        joints, places, ties, rules, shape, size, state, newton.trials, system, newton.seeds
    )
    if outcome != SOUND:
        return outcome, 0, grade
    outcome, lane = follow(joints, places, ties, shape, size, state, system, intervals)
    track = newton.tracks[design, own]
    for k in range(len(joints)):
        for row in range(4):
            for i in range(track.shape[2]):
                track[k, row, i] = state[joints[k].slot, row, i * TRACK_STRIDE]
    return outcome, lane, 0.5 * max(1 - lane / intervals, 0.01)


@routine
def _retrace(
    program: Program, group: Record, shape: Shape, track: Floats, travel: Floats, circle: Floats,
    state: Floats, system: Floats,
) -> None:  # fmt: skip
    """Solve a group from the nearest points of its track."""
    own, size, count = slice(group.first, group.first + group.size), shape[layout.SIZE].real, circle.shape[1]
    spacing = 2 * pi / (track.shape[2] - 1)
    for k in range(group.first, group.first + group.size):
        joint, kept, ahead = state[program.joints[k].slot], track[k], system[k, RIGHT]
        for i in range(count):
            within = travel[i] % (2 * pi) if abs(travel[i]) < 1e9 else 0.0
            nearest = int(within / spacing + 0.5)
            gap = within - nearest * spacing
            joint[COS, i], joint[SIN, i] = kept[COS, nearest], kept[SIN, nearest]
            ahead[i] = gap * (kept[OMEGA, nearest] + 0.5 * gap * kept[ALPHA, nearest])
        advance(joint, program.joints[k].sliding, ahead, size, 0, count)
    joints, places, ties = program.joints[own], program.places, program.ties[own]
    converge(joints, places, ties, shape, size, state, system[own], 12, 0, count)
    differentiate(joints, places, ties, shape, state, system[own], 0, count)


@routine
def _perform(step: Record, shape: Shape, side: float, circle: Floats, state: Floats, count: int) -> None:
    target, link, first, second = state[step.target], state[step.link], state[step.first], state[step.second]
    arm, rotation, margin = shape[step.arm], shape[layout.ROTATION].real, state[layout.GAUGE, layout.MARGIN]
    if step.action == layout.FIX:
        hold(target, arm, count)
    elif step.action == layout.UPRIGHT:
        hold(link, 1 + 0j, count)
        hold(link[OMEGA:], 0j, count)
    elif step.action == layout.CRANK_POINT:
        revolve(target, shape[layout.PIVOT], arm * shape[layout.START], rotation, circle)
    elif step.action == layout.CRANK_LINK:
        spin(link, shape[layout.START], rotation, circle)
    elif step.action == layout.PLACE:
        place(target, first, link, arm, 0, count)
        carry(target, first, link, 0, count)
    elif step.action == layout.ORIENT:
        orient(link, first, second, arm, count)
    elif step.action == layout.HINGE:
        hinge(target, first, second, arm, shape[step.arm_2], side, margin, count)
    elif step.action == layout.GUIDE:
        guide(target, first, arm, shape[step.arm_2], shape[step.direction], side, margin, count)


@routine
def _judge(margin: Floats, intervals: int) -> tuple[int, int, float]:
    """Whether a margin is positive all round, between lanes too: each dip must be wide against the grid."""
    clear = 0
    for i in range(intervals):
        bend = margin[i] - 2 * margin[i + 1] + margin[i + 2]
        clear += margin[i + 1] > max(_RESOLUTION * bend, 0.0)
    if clear == intervals:
        return SOUND, 0, 0.0
    lowest, first_open = 0, -1
    for i in range(intervals):
        if margin[i] < margin[lowest]:
            lowest = i
        if first_open < 0 and not margin[i] > 0:
            first_open = i
    if first_open < 0:
        return layout.UNRESOLVED, lowest, 0.0
    if margin[lowest] > -1e-12:
        return layout.SINGULAR, lowest, 0.0
    return layout.APART, first_open, -margin[lowest] / (1 - margin[lowest])
