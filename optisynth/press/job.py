"""The force that the job puts on the ram: against the part's height, and with the frame's stretch."""

import numpy as np

from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.forming import ProcessCurve
from optisynth.mechanics.loads.frame import RamLoad, ram_load
from optisynth.press.designs import Designs, Series, stage
from optisynth.press.die import pusher_curve
from optisynth.press.needs import HAS_JOB
from optisynth.press.process import process_curve
from optisynth.press.turn import turn

TOO_DEEP = Fault(
    "job deeper than stroke",
    "The job starts {0} above BDC, but the stroke is only {1}. Lengthen the stroke, or check the units and "
    "the axis of the force curve.",
    bad_input=True,
)
TOO_DEEP_STRETCHED = Fault(
    "curve deeper than stroke",
    "With the frame's stretch the job needs {0} of travel, but the stroke is {1}. "
    "Lengthen the stroke, or check frame.stiffness.",
    bad_input=True,
)


@stage
def job_curve(designs: Designs) -> ProcessCurve:
    """Each design's load, as arrays [count, points]. A job that does not fit the stroke is rejected."""
    stroke = turn(designs).stroke
    curve = process_curve(designs) if designs.model.has("process") else pusher_curve(designs)
    depth = curve.heights[:, 0]
    figures = (Series(depth, Kind.LENGTH), Series(stroke, Kind.LENGTH))
    designs.reject(depth > stroke * (1 + 1e-9), TOO_DEEP, 1 - stroke / depth, figures=figures)
    return ProcessCurve(np.ascontiguousarray(curve.heights), np.ascontiguousarray(curve.forces))


@stage
def stretched_job(designs: Designs) -> RamLoad:
    """The force on the ram against its rigid height, in the study's frame."""
    if not HAS_JOB.holds(designs.model):
        return RamLoad(np.zeros((designs.count, 2, 1)), np.zeros((designs.count, 2, 1)))
    load = ram_load(*job_curve(designs), 1 / designs.get("frame.stiffness", np.inf))
    if "frame.stiffness" in designs.model.numbers:
        depth, stroke = load.working[:, 0, 0], turn(designs).stroke
        figures = Series(depth, Kind.LENGTH), Series(stroke, Kind.LENGTH)
        designs.reject(depth > stroke, TOO_DEEP_STRETCHED, 1 - stroke / depth, figures=figures)
    return load
