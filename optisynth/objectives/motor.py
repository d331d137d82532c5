"""Metrics of the periodic motion with the motor."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs
from optisynth.press.drive import USES, steady_motion
from optisynth.press.motor import geared_motor, metered, motor_ratio, torque_ratio
from optisynth.press.needs import CONTINUOUS, HAS_FORCES, any_of

metric = Subject("Motor")
_HAS_RATING = any_of("motor.rated_torque", "motor.rated_power", "motor.rated_current")
_DC = (HAS_FORCES, CONTINUOUS, "motor.torque_constant")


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
    return steady_motion(designs).peak_torque / torque_ratio(designs)


@metric(Kind.TORQUE, HAS_FORCES, CONTINUOUS, uses=USES)
def motor_rms_torque(designs: Designs) -> Floats:
    """Root mean square over time of the motor's torque, at its own shaft."""
    return steady_motion(designs).rms_torque / torque_ratio(designs)


@metric(Kind.NUMBER, HAS_FORCES, CONTINUOUS, _HAS_RATING, uses=USES)
def motor_thermal_load(designs: Designs) -> Floats:
    """The motor's RMS rotor current over its rated one; above 1 it overheats.

    For a linear motor this is the RMS torque over the rated torque.
    """
    return np.asarray(np.sqrt(steady_motion(designs).mean_loss / geared_motor(designs).rated_loss))


@metric(Kind.POWER, HAS_FORCES, CONTINUOUS, uses=USES)
def motor_mean_power(designs: Designs) -> Floats:
    """Mean power at the motor's shaft: that at the crank, and the losses of gear, flywheel and belt."""
    motion = steady_motion(designs)
    return motion.shaft_work / motion.time[:, -1]


@metric(Kind.ENERGY, HAS_FORCES, CONTINUOUS, uses=USES)
def meter_energy(designs: Designs) -> Floats:
    """Electrical energy for a stroke in continuous operation, with the rotor's heat and the losses that the
    study gives, less what the motor returns."""
    return _metered(designs)[0]


@metric(Kind.POWER, HAS_FORCES, CONTINUOUS, uses=USES)
def meter_power(designs: Designs) -> Floats:
    """Mean electrical power in continuous operation: meter_energy over the time of a stroke."""
    return meter_energy(designs) / steady_motion(designs).time[:, -1]


@metric(Kind.ENERGY, HAS_FORCES, CONTINUOUS, uses=USES)
def returned_energy(designs: Designs) -> Floats:
    """Electrical energy that the motor gives back in a stroke. Add it to meter_energy if a resistor burns
    it, or if the meter does not run backward."""
    return _metered(designs)[1]


@metric(Kind.CURRENT, *_DC, uses=USES)
def motor_peak_current(designs: Designs) -> Floats:
    """Largest armature current of a DC motor in the periodic motion."""
    return motor_peak_torque(designs) / designs["motor.torque_constant"]


@metric(Kind.CURRENT, *_DC, uses=USES)
def motor_rms_current(designs: Designs) -> Floats:
    """Root mean square over time of a DC motor's armature current."""
    return motor_rms_torque(designs) / designs["motor.torque_constant"]


@metric(Kind.VOLTAGE, *_DC, uses=USES)
def motor_peak_voltage(designs: Designs) -> Floats:
    """Largest armature voltage of a DC motor in the periodic motion, with what speed feedback adds."""
    motor, motion = geared_motor(designs), steady_motion(designs)
    controls = motor.control_at(np.stack([motion.slowest, motion.fastest]), motion.no_load_speed)
    return np.asarray(np.abs(controls).max(axis=0) * motor_ratio(designs) * designs["motor.torque_constant"])


def _metered(designs: Designs) -> tuple[Floats, Floats]:
    motion = steady_motion(designs)
    return metered(designs, motion.net_input, motion.returned)
