"""How metrics scatter over the builds of each design: their extremes, their samples and the causes."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.objectives.builds import SETTING, Scatter
from optisynth.objectives.designs import Designs
from optisynth.objectives.registry import Metric

STATISTIC = "statistic"
"""Marks, among its ``uses``, a metric that looks at many builds or load cases."""

_BUILDS_AT_ONCE = 50_000
_TURNING = ("bdc_angle",)  # metrics that jump by a whole turn

_Trial = Callable[[Floats, Sequence[Metric]], dict[str, Floats]]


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

    sound, size = np.flatnonzero(designs.ok), max(1, _BUILDS_AT_ONCE // len(scatter.builds))
    for rows in (sound[start : start + size] for start in range(0, len(sound), size)):
        tried = partial(_tried, designs, rows, found.failing)
        common = tried(scatter.builds[None], every)
        for metric in every:
            values = _unwrapped(metric, common[metric.name], common[metric.name][:, :1])
            if metric in metrics:
                lowest, highest = (_extreme(scatter, tried, metric, values, sign) for sign in (-1, 1))
            else:
                lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
            effects = scatter.effects(*scatter.changes_alone(values))
            spread = Spread(values[:, 0], lowest, highest, values[:, -scatter.sample_count :], effects)
            for whole, part in zip(found.metrics[metric.name], spread, strict=True):
                whole[rows] = part
    return found


def _tried(
    designs: Designs, rows: Ints, failing: dict[str, Floats], builds: Floats, metrics: Sequence[Metric]
) -> dict[str, Floats]:
    """Metrics [rows, builds]. The builds that do not work are counted in ``failing``."""
    scatter: Scatter = designs.model.settings[SETTING]
    results = scatter.measure(designs, rows, builds, metrics)
    for code, fault in enumerate(results.faults):
        failed = (results.fault == code).reshape(len(rows), -1)
        failing[fault.status][rows] += failed.sum(axis=1) / len(scatter.builds)
    return {name: values.reshape(len(rows), -1) for name, values in results.metrics.items()}


def _extreme(scatter: Scatter, tried: _Trial, metric: Metric, values: Floats, sign: int) -> Floats:
    """The highest (``sign`` 1) or lowest (−1) of a metric, from its ``values`` in the common builds on."""

    def signed(builds: Floats) -> Floats:
        return sign * _unwrapped(metric, tried(builds, [metric])[metric.name], values[:, :1])

    guesses = [scatter.highest_build(*scatter.changes_alone(sign * values))]
    if not scatter.tries_every_corner:
        # A peak over the turn can pass to another crank angle, where other slopes hold than as drawn.
        best = np.nan_to_num(sign * values, nan=-np.inf).argmax(axis=1)
        near = signed(scatter.around(scatter.builds[best]))
        slopes = near[:, 1:] - near[:, :1]
        guesses.append(scatter.highest_build(slopes, -slopes))
    found = np.hstack([sign * values, signed(np.stack(guesses, axis=1))])
    return np.asarray(sign * np.fmax.reduce(found, axis=1))


def _unwrapped(metric: Metric, values: Floats, nominal: Floats) -> Floats:
    """Crank angles within half a turn of the nominal one."""
    if metric.name not in _TURNING:
        return values
    return values - 2 * np.pi * np.round((values - nominal) / (2 * np.pi))
