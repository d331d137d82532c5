"""How metrics scatter over the builds of each design: their extremes, their samples and the causes."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.objectives.builds import SETTING, Scatter
from optisynth.objectives.compute import Results
from optisynth.objectives.designs import Designs
from optisynth.objectives.registry import Metric

STATISTIC = "statistic"
"""Marks, among its ``uses``, a metric that looks at many builds or load cases."""

_BUILDS_AT_ONCE = 50_000
_TURNING = ("bdc_angle",)  # metrics that jump by a whole turn


class Spread(NamedTuple):
    """One metric, with a first axis over designs. Builds that do not work are NaN, and in no extreme.

    ``samples`` holds its values in the sampled builds. ``effects`` holds, for each of the scatter's
    ``causes``, the most that this cause alone changes it.
    """

    nominal: Floats
    lowest: Floats
    highest: Floats
    samples: Floats
    effects: Floats


class Spreads(NamedTuple):
    """Each metric's spread. ``failing`` is about the share of the builds tried that fail, by their status."""

    metrics: dict[str, Spread]
    failing: dict[str, Floats]


def spreads(designs: Designs, metrics: Sequence[Metric], sampled: Sequence[Metric] = ()) -> Spreads:
    """Try the builds of the designs that are sound so far. ``sampled`` metrics need no exact extremes."""
    scatter: Scatter = designs.model.settings[SETTING]
    every = list({metric.name: metric for metric in (*sampled, *metrics)}.values())
    shapes = ((), (), (), (scatter.sample_count,), (len(scatter.causes),))
    found = Spreads(
        {m.name: Spread(*(np.full((designs.count, *shape), np.nan) for shape in shapes)) for m in every},
        defaultdict(lambda: np.zeros(designs.count)),
    )

    def tried(rows: Ints, builds: Floats, wanted: Sequence[Metric]) -> Results:
        results = scatter.measure(designs, rows, builds, wanted)
        for code, fault in enumerate(results.faults):
            failed = (results.fault == code).reshape(len(rows), -1)
            found.failing[fault.status][rows] += failed.sum(axis=1) / len(scatter.builds)
        return results

    sound, size = np.flatnonzero(designs.ok), max(1, _BUILDS_AT_ONCE // len(scatter.builds))
    for rows in (sound[start : start + size] for start in range(0, len(sound), size)):
        common = tried(rows, scatter.builds[None], every).metrics
        for metric in every:
            values = _unwrapped(metric, common[metric.name].reshape(len(rows), -1))
            samples, (up, down) = values[:, -scatter.sample_count :], scatter.changes_alone(values)
            if metric in metrics:
                own = np.stack([scatter.highest_build(up, down), scatter.highest_build(-up, -down)], axis=1)
                extremes = tried(rows, own, [metric]).metrics[metric.name].reshape(-1, 2)
                values = _unwrapped(metric, np.hstack([values, extremes]))
            lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
            spread = Spread(values[:, 0], lowest, highest, samples, scatter.effects(up, down))
            for whole, part in zip(found.metrics[metric.name], spread, strict=True):
                whole[rows] = part
    return found


def _unwrapped(metric: Metric, values: Floats) -> Floats:
    """Crank angles within half a turn of the nominal one, which comes first."""
    if metric.name not in _TURNING:
        return values
    return values - 2 * np.pi * np.round((values - values[:, :1]) / (2 * np.pi))
