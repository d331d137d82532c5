"""The force curve that ``[process]`` describes, whatever the press."""

from dataclasses import dataclass

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics import forming
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.forming import ProcessCurve
from optisynth.press.designs import Designs, Model, Series

FLASH_TOO_HIGH = Fault(
    "flash above contact",
    "The process's flash_height is {0}, but the forging starts at {1}. Keep it below its depth.",
    bad_input=True,
)


def process_curve(designs: Designs, path: str = "process") -> ProcessCurve:
    """The curve of ``[process]``, or of one of its stations, as arrays [count, points]."""
    shape = designs.model.settings.get(f"{path}.shape")
    heights, forces = _shaped(designs, path, shape) if shape else table_curve(designs, path)
    scale = np.prod([designs.get(f"{own}.scale", 1.0) for own in {path, "process"}], axis=0)
    return ProcessCurve(heights, forces * scale[:, None])


def stations_of(model: Model) -> list[str]:
    """The paths of the dies on the ram, each of which has a force curve."""
    return [f"process.stations.{name}" for name in model.settings.get("process.stations", ())] or ["process"]


def _shaped(designs: Designs, path: str, shape: str) -> ProcessCurve:
    def given(key: str, default: Floats | float) -> Floats:
        return designs.get(f"{path}.{key}", default)

    force = designs[f"{path}.force"]
    if shape == "blanking":
        thickness = designs[f"{path}.thickness"]
        return forming.blanking(force, thickness, given("penetration", 0.4), given("overtravel", 0.0))
    depth = designs[f"{path}.depth"]
    if shape == "coining":
        return forming.coining(force, depth, given("start_force", 0.0))
    if shape == "drawing":
        return forming.drawing(force, depth, given("cushion_force", 0.0))
    flash = given("flash_height", depth / 9)
    figures = (Series(flash, Kind.LENGTH), Series(depth, Kind.LENGTH))
    designs.reject(flash > depth, FLASH_TOO_HIGH, 1 - depth / flash, figures=figures)
    start_force = given("start_force", force / 10)
    flash_force = given("flash_force", np.maximum(force / 5, start_force))
    return forming.forging(force, depth, start_force, flash, flash_force)


@dataclass(frozen=True)
class VariablePoints:
    """Points that are inputs, ``<section>.points.<row>.0`` and ``.1``, because some of them vary.

    ``order`` lists the rows from contact on. A curve that ``ends_above`` BDC has no force below its end.
    """

    order: tuple[int, ...]
    by_travel: bool
    ends_above: bool


def table_curve(designs: Designs, section: str) -> ProcessCurve:
    """The section's table as arrays [count, points], before its scale."""
    table = designs.model.settings[f"{section}.table"]
    if isinstance(table, ProcessCurve):
        return ProcessCurve(*(np.tile(values, (designs.count, 1)) for values in table))
    heights, forces = (
        np.column_stack([designs[f"{section}.points.{row}.{part}"] for row in table.order]) for part in (0, 1)
    )
    heights = heights.max(axis=1, keepdims=True) - heights if table.by_travel else heights
    order = np.argsort(-heights, axis=1, kind="stable")
    heights, forces = np.take_along_axis(heights, order, 1), np.take_along_axis(forces, order, 1)
    if table.ends_above:
        nothing = np.zeros(designs.count)
        heights = np.column_stack([heights, heights[:, -1], nothing])
        forces = np.column_stack([forces, nothing, nothing])
    return ProcessCurve(heights, forces)
