"""The default searches. They work on whole arrays, and need neither compiling nor scipy."""

from optisynth.drivers.choice import Choice
from optisynth.drivers.interface import Driver, Problem


def make(choice: Choice, problem: Problem, seed: int) -> Driver:
    if choice.algorithm == "optimum":
        from optisynth.drivers.optimum import OptimumSearch

        return OptimumSearch(problem, seed, choice.population)
    from optisynth.drivers.pareto import ParetoSearch

    return ParetoSearch(problem, seed, choice.population)
