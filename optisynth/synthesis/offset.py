"""The offset that gives a slider-crank its time ratio, and the effect of the offset on the motion."""

from collections.abc import Sequence
from math import atan
from typing import Any

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import InfeasibleError
from optisynth.kinds import Kind
from optisynth.study.evaluation import evaluate_candidate
from optisynth.study.file.reading import from_tables
from optisynth.synthesis import quick_return
from optisynth.synthesis.solution import Solution, adjustable, shown, solution_of, written

TABLE_METRICS = ("time_ratio", "working_angle", "stroke", "peak_speed", "max_pressure_angle")


def offset_for_crank(time_ratio: float, crank: float, rod: float, speed: float) -> Solution:
    """The slider-crank of this crank and rod with a time ratio. ``speed`` [rad/s] is for ``peak_speed``."""
    _check_crank(crank, rod, 0.0)
    advance, largest = quick_return.advance(time_ratio), quick_return.largest_advance(crank, rod)
    if abs(advance) >= largest:
        raise InfeasibleError(
            f"K = {time_ratio:g} is out of reach. With this crank and rod, {_range_of(largest)}, "
            f"at offsets within ±{shown(rod - crank, Kind.LENGTH)}. A shorter rod widens that range."
        )
    dimensions = slider_dimensions(quick_return.stroke_of(crank, rod, advance), rod, advance)
    dimensions["crank"] = written(crank, Kind.LENGTH)
    return _solution(dimensions, speed, motion_requirements(time_ratio))


def offset_for_stroke(time_ratio: float, stroke: float, rod: float, speed: float) -> Solution:
    """The slider-crank of this stroke and rod with a time ratio."""
    check_time_ratio(time_ratio)
    check_rod(stroke, rod, time_ratio)
    dimensions = slider_dimensions(stroke, rod, quick_return.advance(time_ratio))
    return _solution(dimensions, speed, motion_requirements(time_ratio, stroke))


def offset_table(crank: float, rod: float, offsets: Sequence[float], speed: float) -> dict[str, Floats]:
    """The columns ``offset`` and `TABLE_METRICS`, in SI."""
    _check_crank(crank, rod, max(offsets, key=abs))
    lengths = {"crank": crank, "rod": rod, "offset": 0.0}
    study = from_tables(_study({name: written(value, Kind.LENGTH) for name, value in lengths.items()}, speed))
    column = np.array(offsets, dtype=np.float64)
    found = evaluate_candidate(
        study.candidate(), np.empty((len(column), 0)), TABLE_METRICS, {"mechanism.offset": column}
    )
    for offset, status in zip(column[~found.ok], found.status[~found.ok], strict=True):
        raise InfeasibleError(f"An offset of {shown(offset, Kind.LENGTH)} does not work: {status}.")
    return {"offset": column, **found.metrics}


def slider_dimensions(stroke: float, rod: float, advance: float) -> dict[str, Any]:
    """The crank, rod and offset as a study's variables."""
    crank, offset = quick_return.crank_and_offset(stroke, rod, advance)
    lengths = {"crank": float(crank), "rod": rod, "offset": float(offset)}
    return {name: adjustable(value, Kind.LENGTH) for name, value in lengths.items()}


def motion_requirements(time_ratio: float | None, stroke: float | None = None) -> list[str]:
    """The brief as a study's requirements."""
    require = [] if time_ratio is None else [f"time_ratio == {time_ratio!r} +- 0.001"]
    if stroke is not None:
        require.append(f"stroke == {written(stroke, Kind.LENGTH)} +- 0.1 %")
    return require


def check_time_ratio(time_ratio: float) -> None:
    if not 1 / quick_return.LARGEST_TIME_RATIO < time_ratio < quick_return.LARGEST_TIME_RATIO:
        raise InfeasibleError(
            f"K = {time_ratio:g} is out of reach: an offset gives K between 1/3 and 3, and nears those only "
            "at a pressure angle of 90°. A drag_link or a slotted_lever gives more."
        )


def check_rod(stroke: float, rod: float, time_ratio: float) -> None:
    shortest, longest = quick_return.rod_limits(stroke, quick_return.advance(time_ratio))
    if rod <= shortest:
        raise InfeasibleError(f"This stroke needs a rod longer than {shown(shortest, Kind.LENGTH)}.")
    if rod >= longest:
        raise InfeasibleError(
            f"K = {time_ratio:g} at this stroke needs a rod shorter than {shown(longest, Kind.LENGTH)}. "
            f"With {shown(rod, Kind.LENGTH)}, {_range_of(2 * atan(stroke / (2 * rod)))}."
        )


def _check_crank(crank: float, rod: float, offset: float) -> None:
    if rod <= crank + abs(offset):
        reach = f"the crank and the offset together, {shown(crank + abs(offset), Kind.LENGTH)}"
        raise InfeasibleError(
            f"The crank cannot turn: the rod must be longer than {reach if offset else 'the crank'}."
        )


def _range_of(advance: float) -> str:
    low, high = quick_return.time_ratios_within(advance)
    return f"K lies between {low:.4g} and {high:.4g}"


def _study(dimensions: dict[str, Any], speed: float) -> dict[str, Any]:
    drive = {"speed": written(speed, Kind.SHAFT_SPEED)}
    return {
        "name": "Offset slider-crank",
        "mechanism": {"type": "slider_crank", **dimensions},
        "drive": drive,
    }


def _solution(dimensions: dict[str, Any], speed: float, require: list[str]) -> Solution:
    goals = {"minimize": ["max_pressure_angle", "height"], "require": require}
    return solution_of(_study(dimensions, speed) | {"goals": goals}, metrics=(*TABLE_METRICS, "bdc_angle"))
