"""A study in the drivers' terms."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.interface import Outcome, Problem, Subproblem
from optisynth.study.definition import Brief
from optisynth.study.evaluation import Evaluation


def problem_of(definition: Brief, start: Floats | None = None) -> Problem:
    """The problem, starting from the given designs and the baseline, unless the study says "random"."""
    space = definition.space
    first = [] if start is None else [start]
    if definition.search.start != "random" and any(variable.has_value for variable in space.variables):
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
    )


def _subproblems(study: Brief, start: Floats | None) -> Iterator[Subproblem]:
    starts = {} if start is None else {place: own for place, _, own in study.space.split(start)}
    for place, own in enumerate(study.candidates):
        widen = partial(study.space.widen, place)
        yield Subproblem(problem_of(own, starts.get(place)), widen, study.constraint_columns(own))


def outcome_of(evaluation: Evaluation) -> Outcome:
    return Outcome(evaluation.objectives, evaluation.constraints, evaluation.violation)
