"""The presses that could be built from one design, within its tolerances and clearances.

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
from optisynth.objectives.metric import Metric
from optisynth.press.designs import Designs, Drawn, Model

SETTING = "tolerances.scatter"
_ALL_CORNERS = 7  # inputs; with more there are too many corners to try them all
_INSIDE = 16  # builds, for the extremes that lie in no corner
_SIGMAS = 3  # standard deviations in a tolerance, under a normal distribution


class Tolerance(NamedTuple):
    """An input's ± in SI and as a share of its value, and the physical limits that it stays within."""

    path: str
    absolute: float
    relative: float
    least: float
    most: float


class Scatter:
    """A study's tolerances and clearances, and the builds in which its designs are tried."""

    def __init__(
        self,
        tolerances: Sequence[Tolerance],
        bearings: Sequence[Bearing],
        linkage: Linkage | None,
        samples: int,
        distribution: str,
    ) -> None:
        self.tolerances, self.bearings = tolerances, bearings
        self.sample_count, self.distribution = samples, distribution
        self.linkage = with_play(linkage, bearings) if linkage and bearings else linkage
        self.width = len(tolerances) + 2 * len(bearings)
        self.tries_every_corner = not bearings and self.width <= _ALL_CORNERS
        self._x, self._y = slice(len(tolerances), None, 2), slice(len(tolerances) + 1, None, 2)

    def __str__(self) -> str:
        parts = ((len(self.tolerances), "toleranced input"), (len(self.bearings), "loose bearing"))
        counted = " and ".join(f"{count} {what}{'s' * (count > 1)}" for count, what in parts if count)
        return f"{counted}, in {self.sample_count} {self.distribution} samples"

    @property
    def causes(self) -> list[str]:
        inputs = [tolerance.path for tolerance in self.tolerances]
        return inputs + [f"clearance of {bearing.link} at {bearing.pin}" for bearing in self.bearings]

    @cached_property
    def probes(self) -> Floats:
        """Where extremes are sought: the nominal build; each move alone, up, then down; corners; inside."""
        random, count = np.random.default_rng(0), min(2**_ALL_CORNERS, 4 * 2**self.width)
        if self.tries_every_corner:
            corners = np.array(list(product((-1.0, 1.0), repeat=self.width)))
        else:
            even = random.random((count, self.width))
            corners = self._on_rims(np.sign(even - 0.5), 2 * np.pi * even[:, self._x])
        even = (np.argsort(random.random((_INSIDE, self.width)), axis=0) + 0.5) / _INSIDE  # a Latin hypercube
        inside, alone = self._on_rims(2 * even - 1, 2 * np.pi * even[:, self._x]), np.eye(self.width)
        return np.vstack([np.zeros(self.width), alone, -alone, corners, inside])

    @cached_property
    def samples(self) -> Floats:
        """The nominal build, and then builds as a workshop would scatter them."""
        from scipy.stats import qmc, truncnorm

        count = self.sample_count
        even = qmc.Sobol(self.width, rng=0).random_base2((count - 1).bit_length())[:count]
        moves = 2 * even - 1
        if self.distribution == "normal":
            moves = truncnorm.ppf(even, -_SIGMAS, _SIGMAS) / _SIGMAS
        return np.vstack([np.zeros(self.width), self._on_rims(moves, 2 * np.pi * even[:, self._x])])

    def changes_alone(self, values: Floats) -> tuple[Floats, Floats]:
        """From a metric in all `probes`, what each move alone adds to it, up and down: [designs, moves]."""
        changes = values[:, 1 : 1 + 2 * self.width] - values[:, :1]
        return changes[:, : self.width], changes[:, self.width :]

    def effects(self, up: Floats, down: Floats) -> Floats:
        """The most that each of the `causes` changes a metric alone."""
        most = np.fmax(np.abs(up), np.abs(down))
        return np.hstack([most[:, : len(self.tolerances)], np.hypot(most[:, self._x], most[:, self._y])])

    def highest_build(self, up: Floats, down: Floats) -> Floats:
        """The build in which a metric is highest, if the changes that the moves make alone add up."""
        up, down = np.nan_to_num(up), np.nan_to_num(down)
        moves = np.where(np.maximum(up, down) > 0, np.where(up >= down, 1.0, -1.0), 0.0)
        slopes = up - down
        return self._on_rims(moves, np.arctan2(slopes[:, self._y], slopes[:, self._x]))

    def around(self, builds: Floats) -> Floats:
        """For builds [designs, moves]: one just inside each, and then a step from there in each move."""
        return 0.9 * builds[:, None] + 0.1 * np.eye(self.width + 1, self.width, -1)

    def _on_rims(self, moves: Floats, angles: Floats) -> Floats:
        """A pin bears on the wall of its bore, in any direction."""
        moves[:, self._x], moves[:, self._y] = np.cos(angles), np.sin(angles)
        return moves

    def measure(self, designs: Designs, rows: Ints, builds: Floats, metrics: Sequence[Metric]) -> Results:
        """Evaluate some designs in builds [rows or 1, builds, moves]. The results run over both, flat."""
        count = builds.shape[1]
        values = {path: np.repeat(column[rows], count) for path, column in designs.given.items()}
        moves = iter(np.moveaxis(builds, -1, 0))
        for path, absolute, relative, least, most in self.tolerances:
            nominal = designs[path][rows, None]
            moved = nominal + next(moves) * (absolute + relative * np.abs(nominal))
            values[path] = np.clip(moved, least, most).ravel()
        for bearing in self.bearings:
            radial = designs[f"tolerances.clearance.{bearing.pin}"][rows, None] / 2
            values |= {f"mechanism.{shift}": (radial * next(moves)).ravel() for shift in bearing.shifts}
        model, drawn = replace(designs.model, linkage=self.linkage), Drawn(designs, np.repeat(rows, count))
        return compute(model, values, len(rows) * count, metrics, drawn)


def scatter_of(model: Model) -> Scatter | None:
    scatter: Scatter | None = model.settings.get(SETTING)
    return scatter
