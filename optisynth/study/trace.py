"""From the rows of a table or a measured trace to one loading curve of few points."""

import heapq

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.errors import InputError
from optisynth.mechanics.forming import ProcessCurve

MOST_POINTS = 64
_MEASURED = 30  # rows; a shorter table was typed, so what is odd in it is a mistake and not noise
_LOADED = 0.05  # of the peak force
_SLACK = 0.02  # of the depth: how far a trace may miss BDC
_BINS = 1000


def loading_curve(heights: Floats, forces: Floats, name: str) -> tuple[ProcessCurve, list[str]]:
    """The working leg of rows in file order, from contact to BDC, and a note of each change made."""
    notes = []
    if -forces.min() > forces.max():
        forces = -forces
        notes.append("forces are negative: read as compression")
    if forces.max() <= 0:
        raise InputError(f"{name}: every force is zero.")
    if np.ptp(heights) == 0:
        raise InputError(f"{name}: a curve needs two different heights or more.")

    rows = _working_leg(heights, forces, name)
    if len(rows) < len(heights):
        notes.append(f"{len(heights) - len(rows):,} rows outside the working stroke left out")
    heights, forces = heights[rows], forces[rows]
    if (np.diff(heights) > 0).any():
        # Each envelope is off by the noise, one up and one down.
        heights = (np.minimum.accumulate(heights) + np.maximum.accumulate(heights[::-1])[::-1]) / 2
        notes.append("noise in the position smoothed")
    contact = _contact(forces)
    heights, forces = heights[contact:], forces[contact:]
    if forces.min() < -_LOADED * forces.max() and len(rows) < _MEASURED:
        raise InputError(f"{name}: it has forces of both signs. Give the force that resists the ram.")
    if forces.min() < 0:
        notes.append("forces below zero read as zero")
    curve = _down_to_bdc(heights, forces, name)
    if curve.work <= 0:
        raise InputError(f"{name}: the force does no work. It must act over some of the ram's travel.")
    if len(curve.heights) > MOST_POINTS:
        curve = thin(curve)
        notes.append(f"thinned to {len(curve.heights)} points, with the same peak and work")
    return ProcessCurve(curve.heights, np.maximum(curve.forces, 0.0)), notes


def _working_leg(heights: Floats, forces: Floats, name: str) -> Ints:
    """The rows from the top to the bottom, on the side of the bottom that takes more work."""
    rows = np.arange(len(heights))
    for ordered in (rows, rows[::-1]):
        if (np.diff(heights[ordered]) <= 0).all():
            return ordered
    bottom, peak = int(heights.argmin()), int(forces.argmax())
    loaded = forces > _LOADED * forces[peak]
    depth = heights[loaded].max() - heights[bottom]
    legs = [rows[: bottom + 1], rows[bottom:][::-1]]
    # Under noise, the peak can come a little after the lowest reading.
    if heights[peak] - heights[bottom] <= _SLACK * depth:
        legs = [rows[: max(bottom, peak) + 1], rows[min(bottom, peak) :][::-1]]
    typed = len(rows) < _MEASURED
    for leg in legs:
        under_load = heights[leg] if typed else heights[leg[loaded[leg]]]
        rise = np.max(under_load - np.minimum.accumulate(under_load), initial=0.0)
        if rise > (0 if typed else 0.25 * depth):
            raise _disordered(name)
    back, down = sorted(legs, key=lambda leg: -float(np.trapezoid(forces[leg], heights[leg])))
    if typed and loaded[back[0]]:
        raise _disordered(name)
    return down[int(heights[down].argmax()) :]


def _disordered(name: str) -> InputError:
    return InputError(
        f"{name}: the ram goes down more than once under load, so the rows are out of order or hold "
        "several strokes. Keep one stroke, in the order of time or of height."
    )


def _contact(forces: Floats) -> int:
    """The last row without force, before the force first stands clear of its noise."""
    noise = 0.0
    if len(forces) >= _MEASURED:
        # For white noise, the median size of second differences is 0.6745·√6 standard deviations.
        noise = float(np.median(np.abs(np.diff(forces, 2)))) / 1.652
    clear = int(np.argmax(forces > min(6 * noise, forces.max() / 2)))
    unloaded = np.flatnonzero(forces[:clear] <= 0)
    return int(unloaded[-1]) if len(unloaded) else 0


def _down_to_bdc(heights: Floats, forces: Floats, name: str) -> ProcessCurve:
    slack = _SLACK * (heights[0] - heights[-1])
    if heights[-1] < -slack:
        raise InputError(f"{name}: it goes below BDC. Heights count upward from 0 at BDC.")
    if heights[-1] <= 0:
        return ProcessCurve(np.maximum(heights, 0.0), forces)
    if heights[-1] <= slack:
        return ProcessCurve(np.append(heights, 0.0), np.append(forces, forces[-1]))
    if forces[-1] > _LOADED * forces.max():
        raise InputError(
            f"{name}: it stops under load above BDC. Heights count upward from 0 at BDC: give the force "
            "at height 0, or end with a force of 0 where the job lets go."
        )
    return ProcessCurve(np.append(heights, [heights[-1], 0.0]), np.append(forces, [0.0, 0.0]))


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
