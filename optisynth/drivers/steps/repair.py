"""Move candidates onto equality requirements, whose bands are too narrow to be hit by chance."""

import numpy as np

from optisynth.arrays import Bools, Floats, Ints
from optisynth.drivers.interface import Problem, Snapshot
from optisynth.drivers.steps.linear import slopes
from optisynth.drivers.stepwise import Steps
from optisynth.drivers.trials import Trials

_MEMORY = 300  # designs whose linear models are kept
_NEWTON_STEPS = 4
_LONGEST_STEP = 0.3  # in the unit cube


class Repair:
    """Newton's method on the equalities, by the shortest steps, for a whole batch.

    Every evaluation counts against the budget, so slopes are rarely measured. A candidate borrows those
    of the nearest design that was repaired before, which also predicts its first step at no cost.
    Broyden's update improves them along the way.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.above, self.below = np.array(problem.equalities, dtype=np.int64).reshape(-1, 2).T
        self.points = np.empty((0, problem.variables))
        self.misses = np.empty((0, len(self.above)))
        self.slopes = np.empty((0, len(self.above), problem.variables))

    def save(self) -> Snapshot:
        return {"repair.points": self.points, "repair.misses": self.misses, "repair.slopes": self.slopes}

    def load(self, snapshot: Snapshot) -> None:
        self.points, self.misses = snapshot["repair.points"], snapshot["repair.misses"]
        self.slopes = snapshot["repair.slopes"]

    def evaluate(self, designs: Floats) -> Steps[Trials]:
        """Evaluate designs, and return for each the nearest to the equalities that it came."""
        problem = self.problem
        if not problem.equalities or not problem.continuous.any():
            return (yield designs)
        slope = np.zeros((len(designs), *self.slopes.shape[1:]))
        stale = np.full(len(designs), True)
        if len(self.points):
            points = problem.to_unit(designs)
            near = self._nearest(points)
            slope, stale = self.slopes[near], ~stale
            expected = self.misses[near] + np.matvec(slope, points - self.points[near])
            designs = self._step(designs, expected, slope)
        trials = yield designs

        hopeful = trials.works
        for _ in range(_NEWTON_STEPS):
            rows = np.flatnonzero(hopeful & self._outside(trials))
            if not len(rows):
                break
            measured = stale[rows]
            fresh = (yield from slopes(problem, trials[rows[measured]]))[:, problem.goals :]
            slope[rows[measured]] = (fresh[:, self.above] - fresh[:, self.below]) / 2

            before = trials[rows]
            after = yield self._step(before.designs, self._miss(before), slope[rows])
            was, now = (np.linalg.norm(self._miss(side), axis=1) for side in (before, after))
            nearer = after.works & (now < was)
            slope[rows[nearer]] = self._broyden(slope[rows[nearer]], before[nearer], after[nearer])
            trials = trials.replace(rows[nearer], after[nearer])
            stale[rows] = ~nearer | (now > was / 2)
            hopeful[rows[measured & ~nearer]] = False

        keep = trials.works & ~self._outside(trials) & slope.any(axis=(1, 2))
        self.points = np.concatenate([problem.to_unit(trials.designs[keep]), self.points])[:_MEMORY]
        self.misses = np.concatenate([self._miss(trials)[keep], self.misses])[:_MEMORY]
        self.slopes = np.concatenate([slope[keep], self.slopes])[:_MEMORY]
        return trials

    def _miss(self, trials: Trials) -> Floats:
        """How far each value lies above the middle of its band."""
        return (trials.constraints[:, self.above] - trials.constraints[:, self.below]) / 2

    def _outside(self, trials: Trials) -> Bools:
        excess = np.maximum(trials.constraints[:, self.above], trials.constraints[:, self.below])
        return np.asarray((excess > 0).any(axis=1))

    def _nearest(self, points: Floats) -> Ints:
        return np.asarray(np.argmin((self.points**2).sum(axis=1) - 2 * points @ self.points.T, axis=1))

    def _step(self, designs: Floats, miss: Floats, slope: Floats) -> Floats:
        """The nearest designs at which the linear models do not miss. Variables stop at their bounds."""
        points = self.problem.to_unit(designs)
        step = -np.matvec(np.linalg.pinv(slope, rcond=1e-6), miss)
        inside = np.clip(points + step, 0, 1) - points
        stopped = (points + step < 0) | (points + step > 1)
        step = np.where(stopped, inside, 0.0)
        step -= np.matvec(
            np.linalg.pinv(slope * ~stopped[:, None], rcond=1e-6), miss + np.matvec(slope, step)
        )
        length = np.linalg.norm(step, axis=1, keepdims=True)
        return self.problem.from_unit(points + step * (_LONGEST_STEP / np.maximum(length, _LONGEST_STEP)))

    def _broyden(self, slope: Floats, before: Trials, after: Trials) -> Floats:
        step = self.problem.to_unit(after.designs) - self.problem.to_unit(before.designs)
        surprise = self._miss(after) - self._miss(before) - np.matvec(slope, step)
        direction = step / np.maximum((step**2).sum(axis=1, keepdims=True), 1e-300)
        return np.asarray(slope + surprise[:, :, None] * direction[:, None])
