"""Round a design to manufacturing steps, and keep its requirements.

The nearest multiples often miss a requirement, since a good design lies right at its limits. So the
multiples around the design are evaluated, and the feasible one that loses least is taken.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import InfeasibleError, InputError, Mistake, blaming, refusal, suggest
from optisynth.fronts import scaled
from optisynth.kinds import Kind
from optisynth.notation.text import match, quote
from optisynth.report.designs.table import DesignTable, affordable, misses, take
from optisynth.study.definition import Brief
from optisynth.study.evaluation import evaluate
from optisynth.study.space import Space, Variable

WIDEST_REACH = 4
"""The most steps that a variable is moved."""

_MOST_CANDIDATES = 8192  # for each reach
_SMALL_LOSS = 0.01  # of a goal's range on the front; no need to look farther
_GIVE = 0.002  # of its range: the step by which a variable that is not rounded makes up for those that are
_DRIFT_COST = 1e-3  # for each step away, so that a gain too small to matter does not move a variable


def read_steps(definition: Brief, written: Sequence[str]) -> dict[str, float]:
    """Steps in SI by path. ``0.5mm`` is for every length that varies freely; ``rod=1mm`` for that one."""
    free = {variable.path: variable for variable in definition.space.variables if not variable.levels}
    steps: dict[str, float] = {}
    for entry in sorted(written, key=lambda entry: "=" in entry):
        name, _, size = (part.strip() for part in entry.rpartition("="))
        if name:
            variable = _named(name, free, definition)
            with blaming("--round", entry=variable.path):
                found = {variable.path: definition.units.parse(size, variable.kind)}
        else:
            found = _by_kind(size, free, definition)
        if min(found.values()) <= 0:
            raise InputError(Mistake("a step must be above zero.", key="--round", entry=quote(entry)))
        steps |= found
    return steps


def rounded(study: Brief, design: DesignTable, steps: Mapping[str, float], front: Floats) -> DesignTable:
    """The feasible design on the steps whose worst loss is least, by the goals' ranges on the ``front``."""
    centre = study.space.encode(design, 1)[0]
    start = evaluate(study, centre[None]).objectives
    sizes = np.array([steps.get(path, 0.0) for path in study.space.paths])
    tried, most = np.empty((0, len(centre))), affordable(study, _MOST_CANDIDATES)
    for reach in range(1, WIDEST_REACH + 1):
        tried = np.unique(np.vstack([tried, _around(study.space, centre, sizes, reach, most)]), axis=0)
        found = evaluate(study, tried)
        ends = np.vstack([front, start])
        here, there = (
            scaled(points, ends.min(axis=0), ends.max(axis=0)) for points in (start, found.objectives)
        )
        loss = (there - here).max(axis=1) if study.goals else np.zeros(len(tried))
        if (found.feasible & (loss <= _SMALL_LOSS)).any():
            break
    table = {**{name: np.repeat(column, len(tried)) for name, column in design.items()}, **found.columns()}
    if not found.feasible.any():
        shortfall = np.where(found.ok, np.maximum(found.constraints, 0).sum(axis=1), np.inf)
        nearest = take(table, [shortfall.argmin()])
        why = f"misses {'; '.join(misses(study, nearest))}" if found.ok.any() else "does not work"
        raise InfeasibleError(
            f"No rounded design within {WIDEST_REACH} steps meets the requirements. The nearest {why}. "
            "Take a finer step, or name only some variables, as in --round rod=1mm."
        )
    gives = _GIVE * np.maximum(study.space.upper - study.space.lower, 1e-30)
    drift = (np.abs(tried - centre) / np.where(sizes > 0, sizes, gives)).sum(axis=1)
    return take(table, [np.where(found.feasible, np.maximum(loss, 0) + _DRIFT_COST * drift, np.inf).argmin()])


def _around(space: Space, centre: Floats, sizes: Floats, reach: int, most: int) -> Floats:
    """Designs up to ``reach`` steps away: all of them, or the nearest and a seeded sample of ``most``."""
    options = [
        _multiples(variable, value, size, reach) if size else _given_way(variable, value, reach - 1)
        for variable, value, size in zip(space.variables, centre, sizes, strict=True)
    ]
    if np.prod([len(values) for values in options], dtype=float) <= most:
        return np.array(list(product(*options)))
    rng = np.random.default_rng(reach)
    sample = np.column_stack([rng.choice(values, most) for values in options])
    return np.vstack([[values[0] for values in options], sample])


def _multiples(variable: Variable, value: float, step: float, reach: int) -> Floats:
    """The multiples of a step around a value and within the bounds, nearest first."""
    counts = np.floor(value / step) + np.arange(1 - reach, reach + 1)
    values = np.array([float(f"{count * step:.13g}") for count in counts]) + 0.0
    values = values[(values >= variable.lower - 1e-9 * step) & (values <= variable.upper + 1e-9 * step)]
    if not len(values):
        remedy = "Take a finer one."
        raise refusal(f"the range of {variable.path} holds no multiple of its step.", remedy, "--round")
    return np.array(sorted(values, key=lambda multiple: abs(multiple - value)))


def _given_way(variable: Variable, value: float, reach: int) -> Floats:
    """A value, and then others a little way off if the variable is continuous."""
    if variable.levels:
        return np.array([value])
    counts = np.array(sorted(range(-reach, reach + 1), key=abs))
    moved: Floats = value + counts * _GIVE * (variable.upper - variable.lower)
    return moved.clip(variable.lower, variable.upper)


def _named(name: str, free: Mapping[str, Variable], definition: Brief) -> Variable:
    paths = definition.space.paths
    path = match(name, paths) or match(f"mechanism.{name}", paths)
    if path is None:
        raise refusal(f"{quote(name)} is not a variable.", suggest(name, free), "--round")
    if path not in free:
        raise refusal(f"{path} already has steps or choices in the study.", key="--round")
    return free[path]


def _by_kind(size: str, free: Mapping[str, Variable], definition: Brief) -> dict[str, float]:
    by_kind = {}
    for kind in {variable.kind for variable in free.values()} - {Kind.NUMBER}:
        with suppress(InputError):
            by_kind[kind] = definition.units.parse(size, kind)
    if not free:
        raise refusal("every variable already has steps or choices in the study.", key="--round")
    if len(by_kind) != 1:
        remedy = (
            f"Give it a unit, as in 0.5mm or 1deg, or name its variable, as in rod=1mm. {suggest('', free)}"
        )
        raise InputError(Mistake("this is no step for one kind of variable.", remedy, "--round", quote(size)))
    return {path: by_kind[variable.kind] for path, variable in free.items() if variable.kind in by_kind}
