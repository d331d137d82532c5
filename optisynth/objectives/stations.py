"""How dies that stand off the ram's centre line tilt it."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs
from optisynth.press.job import added, job, peak_job_force
from optisynth.press.needs import HAS_JOB, HAS_RAM, any_of

metric = Subject("Off-centre load")
_OFF_CENTRE = any_of("process.stations", "bearings.load_offset")
_LIMITED = (HAS_RAM, HAS_JOB, "ram.permissible_moment")


@metric(Kind.FORCE, HAS_RAM, HAS_JOB)
def peak_ram_force(designs: Designs) -> Floats:
    """The job's greatest force on the ram: all its stations and the cushion together."""
    return peak_job_force(designs)


@metric(Kind.TORQUE, HAS_RAM, HAS_JOB, _OFF_CENTRE)
def peak_tilting_moment(designs: Designs) -> Floats:
    """The largest |Σ F·x| of the stations, about the ram's centre line."""
    return _peak_moment(designs, "x", designs.get("bearings.load_offset", 0.0))


@metric(Kind.TORQUE, HAS_RAM, "process.stations")
def peak_cross_moment(designs: Designs) -> Floats:
    """The largest |Σ F·y| of the stations, which tilts the ram from front to back."""
    return _peak_moment(designs, "y", np.zeros(designs.count))


@metric(Kind.FORCE, HAS_RAM, "process.stations", "bearings.guide_length")
def peak_cross_gib_force(designs: Designs) -> Floats:
    """The greatest force of that moment on each end of the ram's guide, from front to back."""
    return peak_cross_moment(designs) / designs["bearings.guide_length"]


@metric(Kind.NUMBER, *_LIMITED)
def tilting_margin(designs: Designs) -> Floats:
    """The share of `ram.permissible_moment` that the job leaves spare, either way; negative if none."""
    return 1 - _worse_moment(designs) / designs["ram.permissible_moment"]


@metric(Kind.LENGTH, *_LIMITED)
def permissible_offset(designs: Designs) -> Floats:
    """How far from the ram's centre line the job's greatest force may act."""
    return designs["ram.permissible_moment"] / peak_ram_force(designs)


@metric(Kind.FORCE, *_LIMITED, "rating")
def permissible_off_centre_force(designs: Designs) -> Floats:
    """The greatest force of a job like this one, scaled up or down, within the moment and the rated force."""
    scale = designs["ram.permissible_moment"] / _worse_moment(designs)
    return np.minimum(scale * peak_ram_force(designs), designs["rating.force"])


def _worse_moment(designs: Designs) -> Floats:
    return np.maximum(peak_tilting_moment(designs), peak_cross_moment(designs))


def _peak_moment(designs: Designs, axis: str, offset: Floats) -> Floats:
    strokes = [added(loads, axis) for loads in (job(designs).down, job(designs).up) if loads]
    _, forces, moments = np.concatenate(strokes, axis=2).swapaxes(0, 1)
    return np.asarray(np.abs(moments + forces * offset[:, None]).max(axis=1))
