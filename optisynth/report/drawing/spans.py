"""Where on a linkage each named dimension can be measured.

A data file gives points as formulas of its dimensions, and says nothing of drawing. So try unrelated
values for all dimensions: a distance or an angle that equals one of them then is that dimension.
"""

from collections.abc import Iterator
from itertools import combinations, permutations
from typing import Literal, NamedTuple

import numpy as np

from optisynth.arrays import Floats, Lookup
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import Linkage, place_of
from optisynth.report.drawing.outline import unit_vector


class Span(NamedTuple):
    """Anchors of a link, by index: two for a length, or an angle's vertex and its two arms' ends.

    A length is taken straight, or along the link's x or y axis. An angle runs counter-clockwise.
    """

    link: str
    anchors: tuple[int, ...]
    way: Literal["straight", "x", "y", "angle"]


def anchors(linkage: Linkage, link: str, dimension: Lookup) -> Floats:
    """What can be measured from, in the link's frame.

    That is its points, its guides, the points' midpoints, and a further point along each guide.
    """
    points = [place_of(point, dimension)[:, 0] for point in linkage.links[link].values()]
    sliders = [slider for slider in linkage.sliders.values() if slider.on == link]
    guides = [place_of(slider.through, dimension)[:, 0] for slider in sliders]
    ahead = [g + unit_vector(np.ravel(s.angle(dimension))[0]) for g, s in zip(guides, sliders, strict=True)]
    return np.array([*points, *guides, *((a + b) / 2 for a, b in combinations(points, 2)), *ahead])


def find_spans(linkage: Linkage) -> dict[str, Span]:
    """The plainest span of each dimension that has one."""
    rng = np.random.default_rng(0)
    trial = {name: rng.uniform(0.8, 1.2, size=1) for name in linkage.dimensions}
    with np.errstate(all="ignore"):
        measured = [
            pair
            for link in linkage.links
            for pair in _measure(link, anchors(linkage, link, trial.__getitem__))
        ]
    measured.sort(key=lambda pair: (max(pair[0].anchors), pair[0].way != "straight"))
    spans: dict[str, Span] = {}
    for name, dimension in linkage.dimensions.items():
        for span, value in measured:
            kind = Kind.ANGLE if span.way == "angle" else Kind.LENGTH
            if dimension.kind is kind and abs(value - trial[name][0]) < 1e-9:
                spans.setdefault(name, span)
    return spans


def _measure(link: str, points: Floats) -> Iterator[tuple[Span, float]]:
    places = points[:, 0] + 1j * points[:, 1]
    for start, end in combinations(range(len(places)), 2):
        gap = places[end] - places[start]
        yield Span(link, (start, end), "straight"), abs(gap)
        yield Span(link, (start, end), "x"), abs(gap.real)
        yield Span(link, (start, end), "y"), abs(gap.imag)
    for vertex, first, second in permutations(range(min(len(places), 6)), 3):
        turn = (places[second] - places[vertex]) * np.conj(places[first] - places[vertex])
        yield Span(link, (vertex, first, second), "angle"), float(np.angle(turn))
