"""The curves and the moving picture of each of a page's designs."""

import json
from math import tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.press.die import lever
from optisynth.press.needs import PENDULUM
from optisynth.press.servo.path import folded
from optisynth.report.designs.curves import (
    CaseCurves,
    Curve,
    Solved,
    solve,
    start_of_turn,
    turned_name,
    whole_turn,
)
from optisynth.report.designs.curves import motion as motion_table
from optisynth.report.designs.table import DesignTable, TypeGroup, length, take, type_groups
from optisynth.report.drawing.die import die_outline
from optisynth.report.drawing.outline import Piece, outline, positions_of
from optisynth.report.labels import capitalised
from optisynth.report.packing import FINEST_BITS, Arrays, thinned
from optisynth.report.pages.bodies import bodies_data
from optisynth.report.plots.columns import Json
from optisynth.report.plots.panel import Panel
from optisynth.report.plots.panels import panels
from optisynth.study.definition import Brief, Candidate
from optisynth.views.servo import frames_in_time

FEWEST_HELD = 1000
"""A page makes its curves coarser before it holds fewer designs than this."""

_BITS = (FINEST_BITS, 13, 11, 9)  # the coarsest is still finer than a plot's pixels
_SAMPLE = 40
_BATCH = 200  # designs; a browser unpacks a batch at a time
_SPARE = 1.15
_FRAMES = 90


def details_within(definition: Brief, table: DesignTable, room: int) -> tuple[list[Json], int]:
    """The details of as many of a table's first designs as fit into ``room`` bytes, and their number."""
    count, bits = length(table), FINEST_BITS
    if count > _BATCH:
        for bits in _BITS:
            sample = details_of(definition, take(table, slice(_SAMPLE)), bits)
            each = sum(len(batch["arrays"]["stream"]) for batch in sample) / _SAMPLE
            if _SPARE * each * min(count, FEWEST_HELD) <= room:
                break
        count = max(min(count, int(room / max(each, 1))), 1)
    while True:
        found = details_of(definition, take(table, slice(count)), bits)
        if (size := len(json.dumps(found))) <= room or count == 1:
            return found, count
        count = max(int(0.97 * count * room / size), 1)


def details_of(definition: Brief, table: DesignTable, bits: int = FINEST_BITS) -> list[Json]:
    """A record for each batch of designs of one type. Its ``ids`` say whose each row of its arrays is."""
    found = []
    for rows, candidate, values in type_groups(definition, table):
        for start in range(0, len(rows), _BATCH):
            part = slice(start, start + _BATCH)
            group = TypeGroup(rows[part], candidate, {path: column[part] for path, column in values.items()})
            found += group_details(group, table["id"][group.rows].tolist(), bits)
    return found


def group_details(
    group: TypeGroup, ids: list[int], bits: int = FINEST_BITS, with_histories: bool = False
) -> list[Json]:
    return [
        {"ids": [None if place is None else ids[place] for place in solved.places]}
        | _detail(group.candidate, solved, bits)
        for solved in solve(group, with_histories)
    ]


def _detail(candidate: Candidate, solved: Solved, bits: int) -> Json:
    own, arrays = solved.cases[0], Arrays()
    scene = _linkage_scene if "motion" in own.tables else _die_scene
    with np.errstate(all="ignore"):
        plots = [_panel(panel, arrays, bits) for panel in panels(candidate, solved)]
        detail = {"scene": scene(candidate, own, arrays), "panels": plots, "faults": solved.faults}
    return detail | {"arrays": arrays.packed()}


def _panel(panel: Panel, arrays: Arrays, bits: int) -> Json:
    traces = []
    for trace in panel.traces:
        x, y = thinned(trace.x, trace.y)
        # A plot may show only a small part of its abscissa, and few points cost little.
        own = bits if y.shape[1] > _FRAMES else FINEST_BITS
        traces.append(
            trace._asdict() | {"x": arrays.add(x, min(own + 3, FINEST_BITS)), "y": arrays.add(y, own)}
        )
    return {"title": panel.title, "layout": panel.layout, "traces": traces, "bars": panel.bars or None}


def _linkage_scene(candidate: Candidate, curves: CaseCurves, arrays: Arrays) -> Json:
    designs, motion = curves.designs, curves.tables["motion"]
    travel, times = start_of_turn(designs) + whole_turn(designs, _FRAMES), None
    if "cycle" in curves.tables:  # a servo's frames are equal in time
        travel, times = frames_in_time(designs, _FRAMES)
        travel = np.where(np.isfinite(travel), travel, start_of_turn(designs))
        motion = motion_table(candidate, designs, travel - start_of_turn(designs))
    positions = positions_of(designs, folded(designs, travel)[0])
    angle = motion["crank_angle"]
    readings = [_reading("crank from +x", angle._replace(values=np.unwrap(angle.values)), arrays)]
    readings[0]["turns"] = angle.unit.show(tau)
    if "height" in motion:
        readings.append(_reading("ram height", motion["height"], arrays))
    is_turn = times is None and not PENDULUM.holds(designs.model)  # so the slider counts degrees
    labels = {"slider": capitalised(turned_name(designs)), "isTurn": is_turn, "readings": readings}
    if times is not None:
        readings.insert(0, _reading("time", Curve(times, candidate.units[Kind.TIME]), arrays))
        labels |= {"slider": "Time in the cycle", "seconds": arrays.add(times[:, -1:])}
    bodies = bodies_data(designs, positions, candidate.units[Kind.LENGTH], arrays)
    return scene_of(candidate, outline(designs, positions), arrays) | labels | {"bodies": bodies}


def _die_scene(candidate: Candidate, curves: CaseCurves, arrays: Arrays) -> Json:
    designs, length_unit = curves.designs, candidate.units[Kind.LENGTH]
    tilt = designs["die.start_angle"][:, None] * np.linspace(1, 0, _FRAMES // 3 + 1)
    readings = [
        _reading("tilt", Curve(tilt, candidate.units[Kind.ANGLE]), arrays),
        _reading("still to close", Curve(lever(designs).travel(tilt), length_unit), arrays),
    ]
    labels = {"slider": "Closing", "readings": readings}
    return scene_of(candidate, die_outline(designs, tilt), arrays) | labels


def _reading(name: str, curve: Curve, arrays: Arrays) -> Json:
    return {"name": name, "unit": curve.unit.symbol, "values": arrays.add(curve.shown)}


def scene_of(candidate: Candidate, shapes: list[Piece], arrays: Arrays) -> Json:
    """Shapes by the numbers of their points, so that a pin is stored once for all its links.

    ``x`` and ``y`` hold one point's frames after another's.
    """
    points: dict[int, Floats] = {id(point): point for shape in shapes for point in shape.points}
    numbers, unit = {key: number for number, key in enumerate(points)}, candidate.units[Kind.LENGTH]
    stacked = unit.show(np.stack(list(points.values()), axis=1))
    x, y = (arrays.add(stacked[..., axis].reshape(len(stacked), -1)) for axis in (0, 1))
    listed = [
        {"kind": s.kind, "name": s.name, "points": [numbers[id(point)] for point in s.points]} for s in shapes
    ]
    return {"frames": stacked.shape[2], "x": x, "y": y, "unit": unit.symbol, "shapes": listed}
