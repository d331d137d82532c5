"""One brief over several mechanism types: each ``[[mechanism]]`` table is read as a study of its own."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from optisynth.errors import InputError
from optisynth.objectives.designs import Model
from optisynth.study.definition import Definition, Origin
from optisynth.study.dimensions import NUMBER
from optisynth.study.member_space import TYPE, MemberSpace
from optisynth.study.section import section_names
from optisynth.study.source import Tables
from optisynth.study.text import fold, match, quote

MOST_MEMBERS = 12


def lists_mechanisms(tables: Tables) -> bool:
    return isinstance(tables.get(match("mechanism", tables) or ""), list)


def read_members(origin: Origin, read: Callable[[Origin], Definition]) -> Definition:
    """The study over all its types. ``read`` reads the study of one."""
    members: dict[str, Definition] = {}
    mistakes: dict[str, tuple[str, ...]] = {}
    for name, tables in _studies(origin.tables).items():
        try:
            members[name], mistakes[name] = read(replace(origin, tables=tables, source=None)), ()
        except InputError as error:
            mistakes[name] = error.mistakes
    if lines := _merged(mistakes):
        advice = " If it is for some types only, write it in their tables, as require = [...]."
        raise InputError(*(line + advice if ": goals.require" in line else line for line in lines))
    return _joined(members, origin) if len(members) > 1 else next(iter(members.values()))


def _studies(written: Tables) -> dict[str, Tables]:
    """Each type's own study, by its name."""
    key = match("mechanism", written) or ""
    if not 1 <= len(written[key]) <= MOST_MEMBERS or not all(isinstance(t, dict) for t in written[key]):
        raise InputError(f"mechanism: write [mechanism], or from 1 to {MOST_MEMBERS} [[mechanism]] tables.")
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
        raise InputError(
            f"mechanism.name: {quote(written)} must be up to 64 letters, digits and underscores."
        )
    if (name := fold(written)) in taken:
        raise InputError(f'mechanism.name: two tables are called {name}. Give one a name = "{name}_2".')
    return name


def _updated(common: Any, own: Any) -> Any:
    """A type's keys in a section take the place of the study's."""
    if not isinstance(common, dict) or not isinstance(own, dict):
        return own if common is None or isinstance(common, dict) else common
    return common | {match(key, common) or key: value for key, value in own.items()}


def _listed(lines: object) -> list[object]:
    return lines if isinstance(lines, list) else [lines]


def _merged(lines: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    """Lines by type as one list. Those that do not hold for all types name theirs."""
    merged = []
    for line in dict.fromkeys(line for own in lines.values() for line in own):
        names = [name for name, own in lines.items() if line in own]
        merged.append(line if len(names) == len(lines) else f"{', '.join(names)}: {line}")
    return tuple(merged)


def _joined(members: dict[str, Definition], origin: Origin) -> Definition:
    studies = list(members.values())
    space = MemberSpace.over({name: study.inputs for name, study in members.items()})
    dimensions = {TYPE: NUMBER} | {name: d for study in studies for name, d in study.dimensions.items()}
    for name in (*space.paths, *(name for study in studies for name in study.recorded)):
        if any(not study.dimensions.get(name, dimensions[name]).fits(dimensions[name]) for study in studies):
            raise InputError(f"{name}: has another unit in one type than in another. Rename one of them.")
    requirements = {r.text: r for study in studies for r in study.requirements}
    texts = [{r.text for r in study.requirements} for study in studies]
    return replace(
        studies[0],
        model=Model(None, {}, sections=frozenset.intersection(*(study.model.sections for study in studies))),
        inputs={variable.path: variable for variable in space.variables},
        space=space,
        # Those of all types come last, so that a requirement added to [goals] is the last.
        requirements=tuple(sorted(requirements.values(), key=lambda r: all(r.text in own for own in texts))),
        metrics={name: metric for study in studies for name, metric in study.metrics.items()},
        expressions={name: e for study in studies for name, e in study.expressions.items()},
        dimensions=dimensions,
        sections={},
        files={name: data for study in studies for name, data in study.files.items()},
        notes=_merged({name: study.notes for name, study in members.items()}),
        warnings=_merged({name: study.warnings for name, study in members.items()}),
        origin=origin,
        members=members,
    )
