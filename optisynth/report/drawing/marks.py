"""What a dimensioned drawing is made of, and how its lettering finds free paper.

Lengths are in the drawing's unit, with y up.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from math import isclose
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.notation.units import Unit, Units
from optisynth.report.drawing.outline import across, turned, unit_vector

LETTER_WIDTH = 0.56  # of the text height, on average
_UNITS = (Unit("mm", 0.001), Unit("cm", 0.01), Unit("m", 1.0), Unit("in", 0.0254), Unit("ft", 0.3048))


def drawing_unit(units: Units) -> Unit:
    """The study's unit of length, if a drawing can be in it."""
    return next((unit for unit in _UNITS if isclose(unit.si, units[Kind.LENGTH].si)), _UNITS[0])


def decimals_in(unit: str) -> int:
    """How many decimals a drawing gives in a unit: down to about a micrometre."""
    return {"mm": 3, "deg": 3, "cm": 4, "in": 5}.get(unit, 6)


def figure(value: float, unit: Unit, fewer: int = 0) -> str:
    """An SI value with a drawing's decimals, or some ``fewer``, and no zeros at the end."""
    return f"{unit.show(value):z.{decimals_in(unit.symbol) - fewer}f}".rstrip("0").rstrip(".")


class Stroke(NamedTuple):
    """A line through ``points``, or a closed outline, of a kind of shape.

    An outline may have ``bulges``: from each point on, tan(angle / 4) of a counter-clockwise arc, or 0.
    """

    kind: str
    points: Floats
    closed: bool = False
    bulges: tuple[float, ...] = ()
    colour: str = ""

    @property
    def course(self) -> Floats:
        """Points from its start to its end, with several along each arc."""
        points = np.vstack([self.points, self.points[: int(self.closed)]])
        course = [points[:1]]
        for (start, end), bulge in zip_longest(pairwise(points), self.bulges):
            if bulge:
                centre = (start + end) / 2 + across(end - start) * (1 - bulge**2) / (4 * bulge)
                turns = unit_vector(np.linspace(0, 4 * np.arctan(bulge), 13)[1:-1])
                course.append(centre + turned(start - centre, turns))
            course.append(end[None])
        return np.vstack(course)


class Dot(NamedTuple):
    kind: str
    centre: Floats
    radius: float


class Lettering(NamedTuple):
    """Text around ``centre``, or else from there on, reading along the unit vector ``along``."""

    text: str
    centre: Floats
    along: Floats
    is_centred: bool = True


class Measurement(NamedTuple):
    """A dimension: ``line`` has the arrows, and ``leads`` run from what is measured to its ends.

    A third lead runs under a label that did not fit between the arrows. A length has no ``vertex``.
    An angle's line is an arc around its vertex, counter-clockwise.
    """

    name: str
    label: Lettering
    line: Floats
    leads: tuple[Floats, ...]
    vertex: Floats | None = None


