"""Metrics of a servo's best motion, and of the supply that it needs."""

from math import tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs
from optisynth.press.drive import steady_motion
from optisynth.press.motor import motor_ratio
from optisynth.press.needs import HAS_MOTOR_MOTION, PENDULUM, SERVO
from optisynth.press.running import servo_motion, storage
from optisynth.press.servo.path import cycle_travel
from optisynth.press.servo.supply import electrical

metric = Subject("Servo drive")


@metric(Kind.TIME, HAS_MOTOR_MOTION)
def cycle_time(designs: Designs) -> Floats:
    """The time for one part, with its hold and its pause. For a pendulum, the mean of its two swings."""
    if SERVO.holds(designs.model):
        return servo_motion(designs).cycle_time
    return tau / steady_motion(designs).mean_speed


@metric(Kind.TIME, SERVO)
def pause_time(designs: Designs) -> Floats:
    """How long the crank stands for each part, besides its hold: to cool the motor, or for the feeder."""
    crank = servo_motion(designs)
    return np.asarray(np.maximum(crank.path.for_a_part(crank.wait) - crank.limits["hold"], 0.0))


@metric(Kind.TIME, SERVO, "motion.feed_height")
def opening_time(designs: Designs) -> Floats:
    """How long the ram stays above `motion.feed_height`, with its pause. For a pendulum, at the worse end."""
    return servo_motion(designs).opening_time


@metric(Kind.TIME, SERVO, "dwell.band")
def dwell_time(designs: Designs) -> Floats:
    """How long the ram is no higher than `dwell.band` for each part, with its hold."""
    crank = servo_motion(designs)
    within = crank.path.levels < designs["dwell.band"][:, None]
    return crank.path.for_a_part(crank.duration, within) + crank.wait_at_bdc


@metric(Kind.ANGLE, PENDULUM)
def swing_angle(designs: Designs) -> Floats:
    """The crank's travel from one end of a pendulum's swing to the other."""
    return cycle_travel(designs) / 2


@metric(Kind.SHAFT_SPEED, SERVO)
def motor_peak_speed(designs: Designs) -> Floats:
    """The servo motor's highest speed."""
    return np.asarray(servo_motion(designs).top_speed.max(axis=1) * motor_ratio(designs))


@metric(Kind.POWER, SERVO)
def motor_peak_power(designs: Designs) -> Floats:
    """The greatest power at the servo motor's shaft, driving or braking."""
    return np.asarray(abs(servo_motion(designs).peak_power).max(axis=1))


@metric(Kind.POWER, SERVO)
def peak_supply_power(designs: Designs) -> Floats:
    """The greatest electrical power that the drive takes, from the mains and any store together."""
    return np.asarray(np.maximum(electrical(designs, servo_motion(designs).peak_power).max(axis=1), 0.0))


@metric(Kind.POWER, SERVO)
def peak_returned_power(designs: Designs) -> Floats:
    """The greatest electrical power that the drive gives back as it brakes."""
    return np.asarray(np.maximum(-electrical(designs, servo_motion(designs).peak_power).min(axis=1), 0.0))


@metric(Kind.ENERGY, SERVO, "supply")
def storage_energy(designs: Designs) -> Floats:
    """The usable energy of the least store, such as capacitors, that holds the mains to `supply.power`."""
    return storage(designs)
