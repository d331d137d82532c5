"""Where the bodies of a design are as its crank turns, and where two of them meet."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.press.bodies import crank_axis
from optisynth.press.designs import Designs
from optisynth.press.poses import poses
from optisynth.report.solids.bodies import Collision, SizedMachine, Slab
from optisynth.report.solids.contours import Patch, Points

_PROBES = np.linspace(0, 1, 25)  # along each side of a patch


class Placing(NamedTuple):
    """A link's point p lies at ``origin + p * turn``. Each has a value for each of the crank's positions."""

    origin: Points
    turn: Points

    def moved(self, patch: Patch, position: int) -> Patch:
        origin, turn = complex(self.origin[position]), complex(self.turn[position])
        return Patch(tuple(origin + corner * turn for corner in patch.corners), patch.radius)


def placings(designs: Designs, machine: SizedMachine, travel: Floats) -> dict[str, Placing]:
    """Each link of a batch's first design, with the crank's axis at the origin."""
    posed, axis, found = poses(designs, travel), complex(*crank_axis(designs)[0]), {}
    for link, points in designs.linkage.links.items():
        (x, y), (cos, sin) = posed.point(next(iter(points)))[:2, 0], posed.link(link)[:2, 0]
        found[link] = Placing(x + 1j * y - axis - machine.anchors[link] * (cos + 1j * sin), cos + 1j * sin)
    return found


def deepest(
    machine: SizedMachine, collision: Collision, placed: dict[str, Placing]
) -> tuple[int | None, Points]:
    """The position in which a collision is worst, if it changes, and its place in each position."""
    one, other = machine.body(collision.one), machine.body(collision.other)
    own, others = placed[one.link], placed[other.link]
    if one is other:
        patches = [slab.patch for slab in one.holes]
        patches += [slab.patch for slab in one.metal if len(patches) < 2 and len(slab.patch.corners) == 1]
        pairs = list(combinations(patches, 2))
    else:
        obstacles = [*other.metal, *_reach_of_ram(other.metal)]
        pairs = [(a.patch, b.patch) for a in one.metal for b in obstacles if _share_a_plane(a, b)]
        pairs = pairs or [(a.patch, b.patch) for a in one.metal for b in obstacles]  # a layer is the widest
    least, position, spot = np.inf, 0, one.metal[0].patch.corners[0]
    for patch, obstacle in pairs:
        probes = np.concatenate([start + _PROBES * (end - start) for start, end in patch.sides])
        seen = (own.origin + probes[:, None] * own.turn - others.origin) / others.turn
        gaps = obstacle.distance(seen) - patch.radius
        probe, at = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[probe, at] < least:
            least, position = gaps[probe, at], int(at)
            # Toward the obstacle, to the middle of the overlap.
            slopes = obstacle.distance(seen[probe, at] + 1e-6 * np.array([1, -1, 1j, -1j]))
            toward = complex(slopes[1] - slopes[0], slopes[3] - slopes[2]) / 2e-6 * others.turn[at]
            spot = probes[probe] + toward / own.turn[at] * max(patch.radius + least / 2, 0.0)
    return None if one is other else position, own.origin + spot * own.turn


def _share_a_plane(one: Slab, other: Slab) -> bool:
    return max(one.inner, other.inner) < min(one.outer, other.outer)


def _reach_of_ram(metal: list[Slab]) -> Iterator[Slab]:
    """The die space goes on below the ram's body as it is drawn."""
    for slab in (it for it in metal if it.name == "body"):
        corners = slab.patch.corners
        yield slab._replace(patch=Patch.around([*corners, *(it - 100j for it in corners)], 0.0))
