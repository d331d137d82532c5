"""Metrics of the periodic motion with the motor."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.objectives.designs import Designs
from optisynth.objectives.drive import CONTINUOUS, LOADED, USES, geared_motor, motor_ratio, steady_motion
from optisynth.objectives.registry import Condition, metric

HAS_RATING = Condition(
    "motor.rated_torque or motor.rated_power",
    lambda model: model.has("motor.rated_torque") or model.has("motor.rated_power"),
)


@metric(Kind.SHAFT_SPEED, LOADED, CONTINUOUS, uses=USES)
def mean_speed(designs: Designs) -> Floats:
    """Stroke rate of the periodic motion with the motor: 2π / period at the crank."""
    return steady_motion(designs).mean_speed


@metric(Kind.NUMBER, LOADED, CONTINUOUS, uses=USES)
def speed_fluctuation(designs: Designs) -> Floats:
    """(max − min) / ((max + min)/2) of the crank's speed, in the periodic motion with the motor."""
    return steady_motion(designs).fluctuation


@metric(Kind.SHAFT_SPEED, LOADED, CONTINUOUS, uses=USES)
def motor_idle_speed(designs: Designs) -> Floats:
    """The motor's no-load speed: as given, or else the control that holds drive.speed as the mean."""
    return steady_motion(designs).no_load_speed * motor_ratio(designs)


@metric(Kind.TORQUE, LOADED, CONTINUOUS, uses=USES)
def motor_peak_torque(designs: Designs) -> Floats:
    """Largest torque of the motor in the periodic motion, at its own shaft."""
    return steady_motion(designs).peak_torque / motor_ratio(designs)


@metric(Kind.TORQUE, LOADED, CONTINUOUS, uses=USES)
def motor_rms_torque(designs: Designs) -> Floats:
    """Root mean square over time of the motor's torque, at its own shaft."""
    return steady_motion(designs).rms_torque / motor_ratio(designs)


@metric(Kind.NUMBER, LOADED, CONTINUOUS, HAS_RATING, uses=USES)
def motor_thermal_load(designs: Designs) -> Floats:
    """The motor's RMS rotor current over its rated one; above 1 it overheats.

    For a linear motor this is the RMS torque over the rated torque.
    """
    return np.asarray(np.sqrt(steady_motion(designs).mean_loss / geared_motor(designs).rated_loss))
