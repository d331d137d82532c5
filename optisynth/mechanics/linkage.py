"""A planar linkage as data: links, the pins that join them, sliders, and the declared assembly."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from optisynth.arrays import Floats, Lookup
from optisynth.kinds import Kind

FRAME = "frame"
CRANK = "crank"
RAM = "ram"

Formula = Callable[[Lookup], Floats | float]
"""A number in SI, computed for a batch from a function that looks up a dimension by name."""

SIDES = {"left": 1.0, "right": -1.0}
DIRECTIONS = {"below": (0.0, -1.0), "above": (0.0, 1.0), "left": (-1.0, 0.0), "right": (1.0, 0.0)}
ROTATIONS = {"ccw": 1.0, "cw": -1.0}
Spot = tuple[Formula, Formula]


@dataclass(frozen=True)
class Dimension:
    """A named dimension. One with ``words`` is written as a word, and held as that word's number."""

    kind: Kind
    meaning: str = ""
    positive: bool = False
    default: Formula | None = None
    example: float | None = None
    words: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Slider:
    """A sliding joint: the origin of ``link`` stays on a line fixed in the link ``on``.

    The line passes ``through`` a point at ``angle``, both in the frame of ``on``. The two links keep
    their axes parallel.
    """

    link: str
    on: str
    through: Spot
    angle: Formula


@dataclass(frozen=True)
class SideRule:
    """``pin`` lies to the left (``side`` = 1) or right (−1) of the line from ``start`` to ``end``."""

    pin: str
    side: Formula
    start: str
    end: str


@dataclass(frozen=True)
class DirectionRule:
    """Seen from the pin ``start``, ``pin`` lies toward ``direction``, a unit vector in the frame."""

    pin: str
    direction: tuple[float, float]
    start: str


@dataclass(frozen=True)
class TiltRule:
    """Of the assemblies that the other rules allow, take the one with ``link`` nearest to ``angle``."""

    link: str
    angle: Formula


Rule = SideRule | DirectionRule | TiltRule


@dataclass(frozen=True, eq=False)
class Linkage:
    """A mechanism with one degree of freedom, driven by the link named ``crank``.

    ``links`` gives each link's points in its own frame, ``frame`` included. A point named in several
    links is a pin, fixed in the first of them; each of the others has a bearing on it. ``rules`` hold
    at the crank angle ``assembly_angle`` [rad]. The ``tracers`` are points whose paths matter. A ram
    without a pin has its origin as a point, named like itself. ``dimensions`` includes ``rotation``.
    """

    name: str
    dimensions: Mapping[str, Dimension]
    links: Mapping[str, Mapping[str, Spot]]
    sliders: Mapping[str, Slider]
    rules: tuple[Rule, ...]
    assembly_angle: float = 0.0
    tracers: tuple[str, ...] = ()
    title: str = ""

    @cached_property
    def points(self) -> dict[str, tuple[str, ...]]:
        """The links that hold each point."""
        names = dict.fromkeys(point for points in self.links.values() for point in points)
        return {name: tuple(link for link in self.links if name in self.links[link]) for name in names}

    @cached_property
    def pins(self) -> dict[str, tuple[str, ...]]:
        """The points that join links, each with its links."""
        return {name: links for name, links in self.points.items() if len(links) > 1}

    @property
    def has_ram(self) -> bool:
        return RAM in self.links


def place_of(spot: Spot, dimension: Lookup, count: int = 1) -> Floats:
    """A point in its link's own frame, as [(x, y), design] in m."""
    return np.array([np.zeros(count) + formula(dimension) for formula in spot])
