"""When a closed curve passes nearest to given points: with one free phase, or each point in its own time.

A curve is ``values[dimension, node]`` with its derivative ``slopes``, on nodes spread evenly over one turn
of travel (2π itself left out). A cubic Hermite spline joins the nodes. ``points[point, dimension]`` are the
targets, and their ``weights`` multiply the squared distances.
"""

from math import floor, inf, pi

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.compiling.jit import kernel, routine

_TRIAL_PHASES = 72
_TRAVEL_TOLERANCE = 1e-11


@routine
def _squared_distance(values: Floats, node: int, point: Floats) -> float:
    total = 0.0
    for axis in range(len(point)):
        total += (values[axis, node] - point[axis]) ** 2
    return total


@routine
def _squared_gap(values: Floats, slopes: Floats, node: int, point: Floats) -> float:
    """The squared distance to the node's own stretch of its tangent, which tells near passes apart."""
    half_step = pi / values.shape[1]
    square = first = second = 0.0
    for axis in range(len(point)):
        error, rate = values[axis, node] - point[axis], slopes[axis, node]
        square, first, second = square + error * error, first + error * rate, second + rate * rate
    along = min(max(-first / (second + 1e-300), -half_step), half_step)
    return square + along * (2 * first + along * second)


@routine
def _miss(values: Floats, slopes: Floats, travel: float, point: Floats) -> tuple[float, float, float]:
    """The squared distance from a point to the curve at a travel, and its first two derivatives."""
    nodes = values.shape[1]
    step = 2 * pi / nodes
    before = floor(travel / step)
    along = travel - before * step
    before %= nodes
    after = before + 1 if before + 1 < nodes else 0
    square = first = second = 0.0
    for axis in range(len(point)):
        slope = slopes[axis, before]
        chord = (values[axis, after] - values[axis, before]) / step
        cubic = (slope + slopes[axis, after] - 2 * chord) / step**2
        quadratic = (chord - slope) / step - cubic * step
        error = values[axis, before] - point[axis] + along * (slope + along * (quadratic + along * cubic))
        rate = slope + along * (2 * quadratic + 3 * along * cubic)
        square += error * error
        first += 2 * error * rate
        second += 2 * (rate * rate + error * (2 * quadratic + 6 * along * cubic))
    return square, first, second


@routine
def _settle(
    values: Floats,
    slopes: Floats,
    angles: Floats,
    points: Floats,
    weights: Floats,
    worst: bool,
    low: float,
    high: float,
) -> tuple[float, float]:
    """The shift of ``angles`` within [low, high] with the least cost, and that cost.

    Newton's method on the cost's derivative, kept in its bracket. The worst error has a corner at its
    minimum, so it is bisected.
    """
    shift = (low + high) / 2
    while True:
        cost = first = second = 0.0
        for index in range(len(angles)):
            square, slope, bend = _miss(values, slopes, angles[index] + shift, points[index])
            weight = weights[index]
            if not worst:
                cost, first, second = cost + weight * square, first + weight * slope, second + weight * bend
            elif weight * square > cost:
                cost, first = weight * square, slope
        if first > 0:
            high = shift
        else:
            low = shift
        newton = shift - first / second if second > 0 else inf
        if abs(newton - shift) < _TRAVEL_TOLERANCE or not high - low > _TRAVEL_TOLERANCE:
            return shift, cost
        shift = newton if low < newton < high else (low + high) / 2


@kernel
def best_shifts(
    values: Floats,
    slopes: Floats,
    ok: Bools,
    angles: Floats,
    points: Floats,
    weights: Floats,
    worst: bool,
    shifts: Floats,
) -> None:
    """For each design, the shift of all ``angles`` (≥ 0) with the least sum of squares, or ``worst`` square.

    Every dip among the trial phases is refined, since the deepest on the grid need not be the best.
    """
    nodes = values.shape[2]
    stride, width = nodes // _TRIAL_PHASES, 2 * pi / _TRIAL_PHASES
    costs = np.empty(_TRIAL_PHASES)
    for design in range(len(ok)):
        if not ok[design]:
            continue
        curve, rates = values[design], slopes[design]
        for trial in range(_TRIAL_PHASES):
            costs[trial] = 0.0
        for index in range(len(angles)):
            node, point = int(angles[index] * nodes / (2 * pi) + 0.5) % nodes, points[index]
            for trial in range(_TRIAL_PHASES):
                square = weights[index] * _squared_distance(curve, node, point)
                costs[trial] = max(costs[trial], square) if worst else costs[trial] + square
                node = node + stride if node + stride < nodes else node + stride - nodes
        least = inf
        for trial in range(_TRIAL_PHASES):
            if costs[trial - 1] > costs[trial] <= costs[(trial + 1) % _TRIAL_PHASES]:
                low, high = (trial - 1.2) * width, (trial + 1.2) * width
                shift, cost = _settle(curve, rates, angles, points, weights, worst, low, high)
                if cost < least:
                    least, shifts[design] = cost, shift


@routine
def _in_order(squares: Floats, start: int, totals: Floats, travels: Floats) -> float:
    """Visit the points in order, within one turn from the node ``start``, with the least sum of squares.

    By dynamic programming: ``totals[i, j]`` is the least sum for the points up to i, within j nodes.
    """
    count, nodes = squares.shape
    for index in range(count):
        least = inf
        for ahead in range(nodes):
            node = start + ahead if start + ahead < nodes else start + ahead - nodes
            least = min(least, squares[index, node] + (totals[index - 1, ahead] if index else 0.0))
            totals[index, ahead] = least
    ahead = nodes - 1
    for index in range(count - 1, -1, -1):
        while ahead and totals[index, ahead - 1] == totals[index, ahead]:
            ahead -= 1
        travels[index] = (start + ahead) * 2 * pi / nodes
    return float(totals[count - 1, nodes - 1])


@kernel
def ordered_travels(
    values: Floats, slopes: Floats, ok: Bools, points: Floats, weights: Floats, travels: Floats
) -> None:
    """For each design, travels that pass nearest to the points in their order, within one turn.

    The turn is tried from every place where the curve comes nearest to the first point.
    """
    count, nodes = len(points), values.shape[2]
    step = 2 * pi / nodes
    squares, totals = np.empty((count, nodes)), np.empty((count, nodes))
    trial, no_angle = np.empty(count), np.zeros(1)
    for design in range(len(ok)):
        if not ok[design]:
            continue
        curve, rates, best = values[design], slopes[design], travels[design]
        for index in range(count):
            for node in range(nodes):
                squares[index, node] = weights[index] * _squared_gap(curve, rates, node, points[index])
        least = inf
        for start in range(nodes):
            if squares[0, start - 1] > squares[0, start] <= squares[0, (start + 1) % nodes]:
                cost = _in_order(squares, start, totals, trial)
                if cost < least:
                    least = cost
                    for index in range(count):
                        best[index] = trial[index]
        for index in range(count):
            low, high = best[index] - step, best[index] + step
            if index:
                low, high = max(low, best[index - 1]), min(high, best[0] + 2 * pi)
            point, weight = points[index : index + 1], weights[index : index + 1]
            best[index] = _settle(curve, rates, no_angle, point, weight, False, min(low, high), high)[0]
