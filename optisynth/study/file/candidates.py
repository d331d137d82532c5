"""A study's candidates: its ``[mechanism]``, or each ``[[mechanism]]``, read with the other sections."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, TypeVar

from optisynth.errors import InputError, Mistake, refusal
from optisynth.notation.physical_dimension import NUMBER
from optisynth.notation.text import fold, match, quote
from optisynth.study.definition import Candidate, Definition, Origin
from optisynth.study.joint_space import TYPE, JointSpace
from optisynth.study.sections import section_names
from optisynth.study.source import Tables

MOST_CANDIDATES = 12
_Line = TypeVar("_Line")


def read_candidates(origin: Origin, read: Callable[[Origin, str], Candidate]) -> Definition:
    """The whole study. ``read`` reads one candidate, and gives it the name of its type."""
    if not isinstance(origin.tables.get(match("mechanism", origin.tables) or ""), list):
        return Definition.of([read(origin, "")])
    candidates: list[Candidate] = []
    mistakes: dict[str, tuple[Mistake, ...]] = {}
    for name, tables in _studies(origin.tables).items():
        mistakes[name] = ()
        try:
            candidates.append(read(replace(origin, tables=tables, source=None), name))
        except InputError as error:
            mistakes[name] = error.details
    if scoped := [_scoped(mistake, scope) for mistake, scope in _with_scopes(mistakes)]:
        raise InputError(*scoped)
    return _joined(candidates, origin) if len(candidates) > 1 else Definition.of(candidates)


def _studies(written: Tables) -> dict[str, Tables]:
    """Each type's own study, by its name."""
    key = match("mechanism", written) or ""
    if not 1 <= len(written[key]) <= MOST_CANDIDATES or not all(isinstance(t, dict) for t in written[key]):
        problem = f"write [mechanism], or from 1 to {MOST_CANDIDATES} [[mechanism]] tables."
        raise refusal(problem, key="mechanism")
    studies: dict[str, Tables] = {}
    for table in written[key]:
        mechanism, study = dict(table), dict(written)
        name = _name(mechanism.pop(match("name", mechanism), None), mechanism, studies)
        for own in [own for own in mechanism if match(own, ("linkage", "metrics", *section_names()))]:
            section = match(own, study) or own
            study[section] = _updated(study.get(section), mechanism.pop(own))
        if (required := mechanism.pop(match("require", mechanism), None)) is not None:
            section = match("goals", study) or "goals"
            goals = study.get(section, {})
            common = goals.get(match("require", goals), []) if isinstance(goals, dict) else []
            study[section] = _updated(goals, {"require": _listed(required) + _listed(common)})
        studies[name] = study | {key: mechanism}
    return studies


def _name(written: object, mechanism: Tables, taken: Collection[str]) -> str:
    if written is None:
        kind = str(mechanism.get(match("type", mechanism) or "", f"mechanism_{len(taken) + 1}"))
        written = re.sub(r"\W", "_", PurePath(kind).stem)[:64]
    if not isinstance(written, str) or not re.fullmatch(r"[\w -]{1,64}", written):
        problem = f"{quote(written)} must be up to 64 letters, digits and underscores."
        raise refusal(problem, key="mechanism.name")
    if (name := fold(written)) in taken:
        raise refusal(f"two tables are called {name}.", f'Give one a name = "{name}_2".', "mechanism.name")
    return name


def _updated(common: Any, own: Any) -> Any:
    """A type's keys in a section take the place of the study's."""
    if not isinstance(common, dict) or not isinstance(own, dict):
        return own if common is None or isinstance(common, dict) else common
    return common | {match(key, common) or key: value for key, value in own.items()}


def _listed(lines: object) -> list[object]:
    return lines if isinstance(lines, list) else [lines]


def _with_scopes(lines: Mapping[str, Sequence[_Line]]) -> Iterator[tuple[_Line, str]]:
    """Lines by type as one list. Each comes with its types, unless it holds for them all."""
    for line in dict.fromkeys(line for own in lines.values() for line in own):
        names = [name for name, own in lines.items() if line in own]
        yield line, ", ".join(names) if len(names) < len(lines) else ""


def _scoped(mistake: Mistake, scope: str) -> Mistake:
    if scope and mistake.key == "goals.require":
        advice = "If it is for some types only, write it in their tables, as require = [...]."
        mistake = mistake._replace(remedy=f"{mistake.remedy} {advice}".strip())
    return mistake._replace(scope=scope)


def _merged(lines: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    return tuple(f"{scope}: {line}" if scope else line for line, scope in _with_scopes(lines))


def _joined(studies: list[Candidate], origin: Origin) -> Definition:
    space = JointSpace.over({study.type: study.inputs for study in studies})
    dimensions = {TYPE: NUMBER} | {name: d for study in studies for name, d in study.dimensions.items()}
    for name in (*space.paths, *(name for study in studies for name in study.recorded)):
        if any(not study.dimensions.get(name, dimensions[name]).fits(dimensions[name]) for study in studies):
            raise refusal("has another unit in one type than in another.", "Rename one of them.", name)
    requirements = {r.text: r for study in studies for r in study.requirements}
    texts = [{r.text for r in study.requirements} for study in studies]
    return Definition.of(
        studies,
        space=space,
        # Those of all types come last, so that a requirement added to [goals] is the last.
        requirements=tuple(sorted(requirements.values(), key=lambda r: all(r.text in own for own in texts))),
        metrics={name: metric for study in studies for name, metric in study.metrics.items()},
        expressions={name: e for study in studies for name, e in study.expressions.items()},
        dimensions=dimensions,
        files={name: data for study in studies for name, data in study.files.items()},
        notes=_merged({study.type: study.notes for study in studies}),
        warnings=_merged({study.type: study.warnings for study in studies}),
        changes=_merged({study.type: study.changes for study in studies}),
        origin=origin,
    )
