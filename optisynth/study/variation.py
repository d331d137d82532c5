"""How one design varies: over the presses that could be built from it, and over its load cases."""

import re
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.objectives.accuracy import BDC_POSITION
from optisynth.objectives.builds import Scatter, scatter_of
from optisynth.objectives.compute import examine
from optisynth.objectives.registry import HAS_RAM, Metric
from optisynth.objectives.scatter import STATISTIC, Extremes, Trial
from optisynth.study.analysis import Analysis, explain
from optisynth.study.cases import Case
from optisynth.study.definition import Definition
from optisynth.study.evaluation import OK, metrics_to_compute

_ROUNDING = 1e-9  # of a metric's size: a smaller change is no change


class Range(NamedTuple):
    """One metric over the builds that work, in SI. ``causes`` holds shares of its range, largest first."""

    nominal: float
    lowest: float
    highest: float
    std: float | None
    causes: dict[str, float]

    @property
    def size(self) -> float:
        """The largest magnitude, but never so small that rounding about zero would look like a range."""
        return max(abs(self.lowest), abs(self.highest), 1e-3)


@dataclass(frozen=True)
class Builds:
    """One design within its tolerances. ``ranges`` holds the metrics that they move.

    ``met`` is the share of the samples that meet each requirement, and ``share_met`` that meet them all.
    ``failures`` holds the status of each kind of build, sampled or extreme, that does not work.
    """

    description: str
    ranges: dict[str, Range]
    met: dict[str, float]
    share_met: float
    failures: list[str]


class Job(NamedTuple):
    """One design in one load case. If it does not work there, it has an explanation and no metrics."""

    status: str
    metrics: dict[str, float]
    explanation: str = ""


def over_builds(analysis: Analysis) -> Builds | None:
    """A sound design's own job in every build; None for a study without tolerances."""
    definition, trials = analysis.definition, analysis.definition.builds
    if (scatter := scatter_of(definition.model)) is None:
        return None
    metrics = [BDC_POSITION] * HAS_RAM.holds(definition.model) + _plain_metrics(analysis)
    trial = Trial(analysis.designs)
    extremes, samples = trial.extremes(metrics), trial.samples([*trials.always, *trials.checks, *metrics])
    ranges = {name: _range(scatter, found, samples[name][0]) for name, found in extremes.items()}
    return Builds(
        str(scatter),
        {
            name: found
            for name, found in ranges.items()
            if found.highest - found.lowest > _ROUNDING * found.size
        },
        {check.name: float((samples[check.name] == 1).mean()) for check in trials.checks},
        float(trials.yield_of(samples)[0]),
        sorted(trial.failures),
    )


def over_jobs(analysis: Analysis) -> dict[str, Job]:
    """The design in each load case, by the case's name."""
    definition, jobs = analysis.definition, {}
    given = {path: float(column[0]) for path, column in analysis.designs.given.items()}
    for case in definition.cases.listed:
        allowed = (m for m in _plain_metrics(analysis) if _applies(m.name, case, definition))
        metrics = [replace(metric, function=partial(case.measure, metric)) for metric in allowed]
        designs, values = examine(definition.model, given, metrics)
        jobs[case.name] = Job(OK, values)
        for rejection in designs.rejections:
            jobs[case.name] = Job(rejection.fault.status, {}, explain(rejection, definition.units))
    return jobs


def subjects(definition: Definition) -> list[str]:
    """The plain metrics behind those that the study names: ``stroke``, for ``worst(cases.draw.stroke)``."""
    inner = (re.sub(r"^(\w+\()?(cases\.\w+\.)?|\)$", "", name) for name in definition.recorded)
    return [name for name in dict.fromkeys(inner) if name in definition.metrics]


def _applies(name: str, case: Case, definition: Definition) -> bool:
    """Whether a case gives all that a metric or an input needs."""
    if name in definition.expressions:
        return all(_applies(part, case, definition) for part in definition.expressions[name].names)
    if name.startswith("cases."):
        return False
    if name in definition.metrics:
        return not definition.metrics[name].missing(case.model)
    return name.startswith("mechanism.") or name in case.model.numbers


def _plain_metrics(analysis: Analysis) -> list[Metric]:
    metrics = {m.name: m for m in metrics_to_compute(analysis.definition, analysis.metrics)}
    return [metrics[name] for name in analysis.metrics if STATISTIC not in metrics[name].uses]


def _range(scatter: Scatter, found: Extremes, samples: Floats) -> Range:
    samples, effects = samples[np.isfinite(samples)], np.nan_to_num(found.effects[0])
    shares = zip(scatter.causes, (effects / (effects.sum() or 1.0)).tolist(), strict=True)
    largest_first = sorted(shares, key=lambda pair: -round(pair[1], 6))
    return Range(
        float(found.nominal[0]),
        float(samples.min(initial=found.lowest[0])),
        float(samples.max(initial=found.highest[0])),
        float(samples.std()) if len(samples) > 1 else None,
        {cause: share for cause, share in largest_first if share > 1e-6},
    )
