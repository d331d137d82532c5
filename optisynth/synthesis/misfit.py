"""A study with a ``[target]`` as a least-squares problem on the unit cube."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.kinds import Kind
from optisynth.objectives.designs import Designs
from optisynth.objectives.target import deviations
from optisynth.study.definition import Definition
from optisynth.study.evaluation import evaluate

MARGIN = 1e-9
"""How far inside its scaled requirements a fit aims."""
PENALTY = 3.0
"""Missing a requirement by 1 % counts like an error of 3 % of the target's size."""
_DISTINCT = 0.1


class Misses(NamedTuple):
    """For each design: errors [point, dimension] as shares of the target's size, and scaled constraints.

    Both are zero for a design that does not work, whose ``violation`` is positive instead.
    """

    errors: Floats
    constraints: Floats
    violation: Floats


class Misfit:
    """Points of the unit cube, one a row, stand for designs. Steps are ignored."""

    def __init__(self, definition: Definition) -> None:
        self.definition = replace(definition, goals=())
        self.space = definition.space
        self.weights: Floats = definition.model.settings["target.weights"]
        self.free = np.array([not variable.choices for variable in self.space.variables])
        points = definition.model.settings["target.positions"]
        kinds = [None if variable.choices else variable.kind for variable in self.space.variables]
        self._lengths, self._angles = (np.array([k is it for k in kinds]) for it in (Kind.LENGTH, Kind.ANGLE))
        self.cyclic = self._angles & np.isclose(self._span, 2 * np.pi)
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
        lower, upper = self.space.lower, self.space.upper
        nearest = np.clip(self._centre, lower, upper)
        widest = max(self._size, float(self._span[self._lengths].max(initial=0.0)))
        reach = self._size * (2 * widest / self._size) ** random.random((count, 1))
        reach = np.where(self._lengths, np.maximum(reach, 2 * abs(nearest - self._centre)), np.inf)
        points = self.points_of(
            random.uniform(np.maximum(lower, nearest - reach), np.minimum(upper, nearest + reach))
        )
        for column in np.flatnonzero(~self.free):
            points[:, column] = random.integers(self.space.levels[column], size=count) / upper[column]
        return points

    def misses(self, points: Floats) -> Misses:
        encoded = self.encode(points)
        designs = Designs(self.definition.model, self.space.values(encoded), len(points))
        with np.errstate(all="ignore"):
            errors = deviations(designs) / self._size
        constraints, violation = np.empty((len(points), 0)), designs.violation
        if self.definition.requirements:
            judged = evaluate(self.definition, encoded)
            constraints, violation = judged.constraints, np.maximum(violation, judged.violation)
        violation = np.where(np.isfinite(errors).all(axis=(1, 2)) | (violation > 0), violation, 1.0)
        errors[violation > 0], constraints[violation > 0] = 0.0, 0.0
        return Misses(errors, constraints, violation)

    def residuals(self, points: Floats, shifts: Floats | float = 0.0) -> tuple[Floats, Bools]:
        """The weighted errors, then a penalty for each constraint, and one that leads to a working design.

        ``shifts`` tightens the constraints, as the multipliers of an augmented Lagrangian do.
        """
        errors, constraints, violation = self.misses(points)
        works = violation == 0
        weighted = errors * np.sqrt(self.weights / self.weights.sum())[:, None]
        penalties = PENALTY * np.maximum(constraints + shifts, 0.0) * works[:, None]
        # The step beyond the edge lands a design among those that work, instead of on the edge.
        repair = np.where(works, 0.0, violation + 0.02)
        return np.column_stack([weighted.reshape(len(points), -1), penalties, repair]), works

    def distinct(self, points: Floats, most: int, share: float = _DISTINCT) -> list[int]:
        """The first rows that differ from all kept before them, by a share of some variable's scale.

        That scale is the variable's range, but for a length no more than the design's largest.
        """
        encoded, kept = self.encode(points), list[int]()
        lengths, angles = self._lengths, self._angles
        for row, design in enumerate(encoded):
            gaps = abs(encoded[kept] - design)
            gaps = np.where(angles, abs((gaps + np.pi) % (2 * np.pi) - np.pi), gaps)
            scale = np.where(lengths, np.minimum(self._span, abs(design * lengths).max()), self._span)
            if len(kept) < most and (gaps > np.where(self.free, share * scale, 0.5)).any(axis=1).all():
                kept.append(row)
        return kept

    @property
    def _span(self) -> Floats:
        return self.space.upper - self.space.lower
