"""Evaluate a batch of designs: metrics, objectives and constraints, with no Python work for each design."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from optisynth.arrays import Bools, Floats, Ints
from optisynth.mechanics.faults import Fault
from optisynth.objectives.compute import Results, compute
from optisynth.objectives.designs import Designs
from optisynth.objectives.registry import Metric
from optisynth.study.definition import Definition
from optisynth.study.expressions import Lookup
from optisynth.study.member_space import MemberSpace
from optisynth.study.names import measured

if TYPE_CHECKING:
    import pandas as pd

OK = "ok"
UNDEFINED_REQUIREMENT = Fault("undefined requirement", "A requirement has no finite value for this design.")


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What became of a batch of designs, one a row.

    ``codes`` indexes ``statuses``, whose first is "ok". For the other designs, ``metrics`` are NaN,
    ``objectives`` are +inf, ``constraints`` are 0, and ``violation`` tells how far they are from working.
    """

    definition: Definition
    designs: Floats
    metrics: dict[str, Floats]
    codes: Ints
    statuses: tuple[str, ...]
    objectives: Floats
    """To be minimised."""
    constraints: Floats
    """Scaled to about 1, and met at or below 0."""
    violation: Floats

    @cached_property
    def ok(self) -> Bools:
        ok: Bools = self.codes == 0
        return ok

    @cached_property
    def feasible(self) -> Bools:
        return self.ok & (self.constraints <= 0).all(axis=1)

    @property
    def status(self) -> NDArray[np.object_]:
        return np.array(self.statuses, dtype=object)[self.codes]

    def columns(self) -> dict[str, NDArray[Any]]:
        """Variables by path, metrics by name, ``status`` and ``feasible``."""
        variables = self.definition.space.decode(self.designs)
        return {**variables, **self.metrics, "status": self.status, "feasible": self.feasible}

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.columns())


def evaluate(
    definition: Definition,
    designs: Floats,
    names: Iterable[str] | None = None,
    others: Mapping[str, Floats] | None = None,
) -> Evaluation:
    """Evaluate encoded designs for the recorded metrics, and for those in ``names``.

    ``others`` gives each design its own value of inputs that are not variables, by path.
    """
    designs = np.asarray(designs, dtype=np.float64)
    if isinstance(definition.space, MemberSpace):
        return _evaluate_members(definition, definition.space, designs, names)
    count, values = len(designs), {**definition.space.values(designs), **(others or {})}
    wanted = tuple(dict.fromkeys((*definition.recorded, *(names or ()))))
    results = compute(definition.model, values, count, metrics_to_compute(definition, wanted))
    lookup = lookup_in(results.metrics, Designs(definition.model, values, count))
    objectives = np.empty((count, len(definition.goals)))
    for column, goal in enumerate(definition.goals):
        objectives[:, column] = -lookup(goal.name) if goal.maximize else lookup(goal.name)
    constraints = constraints_of(definition, lookup, count)
    _reject_undefined(results, constraints)
    if (rejected := ~results.ok).any():
        objectives[rejected], constraints[rejected] = np.inf, 0.0
    statuses = tuple(dict.fromkeys((OK, *(fault.status for fault in results.faults))))
    codes = np.array([*(statuses.index(fault.status) for fault in results.faults), 0])[results.fault]
    metrics = {name: results.metrics[name] for name in wanted}
    return Evaluation(
        definition, designs, metrics, codes, statuses, objectives, constraints, results.violation
    )


def _evaluate_members(
    definition: Definition, space: MemberSpace, designs: Floats, names: Iterable[str] | None
) -> Evaluation:
    """Each type by its own study. It meets the requirements of other types, and lacks their metrics."""
    count, asked, statuses = len(designs), tuple(names or ()), {OK: 0}
    metrics = {name: np.full(count, np.nan) for name in (*definition.recorded, *asked)}
    codes, violation = np.zeros(count, dtype=np.int64), np.zeros(count)
    objectives, constraints = (
        np.empty((count, len(definition.goals))),
        np.zeros((count, definition.constraints)),
    )
    for name, rows, own in space.split(designs):
        member = definition.members[name]
        found = evaluate(member, own, [metric for metric in asked if metric in member.metrics])
        for metric, column in found.metrics.items():
            metrics[metric][rows] = column
        codes[rows] = np.array([statuses.setdefault(s, len(statuses)) for s in found.statuses])[found.codes]
        objectives[rows], violation[rows] = found.objectives, found.violation
        constraints[rows[:, None], list(definition.constraint_columns(member))] = found.constraints
    return Evaluation(
        definition, designs, metrics, codes, tuple(statuses), objectives, constraints, violation
    )


def metrics_to_compute(definition: Definition, names: Iterable[str]) -> list[Metric]:
    """The named metrics, after one that makes sure that the mechanism turns, and with users' own last."""
    first = [name for name in ("stroke", "height") if name in definition.metrics][:1]
    users = {own.name for own in definition.origin.user_metrics}
    ordered = sorted(dict.fromkeys((*first, *names)), key=lambda n: n in users or n in definition.expressions)
    metrics = [definition.metrics[name] for name in ordered]
    if not definition.expressions:
        return metrics
    return [replace(metric, function=partial(measured, metric)) for metric in metrics]


def lookup_in(metrics: Mapping[str, Floats], designs: Designs) -> Lookup:
    """Looks a name up among computed metrics, or else among the designs' inputs."""
    return lambda name: metrics[name] if name in metrics else designs[name]


def constraints_of(definition: Definition, lookup: Lookup, count: int) -> Floats:
    """The scaled constraints, [count, constraints], each met at or below 0."""
    with np.errstate(all="ignore"):
        columns = [column for required in definition.requirements for column in required.constraints(lookup)]
    return np.column_stack(columns) if columns else np.empty((count, 0))


def _reject_undefined(results: Results, constraints: Floats) -> None:
    undefined = results.ok & ~np.isfinite(constraints).all(axis=1)
    if undefined.any():
        results.fault[undefined], results.violation[undefined] = len(results.faults), 1.0
        results.faults.append(UNDEFINED_REQUIREMENT)
        for name, column in results.metrics.items():
            results.metrics[name] = np.where(undefined, np.nan, column)
