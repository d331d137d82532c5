"""Which of a group's assemblies the linkage declares."""

from functools import cache

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics import layout
from optisynth.mechanics.compiling.jit import routine
from optisynth.mechanics.kinematics.loops import TOLERANCE, converge
from optisynth.mechanics.layout import COS, ERROR, GAUGE, SIN, SLIDE, TILT, TOWARD, Records, Shape, X, Y

_SEEDS_A_JOINT = 32
_ROUNDS = 6
_ITERATIONS = 14
_DISTINCT = 1e-6


@cache
def seed_values(size: int) -> Floats:
    """Starting values [round, joint, (cos, sin, share of the size), seed], evenly over the joints' ranges.

    They follow the Kronecker sequence on the generalised golden ratio, the root of gⁿ⁺¹ = g + 1.
    """
    golden = 2.0
    for _ in range(40):
        golden = (1 + golden) ** (1 / (size + 1))
    index = np.arange(_ROUNDS * _SEEDS_A_JOINT * size).reshape(_ROUNDS, 1, -1)
    share = (0.5 + golden ** -np.arange(1.0, size + 1)[:, None] * index) % 1
    return np.stack([np.cos(2 * np.pi * share), np.sin(2 * np.pi * share), 2 * share - 1], axis=2)


@routine
def allowed(rules: Records, shape: Shape, state: Floats, lane: int) -> bool:
    """Whether the position in a lane keeps the rules on sides and directions."""
    for rule in rules:
        x = state[rule.pin, X, lane] - state[rule.start, X, lane]
        y = state[rule.pin, Y, lane] - state[rule.start, Y, lane]
        value = shape[rule.value]
        if rule.kind == TOWARD and not x * value.real + y * value.imag > 0:
            return False
        if rule.kind == layout.SIDE:
            line_x = state[rule.end, X, lane] - state[rule.start, X, lane]
            line_y = state[rule.end, Y, lane] - state[rule.start, Y, lane]
            if not (line_x * y - line_y * x) * value.real > 0:
                return False
    return True


@routine
def assemble(
    joints: Records, places: Records, ties: Records, rules: Records, shape: Shape, size: float,
    state: Floats, trials: Floats, system: Floats, seeds: Floats,
) -> tuple[int, float]:  # fmt: skip
    """Put the declared assembly into lane 0 of the joints, by Newton's method from many seeds at once.

    ``trials`` is a spare state with a lane for each seed. Gives the outcome, and a fault's grade in (0, 1].
    """
    count, found, least_error = _SEEDS_A_JOINT * len(joints), 0, np.inf
    for slot in range(len(state)):
        x, y = state[slot, X, 0], state[slot, Y, 0]
        for i in range(count):
            trials[slot, X, i], trials[slot, Y, i] = x, y
    for attempt in range(len(seeds)):
        # The first lanes keep the assemblies found so far, and the others start afresh.
        for k in range(len(joints)):
            own, seed = trials[joints[k].slot], seeds[attempt, k]
            for i in range(found, count):
                own[COS, i] = 2 * size * seed[2, i] if joints[k].sliding else seed[0, i]
                own[SIN, i] = seed[1, i]
        converge(joints, places, ties, shape, size, trials, system, _ITERATIONS, 0, count)
        for i in range(count):
            least_error = trials[GAUGE, ERROR, i] if trials[GAUGE, ERROR, i] < least_error else least_error
        found, balance = _gather(joints, size, trials, system, count)
        # Assemblies arise in pairs, with determinants of opposite sign: an unpaired one betrays a miss.
        if balance == 0:
            break
    if found == 0:
        return layout.APART, 1 - 0.5 / (1 + least_error)
    converge(joints, places, ties, shape, size, trials, system, 1, 0, found)

    best, best_score, tied = -1, -np.inf, False
    for i in range(found):
        if allowed(rules, shape, trials, i):
            score = 0.0
            for rule in rules:
                if rule.kind == TILT:
                    wanted, link = shape[rule.value], trials[rule.link]
                    score += link[COS, i] * wanted.real + link[SIN, i] * wanted.imag
            if score > best_score + TOLERANCE * 100:
                best, best_score, tied = i, score, False
            elif score > best_score - TOLERANCE * 100:
                tied = True
    if best < 0:
        return layout.NO_ASSEMBLY, 0.5
    for joint in joints:
        for row in range(2):
            state[joint.slot, row, 0] = trials[joint.slot, row, best]
    return (layout.AMBIGUOUS, 0.5) if tied else (layout.SOUND, 0.0)


@routine
def _gather(joints: Records, size: float, trials: Floats, system: Floats, count: int) -> tuple[int, int]:
    """Move the distinct solutions to the first lanes. Gives their number and their determinants' net sign."""
    found = balance = 0
    for i in range(count):
        new, earlier = trials[GAUGE, ERROR, i] < TOLERANCE, 0
        while new and earlier < found:
            distance = 0.0
            for joint in joints:
                distance += change(trials[joint.slot], joint.sliding, size, earlier, i)
            new, earlier = distance > _DISTINCT, earlier + 1
        if new:
            determinant = 1.0
            for k in range(len(joints)):
                own, determinant = trials[joints[k].slot], determinant * system[k, k, i]
                own[COS, found], own[SIN, found] = own[COS, i], own[SIN, i]
            found, balance = found + 1, balance + (1 if determinant > 0 else -1)
    return found, balance


@routine
def change(joint: Floats, sliding: int, size: float, first: int, second: int) -> float:
    """How far a joint moves between two lanes: as a share of the size, or as the chord of its rotation."""
    if sliding:
        return float(abs(joint[SLIDE, second] - joint[SLIDE, first]) / size)
    cos, sin = joint[COS, second] - joint[COS, first], joint[SIN, second] - joint[SIN, first]
    return float(np.sqrt(cos * cos + sin * sin))
