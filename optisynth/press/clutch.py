"""A press with a clutch: its run-up and a single stroke. scipy integrates them one design at a time."""

from math import tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.drive.histories import SingleStroke, run_up, single_stroke
from optisynth.mechanics.drive.integration import History
from optisynth.mechanics.faults import Fault
from optisynth.press.designs import Designs, stage
from optisynth.press.drive import TOO_LIGHT, fitted_flywheel, idle_speed
from optisynth.press.motor import geared_motor, rotor_inertia
from optisynth.press.speed import driven
from optisynth.press.turn import crank_angle

STALLS_IN_STROKE = Fault(
    "stalls in a single stroke",
    "The crank stops at {angle} in a single stroke. "
    "Raise drive.clutch_torque (it is at the crank) or drive.flywheel_inertia.",
)


@stage
def run_ups(designs: Designs) -> dict[int, History]:
    """The run-up of each sound design."""
    motor, (flywheel, idle) = geared_motor(designs), _idling(designs)
    return {n: run_up(motor[n], flywheel[n], idle[n]) for n in np.flatnonzero(designs.ok).tolist()}


@stage
def single_strokes(designs: Designs) -> dict[int, SingleStroke]:
    """The single stroke of each sound design. Rejects those that stall in it."""
    motor, load, (flywheel, idle) = geared_motor(designs), driven(designs).load, _idling(designs)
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
    flywheel = fitted_flywheel(designs)
    designs.reject(flywheel + rotor_inertia(designs) <= 0, TOO_LIGHT)
    return flywheel, idle_speed(designs)
