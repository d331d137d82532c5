"""A press with a clutch and a brake: whether it can make a single stroke, and its motion in time."""

from math import tau

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.kinds import Kind
from optisynth.mechanics.drive.engagement import find_stalls
from optisynth.mechanics.drive.histories import SingleStroke, run_up, single_stroke
from optisynth.mechanics.drive.integration import History
from optisynth.mechanics.faults import Fault
from optisynth.press.designs import Designs, Series, as_drawn, stage
from optisynth.press.drive import TOO_LIGHT, fitted_flywheel, idle_speed
from optisynth.press.motor import geared_motor, rotor_inertia
from optisynth.press.running import driven
from optisynth.press.turn import crank_angle, turn

_DOUBT = 0.05  # the share of the load by which the quick estimate of a stroke is not trusted

WEAK_BRAKE = Fault(
    "brake too weak",
    "To stop the crank between BDC and TDC takes {0}, and the brake gives {1}. "
    "Raise drive.brake_torque (it is at the crank), or lighten what turns with the crank.",
)
STALLS_IN_STROKE = Fault(
    "stalls in a single stroke",
    "The crank stops at {angle} in a single stroke. "
    "Raise drive.clutch_torque (it is at the crank) or drive.flywheel_inertia.",
)


@stage
def run_ups(designs: Designs) -> dict[int, History]:
    """The run-up of each sound design."""
    motor, (flywheel, idle) = geared_motor(designs), _idling(designs)
    return {n: run_up(motor[n], flywheel[n], idle[n]) for n in np.flatnonzero(designs.ok).tolist()}


@stage
def single_strokes(designs: Designs) -> dict[int, SingleStroke]:
    """The single stroke of each sound design."""
    check_single_stroke(designs)
    return _integrated(designs, designs.ok)


@stage
def check_single_stroke(designs: Designs) -> None:
    """Reject the designs that cannot stop at the top, or that stall. Only a close call is integrated."""
    _reject_weak_brake(designs)
    if (in_doubt := np.isfinite(_estimated_stalls(designs, designs.ok, 1 + _DOUBT))).any():
        _reject_stalled(designs, _estimated_stalls(designs, in_doubt, 1 - _DOUBT))
        _integrated(designs, in_doubt & designs.ok)


def brake_torque(designs: Designs) -> Floats:
    """As given, or else that of the clutch as drawn."""
    if designs.model.has("drive.brake_torque"):
        return designs["drive.brake_torque"]
    drawn = _as_clutch(designs)
    return np.where(np.isnan(drawn), designs["drive.clutch_torque"], drawn)  # only a load case has a clutch


@as_drawn
def _as_clutch(designs: Designs) -> Floats:
    return designs.get("drive.clutch_torque", np.nan)


def _reject_weak_brake(designs: Designs) -> None:
    """From the idle speed at BDC, or from rest anywhere after it, the brake must stop the crank by TDC."""
    load, (_, idle), brake = driven(designs).load, _idling(designs), brake_torque(designs)
    bdc = turn(designs).bdc[:, None] if designs.linkage.has_ram else load.travel[:, :1] + np.pi
    returning, left = load.travel >= bdc - 1e-9, load.travel[:, -1:] - load.travel
    at_bdc = np.arange(load.travel.shape[1]) == returning.argmax(axis=1, keepdims=True)
    energy = np.where(at_bdc, 0.5 * load.inertia * idle[:, None] ** 2, 0.0) - (load.work[:, -1:] - load.work)
    needed = np.where(returning & (left > 1e-6), energy / left, 0.0).max(axis=1)
    figures = Series(needed, Kind.TORQUE), Series(brake, Kind.TORQUE)
    designs.reject(needed > brake, WEAK_BRAKE, 0.5 * (1 - brake / needed), figures=figures)


def _estimated_stalls(designs: Designs, wanted: Bools, load_factor: float) -> Floats:
    motor, load, (flywheel, idle) = geared_motor(designs), driven(designs).load, _idling(designs)
    columns = (
        motor.slope_at(idle, idle),
        motor.time_constant,
        motor.breakdown_slip,
        idle,
        flywheel + motor.inertia,
    )
    drives = np.column_stack(np.broadcast_arrays(*columns, designs["drive.clutch_torque"]))
    rows = np.ascontiguousarray(load.travel), np.ascontiguousarray(load.inertia), load_factor * load.work
    stalls = np.empty(designs.count)
    find_stalls(wanted, *rows, drives, stalls)
    return stalls


def _reject_stalled(designs: Designs, stop: Floats) -> None:
    left = (driven(designs).load.travel[:, -1] - stop) / tau
    designs.reject(np.isfinite(stop), STALLS_IN_STROKE, left, crank_angle(designs, stop))


def _integrated(designs: Designs, wanted: Bools) -> dict[int, SingleStroke]:
    """Single strokes by scipy, one design at a time. Rejects those that stall."""
    motor, load, (flywheel, idle) = geared_motor(designs), driven(designs).load, _idling(designs)
    clutch = designs["drive.clutch_torque"]
    brake = brake_torque(designs)
    strokes = {
        n: single_stroke(load[n], motor[n], flywheel[n], idle[n], clutch[n], brake[n])
        for n in np.flatnonzero(wanted).tolist()
    }
    stop = np.full(designs.count, np.nan)
    for design, stroke in strokes.items():
        stop[design] = stroke.history.travel[-1] if stroke.stalled else np.nan
    _reject_stalled(designs, stop)
    return strokes


def _idling(designs: Designs) -> tuple[Floats, Floats]:
    """The flywheel and its idle speed, at the crank."""
    flywheel = fitted_flywheel(designs)
    designs.reject(flywheel + rotor_inertia(designs) <= 0, TOO_LIGHT)
    return flywheel, idle_speed(designs)
