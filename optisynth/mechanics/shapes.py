"""The vectors and directions that a linkage's program refers to, and their values for a batch of designs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.groups import Group
from optisynth.mechanics.layout import SIZE, Shape
from optisynth.mechanics.linkage import CRANK, FRAME, Formula, Linkage

Lookup = Callable[[str], Floats]
Spot = tuple[Formula, Formula]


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
    """Spots to add and to take away; or else the direction of an angle, or a plain number."""

    plus: tuple[Spot, ...] = ()
    minus: tuple[Spot, ...] = ()
    angle: Formula | None = None
    number: Callable[[Lookup], Floats | complex] | None = None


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
        self.number(lambda dimension: dimension("rotation"))
        self.direction(lambda _: linkage.assembly_angle)
        self.at(FRAME, self.pivot)
        self.number(_zero)  # the size, which `evaluate` fills in

    def at(self, link: str, point: str) -> int:
        return self._add(_Entry((self.points[link][point],)))

    def between(self, link: str, start: str, end: str) -> int:
        return self._add(_Entry((self.points[link][end],), (self.points[link][start],)))

    def along(self, slider: str, link: str, point: str) -> int:
        """A place on the line that a point of a link follows, when the link slides on the frame."""
        return self._add(_Entry((self.points[FRAME][rail_of(slider)], self.points[link][point])))

    def direction(self, angle: Formula) -> int:
        return self._add(_Entry(angle=angle))

    def number(self, number: Callable[[Lookup], Floats | complex]) -> int:
        return self._add(_Entry(number=number))

    def _add(self, entry: _Entry) -> int:
        return self._entries.setdefault(entry, len(self._entries))

    def evaluate(self, dimension: Lookup, count: int) -> Shape:
        """The shapes [design, entry] for dimensions in SI."""
        parts = np.empty((2, len(self._entries), count))
        lengths = []
        for index, entry in enumerate(self._entries):
            if entry.number is not None:
                number = entry.number(dimension)
                parts[0, index], parts[1, index] = number.real, number.imag
            elif entry.angle is not None:
                angle = entry.angle(dimension)
                parts[0, index], parts[1, index] = np.cos(angle), np.sin(angle)
            else:
                lengths.append(index)
                for axis in range(2):
                    total = entry.plus[0][axis](dimension)
                    for spot in entry.plus[1:]:
                        total = total + spot[axis](dimension)
                    for spot in entry.minus:
                        total = total - spot[axis](dimension)
                    parts[axis, index] = total
        parts[0, SIZE] = np.abs(parts[:, lengths]).max(axis=(0, 1))
        return np.ascontiguousarray(parts.T).view(np.complex128)[..., 0]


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
