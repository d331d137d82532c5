"""Thin a force curve to few points, since each is a kink that the integration of the loads must visit."""

import heapq

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.forming import ProcessCurve

MOST_POINTS = 64
_BINS = 1000


def thin(curve: ProcessCurve) -> ProcessCurve:
    """At most ``MOST_POINTS`` points, with the curve's ends, its peak and its work."""
    heights, forces = _averaged(curve)
    kept = _corners(heights, forces)
    heights, forces = heights[kept], np.maximum(forces[kept], 0.0)
    peak, work = forces.max(), curve.work

    def scaled(factor: float) -> ProcessCurve:
        trial = np.minimum(forces * factor, peak)
        trial[forces.argmax()] = peak
        return ProcessCurve(heights, trial)

    low, high = 0.0, 2.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if scaled(middle).work < work else (low, middle)
    return scaled(high)


def _averaged(curve: ProcessCurve) -> ProcessCurve:
    """Means over runs of rows, which have less noise. The ends and the peak stay as they are."""
    count, peak = len(curve.heights), int(curve.forces.argmax())
    edges = np.union1d(np.linspace(0, count, _BINS + 1).astype(np.int64), [1, peak, peak + 1, count - 1])
    heights, forces = (np.add.reduceat(values, edges[:-1]) / np.diff(edges) for values in curve)
    return ProcessCurve(np.minimum.accumulate(heights), forces)


def _corners(heights: Floats, forces: Floats) -> list[int]:
    """Add points one by one, each time the one that spans the largest triangle with its neighbours."""
    peak, last = int(forces.argmax()), len(forces) - 1
    kept = {0, peak, last, max(peak - 1, 0), min(peak + 1, last)}
    negligible = 1e-7 * forces[peak] * heights[0]
    candidates: list[tuple[float, int, int, int]] = []

    def offer(start: int, end: int) -> None:
        down, up = heights[start : end + 1] - heights[start], forces[start : end + 1] - forces[start]
        areas = np.abs(down * up[-1] - up * down[-1])
        if areas.max() > negligible:
            heapq.heappush(candidates, (-areas.max(), start, start + int(areas.argmax()), end))

    for start, end in zip(sorted(kept), sorted(kept)[1:], strict=False):
        offer(start, end)
    while candidates and len(kept) < MOST_POINTS:
        _, start, corner, end = heapq.heappop(candidates)
        kept.add(corner)
        offer(start, corner)
        offer(corner, end)
    return sorted(kept)
