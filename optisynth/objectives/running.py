"""The constant crank speed at which the loads are reported, and what a study needs for them."""

from optisynth.arrays import Floats
from optisynth.objectives import drive
from optisynth.objectives.cycle import Cycle, cycle, cycle_of
from optisynth.objectives.designs import Designs, stage
from optisynth.objectives.drive import HAS_SPEED, driven
from optisynth.objectives.machine import machine
from optisynth.objectives.process import HAS_LOAD
from optisynth.objectives.registry import HAS_RAM, Condition, Need

KNOWS_SLIDING_SPEED = Condition(
    "a speed, if there is a friction table",
    lambda model: HAS_SPEED.holds(model) or not model.has("bearings.friction_law"),
)
_KNOWS_SPEED = Condition(
    "a speed, if there are masses or a friction table",
    lambda model: HAS_SPEED.holds(model) or not (model.has("masses") or model.has("bearings.friction_law")),
)
LOADED: tuple[Need, ...] = (drive.LOADED, _KNOWS_SPEED)
FORMING: tuple[Need, ...] = (HAS_RAM, HAS_LOAD, _KNOWS_SPEED)


def running_speed(designs: Designs) -> Floats:
    """drive.speed, or else the motor's steady speed [rad/s]. With neither, the speed does not matter."""
    return driven(designs).speed if _follows_motor(designs) else designs.get("drive.speed", 0.0)


@stage
def running(designs: Designs) -> Cycle:
    """The loads at the `running_speed`."""
    if _follows_motor(designs):
        return cycle_of(designs, machine(designs, running_speed(designs)))
    return cycle(designs)


def _follows_motor(designs: Designs) -> bool:
    return designs.model.has("motor") and not designs.model.has("drive.speed")
