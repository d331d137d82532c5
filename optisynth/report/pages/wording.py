"""What was asked and what was found, in plain words."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from optisynth.errors import listing
from optisynth.notation.text import counted
from optisynth.notation.units import Unit
from optisynth.report.designs.headroom import bounds_reached
from optisynth.report.designs.shortlist import Shortlist
from optisynth.report.designs.table import (
    AT_LIMIT,
    MISSED,
    DesignTable,
    length,
    margins_of,
    misses,
    take,
    type_groups,
)
from optisynth.report.labels import phrase_of, readable, worded
from optisynth.runs.folder import RunFolder
from optisynth.runs.tally import OK
from optisynth.study.definition import Brief
from optisynth.study.file.mechanism import CUSTOM
from optisynth.study.goals import Goal
from optisynth.study.joint_space import TYPE

_MOST_LISTED = 7


class Paragraph(NamedTuple):
    title: str
    text: str
    points: Sequence[str] = ()


def subject_of(definition: Brief) -> str:
    """What the study is about, as a heading would say it."""
    linkage = definition.candidate().model.linkage
    parts = [linkage.title.partition(":")[0] or "Custom linkage"] if linkage else []
    if definition.has_types:
        parts = ["Several mechanism types"]
    if all("die" in it.model.sections for it in definition.candidates):
        parts.append("lever die" if parts else "Lever die")
    return " with a ".join(parts)


def baseline_name(definition: Brief) -> str:
    """What a legend calls the design that has the study's own values."""
    first = definition.candidate()
    kind = first.type or (first.model.linkage.name if first.model.linkage else "die")
    return f"Baseline (the study's {'own linkage' if kind == CUSTOM else phrase_of(kind)})"


def run_summary(
    run: RunFolder, definition: Brief, shown: Shortlist, baseline: DesignTable | None
) -> list[Paragraph]:
    paragraphs = [what_is_asked(definition), _found(run, definition, shown)]
    if length(shown.designs):
        paragraphs.append(_suggested(definition, shown, baseline))
    return paragraphs


def by_type(counts: Mapping[Any, int]) -> str:
    """How many designs each type has, from the most to the fewest."""
    parts = [f"{count:,} {phrase_of(str(name))}" for name, count in counts.items()]
    others = [f"{sum(list(counts.values())[_MOST_LISTED:]):,} of other types"] * (len(parts) > _MOST_LISTED)
    return listing(parts[:_MOST_LISTED] + others)


def what_is_asked(definition: Brief, most_listed: int = _MOST_LISTED) -> Paragraph:
    aims = [
        f"{verb} {listing(names)}"
        for verb, maximize in (("maximise", True), ("minimise", False))
        if (names := [phrase_of(goal.name) for goal in definition.goals if goal.maximize is maximize])
    ]
    text = ", and ".join(aims) or "map the designs"
    paths = definition.space.paths
    varied = [phrase_of(path).replace(":", "") for path in paths]
    inputs = listing(varied) if len(paths) < 9 else counted(len(paths), "input")
    if definition.has_types:
        types = [phrase_of(it.type) for it in definition.candidates]
        which = ", ".join(types) if len(types) <= _MOST_LISTED else f"one of {len(types)}"
        inputs = f"the type ({which}) and its dimensions"
    text = f"{text[0].upper()}{text[1:]}, by varying {inputs}."
    requirements = definition.requirements
    common = [
        worded(r)
        for r in definition.requirements
        if len(definition.bound_by(r)) == len(definition.candidates)
    ]
    if len(common) > most_listed:
        return Paragraph(
            "What was asked", f"{text} There are {len(requirements)} requirements, listed below."
        )
    if others := len(requirements) - len(common):
        common.append(f"{counted(others, 'requirement')} for some types only")
    return Paragraph("What was asked", f"{text} Every design must have:" if common else text, common)


