"""The mean speed at which the press runs, and its loads there. Nothing else reads ``drive.speed``."""

from math import tau
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.drive.load import CrankLoad, fit_to_panels
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.layout import Records
from optisynth.press.designs import Designs, stage
from optisynth.press.loads import LOAD_CURVES, Cycle, cycle_of
from optisynth.press.machine import machine
from optisynth.press.motor import geared_motor, motor_ratio, reject_weak
from optisynth.press.needs import CONTINUOUS, SERVO
from optisynth.press.servo.loads import cycle_under
from optisynth.press.servo.motion import ServoCrank
from optisynth.press.servo.planning import find_motion, limits_of, plan_motion
from optisynth.press.servo.supply import least_storage

_MOST_PASSES = 200

LOSSES_TOO_HIGH = Fault(
    "motor too weak",
    "The motor has no speed at which it carries both the load and the drive's losses. "
    "Check drive.idle_loss, or choose a stronger motor.",
    bad_input=True,
)


class Running(NamedTuple):
    """The links and their load, without flywheel and motor, at a constant crank ``speed`` [rad/s]."""

    load: CrankLoad
    speed: Floats


def running_speed(designs: Designs) -> Floats:
    """The motor's steady speed where its control sets that, or else drive.speed [rad/s]. With neither, 0.

    With a servo it is the stroke rate, at which no load may be taken: ask `working_cycle`.
    """
    if SERVO.holds(designs.model):
        return servo_motion(designs).stroke_rate
    if designs.model.has("motor") and given_control(designs) is not None:
        return driven(designs).speed
    return designs.get("drive.speed", 0.0)


@stage
def loads(designs: Designs) -> Cycle:
    """The `working_cycle`, with the curves that a metric or the drive reads."""
    drives = any(map(designs.model.has, ("motor", "drive.fluctuation"))) and not SERVO.holds(designs.model)
    return working_cycle(designs, curves=drives or LOAD_CURVES in designs.uses)


def working_cycle(designs: Designs, *, curves: bool = False, joint_curves: bool = False) -> Cycle:
    """The loads under a servo's motion, or else at the crank's mean speed."""
    if SERVO.holds(designs.model):
        return cycle_under(designs, servo_motion(designs), curves=curves, joint_curves=joint_curves)
    return cycle_of(
        designs, machine(designs, running_speed(designs)), curves=curves, joint_curves=joint_curves
    )


@stage
def servo_motion(designs: Designs) -> ServoCrank:
    """The motion with the least RMS torque at drive.speed, or without that the shortest cycle."""
    return plan_motion(designs, _servo_limits(designs))


def nearest_servo_motion(designs: Designs) -> ServoCrank:
    """The same for sizes that are still on trial, and so with no verdict on the motor."""
    return find_motion(designs, _servo_limits(designs))[0]


def _servo_limits(designs: Designs) -> Records:
    return limits_of(designs, tau / designs.get("drive.speed", np.inf))


@stage
def storage(designs: Designs) -> Floats:
    """What a servo's supply must store [J]. Rejects the designs for which the mains are too weak."""
    return least_storage(designs, servo_motion(designs))


@stage
def running(designs: Designs) -> Running:
    """The `loads`, reduced to a nearly steady crank."""
    if SERVO.holds(designs.model):
        raise LookupError("a servo's crank has no steady speed: the metric must need STEADY_CRANK")
    if designs.model.has("motor") and given_control(designs) is not None:
        return driven(designs)
    return Running(_reduced(loads(designs)), running_speed(designs))


@stage
def geared(designs: Designs) -> Running:
    """The same as the flywheel feels it: with the gear's loss."""
    load, speed = running(designs)
    return Running(_through_gear(designs, load, speed), speed)


def gear_efficiency(designs: Designs) -> Floats:
    return designs.get("drive.gear_efficiency", 1.0)


def drag(designs: Designs) -> Floats:
    """The constant torque on the flywheel that takes drive.idle_loss at the running speed, at the crank."""
    return _drag_at(designs, running_speed(designs))


@stage
def motor_load(designs: Designs) -> CrankLoad:
    """All that the belt drives at a nearly steady speed, but for the flywheel's inertia."""
    driven(designs)  # rejects a motor that is too weak for it
    load = geared(designs).load
    return load.with_torque(drag(designs)) if designs.model.has("drive.idle_loss") else load


