"""Levenberg–Marquardt from many starts at once: the global stage of a fit.

A call to the engine costs about as much as a few dozen designs, so all starts step together.
"""

from collections.abc import Callable

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.synthesis.misfit import Misfit

Residuals = Callable[[Floats], tuple[Floats, Bools]]
"""Points of the unit cube, one a row, to their residuals and whether each is a mechanism that works."""

_DIFFERENCE = 1e-7
_TRIAL_DAMPING = np.array([0.03, 1.0, 30.0])
_AT_REST = 1e4  # a damping
_ACTIVE_SET_ROUNDS = 6
_BOUND_STIFFNESS = 1e3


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


def descend(misfit: Misfit, points: Floats, steps: int) -> tuple[Floats, Floats]:
    """Move every point downhill, keeping its choices. Gives the points and their costs."""
    points, cost = points.copy(), misfit.cost(points)
    damping = np.full(len(points), 1e-2)
    for _ in range(steps):
        rows = np.flatnonzero(damping < _AT_REST)
        if not len(rows) or not misfit.free.any():
            break
        dampings = damping[rows, None] * _TRIAL_DAMPING
        trials = _trial_points(misfit, points[rows], dampings)
        costs = misfit.cost(trials.reshape(-1, points.shape[1])).reshape(len(rows), -1)
        best = np.arange(len(rows)), costs.argmin(axis=1)
        gains = costs[best] < cost[rows] * (1 - 1e-6)
        points[rows[gains]], cost[rows[gains]] = trials[best][gains], costs[best][gains]
        damping[rows] = np.where(gains, np.maximum(dampings[best] / 2, 1e-14), dampings[:, -1] * 30)
    return points, cost


def _trial_points(misfit: Misfit, points: Floats, dampings: Floats) -> Floats:
    """One damped Gauss–Newton step for each point and damping: [point, damping, variable]."""
    free, count = misfit.free, misfit.candidate.constraints
    residuals, slopes = linearise(misfit.residuals, points, free)
    errors, rates = residuals[:, count:, None], slopes[..., count:]
    normal = rates @ rates.mT
    diagonal = np.einsum("pvv->pv", normal)
    typical = diagonal.mean(axis=1, keepdims=True) + 1e-30
    scales = (diagonal + 1e-4 * typical)[:, None, None] * np.eye(free.sum())  # Marquardt's
    damped = normal[:, None] + dampings[..., None, None] * scales

    # A bound is one more requirement, and a stiff one.
    stiffness = _BOUND_STIFFNESS * np.sqrt(typical * (1 + dampings[:, -1:])) * ~misfit.cyclic[free]
    here, outward = points[:, free], stiffness[:, None] * np.eye(free.sum())
    limits = np.column_stack([residuals[:, :count], -stiffness * here, stiffness * (here - 1)])
    limit_rates = np.concatenate([slopes[..., :count], -outward, outward], axis=2)

    trials = np.repeat(points[:, None], dampings.shape[1], axis=1)
    trials[..., free] += _step(
        damped, (rates @ errors)[:, None], limits[:, None, :, None], limit_rates[:, None]
    )
    return np.where(misfit.cyclic, trials % 1.0, np.clip(trials, 0.0, 1.0))


def _step(normal: Floats, gradient: Floats, limits: Floats, rates: Floats) -> Floats:
    """The d with the least dᵀ·normal·d + 2·gradientᵀ·d + |max(limits + ratesᵀ·d, 0)|².

    So a step foresees a limit that it would cross, and slides along it.
    """
    active = limits > 0
    for _ in range(_ACTIVE_SET_ROUNDS):
        felt = rates * active.mT
        step = -np.linalg.solve(normal + felt @ rates.mT, gradient + felt @ limits)
        active = limits + rates.mT @ step > 0
    return np.asarray(step[..., 0])
