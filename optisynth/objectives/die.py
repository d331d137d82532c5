"""The lever die: its gain, its forces over the closing, its strength and its size."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.forming import ProcessCurve
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs
from optisynth.press.die import closing, lever, start_tilt
from optisynth.press.needs import HAS_WORKPIECE

metric = Subject("Lever die")
STEEL_MODULUS = 210e9

_SECTION = ("die.punch_width", "die.punch_depth")


@metric(Kind.NUMBER, "die")
def die_gain(designs: Designs) -> Floats:
    """The force of one punch on the workpiece over the pusher's force on that punch, at the start angle."""
    return 1 / lever(designs).force_ratio(start_tilt(designs))[:, 0]


@metric(Kind.LENGTH, "die")
def die_travel(designs: Designs) -> Floats:
    """How far each punch closes on the workpiece."""
    return lever(designs).travel(start_tilt(designs))[:, 0]


@metric(Kind.LENGTH, "die")
def die_stroke(designs: Designs) -> Floats:
    """How far the tip of a punch descends while it closes."""
    return lever(designs).tip_height(start_tilt(designs))[:, 0]


@metric(Kind.LENGTH, "die")
def die_pusher_stroke(designs: Designs) -> Floats:
    """How far the pusher, and so the ram, descends to close the die."""
    return lever(designs).pusher_height(start_tilt(designs))[:, 0]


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
