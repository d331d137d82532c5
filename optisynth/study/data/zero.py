"""Signs that a load cell does not read zero when it is idle."""

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.study.data.noise import CLEAR, LOADED, MEASURED, noise_of

_FEWEST = 4  # rows high in the stroke
_MATTERS = 0.005  # of the work


def idle_force(heights: Floats, forces: Floats) -> float:
    """The reading of a trace high in its stroke, if it looks like an offset and would alter the work."""
    is_high = _high(heights)
    top, span = forces[is_high], float(np.ptp(forces))
    if len(top) < _FEWEST:
        return 0.0
    low, level, high = (float(value) for value in np.quantile(top, [0.1, 0.5, 0.9]))
    noise = CLEAR * noise_of(forces if len(top) < MEASURED else top)
    # A large reading may be the job's own force, so it must be all the steadier.
    is_small = abs(level) < LOADED * span and len(top) >= MEASURED
    allowed = abs(level) if is_small else min(0.1 * abs(level), LOADED * span)
    is_steady = high - low < allowed + noise and span > 2 * noise
    if not (is_steady and abs(level) > CLEAR * (high - low) / np.sqrt(len(top))):
        # The job may start at once. A ram that comes back to the same reading was idle at both ends.
        level, gap = (forces[0] + forces[-1]) / 2, abs(forces[0] - forces[-1])
        if not (is_high[0] and is_high[-1] and abs(level) > max(5 * gap, noise, 0.01 * span)):
            return 0.0
    return float(level) if _matters(abs(level), heights, forces - level) else 0.0


def drift(heights: Floats, forces: Floats) -> tuple[float, float] | None:
    """The idle reading at the top, and what it would be at the bottom, if it creeps enough to matter."""
    if heights[0] < heights[-1] and not _high(heights)[0]:
        heights, forces = heights[::-1], forces[::-1]
    bottom, is_high, span = int(heights.argmin()), _high(heights), np.ptp(forces)
    rows = np.flatnonzero(is_high[:bottom])
    if len(heights) < MEASURED or len(rows) < 2 * _FEWEST:
        return None
    slope, first = np.polyfit(rows, forces[rows], 1)
    scatter, seen = np.std(forces[rows] - first - slope * rows), abs(slope) * np.ptp(rows)
    is_straight = scatter < 1.5 * noise_of(forces) + 0.04 * seen
    is_certain = seen > CLEAR * scatter * np.sqrt(12 / len(rows))
    change = slope * bottom
    # A slow rise may be the job's own. It is not, if it goes on while the ram comes back.
    to_end = slope * (len(forces) - 1)
    goes_on = is_high[-1] and abs(forces[-1] - first - to_end) < abs(to_end) / 2
    is_slight = abs(change) < 2 * LOADED * span and abs(first) < LOADED * span
    idle = first + slope * np.arange(bottom + 1)
    matters = _matters(abs(change) / 2, heights[: bottom + 1], forces[: bottom + 1] - idle)
    if (is_straight or goes_on) and is_certain and (goes_on or is_slight) and matters:
        return float(first), float(first + change)
    return None


def _high(heights: Floats) -> Bools:
    return np.asarray(heights > heights.max() - 0.25 * np.ptp(heights))


def _matters(offset: float, heights: Floats, job: Floats) -> bool:
    steps = np.abs(np.diff(heights))
    return bool(offset * steps.sum() > _MATTERS * (steps * np.abs(job[1:])).sum())
