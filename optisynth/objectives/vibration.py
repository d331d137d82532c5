"""Metrics of the disturbing torque: its harmonics, and what the transmission carries of them."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.drive.harmonics import harmonics, quietest_flywheel, transmissibility
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs, Model, stage
from optisynth.press.drive import USES, fitted_flywheel, flywheel_ratio, steady_motion
from optisynth.press.motor import geared_motor, rotor_inertia
from optisynth.press.needs import CONTINUOUS, HAS_FORCES, HAS_SPEED
from optisynth.press.running import driven, load_slope, running

metric = Subject("Vibration")
_ORDERS = {"h1": 1, "h2": 2, "h3": 3}


def _harmonics(_: Model) -> list[str]:
    return list(_ORDERS)


@metric(Kind.TORQUE, HAS_FORCES, HAS_SPEED, uses=USES)
def peak_disturbing_torque(designs: Designs) -> Floats:
    """Largest departure from its mean of the torque that load and inertia put on a steady crank."""
    load, speed = running(designs)
    return np.asarray(np.abs(load.disturbing_torque(speed)).max(axis=1))


@metric(
    Kind.TORQUE, HAS_FORCES, HAS_SPEED, name="disturbing_torque.<harmonic>", uses=USES, members=_harmonics
)
def disturbing_torque(designs: Designs, member: str) -> Floats:
    """Amplitude of the disturbing torque at once (h1), twice (h2) or three times (h3) the crank's speed."""
    return _amplitudes(designs)[:, _ORDERS[member] - 1]


@metric(
    Kind.TORQUE, HAS_FORCES, CONTINUOUS, name="transmitted_torque.<harmonic>", uses=USES, members=_harmonics
)
def transmitted_torque(designs: Designs, member: str) -> Floats:
    """Amplitude of that harmonic in the transmission between flywheel and crank, at the crank."""
    steady_motion(designs)  # rejects a press that stalls, which the linear theory cannot see
    motor, (load, speed) = geared_motor(designs), driven(designs)
    motor_side = motor.inertia + fitted_flywheel(designs)
    order = _ORDERS[member]
    sides = _slope(designs), motor_side, load.mean_inertia, load_slope(designs)
    share = transmissibility(order * speed, *sides, motor.time_constant)
    return share * _amplitudes(designs)[:, order - 1]


@metric(
    Kind.INERTIA,
    HAS_FORCES,
    CONTINUOUS,
    "masses",
    name="quietest_flywheel.<harmonic>",
    uses=USES,
    members=_harmonics,
)
def quietest_flywheel_inertia(designs: Designs, member: str) -> Floats:
    """Flywheel inertia, on its own shaft, that passes least of that harmonic to the transmission, were the
    motor without lag; 0 if every flywheel adds to it."""
    load, speed = driven(designs)
    links = np.maximum(load.mean_inertia, 1e-12)
    inertia = quietest_flywheel(
        _ORDERS[member] * speed, _slope(designs), rotor_inertia(designs), links, load_slope(designs)
    )
    return np.maximum(inertia, 0.0) / flywheel_ratio(designs) ** 2


@stage
def _slope(designs: Designs) -> Floats:
    motor, (load, speed) = geared_motor(designs), driven(designs)
    return np.asarray(motor.slope_at(speed, motor.control_for(load.mean_torque, speed)))


@stage
def _amplitudes(designs: Designs) -> Floats:
    load, speed = running(designs)
    return np.abs(harmonics(load.disturbing_torque(speed), load.travel, len(_ORDERS)))
