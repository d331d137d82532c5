"""A goal, and a requirement with the amount by which a design misses it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import tau

import numpy as np

from optisynth.arrays import Floats, Lookup
from optisynth.kinds import Kind
from optisynth.notation.expressions import Expression
from optisynth.notation.physical_dimension import PhysicalDimension
from optisynth.objectives.metric import nearest_turn

_ROUNDING = 1e-12  # so that a stroke of twice 60 mm is at least 120 mm


@dataclass(frozen=True)
class Goal:
    name: str
    maximize: bool
    kind: Kind


@dataclass(frozen=True)
class Requirement:
    """``left`` is at most, at least or equal to ``right``.

    An equality holds within ``tolerance`` (in SI) plus ``relative_tolerance`` of the right side.
    """

    text: str
    left: Expression
    operator: str
    right: Expression
    tolerance: float = 0.0
    relative_tolerance: float = 0.0

    @property
    def is_equality(self) -> bool:
        return self.operator == "=="

    @property
    def dimension(self) -> PhysicalDimension:
        return self.left.dimension

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.left.names, *self.right.names)

    def sides(self, lookup: Lookup) -> tuple[Floats, Floats]:
        left, right = np.broadcast_arrays(self.left(lookup), self.right(lookup))
        return left, right

    def excess(self, left: Floats, right: Floats) -> list[Floats]:
        """By how much it is missed, in SI; negative where it is met. An equality has two sides to miss."""
        if not self.is_equality:
            return [left - right if self.operator == "<=" else right - left]
        band = self.tolerance + self.relative_tolerance * abs(right)
        return [left - right - band, right - left - band]

    def constraints(self, lookup: Lookup) -> list[Floats]:
        """The excess on a scale of about 1: that of the limit, or of the two sides where both vary."""
        left, right = np.asarray(self.left(lookup)), np.asarray(self.right(lookup))
        scale = self._size_of_limit or np.maximum(np.maximum(abs(left), abs(right)), 1e-30)
        return [excess / scale - _ROUNDING for excess in self.excess(left, right)]

    @cached_property
    def _size_of_limit(self) -> float | None:
        if self.left.names and self.right.names:
            return None
        return abs(self.left.constant or self.right.constant or _usual_size(self.dimension.kind))


def _usual_size(kind: Kind | None) -> float:
    """A scale for a limit of zero."""
    return 1.0 if kind is None or kind is Kind.NUMBER else 100 * kind.si_per_display


def around_the_turn(requirements: Sequence[Requirement], periodic: Collection[str]) -> list[Requirement]:
    """Take each periodic metric in the turn that is nearest to what is asked of it.

    That is an equality's target, or the middle between two limits, of which the upper may lie past 0°.
    """
    limits: dict[tuple[str, str], float] = {}
    for it in requirements:
        if it.left.canonical in periodic and it.right.constant is not None:
            limits[_subject(it), it.operator] = it.right.constant

    def turned(it: Requirement) -> Requirement:
        low, high = (limits.get((_subject(it), operator)) for operator in (">=", "<="))
        if it.left.canonical not in periodic:
            return it
        if it.is_equality:
            return _near(it, it.right)
        if low is None or high is None or it.right.constant is None:
            return it
        half = (high - low + (tau if high < low else 0.0)) / 2
        middle = it.right.constant + (half if it.operator == ">=" else -half)
        return _near(it, lambda _: middle)

    return [turned(it) for it in requirements]


def _subject(requirement: Requirement) -> str:
    """The left side without its statistic: the two limits on ``worst(x)`` are on its lowest and highest."""
    return requirement.left.canonical.rpartition("(")[2].rstrip(")")


def _near(requirement: Requirement, middle: Callable[[Lookup], Floats | float]) -> Requirement:
    left = requirement.left
    moved = replace(left, function=lambda lookup: nearest_turn(left(lookup), middle(lookup)))
    return replace(requirement, left=moved)
