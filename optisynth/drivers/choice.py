"""Which driver and algorithm search a study, with what budget, and why."""

import math
from dataclasses import dataclass, replace
from importlib import import_module

from optisynth.drivers.interface import Driver, Problem
from optisynth.drivers.portfolio import Portfolio
from optisynth.errors import InputError
from optisynth.study.search import ALGORITHMS, Search

_ONE_GOAL = {"optimum", "de", "cmaes", "slsqp"}
_SEVERAL_GOALS = {"pareto", "nsga3", "smsemoa"}
_FEW_DESIGNS = 20_000  # Up to here, trying every design is as quick as searching, and exact.
_FEW_ENOUGH = "The steps and choices allow {:,} designs, so it tries them all."
_LARGEST_GRID = 10**9
_GRID_DESIGNS = 10_000

_OPTUNA_BUDGETS = {"tpe": 500, "nsga2": 5_000, "cmaes": 2_000, "qmc": 2_048}  # A trial takes milliseconds.
_MOST_FOR_TPE = 2_000


@dataclass(frozen=True)
class Choice:
    """A study's [search] section with the gaps filled in."""

    driver: str
    algorithm: str
    reason: str = ""
    """Why this algorithm, if the study did not name it."""
    evaluations: int | None = None
    """The budget; None when only the time or a stall is to end the search."""
    population: int | None = None
    points: int | None = None
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.driver} {self.algorithm}"


def make_driver(choice: Choice, problem: Problem, seed: int) -> Driver:
    """A new driver. Only now is its library imported."""
    if problem.parts:
        return Portfolio(problem, lambda part: make_driver(choice, part, seed))
    driver: Driver = import_module(f"optisynth.drivers.{choice.driver}").make(choice, problem, seed)
    return driver


def choose(search: Search, problem: Problem) -> Choice:
    """Fill in what the study leaves open. Only the budget depends on the stopping rules."""
    if problem.parts:
        return _for_parts(search, problem)
    choice = replace(_named(search, problem), population=search.population, points=search.points)
    require_goals_and_variables(problem.goals or choice.driver == "sweep", problem.variables)
    if mistakes := _mistakes(choice, problem, search.start):
        raise InputError(*mistakes)
    budget = search.evaluations
    if budget is None and search.time is None and search.stall is None:
        budget = _default_budget(choice, problem)
    choice = replace(choice, evaluations=budget)
    return replace(choice, warnings=_warnings(choice, problem))


def _for_parts(search: Search, problem: Problem) -> Choice:
    """One algorithm for all the parts, and by default the sum of their budgets."""
    choices = [choose(search, part.problem) for part in problem.parts if part.problem.variables]
    fixed = len(problem.parts) - len(choices)
    choices = choices or [choose(search, replace(problem, parts=()))]
    choice = next((choice for choice in choices if choice.algorithm != "grid"), choices[0])
    if search.evaluations is None and choice.evaluations is not None:
        choice = replace(choice, evaluations=fixed + sum(own.evaluations or 0 for own in choices))
    warnings = _warnings(choice, problem)
    turn = {"sweep": 1024, "optuna": 1}.get(choice.driver, search.population or 100)
    if choice.algorithm != "grid" and (search.evaluations or math.inf) < turn * len(choices):
        warnings += (
            f"The types take turns of up to {turn:,} evaluations: this budget may not reach them all.",
        )
    reason = choice.reason
    if reason and choice.algorithm == "grid":
        reason = _FEW_ENOUGH.format(_grid_size(problem, choice.points))
    return replace(
        choice, reason=f"{reason} Each type is searched by itself, in turns.".strip(), warnings=warnings
    )


def require_goals_and_variables(goals: int, variables: int) -> None:
    if not variables:
        raise InputError(
            "The study has no design variable, so there is nothing to search. Give a dimension a range, "
            'as in rod = { min = "120 mm", max = "500 mm" }, or use `optisynth analyze` for one design.'
        )
    if not goals:
        raise InputError(
            'goals: this search needs a goal. Add maximize = ["..."] or minimize = ["..."] to [goals], '
            'or map the ranges with driver = "sweep".'
        )


def grid_shape(problem: Problem, points: int | None) -> tuple[int, ...]:
    """How many values each variable takes in a grid: all of its own, or `points` along a range."""
    ranges = problem.variables - len(problem.levels)
    if points is None:
        room = _GRID_DESIGNS / min(math.prod(problem.levels.values()), _GRID_DESIGNS)
        points = min(max(round(room ** (1 / max(ranges, 1))), 2), 101)
    return tuple(problem.levels.get(index, points) for index in range(problem.variables))


def _grid_size(problem: Problem, points: int | None) -> int:
    problems = [part.problem for part in problem.parts] or [problem]
    return sum(math.prod(grid_shape(own, points)) for own in problems)


