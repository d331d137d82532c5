"""A primal-dual interior-point method for a motion under limits on its whole cycle.

The goal and each *rule* are weighted sums of four totals and a constant: the time outside the openings, that
in each opening with its pause, and the heat. A rule is at most 0, or exactly 0. Newton's equations are then
cyclic tridiagonal, with a border row for each rule. Where time is worth less than nothing, the problem is not
convex: the exact matrix serves while it curves upward along the rules, and otherwise its convex part.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import routine
from optisynth.mechanics.layout import Record
from optisynth.mechanics.servo.banded import factor_ring, solve_ring, solve_small
from optisynth.mechanics.servo.tables import CAP, PROBLEM_ROWS
from optisynth.mechanics.servo.terms import (
    CHANGE,
    FREE,
    GAUGE_ROWS,
    MOST_GAUGES,
    PRICE,
    SLACK,
    TERM_ROWS,
    VALUE,
    add_barriers,
    differentiate,
    fill_gradient,
    fill_hessian,
    measure,
    move_gauges,
    read_gauges,
    step_gauges,
)  # fmt: skip

CONSTANT = 4  # in a row of `MotionSpace.sums`, after the weights of the totals
FAILED, IDLING, LOCAL, GLOBAL = range(4)

_MOST_RULES = 3
_MOST_STEPS = 120
_FIRST_GAP, _LAST_GAP = 0.3, 2e-6  # as shares of the goal
_MISS = 2e-7
_FAR_FALL, _LEAST_SIZE = 20, 1e-6
_TO_THE_WALL = 0.995
_MOST_LOST = 0.8  # of a node's energy in one step, since time is far from linear in it
# The rows of `MotionSpace.small`. The first are by total, the next by rule, and the last by opening.
_TOTALS, _WEIGHTS, _NEW_WEIGHTS = range(3)
_VALUE, _SLACK, _SLACK_STEP, _PRICE, _NEW_PRICE = range(3, 8)
_PAUSE_PRICE, _PAUSE_STEP = 8, 9


class MotionSpace(NamedTuple):
    """Work arrays for one design at a time. ``sums`` holds the goal, and then the rules."""

    problem: Floats
    energies: Floats
    pauses: Floats
    totals: Floats
    sums: Floats
    terms: Floats
    gauges: Floats
    ring: Floats
    gradients: Floats
    responses: Floats
    border: Floats
    small: Floats


def new_workspace(nodes: int) -> MotionSpace:
    sums = 1 + _MOST_RULES
    return MotionSpace(
        problem=np.zeros((PROBLEM_ROWS, nodes)),
        energies=np.zeros((2, nodes)),
        pauses=np.zeros((2, 3)),
        totals=np.zeros(4),
        sums=np.zeros((sums, 5)),
        terms=np.zeros((TERM_ROWS, nodes)),
        gauges=np.zeros((MOST_GAUGES, GAUGE_ROWS, nodes)),
        ring=np.zeros((3, nodes)),
        gradients=np.zeros((sums, nodes)),
        responses=np.zeros((sums, nodes)),
        border=np.zeros((_MOST_RULES, _MOST_RULES)),
        small=np.zeros((10, 4)),
    )


@routine
def descend(
    space: MotionSpace, cells: int, limits: Record, rules: int, exact: int, energy: Floats, pauses: Floats
) -> int:
    """Improve a motion, which must lie within its caps but may break any other limit, to the best one.

    The first ``exact`` rules are equations. A pause that starts at 0 stays there. The result is GLOBAL if no
    wait anywhere would help, so that the problem is as good as convex. It is LOCAL if one would help only
    in an opening, and IDLING if one would help anywhere.
    """
    problem, terms, small = space.problem, space.terms, space.small
    for i in range(cells + 1):
        terms[FREE, i] = problem[CAP, i] > 0
    gap, pairs, primal, dual, gauges = _FIRST_GAP, 1, 0.5, 0.5, space.gauges
    for step in range(_MOST_STEPS):
        measure(problem, cells, energy, terms, small[_TOTALS])
        differentiate(problem, cells, terms)
        gauges = space.gauges[: read_gauges(problem, cells, limits, energy, terms, space.gauges, step == 0)]
        rule_miss = _read_rules(space, rules, exact, pauses)
        if step == 0:
            pairs = 2 * len(gauges) * cells
            _start(space, gauges, cells, rules, exact, pauses, gap / pairs)
        size = _size_of_goal(space, pauses)
        enough, allowed = size * _LAST_GAP, _MISS if exact else size * _MISS
        # Aim the nearer to the limits, the freer the last step was, but not before the rules are nearly kept.
        barrier = (
            max(max(0.04, (1 - min(primal, dual)) ** 2) * gap, 0.02 * min(rule_miss, gap), 0.3 * enough)
            / pairs
        )
        add_barriers(gauges, cells, barrier, terms)
        decrement = _newton(space, cells, rules, exact, pauses, barrier)
        of_slack, of_price, miss = step_gauges(gauges, cells, barrier, terms)
        if not decrement < inf:
            return FAILED
        if gap < enough and decrement < enough and miss < _MISS and rule_miss < allowed:
            weights = small[_WEIGHTS]
            if weights[0] <= 0:
                return IDLING
            return GLOBAL if min(weights[1], weights[2]) > 1e-3 * weights[0] else LOCAL
        for i in range(cells):
            if -terms[CHANGE, i] * _TO_THE_WALL > of_slack * _MOST_LOST * energy[i]:
                of_slack = -terms[CHANGE, i] * _TO_THE_WALL / (_MOST_LOST * energy[i])
        primal, dual, gap = _move_rules(space, rules, exact, pauses, barrier, of_slack, of_price)
        gap += move_gauges(gauges, cells, primal, dual, terms)
        for i in range(cells + 1):
            energy[i] += primal * terms[CHANGE, i]
    return FAILED


@routine
def _size_of_goal(space: MotionSpace, pauses: Floats) -> float:
    """1, or less where the goal has fallen so far below its start that the tolerances must follow it."""
    return min(max(_FAR_FALL * _sum_of(space, 0, pauses), _LEAST_SIZE), 1.0)


@routine
def _sum_of(space: MotionSpace, row: int, pauses: Floats) -> float:
    own = space.sums[row]
    value = own[CONSTANT] + own[1] * pauses[1] + own[2] * pauses[2]
    for total in range(4):
        value += own[total] * space.small[_TOTALS, total]
    return float(value)


@routine
def _read_rules(space: MotionSpace, rules: int, exact: int, pauses: Floats) -> float:
    """Each rule's value. Gives the worst miss."""
    small, miss = space.small, 0.0
    for rule in range(rules):
        value = _sum_of(space, 1 + rule, pauses)
        small[_VALUE, rule], miss = value, max(miss, abs(value) if rule < exact else value)
    return miss


