"""When two studies are the same: they resolve to the same inputs, data, goals, driver and seed.

Comments, the spelling of units, names of files, the study's name and the stopping rule do not count.
"""

import hashlib
import zlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum

import numpy as np

from optisynth import catalogue
from optisynth.arrays import Floats
from optisynth.mechanics.linkage import Formula, Linkage
from optisynth.notation.units import Unit, Units
from optisynth.study.definition import Brief, Candidate
from optisynth.study.goals import Requirement
from optisynth.study.inputs import Input
from optisynth.study.user.fingerprint import fingerprint


def facts_of(study: Brief) -> dict[str, str]:
    """What makes it this study and no other, as readable facts by key. One of some types only names them."""
    by_type = {candidate.type: _facts(candidate) for candidate in study.candidates}
    merged = {"mechanism.names": ", ".join(by_type)} if study.has_types else {}
    for name, own in by_type.items():
        for key, fact in own.items():
            is_common = all(other.get(key) == fact for other in by_type.values())
            merged[key if is_common else f"{key} of {name}"] = fact
    return merged


def _facts(candidate: Candidate) -> dict[str, str]:
    model = candidate.model
    facts = _mechanism(model.linkage) if model.linkage else {}
    facts |= {path: _canonical(number) for path, number in model.numbers.items()}
    facts |= {path: _input(given) for path, given in candidate.inputs.items()}
    for path, setting in model.settings.items():
        if not (isinstance(setting, str) and setting in candidate.files):
            facts[path] = _short(_canonical(setting))
    facts["sections"] = ", ".join(sorted(model.sections))
    facts |= {f"metrics.{name}": expression.canonical for name, expression in candidate.expressions.items()}
    for metric in candidate.origin.user_metrics:
        if metric.name in candidate.recorded:
            facts[f"metrics.{metric.name}"] = (
                f"the Python function {fingerprint(metric.function)} {metric.unit}"
            )
    facts["goals"] = ", ".join(
        f"{'maximize' if g.maximize else 'minimize'} {g.name}" for g in candidate.goals
    )
    facts |= {f"requirement {n}": _requirement(r) for n, r in enumerate(candidate.requirements, 1)}
    search = candidate.search.model_dump(exclude=set(candidate.search.STOPPING), exclude_none=True)
    return facts | {f"search.{key}": str(value) for key, value in search.items()}


def differences(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    """A line for each fact that differs between two studies."""
    return [
        f"{key}: was {before.get(key) or 'not given'}, is now {after.get(key) or 'not given'}"
        for key in {**before, **after}
        if before.get(key) != after.get(key)
    ]


def _requirement(required: Requirement) -> str:
    kind, limit = required.dimension.kind, required.right.constant
    unit = Units()[kind] if kind else Unit(required.dimension.symbol, 1.0)
    right = required.right.canonical if limit is None else unit.format(limit, 12)
    if required.relative_tolerance:
        right += f" +- {100 * required.relative_tolerance:.12g} %"
    elif required.tolerance:
        right += f" +- {unit.format(required.tolerance, 12)}"
    return f"{required.left.canonical} {required.operator} {right}"


def _input(given: Input) -> str:
    unit = Units()[given.kind]
    value = given.show(given.value, unit, 12) if given.has_value else ""
    return " ".join(filter(None, (value, given.show_tolerance(unit, 12), given.show_range(unit, 12))))


def _mechanism(linkage: Linkage) -> dict[str, str]:
    """The linkage, and its constant defaults: to write one out changes nothing."""
    dimensions = {name: (d.kind, d.default, d.words) for name, d in linkage.dimensions.items()}
    joints = linkage.links, linkage.sliders
    tracers = ", ".join(sorted(linkage.tracers)) or None
    shape = (dimensions, *joints, linkage.rules, linkage.assembly_angle, tracers)
    kind = linkage.name if linkage.name in catalogue.names() else "linkage"  # a file's name does not count
    facts = {"mechanism.type": f"{kind} {_digest(_canonical(shape))}"}
    for name, dimension in linkage.dimensions.items():
        if dimension.default is not None and len(values := set(_sampled(dimension.default).tolist())) == 1:
            value = values.pop()
            facts[f"mechanism.{name}"] = _input(
                Input(dimension.kind, value, value, value, words=dimension.words)
            )
    return facts


def _canonical(value: object) -> str:
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    if isinstance(value, np.ndarray | np.generic):
        return _canonical(value.tolist())
    if isinstance(value, Mapping):
        return _canonical(sorted((str(key), _canonical(item)) for key, item in value.items()))
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_canonical, value))}]"
    if isinstance(value, set | frozenset):
        return _canonical(sorted(map(_canonical, value)))
    if callable(value):
        return _canonical(_sampled(value))
    if is_dataclass(value):
        return _canonical([getattr(value, entry.name) for entry in fields(value) if entry.compare])
    return str(value)


def _sampled(formula: Formula) -> Floats:
    """A linkage's formula is known by its values for some arbitrary dimensions."""
    with np.errstate(all="ignore"):
        return np.ravel(formula(_arbitrary)).astype(np.float64)


def _arbitrary(name: str) -> Floats:
    return np.array([0.1 + zlib.crc32(f"{trial}{name}".encode()) / 2**32 for trial in range(8)])


def _short(text: str) -> str:
    return text if len(text) <= 60 else f"data {_digest(text)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
