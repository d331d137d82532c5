"""From the rows of a table or a measured trace to one loading curve of few points."""

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.errors import InputError, refusal
from optisynth.kinds import Kind
from optisynth.mechanics.forming import ProcessCurve
from optisynth.notation.units import Units
from optisynth.study.data.noise import (
    CLEAR,
    LOADED,
    MEASURED,
    neighbourhoods,
    never_rising,
    noise_of,
    strays_of,
)
from optisynth.study.data.thinning import MOST_POINTS, thin

_SLACK = 0.02  # of the depth: how far a trace may miss BDC
RETURN_IS_HEAVIER = "the return takes more work than the way down, and is left out"
THINNED = "thinned"
BACKWARD = "the rows are read against the order of time"


def aligned(heights: Floats, forces: Floats, units: Units | None = None) -> tuple[Floats, Floats, list[str]]:
    """All rows but strays, with the job's force positive and BDC at 0, and a note of each change made."""
    notes, show = [], (units or Units()).format
    if -forces.min() > forces.max():
        forces = -forces
        notes.append("forces are negative: read as compression")
    if (strays := strays_of(heights)).any():
        heights, forces = heights[~strays], forces[~strays]
        notes.append(f"stray readings of the position left out: {strays.sum():,}")
    if forces.max() <= 0:
        raise InputError("every force is zero.")
    if np.ptp(heights) == 0:
        raise InputError("a curve needs two different heights or more.")
    if len(heights) >= MEASURED:
        bottom = _bottom(heights, forces)
        heights = heights - bottom
        if abs(bottom) > CLEAR * noise_of(heights) + 1e-9:
            notes.append(f"the lowest position, at a height of {show(bottom, Kind.LENGTH)}, taken as BDC")
    return heights, forces, notes


def loading_curve(
    heights: Floats, forces: Floats, units: Units | None = None, clock: int = 0
) -> tuple[ProcessCurve, list[str]]:
    """The working leg of rows in file order, from contact to BDC, and a note of each change made.

    ``clock`` is 1 if the rows are known to be in the order of time, and -1 if they are in its reverse.
    """
    show = (units or Units()).format
    heights, forces, notes = aligned(heights, forces, units)
    rows, against_time = _working_leg(heights, forces, clock)
    notes += against_time
    if len(rows) < len(heights):
        notes.append(f"{len(heights) - len(rows):,} rows outside the working stroke left out")
    noise = noise_of(heights)
    heights, forces = heights[rows], forces[rows]
    if (np.diff(heights) > 0).any():
        heights = never_rising(heights)
        notes.append("noise in the position smoothed")
    contact = _contact(forces)
    if (spike := forces[:contact].max(initial=0.0)) > LOADED * forces[contact:].max():
        notes.append(f"a lone reading of {show(spike, Kind.FORCE)} before contact left out")
    heights, forces = heights[contact:], forces[contact:]
    _check_forces(forces)
    if forces.max() > 1.5 * _without_spikes(forces).max():
        notes.append("the peak is a lone reading: delete its row if it is a fault of the sensor")
    if forces.min() < 0:
        notes.append("forces below zero read as zero")
    curve = _down_to_bdc(heights, forces, CLEAR * noise)
    if heights[-1] > CLEAR * noise and curve.forces[-1] > 0:
        notes.append(f"the last force held from {show(heights[-1], Kind.LENGTH)} down to BDC")
    if curve.work <= 0:
        raise refusal("the force does no work.", "It must act over some of the ram's travel.")
    if len(curve.heights) > MOST_POINTS:
        curve = thin(curve)
        notes.append(f"{THINNED} to {len(curve.heights)} points, with the same peak and work")
    return ProcessCurve(curve.heights, np.maximum(curve.forces, 0.0)), notes


def _without_spikes(forces: Floats) -> Floats:
    """A running median, unless the rows are too far apart to tell a spike from the job."""
    median = neighbourhoods(forces)[2] if len(forces) >= MEASURED else forces
    return median if np.count_nonzero(median > LOADED * forces.max()) >= MEASURED else forces


def _depth(heights: Floats, forces: Floats) -> float:
    return float(heights[forces > LOADED * forces.max()].max() - heights.min())


