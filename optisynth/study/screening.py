"""Rule a design out on its kinematics, so that a search computes loads and parts only where they matter."""

from functools import partial

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.objectives.metric import Metric
from optisynth.press.designs import Designs, Model
from optisynth.press.needs import HAS_FORCES, HAS_RAM, holds
from optisynth.press.passage import reject_high_zone
from optisynth.press.rating import reject_high_rating
from optisynth.press.turn import turn
from optisynth.study.definition import Brief, Candidate
from optisynth.study.goals import Requirement
from optisynth.study.names import measured

RULED_OUT = "ruled out"
MARGIN = 0.25
"""The share of its limit by which a design may miss a requirement, and still be evaluated in full."""

# The further a design gets, the less its violation, or a search would shun the designs that reach the loads.
_RULED_OUT_VIOLATION, _EARLIER_VIOLATION = 10.0, 100.0
_OF_ANY_CRANK = ("mechanism", "dwell", "rating", "target")
_OF_A_STEADY_CRANK = ("zone", "drive")


def rules_out(study: Brief, driver: str) -> bool:
    """Whether a run with this driver does so: as the study says, or else where it saves the most."""
    if study.search.rule_out is not None:
        return study.search.rule_out
    models = [candidate.model for candidate in study.candidates]
    is_heavy = any(model.has("parts") or model.settings.get("motor.type") == "servo" for model in models)
    is_wide = study.space.room is not None and any(map(HAS_FORCES.holds, models))
    return driver == "builtin" and (is_heavy or is_wide)


def screen_of(candidate: Candidate) -> Metric | None:
    """What is computed before all else, to reject the designs that miss a kinematic requirement by far."""
    if candidate.model.linkage is None:
        return None
    kinematic = kinematic_names(candidate)
    cheap = [it for it in candidate.requirements if kinematic.issuperset(it.names)]
    return Metric("is worth its loads", Kind.NUMBER, "", partial(_screen, candidate, cheap))


def kinematic_names(candidate: Candidate) -> frozenset[str]:
    """Of the names in the goals and the requirements, those whose values need no loads."""
    bare = _without_loads(candidate.model)
    names = (*candidate.recorded, *(it.name for it in candidate.goals))
    names += tuple(name for it in candidate.requirements for name in it.names)
    return frozenset(name for name in names if _is_cheap(name, candidate, bare))


def value_of(candidate: Candidate, designs: Designs, name: str) -> Floats:
    """A metric, measured once for the batch, or an input."""
    return measured(candidate.metrics[name], designs) if name in candidate.metrics else designs[name]


def _without_loads(model: Model) -> Model:
    """The press as its kinematics know it. With a motor, the crank's speed follows from the loads."""
    kept = _OF_ANY_CRANK + (() if model.has("motor") else _OF_A_STEADY_CRANK)
    numbers = {path: it for path, it in model.numbers.items() if path.partition(".")[0] in kept}
    settings = {path: it for path, it in model.settings.items() if path.partition(".")[0] in kept}
    return Model(model.linkage, numbers, settings, model.sections.intersection(kept))


def _is_cheap(name: str, candidate: Candidate, bare: Model) -> bool:
    """An input is, and a metric whose declared needs the bare press meets. One that declares none is not."""
    if name in candidate.expressions:
        return all(_is_cheap(used, candidate, bare) for used in candidate.expressions[name].names)
    if name not in candidate.metrics:
        return True
    return bool(candidate.metrics[name].needs) and not candidate.metrics[name].missing(bare)


def _screen(candidate: Candidate, cheap: list[Requirement], designs: Designs) -> Floats:
    turn(designs)
    for section, reject in (("zone", reject_high_zone), ("rating", reject_high_rating)):
        if holds((HAS_RAM, section), designs.model):
            reject(designs)
    excess = np.zeros((len(cheap), designs.count))
    for row, required in zip(excess, cheap, strict=True):
        row[:] = np.max(required.constraints(partial(value_of, candidate, designs)), axis=0)
    excess = np.where(np.isfinite(excess), np.maximum(excess, 0), 0.0)
    designs.violation = np.where(designs.ok, 0.0, _EARLIER_VIOLATION * (1 + designs.violation))

    most, grade = excess.max(axis=0, initial=0), np.log1p(excess.sum(axis=0))
    violation = _RULED_OUT_VIOLATION * (1 + grade / (1 + grade / 9))
    for row, required in zip(excess, cheap, strict=True):
        designs.reject((row == most) & (most > MARGIN), _fault(required), violation)
    return np.zeros(designs.count)


def _fault(missed: Requirement) -> Fault:
    advice = "The design misses this requirement by so much that the search did not compute its loads."
    return Fault(f"{RULED_OUT}: {missed.text}", advice)
