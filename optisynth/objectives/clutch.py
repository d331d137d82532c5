"""Metrics of a press with a clutch, from time histories."""

from collections.abc import Callable
from math import tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.drive.histories import SingleStroke
from optisynth.objectives.metric import Subject
from optisynth.press.clutch import metered_strokes, run_ups, single_strokes
from optisynth.press.designs import Designs
from optisynth.press.drive import USES
from optisynth.press.motor import metered
from optisynth.press.needs import HAS_FORCES

metric = Subject("Clutch and brake")
CLUTCH_NEEDS = (HAS_FORCES, "motor", "drive.clutch_torque")


@metric(Kind.SHAFT_SPEED, *CLUTCH_NEEDS, uses=USES)
def single_stroke_rate(designs: Designs) -> Floats:
    """Highest rate of single strokes: the flywheel is back within 1 % of its idle speed between them, and
    the motor stays within its rating."""
    return _each_stroke(designs, lambda stroke: tau / stroke.cycle_time)


@metric(Kind.NUMBER, *CLUTCH_NEEDS, uses=USES)
def single_stroke_slowdown(designs: Designs) -> Floats:
    """Share of its idle speed that the flywheel loses in a single stroke, engagement included."""
    return _each_stroke(designs, lambda stroke: stroke.slowdown)


@metric(Kind.ENERGY, *CLUTCH_NEEDS, uses=USES)
def clutch_heat(designs: Designs) -> Floats:
    """Energy that the slipping clutch turns into heat in a single stroke."""
    return _each_stroke(designs, lambda stroke: stroke.clutch_heat)


@metric(Kind.ENERGY, *CLUTCH_NEEDS, uses=USES)
def brake_heat(designs: Designs) -> Floats:
    """Energy that the brake turns into heat in a single stroke."""
    return _each_stroke(designs, lambda stroke: stroke.brake_heat)


@metric(Kind.ENERGY, *CLUTCH_NEEDS, uses=USES)
def single_stroke_energy(designs: Designs) -> Floats:
    """Energy that the flywheel gives to a single stroke, from clutch to brake: the work at the crank, the
    gear's loss, clutch_heat and brake_heat."""
    return _each_metered(designs, lambda stroke: stroke.clutch_work)


@metric(Kind.ENERGY, *CLUTCH_NEEDS, uses=USES)
def cycle_meter_energy(designs: Designs) -> Floats:
    """Electrical energy from one single stroke to the next, idling included, at drive.stroke_rate or else
    at single_stroke_rate; less what the motor returns."""
    idling = _each_metered(designs, lambda stroke: stroke.idle_power) * _cycle_time(designs)
    extra = _each_metered(designs, lambda stroke: stroke.extra_input)
    return metered(designs, idling + extra, _each_metered(designs, lambda stroke: stroke.returned))[0]


@metric(Kind.POWER, *CLUTCH_NEEDS, uses=USES)
def cycle_meter_power(designs: Designs) -> Floats:
    """Mean electrical power in single strokes: cycle_meter_energy over the time from one to the next."""
    return cycle_meter_energy(designs) / _cycle_time(designs)


@metric(Kind.TIME, *CLUTCH_NEEDS, uses=USES)
def run_up_time(designs: Designs) -> Floats:
    """Time for the motor to bring the declutched flywheel from rest to 95 % of its idle speed."""
    times = np.full(designs.count, np.nan)
    for design, history in run_ups(designs).items():
        times[design] = history.time[-1]
    return times


def _cycle_time(designs: Designs) -> Floats:
    return tau / designs.get(
        "drive.stroke_rate", _each_metered(designs, lambda stroke: tau / stroke.cycle_time)
    )


def _each_stroke(designs: Designs, figure: Callable[[SingleStroke], float]) -> Floats:
    return _column(designs, single_strokes(designs), figure)


def _each_metered(designs: Designs, figure: Callable[[SingleStroke], float]) -> Floats:
    return _column(designs, metered_strokes(designs), figure)


def _column(
    designs: Designs, strokes: dict[int, SingleStroke], figure: Callable[[SingleStroke], float]
) -> Floats:
    figures = np.full(designs.count, np.nan)
    for design, stroke in strokes.items():
        figures[design] = figure(stroke)
    return figures