def _found(run: RunFolder, definition: Brief, shown: Shortlist) -> Paragraph:
    title, tally = "What was found", run.tally
    if not run.count:
        return Paragraph(title, "No design has been evaluated yet.")
    tried = f"Of {counted(run.count, 'design')} tried"
    if not tally.statuses[OK]:
        reasons = [
            f"{status} ({count:,})" for status, count in tally.statuses.most_common(_MOST_LISTED) if count
        ]
        return Paragraph(title, f"{tried}, none works. The commonest reasons are:", reasons)
    if not tally.feasible:
        return Paragraph(
            title, f"{tried}, none meets every requirement. Ease one, widen a range, or search longer."
        )
    verb = "meet{} every requirement" if definition.requirements else "work{}"
    text = f"{tried}, {tally.feasible:,} {verb.format('s' if tally.feasible == 1 else '')}."
    if not definition.goals:
        return Paragraph(title, text)
    if shown.kind == "best":
        goal = definition.goals[0]
        value = shown.designs[goal.name][0]
        best = _unit(definition, goal, value).format(value)
        return Paragraph(
            title, f"{text} The {'greatest' if goal.maximize else 'least'} {phrase_of(goal.name)} is {best}."
        )
    if shown.count == 1:
        return Paragraph(title, f"{text} One of them is the best in every goal, so there is no trade-off.")
    text += f" The front holds {shown.count:,}: each is beaten in one goal only by giving up some of another."
    ranges = []
    for goal, values in zip(definition.goals, tally.archive.front()[1].T, strict=True):
        unit, values = _unit(definition, goal, values), -values if goal.maximize else values
        ranges.append(
            f"{phrase_of(goal.name)} from {unit.number(values.min(), 4)} to {unit.format(values.max(), 4)}"
        )
    if definition.has_types:
        types = run.evaluations([TYPE], ids=tally.archive.front()[0])[TYPE].value_counts()
        ranges.append(f"by type: {by_type(types.to_dict())}")
    return Paragraph(title, text, ranges)


def _suggested(definition: Brief, shown: Shortlist, baseline: DesignTable | None) -> Paragraph:
    design = take(shown.designs, [0])
    name = f"Design {design['id'][0]}"
    if definition.has_types:
        name += f" ({phrase_of(design[TYPE][0])})"
    if baseline is not None and all(design[path][0] == baseline[path][0] for path in definition.space.paths):
        name, baseline = f"{name}, the baseline itself,", None
    if shown.kind == "nearest":
        return Paragraph(
            "The nearest design", f"{name} comes nearest. It misses:", misses(definition, design)
        )
    if shown.kind == "feasible":
        return Paragraph(
            "The designs", f"With no goal, no design is better than another. {name} is the first."
        )
    text = f"{name} is the {'best compromise' if shown.kind == 'front' and shown.count > 1 else 'best'}."
    if limits := _limits(definition, design):
        named = limits if len(limits) <= 4 else [*limits[:3], f"{len(limits) - 3} more limits"]
        text += f" It is held by {listing(named)}."
    if baseline is not None and baseline["status"][0] != OK:
        text += f" The baseline does not work ({baseline['status'][0]})."
        baseline = None
    elif baseline is not None:
        missed = _with_verdict(definition, baseline, MISSED)
        which = listing(missed) if len(missed) < 3 else counted(len(missed), "requirement")
        text += f" Against the baseline{f', which misses {which}' if missed else ''}:"
    return Paragraph(
        "The suggested design", text, [_gain(definition, g, design, baseline) for g in definition.goals]
    )


def _gain(definition: Brief, goal: Goal, design: DesignTable, baseline: DesignTable | None) -> str:
    unit, value = _unit(definition, goal, design[goal.name]), float(design[goal.name][0])
    text = f"{phrase_of(goal.name)} {unit.format(value, 4)}"
    if baseline is None:
        return text
    base = float(baseline[goal.name][0])
    if abs(value - base) <= 5e-4 * abs(base):
        return f"{text}, the same"
    if base * value <= 0:
        size = ""
    else:
        size = (
            f"{value / base:.3g} times as much, which is "
            if value / base >= 2
            else f"{100 * abs(value / base - 1):.1f}\u00a0% "
        )
    verdict = "better" if (value > base) == goal.maximize else "worse"
    return f"{text} against {unit.number(base, 4)}: {size}{verdict}"


def _unit(definition: Brief, goal: Goal, values: ArrayLike) -> Unit:
    return readable(definition.unit(goal.name), values, definition.units)


def _with_verdict(definition: Brief, design: DesignTable, verdict: int) -> list[str]:
    return [
        worded(r) for r in definition.requirements if margins_of(definition, r, design).verdicts[0] == verdict
    ]


def _limits(definition: Brief, design: DesignTable) -> list[str]:
    limits = _with_verdict(definition, design, AT_LIMIT)
    for variable in next(type_groups(definition, design)).candidate.space.variables:
        for side, _, _ in bounds_reached(variable, design):
            limits.append(f"the {side} bound of {phrase_of(variable.path).replace(':', '')}")
    return limits
