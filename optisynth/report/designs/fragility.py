"""Whether a design owes its verdict to its last micrometre.

A good design lies on its limits, so any change may cost it a hair of a margin. It is fragile only if the
margin jumps, by far more than its slope on either side accounts for, or if the design stops working.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from optisynth.kinds import Kind
from optisynth.study.definition import Candidate
from optisynth.study.evaluation import evaluate_candidate

_NUDGES = {Kind.LENGTH: 1e-6, Kind.ANGLE: 5e-6}  # a micrometre, and the same at the end of 200 mm
_RELATIVE_NUDGE = 5e-6
_TIMES = np.array([-2, -1, 1, 2])  # the nudge itself, and a second one that shows the slope beyond it
_STEEPER = 10.0
_NOISE = 1e-5  # of a requirement's limit


class Weakness(NamedTuple):
    """A ``change`` [SI] of an input, and the requirement that it loses, or else the status that it gives."""

    path: str
    change: float
    requirement: str | None
    status: str


def weaknesses(candidate: Candidate, values: Mapping[str, float]) -> list[Weakness]:
    """What makes a design fragile; nothing if it is not. ``values`` are its variables by path, in SI."""
    nominal = {path: given.value for path, given in candidate.inputs.items()} | dict(values)
    nudges = _nudges(candidate, nominal)
    count = 1 + len(_TIMES) * len(nudges)
    inputs = {path: np.full(count, nominal[path]) for path in (*values, *nudges)}
    rows = np.arange(1, count).reshape(len(nudges), len(_TIMES))
    for own, (path, nudge) in zip(rows, nudges.items(), strict=True):
        inputs[path][own] += _TIMES * nudge
    found = evaluate_candidate(candidate, np.tile(candidate.space.baseline, (count, 1)), (), inputs)
    if not found.ok[0]:
        return []
    texts = [it.text for it in candidate.requirements for _ in range(1 + it.is_equality)]
    excess = np.where(found.ok[:, None], found.constraints, np.nan)
    weak = []
    for (far_below, below, above, far_above), (path, nudge) in zip(rows, nudges.items(), strict=True):
        beyond = np.abs([excess[far_below] - excess[below], excess[far_above] - excess[above]])
        smooth = _STEEPER * np.nan_to_num(beyond).max(axis=0) + _NOISE
        for row, change in ((below, -nudge), (above, nudge)):
            if not found.ok[row]:
                weak.append(Weakness(path, change, None, found.status[row]))
            lost = (excess[0] <= 0) & (excess[row] > 0) & (excess[row] - excess[0] > smooth)
            weak += [Weakness(path, change, texts[at], found.status[row]) for at in np.flatnonzero(lost)]
    return weak


def in_words(candidate: Candidate, weak: list[Weakness]) -> list[str]:
    """A sentence for each thing that is lost."""
    causes: dict[str, list[Weakness]] = {}
    for it in weak:
        loss = f"misses {it.requirement} by a jump" if it.requirement else f"stops working ({it.status})"
        causes.setdefault(loss, []).append(it)
    lines = []
    for loss, (first, *rest) in causes.items():
        change = f"{'+' if first.change > 0 else ''}{candidate.unit(first.path).format(first.change, 2)}"
        others = dict.fromkeys(it.path for it in rest if it.path != first.path)
        also = f" A like change of {', '.join(others)} does the same." if others else ""
        lines.append(f"It {loss} if {first.path} changes by {change}.{also}")
    return lines


def _nudges(candidate: Candidate, nominal: Mapping[str, float]) -> dict[str, float]:
    """For each dimension that the study gives, and each variable, unless it is a word or a count."""
    nudges = {}
    for path, given in candidate.inputs.items():
        limits, value = candidate.limits[path], nominal[path]
        if given.words or limits.whole or not (given.varies or path.startswith(("mechanism.", "die."))):
            continue
        nudge = _NUDGES.get(given.kind, _RELATIVE_NUDGE * abs(value))
        # No press is made with less than no play, say.
        if nudge and not any(limits.complaint(value + times * nudge, candidate.units) for times in (-2, 2)):
            nudges[path] = nudge
    return nudges
