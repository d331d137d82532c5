"""Levenberg–Marquardt from many starts at once: the global stage of a fit.

A call to the engine costs about as much as a few dozen designs, so all starts step together.
"""

from collections.abc import Callable

import numpy as np

from optisynth.arrays import Bools, Floats

Residuals = Callable[[Floats], tuple[Floats, Bools]]
"""Points of the unit cube, one a row, to their residuals and whether each is a mechanism that works."""

_DIFFERENCE = 1e-7
_TRIAL_DAMPING = np.array([0.03, 1.0, 30.0])
_BROKEN = 1e12  # added to a cost, so that any mechanism that works is better than any that does not


def cost_of(residuals: Floats, works: Bools) -> Floats:
    squares: Floats = (residuals**2).sum(axis=-1)
    return np.where(works, squares, _BROKEN * (1 + squares))


def linearise(function: Residuals, points: Floats, free: Bools) -> tuple[Floats, Floats]:
    """Residuals [point, residual] and their derivatives [point, free variable, residual], by differences.

    Each difference is taken toward the middle of the cube, so that it stays within the bounds.
    """
    count, size = points.shape
    steps = np.where(points[:, free] > 0.5, -_DIFFERENCE, _DIFFERENCE)[:, :, None]
    moved = np.concatenate([points[:, None], points[:, None] + steps * np.eye(size)[free]], axis=1)
    residuals, works = function(moved.reshape(-1, size))
    residuals, works = residuals.reshape(count, moved.shape[1], -1), works.reshape(count, -1, 1)
    slopes = (residuals[:, 1:] - residuals[:, :1]) / steps
    return residuals[:, 0], np.where(works[:, 1:] == works[:, :1], slopes, 0.0)


def descend(
    function: Residuals, points: Floats, free: Bools, cyclic: Bools, steps: int
) -> tuple[Floats, Floats]:
    """Move the ``free`` variables of every point downhill. Gives the points and their costs, best first.

    A ``cyclic`` variable, an angle that spans a turn, leaves the cube at one face to enter at the other.
    """
    points, cost = points.copy(), cost_of(*function(points))
    damping = np.full(len(points), 1e-2)
    for _ in range(steps):
        rows = np.flatnonzero(damping < 1e4)  # the others have come to rest
        if not len(rows) or not free.any():
            break
        dampings = damping[rows, None] * _TRIAL_DAMPING
        trials = _trial_points(function, points[rows], free, cyclic, dampings)
        costs = cost_of(*function(trials.reshape(-1, len(free)))).reshape(len(rows), -1)
        best = np.arange(len(rows)), costs.argmin(axis=1)
        gains = costs[best] < cost[rows] * (1 - 1e-7)
        points[rows[gains]], cost[rows[gains]] = trials[best][gains], costs[best][gains]
        damping[rows] = np.where(gains, np.maximum(dampings[best] / 2, 1e-14), dampings[:, -1] * 30)
    order = np.argsort(cost, kind="stable")
    return points[order], cost[order]


def _trial_points(
    function: Residuals, points: Floats, free: Bools, cyclic: Bools, dampings: Floats
) -> Floats:
    """One damped Gauss–Newton step for each point and damping: [point, damping, variable]."""
    residuals, slopes = linearise(function, points, free)
    gradient = (slopes @ residuals[:, :, None])[:, :, 0]
    held = np.where(gradient > 0, points[:, free] <= 0, points[:, free] >= 1) & ~cyclic[free]
    slopes, gradient = slopes * ~held[:, :, None], gradient * ~held
    normal = slopes @ slopes.transpose(0, 2, 1)
    diagonal = np.einsum("pvv->pv", normal)
    scale = diagonal + 1e-4 * diagonal.mean(axis=1, keepdims=True) + 1e-30
    damped = normal[:, None] + (dampings[:, :, None] * scale[:, None])[..., None] * np.eye(normal.shape[1])
    trials = np.repeat(points[:, None], dampings.shape[1], axis=1)
    trials[:, :, free] -= np.linalg.solve(damped, gradient[:, None, :, None])[..., 0]
    return np.where(cyclic, trials % 1.0, np.clip(trials, 0.0, 1.0))
