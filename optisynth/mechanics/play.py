"""Pin clearances as a linkage whose bores can sit off their pins."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import Dimension, Formula, Linkage


class Bearing(NamedTuple):
    """The bore of ``link`` on ``pin``."""

    pin: str
    link: str

    @property
    def shifts(self) -> tuple[str, str]:
        """The dimensions that move the pin within the bore, along the link's own x and y."""
        return f"{self.link}.{self.pin}.x", f"{self.link}.{self.pin}.y"


def bearings_on(linkage: Linkage, pins: Iterable[str]) -> list[Bearing]:
    """A pin is fixed in its first link, and each of the others has a bearing on it."""
    return [Bearing(pin, link) for pin in pins for link in linkage.pins[pin][1:]]


def with_play(linkage: Linkage, bearings: Iterable[Bearing]) -> Linkage:
    """The linkage with the ``shifts`` of these bearings as further dimensions, which default to zero."""
    dimensions = dict(linkage.dimensions)
    links = {link: dict(points) for link, points in linkage.links.items()}
    for bearing in bearings:
        (x, y), (shift_x, shift_y) = links[bearing.link][bearing.pin], bearing.shifts
        links[bearing.link][bearing.pin] = partial(_shifted, x, shift_x), partial(_shifted, y, shift_y)
        dimensions |= dict.fromkeys(bearing.shifts, Dimension(Kind.LENGTH, default=lambda _: 0.0))
    return replace(linkage, dimensions=dimensions, links=links)


def _shifted(place: Formula, shift: str, dimension: Callable[[str], Floats]) -> Floats:
    return place(dimension) + dimension(shift)
