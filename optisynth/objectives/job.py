"""The force curve that ``[process]`` describes, whatever the press."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics import forming
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.forming import ProcessCurve
from optisynth.objectives.designs import Designs, Series
from optisynth.objectives.force_table import table_curve

FLASH_TOO_HIGH = Fault(
    "flash above contact",
    "process.flash_height is {0}, but the forging starts at {1}. Keep it below process.depth.",
    bad_input=True,
)


def job_curve(designs: Designs) -> ProcessCurve:
    """Each design's curve, as arrays [count, points]."""
    shape = designs.model.settings.get("process.shape")
    heights, forces = _shaped(designs, shape) if shape else table_curve(designs, "process")
    return ProcessCurve(heights, forces * designs.get("process.scale", 1.0)[:, None])


def _shaped(designs: Designs, shape: str) -> ProcessCurve:
    def given(key: str, default: Floats | float) -> Floats:
        return designs.get(f"process.{key}", default)

    force = designs["process.force"]
    if shape == "blanking":
        thickness = designs["process.thickness"]
        return forming.blanking(force, thickness, given("penetration", 0.4), given("overtravel", 0.0))
    depth = designs["process.depth"]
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
