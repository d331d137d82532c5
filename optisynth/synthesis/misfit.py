"""A study with a ``[target]`` as a least-squares problem on the unit cube."""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.kinds import Kind
from optisynth.objectives.compute import UNDEFINED
from optisynth.press.designs import Designs
from optisynth.press.target import deviations
from optisynth.study.definition import Candidate
from optisynth.study.evaluation import constraints_of, evaluate, lookup_in, metrics_to_compute
from optisynth.study.for_drivers.charts import chart_of

_BROKEN = 1e12
_DISTINCT = 0.1


class Misses(NamedTuple):
    """For each design: errors [point, dimension] as shares of the target's size, and scaled constraints.

    Both are zero for a design that does not work, whose ``violation`` is positive instead.
    """

    errors: Floats
    constraints: Floats
    violation: Floats


class Misfit:
    """Points of the unit cube, one a row, stand for designs. Steps are ignored.

    Missing a requirement by 1 % counts like an error of ``penalty`` % of the target's size.
    """

    def __init__(self, candidate: Candidate, penalty: float) -> None:
        self.candidate, self.space, self.penalty = candidate, candidate.space, penalty
        named = [name for required in candidate.requirements for name in required.names]
        self._metrics = metrics_to_compute(candidate, [name for name in named if name in candidate.metrics])
        self._uses = frozenset(output for metric in self._metrics for output in metric.uses)
        self.weights: Floats = candidate.model.settings["target.weights"]
        self.free = np.array([not variable.choices for variable in self.space.variables])
        points = candidate.model.settings["target.positions"]
        kinds = [None if variable.choices else variable.kind for variable in self.space.variables]
        self._lengths, self._angles = (np.array([k is it for k in kinds]) for it in (Kind.LENGTH, Kind.ANGLE))
        self._shaping = np.array([path.startswith(("mechanism.", "target.")) for path in self.space.paths])
        self.cyclic = self._angles & np.isclose(self._span[:, None], [2 * np.pi, 4 * np.pi]).any(axis=1)
        middle = dict(zip(("target.crank_axis.x", "target.crank_axis.y"), points.mean(axis=0), strict=False))
        self._centre = np.array([middle.get(path, 0.0) for path in self.space.paths])
        self._size = float(np.ptp(points, axis=0).max() or abs(points).max() or 1.0)

    def encode(self, points: Floats) -> Floats:
        return np.clip(self.space.lower + points * self._span, self.space.lower, self.space.upper)

    def points_of(self, encoded: Floats) -> Floats:
        return np.clip((encoded - self.space.lower) / self._span, 0.0, 1.0)

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        """Random points of every size, from the target's own up to what the ranges allow.

        Of points spread evenly over generous ranges, hardly any would be a small mechanism.
        """
        if self.space.room and "target.crank_axis.x" not in self.space.paths:
            chart = chart_of(self.candidate)
            return self.points_of(chart.designs(chart.guesses(count, random)))
        lower, upper = self.space.lower, self.space.upper
        nearest = np.clip(self._centre, lower, upper)
        widest = max(self._size, float(self._span[self._lengths].max(initial=0.0)))
        reach = self._size * (2 * widest / self._size) ** random.random((count, 1))
        reach = np.where(self._lengths, np.maximum(reach, 2 * abs(nearest - self._centre)), np.inf)
        points = self.points_of(
            random.uniform(np.maximum(lower, nearest - reach), np.minimum(upper, nearest + reach))
        )
        for column in np.flatnonzero(~self.free).tolist():
            points[:, column] = random.integers(self.space.levels[column], size=count) / upper[column]
        return points

    def misses(self, points: Floats) -> Misses:
        study, count = self.candidate, len(points)
        designs = Designs(study.model, self.space.values(self.encode(points)), count, self._uses)
        with np.errstate(all="ignore"):
            errors = deviations(designs) / self._size
            measured = {metric.name: metric.function(designs) for metric in self._metrics}
        constraints = constraints_of(study, lookup_in(measured, designs), count)
        if (rough := designs.needs_finer_grid & designs.ok).any():
            constraints[rough] = evaluate(study, self.encode(points[rough])).constraints
        designs.reject(~np.isfinite(errors.sum(axis=(1, 2)) + constraints.sum(axis=1)), UNDEFINED)
        errors[~designs.ok], constraints[~designs.ok] = 0.0, 0.0
        return Misses(errors, constraints, designs.violation)

    def residuals(self, points: Floats) -> tuple[Floats, Bools]:
        """The constraints times the penalty, the weighted errors, and one that leads to a working design.

        A constraint counts only where it is positive.
        """
        errors, constraints, violation = self.misses(points)
        weighted = errors * np.sqrt(self.weights / self.weights.sum())[:, None]
        # The step beyond the edge lands a design among those that work, instead of on the edge.
        repair = np.where(violation > 0, violation + 0.02, 0.0)
        columns = [self.penalty * constraints, weighted.reshape(len(points), -1), repair]
        return np.column_stack(columns), violation == 0

    def cost(self, points: Floats) -> Floats:
        """The sum of the squared residuals. Any mechanism that works is better than any that does not."""
        residuals, works = self.residuals(points)
        limits, errors = np.split(residuals, [self.candidate.constraints], axis=1)
        squares = (np.maximum(limits, 0.0) ** 2).sum(axis=1) + (errors**2).sum(axis=1)
        return np.asarray(np.where(works, squares, _BROKEN * (1 + squares)))

    def distinct(self, points: Floats, most: int, share: float = _DISTINCT) -> list[int]:
        """The first rows that differ from all kept before them, by a share of some dimension's scale.

        That scale is its range, but for a length no more than the design's largest.
        """
        encoded, kept = self.encode(points), list[int]()
        lengths, angles = self._lengths, self._angles
        for row, design in enumerate(encoded):
            gaps = abs(encoded[kept] - design)
            gaps = np.where(angles, abs((gaps + np.pi) % (2 * np.pi) - np.pi), gaps)
            scale = np.where(lengths, np.minimum(self._span, abs(design * lengths).max()), self._span)
            differs = self._shaping & (gaps > np.where(self.free, share * scale, 0.5))
            if len(kept) < most and differs.any(axis=1).all():
                kept.append(row)
        return kept

    @property
    def _span(self) -> Floats:
        return self.space.upper - self.space.lower
