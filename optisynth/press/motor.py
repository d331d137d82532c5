"""The study's motor, as the crank sees it."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.drive.motor import Motor
from optisynth.mechanics.faults import Fault
from optisynth.press.designs import Designs, Series, stage

WEAK_MOTOR = Fault(
    "motor too weak",
    "The mean load is {0} at the motor's shaft, and the motor gives at most {1}: {2} short. "
    "Choose a stronger motor, or another drive.ratio. No flywheel makes up for it.",
    bad_input=True,
)


@stage
def geared_motor(designs: Designs) -> Motor:
    """The motor as the crank sees it."""
    inertia, delay = designs.get("motor.inertia", 0.0), designs.get("motor.time_constant", 0.0)
    if designs.model.settings["motor.type"] == "induction":
        keys = ("rated_power", "rated_speed", "synchronous_speed", "breakdown_ratio")
        power, rated, synchronous, breakdown = (designs[f"motor.{key}"] for key in keys)
        motor = Motor.induction(power, rated, synchronous, breakdown, inertia, delay)
    else:
        motor = Motor(designs["motor.slope"], inertia, delay, designs.get("motor.rated_torque", np.nan))
    return motor.geared(motor_ratio(designs))


def motor_ratio(designs: Designs) -> Floats:
    return designs.get("drive.ratio", 1.0)


def rotor_inertia(designs: Designs) -> Floats:
    """The motor's inertia at the crank; none without a motor."""
    return designs.get("motor.inertia", 0.0) * motor_ratio(designs) ** 2


def reject_weak(designs: Designs, load: Floats, greatest: Floats) -> None:
    figures = tuple(
        Series(at / motor_ratio(designs), Kind.TORQUE) for at in (load, greatest, load - greatest)
    )
    designs.reject(load >= greatest, WEAK_MOTOR, load / greatest, figures=figures)
