"""Load cases: further jobs for the same press, each written as what it changes in the study."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import suggest
from optisynth.notation.text import fold, match
from optisynth.objectives.metric import Metric
from optisynth.press.designs import Designs, Drawn, Model
from optisynth.press.soundness import check
from optisynth.study.context import Context
from optisynth.study.data.force_keys import ForceKeys
from optisynth.study.sections import section_names
from optisynth.study.source import Tables, entry_at, overridden

MOST_CASES = 20
_OF_ONE_INPUT = ("value", "min", "max", "step", "choices", "tolerance")
_FORCE_SOURCES = {"process": ("points", "curve", "shape"), "die": ("points", "curve", "force")}


@dataclass(frozen=True, eq=False)
class Case:
    """One job's model. The study knows the inputs that the case sets by their paths behind its ``prefix``.

    ``unshared`` holds the paths of the study's inputs that do not apply in it, and ``changes`` the
    sections that it writes.
    """

    name: str
    model: Model
    unshared: frozenset[str]
    changes: frozenset[str]

    @property
    def prefix(self) -> str:
        return f"cases.{self.name}."

    def batch_of(self, designs: Designs) -> Designs:
        """The same designs in this case."""
        given = designs.given.items()
        values = {p: v for p, v in given if p not in self.unshared and not p.startswith("cases.")}
        values |= {p.removeprefix(self.prefix): v for p, v in given if p.startswith(self.prefix)}
        model = replace(self.model, linkage=designs.model.linkage)
        drawn = Drawn(designs, np.arange(designs.count))
        batch = Designs(model, values, designs.count, designs.uses, designs.steps, drawn)
        batch.ok = designs.ok.copy()
        return batch

    def measure(self, metric: Metric, designs: Designs) -> Floats:
        """A metric of the designs in this case, in which they must work."""
        self.within(designs, check)
        return self.within(designs, metric.function)

    def within(self, designs: Designs, function: Callable[[Designs], Floats]) -> Floats:
        if self not in designs.stages:
            designs.stages[self] = self.batch_of(designs)
        own = designs.stages[self]
        assert isinstance(own, Designs)
        known = len(own.rejections)
        values = function(own)
        designs.adopt_faults(own, known, f"In the case {self.name}: ")
        return values


@dataclass(frozen=True)
class Cases:
    """A study's cases. Its own sections are a job too, unless some are ``borrowed`` from the first case."""

    listed: tuple[Case, ...] = ()
    borrowed: frozenset[str] = frozenset()

    @property
    def study_is_a_job(self) -> bool:
        return not self.borrowed

    def written_at(self, path: str) -> str:
        """Where the study's tables hold an input."""
        return self.listed[0].prefix + path if path.partition(".")[0] in self.borrowed else path

    @property
    def plain_job(self) -> str:
        """The job that a plain metric is taken for, in words."""
        return "the study's own job" if self.study_is_a_job else f"the case {self.listed[0].name}"

    def without_changes(self, model: Model) -> Model:
        """The study's model without the sections in which a case differs from it."""
        changed = {section for case in self.listed for section in case.changes}

        def kept(entries: Mapping[str, Any]) -> dict[str, Any]:
            return {path: value for path, value in entries.items() if path.partition(".")[0] not in changed}

        linkage = None if "mechanism" in changed else model.linkage
        return Model(linkage, kept(model.numbers), kept(model.settings), model.sections - changed)


def split_cases(tables: Tables, context: Context) -> tuple[Tables, dict[str, Tables]]:
    """The study's own tables, and each case's changes to them. What only cases give, the first one lends."""
    own = {name: table for name, table in tables.items() if name != "cases"}
    changes = _changes(tables.get("cases", {}), context)
    borrowed = {name: table for change in reversed(changes.values()) for name, table in change.items()}
    borrowed = {name: table for name, table in borrowed.items() if name not in own}
    if own.keys() & _FORCE_SOURCES:
        for section in borrowed:
            remedy = f"Add [{section}]."
            context.mistakes.add(section, "a case has it, but the study's own job does not.", remedy)
    cases = {}
    for name, change in changes.items():
        if lacking := [section for section in borrowed if section not in change]:
            remedy = f"Add it here, or give [{lacking[0]}] for all."
            context.mistakes.add(f"cases.{name}", f"has no {lacking[0]}, which another case has.", remedy)
        else:
            cases[name] = change
    return own | borrowed, cases


