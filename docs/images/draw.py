"""Draw each type of the catalogue from its data file: `python docs/images/draw.py`."""

from math import radians
from pathlib import Path

from optisynth import catalogue
from optisynth.catalogue.reading import build_linkage
from optisynth.notation.units import Units
from optisynth.press.designs import Designs, Model
from optisynth.press.turn import turn
from optisynth.report.drawing.dimensioned import linkage_drawing
from optisynth.report.drawing.svg import svg_text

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


def labelled(name: str) -> str:
    linkage = build_linkage(catalogue.read(name), name, Units())
    numbers = {key: d.example for key, d in linkage.dimensions.items() if d.example is not None}
    numbers |= CLEARER.get(name, {})
    designs = Designs(Model(linkage, {f"mechanism.{key}": value for key, value in numbers.items()}), {}, 1)
    turn(designs)
    if not designs.ok[0]:
        raise ValueError(f"the {name} to be drawn does not work: {designs.rejections[0].fault.status}")
    return svg_text(linkage_drawing(designs, Units(), linkage.title, with_values=False), captioned=False)


if __name__ == "__main__":
    for name in catalogue.names():
        Path(__file__).with_name(f"{name}.svg").write_text(labelled(name), encoding="utf-8")
