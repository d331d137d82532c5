"""Draw each type of the catalogue from its data file: `python docs/images/draw.py`."""

from pathlib import Path

from optisynth import catalogue
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import Linkage
from optisynth.objectives.designs import Designs, Model
from optisynth.objectives.turn import turn
from optisynth.report.drawing.dimensioned import linkage_drawing
from optisynth.report.drawing.svg import svg_text
from optisynth.study.linkage_file import build_linkage
from optisynth.study.units import Units


def labelled(name: str) -> str:
    """A type at its example dimensions. A distance of zero is opened up where it can be, so that it shows."""
    linkage = build_linkage(catalogue.read(name), name, Units())
    numbers = {key: d.example for key, d in linkage.dimensions.items() if d.example is not None}
    if not (designs := assembled(linkage, numbers)).ok[0]:
        raise ValueError(f"the example of {name} does not work: {designs.rejections[0].fault.status}")
    for key, dimension in linkage.dimensions.items():
        if dimension.kind is Kind.LENGTH and designs.dimension(key)[0] == 0:
            for share in (0.6, 0.3, 0.2):
                opened = numbers | {key: share * numbers["crank"]}
                if (trial := assembled(linkage, opened)).ok[0]:
                    numbers, designs = opened, trial
                    break
    return svg_text(linkage_drawing(designs, Units(), linkage.title, with_values=False), captioned=False)


def assembled(linkage: Linkage, numbers: dict[str, float]) -> Designs:
    designs = Designs(Model(linkage, {f"mechanism.{key}": value for key, value in numbers.items()}), {}, 1)
    turn(designs)
    return designs


if __name__ == "__main__":
    for name in catalogue.names():
        Path(__file__).with_name(f"{name}.svg").write_text(labelled(name), encoding="utf-8")
