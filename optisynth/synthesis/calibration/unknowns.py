"""The inputs that are fitted: their limits, the coordinates in which they move, and their entries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import Mistakes, blaming, refusal
from optisynth.notation.text import match
from optisynth.study.definition import Candidate
from optisynth.study.file.reading import reread
from optisynth.study.file.writing import entry
from optisynth.study.inputs import Input
from optisynth.study.one_design.sensitivity import size_of, smooth_input, value_of
from optisynth.study.source import Tables, entry_at, overridden

_FARTHEST = 1e6  # the factor by which a positive input may leave its start
_HOW_TO_ADD = 'To fit one that the study lacks, give it a start, as in --fit "frame.stiffness = 2 MN/mm".'


@dataclass(frozen=True)
class Unknown:
    """An input that moves from ``start`` between ``lower`` and ``upper`` [SI].

    Its coordinate is 1 at the start, since the solver takes its first step from the coordinates' size.
    One more is a factor of e for an input that ``is_positive``, and a step of ``size`` for any other.
    """

    path: str
    start: float
    lower: float
    upper: float
    size: float
    is_positive: bool

    def value(self, coordinate: Floats | float) -> Floats:
        moved = np.asarray(coordinate) - 1
        value = self.start * np.exp(moved) if self.is_positive else self.start + self.size * moved
        return np.asarray(np.clip(value, self.lower, self.upper))

    def coordinate(self, value: float) -> float:
        return 1 + (
            float(np.log(value / self.start)) if self.is_positive else (value - self.start) / self.size
        )

    def rate(self, value: float) -> float:
        """The derivative of the value by the coordinate."""
        return value if self.is_positive else self.size


def read_unknowns(candidate: Candidate, written: Sequence[str]) -> tuple[Candidate, list[Unknown]]:
    """The study with the starts of entries such as ``frame.stiffness = 2 MN/mm``, and the inputs to fit."""
    entries = [[part.strip() for part in text.partition("=")] for text in written]
    if starts := {_value_key(candidate, name): start for name, equals, start in entries if equals}:
        candidate = reread(candidate, starts).candidate()
    unknowns, mistakes = list[Unknown](), Mistakes()
    for name, *_ in entries:
        with mistakes.at("--fit"):
            path = smooth_input(name, candidate, _HOW_TO_ADD)
            if any(path == it.path for it in unknowns):
                raise refusal(f"{path} is given twice.", "Keep one.")
            unknowns.append(_unknown(candidate, path))
    mistakes.raise_any()
    return candidate, unknowns


def tables_with(candidate: Candidate, values: Mapping[str, float]) -> Tables:
    """The study's tables with these inputs [SI]. Ranges and tolerances stay."""
    entries = {}
    for path, value in values.items():
        given = Input(candidate.limits[path].kind, value, value, value)
        entries[_value_key(candidate, path)] = entry(given, value, candidate.units)
    with blaming("--fit"):
        return overridden(candidate.tables, entries)


def _value_key(candidate: Candidate, name: str) -> str:
    place = candidate.cases.written_at(match(name, candidate.limits) or name)
    return f"{place}.value" if isinstance(entry_at(candidate.tables, place), dict) else place


def _unknown(candidate: Candidate, path: str) -> Unknown:
    limits, given, start = candidate.limits[path], candidate.inputs.get(path), value_of(candidate, {}, path)
    if given and given.choices:
        raise refusal(f"{path} has choices, and a fit needs the values between them.", "Give it one value.")
    size, is_positive = size_of(candidate, path, start), limits.above == 0
    lower, upper = (start / _FARTHEST, start * _FARTHEST) if is_positive else (-inf, inf)
    if limits.above is not None and not is_positive:
        lower = limits.above + 1e-6 * (start - limits.above)
    if limits.below is not None:
        upper = min(upper, limits.below - 1e-6 * (limits.below - start))
    lower = lower if limits.at_least is None else max(lower, limits.at_least)
    upper = upper if limits.at_most is None else min(upper, limits.at_most)
    if given and given.varies:
        lower, upper = given.lower, given.upper
    return Unknown(path, start, lower, upper, size, is_positive)
