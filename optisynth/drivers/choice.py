"""Which driver and algorithm search a study, with what budget, and why."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from optisynth.drivers.declaration import Algorithm, Choice, Request
from optisynth.drivers.interface import Driver, Problem
from optisynth.drivers.portfolio import Portfolio
from optisynth.drivers.searches import all_drivers
from optisynth.errors import InputError, Mistake, refusal

_RACE_BUDGET, _FIRST_HEAT = 1600, 40  # evaluations, by the squares of the types' numbers of variables


def make_driver(choice: Choice, problem: Problem, seed: int) -> Driver:
    """A new driver. Only now is its library imported."""
    make = partial(all_drivers()[choice.driver].make, choice)
    if _is_race(choice, problem):
        from optisynth.drivers.race.search import Race

        return Race(problem, seed, make)
    if problem.subproblems:
        return Portfolio(problem, lambda own: make_driver(choice, own, seed))
    return make(_as_usual(problem), seed)


def choose(request: Request, problem: Problem) -> Choice:
    """Fill in what the study leaves open. Only the budget depends on the stopping rules."""
    if problem.usual is not None:
        return _for_automatic_ranges(request, problem)
    if problem.subproblems:
        return _for_subproblems(request, problem)
    choice = _named(request, problem)
    require_goals_and_variables(problem.goals or all_drivers()[choice.driver].maps, problem.variables)
    if mistakes := list(_mistakes(request, choice, problem)):
        raise InputError(*mistakes)
    if request.evaluations is None and not request.has_other_end:
        choice = replace(choice, evaluations=_algorithm(choice).budget(choice, problem))
    return replace(choice, warnings=tuple(_warnings(choice, problem)))


def _is_race(choice: Choice, problem: Problem) -> bool:
    return problem.usual is not None and choice.driver == next(iter(all_drivers()))


def _as_usual(problem: Problem) -> Problem:
    """The problem within the first bounds of its automatic ranges, for a search that cannot widen them."""
    if problem.usual is None:
        return problem
    lower, upper = problem.usual
    start = None if problem.start is None else problem.snap(problem.start.clip(lower, upper))
    parts = tuple(replace(it, problem=_as_usual(it.problem)) for it in problem.subproblems)
    return replace(problem, lower=lower, upper=upper, start=start, subproblems=parts, usual=None)


def _for_automatic_ranges(request: Request, problem: Problem) -> Choice:
    """The default search becomes a race, whatever the budget."""
    if request.driver is None and request.algorithm is None:
        request = replace(request, driver=next(iter(all_drivers())))
    choice = choose(request, _as_usual(problem))
    if not _is_race(choice, problem):
        warning = f"{choice} keeps to the first automatic ranges. Only the default search widens them."
        return replace(choice, warnings=(*choice.warnings, warning))
    size = sum(it.effort * it.problem.variables**2 for it in problem.subproblems) or problem.variables**2
    if request.evaluations is None and choice.evaluations is not None:
        choice = replace(choice, evaluations=_round(max(_RACE_BUDGET * size**0.8, 20_000)))
    first_heats = _round(
        _FIRST_HEAT * sum(it.problem.variables**2 for it in problem.subproblems if not it.is_variant)
    )
    warnings = []
    if (choice.evaluations or math.inf) < first_heats:
        warnings.append(
            f"This budget may not reach every type: that takes about {first_heats:,} evaluations."
        )
    reason = "A race of local searches, in which the promising go on and the ranges widen as needed."
    return replace(choice, reason=reason, warnings=tuple(warnings))


def _round(evaluations: float) -> int:
    return int(float(f"{evaluations:.2g}"))


def _for_subproblems(request: Request, problem: Problem) -> Choice:
    """One algorithm for them all, and by default the sum of their budgets."""
    choices = [choose(request, own.problem) for own in problem.subproblems if own.problem.variables]
    fixed = len(problem.subproblems) - len(choices)
    choices = choices or [choose(request, replace(problem, subproblems=()))]
    choice = min(choices, key=lambda choice: _algorithm(choice).exhaustive)
    if request.evaluations is None and choice.evaluations is not None:
        choice = replace(choice, evaluations=fixed + sum(own.evaluations or 0 for own in choices))
    algorithm, warnings = _algorithm(choice), list(_warnings(choice, problem))
    turn = all_drivers()[choice.driver].turn or request.population or 100
    if not algorithm.exhaustive and (request.evaluations or math.inf) < turn * len(choices):
        warnings.append(
            f"The types take turns of up to {turn:,} evaluations: this budget may not reach them all."
        )
    reason = choice.reason and all_drivers()[choice.driver].reason(choice.algorithm, problem)
    reason += " Each type is searched by itself, in turns."
    return replace(choice, reason=reason.strip(), warnings=tuple(warnings))


def require_goals_and_variables(goals: int, variables: int) -> None:
    if not variables:
        raise refusal(
            "The study has no design variable, so there is nothing to search.",
            'Give a dimension a range, as in rod = { min = "120 mm", max = "500 mm" }, or use `optisynth '
            "analyze` for one design.",
        )
    if not goals:
        raise refusal(
            "this search needs a goal.",
            'Add maximize = ["..."] or minimize = ["..."] to [goals], or map the ranges with driver = '
            '"sweep".',
            "goals",
        )


def _algorithm(choice: Choice) -> Algorithm:
    return all_drivers()[choice.driver].algorithms[choice.algorithm]


def _named(request: Request, problem: Problem) -> Choice:
    drivers, name, algorithm, reason = all_drivers(), request.driver, request.algorithm, ""
    if algorithm is not None:
        name = name or next(name for name, driver in drivers.items() if algorithm in driver.algorithms)
    else:
        name = name or next(name for name in reversed(drivers) if drivers[name].volunteers(request, problem))
        algorithm = drivers[name].usual(problem)
        reason = drivers[name].reason(algorithm, problem)
    return Choice(name, algorithm, reason, request.evaluations, request.population, request.points)


def _mistakes(request: Request, choice: Choice, problem: Problem) -> Iterator[Mistake]:
    algorithm, instead = _algorithm(choice), "or leave out driver and algorithm for the default search."
    if problem.goals > 1 and algorithm.goals == "one":
        trouble = f"{choice} takes one goal, and the study has {problem.goals}."
        yield Mistake(trouble, f"Turn the others into requirements, {instead}", "search.algorithm")
    elif problem.goals == 1 and algorithm.goals == "several":
        trouble = f"{choice} trades goals against each other, and the study has one."
        yield Mistake(trouble, f"Add a goal, {instead}", "search.algorithm")
    if request.population and "population" not in algorithm.options:
        yield Mistake(f"{choice} has no population.", "Leave the key out.", "search.population")
    if request.starts_from_run and "start" not in algorithm.options:
        yield Mistake(f"{choice} lays out its designs in advance.", "Leave the key out.", "search.start")
    if request.points and "points" not in algorithm.options:
        others = (pair for driver in all_drivers().values() for pair in driver.algorithms.items())
        users = " or ".join(f'"{name}"' for name, other in others if "points" in other.options)
        remedy = f"Leave it out, or write algorithm = {users}."
        yield Mistake(f"{choice} does not use it.", remedy, "search.points")
    yield from algorithm.mistakes(choice, problem)


def _warnings(choice: Choice, problem: Problem) -> Iterator[str]:
    yield from _algorithm(choice).warnings(choice, problem)
    if problem.equalities and not _algorithm(choice).meets_equalities and problem.continuous.any():
        yield f"{choice} does not move its designs onto == requirements, so few will meet them."
