"""From the rows of a table or a measured trace to one loading curve of few points."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from optisynth.arrays import Bools, Floats, Ints
from optisynth.errors import InputError, refusal
from optisynth.kinds import Kind
from optisynth.mechanics.forming import ProcessCurve
from optisynth.notation.units import Units
from optisynth.study.data.thinning import MOST_POINTS, thin

_MEASURED = 30  # rows; a shorter table was typed, so what is odd in it is a mistake and not noise
_LOADED = 0.05  # of the peak force
_SLACK = 0.02  # of the depth: how far a trace may miss BDC
_CLEAR = 6  # standard deviations, beyond which a reading is not noise


def loading_curve(
    heights: Floats, forces: Floats, units: Units | None = None
) -> tuple[ProcessCurve, list[str]]:
    """The working leg of rows in file order, from contact to BDC, and a note of each change made."""
    notes, show = [], (units or Units()).format
    if -forces.min() > forces.max():
        forces = -forces
        notes.append("forces are negative: read as compression")
    if forces.max() <= 0:
        raise InputError("every force is zero.")
    if np.ptp(heights) == 0:
        raise InputError("a curve needs two different heights or more.")
    if len(heights) >= _MEASURED:
        if (strays := _strays(heights)).any():
            heights, forces = heights[~strays], forces[~strays]
            notes.append(f"stray readings of the position left out: {strays.sum():,}")
        bottom = _bottom(heights, forces)
        heights = heights - bottom
        if abs(bottom) > _CLEAR * _noise(heights) + 1e-9:
            notes.append(f"the lowest position, at a height of {show(bottom, Kind.LENGTH)}, taken as BDC")

    rows = _working_leg(heights, forces)
    if len(rows) < len(heights):
        notes.append(f"{len(heights) - len(rows):,} rows outside the working stroke left out")
    noise = _noise(heights)
    heights, forces = heights[rows], forces[rows]
    if (np.diff(heights) > 0).any():
        # Each envelope is off by the noise, one up and one down.
        heights = (np.minimum.accumulate(heights) + np.maximum.accumulate(heights[::-1])[::-1]) / 2
        notes.append("noise in the position smoothed")
    contact = _contact(forces)
    if (spike := forces[:contact].max(initial=0.0)) > _LOADED * forces[contact:].max():
        notes.append(f"a lone reading of {show(spike, Kind.FORCE)} before contact left out")
    heights, forces = heights[contact:], forces[contact:]
    _check_forces(forces)
    if forces.max() > 1.5 * _without_spikes(forces).max():
        notes.append("the peak is a lone reading: delete its row if it is a fault of the sensor")
    if forces.min() < 0:
        notes.append("forces below zero read as zero")
    curve = _down_to_bdc(heights, forces, _CLEAR * noise)
    if heights[-1] > _CLEAR * noise and curve.forces[-1] > 0:
        notes.append(f"the last force held from {show(heights[-1], Kind.LENGTH)} down to BDC")
    if curve.work <= 0:
        raise refusal("the force does no work.", "It must act over some of the ram's travel.")
    if len(curve.heights) > MOST_POINTS:
        curve = thin(curve)
        notes.append(f"thinned to {len(curve.heights)} points, with the same peak and work")
    return ProcessCurve(curve.heights, np.maximum(curve.forces, 0.0)), notes


def idle_force(heights: Floats, forces: Floats) -> float:
    """The small, steady reading of a trace high in its stroke, if that is enough to alter its work."""
    top = forces[heights > heights.max() - 0.25 * np.ptp(heights)]
    if len(top) < _MEASURED:
        return 0.0
    low, level, high = (float(value) for value in np.quantile(top, [0.1, 0.5, 0.9]))
    is_steady = high - low < abs(level) + _CLEAR * _noise(top)
    is_certain = abs(level) > _CLEAR * (high - low) / np.sqrt(len(top))
    work = np.abs(np.diff(heights) * (forces[1:] - level)).sum() if is_certain else 0.0
    matters = abs(level) * np.abs(np.diff(heights)).sum() > 0.005 * work
    return level if is_steady and is_certain and matters and abs(level) < _LOADED * np.ptp(forces) else 0.0


def _noise(readings: Floats) -> float:
    """For white noise, the median size of second differences is 0.6745·√6 standard deviations.

    Only those that change sign count, since a smooth curve's do not.
    """
    if len(readings) < _MEASURED:
        return 0.0
    bends = np.diff(readings, 2)
    return float(np.median(np.abs(bends))) / 1.652 if np.mean(bends[1:] * bends[:-1] < 0) > 0.25 else 0.0


def _neighbourhoods(readings: Floats) -> Floats:
    """Each reading with two neighbours on either side, in order of size: [5, rows]."""
    return np.sort(sliding_window_view(np.pad(readings, 2, mode="edge"), 5), axis=1).T


def _without_spikes(forces: Floats) -> Floats:
    """A running median, unless the rows are too far apart to tell a spike from the job."""
    median = _neighbourhoods(forces)[2] if len(forces) >= _MEASURED else forces
    return median if np.count_nonzero(median > _LOADED * forces.max()) >= _MEASURED else forces


def _strays(heights: Floats) -> Bools:
    """Readings that leap away from their neighbours and back, as where a sensor drops out."""
    _, low, middle, high, _ = _neighbourhoods(heights)
    allowed = 3 * (high - low) + _CLEAR * _noise(heights) + 1e-3 * np.ptp(heights)
    strays: Bools = np.abs(heights - middle) > allowed
    return strays if strays.mean() <= 0.01 else np.zeros_like(strays)


def _depth(heights: Floats, forces: Floats) -> float:
    return float(heights[forces > _LOADED * forces.max()].max() - heights.min())


def _bottom(heights: Floats, forces: Floats) -> float:
    """The reading that stands for BDC: the lowest, if it is nearly 0 or the ram plainly turns there."""
    forces, noise = _without_spikes(forces), _CLEAR * _noise(heights)
    near = np.flatnonzero(heights <= heights.min() + noise)
    # The lowest reading is the one with the most noise, so take those around the turning point.
    turning = near[len(near) // 3 : len(near) - len(near) // 3]
    lowest, slack = float(np.median(heights[turning])), _SLACK * _depth(heights, forces) + noise
    returns = min(heights[0], heights[-1]) > lowest + slack
    is_loaded = forces[near].max() > _LOADED * forces.max()
    return lowest if abs(lowest) <= slack or (returns and (is_loaded or lowest < 0)) else 0.0


def _working_leg(heights: Floats, forces: Floats) -> Ints:
    """The rows from the top to the bottom, on the side of the bottom that takes more work."""
    rows = np.arange(len(heights))
    for ordered in (rows, rows[::-1]):
        if (np.diff(heights[ordered]) <= 0).all():
            return ordered
    steady = _without_spikes(forces)
    loaded, depth = steady > _LOADED * steady.max(), _depth(heights, steady)
    bottom, peak = int(heights.argmin()), int(np.argmax(forces * loaded))
    legs, noise = [rows[: bottom + 1], rows[bottom:][::-1]], _CLEAR * _noise(heights)
    # Under noise, the peak can come a little after the lowest reading.
    if heights[peak] - heights[bottom] <= _SLACK * depth + noise:
        legs = [rows[: max(bottom, peak) + 1], rows[min(bottom, peak) :][::-1]]
    typed = len(rows) < _MEASURED
    for leg in legs:
        under_load = heights[leg] if typed else heights[leg[loaded[leg]]]
        rise = np.max(under_load - np.minimum.accumulate(under_load), initial=0.0)
        if rise > (0 if typed else 0.25 * depth):
            raise _disordered()
    back, down = sorted(legs, key=lambda leg: -float(np.trapezoid(forces[leg], heights[leg])))
    if typed and loaded[back[0]]:
        raise _disordered()
    return down[int(heights[down].argmax()) :]


def _disordered() -> InputError:
    return refusal(
        "the ram goes down more than once under load, so the rows are out of order or hold several strokes.",
        "Keep one stroke, in the order of time or of height.",
    )


def _contact(forces: Floats) -> int:
    """The last row without force, before the force first stands clear of its noise."""
    steady, threshold = _without_spikes(forces), 0.0
    if len(forces) >= _MEASURED:
        # Noise that is filtered or rounded is not white, but it still reaches as far down as up.
        dip = -forces[: np.argmax(steady > _LOADED * steady.max())].min(initial=0.0)
        threshold = min(max(_CLEAR * _noise(forces), min(2 * dip, _LOADED * steady.max())), steady.max() / 2)
    unloaded = np.flatnonzero(forces[: np.argmax(steady > threshold)] <= 0)
    return int(unloaded[-1]) if len(unloaded) else 0


def _check_forces(forces: Floats) -> None:
    least, larger = _LOADED * forces.max(), np.maximum(forces[1:], forces[:-1])
    if forces.min() < -least and len(forces) < _MEASURED:
        raise refusal("it has forces of both signs.", "Give the force that resists the ram.")
    leaps = np.count_nonzero(np.abs(np.diff(forces)) > np.maximum(larger / 2, least))
    if leaps > max(_MEASURED / 2, 0.3 * np.count_nonzero(larger > least)):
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
    if forces[-1] > _LOADED * forces.max():
        raise InputError(
            "it stops under load above BDC. Heights count upward from 0 at BDC: give the force "
            "at height 0, or end with a force of 0 where the job lets go."
        )
    return ProcessCurve(np.append(heights, [heights[-1], 0.0]), np.append(forces, [0.0, 0.0]))
