"""The rated force, the torque that it takes, and the tonnage curve of the drive that gives that torque."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.loads.tables import PEAK, TORQUE, Machine
from optisynth.press.designs import Designs, Series, as_drawn, stage
from optisynth.press.loads import LOCKS, cycle_of, unit_torque
from optisynth.press.machine import frictionless, machine
from optisynth.press.motor import motor_ratio
from optisynth.press.passage import Passage, passage
from optisynth.press.running import gear_efficiency, running_speed
from optisynth.press.turn import crank_angle, ram_descent, travel_at_height, turn

RATED_TOO_HIGH = Fault(
    "rated above the stroke",
    "rating.height is {0}, but the stroke is only {1}. Lower it, or lengthen the stroke.",
    bad_input=True,
)


def available_force(designs: Designs, heights: Floats, *, friction: bool) -> Floats:
    """The tonnage curve [N] at heights [design, k] on the working stroke. It is 0 where friction locks."""
    press = static_press(designs) if friction else frictionless(static_press(designs))
    arm = np.nan_to_num(unit_torque(designs, press, travel_at_height(designs, heights)), nan=np.inf)
    force, torque = designs["rating.force"][:, None], drive_torque(designs)[:, None]
    return np.asarray(torque / np.maximum(arm, torque / force))


@stage
def static_press(designs: Designs) -> Machine:
    speed = running_speed(designs) if designs.model.has("bearings.friction_law") else 0.0
    press = machine(designs, speed, static=True)
    if len(press.speeds) > 1:
        cycle_of(designs, press)  # rejects the designs that slide faster than their friction table reaches
    return press


def spare_tonnage(designs: Designs, press: Machine) -> Floats:
    """Static torque is in proportion to the force, so the job is under the curve as its peak torque is."""
    supplied = drive_torque(designs)
    working_stroke = press._replace(
        operations=press.operations.copy(), returning=np.zeros_like(press.returning)
    )
    working_stroke.operations["job_only"] = len(press.speeds) == 1  # a table is checked over the whole turn
    needed = cycle_of(designs, working_stroke).total(TORQUE, PEAK)
    peak_force = press.working[:, 1].max(axis=1)
    return np.asarray(1 - np.maximum(needed / supplied, peak_force / designs["rating.force"]))


def drive_torque(designs: Designs) -> Floats:
    """What the drive gives the crank [N m]: as given or as the rating takes.

    It is no more than the gear passes on from the clutch or the servo.
    """
    torque = designs["rating.torque"] if designs.model.has("rating.torque") else _sized(designs)
    servo = designs.get("motor.max_torque", np.inf) * motor_ratio(designs)
    limit = np.minimum(designs.get("drive.clutch_torque", np.inf), servo)
    return np.minimum(torque, limit * gear_efficiency(designs))


@stage
def frictionless_rated_torque(designs: Designs) -> Floats:
    """By virtual work, the torque for each newton is the ram's descent for each radian."""
    _, arm = rated_passage(designs).extremes(lambda travel: ram_descent(designs, travel))
    return designs["rating.force"] * arm


_sized = as_drawn(frictionless_rated_torque)


@stage
def rubbing_rated_torque(designs: Designs) -> Floats:
    press = static_press(designs)

    def arms(travel: Floats) -> Floats:
        found = unit_torque(designs, press, travel)
        locked = np.isnan(found)
        first = np.take_along_axis(travel, locked.argmax(axis=1, keepdims=True), axis=1)[:, 0]
        designs.reject(np.asarray(locked.any(axis=1)), LOCKS, 0.125, crank_angle(designs, first))
        return found

    return designs["rating.force"] * rated_passage(designs).extremes(arms)[1]


def reject_high_rating(designs: Designs) -> None:
    height, stroke = designs["rating.height"], turn(designs).stroke
    figures = Series(height, Kind.LENGTH), Series(stroke, Kind.LENGTH)
    designs.reject(height >= stroke, RATED_TOO_HIGH, 1 - stroke / height, figures=figures)


@stage
def rated_passage(designs: Designs) -> Passage:
    reject_high_rating(designs)
    return passage(designs, designs["rating.height"], np.zeros(designs.count))
