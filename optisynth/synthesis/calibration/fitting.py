"""Weighted least squares of a study's metrics against measurements."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from optisynth.arrays import Floats
from optisynth.study.definition import Candidate
from optisynth.study.one_design.sensitivity import differences, metrics_at
from optisynth.synthesis.calibration.measurements import MeasuredMetric
from optisynth.synthesis.calibration.unknowns import Unknown

STEP = 1e-3
"""Of a coordinate, for the Jacobian."""

_PULL = 1e-4  # toward the start: it holds what the data leave free, and is nothing beside any measurement
_INSIDE = 0.01  # the solver creeps if it starts on a bound


class Minimum(NamedTuple):
    """Coordinates of the unknowns, and the sum of the squared residuals there."""

    point: Floats
    chi_squared: float


class Residuals:
    """(model − measured) / uncertainty, as a function of the unknowns' coordinates."""

    def __init__(
        self, candidate: Candidate, unknowns: Sequence[Unknown], measurements: Sequence[MeasuredMetric]
    ) -> None:
        self.candidate, self.unknowns = candidate, unknowns
        self.names = [it.metric for it in measurements]
        self.measured = np.array([it.value for it in measurements])
        self.uncertainties = np.array([it.uncertainty for it in measurements])
        self.lower = np.array([it.coordinate(it.lower) for it in unknowns])
        self.upper = np.array([it.coordinate(it.upper) for it in unknowns])

    def __call__(self, points: Floats) -> Floats:
        """[point, measurement] of points [point, unknown]; NaN where the press does not work."""
        moved = {it.path: it.value(column) for it, column in zip(self.unknowns, points.T, strict=True)}
        return self.of(metrics_at(self.candidate, {}, moved, self.names))

    def of(self, figures: Floats) -> Floats:
        misses = differences(self.candidate, self.names, figures, self.measured)
        return np.asarray(misses / self.uncertainties)

    def jacobian(self, point: Floats) -> tuple[Floats, Floats]:
        """[measurement, unknown] by central differences, and for each unknown how many sides do not work.

        Beside a bound or a press that does not work, the difference is taken on the other side.
        """
        steps = STEP * np.eye(len(point))
        sides = np.clip([point - steps, point + steps], self.lower, self.upper)
        found = self(np.vstack([point, *sides]))
        around = found[1:].reshape(2, len(point), -1)
        fails = np.asarray(np.isnan(around).any(axis=2))
        below, above = np.where(fails[..., None], found[0], around)
        low, high = np.where(fails, point, sides.diagonal(axis1=1, axis2=2))
        return (above - below).T / np.where(high > low, high - low, np.inf), fails.sum(axis=0)

    def minimum(self, start: Floats, held: int | None = None) -> Minimum:
        """The nearest minimum, with one unknown ``held`` still. It is infinite if the start does not work."""
        free = np.array([place for place in range(len(start)) if place != held], dtype=np.int64)
        margin = _INSIDE * np.minimum(self.upper - self.lower, 1.0)
        point = start.clip(self.lower, self.upper)

        def at(own: Floats) -> Floats:
            point[free] = own
            return point

        def residuals(own: Floats) -> Floats:
            return np.append(self(at(own)[None])[0], _PULL * np.arcsinh(own - 1))

        def jacobian(own: Floats) -> Floats:
            return np.vstack([self.jacobian(at(own))[0][:, free], np.diag(_PULL / np.hypot(1, own - 1))])

        for first in (point.clip(self.lower + margin, self.upper - margin)[free], point[free]):
            if np.isfinite(found := residuals(first)).all():
                break
        else:
            return Minimum(point, np.inf)
        if len(free):
            bounds = self.lower[free], self.upper[free]
            fit = least_squares(residuals, first, jacobian, bounds, xtol=1e-9, gtol=1e-10, max_nfev=100)
            point[free], found = fit.x, fit.fun
        return Minimum(point, float((found[: len(self.names)] ** 2).sum()))

    def minima(self) -> list[Minimum]:
        """From the study's own values and from a long way to each side of each, the best first.

        Of those that fit alike, the nearest to the study's values is the best.
        """
        own, steps = np.ones(len(self.unknowns)), np.eye(len(self.unknowns))
        found = [self.minimum(start) for start in (own, *(own + steps), *(own - steps))]
        alike = min(it.chi_squared for it in found) + 1e-3
        return sorted(found, key=lambda it: (max(it.chi_squared, alike), np.linalg.norm(it.point - own)))
