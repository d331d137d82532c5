"""How far the ram's motion, or the tracer's path, is from the study's ``[target]``."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs
from optisynth.press.target import deviations, timing
from optisynth.press.turn import crank_angle

metric = Subject("Target")


@metric(Kind.LENGTH, "target")
def target_rms(designs: Designs) -> Floats:
    """Weighted root mean square distance of the ram, or the tracer, from the target's points."""
    weights = designs.model.settings["target.weights"]
    return np.asarray(np.sqrt(((deviations(designs) ** 2).sum(axis=2) * weights).sum(axis=1) / weights.sum()))


@metric(Kind.LENGTH, "target")
def target_worst(designs: Designs) -> Floats:
    """Largest distance from a point of the target, each multiplied by its share of the largest weight."""
    weights = designs.model.settings["target.weights"]
    return np.asarray((np.linalg.norm(deviations(designs), axis=2) * weights).max(axis=1) / weights.max())


@metric(Kind.ANGLE, "target", periodic=True)
def target_phase(designs: Designs) -> Floats:
    """The crank angle at the target's angle 0, or at the first point of a path without angles."""
    return crank_angle(designs, timing(designs)[0])
