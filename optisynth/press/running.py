"""The mean speed at which the press runs, and its loads there. Nothing else reads ``drive.speed``."""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.drive.load import CrankLoad, fit_to_panels
from optisynth.press.designs import Designs, stage
from optisynth.press.loads import LOAD_CURVES, Cycle, cycle_of
from optisynth.press.machine import machine
from optisynth.press.motor import geared_motor, motor_ratio, reject_weak
from optisynth.press.needs import CONTINUOUS


class Running(NamedTuple):
    """The links and their load, without flywheel and motor, at a constant crank ``speed`` [rad/s]."""

    load: CrankLoad
    speed: Floats


def running_speed(designs: Designs) -> Floats:
    """The motor's steady speed where its control sets that, or else drive.speed [rad/s]. With neither, 0."""
    if designs.model.has("motor") and given_control(designs) is not None:
        return driven(designs).speed
    return designs.get("drive.speed", 0.0)


@stage
def loads(designs: Designs) -> Cycle:
    """The loads at the crank's mean speed."""
    curves = LOAD_CURVES in designs.uses or any(map(designs.model.has, ("motor", "drive.fluctuation")))
    return cycle_of(designs, machine(designs, running_speed(designs)), curves=curves)


@stage
def running(designs: Designs) -> Running:
    """The same, reduced to the crank."""
    if designs.model.has("motor") and given_control(designs) is not None:
        return driven(designs)
    return Running(_reduced(loads(designs)), running_speed(designs))


def given_control(designs: Designs) -> Floats | None:
    """The no-load speed at the crank, or None when it is to be found so as to hold drive.speed."""
    model = designs.model
    if model.has("motor.no_load_speed"):
        return designs["motor.no_load_speed"] / motor_ratio(designs)
    if not model.has("drive.speed"):
        return designs["motor.synchronous_speed"] / motor_ratio(designs)
    return None if CONTINUOUS.holds(model) else designs["drive.speed"]


@stage
def driven(designs: Designs) -> Running:
    """The press at the speed where the motor's torque equals the mean load; for single strokes, idling."""
    motor, control = geared_motor(designs), given_control(designs)
    if control is None:
        load, speed = running(designs)
        if (weak := np.isnan(motor.control_for(load.mean_torque, speed)) & designs.ok).any():
            reject_weak(designs, np.where(weak, load.mean_torque, 0.0), motor.greatest_torque_at(speed))
        return Running(load, speed)
    speed = control
    # Friction depends a little on the speed, through inertia loads and friction tables.
    for _ in range(3 if designs.model.has("bearings") else 1):
        load = _load_at(designs, np.where(designs.ok, speed, control))
        if not CONTINUOUS.holds(designs.model):
            break
        reject_weak(designs, load.mean_torque, np.asarray(motor.greatest_torque(control)))
        speed = motor.steady_speed(load.mean_torque, control)
    return Running(load, speed)


@stage
def load_slope(designs: Designs) -> Floats:
    """ϑ: how the mean resisting torque rises with the crank's speed [N m s/rad], through friction."""
    load, speed = driven(designs)
    if not designs.model.has("bearings"):
        return np.zeros(designs.count)
    step = 0.01 * speed
    return (load.mean_torque - _load_at(designs, speed - step).mean_torque) / step


def _reduced(turn: Cycle) -> CrankLoad:
    rows = turn.travel, turn.inertia, turn.inertia_slope, turn.resisting_torque
    travel, inertia, slope, torque = (row[:, : max(turn.used.max(), 3)] for row in rows)
    return CrankLoad(travel, inertia, slope, fit_to_panels(torque, travel))


def _load_at(designs: Designs, speed: Floats) -> CrankLoad:
    """The links and their load, with the friction that they have at ``speed``."""
    return _reduced(cycle_of(designs, machine(designs, speed), curves=True))
