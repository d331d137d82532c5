"""Mean-square dwell synthesis of the Stephenson II press whose rods form a parallelogram.

After Tuleshov, Halicioglu, Shadymanova and Kumatova (2021). The base link translates, so the ram moves as
that of an offset slider-crank. Once the stroke and the time ratio are given, the rod alone is free, and
the pressure angle bounds it from both sides. With the depth of BDC in place of the time ratio, the offset
is free. With both, there are at most two presses.
"""

from collections.abc import Callable
from math import asin, inf, isinf
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from optisynth.arrays import Floats
from optisynth.errors import InfeasibleError, InputError, refusal
from optisynth.kinds import Kind
from optisynth.notation.units import Units
from optisynth.synthesis import depth as given_depth
from optisynth.synthesis import quick_return
from optisynth.synthesis.offset import check_rod, check_time_ratio, motion_requirements
from optisynth.synthesis.solution import Solution, adjustable, shown, solution_of, written

_METRICS = (
    *("stroke", "time_ratio", "working_angle", "bdc_angle", "max_pressure_angle"),
    *("dwell_error", "dwell_residual", "dwell_rms"),
)
_INSIDE_LIMIT = 1 - 1e-9  # so that rounding cannot put the result beyond its own requirement
_ROUNDING = 1e-12


class _Sizes(NamedTuple):
    crank: float
    rod: float
    offset: float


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
    time_ratio: float | None,
    max_pressure_angle: float,
    window: float,
    positions: int,
    criterion: str,
    max_rod: float = inf,
    depth: float | None = None,
    link_height: float | None = None,
) -> Solution:
    """The press with the least mean square ``criterion`` at ``positions`` spread over a window about BDC.

    ``depth`` [m] is the paper's Sₘ, from the crank axis down to the ram's pins at BDC, and ``link_height``
    its a. The brief has a time ratio, a depth, or both.
    """
    limit, from_bdc = max_pressure_angle * _INSIDE_LIMIT, np.linspace(-window / 2, window / 2, positions)

    def mean_square(sizes: _Sizes) -> float:
        return float(np.mean(CRITERIA[criterion](*sizes, from_bdc) ** 2))

    # The base link does not affect the motion. The published one is a third as high as the stroke.
    base = link_height or Units().parse(shown(stroke / 3, Kind.LENGTH, 2), Kind.LENGTH)
    if time_ratio is not None:
        check_time_ratio(time_ratio)
    if depth is not None:
        sizes = _for_depth(stroke, depth - base, base, time_ratio, limit, max_rod, mean_square)
    elif time_ratio is None:
        raise InputError("Give the time ratio, the depth of BDC, or both.")
    elif time_ratio == 1 and isinf(max_rod) and criterion == "error":
        remedy = f'Give the longest rod that fits, as in --max-rod "{shown(4 * stroke, Kind.LENGTH)}".'
        raise refusal("With K = 1 the dwell improves for ever as the rod grows.", remedy)
    else:
        sizes = _for_time_ratio(stroke, time_ratio, limit, max_rod, mean_square)
    require = motion_requirements(time_ratio, stroke)
    require.append(f"max_pressure_angle <= {written(max_pressure_angle, Kind.ANGLE)}")
    if not isinf(max_rod):
        require.append(f"mechanism.rod <= {written(max_rod, Kind.LENGTH)}")
    if depth is not None:
        require.append(f"depth_at_bdc == {written(depth, Kind.LENGTH)} +- 0.1 %")
    variables = {name: adjustable(value, Kind.LENGTH) for name, value in sizes._asdict().items()}
    study = {
        "name": f"Stephenson press with the least dwell {criterion}",
        "mechanism": {"type": "stephenson", **variables, "link_height": written(base, Kind.LENGTH)},
        "dwell": {"window": written(window, Kind.ANGLE), "positions": positions},
        "metrics": None if depth is None else {"depth_at_bdc": "ram_depth + stroke"},
        "goals": {"minimize": [f"dwell_{criterion}"], "require": require},
    }
    return solution_of(study, metrics=_METRICS)


def _for_time_ratio(
    stroke: float, time_ratio: float, limit: float, max_rod: float, cost: Callable[[_Sizes], float]
) -> _Sizes:
    _check_brief(stroke, time_ratio, limit, max_rod)
    advance = quick_return.advance(time_ratio)

    def sizes(rod: float) -> _Sizes:
        crank, offset = quick_return.crank_and_offset(stroke, rod, advance)
        return _Sizes(float(crank), rod, float(offset))

    shortest, longest = quick_return.rods_within(stroke, advance, limit, max_rod)
    return sizes(shortest if isinf(longest) else _least(lambda rod: cost(sizes(rod)), shortest, longest))


def _for_depth(
    stroke: float,
    drop: float,
    base: float,
    time_ratio: float | None,
    limit: float,
    max_rod: float,
    cost: Callable[[_Sizes], float],
) -> _Sizes:
    """``drop`` is Sₘ − a. Without a time ratio, the offset is on the side that slows the working stroke."""
    if drop < (least := given_depth.least_drop(stroke, limit)):
        raise InfeasibleError(
            f"Within {shown(limit, Kind.ANGLE)}, this stroke needs a depth of more than "
            f"{shown(least + base, Kind.LENGTH, 7)}, with a base link {shown(base, Kind.LENGTH)} high."
        )
    if (shortest := drop - stroke / 2) > max_rod * (1 + _ROUNDING):
        raise InfeasibleError(f"This depth needs a rod of at least {shown(shortest, Kind.LENGTH, 7)}.")

    def sizes(offset: float) -> _Sizes:
        crank, rod = given_depth.crank_and_rod(stroke, drop, offset)
        return _Sizes(crank, min(rod, max_rod), offset)

    widest = given_depth.widest_offset(stroke, drop, limit, max_rod)
    if time_ratio is None:
        return sizes(_least(lambda offset: cost(sizes(offset)), -widest, 0.0))
    offsets = given_depth.offsets_for(stroke, drop, quick_return.advance(time_ratio))
    if fitting := [sizes(offset) for offset in offsets if abs(offset) <= widest]:
        return min(fitting, key=cost)
    reach = given_depth.largest_advance(stroke, drop, widest)
    low, high = quick_return.time_ratios_within(reach)
    rod = "" if isinf(max_rod) else f" and with a rod of at most {shown(max_rod, Kind.LENGTH)}"
    raise InfeasibleError(
        f"K = {time_ratio:g} is out of reach at this depth. Within {shown(limit, Kind.ANGLE)}{rod}, "
        f"K can be from {low:.6g} to {high:.6g}."
    )


def _check_brief(stroke: float, time_ratio: float, limit: float, max_rod: float) -> None:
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
        low, high = quick_return.time_ratios_within(reach)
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
