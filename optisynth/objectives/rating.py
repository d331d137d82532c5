"""The tonnage curve: the force that the drive's torque affords at each height, up to the rated force."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.loads.tables import PEAK, TORQUE, Machine
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs, Series, stage
from optisynth.press.loads import LOCKS, cycle_of, unit_torque
from optisynth.press.machine import frictionless, machine
from optisynth.press.needs import HAS_JOB, HAS_RAM, KNOWS_SLIDING_SPEED
from optisynth.press.speed import crank_motion
from optisynth.press.turn import RAM_CURVE, crank_angle, travel_at_height, turn

metric = Subject("Rating")
RATED_TOO_HIGH = Fault(
    "rated above the stroke",
    "rating.height is {0}, but the stroke is only {1}. Lower it, or lengthen the stroke.",
    bad_input=True,
)


@metric(Kind.TORQUE, HAS_RAM, "rating", uses=(RAM_CURVE,))
@stage
def rated_torque(designs: Designs) -> Floats:
    """The crank's torque for the rated force at the rated height on the working stroke, without friction."""
    arm = unit_torque(designs, frictionless(static_press(designs)), _rated_travel(designs))[:, 0]
    return designs["rating.force"] * arm


@metric(Kind.TORQUE, HAS_RAM, "rating", "bearings", KNOWS_SLIDING_SPEED, uses=(RAM_CURVE,))
def rated_torque_with_friction(designs: Designs) -> Floats:
    """The crank's torque for the rated force at the rated height, with the friction that it causes."""
    travel = _rated_travel(designs)
    arm = unit_torque(designs, static_press(designs), travel)[:, 0]
    designs.reject(np.isnan(arm), LOCKS, 0.125, crank_angle(designs, travel[:, 0]))
    return designs["rating.force"] * arm


@metric(Kind.NUMBER, HAS_RAM, "rating", HAS_JOB, KNOWS_SLIDING_SPEED, uses=(RAM_CURVE,))
def tonnage_margin(designs: Designs) -> Floats:
    """The least share of the tonnage curve, with friction, that the job leaves spare; negative if none."""
    return _margin(designs, static_press(designs))


@metric(Kind.NUMBER, HAS_RAM, "rating", HAS_JOB, uses=(RAM_CURVE,))
def frictionless_tonnage_margin(designs: Designs) -> Floats:
    """The least share that the job leaves spare of the tonnage curve without friction."""
    return _margin(designs, frictionless(static_press(designs)))


def available_force(designs: Designs, heights: Floats, *, friction: bool) -> Floats:
    """The tonnage curve [N] at heights [design, k] on the working stroke. It is 0 where friction locks."""
    press = static_press(designs) if friction else frictionless(static_press(designs))
    arm = np.nan_to_num(unit_torque(designs, press, travel_at_height(designs, heights)), nan=np.inf)
    force, torque = designs["rating.force"][:, None], _drive_torque(designs)[:, None]
    return np.asarray(torque / np.maximum(arm, torque / force))


@stage
def static_press(designs: Designs) -> Machine:
    press = machine(designs, crank_motion(designs).mean, static=True)
    if len(press.speeds) > 1:
        cycle_of(designs, press)  # rejects the designs that slide faster than their friction table reaches
    return press


@stage
def _rated_travel(designs: Designs) -> Floats:
    height, stroke = designs["rating.height"], turn(designs).stroke
    figures = Series(height, Kind.LENGTH), Series(stroke, Kind.LENGTH)
    designs.reject(height >= stroke, RATED_TOO_HIGH, 1 - stroke / height, figures=figures)
    return travel_at_height(designs, height[:, None])


def _drive_torque(designs: Designs) -> Floats:
    return designs["rating.torque"] if designs.model.has("rating.torque") else rated_torque(designs)


def _margin(designs: Designs, press: Machine) -> Floats:
    """Static torque is in proportion to the force, so the job is under the curve as its peak torque is."""
    supplied = _drive_torque(designs)
    working_stroke = press._replace(
        operations=press.operations.copy(), returning=np.zeros_like(press.returning)
    )
    working_stroke.operations["job_only"] = len(press.speeds) == 1  # a table is checked over the whole turn
    needed = cycle_of(designs, working_stroke).total(TORQUE, PEAK)
    peak_force = press.working[:, 1].max(axis=1)
    return np.asarray(1 - np.maximum(needed / supplied, peak_force / designs["rating.force"]))
