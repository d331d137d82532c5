"""The room that each tracer's path takes."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.planning.probes import Probe
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs, Model
from optisynth.press.needs import Condition
from optisynth.press.turn import turn

metric = Subject("Paths")


def _tracers(model: Model) -> tuple[str, ...]:
    return model.linkage.tracers if model.linkage else ()


_HAS_TRACER = Condition("a mechanism with a tracer", lambda model: bool(_tracers(model)))


@metric(Kind.LENGTH, _HAS_TRACER, name="path_width.<tracer>", uses=(Probe.ACROSS,), members=_tracers)
def path_width(designs: Designs, member: str) -> Floats:
    """How far a tracer moves from side to side over the turn."""
    return _span(designs, Probe.ACROSS, member)


@metric(Kind.LENGTH, _HAS_TRACER, name="path_height.<tracer>", uses=(Probe.UPWARD,), members=_tracers)
def path_height(designs: Designs, member: str) -> Floats:
    """How far a tracer moves up and down over the turn."""
    return _span(designs, Probe.UPWARD, member)


def _span(designs: Designs, probe: Probe, point: str) -> Floats:
    least, most = turn(designs).extents[probe][:, list(designs.linkage.points).index(point)].T
    return np.asarray(most - least)
