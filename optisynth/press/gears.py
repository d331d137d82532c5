"""The gear stages that drive the crank: their torque, their sizes, and what they weigh.

Stage 1 is at the crank. The last pinion is on the flywheel's shaft or, without a flywheel, on the motor's.
"""

from math import log
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.loads.tables import PEAK, TORQUE
from optisynth.mechanics.strength.gears import Disc, Mesh, disc, flank_pressure, root_stress, sized
from optisynth.press.designs import Designs, Model, Series, as_drawn, in_every_job, stage
from optisynth.press.needs import KNOWS_SLIDING_SPEED, LOADED, SERVO, holds
from optisynth.press.rating import frictionless_rated_torque, rubbing_rated_torque
from optisynth.press.running import gear_efficiency, loads
from optisynth.press.servo.loads import resting_cycle
from optisynth.press.servo.path import in_either_swing

STAGES = ("stage1", "stage2", "stage3")
LARGEST_STEP = 8.0  # the ratio of one stage, unless gears.stages asks for more
_SMALLEST_STEP = 1.25  # less than this, left over by the given teeth, is a slip and not a stage
_SAME_RATIO = 1e-3
_ROUNDING = 1 + 1e-10  # so that sized gears meet gears.safety to the last digit

OTHER_RATIO = Fault(
    "teeth do not give the ratio",
    "The given teeth make a ratio of {0}, and the drive's is {1}. "
    "Correct the ratio in [drive], or leave out one stage's wheel_teeth.",
    bad_input=True,
)
CHANGE_GEAR = Fault(
    "gears differ between jobs",
    "A load case has another ratio, but [gears] describes one fixed train. Give every case the same ratio.",
    bad_input=True,
)


class GearStage(NamedTuple):
    """A ``mesh`` whose wheel turns ``turns`` times for one of the crank, in the designs that have it."""

    present: Bools
    turns: Floats
    mesh: Mesh
    pinion: Disc
    wheel: Disc


class GearWheel(NamedTuple):
    """An entry of a parts list, in m and kg. Its teeth are whole only where the study gives them."""

    name: str
    teeth: float
    module: float
    width: float
    mass: float


def ratio_path(model: Model) -> str:
    return "drive.flywheel_ratio" if model.has("drive.flywheel_ratio") else "drive.ratio"


def stages_for(ratio: Floats | float) -> Floats:
    """The fewest stages that make up a ratio."""
    return np.asarray(np.ceil(np.log(ratio / (1 + _SAME_RATIO)) / log(LARGEST_STEP)).clip(min=0))


def demanded_torque(designs: Designs) -> Floats:
    """The most that this job or the rating asks of the drive [N m]: at the crank, with the gear's loss."""
    model, torque = designs.model, designs.get("rating.torque", 0.0)
    if model.has("rating"):
        rubs = holds(("bearings", KNOWS_SLIDING_SPEED), model)
        rated = rubbing_rated_torque if rubs else frictionless_rated_torque
        torque = np.maximum(torque, in_either_swing(rated, designs))
    if SERVO.holds(model):  # its motion depends on the gears, and its own limit covers what the motion adds
        torque = np.maximum(torque, resting_cycle(designs).total(TORQUE, PEAK))
    elif holds(LOADED, model):
        torque = np.maximum(torque, loads(designs).total(TORQUE, PEAK))
    return torque / gear_efficiency(designs)


@stage
def design_torque(designs: Designs) -> Floats:
    """The worst of all jobs at the crank [N m]. A clutch or a servo motor can put all its torque through."""

    def torque(job: Designs) -> Floats:
        servo = job.get("motor.max_torque", 0.0) * job[ratio_path(job.model)]
        return np.maximum(demanded_torque(job), np.maximum(job.get("drive.clutch_torque", 0.0), servo))

    return np.asarray(in_every_job(designs, torque).max(axis=0))


@stage
def gear_stages(designs: Designs) -> dict[str, GearStage]:
    """Every stage by name. Those that a design lacks have a ratio of 1, and no meaning."""
    drawn, found, turns = _drawn_sizes(designs), {}, np.ones(designs.count)
    for place, name in enumerate(STAGES):
        present, ratio, teeth, module, width = drawn[:, place].T
        mesh = Mesh(
            ratio,
            teeth,
            designs.get(f"gears.{name}.module", module),
            designs.get(f"gears.{name}.width", width),
        )
        wheel = disc(mesh.wheel_teeth, mesh.module, mesh.width, designs["gears.wheel_fill"])
        found[name] = GearStage(present > 0, turns, mesh, disc(teeth, mesh.module, mesh.width), wheel)
        turns = turns * ratio
    return found


