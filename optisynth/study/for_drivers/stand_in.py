"""A stand-in for a press with sized parts, made of its kinematics alone. The race rehearses on it.

A search of sized presses is slow to leave the linkages that move like a plain crank, because most of the
others collide. The stand-in looks for a linkage with a good motion, and with ample room for its eyes. None of
its figures is ever shown: it only chooses where some searches begin.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.interface import Outcome
from optisynth.kinds import Kind
from optisynth.objectives.geometry import force_ratio, height, ram_depth, width
from optisynth.objectives.registry import all_metrics
from optisynth.press.bodies import distance_within, neighbouring_pins
from optisynth.press.designs import Designs
from optisynth.press.job import added, job_as_written
from optisynth.press.needs import HAS_JOB, HAS_RAM, holds
from optisynth.press.turn import RAM_CURVE, ram_descent, travel_at_height, turn
from optisynth.study.definition import Candidate
from optisynth.study.goals import Goal
from optisynth.study.screening import kinematic_names, value_of

# In diameters of the thickest pin. With less room than this, nearly all the linkages that are found collide.
_BETWEEN_PINS, _BELOW_THE_CRANK, _AROUND_THE_PINS = 2.0, 2.0, 1.6
_STEPS = 72  # in a turn. This loses the linkages that are nearly singular, and those make poor starts
_SHARES = np.linspace(1.0, 0.125, 8)  # of a load's depth, at which its torque is taken


def stand_in_for(candidate: Candidate) -> Callable[[Floats], Outcome] | None:
    """There is one for automatic ranges, where a job or a rating sizes the parts."""
    model = candidate.model
    is_loaded = HAS_JOB.holds(model) or model.has("rating")
    if not (candidate.space.room and holds((HAS_RAM, "parts"), model) and is_loaded):
        return None
    known = kinematic_names(candidate)
    metrics = [candidate.metrics[name] for name in known if name in candidate.metrics]
    metrics += [all_metrics()[it.__name__] for it in (force_ratio, height, width)]
    uses = frozenset(output for metric in metrics for output in metric.uses) | {RAM_CURVE}
    return partial(_outcome, candidate, known, uses)


@np.errstate(all="ignore")
def _outcome(candidate: Candidate, known: frozenset[str], uses: frozenset[str], rows: Floats) -> Outcome:
    designs = Designs(candidate.model, candidate.space.values(rows), len(rows), uses, _STEPS)
    turn(designs)
    heights, forces = _loads(designs)
    torque = (forces * ram_descent(designs, travel_at_height(designs, heights))).max(axis=1)
    pin_force = forces.max(axis=1) * force_ratio(designs)
    diameter = np.sqrt(pin_force / designs["parts.bearing_pressure"])  # of a bearing that is as wide

    def hint(goal: Goal) -> Floats:
        if goal.name in known:
            return value_of(candidate, designs, goal.name) * (-1 if goal.maximize else 1)
        size = (width if "width" in goal.name else height)(designs) + _AROUND_THE_PINS * diameter
        by_kind = {Kind.TORQUE: torque, Kind.FORCE: pin_force, Kind.LENGTH: size}
        return np.asarray(by_kind.get(goal.kind, np.cbrt(torque * pin_force * size)))

    constraints = []
    for required in candidate.requirements:
        if known.issuperset(required.names):
            constraints += required.constraints(partial(value_of, candidate, designs))
        else:
            constraints += [np.zeros(designs.count)] * (1 + required.is_equality)
    for pins in neighbouring_pins(designs.linkage):
        constraints.append(1 - distance_within(designs, *pins) / (_BETWEEN_PINS * diameter))
    constraints.append(1 - ram_depth(designs) / (_BELOW_THE_CRANK * diameter))
    objectives = np.column_stack([hint(goal) for goal in candidate.goals])
    objectives[~designs.ok] = np.inf
    return Outcome(objectives, np.column_stack(constraints), designs.violation)


def _loads(designs: Designs) -> tuple[Floats, Floats]:
    """Heights [m] above BDC and the forces [N] there, as [design, point]: of the rating, and of the job."""
    heights, forces = [], []
    if designs.model.has("rating"):
        heights.append(np.outer(designs["rating.height"], _SHARES))
        forces.append(np.outer(designs["rating.force"], np.ones_like(_SHARES)))
    if HAS_JOB.holds(designs.model):
        curve = added(job_as_written(designs).down)[:, :2]
        heights.append(np.outer(curve[:, 0, 0], _SHARES))
        # Each height takes the greatest force down to the next, so that no peak is missed.
        below = heights[-1][..., None] - curve[:, None, 0]
        is_next = (below >= 0) & (below <= heights[-1][:, -1:, None])
        forces.append(np.where(is_next, curve[:, None, 1], 0.0).max(axis=2))
    return np.hstack(heights), np.hstack(forces)
