"""How well the measurements fix each fitted input.

The covariance of weighted least squares is (JᵀJ)⁻¹. Its entry for one input is 1 / |c|², where c is the part
of that input's column of J which no combination of the other columns can give. J may be singular.
"""

from collections.abc import Sequence
from itertools import compress, product
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from optisynth.arrays import Bools, Floats
from optisynth.synthesis.calibration.fitting import Minimum, Residuals

FIXED, NO_EFFECT, WEAK, COMBINED = "fixed", "no effect", "weak", "combined"
AT_BOUND, AT_EDGE, AMBIGUOUS, NOT_MET = "at bound", "at edge", "ambiguous", "not met"

_UNFELT = 1e-6  # of a measurement's uncertainty, for a large change of the input
_PARALLEL = 1e-4  # columns that differ by less may do so only through the error of their differences
_ASIDE = 0.2  # of a coordinate
_RUN_OFF = np.log(1000)
_UNLIKELY = 0.0027  # as beyond three standard deviations
_LEAST_RISE = 2.0  # of χ² at two standard uncertainties, where a linear model has 4


class Certainty(NamedTuple):
    """An input's ``status``, and its standard ``uncertainty`` [SI] if it is fixed.

    It may be fixed only with its ``partners``, or fit as well at a ``rival`` value [SI].
    """

    status: str
    uncertainty: float | None = None
    partners: tuple[str, ...] = ()
    rival: float | None = None


class Judgement(NamedTuple):
    """``freedom`` is the number of measurements beyond those that the fit uses up."""

    certainties: list[Certainty]
    freedom: int
    is_met: bool


def judge(residuals: Residuals, minima: Sequence[Minimum]) -> Judgement:
    """The first of the minima, by the χ² test and input by input."""
    point, chi_squared = minima[0]
    jacobian, failing = residuals.jacobian(point)
    norms = np.linalg.norm(jacobian, axis=0)
    felt = norms > _UNFELT
    columns = jacobian / np.where(felt, norms, np.inf)
    room = np.minimum(point - residuals.lower, residuals.upper - point)
    at_bound = felt & (room * np.maximum(norms, 1.0) < 0.02)
    used = np.linalg.matrix_rank(columns * ~at_bound, _PARALLEL)
    freedom = len(jacobian) - int(used)
    is_met = bool(chdtrc(max(freedom, 1), chi_squared) >= _UNLIKELY)

    def certainty(place: int) -> Certainty:
        if failing[place]:
            return Certainty(AT_EDGE)
        # It may have run off to where it no longer matters, as the stiffness of a rigid frame does.
        if residuals.unknowns[place].is_positive and abs(point[place] - 1) > _RUN_OFF and norms[place] < 1:
            return Certainty(WEAK)
        if not felt[place]:
            # A slope of zero may be the top of a curve, as that of the stroke against the offset.
            aside = point + _ASIDE * np.outer([0, -1, 1], np.arange(len(point)) == place)
            found = residuals(aside.clip(residuals.lower, residuals.upper))
            return Certainty(WEAK if (abs(found - found[0]) > _UNFELT).any() else NO_EFFECT)
        if at_bound[place]:
            return Certainty(AT_BOUND)
        return _off_its_bounds(residuals, minima, place, columns, norms) if is_met else Certainty(NOT_MET)

    return Judgement([certainty(place) for place in range(len(point))], freedom, is_met)


def _off_its_bounds(
    residuals: Residuals, minima: Sequence[Minimum], place: int, columns: Floats, norms: Floats
) -> Certainty:
    best, unknown = minima[0], residuals.unknowns[place]
    value, limits = float(unknown.value(best.point[place])), residuals.candidate.limits[unknown.path]
    # The data say little if two uncertainties reach a natural zero, or span the whole range.
    has_zero = 0 in (limits.above, limits.at_least)
    widest = min(value / 2 if has_zero else np.inf, (unknown.upper - unknown.lower) / 4) / unknown.rate(value)
    if 1 / norms[place] > widest:
        return Certainty(WEAK)
    others = np.where(np.arange(len(norms)) == place, 0.0, columns)
    shares = np.linalg.lstsq(others, columns[:, place], rcond=_PARALLEL)[0]
    own = float(np.linalg.norm(columns[:, place] - others @ shares))
    deviation = 1 / (own * norms[place]) if own > _PARALLEL else np.inf
    if not deviation < widest:
        partners = abs(shares) > 0.05 * abs(shares).max()
        return Certainty(WEAK) if own > 0.5 else _combined(residuals, partners)
    if (flat := _flat_at(residuals, best, place, deviation)) is not None:
        moved = np.where(np.arange(len(norms)) == place, 0.0, abs(flat - best.point))
        alone = residuals(np.where(moved > 0, best.point, flat)[None])
        is_weak = (alone**2).sum() < best.chi_squared + _LEAST_RISE or not moved.any()
        return Certainty(WEAK) if is_weak else _combined(residuals, moved > 0.01 * moved.max())
    for other in minima[1:]:
        if other.chi_squared < best.chi_squared + 4 and abs(other.point - best.point)[place] > 4 * deviation:
            return Certainty(AMBIGUOUS, rival=float(unknown.value(other.point[place])))
    return Certainty(FIXED, float(deviation * unknown.rate(value)))


def _combined(residuals: Residuals, partners: Bools) -> Certainty:
    return Certainty(COMBINED, partners=tuple(it.path for it in compress(residuals.unknowns, partners)))


def _flat_at(residuals: Residuals, best: Minimum, place: int, deviation: float) -> Floats | None:
    """A point two deviations off in this input, where χ² hardly rises once the others are fitted again.

    The covariance comes from the slopes at one point, and this tells whether it holds that far. The others
    also start from aside, since one that has no slope here would never move.
    """
    for sign, aside in product((-1, 1), (0.0, _ASIDE) if len(best.point) > 1 else (0.0,)):
        start = best.point + aside
        start[place] = best.point[place] + 2 * sign * deviation
        if residuals.lower[place] <= start[place] <= residuals.upper[place]:
            found = residuals.minimum(start, place)
            if found.chi_squared < best.chi_squared + _LEAST_RISE:
                return found.point
    return None