@stage
def gear_inertia(designs: Designs) -> Floats:
    """That of all the gears, referred to the crank [kg m²]; none without [gears]."""
    inertia = np.zeros(designs.count)
    for own in gear_stages(designs).values() if designs.model.has("gears") else ():
        on_wheel = own.wheel.inertia + own.pinion.inertia * own.mesh.ratio**2
        inertia += np.where(own.present, on_wheel * own.turns**2, 0.0)
    return inertia


def stresses(designs: Designs, own: GearStage) -> tuple[Floats, Floats]:
    """A stage's root stress and flank pressure [Pa], with the load factor."""
    torque = design_torque(designs) * designs["gears.load_factor"] / (own.turns * own.mesh.ratio)
    return root_stress(own.mesh, torque), flank_pressure(own.mesh, torque)


def safeties(designs: Designs) -> Floats:
    """[stage, design]: the factor on the torque that brings root or flank to its permissible stress."""

    def safety(own: GearStage) -> Floats:
        root, flank = stresses(designs, own)
        least = np.minimum(designs["gears.root_stress"] / root, (designs["gears.flank_stress"] / flank) ** 2)
        return np.where(own.present, least, np.inf)

    return np.array([safety(own) for own in gear_stages(designs).values()])


def gear_wheels(designs: Designs, design: int = 0) -> list[GearWheel]:
    """Each wheel and pinion of one design, from the crank on; none without [gears]."""
    stages = gear_stages(designs) if designs.model.has("gears") else {}
    return [
        GearWheel(
            f"{name} {part}", *(float(it[design]) for it in (teeth, mesh.module, mesh.width, body.mass))
        )
        for name, (present, _, mesh, pinion, wheel) in stages.items()
        if present[design]
        for part, teeth, body in (("wheel", mesh.wheel_teeth, wheel), ("pinion", mesh.teeth, pinion))
    ]


@as_drawn
def _drawn_sizes(designs: Designs) -> Floats:
    """[design, stage, (present, ratio, teeth, module, width)]"""
    (torque, *limits), sizes = gear_demands(designs), []
    for name, present, ratio in zip(STAGES, *_split(designs), strict=True):
        torque = torque / ratio
        sizes.append([present, *sized(given_mesh(designs, name, ratio), torque, *limits)])
    return np.array(sizes).transpose(2, 0, 1)


def gear_demands(designs: Designs) -> tuple[Floats, Floats, Floats, Floats]:
    """The torque at the crank to size for, and the limits on root, flank and width."""
    torque = design_torque(designs) * designs["gears.load_factor"] * designs["gears.safety"] * _ROUNDING
    return torque, designs["gears.root_stress"], designs["gears.flank_stress"], designs["gears.width_ratio"]


def given_mesh(designs: Designs, name: str, ratio: Floats) -> Mesh:
    """The sizes that the study gives a stage, and NaN for those that are to be found."""
    return Mesh(
        ratio, *(designs.get(f"gears.{name}.{key}", np.nan) for key in ("pinion_teeth", "module", "width"))
    )


def _split(designs: Designs) -> tuple[Bools, Floats]:
    """Which stages there are, and their ratios, as [stage, design]. Those without teeth share evenly."""
    total = designs[ratio_path(designs.model)]
    of_jobs = in_every_job(designs, lambda job: job[ratio_path(job.model)])
    designs.reject(np.asarray((np.abs(of_jobs / total - 1) > _SAME_RATIO).any(axis=0)), CHANGE_GEAR)

    wheels, pinions = (
        np.array([designs.get(f"gears.{name}.{key}", np.nan) for name in STAGES])
        for key in ("wheel_teeth", "pinion_teeth")
    )
    given = wheels / pinions
    is_given, made = ~np.isnan(given), np.nanprod(given, axis=0)
    named = max(
        (place for place, name in enumerate(STAGES, 1) if designs.model.has(f"gears.{name}")), default=1
    )
    count = designs.get("gears.stages", (is_given.sum(axis=0) + stages_for(total / made)).clip(named, None))
    present = np.arange(len(STAGES))[:, None] < count
    free = (present & ~is_given).sum(axis=0)
    share = (total / made) ** (1 / np.maximum(free, 1))
    misfit = np.where(free > 0, _SMALLEST_STEP / share - 1, np.abs(share - 1) - _SAME_RATIO)
    figures = Series(made, Kind.NUMBER), Series(total, Kind.NUMBER)
    designs.reject(is_given.any(axis=0) & (misfit > 0), OTHER_RATIO, 0.1 * misfit, figures=figures)
    return present, np.where(is_given, given, np.where(present, share, 1.0))
