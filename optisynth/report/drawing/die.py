"""The outline of one punch of a lever die, as it closes."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.objectives.designs import Designs
from optisynth.report.drawing.outline import Shape, unit_vector

PIN, TIP, PUSHER = "pin", "tip", "pusher"


def die_outline(designs: Designs, tilt: Floats) -> list[Shape]:
    """The punch, the pusher on it and the workpiece's side, at each tilt [designs, positions].

    The pin is at the origin and the closed punch lies along x. Only the punch is a dimensioned part.
    """
    length, arm, angle = (
        designs[f"die.{key}"][:, None] for key in ("punch_length", "pusher_arm", "pusher_angle")
    )
    tip = length[..., None] * unit_vector(tilt)
    contact = arm[..., None] * unit_vector(angle + tilt)
    pin = np.zeros_like(tip)
    margin = 0.07 * length

    def box(left: Floats, right: Floats, bottom: Floats, top: Floats) -> tuple[Floats, ...]:
        corners = ((left, bottom), (right, bottom), (right, top), (left, top))
        return tuple(pin + np.stack(np.broadcast_arrays(x, y), axis=-1) for x, y in corners)

    reach, level = contact[..., 0], contact[..., 1]
    face = reach.min(axis=1, keepdims=True) - 2 * margin, reach.max(axis=1, keepdims=True) + margin
    return [
        Shape("work", box(tip[..., 0], length + 3 * margin, -margin, tip[:, :1, 1] + margin / 4)),
        Shape("block", box(*face, level, level + margin)),
        Shape("path", (tip,)),
        Shape("link", (pin, tip, contact), "punch"),
        Shape("pivot", (pin,), PIN),
        Shape("spot", (tip,), TIP),
        Shape("spot", (contact,), PUSHER),
    ]
