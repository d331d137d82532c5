"""How one design's metrics answer a change of its inputs, fixed or variable."""

from collections.abc import Mapping, Sequence
from math import pi, tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import refusal, suggest
from optisynth.kinds import Kind
from optisynth.notation.text import match, quote
from optisynth.objectives.compute import compute
from optisynth.press.designs import Designs
from optisynth.study.definition import Candidate
from optisynth.study.evaluation import lookup_in, metrics_to_compute

_SHARES = (1e-3, 1e-4, 1e-5)  # of an input's size: the steps, each for the slopes that the last left in doubt
_TIMES = np.array([0, -2, -1, 1, 2])
_AGREEMENT = 0.01
_NOISE = 1e-9  # of a metric, or of its display unit


def smooth_inputs(candidate: Candidate) -> list[str]:
    """The paths of the inputs that are neither words nor counts."""
    return [path for path, limits in candidate.limits.items() if not (limits.words or limits.whole)]


def smooth_input(written: str, candidate: Candidate, remedy: str = "") -> str:
    """The path of the one that is meant. ``remedy`` is for a name that the study lacks."""
    paths = smooth_inputs(candidate)
    if path := match(written, paths):
        return path
    if path := match(written, candidate.limits):
        raise refusal(f"{path} is a word or a count, which cannot change by a little.", "Leave it out.")
    raise refusal(
        f"{quote(written)} is not a numeric input of this study.", f"{suggest(written, paths)} {remedy}"
    )


def value_of(candidate: Candidate, values: Mapping[str, float], path: str) -> float:
    """An input of the design that has these ``values``, even if it is left to its default."""
    return float(Designs(candidate.model, {p: np.array([it]) for p, it in values.items()}, 1)[path][0])


def size_of(candidate: Candidate, path: str, value: float) -> float:
    """A large change of an input [SI]: its own value, unless that may be zero or lie next to zero."""
    limits = candidate.limits[path]
    if value and (limits.above is not None or limits.at_least is not None):
        return abs(value)
    lengths = [abs(it.value) for it in candidate.inputs.values() if it.kind is Kind.LENGTH]
    usual = {Kind.LENGTH: 0.1 * max(lengths, default=0.0), Kind.ANGLE: 0.1, Kind.NUMBER: 0.1}
    return max(abs(value), usual.get(limits.kind) or limits.kind.si_per_display)


def metrics_at(
    candidate: Candidate, values: Mapping[str, float], moved: Mapping[str, Floats], names: Sequence[str]
) -> Floats:
    """Metrics [row, name] of the design with these ``values``, as some inputs are ``moved`` from row to row.

    A row is NaN where the design then does not work. Requirements play no part.
    """
    count = len(next(iter(moved.values())))
    columns = {path: np.full(count, value) for path, value in values.items()} | dict(moved)
    metrics = metrics_to_compute(candidate, (name for name in names if name in candidate.metrics))
    results = compute(candidate.model, columns, count, metrics)
    lookup = lookup_in(results.metrics, Designs(candidate.model, columns, count))
    found = np.reshape([lookup(name) for name in names], (len(names), count)).T
    return np.where(results.ok[:, None], found, np.nan)


def differences(candidate: Candidate, names: Sequence[str], these: Floats, those: Floats) -> Floats:
    """Metrics [..., name] less others. For a place in the turn, that is the shorter way round."""
    periodic = [name in candidate.metrics and candidate.metrics[name].periodic for name in names]
    return np.where(periodic, (these - those + pi) % tau - pi, these - those)


def slopes(candidate: Candidate, values: Mapping[str, float], path: str, names: Sequence[str]) -> Floats:
    """Each metric's derivative by one input, in SI; NaN where it has a corner or a jump there.

    It is the five-point difference, if the three-point ones on either side agree with it. Where the input or
    the design ends on one side, it is the other side's three-point one, if the two-point one agrees.
    """
    value, limits = value_of(candidate, values, path), candidate.limits[path]
    found, units = np.full(len(names), np.nan), [candidate.unit(name).si for name in names]
    for share in _SHARES:
        step = share * size_of(candidate, path, value)
        tried = value + step * _TIMES
        allowed = np.array([limits.complaint(it, candidate.units) is None for it in tried])
        figures = np.full((len(tried), len(names)), np.nan)
        figures[allowed] = metrics_at(candidate, values, {path: tried[allowed]}, names)
        chords = differences(candidate, names, figures[1:], figures[0]) / (step * _TIMES[1:, None])
        far_below, below, above, far_above = chords
        left, right = 2 * below - far_below, 2 * above - far_above
        slope = (4 * (below + above) - far_below - far_above) / 6
        doubt = np.maximum(abs(left - slope), abs(right - slope))
        for side, chord, other in ((left, below, right), (right, above, left)):
            if np.isnan(other).all():
                slope, doubt = side, abs(side - chord)
        noise = _NOISE * np.maximum(abs(figures[0]), units) / step
        settled = np.isnan(found) & (doubt <= _AGREEMENT * abs(slope) + noise)
        found[settled] = np.where(abs(slope) > 1e-4 * noise, slope, 0.0)[settled]  # less is rounding
        if not np.isnan(found).any():
            break
    return found
