"""The problem that a study poses, and the outcome of a batch."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from optisynth import catalogue
from optisynth.arrays import Floats
from optisynth.drivers.interface import Outcome, Problem, Subproblem
from optisynth.mechanics.planning.planner import plan_of
from optisynth.study.definition import Brief
from optisynth.study.evaluation import Evaluation
from optisynth.study.for_drivers.charts import chart_of
from optisynth.study.for_drivers.stand_in import stand_in_for

_EFFORT_ON_VARIANT = 0.3  # its parent comes near to it, and hands it designs
_EFFORT_ON_SLOW = 0.25  # eight-bars without a closed form are many, and slow to evaluate
_EFFORT_WITH_PARTS = 0.5  # such a six-bar takes twice as long to size as another


def problem_of(definition: Brief, start: Floats | None = None) -> Problem:
    """The problem, starting from the given designs and the baseline, unless the study says "random"."""
    space = definition.space
    given = [variable.has_value for variable in space.variables]
    first = [] if start is None else [start]
    if definition.search.start != "random" and any(given) and (all(given) or not space.room):
        first.append(space.baseline[None])
    return Problem(
        space.lower,
        space.upper,
        len(definition.goals),
        definition.constraints,
        definition.equalities,
        space.levels,
        space.snap(np.concatenate(first)) if first else None,
        space.snap,
        tuple(_subproblems(definition, start)) if definition.has_types else (),
        space.usual if space.room else None,
        None if definition.has_types else partial(chart_of, definition.candidate()),
        None if definition.has_types else stand_in_for(definition.candidate()),
    )


def _subproblems(study: Brief, start: Floats | None) -> Iterator[Subproblem]:
    starts = {} if start is None else {place: own for place, _, own in study.space.split(start)}
    for place, own in enumerate(study.candidates):
        widen = partial(study.space.widen, place)
        entrant = Subproblem(problem_of(own, starts.get(place)), widen, study.constraint_columns(own))
        if (linkage := own.model.linkage) is not None and study.space.room:
            is_variant = linkage.name not in catalogue.names() and max(map(len, linkage.pins.values())) > 2
            effort = _EFFORT_ON_VARIANT if is_variant else 1.0
            if any(len(it.links) > 2 for it in plan_of(linkage).groups):  # it has no closed form
                if len(linkage.links) > 6:
                    effort = _EFFORT_ON_SLOW
                elif own.model.has("parts"):
                    effort *= _EFFORT_WITH_PARTS
            entrant = replace(entrant, tier=len(linkage.links), effort=effort, is_variant=is_variant)
        yield entrant


def outcome_of(evaluation: Evaluation) -> Outcome:
    return Outcome(evaluation.objectives, evaluation.constraints, evaluation.violation)