@dataclass
class Drawing:
    """A drawing in ``unit``, whose lettering is ``letter`` high. ``notes`` are pairs of name and value."""

    title: str
    unit: str
    letter: float
    strokes: list[Stroke] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    labels: list[Lettering] = field(default_factory=list)
    measures: list[Measurement] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)
    _ink: list[Floats] = field(default_factory=list)

    @property
    def box(self) -> tuple[Floats, Floats]:
        """The lower left and upper right corners of all but the notes."""
        ink = np.concatenate(self._ink)
        return ink.min(axis=0), ink.max(axis=0)

    def add_stroke(self, stroke: Stroke) -> None:
        self.strokes.append(stroke)
        self._ink.append(self._dotted(stroke.course))

    def add_dot(self, dot: Dot) -> None:
        self.dots.append(dot)
        self._ink.append(dot.centre + dot.radius * unit_vector(np.linspace(0, 2 * np.pi, 12)))

    def add_label(self, text: str, near: Floats) -> None:
        """Write level text beside a point, on its clearest side."""
        reach = np.array([LETTER_WIDTH * len(text) / 2 + 0.8, 1.2]) * self.letter
        sides = unit_vector(np.radians([45, 135, 0, 180, 90, 315, 225, 270]))
        options = [
            (Lettering(text, near + far * side * reach, np.array([1.0, 0.0])), far)
            for far in (1.1, 1.6, 2.2)
            for side in sides
        ]
        label, _ = min(options, key=lambda option: self._clash(option[0]) + 8 * option[1])
        self.add_lettering(label)

    def add_lettering(self, label: Lettering) -> None:
        self.labels.append(label)
        self._ink.append(self._lettered(label))

    def add_length(self, name: str, text: str, start: Floats, end: Floats, along: Floats) -> None:
        """Dimension the distance between two points in the direction ``along``."""
        along = _readable(along)
        normal = across(along)
        start, end = sorted((start, end), key=lambda point: float(point @ along))
        sideways = np.array([start @ normal, end @ normal])
        beyond = ((end - start) @ along + self._width(text)) / 2 + self.letter
        shifts = (0.0, 0.25, -0.25) if (end - start) @ along > self._width(text) else ()
        options = []
        for gap in np.arange(2.0, 14.0, 1.1):
            for level in (sideways.max() + gap * self.letter, sideways.min() - gap * self.letter):
                line = np.array([start, end]) + np.outer(level - sideways, normal)
                leads = np.array([start, line[0]]), np.array([end, line[1]])
                room = (end - start) @ along - self._width(text)
                for rank, shift in enumerate((*(share * room for share in shifts), beyond, -beyond)):
                    centre = line.mean(axis=0) + shift * along + 0.75 * self.letter * normal
                    tip = line.mean(axis=0) + (shift + np.sign(shift) * self._width(text) / 2) * along
                    shelf = (np.array([line[int(shift > 0)], tip]),) if abs(shift) == beyond else ()
                    measure = Measurement(name, Lettering(text, centre, along), line, leads + shelf)
                    options.append((measure, gap + 2 * rank))
        self._add_best(options)

    def add_angle(self, name: str, text: str, vertex: Floats, start: float, sweep: float) -> None:
        """Dimension the angle ``sweep`` [rad], counter-clockwise from the direction ``start``."""
        angles = start + np.linspace(min(sweep, 0.0), max(sweep, 0.0), 25)
        half_text = np.array([self._width(text) / 2, self.letter / 2]) + 0.5 * self.letter
        options = []
        for radius in np.arange(2.5, 12.0, 1.5):
            arc = vertex + radius * self.letter * unit_vector(angles)
            leads = np.array([vertex, arc[0]]), np.array([vertex, arc[-1]])
            for rank, index in enumerate((12, 6, 18, 0, 24)):
                outward = unit_vector(angles[index])
                label = Lettering(
                    text, arc[index] + outward / np.abs(outward).max() * half_text, unit_vector(0.0)
                )
                options.append((Measurement(name, label, arc, leads, vertex), radius + 6 * (rank + 1) // 2))
        self._add_best(options)

    def _add_best(self, options: Iterable[tuple[Measurement, float]]) -> None:
        """Of the ways to draw a dimension, each with its own cost, take the one that covers least."""
        ink = np.concatenate(self._ink)
        best, least = None, np.inf
        for measure, cost in sorted(options, key=lambda option: option[1]):
            if cost + self._clash(measure.label) >= least:
                continue
            gaps = np.abs(self._dotted(measure.line)[::2, None] - ink).max(axis=-1).min(axis=1)
            total = cost + self._clash(measure.label) + 1.5 * np.sum(gaps < 0.45 * self.letter)
            if total < least:
                best, least = measure, total
        assert best is not None
        self.measures.append(best)
        self._ink += [self._lettered(best.label), *map(self._dotted, (best.line, *best.leads))]

    def _width(self, text: str) -> float:
        return LETTER_WIDTH * self.letter * len(text)

    def _clash(self, label: Lettering) -> float:
        """A cost for the ink that a label would cover."""
        offsets = np.concatenate(self._ink) - label.centre
        inside = np.abs(offsets @ label.along) < self._width(label.text) / 2 + 0.3 * self.letter
        return 6.0 * np.count_nonzero(inside & (np.abs(offsets @ across(label.along)) < 0.65 * self.letter))

    def _dotted(self, points: Floats) -> Floats:
        """Points along a line, about half a letter apart."""
        run = np.cumsum([0.0, *(np.hypot(*(b - a)) for a, b in pairwise(points))])
        places = np.linspace(0, run[-1], 2 + int(1.99 * run[-1] / self.letter))
        return np.column_stack([np.interp(places, run, column) for column in points.T])

    def _lettered(self, label: Lettering) -> Floats:
        """Points that cover a label."""
        half = label.along * self._width(label.text) / 2
        centre = label.centre if label.is_centred else label.centre + half
        middle = self._dotted(np.array([centre - half, centre + half]))
        return np.vstack([middle + rise * self.letter * across(label.along) for rise in (-0.5, 0, 0.5)])


def _readable(direction: Floats) -> Floats:
    """The direction, or its opposite, so that text along it reads from below or from the right."""
    x, y = direction
    return direction if x > 1e-6 or (x > -1e-6 and y > 0) else -direction
