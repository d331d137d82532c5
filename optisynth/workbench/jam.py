"""A linkage that cannot turn all the way round: the angles that its crank cannot take, and its drawing."""

from itertools import combinations
from math import tau
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import FRAME
from optisynth.press.designs import Designs
from optisynth.press.turn import crank_angle, turn
from optisynth.report.drawing.outline import Positions, outline, positions_of
from optisynth.report.drawing.spans import anchors
from optisynth.report.packing import Arrays
from optisynth.report.pages.details import scene_of
from optisynth.report.plots.columns import Json
from optisynth.study.definition import Candidate

_STEPS = 360
_FRAMES = 46
_BY_CHANCE = 2  # positions at which a link that was never placed may seem whole


class Jam(NamedTuple):
    """``blocked`` are crank angles [deg], a degree apart. ``details`` is as a page holds it."""

    blocked: list[float]
    details: list[Json]


def jam_of(study: Candidate, values: dict[str, float]) -> Jam:
    """The solver stops at the first group that fails, so the links after that one are not drawn."""
    designs = Designs(study.model, {path: np.array([it]) for path, it in values.items()}, 1)
    travel = np.linspace(0, tau, _STEPS, endpoint=False)
    with np.errstate(all="ignore"):
        turn(designs)
        designs.ok = np.ones(1, dtype=np.bool_)  # so that it is placed wherever it can be
        whole = _whole_links(designs, positions_of(designs, travel))
        placed = {link: where for link, where in whole.items() if where.sum() > _BY_CHANCE}
        joined = np.all([np.ones(_STEPS, dtype=np.bool_), *placed.values()], axis=0)
        blocked = np.degrees(crank_angle(designs, travel[None])[0, ~joined]).round(1).tolist()
        if len(placed) < 2 or joined.sum() <= _BY_CHANCE:
            return Jam(blocked, [])
        return Jam(blocked, [_drawn(study, designs, list(placed), _longest_arc(joined))])


def _whole_links(designs: Designs, positions: Positions) -> dict[str, Bools]:
    """At which positions each link of several points has its own shape, so that nothing false is drawn."""
    whole: dict[str, Bools] = {}
    for link, points in designs.linkage.links.items():
        own = dict(zip(points, anchors(designs.linkage, link, designs.dimension), strict=False))
        for one, other in combinations(points, 2):
            apart = np.linalg.norm(positions.points[one][0] - positions.points[other][0], axis=1)
            whole[link] = whole.get(link, True) & np.isclose(apart, np.linalg.norm(own[one] - own[other]))
    return whole


def _longest_arc(joined: Bools) -> Floats:
    """Travels [rad] over the longest arc through which the crank can turn."""
    if joined.all():
        return np.linspace(0, tau, _FRAMES)
    gaps = np.flatnonzero(~joined)
    lengths = np.diff(gaps, append=gaps[0] + _STEPS) - 1
    return np.asarray((gaps[lengths.argmax()] + np.linspace(1, lengths.max(), _FRAMES)) * tau / _STEPS % tau)


def _drawn(study: Candidate, designs: Designs, links: list[str], arc: Floats) -> Json:
    points, axes = positions_of(designs, arc)
    known = {point for link in (FRAME, *links) for point in designs.linkage.links[link]}
    positions = Positions(
        {name: it if name in known else np.zeros_like(it) for name, it in points.items()}, axes
    )
    drawn = {id(positions.points[name]) for name in known}
    shapes = [
        shape
        for shape in outline(designs, positions)
        if drawn.issuperset(map(id, shape.points)) and (shape.kind != "link" or shape.name in links)
    ]
    arrays, unit = Arrays(), study.units[Kind.ANGLE]
    angles = arrays.add(unit.show(np.unwrap(crank_angle(designs, arc[None]))))
    reading = {"name": "crank from +x", "unit": unit.symbol, "values": angles, "turns": unit.show(tau)}
    scene = scene_of(study, shapes, arrays) | {"slider": "As far as it goes", "readings": [reading]}
    return {"ids": [0], "scene": scene, "panels": [], "faults": [""], "arrays": arrays.packed()}
