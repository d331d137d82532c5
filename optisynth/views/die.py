"""The lever die's curves over its closing."""

import numpy as np

from optisynth.kinds import Kind
from optisynth.press.designs import Designs, Series
from optisynth.press.die import CLOSING_STEPS, closing, lever, start_tilt
from optisynth.press.needs import HAS_WORKPIECE


def die_curves(designs: Designs) -> dict[str, Series]:
    """Curves [count, nodes] over the closing; from contact, and with the forces, if there is a workpiece.

    ``travel`` is what the tip has closed since ``start_angle``. The gain is NaN where it is unbounded.
    """
    punch, start = lever(designs), start_tilt(designs)
    loaded = closing(designs) if HAS_WORKPIECE.holds(designs.model) else None
    tilt = loaded.tilt if loaded else start * np.linspace(1.0, 0.0, CLOSING_STEPS + 1)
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
