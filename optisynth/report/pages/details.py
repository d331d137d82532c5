"""The curves and the moving picture of some of a page's designs."""

from math import tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.press.die import lever
from optisynth.report.designs.curves import (
    CaseCurves,
    Curve,
    Solved,
    solve,
    start_of_turn,
    turned_name,
    whole_turn,
)
from optisynth.report.designs.table import DesignTable, length, take, type_groups
from optisynth.report.drawing.die import die_outline
from optisynth.report.drawing.outline import Piece, outline, positions_of
from optisynth.report.packing import Arrays, thinned
from optisynth.report.plots.columns import Json
from optisynth.report.plots.panel import Panel
from optisynth.report.plots.panels import panels
from optisynth.study.definition import Brief, Candidate

MOST_DETAILED = 200
_BUDGET = 2_400_000  # bytes; with plotly and the tables, a page stays under 10 MB
_FRAMES = 90


def detail_data(
    definition: Brief, table: DesignTable, baseline: int | None, with_histories: bool = False
) -> Json:
    """Details of the baseline's row, and of as many of the table's first rows as a page has room for."""
    arrays = Arrays()

    def details(rows: list[int]) -> list[Json]:
        return [
            {
                "rows": [None if place is None else rows[group.rows[place]] for place in solved.places],
                **_detail(group.candidate, solved, arrays),
            }
            for group in type_groups(definition, take(table, rows))
            for solved in solve(group, with_histories)
        ]

    found = details([0]) + details([] if baseline is None else [baseline])
    kept, size = len(arrays.packed), arrays.size
    each = size // max(len(found), 1) + 1
    count = min(length(table) - (baseline is not None), MOST_DETAILED, _BUDGET // each)
    while count > 1:
        others = details(list(range(1, count)))
        if arrays.size - size <= _BUDGET:
            found += others
            break
        # Designs of another type, or on a finer grid, took more room than the first.
        count = int(0.9 * count * _BUDGET / (arrays.size - size))
        del arrays.packed[kept:]
    return {"details": found, "arrays": arrays.packed}


def _detail(candidate: Candidate, solved: Solved, arrays: Arrays) -> Json:
    own = solved.cases[0]
    scene = _linkage_scene if "motion" in own.tables else _die_scene
    with np.errstate(all="ignore"):
        plots = [_panel(panel, arrays) for panel in panels(candidate, solved)]
        return {"scene": scene(candidate, own, arrays), "panels": plots, "faults": solved.faults}


def _panel(panel: Panel, arrays: Arrays) -> Json:
    traces = []
    for trace in panel.traces:
        x, y = thinned(trace.x, trace.y)
        traces.append(trace._asdict() | {"x": arrays.add(x), "y": arrays.add(y)})
    return {"title": panel.title, "layout": panel.layout, "traces": traces, "bars": panel.bars or None}


def _linkage_scene(candidate: Candidate, curves: CaseCurves, arrays: Arrays) -> Json:
    designs, motion = curves.designs, curves.tables["motion"]
    positions = positions_of(designs, start_of_turn(designs) + whole_turn(designs, _FRAMES))
    angle = motion["crank_angle"]
    readings = [_reading("crank from +x", angle._replace(values=np.unwrap(angle.values)), arrays)]
    readings[0]["turns"] = angle.unit.show(tau)
    if "height" in motion:
        readings.append(_reading("ram height", motion["height"], arrays))
    name = turned_name(designs)
    labels = {"slider": name[0].upper() + name[1:], "closes": False, "readings": readings}
    return _scene(candidate, outline(designs, positions), arrays) | labels


def _die_scene(candidate: Candidate, curves: CaseCurves, arrays: Arrays) -> Json:
    designs, length_unit = curves.designs, candidate.units[Kind.LENGTH]
    tilt = designs["die.start_angle"][:, None] * np.linspace(1, 0, _FRAMES // 3 + 1)
    readings = [
        _reading("tilt", Curve(tilt, candidate.units[Kind.ANGLE]), arrays),
        _reading("still to close", Curve(lever(designs).travel(tilt), length_unit), arrays),
    ]
    labels = {"slider": "Closing", "closes": True, "readings": readings}
    return _scene(candidate, die_outline(designs, tilt), arrays) | labels


def _reading(name: str, curve: Curve, arrays: Arrays) -> Json:
    return {"name": name, "unit": curve.unit.symbol, "values": arrays.add(curve.shown)}


def _scene(candidate: Candidate, shapes: list[Piece], arrays: Arrays) -> Json:
    """Shapes by the numbers of their points, so that a pin is stored once for all its links."""
    points: dict[int, Floats] = {id(point): point for shape in shapes for point in shape.points}
    numbers, unit = {key: number for number, key in enumerate(points)}, candidate.units[Kind.LENGTH]
    stacked = unit.show(np.stack(list(points.values()), axis=2))
    x, y = (arrays.add(stacked[..., axis].reshape(len(stacked), -1)) for axis in (0, 1))
    listed = [
        {"kind": s.kind, "name": s.name, "points": [numbers[id(point)] for point in s.points]} for s in shapes
    ]
    return {"frames": stacked.shape[1], "x": x, "y": y, "unit": unit.symbol, "shapes": listed}
