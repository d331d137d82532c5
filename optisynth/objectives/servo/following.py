"""The metrics that are found in another way with a servo, so as to follow its real motion."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.loads.tables import OVER_TURN, TORQUE
from optisynth.mechanics.servo import tables
from optisynth.press.designs import Designs
from optisynth.press.motor import motor_ratio
from optisynth.press.passage import reject_high_zone
from optisynth.press.running import loads, servo_motion
from optisynth.press.servo.loads import forming_cells
from optisynth.press.servo.path import crank_path
from optisynth.press.servo.supply import drawn_energy

_CREST = 1 + 1e-4
_Function = TypeVar("_Function", bound=Callable[[Designs], Floats])
WITH_SERVO: dict[str, Callable[[Designs], Floats]] = {}
"""By the name of the metric whose place each takes."""


def _instead(function: _Function) -> _Function:
    WITH_SERVO[function.__name__] = function
    return function


@_instead
def mean_speed(designs: Designs) -> Floats:
    return servo_motion(designs).stroke_rate


@_instead
def motor_peak_torque(designs: Designs) -> Floats:
    return servo_motion(designs).peak_torque / motor_ratio(designs)


@_instead
def motor_rms_torque(designs: Designs) -> Floats:
    return servo_motion(designs).rms_torque / motor_ratio(designs)


@_instead
def motor_thermal_load(designs: Designs) -> Floats:
    return motor_rms_torque(designs) / designs["motor.rated_torque"]


@_instead
def motor_mean_power(designs: Designs) -> Floats:
    crank = servo_motion(designs)
    return crank.path.for_a_part(crank.torque * crank.path.widths) / crank.cycle_time


@_instead
def meter_energy(designs: Designs) -> Floats:
    return crank_path(designs).for_a_part(drawn_energy(designs, servo_motion(designs)))


@_instead
def meter_power(designs: Designs) -> Floats:
    return meter_energy(designs) / servo_motion(designs).cycle_time


@_instead
def returned_energy(designs: Designs) -> Floats:
    return crank_path(designs).for_a_part(np.maximum(-drawn_energy(designs, servo_motion(designs)), 0.0))


@_instead
def energy_per_stroke(designs: Designs) -> Floats:
    return loads(designs).total(TORQUE, OVER_TURN)


@_instead
def mean_power(designs: Designs) -> Floats:
    return energy_per_stroke(designs) / servo_motion(designs).cycle_time


@_instead
def reduced_inertia(designs: Designs) -> Floats:
    path = crank_path(designs)
    inertia = path.nodes(tables.INERTIA)
    return path.for_a_part((inertia[:, :-1] + inertia[:, 1:]) / 2 * path.widths) / path.for_a_part(
        path.widths
    )


@_instead
def forming_angle(designs: Designs) -> Floats:
    path = crank_path(designs)
    return path.for_a_part(path.widths, forming_cells(designs, path))


@_instead
def forming_inertia_work(designs: Designs) -> Floats:
    path = crank_path(designs)
    gains = np.diff(0.5 * path.nodes(tables.INERTIA) * servo_motion(designs).speed ** 2)
    return path.for_a_part(gains, forming_cells(designs, path))


@_instead
def peak_speed(designs: Designs) -> Floats:
    crank = servo_motion(designs)
    path, early, late = crank.path, crank.speed[:, :-1], crank.speed[:, 1:]
    # In the middle of a cell, by Hermite's cubic, and at the crank's crest if the cell has one.
    slope = (
        np.diff(path.nodes(tables.HEIGHT))
        * path.cells(tables.SENSE)
        / np.where(path.used, path.widths, np.inf)
    )
    rate = 1.5 * slope - (path.cells(tables.RATE) + path.nodes(tables.RATE)[:, 1:]) / 4
    speed = np.where(
        crank.top_speed > _CREST * np.maximum(early, late),
        crank.top_speed,
        np.hypot(early, late) / np.sqrt(2),
    )
    return np.asarray(np.maximum(crank.ram_speed.max(axis=1), (abs(rate) * speed * path.used).max(axis=1)))


@_instead
def peak_acceleration(designs: Designs) -> Floats:
    return np.asarray(abs(servo_motion(designs).ram_acceleration).max(axis=1))


@_instead
def zone_angle(designs: Designs) -> Floats:
    return crank_path(designs).for_a_part(crank_path(designs).widths, _passing(designs))


@_instead
def zone_time(designs: Designs) -> Floats:
    return crank_path(designs).for_a_part(servo_motion(designs).duration, _passing(designs))


@_instead
def contact_speed(designs: Designs) -> Floats:
    crank = servo_motion(designs)
    at_top = crank.path.cells(tables.HEIGHT) > (1 - 1e-4) * designs["zone.start"][:, None]
    return np.asarray(np.max(crank.ram_speed[:, :-1], axis=1, where=crank.in_zone & at_top, initial=0.0))


@_instead
def zone_peak_speed(designs: Designs) -> Floats:
    crank = servo_motion(designs)
    faster = np.maximum(crank.ram_speed[:, :-1], crank.ram_speed[:, 1:])
    return np.asarray(np.max(faster, axis=1, where=crank.in_zone, initial=0.0))


@_instead
def zone_mean_speed(designs: Designs) -> Floats:
    return (designs["zone.start"] - designs["zone.end"]) / zone_time(designs)


@_instead
def zone_speed_variation(designs: Designs) -> Floats:
    crank = servo_motion(designs)
    ends = np.stack([crank.ram_speed[:, :-1], crank.ram_speed[:, 1:]]) * np.where(crank.in_zone, 1, -1)
    slowest = np.min(ends.min(axis=0), axis=1, where=_passing(designs), initial=np.inf)
    return np.asarray((zone_peak_speed(designs) - slowest) / zone_mean_speed(designs))


def _passing(designs: Designs) -> Bools:
    """The cells in the zone on the way to BDC."""
    reject_high_zone(designs)
    path, levels = crank_path(designs), crank_path(designs).levels
    within = (designs["zone.end"][:, None] < levels) & (levels < designs["zone.start"][:, None])
    return np.asarray(within & (path.cells(tables.WORKING) > 0))
