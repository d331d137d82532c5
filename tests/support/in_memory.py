"""A search in memory, for tests and benchmarks that keep no run folder."""

from collections.abc import Callable, Iterator

from optisynth.arrays import Floats
from optisynth.drivers.choice import choose, make_driver
from optisynth.drivers.declaration import Request
from optisynth.drivers.interface import Driver, Outcome, Problem
from optisynth.drivers.stepwise import no_trials
from optisynth.drivers.trials import Trials


def solve(problem: Problem, function: Callable[[Floats], Outcome], evaluations: int, seed: int = 1) -> Trials:
    """Every design that the default search evaluates within a budget."""
    return drive(make_driver(choose(Request(), problem), problem, seed), problem, function, evaluations)


def drive(
    driver: Driver, problem: Problem, function: Callable[[Floats], Outcome], evaluations: int
) -> Trials:
    """Every design that a driver has evaluated until it is complete or the budget is spent."""
    return Trials.join(no_trials(problem), *batches(driver, function, evaluations))


def batches(driver: Driver, function: Callable[[Floats], Outcome], evaluations: int) -> Iterator[Trials]:
    """The same, a batch at a time. A batch that the budget cuts short is not told to the driver."""
    while evaluations > 0 and len(designs := driver.ask()):
        within = designs[:evaluations]
        outcome = function(within)
        evaluations -= len(designs)
        if evaluations >= 0:
            driver.tell(outcome)
        yield Trials.of(within, outcome)