def changed_study(tables: Tables, changes: Tables) -> Tables:
    """A case's whole tables."""
    own = {name: table for name, table in tables.items() if name != "cases"}
    return own | {key: _changed_section(key, own.get(key), new) for key, new in changes.items()}


def add_case(name: str, changes: Tables, model: Model, read: Context, context: Context) -> Case:
    """Enter a case, whose model was read with the context ``read``, into the study's context."""
    prefix = f"cases.{name}."
    context.mistakes += [
        it._replace(key=prefix + it.key) for it in read.mistakes if it not in context.mistakes
    ]
    for lines, known in ((read.notes, context.notes), (read.warnings, context.warnings)):
        known.extend([prefix + line for line in lines if line not in known])
    # Two variables or tolerances are one only if they are written once.
    alike = (path for path, given in read.inputs.items() if given == context.inputs.get(path))
    shared = {path for path in alike if not isinstance(entry_at(changes, path), dict)}
    unshared = frozenset(context.inputs.keys() - shared)
    for path, given in read.inputs.items():
        if path not in shared:
            context.inputs[prefix + path], context.numbers[prefix + path] = given, given.value
    context.settings.update({prefix + path: setting for path, setting in read.settings.items()})
    return Case(name, model, unshared | (read.inputs.keys() - shared), frozenset(changes))


def _changes(written: object, context: Context) -> dict[str, Tables]:
    if not isinstance(written, dict) or len(written) > MOST_CASES:
        problem = f"must hold at most {MOST_CASES} tables, such as [cases.coining.process]."
        context.mistakes.add("cases", problem)
        return {}
    sections = [name for name in ("mechanism", *section_names()) if name != "tolerances"]
    changes: dict[str, Tables] = {}
    for name, case in written.items():
        key = f"cases.{name}"
        if not re.fullmatch(r"[^\W\d]\w{0,63}", name) or fold(name) in map(fold, changes):
            context.mistakes.add(key, "needs a name of its own, of letters, digits and underscores.")
        elif not isinstance(case, dict) or match(name, sections):
            context.mistakes.add(key, "must be a name with sections below it, as in [cases.coining.process].")
        else:
            changes[name] = {}
            for section, table in case.items():
                known = match(section, sections)
                if known is None or known in changes[name] or not isinstance(table, dict):
                    advice = suggest(section, sections) if known is None else f"Write one [{key}.{known}]."
                    problem = "is not a section that a case can change."
                    context.mistakes.add(f"{key}.{section}", problem, advice)
                elif known == "mechanism" and match("type", table):
                    remedy = "Leave it out."
                    context.mistakes.add(f"{key}.mechanism.type", "a case runs on the same press.", remedy)
                else:
                    changes[name][known] = table
    return changes


def _changed_section(name: str, old: Any, new: Tables) -> Any:
    """A new force curve replaces the old one with all its keys. Any other key replaces just itself."""
    if (
        name == "process"
        and isinstance(old, dict)
        and isinstance(stations := entry_at(new, "stations"), dict)
    ):
        old = _beside_stations(old, stations)
    if isinstance(old, dict) and any(match(key, new) for key in _FORCE_SOURCES.get(name, ())):
        curve_keys = ("force", *ForceKeys.model_fields)
        old = {key: value for key, value in old.items() if name == "die" and not match(key, curve_keys)}
    return _changed(old, new)


def _beside_stations(process: Tables, stations: Tables) -> Tables:
    """What stays of a job when a case gives stations: nothing, unless it names one of the job's own.

    A station that gets a new curve keeps only its place.
    """
    known = entry_at(process, "stations")
    if not isinstance(known, dict) or not any(match(name, known) for name in stations):
        return {}
    kept = dict(known)
    for name, new in stations.items():
        own = match(name, known) or ""
        is_renewed = isinstance(new, dict) and any(match(key, new) for key in _FORCE_SOURCES["process"])
        if is_renewed and isinstance(kept.get(own), dict):
            kept[own] = {key: value for key, value in kept[own].items() if match(key, ("x", "y"))}
    return overridden(process, {"stations": kept})


def _changed(old: Any, new: Any) -> Any:
    if not all(isinstance(t, dict) and not any(match(key, _OF_ONE_INPUT) for key in t) for t in (old, new)):
        return new
    keys = {key: match(key, old) or key for key in new}
    return old | {known: _changed(old.get(known), new[key]) for key, known in keys.items()}
