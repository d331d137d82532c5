"""Metrics of the periodic motion with the motor."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs
from optisynth.press.drive import USES, steady_motion
from optisynth.press.motor import geared_motor, motor_ratio
from optisynth.press.needs import CONTINUOUS, HAS_FORCES, any_of

metric = Subject("Motor")
_HAS_RATING = any_of("motor.rated_torque", "motor.rated_power")


@metric(Kind.SHAFT_SPEED, HAS_FORCES, CONTINUOUS, uses=USES)
def mean_speed(designs: Designs) -> Floats:
    """Stroke rate of the periodic motion with the motor: 2π / period at the crank."""
    return steady_motion(designs).mean_speed


@metric(Kind.NUMBER, HAS_FORCES, CONTINUOUS, uses=USES)
def speed_fluctuation(designs: Designs) -> Floats:
    """(max − min) / ((max + min)/2) of the crank's speed, in the periodic motion with the motor."""
    return steady_motion(designs).fluctuation


@metric(Kind.SHAFT_SPEED, HAS_FORCES, CONTINUOUS, uses=USES)
def motor_idle_speed(designs: Designs) -> Floats:
    """The motor's no-load speed: as given, or else the control that holds drive.speed as the mean."""
    return steady_motion(designs).no_load_speed * motor_ratio(designs)


@metric(Kind.TORQUE, HAS_FORCES, CONTINUOUS, uses=USES)
def motor_peak_torque(designs: Designs) -> Floats:
    """Largest torque of the motor in the periodic motion, at its own shaft."""
    return steady_motion(designs).peak_torque / motor_ratio(designs)


@metric(Kind.TORQUE, HAS_FORCES, CONTINUOUS, uses=USES)
def motor_rms_torque(designs: Designs) -> Floats:
    """Root mean square over time of the motor's torque, at its own shaft."""
    return steady_motion(designs).rms_torque / motor_ratio(designs)


@metric(Kind.NUMBER, HAS_FORCES, CONTINUOUS, _HAS_RATING, uses=USES)
def motor_thermal_load(designs: Designs) -> Floats:
    """The motor's RMS rotor current over its rated one; above 1 it overheats.

    For a linear motor this is the RMS torque over the rated torque.
    """
    return np.asarray(np.sqrt(steady_motion(designs).mean_loss / geared_motor(designs).rated_loss))
