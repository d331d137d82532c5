"""The engine's curves for a batch of designs, in tables that the plots and the exports share.

A turn starts at TDC and follows the crank's own direction, as a press's crank angle indicator does.
"""

from collections.abc import Iterator, Mapping
from math import tau
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import RAM
from optisynth.objectives.compute import FINEST_STEPS
from optisynth.objectives.cycle import LOAD_CURVES
from optisynth.objectives.designs import GRID_STEPS, Designs, Series
from optisynth.objectives.die import die_curves
from optisynth.objectives.drive_views import drive_curves
from optisynth.objectives.poses import poses
from optisynth.objectives.turn import RAM_CURVE, crank_angle, travel_of, turn
from optisynth.report.tables import Batch
from optisynth.study.definition import Definition
from optisynth.study.units import Unit

USES = frozenset({RAM_CURVE, LOAD_CURVES})
TURNED = "turned"


class Curve(NamedTuple):
    """Values [designs, nodes] in SI, and the unit in which to show them."""

    values: Floats
    unit: Unit

    @property
    def shown(self) -> Floats:
        return self.unit.show(self.values)


Curves = dict[str, Curve]


class Solved(NamedTuple):
    """Sound designs of one batch with their tables of curves, by subject. ``places`` are those in the batch."""

    designs: Designs
    tables: dict[str, Curves]
    places: list[int]


def solve(batch: Batch) -> Iterator[Solved]:
    """The curves of a batch. A design near a singular position comes later, from a finer grid."""
    pending, steps = np.arange(len(batch.rows)), GRID_STEPS
    while len(pending) and steps <= FINEST_STEPS:
        values = {path: column[pending] for path, column in batch.values.items()}
        designs = Designs(batch.definition.model, values, len(pending), USES, steps)
        with np.errstate(all="ignore"):
            tables = curve_tables(batch.definition, designs)
        finer = designs.needs_finer_grid & (steps < FINEST_STEPS)
        if (sound := designs.ok & ~finer).all():
            yield Solved(designs, tables, pending.tolist())
            return
        if sound.any():
            again = Batch(pending[sound], batch.definition, {path: v[sound] for path, v in values.items()})
            yield from (part._replace(places=again.rows[part.places].tolist()) for part in solve(again))
        pending, steps = pending[finer], steps * 8


def curve_tables(definition: Definition, designs: Designs) -> dict[str, Curves]:
    """Every table that the study's sections allow."""
    tables = {}
    if designs.model.linkage is not None:
        tables["motion"] = motion(definition, designs, whole_turn(designs, 360))
        tables["drive"] = _in_units(definition, designs, drive_curves(designs))
    if "die" in designs.model.sections:
        tables["die"] = _in_units(definition, designs, die_curves(designs))
    return {subject: table for subject, table in tables.items() if table}


def start_of_turn(designs: Designs) -> Floats:
    """The travel [designs, 1] of TDC; without a ram, that of a crank angle of zero."""
    return turn(designs).tdc[:, None] if designs.linkage.has_ram else travel_of(designs, np.zeros(1))


def turned_name(designs: Designs) -> str:
    return "crank angle after TDC" if designs.linkage.has_ram else "crank angle turned from +x"


def whole_turn(designs: Designs, steps: int) -> Floats:
    return np.tile(np.linspace(0, tau, steps + 1), (designs.count, 1))


def motion(definition: Definition, designs: Designs, turned: Floats) -> Curves:
    """The ram's motion, upward and at ``drive.speed``, and the tracer's, where the crank has ``turned``."""
    units, linkage, travel = definition.units, designs.linkage, start_of_turn(designs) + turned
    length, posed = units[Kind.LENGTH], poses(designs, travel)
    curves = {
        TURNED: Curve(turned, units[Kind.ANGLE]),
        "crank_angle": Curve(crank_angle(designs, travel), units[Kind.ANGLE]),
    }
    if linkage.has_ram:
        _, y, _, rate, _, second_rate = posed.point(next(iter(linkage.links[RAM])))
        curves["height"] = Curve(np.maximum(y - turn(designs).bottom[:, None], 0.0), length)
        if designs.model.has("drive.speed"):
            speed = designs["drive.speed"][:, None]
            curves["speed"] = Curve(rate * speed, units[Kind.SPEED])
            curves["acceleration"] = Curve(second_rate * speed**2, units[Kind.ACCELERATION])
        else:
            curves["speed"] = Curve(rate, Unit(f"{length.symbol}/rad", length.si))
            curves["acceleration"] = Curve(second_rate, Unit(f"{length.symbol}/rad²", length.si))
    if linkage.tracer:
        x, y = posed.point(linkage.tracer)[:2]
        curves |= {f"{linkage.tracer}.x": Curve(x, length), f"{linkage.tracer}.y": Curve(y, length)}
    return curves


def _in_units(definition: Definition, designs: Designs, series: Mapping[str, Series]) -> Curves:
    curves = {name: Curve(values, definition.units[kind]) for name, (values, kind) in series.items()}
    if travel := curves.pop("travel", None) if "crank_angle" in curves else None:
        curves = {TURNED: Curve(travel.values - travel.values[:, :1], travel.unit), **curves}
    return curves
