"""What a snap-through does to the drive: the ram overshoots, and pulls on it."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import RAM
from optisynth.mechanics.loads.snap import largest_pulls
from optisynth.objectives.metric import Subject
from optisynth.press.bodies import link_masses
from optisynth.press.designs import Designs, stage
from optisynth.press.job import stretched_job
from optisynth.press.needs import HAS_JOB, HAS_RAM
from optisynth.press.poses import ram_rates
from optisynth.press.turn import RAM_CURVE, travel_at_height

metric = Subject("Snap-through")
_NEEDS = (HAS_RAM, HAS_JOB, "frame")


@metric(Kind.FORCE, *_NEEDS)
def reverse_force(designs: Designs) -> Floats:
    """The largest pull in the drive after a snap-through; 0 for a job that has none."""
    return _snap(designs)[:, 0]


@metric(Kind.NUMBER, *_NEEDS, "rating")
def reverse_force_share(designs: Designs) -> Floats:
    """The same as a share of the rated force. Builders commonly allow 10 %."""
    return reverse_force(designs) / designs["rating.force"]


@metric(Kind.TORQUE, *_NEEDS, uses=(RAM_CURVE,))
def reverse_torque(designs: Designs) -> Floats:
    """The torque with which that pull drives the crank ahead, onto the other flanks of the gears."""
    rate = ram_rates(designs, travel_at_height(designs, _snap(designs)[:, 1:]))[0, :, 0]
    return np.asarray(reverse_force(designs) * np.abs(rate))


@stage
def _snap(designs: Designs) -> Floats:
    """The pull [N] and the rigid ram's height [m] at the snap, as [design, 2]."""
    stiffness, found = designs["frame.stiffness"], np.zeros((designs.count, 2))
    working, falls = stretched_job(designs).working, np.zeros(designs.count)
    if designs.model.has("process.fracture_time"):
        falls = np.sqrt(stiffness / link_masses(designs)[RAM].mass) * designs["process.fracture_time"]
    damping, clearance = (np.array(designs.get(f"frame.{key}", 0.0)) for key in ("damping", "clearance"))
    # Most jobs have no step down, and then need no compiling.
    if ((np.diff(working[:, 0]) == 0) & (np.diff(working[:, 1]) < 0)).any():
        largest_pulls(working, designs.ok, np.array(stiffness), falls, damping, clearance, found)
    return found
