"""The vectors and directions that a linkage's program refers to, and their values for a batch of designs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optisynth.arrays import Bools, Floats, Ints, Lookup
from optisynth.mechanics.layout import SIZE, Shape
from optisynth.mechanics.linkage import CRANK, FRAME, Formula, Linkage, Spot
from optisynth.mechanics.planning.groups import Group


def rail_of(slider: str) -> str:
    """The point through which a slider's line passes, on the link that carries the line."""
    return f"{slider} rail"


def shoe_of(slider: str) -> str:
    """The origin of the link that slides."""
    return f"{slider} shoe"


def copy_of(pin: str, link: str) -> str:
    """Where a link has a pin that closes a loop. Newton's method brings it to the pin."""
    return f"{pin} in {link}"


def _zero(_: Lookup) -> float:
    return 0.0


@dataclass(frozen=True)
class _Entry:
    """The vector ``spot`` + ``sign`` × ``other``. One that is no length is a direction or a plain number."""

    spot: Spot
    other: Spot = (_zero, _zero)
    sign: int = 0
    is_length: bool = True


class Vectors:
    """The entries of a shape. Each method adds one, if it is new, and gives its index."""

    def __init__(self, linkage: Linkage, groups: Sequence[Group]) -> None:
        self.points = {link: dict(points) for link, points in linkage.links.items()}
        for name, slider in linkage.sliders.items():
            self.points[slider.on][rail_of(name)] = slider.through
            self.points[slider.link][shoe_of(name)] = (_zero, _zero)
        for cut in (cut for group in groups for cut in group.cuts):
            self.points[cut.link][copy_of(cut.pin, cut.link)] = self.points[cut.link].pop(cut.pin)
        self.pivot = next(pin for pin in linkage.links[CRANK] if pin in linkage.links[FRAME])
        self._entries: dict[_Entry, int] = {}
        self._directions: dict[Formula, int] = {}
        self.number(lambda dimension: dimension("rotation"))
        self.direction(lambda _: linkage.assembly_angle)
        self.at(FRAME, self.pivot)
        self.number(_zero)  # the size, which `evaluate` fills in

    def at(self, link: str, point: str) -> int:
        return self._add(_Entry(self.points[link][point]))

    def between(self, link: str, start: str, end: str) -> int:
        return self._add(_Entry(self.points[link][end], self.points[link][start], -1))

    def along(self, slider: str, link: str, point: str) -> int:
        """A place on the line that a point of a link follows, when the link slides on the frame."""
        return self._add(_Entry(self.points[FRAME][rail_of(slider)], self.points[link][point], 1))

    def direction(self, angle: Formula) -> int:
        if angle not in self._directions:
            self._directions[angle] = self.number(lambda d: np.cos(angle(d)), lambda d: np.sin(angle(d)))
        return self._directions[angle]

    def number(self, real: Formula, imaginary: Formula = _zero) -> int:
        return self._add(_Entry((real, imaginary), is_length=False))

    def _add(self, entry: _Entry) -> int:
        return self._entries.setdefault(entry, len(self._entries))

    def evaluate(self, dimension: Lookup, count: int) -> Shape:
        """The shapes [design, entry] for dimensions in SI. No entry may be added after this."""
        formulas, first, second, signs, lengths = self._recipe
        values = np.empty((len(formulas), count))
        for row, formula in enumerate(formulas):
            values[row] = formula(dimension)
        parts = values[first] + signs * values[second]
        parts[2 * SIZE] = np.abs(parts[lengths]).max(axis=0)
        return np.ascontiguousarray(parts.T).view(np.complex128)

    @cached_property
    def _recipe(self) -> tuple[list[Formula], Ints, Ints, Floats, Bools]:
        """The distinct formulas; and for each x and y, its two formulas, its sign, and if it is a length."""
        rows: dict[Formula, int] = {}
        first = [rows.setdefault(axis, len(rows)) for entry in self._entries for axis in entry.spot]
        second = [rows.setdefault(axis, len(rows)) for entry in self._entries for axis in entry.other]
        signs = np.repeat([[float(entry.sign)] for entry in self._entries], 2, axis=0)
        lengths = np.repeat([entry.is_length for entry in self._entries], 2)
        return list(rows), np.array(first), np.array(second), signs, lengths


@dataclass(frozen=True)
class Parallelogram:
    """Entries of the shape that tell whether two rods carry a link on a slider without turning it."""

    sides: tuple[int, int]
    rods: tuple[int, int]
    direction: int
    tilt: int

    def holds(self, shapes: Shape) -> Bools:
        """Where the contour is a parallelogram, square to the guide, and declared upright.

        It then flattens only where a rod stands square to the guide, which is the slider dyad's own limit.
        """
        (top, bottom), (first, second) = (shapes[:, k] for k in self.sides), (shapes[:, k] for k in self.rods)
        rounding, tilt = 1e-14 * shapes[:, SIZE].real, shapes[:, self.tilt]
        mismatch = abs(top - bottom) + abs(abs(first) - abs(second))
        mismatch += abs((bottom * shapes[:, self.direction].conj()).real)
        upright: Bools = (abs(tilt.imag) < 1e-14) & (tilt.real > 0)
        return upright & (mismatch < rounding) & (abs(top) > rounding)
