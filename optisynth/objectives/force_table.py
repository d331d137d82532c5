"""A force curve that a study gives point by point, for each design of a batch."""

from dataclasses import dataclass

import numpy as np

from optisynth.mechanics.forming import ProcessCurve
from optisynth.objectives.designs import Designs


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
