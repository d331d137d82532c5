"""The outline of any linkage in motion: bars, plates, sliding blocks, guides and pins."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.linkage import CRANK, FRAME, RAM, Slider
from optisynth.press.bodies import crank_axis
from optisynth.press.designs import Designs
from optisynth.press.poses import poses

_BLOCK_MARGIN = 0.04  # of the linkage's size, from a block's pins to its edges
_GUIDE_GAP = 1.25  # block margins, from a block's pins to its guide


class Piece(NamedTuple):
    """A polygon, a line or a marked point. Each of ``points`` is [designs, positions, 2], in metres.

    A ``path`` has one point, and is the curve that it traces.
    """

    kind: Literal["path", "guide", "work", "block", "link", "pivot", "pin", "spot"]
    points: tuple[Floats, ...]
    name: str = ""


class Positions(NamedTuple):
    """Where each point is, and the unit vector along each link's x axis: [designs, positions, 2]."""

    points: Mapping[str, Floats]
    axes: Mapping[str, Floats]


def turned(vector: Floats, by: Floats) -> Floats:
    """``vector`` turned through the angle of the unit vector ``by``."""
    x, y, cos, sin = vector[..., 0], vector[..., 1], by[..., 0], by[..., 1]
    return np.stack([x * cos - y * sin, x * sin + y * cos], axis=-1)


def across(direction: Floats) -> Floats:
    """``direction`` turned a quarter turn counter-clockwise."""
    return np.stack([-direction[..., 1], direction[..., 0]], axis=-1)


def unit_vector(angle: Floats | float) -> Floats:
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def positions_of(designs: Designs, travel: Floats) -> Positions:
    """With the crank's axis at the origin."""
    posed, linkage, axis = poses(designs, travel), designs.linkage, crank_axis(designs)[:, None]
    points = {name: np.moveaxis(posed.point(name)[:2], 0, -1) - axis for name in linkage.points}
    return Positions(points, {link: np.moveaxis(posed.link(link)[:2], 0, -1) for link in linkage.links})


def outline(designs: Designs, positions: Positions) -> list[Piece]:
    """The shapes of a batch of designs over a whole turn, from back to front."""
    linkage, points = designs.linkage, positions.points
    size = np.ptp(np.concatenate(list(points.values()), axis=1), axis=1).max(axis=1)
    traced = [name for name in linkage.links[CRANK] if name not in linkage.links[FRAME]]
    shapes = [Piece("path", (points[name],)) for name in dict.fromkeys((*traced, *linkage.tracers))]
    for slider in linkage.sliders.values():
        shapes += _sliding_joint(designs, slider, positions, _BLOCK_MARGIN * size[:, None])
    for link, members in linkage.links.items():
        if link not in (FRAME, RAM) and len(members) > 1:
            shapes.append(Piece("link", _in_order([points[name] for name in members]), link))
    for name, links in linkage.points.items():
        kind: Literal["pivot", "pin", "spot"] = (
            "spot" if len(links) == 1 else "pivot" if FRAME in links else "pin"
        )
        shapes.append(Piece(kind, (points[name],), name))
    return shapes


def _in_order(corners: list[Floats]) -> tuple[Floats, ...]:
    """A plate's corners in the order in which they lie around its middle."""
    first = np.array([corner[0, 0] for corner in corners])
    x, y = (first - first.mean(axis=0)).T
    return tuple(corners[index] for index in (np.argsort(np.arctan2(y, x)) if len(x) > 3 else range(len(x))))


def _sliding_joint(designs: Designs, slider: Slider, positions: Positions, margin: Floats) -> Iterator[Piece]:
    """A block around the sliding link's points, between two rails that are as long as its travel."""
    linkage = designs.linkage
    anchor = positions.points[next(iter(linkage.links[slider.on]))]
    angle = np.broadcast_to(slider.angle(designs.dimension), len(anchor))
    along = turned(unit_vector(angle)[:, None], positions.axes[slider.on])
    normal = across(along)
    pins = np.array([positions.points[name] - anchor for name in linkage.links[slider.link]])
    ahead, aside = (pins * along).sum(axis=-1), (pins * normal).sum(axis=-1)
    back, front = ahead.min(axis=0) - margin, ahead.max(axis=0) + margin
    right, left = aside.min(axis=0), aside.max(axis=0)

    def point(forward: Floats, sideways: Floats) -> Floats:
        return anchor + forward[..., None] * along + sideways[..., None] * normal

    start, end = back.min(axis=1, keepdims=True), front.max(axis=1, keepdims=True)
    for rail in (right - _GUIDE_GAP * margin, left + _GUIDE_GAP * margin):
        yield Piece("guide", (point(start, rail), point(end, rail)))
    if slider.on != FRAME:  # a web from the link's first pin, or the slot would seem to float
        nearest = point(np.clip(0.0, start, end), (right + left) / 2)
        yield Piece("link", (anchor, nearest), slider.on)
    right, left = right - margin, left + margin
    corners = (point(back, right), point(front, right), point(front, left), point(back, left))
    yield Piece("block", corners, slider.link)
