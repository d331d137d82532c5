"""Mean-square dwell synthesis of the Stephenson II press whose rods form a parallelogram.

After Tuleshov, Halicioglu, Shadymanova and Kumatova (2021). The base link translates, so the ram moves as
that of an offset slider-crank. Once the stroke and the time ratio are given, the rod alone is free, and
the pressure angle bounds it from both sides.
"""

from collections.abc import Callable
from math import asin, inf, isinf

import numpy as np
from scipy.optimize import minimize_scalar

from optisynth.arrays import Floats
from optisynth.errors import InfeasibleError, refusal
from optisynth.kinds import Kind
from optisynth.synthesis import quick_return
from optisynth.synthesis.offset import check_rod, check_time_ratio, motion_requirements, slider_dimensions
from optisynth.synthesis.solution import Solution, shown, solution_of, written

_METRICS = (
    *("stroke", "time_ratio", "working_angle", "bdc_angle", "max_pressure_angle"),
    *("dwell_error", "dwell_residual", "dwell_rms"),
)
_INSIDE_LIMIT = 1 - 1e-9  # so that rounding cannot put the result beyond its own requirement


def ram_errors(crank: float, rod: float, offset: float, from_bdc: Floats) -> Floats:
    """The ram's heights [m] at crank angles counted from BDC."""
    angle = 1.5 * np.pi + asin(offset / (rod + crank)) + from_bdc
    depth = np.sqrt(rod**2 - (offset - crank * np.cos(angle)) ** 2) - crank * np.sin(angle)
    heights: Floats = np.sqrt((rod + crank) ** 2 - offset**2) - depth
    return heights


def loop_residuals(crank: float, rod: float, offset: float, from_bdc: Floats) -> Floats:
    """The paper's Δ [m²]: the loop closure with the ram held at BDC. The offset cancels from it."""
    return np.asarray(2 * crank * (crank + rod) * (1 - np.cos(from_bdc)))


CRITERIA = {"error": ram_errors, "residual": loop_residuals}


def synthesize_dwell(
    stroke: float,
    time_ratio: float,
    max_pressure_angle: float,
    window: float,
    positions: int,
    criterion: str,
    max_rod: float = inf,
) -> Solution:
    """The press with the least mean square ``criterion`` at ``positions`` spread over a window about BDC."""
    advance = quick_return.advance(time_ratio)
    limit = max_pressure_angle * _INSIDE_LIMIT
    _check_brief(stroke, time_ratio, limit, max_rod)
    shortest, longest = quick_return.rods_within(stroke, advance, limit, max_rod)
    if isinf(longest) and criterion == "error":
        remedy = f'Give the longest rod that fits, as in --max-rod "{shown(4 * stroke, Kind.LENGTH)}".'
        raise refusal("With K = 1 the dwell improves for ever as the rod grows.", remedy)
    from_bdc = np.linspace(-window / 2, window / 2, positions)

    def mean_square(rod: float) -> float:
        crank, offset = quick_return.crank_and_offset(stroke, rod, advance)
        return float(np.mean(CRITERIA[criterion](float(crank), rod, float(offset), from_bdc) ** 2))

    rod = shortest if isinf(longest) else _least(mean_square, shortest, longest)
    require = motion_requirements(time_ratio, stroke)
    require.append(f"max_pressure_angle <= {written(max_pressure_angle, Kind.ANGLE)}")
    if not isinf(max_rod):
        require.append(f"mechanism.rod <= {written(max_rod, Kind.LENGTH)}")
    # The base link does not affect the motion. The published one is a third as high as the stroke.
    base = {"link_height": shown(stroke / 3, Kind.LENGTH, 2)}
    study = {
        "name": f"Stephenson press with the least dwell {criterion}",
        "mechanism": {"type": "stephenson", **slider_dimensions(stroke, rod, advance), **base},
        "dwell": {"window": written(window, Kind.ANGLE), "positions": positions},
        "goals": {"minimize": [f"dwell_{criterion}"], "require": require},
    }
    return solution_of(study, metrics=_METRICS)


def _check_brief(stroke: float, time_ratio: float, limit: float, max_rod: float) -> None:
    check_time_ratio(time_ratio)
    advance = quick_return.advance(time_ratio)
    if max_rod <= stroke / 2:
        check_rod(stroke, max_rod, time_ratio)
    if not advance and isinf(max_rod):
        return
    rod = quick_return.gentlest_rod(stroke, advance, max_rod)
    if (least := quick_return.pressure_angle(stroke, rod, advance)) <= limit:
        return
    within = f" with a rod of at most {shown(max_rod, Kind.LENGTH)}" if rod == max_rod else ""
    # A limit that was copied from this message may have been rounded down.
    digits = 4 if shown(least, Kind.ANGLE) != shown(limit, Kind.ANGLE) else 7
    if (reach := quick_return.advance_within(stroke, limit, max_rod)) is None:
        possible = (
            f"no K is possible: the rod must be {shown(stroke / 2 / np.sin(limit), Kind.LENGTH)} or more"
        )
    else:
        low, high = (quick_return.time_ratio_of(sign * reach) for sign in (-1, 1))
        possible = f"K can be from {low:.{digits}g} to {high:.{digits}g}"
    raise InfeasibleError(
        f"K = {time_ratio:g} needs a pressure angle of at least {shown(least, Kind.ANGLE, digits)}{within}. "
        f"Within {shown(limit, Kind.ANGLE, digits)}, {possible}."
    )


def _least(cost: Callable[[float], float], low: float, high: float) -> float:
    """Where a cost is least. That is usually at an end, which a bounded search only nears."""
    if high <= low:
        return low
    inner = minimize_scalar(cost, bounds=(low, high), options={"xatol": 1e-6 * (high - low)}).x
    return min((low, high, float(inner)), key=cost)
