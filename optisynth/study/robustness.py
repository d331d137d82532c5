"""Metrics that sum up another one over a design's builds, or over its load cases."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.objectives.designs import Designs
from optisynth.objectives.registry import Metric
from optisynth.objectives.scatter import STATISTIC, Spread, spreads
from optisynth.study.cases import Cases
from optisynth.study.goals import Requirement
from optisynth.study.names import measured

FAILS_IN_TOLERANCE = Fault(
    "fails within tolerance",
    "The design works as drawn, but not in every build within its tolerances. Tighten them, or move away "
    "from the limit of assembly. Without worst and std in the study, `analyze` shows how the builds fail.",
)


class Trials:
    """The metrics that a study may want in every build. A batch tries its builds once, for all that it uses.

    ``always`` are computed whatever is asked, to find the builds that do not turn.
    """

    def __init__(self, always: Sequence[Metric]) -> None:
        self.always = always
        self.metrics: dict[str, Metric] = {}

    def add(self, metric: Metric) -> None:
        self.metrics[metric.name] = metric

    def extreme(self, inner: Metric, side: str) -> Metric:
        """The "lowest" or "highest" of a metric."""
        self.add(inner)
        return self._summary(inner, lambda spread: spread.lowest if side == "lowest" else spread.highest)

    def deviation(self, inner: Metric, name: str, meaning: str) -> Metric:
        self.add(inner)
        summary = self._summary(inner, lambda spread: np.asarray(spread.samples.std(axis=1)))
        return replace(summary, name=name, meaning=meaning)

    def share(self, name: str, meaning: str) -> Metric:
        """The share of the samples in which the metric of this name, to be added later, is 1."""

        def function(designs: Designs) -> Floats:
            return np.asarray((self._spread(designs, name).samples == 1).mean(axis=1))

        return Metric(name, Kind.NUMBER, meaning, function, uses=(STATISTIC, _use(name)))

    def _summary(self, inner: Metric, summarise: Callable[[Spread], Floats]) -> Metric:
        def function(designs: Designs) -> Floats:
            inner.function(designs)  # a design that fails as drawn is rejected for its own fault
            spread = self._spread(designs, inner.name)
            designs.reject(spread.failing > 0, FAILS_IN_TOLERANCE, 0.01 * spread.failing)
            return summarise(spread)

        uses = (STATISTIC, _use(inner.name), *inner.uses)
        return Metric(inner.name, inner.kind, inner.meaning, function, uses=uses)

    def _spread(self, designs: Designs, name: str) -> Spread:
        if self not in designs.stages:
            used = {m.name: m for m in self.metrics.values() if _use(m.name) in designs.uses}
            designs.stages[self] = spreads(designs, list(({m.name: m for m in self.always} | used).values()))
        found = designs.stages[self]
        assert isinstance(found, dict)
        spread: Spread = found[name]
        return spread


def _use(name: str) -> str:
    return f"builds of {name}"


def over_cases(inner: Metric, cases: Cases, side: str) -> Metric:
    """The "lowest" or "highest" of a metric over a study's jobs."""

    def function(designs: Designs) -> Floats:
        values = [measured(inner, designs)] if cases.study_is_a_job else []
        values += [case.measure(inner, designs) for case in cases.listed]
        return np.asarray((np.min if side == "lowest" else np.max)(values, axis=0))

    return Metric(f"{side} {inner.name} of the cases", inner.kind, inner.meaning, function, uses=inner.uses)


def meets(requirements: Sequence[Requirement], parts: Mapping[str, Metric], designs: Designs) -> Floats:
    """1 for a design that meets all the requirements, whose names stand for ``parts``, and 0 for any other."""
    met = np.ones(designs.count, dtype=np.bool_)
    for requirement in requirements:
        for excess in requirement.constraints(lambda name: measured(parts[name], designs)):
            met &= excess <= 0
    return met.astype(np.float64)
