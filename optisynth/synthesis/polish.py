"""The local stage of a fit: from a good design to the best nearby, within its requirements and steps."""

from functools import partial

import numpy as np
from scipy.optimize import least_squares, minimize

from optisynth.arrays import Bools, Floats
from optisynth.kinds import Kind
from optisynth.study.file.reading import reread
from optisynth.study.one_design.analysis import analyze
from optisynth.synthesis.descent import Residuals, linearise
from optisynth.synthesis.misfit import Misfit
from optisynth.synthesis.solution import written

MARGIN = 1e-6
"""How far inside its scaled requirements a fit aims."""
_MULTIPLIER_ROUNDS = 10
_STIFFENING = 3.0
_PHASE = "target.phase"
_PHASE_FREEDOM = 0.5  # rad each way


def polish(misfit: Misfit, point: Floats, worst: bool) -> Floats:
    """The local optimum near a point.

    Stepped variables are rounded one at a time, the coarsest first, and the others make up for each.
    """

    def improve(point: Floats, free: Bools) -> Floats:
        if not free.any() or misfit.misses(point[None]).violation[0]:
            return point
        point = _least_squares(misfit, point, free)
        return _least_worst(misfit, point, free) if worst else point

    free, levels = misfit.free.copy(), misfit.space.levels
    point = improve(point, free)
    for column in sorted((column for column in levels if free[column]), key=levels.__getitem__):
        free[column] = False
        last, candidates = levels[column] - 1, []
        for level in {np.floor(point[column] * last), np.ceil(point[column] * last)}:
            candidates.append(improve(np.where(np.arange(len(point)) == column, level / last, point), free))
        point = min(candidates, key=partial(_rank, misfit, worst))
    return point


def _rank(misfit: Misfit, worst: bool, point: Floats) -> tuple[float, float, float]:
    errors, constraints, violation = misfit.misses(point[None])
    distances = np.linalg.norm(errors[0], axis=1)
    error = (misfit.weights * distances).max() if worst else misfit.weights @ distances**2
    return float(violation[0]), float(np.maximum(constraints, 0.0).sum()), float(error)


def _least_squares(misfit: Misfit, point: Floats, free: Bools) -> Floats:
    """scipy's trust region method, inside an augmented Lagrangian for the requirements."""
    count = misfit.candidate.constraints
    shifts, stiffness = np.zeros(count), 1.0

    def penalised(points: Floats) -> tuple[Floats, Bools]:
        residuals, works = misfit.residuals(points)
        residuals[:, :count] = stiffness * np.maximum(residuals[:, :count] + misfit.penalty * shifts, 0.0)
        return residuals, works

    for _ in range(_MULTIPLIER_ROUNDS):
        point = _trust_region(penalised, point, free, 30 if count else 100)
        change = np.maximum(misfit.misses(point[None]).constraints[0] + MARGIN, -shifts)
        if (abs(change) < MARGIN).all():
            break
        shifts, stiffness = (shifts + change) / _STIFFENING**2, stiffness * _STIFFENING
    return point


def _trust_region(function: Residuals, point: Floats, free: Bools, steps: int) -> Floats:
    def residuals(x: Floats) -> Floats:
        values, works = function(_with(point, free, x))
        return np.where(works[0], values[0], np.inf)  # which makes scipy shorten its step

    def jacobian(x: Floats) -> Floats:
        return np.asarray(linearise(function, _with(point, free, x), free)[1][0].T)

    start = np.clip(point[free], 1e-9, 1 - 1e-9)
    if not np.isfinite(residuals(start)).all():
        return point
    found = least_squares(
        residuals, start, jacobian, (0, 1), x_scale="jac", ftol=1e-7, xtol=1e-12, gtol=1e-15, max_nfev=steps
    )
    return np.asarray(_with(point, free, found.x)[0])


def _least_worst(misfit: Misfit, point: Floats, free: Bools) -> Floats:
    """The least worst error. A free phase becomes a variable, since its best value is no longer smooth."""
    model = misfit.candidate.model
    if model.has(_PHASE) or not model.has("target.angles"):
        return _minimax(misfit, point, free)
    values = {path: column[0] for path, column in misfit.space.values(misfit.encode(point[None])).items()}
    analysis = analyze(misfit.candidate, values, names=["target_phase"])
    if not analysis.ok:
        return point
    low, high = (
        written(analysis.metrics["target_phase"] + side * _PHASE_FREEDOM, Kind.ANGLE) for side in (-1, 1)
    )
    phased = Misfit(reread(misfit.candidate, {_PHASE: {"min": low, "max": high}}).candidate(), misfit.penalty)
    column = phased.space.paths.index(_PHASE)
    return np.delete(_minimax(phased, np.insert(point, column, 0.5), np.insert(free, column, True)), column)


def _minimax(misfit: Misfit, point: Floats, free: Bools) -> Floats:
    """Minimise a ceiling over all the weighted errors, by SLSQP. The best design that it tries is kept."""
    weights = misfit.weights / misfit.weights.max()
    best, best_rank = point, _rank(misfit, True, point)
    scale = best_rank[2] / misfit.weights.max() or 1.0
    count = misfit.candidate.constraints

    def excesses(points: Floats) -> tuple[Floats, Bools]:
        errors, constraints, violation = misfit.misses(points)
        # A height's error has a sign, and each side is smooth; a distance from a path's point has none.
        sides = (
            [errors[..., 0], -errors[..., 0]] if errors.shape[2] == 1 else [np.linalg.norm(errors, axis=2)]
        )
        columns = np.column_stack([constraints + MARGIN, *(side * weights / scale for side in sides)])
        return np.where(violation[:, None] > 0, 1e3, columns), violation == 0

    def slack_slopes(z: Floats) -> Floats:
        slopes = linearise(excesses, _with(point, free, z[:-1]), free)[1][0]
        return np.column_stack([-slopes.T, np.arange(slopes.shape[1]) >= count])

    def slack(z: Floats) -> Floats:
        nonlocal best, best_rank
        trial = _with(point, free, z[:-1])
        values = excesses(trial)[0][0]
        ceiling = float(values[count:].max()) * scale * misfit.weights.max()
        rank = 0.0, float(np.maximum(values[:count] - MARGIN, 0.0).sum()), ceiling
        if rank < best_rank and values.min() < 1e3:
            best, best_rank = trial[0], rank
        return np.asarray((np.arange(len(values)) >= count) * z[-1] - values)

    downhill = np.append(np.zeros(free.sum()), 1.0)
    minimize(  # type: ignore[call-overload]
        lambda z: z[-1],
        np.append(point[free], 1.0),
        jac=lambda _: downhill,
        method="SLSQP",
        bounds=[(0.0, 1e3 if is_ceiling else 1.0) for is_ceiling in downhill],
        constraints={"type": "ineq", "fun": slack, "jac": slack_slopes},
        options={"maxiter": 150, "ftol": 1e-10},
    )
    return best


def _with(point: Floats, free: Bools, values: Floats) -> Floats:
    """A batch of one: the point with its free variables replaced."""
    points = point[None].copy()
    points[0, free] = np.clip(values, 0.0, 1.0)
    return points
