"""The torque that the rating takes, and what the job leaves spare of the tonnage curve."""

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs
from optisynth.press.machine import frictionless
from optisynth.press.needs import HAS_JOB, HAS_RAM, KNOWS_SLIDING_SPEED
from optisynth.press.rating import (
    frictionless_rated_torque,
    rubbing_rated_torque,
    spare_tonnage,
    static_press,
)
from optisynth.press.turn import RAM_CURVE

metric = Subject("Rating")


@metric(Kind.TORQUE, HAS_RAM, "rating", uses=(RAM_CURVE,))
def rated_torque(designs: Designs) -> Floats:
    """The crank's largest torque for the rated force, from the rated height down to BDC, without friction."""
    return frictionless_rated_torque(designs)


@metric(Kind.TORQUE, HAS_RAM, "rating", "bearings", KNOWS_SLIDING_SPEED, uses=(RAM_CURVE,))
def rated_torque_with_friction(designs: Designs) -> Floats:
    """The same, with the friction that the rated force causes."""
    return rubbing_rated_torque(designs)


@metric(Kind.NUMBER, HAS_RAM, "rating", HAS_JOB, KNOWS_SLIDING_SPEED, uses=(RAM_CURVE,))
def tonnage_margin(designs: Designs) -> Floats:
    """The least share of the tonnage curve, with friction, that the job leaves spare; negative if none."""
    return spare_tonnage(designs, static_press(designs))


@metric(Kind.NUMBER, HAS_RAM, "rating", HAS_JOB, uses=(RAM_CURVE,))
def frictionless_tonnage_margin(designs: Designs) -> Floats:
    """The least share that the job leaves spare of the tonnage curve without friction."""
    return spare_tonnage(designs, frictionless(static_press(designs)))
