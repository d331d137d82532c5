"""Which of a group's assemblies the linkage declares."""

from functools import cache

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.jit import routine
from optisynth.mechanics.layout import (
    AMBIGUOUS,
    APART,
    COS,
    ERROR,
    GAUGE,
    NO_ASSEMBLY,
    SIDE,
    SIN,
    SLIDE,
    SOUND,
    TILT,
    TOWARD,
    Shape,
    Table,
    X,
    Y,
)
from optisynth.mechanics.loops import TOLERANCE, converge

_SEEDS_A_JOINT = 32
_ITERATIONS = 14
_DISTINCT = 1e-6


@cache
def seed_values(size: int) -> Floats:
    """Starting values [joint, (cos, sin, share of the size), seed] that cover the joints' ranges evenly.

    They follow the Kronecker sequence on the generalised golden ratio, the root of gⁿ⁺¹ = g + 1.
    """
    golden = 2.0
    for _ in range(40):
        golden = (1 + golden) ** (1 / (size + 1))
    share = (0.5 + np.outer(golden ** -np.arange(1.0, size + 1), np.arange(_SEEDS_A_JOINT * size))) % 1
    return np.stack([np.cos(2 * np.pi * share), np.sin(2 * np.pi * share), 2 * share - 1], axis=1)


@routine
def allowed(rules: Table, shape: Shape, state: Floats, lane: int) -> bool:
    """Whether the position in a lane keeps the rules on sides and directions."""
    for rule in rules:
        x = state[rule.pin, X, lane] - state[rule.start, X, lane]
        y = state[rule.pin, Y, lane] - state[rule.start, Y, lane]
        value = shape[rule.value]
        if rule.kind == TOWARD and not x * value.real + y * value.imag > 0:
            return False
        if rule.kind == SIDE:
            line_x = state[rule.end, X, lane] - state[rule.start, X, lane]
            line_y = state[rule.end, Y, lane] - state[rule.start, Y, lane]
            if not (line_x * y - line_y * x) * value.real > 0:
                return False
    return True


@routine
def assemble(
    joints: Table, places: Table, ties: Table, rules: Table, shape: Shape, size: float,
    state: Floats, trials: Floats, system: Floats, seeds: Floats,
) -> tuple[int, float]:  # fmt: skip
    """Put the declared assembly into lane 0 of the joints, by Newton's method from many seeds at once.

    ``trials`` is a spare state with a lane for each seed. Gives the outcome, and a fault's grade in (0, 1].
    """
    count = _SEEDS_A_JOINT * len(joints)
    for slot in range(len(state)):
        x, y = state[slot, X, 0], state[slot, Y, 0]
        for i in range(count):
            trials[slot, X, i], trials[slot, Y, i] = x, y
    for k in range(len(joints)):
        own, sliding = trials[joints[k].slot], joints[k].sliding
        for i in range(count):
            own[COS, i], own[SIN, i] = (
                2 * size * seeds[k, 2, i] if sliding else seeds[k, 0, i],
                seeds[k, 1, i],
            )
    converge(joints, places, ties, shape, size, trials, system, _ITERATIONS, 0, count)

    best, best_score, tied, least_error = -1, -np.inf, False, np.inf
    for i in range(count):
        error = trials[GAUGE, ERROR, i]
        least_error = error if error < least_error else least_error
        if error < TOLERANCE and allowed(rules, shape, trials, i):
            score = 0.0
            for rule in rules:
                if rule.kind == TILT:
                    wanted, link = shape[rule.value], trials[rule.link]
                    score += link[COS, i] * wanted.real + link[SIN, i] * wanted.imag
            if score > best_score + TOLERANCE * 100:
                best, best_score, tied = i, score, False
            elif score > best_score - TOLERANCE * 100:
                for joint in joints:
                    tied |= abs(change(trials[joint.slot], joint.sliding, size, best, i)) > _DISTINCT
    if best < 0:
        return (NO_ASSEMBLY, 0.5) if least_error < TOLERANCE else (APART, 1 - 0.5 / (1 + least_error))
    for joint in joints:
        for row in range(2):
            state[joint.slot, row, 0] = trials[joint.slot, row, best]
    return (AMBIGUOUS, 0.5) if tied else (SOUND, 0.0)


@routine
def change(joint: Floats, sliding: int, size: float, first: int, second: int) -> float:
    """How far a joint moves between two lanes: as a share of the size, or as the chord of its rotation."""
    if sliding:
        return float(abs(joint[SLIDE, second] - joint[SLIDE, first]) / size)
    cos, sin = joint[COS, second] - joint[COS, first], joint[SIN, second] - joint[SIN, first]
    return float(np.sqrt(cos * cos + sin * sin))
