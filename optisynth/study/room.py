"""The size of the press that a brief asks for, and the ranges that follow from it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from math import hypot, pi
from typing import NamedTuple

from optisynth.catalogue.measuring import crank_radii
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import Linkage
from optisynth.study.goals import Requirement

_USUAL_SIZE, _LARGEST_SIZE = 6, 100  # strokes, where the brief does not limit the space
_USUALLY_SHORTEST, _SHORTEST = 0.1, 0.01  # strokes


class AutomaticRange(NamedTuple):
    """In SI: where the search of a dimension begins, and how far that may be widened."""

    usual: tuple[float, float]
    widest: tuple[float, float]


@dataclass(frozen=True)
class Room:
    """The stroke [m] that is asked for, and the height and the width [m] that are allowed, if limited."""

    stroke: float
    height: float | None = None
    width: float | None = None

    @property
    def size(self) -> float:
        """How large a linkage for it is likely to be, at most [m]."""
        return self.height or max(self.width or 0.0, _USUAL_SIZE * self.stroke)

    def ranges(self, linkage: Linkage) -> dict[str, AutomaticRange]:
        """Those of the lengths and angles. The widest hold any design that fits, with some to spare."""
        stroke, size, radii = self.stroke, max(self.size, self.stroke), crank_radii(linkage)
        most = max(_LARGEST_SIZE * stroke, 2 * size)
        if self.height and self.width:
            most = 2 * max(hypot(self.height, self.width), stroke)
        found = {}
        for name, dimension in linkage.dimensions.items():
            if dimension.kind is Kind.ANGLE:
                found[name] = AutomaticRange((-pi, pi), (-2 * pi, 2 * pi))
            elif dimension.positive:
                usual = _round(_USUALLY_SHORTEST * stroke, stroke if name in radii else size)
                found[name] = AutomaticRange(usual, _round(_SHORTEST * stroke, most))
            elif dimension.kind is Kind.LENGTH:
                found[name] = AutomaticRange(_round(-size / 2, size / 2), _round(-most, most))
        return found


def limit_on(metric: str, requirements: Iterable[Requirement], *operators: str) -> float | None:
    """The first fixed limit above zero on a metric or a statistic of it, by the order of the operators."""
    subject = re.compile(rf"(?:(?:worst|lowest|highest)\(|cases\.\w+\.)*{metric}\)*")
    own = [it for it in requirements if subject.fullmatch(it.left.canonical) and (it.right.constant or 0) > 0]
    return next((it.right.constant for operator in operators for it in own if it.operator == operator), None)


def _round(lower: float, upper: float) -> tuple[float, float]:
    return float(f"{lower:.2g}"), float(f"{upper:.2g}")