def _bottom(heights: Floats, forces: Floats) -> float:
    """The reading that stands for BDC: the lowest, if it is nearly 0 or the ram plainly turns there."""
    forces, noise = _without_spikes(forces), CLEAR * noise_of(heights)
    near = np.flatnonzero(heights <= heights.min() + noise)
    # The lowest reading is the one with the most noise, so take those around the turning point.
    turning = near[len(near) // 3 : len(near) - len(near) // 3]
    lowest, slack = float(np.median(heights[turning])), _SLACK * _depth(heights, forces) + noise
    returns = min(heights[0], heights[-1]) > lowest + slack
    is_loaded = forces[near].max() > LOADED * forces.max()
    return lowest if abs(lowest) <= slack or (returns and (is_loaded or lowest < 0)) else 0.0


def _working_leg(heights: Floats, forces: Floats, clock: int) -> tuple[Ints, list[str]]:
    """The rows from the top to the bottom: before it in time, or else on the side that takes more work."""
    rows = np.arange(len(heights))
    for ordered in (rows, rows[::-1]):
        if (np.diff(heights[ordered]) <= 0).all():
            return ordered, [BACKWARD] if clock * (ordered[-1] - ordered[0]) < 0 else []
    steady = _without_spikes(forces)
    loaded, depth = steady > LOADED * steady.max(), _depth(heights, steady)
    bottom, peak = int(heights.argmin()), int(np.argmax(forces * loaded))
    legs, noise = [rows[: bottom + 1], rows[bottom:][::-1]], CLEAR * noise_of(heights)
    # Under noise, the peak can come a little after the lowest reading.
    if heights[peak] - heights[bottom] <= _SLACK * depth + noise:
        legs = [rows[: max(bottom, peak) + 1], rows[min(bottom, peak) :][::-1]]
    typed = len(rows) < MEASURED
    for leg in legs:
        under_load = heights[leg] if typed else heights[leg[loaded[leg]]]
        rise = np.max(under_load - np.minimum.accumulate(under_load), initial=0.0)
        if rise > (0 if typed else 0.25 * depth):
            raise _disordered()

    def work(leg: Ints) -> float:
        return -float(np.trapezoid(forces[leg], heights[leg]))

    back, down = sorted(legs, key=work)
    notes = []
    # The legs of an elastic job are alike, and either will do.
    if clock * (down[-1] - down[0]) < 0 and work(down) - work(back) > 0.01 * abs(work(down)):
        if np.ptp(heights[back]) > depth / 2:
            back, down, notes = down, back, [RETURN_IS_HEAVIER]
        else:
            notes = [BACKWARD]
    if typed and loaded[back[0]]:
        raise _disordered()
    return down[int(heights[down].argmax()) :], notes


def _disordered() -> InputError:
    return refusal(
        "the ram goes down more than once under load, so the rows are out of order or hold several strokes.",
        "Keep one stroke, in the order of time or of height.",
    )


def _contact(forces: Floats) -> int:
    """The last row without force, before the force first stands clear of its noise."""
    steady, threshold = _without_spikes(forces), 0.0
    if len(forces) >= MEASURED:
        # Noise that is filtered or rounded is not white, but it still reaches as far down as up.
        dip = -forces[: np.argmax(steady > LOADED * steady.max())].min(initial=0.0)
        threshold = min(max(CLEAR * noise_of(forces), min(2 * dip, LOADED * steady.max())), steady.max() / 2)
    unloaded = np.flatnonzero(forces[: np.argmax(steady > threshold)] <= 0)
    return int(unloaded[-1]) if len(unloaded) else 0


def _check_forces(forces: Floats) -> None:
    least, larger = LOADED * forces.max(), np.maximum(forces[1:], forces[:-1])
    if forces.min() < -least and len(forces) < MEASURED:
        raise refusal("it has forces of both signs.", "Give the force that resists the ram.")
    leaps = np.count_nonzero(np.abs(np.diff(forces)) > np.maximum(larger / 2, least))
    if leaps > max(MEASURED / 2, 0.3 * np.count_nonzero(larger > least)):
        raise refusal(
            "the force leaps up and down from row to row, as it does if a trace with its return is sorted "
            "by position.",
            "Put the rows in the order of time.",
        )


def _down_to_bdc(heights: Floats, forces: Floats, noise: float) -> ProcessCurve:
    slack = _SLACK * (heights[0] - heights[-1]) + noise
    if heights[-1] < -slack:
        raise InputError("it goes below BDC. Heights count upward from 0 at BDC.")
    if heights[-1] <= 0:
        return ProcessCurve(np.maximum(heights, 0.0), forces)
    if heights[-1] <= slack:
        return ProcessCurve(np.append(heights, 0.0), np.append(forces, forces[-1]))
    if forces[-1] > LOADED * forces.max():
        raise InputError(
            "it stops under load above BDC. Heights count upward from 0 at BDC: give the force "
            "at height 0, or end with a force of 0 where the job lets go."
        )
    return ProcessCurve(np.append(heights, [heights[-1], 0.0]), np.append(forces, [0.0, 0.0]))
