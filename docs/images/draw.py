"""Draw the catalogue's types, and the main ones of the atlas: `python docs/images/draw.py`."""

from math import radians
from pathlib import Path

from optisynth import catalogue
from optisynth.catalogue.atlas.index import types_up_to
from optisynth.report.pages.atlas import example_drawing

CLEARER = {
    "four_bar": {"pivot_y": 0.06},
    "link_drive": {"offset": 0.156},
    "eight_bar": {"offset": 0.204},
    "stephenson": {
        "crank": 0.06, "offset": -0.03, "link_height": 0.06, "link_width": 0.11, "link_shift": 0.02,
        "rod": 0.2, "rod_2": 0.17, "ram_width": 0.11, "ram_step": 0.03,
    },
    "drag_link": {
        "crank": 0.4, "coupler": 0.42, "rocker": 0.36, "pivot_x": -0.17, "pivot_y": -0.11,
        "arm": 0.27, "arm_angle": radians(110), "rod": 0.65, "offset": -0.3,
    },
}  # fmt: skip
"""Sizes in SI that replace a type's example where it would hide a dimension, such as one of zero."""


if __name__ == "__main__":
    drawn = [it.name for it in types_up_to(8) if not it.is_variant]
    for name in dict.fromkeys([*catalogue.names(), *drawn]):
        folder = Path(__file__).parent / ("" if name in catalogue.names() else "atlas")
        folder.mkdir(exist_ok=True)
        (folder / f"{name}.svg").write_text(example_drawing(name, **CLEARER.get(name, {})), encoding="utf-8")
