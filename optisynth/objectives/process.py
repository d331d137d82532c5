"""The force that the job puts on the ram."""

import numpy as np

from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.forming import ProcessCurve
from optisynth.objectives.designs import Designs, Series, stage
from optisynth.objectives.die import HAS_WORKPIECE, pusher_curve
from optisynth.objectives.job import job_curve
from optisynth.objectives.registry import Condition
from optisynth.objectives.turn import turn

HAS_LOAD = Condition(
    "[process], or a [die] with a force", lambda model: model.has("process") or HAS_WORKPIECE.holds(model)
)

TOO_DEEP = Fault(
    "job deeper than stroke",
    "The job starts {0} above BDC, but the stroke is only {1}. Lengthen the stroke, or check the units and "
    "the axis of the force curve.",
    bad_input=True,
)


@stage
def process_curve(designs: Designs) -> ProcessCurve:
    """Each design's load, as arrays [count, points]. A job that does not fit the stroke is rejected."""
    stroke = turn(designs).stroke
    curve = job_curve(designs) if designs.model.has("process") else pusher_curve(designs)
    depth = curve.heights[:, 0]
    figures = (Series(depth, Kind.LENGTH), Series(stroke, Kind.LENGTH))
    designs.reject(depth > stroke * (1 + 1e-9), TOO_DEEP, 1 - stroke / depth, figures=figures)
    return ProcessCurve(np.ascontiguousarray(curve.heights), np.ascontiguousarray(curve.forces))
