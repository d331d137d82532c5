"""The parts of a sized design in short, as the data sheet and `optisynth pick` show them."""

from math import isfinite, nan

from optisynth.kinds import Kind
from optisynth.notation.units import Units
from optisynth.report.labels import capitalised
from optisynth.report.listing import Listing
from optisynth.report.solids.parts_list import MODULE_UNIT, Item, items_in
from optisynth.study.one_design.analysis import Analysis


def parts_listing(analysis: Analysis) -> Listing | None:
    """A line for each part. Of their features, only those of a shaft and the eccentrics are on it."""
    units, items = analysis.candidate.units, items_in(analysis)
    safety, pressure, pv = (
        float(analysis.designs.get(f"parts.{key}", nan)[0])
        for key in ("safety", "bearing_pressure", "bearing_pv")
    )
    rows, alarming = list[list[str]](), list[int]()
    for item in (it for it in items if not it.feature):
        features = [
            it for it in items if it.part == item.part and it.feature and not it.feature.startswith("eye ")
        ]
        if isfinite(item.pressure):
            margin = f"{100 * item.pressure / pressure:.0f} % of p, {100 * item.pv / pv:.0f} % of pv"
        else:
            margin = _safety(item)
        if item.safety < safety or item.pressure > pressure or item.pv > pv:
            alarming.append(len(rows))
        mass = units[Kind.MASS].number(item.mass, 3)
        rows.append([capitalised(item.part), f"{item.quantity:g}", _size(item, units), mass, margin])
        rows += [[f"– {it.feature}", "", _size(it, units), "", _safety(it)] for it in features]
    header = ["Part", "Pieces", units.label("Size", Kind.LENGTH), units.label("Each", Kind.MASS), "Margin"]
    return Listing(header, rows, (2, 4), alarming) if rows else None


def _safety(item: Item) -> str:
    return f"safety {item.safety:.2f}" if isfinite(item.safety) else ""


def _size(item: Item, units: Units) -> str:
    """As "Ø110/100 × 60" for a ring, and "500 long, 90 × 60" for a bar. The last is along the shaft."""
    length, depth, diameter, bore, width = (
        units[Kind.LENGTH].number(it, 4) if isfinite(it) else ""
        for it in (item.length, item.depth, item.diameter, item.bore, item.width)
    )
    if isfinite(item.teeth):
        return f"{item.teeth:.4g} teeth, module {MODULE_UNIT.format(item.module, 4)}, {width} wide"
    if length:
        return f"{length} long, {depth} × {width}"
    return f"Ø{diameter}{bore and f'/{bore}'} × {width}" if diameter else ""
