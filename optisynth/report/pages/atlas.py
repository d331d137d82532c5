"""The page of the atlas: a drawing of each type's example."""

from collections.abc import Iterable

from optisynth.catalogue.atlas.index import linkage_named
from optisynth.notation.units import Units
from optisynth.press.designs import Designs, Model
from optisynth.press.turn import turn
from optisynth.report.drawing.dimensioned import linkage_drawing
from optisynth.report.drawing.svg import svg_text
from optisynth.report.pages.page import fragment


def atlas_page(names: Iterable[str]) -> bytes:
    entries = [(name, linkage_named(name).title, example_drawing(name)) for name in names]
    return fragment("atlas.html", entries=entries).encode()


def example_drawing(name: str, **changes: float) -> str:
    """A type's example as SVG, with the names of its pins and dimensions. ``changes`` are in SI."""
    linkage = linkage_named(name)
    numbers = {key: it.example for key, it in linkage.dimensions.items() if it.example is not None} | changes
    designs = Designs(Model(linkage, {f"mechanism.{key}": value for key, value in numbers.items()}), {}, 1)
    turn(designs)
    if not designs.ok[0]:
        raise ValueError(f"the {name} to be drawn does not work: {designs.rejections[0].fault.status}")
    return svg_text(linkage_drawing(designs, Units(), linkage.title, with_values=False), captioned=False)
