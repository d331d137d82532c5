"""The engine's curves for a batch of designs, in tables that the plots and the exports share.

A turn starts at TDC and follows the crank's own direction, as a press's crank angle indicator does.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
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
from optisynth.objectives.drive_views import drive_curves, drive_histories
from optisynth.objectives.load_views import job_curves, load_curves, tonnage_curves
from optisynth.objectives.poses import poses
from optisynth.objectives.registry import available_metrics
from optisynth.objectives.target import target_points
from optisynth.objectives.turn import RAM_CURVE, crank_angle, travel_of, turn
from optisynth.report.tables import Batch
from optisynth.study.analysis import explain
from optisynth.study.definition import Definition
from optisynth.study.units import Unit

TURNED = "turned"
_USES = frozenset({RAM_CURVE, LOAD_CURVES})
_ENERGIES = ("useful_work", "friction_work.", "snap_through_work")


class Curve(NamedTuple):
    """Values [designs, nodes] in SI, and the unit in which to show them."""

    values: Floats
    unit: Unit

    @property
    def shown(self) -> Floats:
        return self.unit.show(self.values)


Curves = dict[str, Curve]


class Job(NamedTuple):
    """The study's own job, whose ``case`` is empty, or a load case, with its curves by subject."""

    case: str
    designs: Designs
    tables: dict[str, Curves]


class Solved(NamedTuple):
    """Designs of one batch, in each of their jobs.

    ``places`` has each one's place in the batch, or None for one that cannot be drawn or comes later.
    ``faults`` says why a design lacks some of its curves, which are then NaN.
    """

    jobs: list[Job]
    places: list[int | None]
    faults: list[str]


def solve(batch: Batch, with_histories: bool = False) -> Iterator[Solved]:
    """The curves of a batch. A design near a singular position comes later, from a finer grid."""
    study, pending, steps = batch.definition, np.arange(len(batch.rows)), GRID_STEPS
    while len(pending):
        values = {path: column[pending] for path, column in batch.values.items()}
        models = [("", study.model, values)]
        for case in study.cases.listed:
            models.append((case.name, replace(case.model, linkage=study.model.linkage), case.values(values)))
        jobs = []
        for name, model, inputs in models:
            designs = Designs(model, inputs, len(pending), _USES, steps)
            loaded = bool(name) or study.cases.study_is_a_job
            with np.errstate(all="ignore"):
                subjects = _subjects(study, designs, loaded, with_histories)
                tables = {subject: _where_sound(designs, table) for subject, table in subjects if table}
            jobs.append(Job(name, designs, tables))
        finer = np.any([job.designs.needs_finer_grid for job in jobs], axis=0) & (steps < FINEST_STEPS)
        first_curve = next(iter(next(iter(jobs[0].tables.values())).values()))
        drawn = np.isfinite(first_curve.values[:, 0]) & ~finer
        if drawn.any():
            places = [int(place) if shown else None for place, shown in zip(pending, drawn, strict=True)]
            yield Solved(jobs, places, [_fault(study, jobs, row) for row in range(len(pending))])
        pending, steps = pending[finer], steps * 8


def _subjects(
    study: Definition, designs: Designs, loaded: bool, with_histories: bool
) -> Iterator[tuple[str, Curves]]:
    """The tables that the sections allow, one at a time, so that a fault spoils only those from it on."""

    def table(series: Mapping[str, Series]) -> Curves:
        return _in_units(study, designs, series)

    if designs.model.linkage is not None:
        yield "motion", motion(study, designs, whole_turn(designs, 360))
        yield "target", _in_units(study, designs, target_points(designs), are_points=True)
    if "die" in designs.model.sections:
        yield "die", table(die_curves(designs))
    if designs.model.linkage is not None and loaded:
        yield "tonnage", table(tonnage_curves(designs))
        yield "job", table(job_curves(designs))
        yield "loads", table(load_curves(designs))
        yield "energy", table(_energies(designs))
        yield "drive", table(drive_curves(designs))
        if with_histories:
            yield from ((name, table(series)) for name, series in drive_histories(designs).items())


def _energies(designs: Designs) -> dict[str, Series]:
    """Where the work of a turn goes, if any is lost."""
    metrics = [m for name, m in available_metrics(designs.model).items() if name.startswith(_ENERGIES)]
    return {m.name: Series(m.function(designs)[:, None], m.kind) for m in metrics if len(metrics) > 1}


def _where_sound(designs: Designs, table: Curves) -> Curves:
    sound = designs.ok[:, None]
    return {name: Curve(np.where(sound, values, np.nan), unit) for name, (values, unit) in table.items()}


def _fault(study: Definition, jobs: list[Job], row: int) -> str:
    for case, designs, _ in jobs:
        for rejection in designs.rejections:
            if rejection.where[row]:
                return f"In the case {case}: " * bool(case) + explain(rejection, study.units, row)
    return ""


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


def _in_units(
    definition: Definition, designs: Designs, series: Mapping[str, Series], are_points: bool = False
) -> Curves:
    """A table with its travel as the angle turned. A curve starts at TDC, but points lie anywhere."""
    curves = {name: Curve(values, definition.units[kind]) for name, (values, kind) in series.items()}
    if "travel" in curves and "crank_angle" in curves:
        travel, unit = curves.pop("travel")
        turned = (travel - start_of_turn(designs)) % tau if are_points else travel - travel[:, :1]
        curves = {TURNED: Curve(turned, unit), **curves}
    return curves
