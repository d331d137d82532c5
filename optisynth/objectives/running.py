"""The constant crank speed at which the loads are reported, and what a study needs for them."""

from optisynth.arrays import Floats
from optisynth.objectives.cycle import Cycle, cycle, cycle_of
from optisynth.objectives.designs import Designs, Model, stage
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
_ANY_LOAD = Condition(
    "a mechanism with [process], [masses] or [counterbalance]",
    lambda model: (
        model.has("mechanism")
        and (HAS_LOAD.holds(model) or model.has("masses") or model.has("counterbalance"))
    ),
)
LOADED: tuple[Need, ...] = (_ANY_LOAD, _KNOWS_SPEED)
FORMING: tuple[Need, ...] = (HAS_RAM, HAS_LOAD, _KNOWS_SPEED)


def holds(needs: tuple[Need, ...], model: Model) -> bool:
    return all(model.has(need) if isinstance(need, str) else need.holds(model) for need in needs)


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