def _named(search: Search, problem: Problem) -> Choice:
    driver, algorithm = search.driver, search.algorithm
    if algorithm is not None:
        # nsga2 and cmaes are pymoo's unless the study says optuna.
        return Choice(driver or next(d for d, names in ALGORITHMS.items() if algorithm in names), algorithm)
    one = problem.goals == 1
    evolving = search.population is not None or search.start not in ("baseline", "random")
    goals = "one goal" if one else f"{problem.goals} goals"
    designs = math.inf if problem.continuous.any() else math.prod(problem.levels.values())
    if driver in (None, "sweep") and designs <= _FEW_DESIGNS and (driver or not evolving):
        return Choice("sweep", "grid", _FEW_ENOUGH.format(designs))
    if driver == "sweep" or (driver is None and not problem.goals):
        why = "A Sobol sequence covers" if problem.goals else "There is no goal, so a Sobol sequence covers"
        return Choice("sweep", "sobol", f"{why} the ranges evenly.")
    if driver == "scipy":
        return Choice(driver, "slsqp")
    if driver == "optuna":
        return Choice(driver, "tpe", "TPE is optuna's own default, and made for few evaluations.")
    if driver == "pymoo":
        algorithm = "de" if one else "nsga2" if problem.goals <= 3 else "nsga3"
        return Choice(driver, algorithm, f"Of pymoo's algorithms, it is the one that suits {goals}.")
    if one:
        return Choice(
            "builtin", "optimum", "For one goal: differential evolution with restarts, then refinement."
        )
    return Choice("builtin", "pareto", f"For {goals}: evolution, with local refinement of the front.")


def _mistakes(choice: Choice, problem: Problem, start: str) -> list[str]:
    mistakes = []
    instead = "or leave out driver and algorithm for the default search."
    if problem.goals > 1 and choice.algorithm in _ONE_GOAL:
        mistakes.append(
            f"search.algorithm: {choice} takes one goal, and the study has {problem.goals}. "
            f"Turn the others into requirements, {instead}"
        )
    elif problem.goals == 1 and choice.algorithm in _SEVERAL_GOALS:
        mistakes.append(
            f"search.algorithm: {choice} trades goals against each other, and the study has one. "
            f"Add a goal, {instead}"
        )
    if choice.population is not None and choice.driver in ("scipy", "sweep"):
        mistakes.append(f"search.population: {choice} has no population. Leave the key out.")
    if choice.driver == "sweep" and start not in ("baseline", "random"):
        mistakes.append(f"search.start: {choice} lays out its designs in advance. Leave the key out.")
    if choice.points is not None and choice.algorithm not in ("grid", "lhs"):
        mistakes.append(
            f'search.points: {choice} does not use it. Leave it out, or write algorithm = "grid" or "lhs".'
        )
    if choice.algorithm == "grid" and _grid_size(problem, choice.points) > _LARGEST_GRID:
        mistakes.append(
            f"search.points: the grid would have more than {_LARGEST_GRID:,} designs. "
            'Use fewer points or coarser steps, or write algorithm = "sobol".'
        )
    return mistakes


def _default_budget(choice: Choice, problem: Problem) -> int:
    if choice.driver == "optuna":
        return _OPTUNA_BUDGETS[choice.algorithm]
    if choice.algorithm == "grid":
        return _grid_size(problem, choice.points)
    if choice.algorithm == "lhs":
        return choice.points or 10_000
    if choice.algorithm == "sobol":
        return 8_192
    if choice.driver == "builtin":
        return min(max(20_000, 3_000 * problem.variables**2), 300_000)
    return 20_000


def _warnings(choice: Choice, problem: Problem) -> tuple[str, ...]:
    warnings = []
    budget = math.inf if choice.evaluations is None else choice.evaluations
    if choice.algorithm == "tpe" and budget > _MOST_FOR_TPE * max(len(problem.parts), 1):
        warnings.append(
            f"{choice} slows down with every trial, and past about {_MOST_FOR_TPE:,} evaluations nearly all "
            "the time goes into the sampler. For a longer search, leave out driver and algorithm."
        )
    if choice.algorithm == "smsemoa" and problem.goals > 4:
        warnings.append(f'{choice} is very slow with {problem.goals} goals; "nsga3" is made for so many.')
    if choice.algorithm == "grid" and budget < (size := _grid_size(problem, choice.points)):
        warnings.append(f"The grid has {size:,} designs, and search.evaluations stops it at {budget:,}.")
    if (
        problem.equalities
        and (choice.driver == "sweep" or choice.algorithm == "qmc")
        and problem.continuous.any()
    ):
        warnings.append(f"{choice} does not move its designs onto == requirements, so few will meet them.")
    return tuple(warnings)
