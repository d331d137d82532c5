"""Force curves of forming jobs: idealised shapes, and the work under a curve.

The shapes take one value a design, in SI. Each is a polyline of few points, since every point is a kink
that the integration of the loads must visit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats


class ProcessCurve(NamedTuple):
    """Force on the ram [N] against its height above BDC [m], along the last axis.

    Heights never rise and end at 0; a repeated height is a jump. The force is linear between points,
    and zero above the first.
    """

    heights: Floats
    forces: Floats

    @property
    def work(self) -> Floats:
        """The area under the curve [J]."""
        return -np.asarray(np.trapezoid(self.forces, self.heights))


def forging(
    force: Floats, depth: Floats, start_force: Floats, flash_height: Floats, flash_force: Floats
) -> ProcessCurve:
    """Closed-die forging: a slow rise while the billet upsets, then a steep one once flash forms."""
    heights = np.column_stack([depth, flash_height, np.zeros_like(depth)])
    return ProcessCurve(heights, np.column_stack([start_force, flash_force, force]))


def coining(force: Floats, depth: Floats, start_force: Floats) -> ProcessCurve:
    """Coining: a straight rise from contact to the full force at BDC."""
    return ProcessCurve(np.column_stack([depth, np.zeros_like(depth)]), np.column_stack([start_force, force]))


def blanking(force: Floats, thickness: Floats, penetration: Floats, overtravel: Floats) -> ProcessCurve:
    """Blanking: a parabolic rise to the full force, and fracture at ``penetration`` × ``thickness``.

    At BDC the punch stands ``overtravel`` below the sheet's underside.
    """
    cut = np.linspace(0.0, 1.0, 9)
    heights = (thickness + overtravel)[:, None] - np.outer(penetration * thickness, cut)
    nothing = np.zeros_like(force)
    return ProcessCurve(
        np.column_stack([heights, heights[:, -1], nothing]),
        np.column_stack([np.outer(force, cut * (2 - cut)), nothing, nothing]),
    )


def drawing(force: Floats, depth: Floats, cushion_force: Floats) -> ProcessCurve:
    """Deep drawing: half a sine wave over the draw, on top of a die cushion's constant force."""
    drawn = np.linspace(0.0, 1.0, 17)
    wave = np.sin(np.pi * np.minimum(drawn, 1 - drawn))
    return ProcessCurve(np.outer(depth, 1 - drawn), np.outer(force, wave) + cushion_force[:, None])


def block(force: Floats, top: Floats, bottom: Floats) -> ProcessCurve:
    """A constant force between two heights, as of a cushion, a stripper or an ejector."""
    nothing, to_bdc = np.zeros_like(force), np.where(bottom > 0, 0.0, force)
    return ProcessCurve(
        np.column_stack([top, bottom, bottom, nothing]), np.column_stack([force, force, to_bdc, to_bdc])
    )


def on_common_heights(curves: Sequence[ProcessCurve]) -> tuple[Floats, Floats]:
    """The heights [design, point] of all the curves' points, and their forces there [curve, design, point].

    Every curve keeps its kinks and its jumps, so their sum is exact.
    """
    # Each starts with a jump from no force.
    heights = [np.column_stack([own.heights[:, 0], own.heights]) for own in curves]
    forces = [np.column_stack([np.zeros(len(own.forces)), own.forces]) for own in curves]
    owners = np.repeat(np.arange(len(curves)), [own.shape[1] for own in heights])
    order = np.argsort(-np.hstack(heights), axis=1, kind="stable")
    common, found = np.take_along_axis(np.hstack(heights), order, 1), []
    for owner, (own_heights, own_forces) in enumerate(zip(heights, forces, strict=True)):
        passed = np.cumsum(owners[order] == owner, axis=1)
        ends = np.maximum(passed - 1, 0), np.minimum(passed, own_heights.shape[1] - 1)
        (high, low), (first, last) = (
            [np.take_along_axis(it, end, 1) for end in ends] for it in (own_heights, own_forces)
        )
        share = np.divide(high - common, high - low, out=np.zeros_like(common), where=high > low)
        found.append(first + share * (last - first))
    return common, np.array(found)


def end_slope(curve: ProcessCurve) -> Floats:
    """How fast the force rises into the curve's end [N/m]; 0 if it does not."""
    fall = -np.diff(curve.heights)
    last = fall.shape[1] - 1 - (fall[:, ::-1] > 0).argmax(axis=1, keepdims=True)
    rise, travel = (np.take_along_axis(it, last, 1)[:, 0] for it in (np.diff(curve.forces), fall))
    return np.asarray(np.where(curve.forces[:, -1] > 0, np.maximum(rise / travel, 0.0), 0.0))


def continued(curve: ProcessCurve, travel: Floats) -> ProcessCurve:
    """The curve with a further travel [m] at its end. A rising force goes on rising, and any other stays."""
    heights = np.column_stack([curve.heights + travel[:, None], np.zeros_like(travel)])
    return ProcessCurve(
        heights, np.column_stack([curve.forces, curve.forces[:, -1] + end_slope(curve) * travel])
    )
