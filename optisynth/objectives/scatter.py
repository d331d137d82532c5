"""How metrics scatter over the presses that could be built from one design.

A *build* is a row of moves, each from −1 to 1: one for each toleranced input, and two for each bearing
with a clearance. Every design is tried in the same builds, so a search compares like with like, and repeats.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.mechanics.linkage import Linkage
from optisynth.mechanics.play import Bearing, with_play
from optisynth.objectives.compute import Results, compute
from optisynth.objectives.designs import Designs, Model
from optisynth.objectives.registry import Metric

SETTING = "tolerances.scatter"
STATISTIC = "statistic"
"""Marks, among its ``uses``, a metric that looks at many builds or load cases."""

_ALL_CORNERS = 7  # inputs; with more there are too many corners to try them all
_BUILDS_AT_ONCE = 50_000
_TURNING = ("bdc_angle",)  # metrics that jump by a whole turn


class Tolerance(NamedTuple):
    """An input's ± in SI and as a share of its value, and the physical limits that it stays within."""

    path: str
    absolute: float
    relative: float
    least: float
    most: float


class Spread(NamedTuple):
    """One metric, with a first axis over designs. Builds that do not work are NaN, and count in no extreme.

    ``samples`` holds its values in the evenly scattered builds. ``effects`` holds, for each of the
    scatter's ``causes``, the most that this cause alone changes it. ``failing`` is the share of all the
    builds tried, extreme ones included, that do not work.
    """

    nominal: Floats
    lowest: Floats
    highest: Floats
    samples: Floats
    effects: Floats
    failing: Floats


class Scatter:
    """A study's tolerances and clearances, and the builds in which its designs are tried."""

    def __init__(
        self, tolerances: Sequence[Tolerance], bearings: Sequence[Bearing], linkage: Linkage | None, samples: int
    ) -> None:
        self.tolerances, self.bearings, self.sample_count = tolerances, bearings, samples
        self.linkage = with_play(linkage, bearings) if linkage and bearings else linkage
        self.width = len(tolerances) + 2 * len(bearings)
        self.tries_every_corner = not bearings and self.width <= _ALL_CORNERS

    def __str__(self) -> str:
        parts = ((len(self.tolerances), "toleranced input"), (len(self.bearings), "loose bearing"))
        counted = " and ".join(f"{count} {what}{'s' * (count > 1)}" for count, what in parts if count)
        return f"{counted}, in {self.sample_count} samples"

    @property
    def causes(self) -> list[str]:
        inputs = [tolerance.path for tolerance in self.tolerances]
        return inputs + [f"clearance of {bearing.link} at {bearing.pin}" for bearing in self.bearings]

    @cached_property
    def builds(self) -> Floats:
        """The nominal build; each move alone, up and then down; the corners; and last the samples."""
        from scipy.stats import qmc

        even = qmc.Sobol(self.width, rng=0).random_base2((self.sample_count - 1).bit_length())
        samples = self._on_rims(2 * even[: self.sample_count] - 1)
        if self.tries_every_corner:
            corners = np.array(list(product((-1.0, 1.0), repeat=self.width)))
        else:
            corners = self.toward(samples[: 2**_ALL_CORNERS])
        alone = np.eye(self.width)
        return np.vstack([np.zeros(self.width), alone, -alone, corners, samples])

    def toward(self, directions: Floats) -> Floats:
        """The builds that lie farthest in these directions."""
        moves = np.where(directions < 0, -1.0, 1.0)
        first = len(self.tolerances)
        angle = np.arctan2(directions[..., first + 1 :: 2], directions[..., first::2])
        moves[..., first::2], moves[..., first + 1 :: 2] = np.cos(angle), np.sin(angle)
        return moves

    def _on_rims(self, moves: Floats) -> Floats:
        """A pin bears on the wall of its bore, in any direction."""
        first = len(self.tolerances)
        angle = np.pi * moves[:, first::2]
        moves[:, first::2], moves[:, first + 1 :: 2] = np.cos(angle), np.sin(angle)
        return moves

    def measure(self, designs: Designs, rows: Ints, builds: Floats, metrics: Sequence[Metric]) -> Results:
        """Evaluate some designs in builds [rows or 1, builds, moves]. The results run over both, flattened."""
        shape = (len(rows), builds.shape[1])
        values = {path: np.repeat(column[rows], shape[1]) for path, column in designs.given.items()}
        moves = iter(np.moveaxis(builds, -1, 0))
        for path, absolute, relative, least, most in self.tolerances:
            nominal = designs[path][rows, None]
            moved = nominal + next(moves) * (absolute + relative * np.abs(nominal))
            values[path] = np.clip(moved, least, most).ravel()
        for bearing in self.bearings:
            radial = designs[f"tolerances.clearance.{bearing.pin}"][rows, None] / 2
            values |= {f"mechanism.{shift}": (radial * next(moves)).ravel() for shift in bearing.shifts}
        return compute(replace(designs.model, linkage=self.linkage), values, shape[0] * shape[1], metrics)


def scatter_of(model: Model) -> Scatter | None:
    scatter: Scatter | None = model.settings.get(SETTING)
    return scatter


def spreads(designs: Designs, metrics: Sequence[Metric]) -> dict[str, Spread]:
    """Each metric's spread, for the designs that are sound so far."""
    scatter: Scatter = designs.model.settings[SETTING]
    shapes = ((), (), (), (scatter.sample_count,), (len(scatter.causes),), ())
    found = {m.name: Spread(*(np.full((designs.count, *shape), np.nan) for shape in shapes)) for m in metrics}
    sound, size = np.flatnonzero(designs.ok), max(1, _BUILDS_AT_ONCE // len(scatter.builds))
    for rows in (sound[start : start + size] for start in range(0, len(sound), size)):
        results = scatter.measure(designs, rows, scatter.builds[None], metrics)
        for metric in metrics:
            spread = _spread(scatter, designs, rows, metric, results.metrics[metric.name].reshape(len(rows), -1))
            for whole, part in zip(found[metric.name], spread, strict=True):
                whole[rows] = part
    return found


def _spread(scatter: Scatter, designs: Designs, rows: Ints, metric: Metric, values: Floats) -> Spread:
    nominal, width, first = values[:, :1], scatter.width, len(scatter.tolerances)

    def unwrapped(angles: Floats) -> Floats:
        turns = np.round((angles - nominal) / (2 * np.pi)) if metric.name in _TURNING else 0
        return angles - 2 * np.pi * turns

    tried = values = unwrapped(values)
    up, down = values[:, 1 : 1 + width] - nominal, values[:, 1 + width : 1 + 2 * width] - nominal
    if not scatter.tries_every_corner:
        # The two corners that are this metric's extremes if it is linear.
        corner = scatter.toward(np.nan_to_num(up - down))
        extremes = scatter.measure(designs, rows, np.stack([corner, -corner], axis=1), [metric])
        tried = np.column_stack([values, unwrapped(extremes.metrics[metric.name].reshape(-1, 2))])
    alone = np.fmax(np.abs(up), np.abs(down))
    effects = np.column_stack([alone[:, :first], np.hypot(alone[:, first::2], alone[:, first + 1 :: 2])])
    return Spread(
        nominal[:, 0],
        np.fmin.reduce(tried, axis=1),
        np.fmax.reduce(tried, axis=1),
        values[:, -scatter.sample_count :],
        effects,
        np.isnan(tried).mean(axis=1),
    )
