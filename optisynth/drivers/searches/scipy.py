"""A constrained local search from the baseline, by scipy's SLSQP."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.declaration import Algorithm, Declaration
from optisynth.drivers.interface import Problem, Snapshot
from optisynth.drivers.steps.linear import slopes
from optisynth.drivers.steps.ranking import fittest
from optisynth.drivers.stepwise import Steps, Stepwise, no_trials
from optisynth.drivers.trials import Trials

_SAMPLE = 100  # designs at a time, while none has worked
_ITERATIONS = 60
_MARGIN = 1e-8  # SLSQP ends on its constraints, as often outside as inside
_WALL = 1e3  # the scaled goal and constraints of a failed design, from which the line search backs away


class LocalSearch(Stepwise):
    """Descend in the continuous variables, try neighbouring steps and choices, and repeat while it helps."""

    def __init__(self, problem: Problem, seed: int) -> None:
        super().__init__(problem, seed)
        self.best = no_trials(problem)

    def cycle(self) -> Steps[None]:
        if not len(self.best):
            self.best = fittest((yield self.first_designs(1)), 1)
            return
        if not self.best.works[0]:
            self.best = fittest((yield self.first_designs(_SAMPLE, with_start=False)), 1)
            return
        before = self.best
        best = yield from by_slsqp(self.problem, before)
        neighbours = yield self._neighbours(best.designs[0])
        for row in np.flatnonzero(neighbours.works):
            found = yield from by_slsqp(self.problem, neighbours[row : row + 1])
            best = fittest(Trials.join(best, found), 1)
        self.best = best
        self.complete = np.allclose(best.objectives, before.objectives, rtol=1e-8, atol=0) and np.allclose(
            best.shortfall, before.shortfall, rtol=1e-4, atol=0
        )

    def save(self) -> Snapshot:
        return self.best.save("best")

    def load(self, snapshot: Snapshot) -> None:
        self.best = Trials.load(snapshot, "best")

    def _neighbours(self, design: Floats) -> Floats:
        problem = self.problem
        moves = [np.eye(problem.variables)[index] / count for index, count in problem.levels.items()]
        offsets = np.reshape(moves + [-move for move in moves], (-1, problem.variables))
        points = problem.to_unit(design) + offsets
        inside = ((points > 0) & (points < 1) | (offsets == 0)).all(axis=1)
        return problem.from_unit(points[inside])


class _Unknown(Exception):
    """SLSQP asked for values or slopes that have not been evaluated yet."""

    def __init__(self, point: Floats) -> None:
        self.point = point.copy()


def by_slsqp(problem: Problem, start: Trials) -> Steps[Trials]:
    """The best design that SLSQP meets on its way from a working one.

    scipy calls the function itself, which a driver cannot wait for. So SLSQP is run afresh on what is known,
    until it asks for something new; being deterministic, it retraces its steps, in microseconds each.
    """
    from scipy.optimize import Bounds, minimize

    free = problem.continuous & (problem.upper > problem.lower)
    if not free.any():
        return start
    origin = problem.to_unit(start.designs)[0]
    first = np.clip(origin[free], 0, 1)
    known = {first.tobytes(): start}
    gradients: dict[bytes, Floats] = {first.tobytes(): (yield from slopes(problem, start))[0][:, free]}
    # The first step is as long as the gradient; this makes it a tenth of the box.
    scale = 10 * float(np.linalg.norm(gradients[first.tobytes()][0])) or 1.0

    def values(point: Floats) -> Floats:
        if (trial := known.get(point.tobytes())) is None:
            raise _Unknown(point)
        if not trial.works[0]:
            return np.full(1 + problem.constraints, _WALL)
        return np.append((trial.objectives - start.objectives) / scale, trial.constraints + _MARGIN)

    def gradient(point: Floats) -> Floats:
        if point.tobytes() not in gradients:
            raise _Unknown(point)
        return gradients[point.tobytes()]

    while True:
        try:
            minimize(  # type: ignore[call-overload]
                lambda point: values(point)[0],
                first,
                jac=lambda point: gradient(point)[0] / scale,
                method="SLSQP",
                bounds=Bounds(0, 1),
                constraints={
                    "type": "ineq",
                    "fun": lambda point: -values(point)[1:],
                    "jac": lambda point: -gradient(point)[1:],
                },
                options={"maxiter": _ITERATIONS, "ftol": 1e-11},
            )
            break
        except _Unknown as unknown:
            point, key = unknown.point, unknown.point.tobytes()
        if not np.isfinite(point).all() or (key in known and not known[key].works[0]):
            break
        if key in known:
            gradients[key] = (yield from slopes(problem, known[key]))[0][:, free]
        else:
            whole = origin.copy()
            whole[free] = point
            known[key] = yield problem.from_unit(whole[None])
    return fittest(Trials.join(*known.values()), 1)


DRIVER = Declaration(
    rank=3,
    algorithms={"slsqp": Algorithm("one", options=("start",))},
    usual=lambda _: "slsqp",
    make=lambda _, problem, seed: LocalSearch(problem, seed),
)
