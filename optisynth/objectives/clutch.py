"""Metrics of a press with a clutch, from time histories. scipy integrates them one design at a time."""

from collections.abc import Callable
from math import tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.drive.histories import SingleStroke, run_up, single_stroke
from optisynth.mechanics.drive.integration import History
from optisynth.mechanics.faults import Fault
from optisynth.objectives import drive
from optisynth.objectives.designs import Designs, stage
from optisynth.objectives.drive import LOADED, USES
from optisynth.objectives.registry import metric
from optisynth.objectives.turn import crank_angle

CLUTCH_NEEDS = (LOADED, "motor", "drive.clutch_torque")

STALLS_IN_STROKE = Fault(
    "stalls in a single stroke",
    "The crank stops at {angle} in a single stroke. "
    "Raise drive.clutch_torque (it is at the crank) or drive.flywheel_inertia.",
)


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


@metric(Kind.TIME, *CLUTCH_NEEDS, uses=USES)
def run_up_time(designs: Designs) -> Floats:
    """Time for the motor to bring the declutched flywheel from rest to 95 % of its idle speed."""
    times = np.full(designs.count, np.nan)
    for design, history in run_ups(designs).items():
        times[design] = history.time[-1]
    return times


@stage
def run_ups(designs: Designs) -> dict[int, History]:
    """The run-up of each sound design."""
    motor, (flywheel, idle) = drive.geared_motor(designs), _idling(designs)
    return {n: run_up(motor[n], flywheel[n], idle[n]) for n in np.flatnonzero(designs.ok).tolist()}


@stage
def single_strokes(designs: Designs) -> dict[int, SingleStroke]:
    """The single stroke of each sound design. Rejects those that stall in it."""
    motor, load, (flywheel, idle) = drive.geared_motor(designs), drive.driven(designs).load, _idling(designs)
    clutch = designs["drive.clutch_torque"]
    brake = designs.get("drive.brake_torque", clutch)
    strokes = {
        n: single_stroke(load[n], motor[n], flywheel[n], idle[n], clutch[n], brake[n])
        for n in np.flatnonzero(designs.ok).tolist()
    }
    stop = np.full(designs.count, np.nan)
    for design, stroke in strokes.items():
        stop[design] = stroke.history.travel[-1] if stroke.stalled else np.nan
    left = (load.travel[:, -1] - stop) / tau
    designs.reject(np.isfinite(stop), STALLS_IN_STROKE, left, crank_angle(designs, stop))
    return strokes


def _idling(designs: Designs) -> tuple[Floats, Floats]:
    """The flywheel and its idle speed, at the crank."""
    flywheel = drive.fitted_flywheel(designs)
    designs.reject(flywheel + drive.rotor_inertia(designs) <= 0, drive.TOO_LIGHT)
    return flywheel, drive.idle_speed(designs)


def _each_stroke(designs: Designs, figure: Callable[[SingleStroke], float]) -> Floats:
    figures = np.full(designs.count, np.nan)
    for design, stroke in single_strokes(designs).items():
        figures[design] = figure(stroke)
    return figures