def given_control(designs: Designs) -> Floats | None:
    """The no-load speed at the crank, or None when it is to be found so as to hold drive.speed."""
    model = designs.model
    if model.has("motor.no_load_speed"):
        return designs["motor.no_load_speed"] / motor_ratio(designs)
    if model.has("motor.voltage"):
        return designs["motor.voltage"] / designs["motor.torque_constant"] / motor_ratio(designs)
    if not model.has("drive.speed"):
        return designs["motor.synchronous_speed"] / motor_ratio(designs)
    return None if CONTINUOUS.holds(model) or model.has("drive.idle_loss") else designs["drive.speed"]


@stage
def driven(designs: Designs) -> Running:
    """The press at the speed where the motor's torque equals the mean load; for single strokes, idling."""
    motor, control = geared_motor(designs), given_control(designs)
    if control is None:
        load, speed = running(designs)
        demand = _demand(designs, load, speed)
        if (weak := np.isnan(motor.control_for(demand, speed)) & designs.ok).any():
            reject_weak(designs, np.where(weak, demand, 0.0), motor.greatest_torque_at(speed))
        return Running(load, speed)
    speed = control
    # Friction depends a little on the speed, through inertia loads and friction tables.
    for _ in range(3 if designs.model.has("bearings") else 1):
        load = _load_at(designs, np.where(designs.ok, speed, control))
        if not (CONTINUOUS.holds(designs.model) or designs.model.has("drive.idle_loss")):
            break
        speed = _balanced_speed(designs, load, control)
    return Running(load, speed)


def _balanced_speed(designs: Designs, load: CrankLoad, control: Floats) -> Floats:
    """The highest speed at which the motor meets the demand. Rejects the designs that have none."""
    motor, demand = geared_motor(designs), _demand(designs, load, control)
    reject_weak(designs, demand, np.asarray(motor.greatest_torque(control)))
    speed = motor.steady_speed(demand, control)
    if not any(map(designs.model.has, ("drive.idle_loss", "drive.gear_efficiency"))):
        return speed
    moving = designs.ok.copy()  # the losses' torque depends on the speed
    for _ in range(_MOST_PASSES):
        better = motor.steady_speed(_demand(designs, load, speed), control)
        designs.reject(moving & ~(better > 0), LOSSES_TOO_HIGH)
        moving &= designs.ok & (np.abs(better - speed) > 1e-12 * control)
        if not moving.any():
            break
        speed = np.where(moving, better, speed)
    designs.reject(moving, LOSSES_TOO_HIGH)
    return speed


def _demand(designs: Designs, load: CrankLoad, speed: Floats) -> Floats:
    """The mean torque that the belt must give at a steady speed; between single strokes, only the drag."""
    if not CONTINUOUS.holds(designs.model):
        return _drag_at(designs, speed)
    return _through_gear(designs, load, speed).mean_torque + _drag_at(designs, speed)


def _drag_at(designs: Designs, speed: Floats) -> Floats:
    return (
        designs["drive.idle_loss"] / speed if designs.model.has("drive.idle_loss") else np.zeros(len(speed))
    )


def _through_gear(designs: Designs, load: CrankLoad, speed: Floats) -> CrankLoad:
    if not designs.model.has("drive.gear_efficiency"):
        return load
    return load.through_gear(gear_efficiency(designs), speed)


@stage
def load_slope(designs: Designs) -> Floats:
    """ϑ: how the mean resisting torque rises with the crank's speed [N m s/rad], through friction.

    It is 0 for a press that would not work a little slower, which is no fault at its own speed.
    """
    load, speed = driven(designs)
    step, trial = 0.01 * speed, designs.on_trial()
    slower = _load_at(trial, speed - step) if designs.model.has("bearings") else load
    rise = geared(designs).load.mean_torque - _through_gear(designs, slower, speed - step).mean_torque
    return np.where(trial.ok, rise / step, 0.0)


def _reduced(turn: Cycle) -> CrankLoad:
    rows = turn.travel, turn.inertia, turn.inertia_slope, turn.resisting_torque
    travel, inertia, slope, torque = (row[:, : max(turn.used.max(), 3)] for row in rows)
    return CrankLoad(travel, inertia, slope, fit_to_panels(torque, travel))


def _load_at(designs: Designs, speed: Floats) -> CrankLoad:
    """The links and their load, with the friction that they have at ``speed``."""
    return _reduced(cycle_of(designs, machine(designs, speed), curves=True))
