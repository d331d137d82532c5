"""Draw each type of the catalogue from its data file: `python docs/images/draw.py`."""

from pathlib import Path

from optisynth import catalogue
from optisynth.objectives.designs import Designs, Model
from optisynth.objectives.turn import turn
from optisynth.report.drawing.dimensioned import linkage_drawing
from optisynth.report.drawing.svg import svg_text
from optisynth.study.linkage_file import build_linkage
from optisynth.study.units import Units


def labelled(name: str) -> str:
    """A type at its example dimensions, each under its name."""
    linkage = build_linkage(catalogue.read(name), name, Units())
    examples = {
        f"mechanism.{key}": d.example for key, d in linkage.dimensions.items() if d.example is not None
    }
    designs = Designs(Model(linkage, examples), {}, 1)
    turn(designs)
    if designs.rejections:
        raise ValueError(f"the example of {name} does not work: {designs.rejections[0].fault.status}")
    drawing = linkage_drawing(designs, Units(), linkage.title, with_values=False)
    return svg_text(drawing, captioned=False)


if __name__ == "__main__":
    for name in catalogue.names():
        Path(__file__).with_name(f"{name}.svg").write_text(labelled(name), encoding="utf-8")
