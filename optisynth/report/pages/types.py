"""The mechanism types of a run on its page: the best design of each, side by side."""

from typing import Any

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.press.servo.path import folded
from optisynth.press.turn import turn
from optisynth.report.designs.curves import motion, whole_turn
from optisynth.report.designs.design import Design
from optisynth.report.designs.shortlist import designs_by_id
from optisynth.report.designs.table import take
from optisynth.report.designs.types import link_listing, type_listing, type_results
from optisynth.report.drawing.outline import outline, positions_of
from optisynth.report.pages.page import fragment
from optisynth.runs.folder import RunFolder
from optisynth.study.definition import Brief
from optisynth.study.names import spoken

_MOST_CARDS = 12
_STEPS = 72
_SKETCH, _CURVE = np.array([200, 190]), np.array([200, 44])  # pixels


def types_section(run: RunFolder, definition: Brief) -> str:
    """A part of a run's page, with no script. It is empty for a study of one type."""
    if not definition.has_types:
        return ""
    results = type_results(run)
    drawn = [it for it in results if len(it.ids)][:_MOST_CARDS]
    table = designs_by_id(run, np.array([it.suggested for it in drawn], dtype=np.int64))
    return fragment(
        "types.html",
        cards=[_card(Design(definition, take(table, [row]), it.name)) for row, it in enumerate(drawn)],
        types=type_listing(run, results),
        links=link_listing(run, definition, results),
        is_race=definition.space.room is not None,
        has_knees=len(definition.goals) > 1,
    )


def _card(design: Design) -> dict[str, Any]:
    study, row = design.study, design.row
    card: dict[str, Any] = {"name": design.title, "id": int(row["id"][0]), "pieces": [], "curve": ""}
    card["goals"] = [(spoken(it.name), study.unit(it.name).format(row[it.name][0], 4)) for it in study.goals]
    if study.model.linkage is None:
        return card | {"title": "", "size": ""}
    designs = design.assembled
    whole, cycle = turn(designs), whole_turn(designs, _STEPS)
    pieces = outline(designs, positions_of(designs, folded(designs, whole.bdc[0] + cycle)[0]))
    lines = [it.points[0][0] if it.kind == "path" else np.array(it.points)[:, 0, 0] for it in pieces]
    low, high = np.concatenate(lines).min(axis=0), np.concatenate(lines).max(axis=0)
    scale = ((_SKETCH - 12) / np.maximum(high - low, 1e-12)).min() * np.array([1, -1])
    for piece, line in zip(pieces, lines, strict=True):
        card["pieces"].append((piece.kind, _on_paper(_SKETCH / 2 + (line - (low + high) / 2) * scale)))
    if designs.linkage.has_ram:
        heights = motion(study, designs, cycle)["height"].values[0] / whole.stroke[0]
        card["curve"] = _on_paper(2 + np.column_stack([cycle[0] / cycle[0, -1], 1 - heights]) * (_CURVE - 4))
    height = study.units.format(high[1] - low[1], Kind.LENGTH, 3)
    size = f"{len(designs.linkage.links)} links, drawn {height} high"
    return card | {"title": designs.linkage.title, "size": size}


def _on_paper(points: Floats) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
