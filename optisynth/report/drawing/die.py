"""The outline of one punch of a lever die, as it closes."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.press.designs import Designs
from optisynth.report.drawing.outline import Piece, unit_vector

PIN, TIP, PUSHER = "pin", "tip", "pusher"


def die_outline(designs: Designs, tilt: Floats) -> list[Piece]:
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
        Piece("work", box(tip[..., 0], length + 3 * margin, -margin, tip[:, :1, 1] + margin / 4)),
        Piece("block", box(*face, level, level + margin)),
        Piece("path", (tip,)),
        Piece("link", (pin, tip, contact), "punch"),
        Piece("pivot", (pin,), PIN),
        Piece("spot", (tip,), TIP),
        Piece("spot", (contact,), PUSHER),
    ]
