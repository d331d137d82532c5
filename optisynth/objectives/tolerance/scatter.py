"""How metrics scatter over the builds of each design: their extremes with the causes, and samples."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.objectives.metric import Metric
from optisynth.objectives.tolerance.builds import SETTING, Scatter
from optisynth.press.designs import Designs

STATISTIC = "statistic"
"""Marks, among its ``uses``, a metric that looks at many builds or load cases."""

_BUILDS_AT_ONCE = 50_000


class Extremes(NamedTuple):
    """One metric over the builds that work, with a first axis over designs.

    ``effects`` holds, for each of the scatter's ``causes``, the most that this cause alone changes it.
    """

    nominal: Floats
    lowest: Floats
    highest: Floats
    effects: Floats


class BuildRunner:
    """Tries builds of the designs that are sound so far. The others' results are NaN.

    ``failures`` counts each design's builds that did not work, by their status.
    """

    def __init__(self, designs: Designs) -> None:
        self._designs = designs
        self._scatter: Scatter = designs.model.settings[SETTING]
        self.failures: dict[str, Floats] = defaultdict(lambda: np.zeros(designs.count))

    def samples(self, metrics: Sequence[Metric]) -> dict[str, Floats]:
        """Each metric as [designs, samples]; NaN in a build that does not work."""
        found = {metric.name: self._blank(self._scatter.sample_count) for metric in metrics}
        for rows, tried in self._in_chunks(self._scatter.samples, metrics):
            for metric in metrics:
                found[metric.name][rows] = tried[metric.name][:, 1:]
        return found

    def extremes(self, metrics: Sequence[Metric], also: Sequence[Metric] = ()) -> dict[str, Extremes]:
        """Each metric's extremes. Those in ``also`` are computed only to find the builds that fail."""
        scatter = self._scatter
        shapes = ((), (), (), (len(scatter.causes),))
        found = {metric.name: Extremes(*(self._blank(*shape) for shape in shapes)) for metric in metrics}
        for rows, tried in self._in_chunks(scatter.probes, [*also, *metrics]):
            for metric in metrics:
                values = tried[metric.name]
                lowest, highest = (self._extreme(rows, metric, values, sign) for sign in (-1, 1))
                parts = (values[:, 0], lowest, highest, scatter.effects(*scatter.changes_alone(values)))
                for whole, part in zip(found[metric.name], parts, strict=True):
                    whole[rows] = part
        return found

    def _extreme(self, rows: Ints, metric: Metric, values: Floats, sign: int) -> Floats:
        """The highest (``sign`` 1) or lowest (−1) of a metric, from its ``values`` in the probes on."""

        def signed(builds: Floats) -> Floats:
            return sign * self._try(rows, builds, [metric])[metric.name]

        scatter = self._scatter
        guesses = [scatter.highest_build(*scatter.changes_alone(sign * values))]
        if not scatter.tries_every_corner:
            # A peak over the turn can pass to another crank angle, where other slopes hold than as drawn.
            best = np.nan_to_num(sign * values, nan=-np.inf).argmax(axis=1)
            near = signed(scatter.around(scatter.probes[best]))
            slopes = near[:, 1:] - near[:, :1]
            guesses.append(scatter.highest_build(slopes, -slopes))
        found = np.hstack([sign * values, signed(np.stack(guesses, axis=1))])
        return np.asarray(sign * np.fmax.reduce(found, axis=1))

    def _blank(self, *shape: int) -> Floats:
        return np.full((self._designs.count, *shape), np.nan)

    def _in_chunks(
        self, builds: Floats, metrics: Sequence[Metric]
    ) -> Iterator[tuple[Ints, dict[str, Floats]]]:
        distinct = list({metric.name: metric for metric in metrics}.values())
        sound, size = np.flatnonzero(self._designs.ok), max(1, _BUILDS_AT_ONCE // len(builds))
        for rows in (sound[start : start + size] for start in range(0, len(sound), size)):
            yield rows, self._try(rows, builds[None], distinct)

    def _try(self, rows: Ints, builds: Floats, metrics: Sequence[Metric]) -> dict[str, Floats]:
        results = self._scatter.measure(self._designs, rows, builds, metrics)
        for code, fault in enumerate(results.faults):
            if (failed := results.fault == code).any():
                self.failures[fault.status][rows] += failed.reshape(len(rows), -1).sum(axis=1)
        return {name: values.reshape(len(rows), -1) for name, values in results.metrics.items()}
