"""``ranges = "auto"``: write into a study the ranges and the requirements that follow from its brief.

The study is read once to learn its brief, and again when it is complete. So a design that is picked from it
is an ordinary study, which states all that was asked.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from optisynth.catalogue.measuring import crank_radii
from optisynth.errors import InputError, refusal
from optisynth.kinds import Kind
from optisynth.mechanics.planning.planner import plan_of
from optisynth.notation.text import fold, match
from optisynth.notation.units import Units
from optisynth.study.definition import Candidate, Origin
from optisynth.study.file.goals import hidden, is_limited
from optisynth.study.file.mechanism import RANGES
from optisynth.study.room import Room, limit_on
from optisynth.study.source import Tables, entry_at, overridden
from optisynth.study.space import Space

Reader = Callable[[Origin, str], Candidate]

_LEAST_SPACING = 0.1  # strokes
_LEAST_REVERSAL = 1e-4  # strokes; as much as working_angle takes for no reversal at all


def with_automatic_ranges(draft: Candidate, read: Reader) -> Candidate:
    """The candidate of which ``draft`` is a first reading, in which the ranges are still to be chosen."""
    linkage, room = draft.model.linkage, _room_of(draft)
    assert linkage is not None
    written = entry_at(draft.tables, "mechanism")
    ranges = {name: it for name, it in room.ranges(linkage).items() if not match(name, written)}
    entries: Tables = {}
    for name, dimension in linkage.dimensions.items():
        if name in ranges:
            lower, upper = map(Units()[dimension.kind].write, ranges[name].widest)
            entries[name] = {"min": lower, "max": upper}
        elif dimension.words and not match(name, written) and (name != "rotation" or _may_reverse(draft)):
            entries[name] = {"choices": list(dimension.words)}
    needs = list(_needs(draft, room))
    tables = overridden(
        draft.tables, {f"mechanism.{key}": it for key, it in (entries | {RANGES: None}).items()}
    )
    candidate = read(replace(draft.origin, tables=with_requirements(tables, needs)), draft.type)

    usual = {f"mechanism.{name}": it.usual for name, it in ranges.items()}
    variables = tuple(replace(it, usual=usual.get(it.path)) for it in candidate.space.variables)
    notes = [f"mechanism: the ranges follow from a size of {draft.units.format(room.stroke, Kind.LENGTH)}"]
    notes += ["mechanism: what every press needs is required below, unless the study limits it"] * bool(needs)
    return replace(candidate, space=Space(variables, room), notes=(*candidate.notes, *notes))


def with_requirements(tables: Tables, lines: Sequence[object]) -> Tables:
    """A study in which some requirements come before its own."""
    section = match("goals", tables) or "goals"
    goals = tables.get(section, {})
    if not lines or not isinstance(goals, dict):
        return tables
    key = match("require", goals) or "require"
    return tables | {section: goals | {key: [*lines, *as_list(goals.get(key, []))]}}


def as_list(lines: object) -> list[object]:
    return lines if isinstance(lines, list) else [lines]


def _room_of(draft: Candidate) -> Room:
    height, width = (limit_on(name, draft.requirements, "<=", "==") for name in ("height", "width"))
    stroke = limit_on("stroke", draft.requirements, "==", ">=", "<=")
    if stroke is None and (positions := draft.model.settings.get("target.positions")) is not None:
        stroke = float(np.ptp(positions, axis=0).max())
        if "target.crank_axis.x" not in draft.inputs:  # the linkage must reach the path from the origin
            stroke = max(stroke, float(abs(positions).max()) / 3)
    if "stroke" not in draft.metrics and (space := height or width):
        stroke = stroke or space / 4
    if not stroke:
        wanted = "stroke >= 200 mm" if "stroke" in draft.metrics else "height <= 800 mm"
        problem = f"automatic ranges need a {wanted.split()[0]} to scale by."
        raise refusal(problem, f'Say what you need in [goals], as in require = ["{wanted}"].', "mechanism")
    return Room(stroke, height, width)


def _may_reverse(draft: Candidate) -> bool:
    """For a clockwise crank, a target's angles can be read in two ways, unless it says which."""
    target = draft.sections.get("target")
    is_timed = target is not None and "target.angles" in draft.model.settings
    return not is_timed or any(entry_at(draft.tables, f"target.{key}") for key in ("axis", "phases"))


def _needs(draft: Candidate, room: Room) -> Iterator[str]:
    """What every press needs, where the type has the metric and the study does not limit it that way."""
    linkage, band = draft.model.linkage, draft.inputs.get("dwell.band")
    assert linkage is not None

    def length(value: float) -> str:
        return draft.units.format(value, Kind.LENGTH)

    reversal = length(band.value if band else _LEAST_REVERSAL * room.stroke)
    clear = [f"1.25 * mechanism.{name}" for name in crank_radii(linkage)] or [length(room.stroke)]
    needs = [
        ("min_transmission_angle", ">=", "40 deg"),
        ("max_pressure_angle", "<=", "35 deg"),
        ("ram_reversal", "<=", "dwell.band" if band and band.varies else reversal),
        *(("ram_depth", ">=", depth) for depth in clear),
        ("pin_spacing", ">=", length(_LEAST_SPACING * room.stroke)),
    ]
    if any(len(group.links) > 2 for group in plan_of(linkage).groups):  # it has no transmission angle
        needs.append(("force_ratio", "<=", "3"))
    own_names = {*map(fold, draft.expressions), *(fold(it.name) for it in draft.origin.user_metrics)}
    for metric, operator, limit in needs:
        if metric in own_names:
            raise InputError(hidden(f"{metric} {operator} {limit}"))
        if metric in draft.metrics and not is_limited(metric, operator, draft.requirements):
            yield f"{metric} {operator} {limit}"
