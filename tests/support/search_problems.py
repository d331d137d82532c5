"""Problems for the drivers whose answers are known in closed form."""

from dataclasses import dataclass, replace

import numpy as np
from in_memory import drive

from optisynth.drivers.choice import choose, make_driver
from optisynth.drivers.interface import Outcome, Problem
from optisynth.study.search import Search


@dataclass
class Case:
    problem: Problem
    function: object

    def driver(self, name="", seed=1, **keys):
        named = dict(zip(("driver", "algorithm"), name.split(), strict=False))
        return make_driver(choose(Search(**named, **keys).request, self.problem), self.problem, seed)

    def search(self, name, evaluations, seed=1, **keys):
        return drive(self.driver(name, seed, **keys), self.problem, self.function, evaluations)

    def starting_at(self, designs):
        return Case(replace(self.problem, start=np.array(designs, dtype=float)), self.function)


def outcome(objectives, constraints=(), failure=None):
    """Columns as an Outcome. Where `failure` is positive, the design could not be evaluated."""
    objectives = np.column_stack(objectives)
    constraints = np.reshape(np.array(constraints, dtype=float), (-1, len(objectives))).T.copy()
    failure = np.zeros(len(objectives)) if failure is None else np.maximum(failure, 0)
    objectives[failure > 0] = np.inf
    constraints[failure > 0] = np.nan
    return Outcome(objectives, constraints, failure)


def box(lower, upper, goals, constraints=0, **more):
    return Problem(np.array(lower, dtype=float), np.array(upper, dtype=float), goals, constraints, **more)


def _snap(designs):
    snapped = designs.copy()
    snapped[:, 2] = 1 + 0.25 * np.round((designs[:, 2] - 1) / 0.25)
    snapped[:, 3] = np.round(designs[:, 3])
    return snapped


def mixed(goals):
    """Two ranges, a step and a choice; a requirement; and a third of the box fails, all by the same amount.

    Stay outside the unit circle. The least x + 2y is 1, at (1, 0); the front of (x, y) is the quarter
    circle. Both need the step at 1.5 and the choice at 1.
    """

    def function(designs):
        x, y, step, choice = designs.T
        extra = (step - 1.5) ** 2 + (choice - 1) ** 2
        objectives = [x + 2 * y + extra] if goals == 1 else [x + extra, y + extra]
        return outcome(objectives, [1 - x**2 - y**2], 1.0 * (x + y > 2.4))

    return Case(box([0, 0, 1, 0], [2, 2, 3, 2], goals, 1, levels={2: 9, 3: 3}, snap=_snap), function)


def sphere(goals):
    """Minimise each coordinate outside the unit sphere, which is the front."""

    def function(designs):
        return outcome(designs.T, [1 - (designs**2).sum(axis=1)])

    return Case(box([0] * goals, [1.5] * goals, goals, 1), function)


def band(value, target, width):
    """The two constraints of `value == target +- width`."""
    return [(value - target - width) / abs(target), (target - width - value) / abs(target)]


def can(goals):
    """A closed cylinder of volume 2π ± 0.001 %: least area 6π at r = 1, h = 2; or area against height."""

    def function(designs):
        radius, height = designs.T
        area = 2 * np.pi * radius * (radius + height)
        return outcome([area, height][:goals], band(np.pi * radius**2 * height, 2 * np.pi, 2e-5 * np.pi))

    return Case(box([0.5, 0.5], [3, 4], goals, 2, equalities=((0, 1),)), function)
