"""The stages that the drive's metrics share: the load at the crank, the motor, and their steady motion."""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.drive import shooting
from optisynth.mechanics.drive.flywheel import inertia_for_fluctuation
from optisynth.mechanics.drive.load import CrankLoad, fit_to_panels
from optisynth.mechanics.drive.motor import Motor
from optisynth.mechanics.drive.periodic import PeriodicMotion, periodic_motion
from optisynth.mechanics.faults import Fault
from optisynth.objectives.cycle import LOAD_CURVES, Cycle, cycle, cycle_at
from optisynth.objectives.designs import Designs, Model, Series, stage
from optisynth.objectives.process import HAS_LOAD
from optisynth.objectives.registry import Condition
from optisynth.objectives.turn import crank_angle

USES = (LOAD_CURVES,)

WEAK_MOTOR = Fault(
    "motor too weak",
    "The mean load is {0} at the motor's shaft, and the motor gives at most {1}: {2} short. "
    "Choose a stronger motor, or another drive.ratio. No flywheel makes up for it.",
    bad_input=True,
)
STALLS = Fault(
    "stalls",
    "The press stalls at a crank angle of {angle}, in stroke {0} after idling. "
    "Raise drive.flywheel_inertia or the speed, or choose a stronger motor.",
)
UNSTEADY = Fault(
    "no steady motion",
    "The crank keeps turning, but settles into no stable motion that repeats every turn at the speed asked "
    "for. Raise drive.flywheel_inertia, or choose a stronger motor.",
)
TOO_LIGHT = Fault(
    "too little inertia",
    "Somewhere in the turn the crank has next to no inertia for so stiff a motor. "
    "Give or raise motor.inertia or drive.flywheel_inertia, or check the motor's data and drive.ratio.",
    bad_input=True,
)


def _runs_continuously(model: Model) -> bool:
    return model.has("motor") and model.settings.get("drive.operation") != "single"


CONTINUOUS = Condition("[motor], in continuous operation", _runs_continuously)
HAS_SPEED = Condition("drive.speed or [motor]", lambda model: model.has("drive.speed") or model.has("motor"))
LOADED = Condition(
    "a mechanism with [process], [masses] or [counterbalance]",
    lambda model: (
        model.has("mechanism")
        and (HAS_LOAD.holds(model) or model.has("masses") or model.has("counterbalance"))
    ),
)


class Running(NamedTuple):
    """The links and their load, without flywheel and motor, at a constant crank ``speed`` [rad/s]."""

    load: CrankLoad
    speed: Floats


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


def flywheel_ratio(designs: Designs) -> Floats:
    return designs.get("drive.flywheel_ratio", 1.0)


def rotor_inertia(designs: Designs) -> Floats:
    """The motor's inertia at the crank; none without a motor."""
    return designs.get("motor.inertia", 0.0) * motor_ratio(designs) ** 2


def given_control(designs: Designs) -> Floats | None:
    """The no-load speed at the crank, or None when it is to be found so as to hold drive.speed."""
    model = designs.model
    if model.has("motor.no_load_speed"):
        return designs["motor.no_load_speed"] / motor_ratio(designs)
    if not model.has("drive.speed"):
        return designs["motor.synchronous_speed"] / motor_ratio(designs)
    return None if CONTINUOUS.holds(model) else designs["drive.speed"]


def load_at(designs: Designs, speed: Floats) -> CrankLoad:
    """The links and their load, with the friction that they have at ``speed``."""
    return _reduced(cycle_at(designs, speed))


@stage
def nominal(designs: Designs) -> Running:
    """The press at drive.speed, or without that at its motor's steady speed."""
    if not designs.model.has("drive.speed"):
        return driven(designs)
    return Running(_reduced(cycle(designs)), designs["drive.speed"])


@stage
def driven(designs: Designs) -> Running:
    """The press at the speed where the motor's torque equals the mean load; for single strokes, idling."""
    motor, control = geared_motor(designs), given_control(designs)
    if control is None:
        load, speed = nominal(designs)
        if (weak := np.isnan(motor.control_for(load.mean_torque, speed)) & designs.ok).any():
            _reject_weak(designs, np.where(weak, load.mean_torque, 0.0), motor.greatest_torque_at(speed))
        return Running(load, speed)
    load = load_at(designs, control)
    if not CONTINUOUS.holds(designs.model):
        return Running(load, control)
    # Friction depends a little on the speed, through inertia loads and friction tables.
    for correction in range(3 if designs.model.has("bearings") else 1):
        if correction:
            load = load_at(
                designs, np.where(designs.ok, motor.steady_speed(load.mean_torque, control), control)
            )
        _reject_weak(designs, load.mean_torque, np.asarray(motor.greatest_torque(control)))
    return Running(load, motor.steady_speed(load.mean_torque, control))


@stage
def needed_flywheel(designs: Designs) -> Floats:
    """The inertia at the crank that drive.fluctuation asks for, beyond links and motor."""
    load, speed = nominal(designs)
    needed = inertia_for_fluctuation(load, speed, designs["drive.fluctuation"])
    return np.maximum(needed - rotor_inertia(designs), 0.0)


def fitted_flywheel(designs: Designs) -> Floats:
    """The flywheel's inertia at the crank: the one given, or else the one that drive.fluctuation needs."""
    if designs.model.has("drive.fluctuation") and not designs.model.has("drive.flywheel_inertia"):
        return needed_flywheel(designs)
    return designs.get("drive.flywheel_inertia", 0.0) * flywheel_ratio(designs) ** 2


@stage
def steady_motion(designs: Designs) -> PeriodicMotion:
    """The periodic motion of the full equation. Rejects the designs that have none."""
    load, speed = driven(designs)
    load, control = load.with_inertia(fitted_flywheel(designs)), given_control(designs)
    motion = periodic_motion(
        load,
        geared_motor(designs),
        no_load_speed=control,
        mean_speed=speed if control is None else None,
        where=designs.ok,
    )
    if (stalls := motion.outcome == shooting.STALLS).any():
        # A press is nearer to running the more of the work it gets through, and the more strokes.
        undone = np.where(load.travel > motion.stall_travel[:, None], load.work, -np.inf).max(axis=1)
        undone -= np.where(load.travel <= motion.stall_travel[:, None], load.work, -np.inf).max(axis=1)
        violation = (1 + np.clip(undone / np.abs(load.work).max(axis=1), 0, 1)) / motion.stall_turn
        angle = crank_angle(designs, motion.stall_travel)
        designs.reject(stalls, STALLS, violation / 2, angle, (Series(motion.stall_turn, Kind.NUMBER),))
    designs.reject(motion.outcome == shooting.UNSTEADY, UNSTEADY, 1e-3)
    designs.reject(motion.outcome == shooting.TOO_LIGHT, TOO_LIGHT)
    return motion


def idle_speed(designs: Designs) -> Floats:
    """The motor's no-load speed at the crank, given or found."""
    control = given_control(designs)
    return steady_motion(designs).no_load_speed if control is None else control


def _reduced(turn: Cycle) -> CrankLoad:
    rows = turn.travel, turn.inertia, turn.inertia_slope, turn.resisting_torque
    travel, inertia, slope, torque = (row[:, : max(turn.used.max(), 3)] for row in rows)
    return CrankLoad(travel, inertia, slope, fit_to_panels(torque, travel))


def _reject_weak(designs: Designs, load: Floats, greatest: Floats) -> None:
    figures = tuple(
        Series(at / motor_ratio(designs), Kind.TORQUE) for at in (load, greatest, load - greatest)
    )
    designs.reject(load >= greatest, WEAK_MOTOR, load / greatest, figures=figures)
