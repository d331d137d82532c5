"""The lever die: its gain, its forces over the closing, its strength and its size."""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.forming import ProcessCurve
from optisynth.mechanics.lever_die import Lever
from optisynth.objectives.designs import Designs, Series, stage
from optisynth.objectives.force_table import table_curve
from optisynth.objectives.registry import Condition, metric

STEEL_MODULUS = 210e9
_CLOSING_STEPS = 256
_LOAD_STEPS = 32  # each is a kink in the press's load, so there are fewer

HAS_WORKPIECE = Condition(
    "die.force, die.points or die.curve", lambda model: model.has("die.force") or model.has("die.table")
)
_SECTION = ("die.punch_width", "die.punch_depth")

LOCKS = Fault(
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
    arm = punch.pusher_lever(_start(designs))[:, 0]
    figures = (Series(arm, Kind.LENGTH), Series(friction_radius, Kind.LENGTH))
    designs.reject(
        arm <= friction_radius, LOCKS, (friction_radius - arm) / designs["die.pusher_arm"], figures=figures
    )
    return punch


@stage
def closing(designs: Designs) -> Closing:
    return _closing(designs, _CLOSING_STEPS)


def pusher_curve(designs: Designs) -> ProcessCurve:
    """The die as a press's load. It is closed when the ram is at BDC."""
    tilt, _, force = _closing(designs, _LOAD_STEPS)
    return ProcessCurve(lever(designs).pusher_height(tilt), designs["die.punches"][:, None] * force)


def die_curves(designs: Designs) -> dict[str, Series]:
    """Curves [count, nodes] over the closing; from contact, and with the forces, if there is a workpiece.

    ``travel`` is what the tip has closed since ``start_angle``. The gain is NaN where it is unbounded.
    """
    punch, start = lever(designs), _start(designs)
    loaded = closing(designs) if HAS_WORKPIECE.holds(designs.model) else None
    tilt = loaded.tilt if loaded else start * np.linspace(1.0, 0.0, _CLOSING_STEPS + 1)
    ratio = punch.force_ratio(tilt)
    curves = {
        "tilt": Series(tilt, Kind.ANGLE),
        "travel": Series(punch.travel(start) - punch.travel(tilt), Kind.LENGTH),
        "pusher_height": Series(punch.pusher_height(tilt), Kind.LENGTH),
        "gain": Series(1 / np.where(ratio > 0, ratio, np.nan), Kind.NUMBER),
    }
    if loaded:
        curves["workpiece_force"] = Series(loaded.workpiece_force, Kind.FORCE)
        curves["press_force"] = Series(designs["die.punches"][:, None] * loaded.pusher_force, Kind.FORCE)
        curves["pin_force"] = Series(loaded.pin_force, Kind.FORCE)
    return curves


def _start(designs: Designs) -> Floats:
    return designs["die.start_angle"][:, None]


def _closing(designs: Designs, steps: int) -> Closing:
    """Nodes at each point of the workpiece's curve, and others evenly in tilt from contact on."""
    punch = lever(designs)
    travel = punch.travel(_start(designs))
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


@metric(Kind.NUMBER, "die")
def die_gain(designs: Designs) -> Floats:
    """The force of one punch on the workpiece over the pusher's force on that punch, at the start angle."""
    return 1 / lever(designs).force_ratio(_start(designs))[:, 0]


@metric(Kind.LENGTH, "die")
def die_travel(designs: Designs) -> Floats:
    """How far each punch closes on the workpiece."""
    return lever(designs).travel(_start(designs))[:, 0]


@metric(Kind.LENGTH, "die")
def die_stroke(designs: Designs) -> Floats:
    """How far the tip of a punch descends while it closes."""
    return lever(designs).tip_height(_start(designs))[:, 0]


@metric(Kind.LENGTH, "die")
def die_pusher_stroke(designs: Designs) -> Floats:
    """How far the pusher, and so the ram, descends to close the die."""
    return lever(designs).pusher_height(_start(designs))[:, 0]


@metric(Kind.LENGTH, "die")
def die_size(designs: Designs) -> Floats:
    """The width over two opposite punches, from pin to pin, without the workpiece."""
    reach = designs["die.pusher_arm"] * np.cos(designs["die.pusher_angle"])
    return 2 * np.maximum(designs["die.punch_length"], reach)


@metric(Kind.LENGTH, "die")
def die_height(designs: Designs) -> Floats:
    """From the pins up to the pusher or the tips, whichever is higher, with the die open."""
    pusher = designs["die.pusher_arm"] * np.sin(designs["die.pusher_angle"] + designs["die.start_angle"])
    return np.maximum(pusher, die_stroke(designs))


@metric(Kind.FORCE, "die.force")
def die_press_force(designs: Designs) -> Floats:
    """The press's force for all the punches, at the start angle."""
    return designs["die.punches"] * closing(designs).pusher_force[:, 0]


@metric(Kind.FORCE, "die.force")
def die_pin_force(designs: Designs) -> Floats:
    """The force in a punch's pin, at the start angle."""
    return closing(designs).pin_force[:, 0]


@metric(Kind.FORCE, HAS_WORKPIECE)
def die_peak_press_force(designs: Designs) -> Floats:
    """The press's largest force for all the punches, over the closing."""
    return designs["die.punches"] * _peak(closing(designs).pusher_force)


@metric(Kind.FORCE, HAS_WORKPIECE)
def die_peak_pin_force(designs: Designs) -> Floats:
    """The largest force in a punch's pin, over the closing."""
    return _peak(closing(designs).pin_force)


@metric(Kind.ENERGY, HAS_WORKPIECE)
def die_work(designs: Designs) -> Floats:
    """The work that the press does on the pusher to close the die, pin friction included."""
    tilt, _, force = closing(designs)
    return designs["die.punches"] * ProcessCurve(lever(designs).pusher_height(tilt), force).work


@metric(Kind.PRESSURE, HAS_WORKPIECE, "die.pin_diameter")
def die_pin_shear(designs: Designs) -> Floats:
    """The mean shear stress of a pin in double shear, at its largest force."""
    return die_peak_pin_force(designs) / (np.pi / 2 * designs["die.pin_diameter"] ** 2)


@metric(Kind.PRESSURE, HAS_WORKPIECE, "die.pin_diameter", "die.punch_width")
def die_bearing_pressure(designs: Designs) -> Floats:
    """A pin's largest force over its diameter times the punch's width."""
    return die_peak_pin_force(designs) / (designs["die.pin_diameter"] * designs["die.punch_width"])


@metric(Kind.PRESSURE, HAS_WORKPIECE, *_SECTION)
def die_punch_stress(designs: Designs) -> Floats:
    """The largest stress in a punch's shank, from compression and bending, over the closing."""
    width, depth = (designs[key][:, None] for key in _SECTION)
    thrust, moment = lever(designs).shank_loads(*closing(designs))
    return _peak(thrust / (width * depth) + 6 * moment / (width * depth**2))


@metric(Kind.LENGTH, HAS_WORKPIECE, *_SECTION)
def die_punch_shortening(designs: Designs) -> Floats:
    """How much a punch shortens under the workpiece's largest force. That much travel is lost."""
    area = designs["die.punch_width"] * designs["die.punch_depth"]
    stiffness = designs.get("die.modulus", STEEL_MODULUS) * area / designs["die.punch_length"]
    return _peak(closing(designs).workpiece_force) / stiffness


@metric(Kind.NUMBER, HAS_WORKPIECE, *_SECTION)
def die_buckling_safety(designs: Designs) -> Floats:
    """Euler's load of a punch, hinged at both ends and bending the easier way, over its largest thrust."""
    width, depth = (designs[key] for key in _SECTION)
    rigidity = designs.get("die.modulus", STEEL_MODULUS) * width * depth * np.minimum(width, depth) ** 2 / 12
    thrust, _ = lever(designs).shank_loads(*closing(designs))
    return np.asarray(np.pi**2 * rigidity / designs["die.punch_length"] ** 2 / _peak(thrust))


def _peak(curves: Floats) -> Floats:
    return np.asarray(curves.max(axis=1))
