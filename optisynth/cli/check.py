"""``optisynth check``: validate a study, and show what was understood."""

from dataclasses import replace
from typing import TYPE_CHECKING

from optisynth.cli.common import Plugins, StudyFile, load_study
from optisynth.cli.terminal import console, notice, say, table
from optisynth.kinds import Kind
from optisynth.notation.text import printable

if TYPE_CHECKING:
    from optisynth.study.definition import Candidate, Definition
    from optisynth.study.goals import Requirement


def check(study: StudyFile, plugins: Plugins = None) -> None:
    """Validate a study, and show what was understood."""
    from optisynth.study.file.candidates import some_of

    definition = load_study(study, plugins, with_changes=False)  # the notes tell them in full
    search = _search(definition)
    say(definition.name, "bold")
    automatic = [it for it in definition.candidates if it.space.room and definition.has_types]
    for candidate in (it for it in definition.candidates if it not in automatic[1:]):
        if definition.has_types:
            say(f"\n{candidate.type}", "bold")
        show_inputs(candidate)
    if automatic[1:]:
        _show_briefly(automatic[1:])
    lines = list(definition.notes)
    lines += [
        f"{definition.unit(n).label(n)} = {definition.metrics[n].meaning}" for n in definition.expressions
    ]
    for goal in definition.goals:
        lines.append(
            f"{'Maximize' if goal.maximize else 'Minimize'} {definition.unit(goal.name).label(goal.name)}"
        )
    for required in definition.requirements:
        types = some_of(definition.bound_by(required), [it.type for it in definition.candidates])
        lines.append(f"Require {_requirement(required, definition)}{types and f' of {types}'}")
    for line in ("", *lines, *search):
        say(line)
    say(f"{study} is valid.", "green")


def show_inputs(candidate: "Candidate") -> None:
    """The mechanism, every input with its range and tolerance, and the words in force."""
    linkage = candidate.model.linkage
    rows = {f"mechanism.{name}": ("", "") for name in linkage.dimensions} if linkage else {}
    first = {variable.path: variable.usual for variable in candidate.space.variables}
    for path in dict.fromkeys((*rows, *candidate.inputs)):
        unit = candidate.unit(path)
        if (given := candidate.inputs.get(path)) is not None:
            value = given.show(given.value, unit) if given.has_value else ""
            varies = given.show_range(unit)
            if usual := first.get(path):
                widest = "" if given.kind is Kind.ANGLE else f", widened as needed {varies}"
                varies = replace(given, lower=usual[0], upper=usual[1]).show_range(unit) + widest
            rows[path] = f"{value} {given.show_tolerance(unit)}".strip(), varies
        else:
            rows[path] = _default(candidate, path)
    settings = candidate.model.settings.items()
    rows |= {path: (printable(value), "") for path, value in settings if isinstance(value, str)}
    sections = list(dict.fromkeys(path.partition(".")[0] for path in rows))
    inputs = table("input", "value", "varies")
    for path in sorted(rows, key=lambda path: sections.index(path.partition(".")[0])):
        inputs.add_row(path, *rows[path])
    if linkage is not None:
        say(f"Mechanism: {linkage.name}{f' ({linkage.title})' if linkage.title else ''}")
        say(f"Links: {', '.join(linkage.links)}. Pins: {', '.join(linkage.pins)}.")
    say()
    console.print(inputs)


def _show_briefly(candidates: "list[Candidate]") -> None:
    say("\nThese types have their ranges in the same way:\n")
    types = table("type", "links", "variables", "", right=(1, 2))
    for candidate in candidates:
        if (linkage := candidate.model.linkage) is not None:
            sizes = len(linkage.links), len(candidate.space.variables)
            types.add_row(candidate.type, *map(str, sizes), printable(linkage.title))
    console.print(types)


def _default(candidate: "Candidate", path: str) -> tuple[str, str]:
    """The value of a dimension that the study leaves out, and the variables that it follows."""
    import numpy as np

    from optisynth.press.designs import Designs

    def value(**changed: float) -> float:
        with np.errstate(all="ignore"):
            return float(Designs(candidate.model, {p: np.array([v]) for p, v in changed.items()}, 1)[path][0])

    default, variables = value(), candidate.space.variables
    leaders = [v.path for v in variables if value(**{v.path: v.lower}) != value(**{v.path: v.upper})]
    words = [word for word, number in candidate.limits[path].words.items() if number == default]
    shown = words[0] if words else candidate.unit(path).format(default)
    return f"{shown} (default)", f"with {' and '.join(leaders)}" if leaders else ""


def _requirement(requirement: "Requirement", definition: "Definition") -> str:
    """A requirement as written, and its limits as they were read where that is not plain to see."""
    limit, unit = requirement.right.constant, definition.unit_of_sides(requirement)
    if limit is None:
        is_implied = requirement.is_equality and "+-" not in requirement.text
        return requirement.text + (
            f" (within {100 * requirement.relative_tolerance:g} %)" if is_implied else ""
        )
    if requirement.is_equality:
        band = requirement.tolerance + requirement.relative_tolerance * abs(limit)
        return f"{requirement.text} (from {unit.format(limit - band, 9)} to {unit.format(limit + band, 9)})"
    return (
        requirement.text
        if unit.format(limit) in requirement.text
        else f"{requirement.text} ({unit.format(limit)})"
    )


def _search(definition: "Definition") -> list[str]:
    """How the study would be searched. A driver that does not suit it is a mistake."""
    from optisynth.drivers.choice import choose
    from optisynth.drivers.searches import all_drivers
    from optisynth.study.for_drivers.problem import problem_of

    search = definition.search
    if not definition.space.variables:
        return ["It has no variables, so it is for `optisynth analyze`."]
    if not definition.goals and not (search.driver and all_drivers()[search.driver].maps):
        return ["It has no goals. Add maximize or minimize to [goals] to search it."]
    choice = choose(search.request, problem_of(definition))
    for warning in choice.warnings:
        notice(f"Warning: {warning}", "yellow")
    rules = [f"{choice.evaluations:,} evaluations"] if choice.evaluations else []
    rules += [definition.units.format(search.time, Kind.TIME)] if search.time else []
    rules += [f"{search.stall:,} evaluations without a gain"] if search.stall else []
    stop = f", stopping after {' or '.join(rules)}" if rules else ""
    return [f"Search: {choice}, seed {search.seed}{stop}. {choice.reason}".strip()]
