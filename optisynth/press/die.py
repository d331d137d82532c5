"""The lever die as it closes: the forces on a punch, and the load that it puts on the press."""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.forming import ProcessCurve
from optisynth.mechanics.lever_die import Lever
from optisynth.press.designs import Designs, Series, stage
from optisynth.press.process import table_curve

CLOSING_STEPS = 256
_LOAD_STEPS = 32  # each is a kink in the press's load, so there are fewer
DIE_LOCKS = Fault(
    "die locks",
    "At the start the pusher's moment arm is {0}, no more than the radius of the pin's friction circle, {1}. "
    "Lengthen die.pusher_arm, or reduce the angles, the pin or its friction.",
)
TOO_SHORT = Fault(
    "die travel too short",
    "The workpiece needs {0} of travel, but the punches close by only {1}. "
    "Raise die.start_angle or die.punch_length.",
    bad_input=True,
)


class Closing(NamedTuple):
    """One punch from contact to closure, as arrays [count, nodes]: β, R and F."""

    tilt: Floats
    workpiece_force: Floats
    pusher_force: Floats

    @property
    def pin_force(self) -> Floats:
        return np.hypot(self.workpiece_force, self.pusher_force)


@stage
def lever(designs: Designs) -> Lever:
    """Each design's punch, as columns [count, 1]."""
    friction_radius = designs.get("die.friction", 0.0) * designs.get("die.pin_diameter", 0.0) / 2
    sizes = (designs[f"die.{key}"] for key in ("punch_length", "pusher_arm", "pusher_angle"))
    punch = Lever(*(size[:, None] for size in (*sizes, friction_radius)))
    arm = punch.pusher_lever(start_tilt(designs))[:, 0]
    figures = (Series(arm, Kind.LENGTH), Series(friction_radius, Kind.LENGTH))
    designs.reject(
        arm <= friction_radius,
        DIE_LOCKS,
        (friction_radius - arm) / designs["die.pusher_arm"],
        figures=figures,
    )
    return punch


@stage
def closing(designs: Designs) -> Closing:
    return _closing(designs, CLOSING_STEPS)


def pusher_curve(designs: Designs) -> ProcessCurve:
    """The die as a press's load. It is closed when the ram is at BDC."""
    tilt, _, force = _closing(designs, _LOAD_STEPS)
    return ProcessCurve(lever(designs).pusher_height(tilt), designs["die.punches"][:, None] * force)


def start_tilt(designs: Designs) -> Floats:
    return designs["die.start_angle"][:, None]


def _closing(designs: Designs, steps: int) -> Closing:
    """Nodes at each point of the workpiece's curve, and others evenly in tilt from contact on."""
    punch = lever(designs)
    travel = punch.travel(start_tilt(designs))
    if designs.model.has("die.force"):
        gaps, forces = travel * [1.0, 0.0], designs["die.force"][:, None] * [1.0, 1.0]
    else:
        gaps, forces = table_curve(designs, "die")
        needed, given = gaps[:, 0], travel[:, 0]
        figures = (Series(needed, Kind.LENGTH), Series(given, Kind.LENGTH))
        designs.reject(needed > given * (1 + 1e-9), TOO_SHORT, 1 - given / needed, figures=figures)
    corners = punch.tilt(gaps)
    even = corners[:, :1] * np.linspace(1.0, 0.0, steps + 1)[1:-1]
    tilt, resistance = (
        np.hstack([corners, even]),
        np.hstack([forces, _force_at(punch.travel(even), gaps, forces)]),
    )
    order = np.argsort(-tilt, axis=1, kind="stable")
    tilt, resistance = np.take_along_axis(tilt, order, 1), np.take_along_axis(resistance, order, 1)
    resistance = resistance * designs.get("die.scale", 1.0)[:, None]
    return Closing(tilt, resistance, resistance * punch.force_ratio(tilt))


def _force_at(gap: Floats, gaps: Floats, forces: Floats) -> Floats:
    """Interpolate each design's curve, whose ``gaps`` fall to 0, within its range."""
    piece = (gaps[:, None, 1:-1] >= gap[:, :, None]).sum(axis=2)
    (start, end), (first, last) = (
        (np.take_along_axis(values, piece, 1), np.take_along_axis(values, piece + 1, 1))
        for values in (gaps, forces)
    )
    return np.asarray(first + (last - first) * (start - gap) / (start - end))