@routine
def _start(
    space: MotionSpace, gauges: Floats, cells: int, rules: int, exact: int, pauses: Floats, barrier: float
) -> None:
    small = space.small
    for index, own in enumerate(gauges):
        least = 0.1 if index else 1e-300  # the caps are never broken
        for side in range(2):
            for i in range(cells):
                own[SLACK + side, i] = max(1 - (1 - 2 * side) * own[VALUE, i], least)
                own[PRICE + side, i] = barrier / own[SLACK + side, i]
    for rule in range(rules):
        small[_SLACK, rule] = 0.0 if rule < exact else max(-small[_VALUE, rule], 0.05)
        small[_PRICE, rule] = 0.5 if rule < exact else 0.2
    for opening in range(1, 3):
        small[_PAUSE_PRICE, opening] = 0.02 / pauses[opening] if pauses[opening] > 0 else 1.0


@routine
def _weigh(space: MotionSpace, rules: int, prices: Floats, weights: Floats) -> None:
    """The weights of the totals in the Lagrangian."""
    for total in range(4):
        weights[total] = space.sums[0, total]
        for rule in range(rules):
            weights[total] += prices[rule] * space.sums[1 + rule, total]


@routine
def _newton(space: MotionSpace, cells: int, rules: int, exact: int, pauses: Floats, barrier: float) -> float:
    """Find the CHANGE of the energies and the rules' new prices. Gives the size of the step, as a gain."""
    problem, terms, small, sums = space.problem, space.terms, space.small, space.sums
    gradients, responses, prices = space.gradients, space.responses, small[_NEW_PRICE]
    _weigh(space, rules, small[_PRICE], small[_WEIGHTS])
    for row in range(1 + rules):
        fill_gradient(problem, cells, sums[row], 1.0 * (row == 0), terms, gradients[row])
    for least in (-inf, 0.0):
        fill_hessian(problem, cells, small[_WEIGHTS], least, terms, space.ring)
        negative = factor_ring(space.ring, cells)
        if negative > rules and least < 0:
            continue
        for row in range(1 + rules):
            solve_ring(space.ring, cells, gradients[row], responses[row])
        for rule in range(rules):
            prices[rule] = small[_VALUE, rule] - _dot(gradients[1 + rule], responses[0], cells)
            for other in range(rules):
                space.border[rule, other] = _dot(gradients[1 + rule], responses[1 + other], cells)
            if rule >= exact:
                prices[rule] += small[_SLACK, rule] + barrier / small[_PRICE, rule]
                space.border[rule, rule] += small[_SLACK, rule] / small[_PRICE, rule]
            for opening in range(1, 3):
                if pauses[opening] > 0:
                    share = sums[1 + rule, opening] / small[_PAUSE_PRICE, opening]
                    prices[rule] += share * (barrier - pauses[opening] * sums[0, opening])
                    for other in range(rules):
                        space.border[rule, other] += share * pauses[opening] * sums[1 + other, opening]
        if solve_small(space.border, rules, prices) == negative:
            break
    change, whole = terms[CHANGE], gradients[0]
    for i in range(cells):
        change[i] = -responses[0, i]
    for rule in range(rules):
        price = prices[rule]
        for i in range(cells):
            change[i] -= price * responses[1 + rule, i]
            whole[i] += price * gradients[1 + rule, i]
    change[cells] = change[0]
    return abs(_dot(change, whole, cells))


