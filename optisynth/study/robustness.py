"""Metrics that sum up another one over a design's builds, or over its load cases."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.objectives.designs import Designs
from optisynth.objectives.registry import Metric
from optisynth.objectives.scatter import STATISTIC, Spread, Spreads, spreads
from optisynth.study.cases import Cases
from optisynth.study.goals import Requirement
from optisynth.study.names import measured

YIELD = "yield"
FAILS_IN_TOLERANCE = "fails within tolerance"
_NEARLY_SOUND = 0.01  # scales the violation of a design that works as drawn


class Trials:
    """The metrics that a study may want in every build. A batch tries its builds once, for all that it uses.

    ``always`` are computed whatever is asked, to find the builds that do not turn. ``checks`` are 1 in a
    build that meets a requirement, and are named by its text.
    """

    def __init__(self, always: Sequence[Metric]) -> None:
        self.always = always
        self.checks: list[Metric] = []
        self._metrics: dict[str, Metric] = {}

    def extreme(self, inner: Metric, side: str) -> Metric:
        """The "lowest" or "highest" of a metric."""
        return self._summary(inner, lambda spread: spread.lowest if side == "lowest" else spread.highest)

    def deviation(self, inner: Metric) -> Metric:
        return self._summary(inner, lambda spread: np.asarray(spread.samples.std(axis=1)))

    def share_met(self) -> Metric:
        def function(designs: Designs) -> Floats:
            return self.yield_of(self._spreads(designs))

        meaning = "The share of the presses built within the tolerances that meet every requirement."
        return Metric(YIELD, Kind.NUMBER, meaning, function, uses=(STATISTIC, _use(YIELD)))

    def yield_of(self, found: Spreads) -> Floats:
        """The share of the samples that work and pass all the ``checks``."""
        works = [np.isfinite(found.metrics[metric.name].samples) for metric in self.always]
        passes = [found.metrics[check.name].samples == 1 for check in self.checks]
        return np.asarray(np.all([*works, *passes], axis=0).mean(axis=1))

    def _summary(self, inner: Metric, summarise: Callable[[Spread], Floats]) -> Metric:
        self._metrics[inner.name] = inner

        def function(designs: Designs) -> Floats:
            measured(inner, designs)  # a design that fails as drawn is rejected for its own fault
            found = self._spreads(designs)
            violation = _NEARLY_SOUND * sum(found.failing.values())
            for status, share in sorted(found.failing.items()):
                designs.reject(share > 0, _fails_in_tolerance(status), violation)
            return summarise(found.metrics[inner.name])

        uses = (STATISTIC, _use(inner.name), *inner.uses)
        return Metric(inner.name, inner.kind, inner.meaning, function, uses=uses)

    def _spreads(self, designs: Designs) -> Spreads:
        if self not in designs.stages:
            used = [metric for name, metric in self._metrics.items() if _use(name) in designs.uses]
            checks = self.checks if _use(YIELD) in designs.uses else []
            designs.stages[self] = spreads(designs, used, [*self.always, *checks])
        found = designs.stages[self]
        assert isinstance(found, Spreads)
        return found


def _use(name: str) -> str:
    return f"builds of {name}"


def _fails_in_tolerance(status: str) -> Fault:
    return Fault(
        FAILS_IN_TOLERANCE,
        f'The design works as drawn, but some builds within its tolerances have the status "{status}". '
        "Tighten the tolerances, or move the design away from that limit.",
    )


def over_cases(inner: Metric, cases: Cases, side: str) -> Metric:
    """The "lowest" or "highest" of a metric over a study's jobs."""

    def function(designs: Designs) -> Floats:
        values = [measured(inner, designs)] if cases.study_is_a_job else []
        values += [case.measure(inner, designs) for case in cases.listed]
        return np.asarray((np.min if side == "lowest" else np.max)(values, axis=0))

    return Metric(f"{side} {inner.name} of the cases", inner.kind, inner.meaning, function, uses=inner.uses)


def check_of(requirement: Requirement, parts: Mapping[str, Metric]) -> Metric:
    """1 for a design that meets a requirement, whose names stand for ``parts``, and 0 for any other."""
    uses = tuple(use for name in requirement.names for use in parts[name].uses)
    return Metric(requirement.text, Kind.NUMBER, "", partial(_meets, requirement, parts), uses=uses)


def _meets(requirement: Requirement, parts: Mapping[str, Metric], designs: Designs) -> Floats:
    excess = requirement.constraints(lambda name: measured(parts[name], designs))
    return np.asarray(np.less_equal(excess, 0).all(axis=0), dtype=np.float64)