@routine
def _dot(first: Floats, second: Floats, cells: int) -> float:
    total = 0.0
    for i in range(cells):
        total += first[i] * second[i]
    return total


@routine
def _move_rules(
    space: MotionSpace, rules: int, exact: int, pauses: Floats, barrier: float, of_slack: float,
    of_price: float,
) -> tuple[float, float, float]:  # fmt: skip
    """Step as far as keeps slacks and prices positive. Gives both shares of the step and the rules' gap."""
    small = space.small
    _weigh(space, rules, small[_NEW_PRICE], small[_NEW_WEIGHTS])
    for rule in range(exact, rules):
        slack, price, new = small[_SLACK, rule], small[_PRICE, rule], small[_NEW_PRICE, rule]
        small[_SLACK_STEP, rule] = (barrier - slack * new) / price
        of_slack, of_price = max(of_slack, -small[_SLACK_STEP, rule] / slack), max(of_price, 1 - new / price)
    for opening in range(1, 3):
        if pauses[opening] > 0:
            pause, price, new = pauses[opening], small[_PAUSE_PRICE, opening], small[_NEW_WEIGHTS, opening]
            small[_PAUSE_STEP, opening] = (barrier - pause * new) / price
            of_slack = max(of_slack, -small[_PAUSE_STEP, opening] / pause)
            of_price = max(of_price, 1 - new / price)
    primal, dual = _TO_THE_WALL / max(of_slack, _TO_THE_WALL), _TO_THE_WALL / max(of_price, _TO_THE_WALL)
    gap = 0.0
    for rule in range(rules):
        share = primal if rule < exact else dual
        small[_PRICE, rule] += share * (small[_NEW_PRICE, rule] - small[_PRICE, rule])
        if rule >= exact:
            small[_SLACK, rule] += primal * small[_SLACK_STEP, rule]
            gap += small[_SLACK, rule] * small[_PRICE, rule]
    for opening in range(1, 3):
        if pauses[opening] > 0:
            pauses[opening] += primal * small[_PAUSE_STEP, opening]
            small[_PAUSE_PRICE, opening] += dual * (
                small[_NEW_WEIGHTS, opening] - small[_PAUSE_PRICE, opening]
            )
            gap += pauses[opening] * small[_PAUSE_PRICE, opening]
    return primal, dual, gap
