"""One design examined in full: every metric, each requirement's verdict, and any fault in words."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optisynth.arrays import Bools, Lookup
from optisynth.errors import InfeasibleError, InputError, refusal
from optisynth.kinds import Kind
from optisynth.notation.units import Unit, Units
from optisynth.objectives.compute import UNDEFINED, examine
from optisynth.press.designs import Designs, Rejection
from optisynth.press.needs import HAS_RAM
from optisynth.press.turn import turn
from optisynth.study.definition import Brief, Candidate
from optisynth.study.evaluation import OK, lookup_in, metrics_to_compute
from optisynth.study.goals import Requirement
from optisynth.study.one_design.servo_cautions import servo_cautions
from optisynth.study.space import input_column

_UNNOTICED = 1e-6  # of the stroke


@dataclass(frozen=True)
class Verdict:
    """A requirement on one design. The two sides and the ``margin`` (negative if missed) are in SI."""

    text: str
    met: bool
    left: float
    right: float
    margin: float
    unit: Unit

    @property
    def detail(self) -> str:
        if not math.isfinite(self.margin):
            return "has no finite value"
        value, margin = self.unit.format(self.left), self.unit.format(abs(self.margin), 3)
        if not self.met:
            return f"{value}, misses by {margin}"
        return (
            f"{value}, on the limit"
            if self.margin <= 1e-9 * abs(self.left)
            else f"{value}, {margin} to spare"
        )


@dataclass(frozen=True, eq=False)
class Analysis:
    """One design. ``designs`` holds it with its computed stages, for curves.

    A design that does not work has a ``status`` other than "ok", an ``explanation``, and no metrics.
    """

    candidate: Candidate
    designs: Designs
    metrics: dict[str, float]
    requirements: tuple[Verdict, ...] = ()
    status: str = OK
    explanation: str = ""

    @property
    def ok(self) -> bool:
        return self.status == OK

    @property
    def feasible(self) -> bool:
        return self.ok and all(verdict.met for verdict in self.requirements)

    def raise_for_fault(self) -> None:
        raise_for_fault(self.designs, self.candidate.units, self.explanation)


def analyze(
    study: Brief,
    values: Mapping[str, Any] | None = None,
    uses: Sequence[str] = (),
    names: Iterable[str] | None = None,
) -> Analysis:
    """Examine the baseline, or the design with these inputs (by path; in SI, or words).

    It gets every metric that the study allows, or else the recorded ones and those in ``names``.
    Inputs and metrics that only other candidates have are passed over.
    """
    candidate = study.candidate(values)
    numbers = {
        path: float(input_column(path, value, candidate.limits[path].words)[0])
        for path, value in (values or {}).items()
        if path in candidate.limits
    }
    asked = candidate.metrics if names is None else dict.fromkeys((*candidate.recorded, *names))
    wanted = [name for name in asked if name in candidate.metrics]
    designs, measured = examine(candidate.model, numbers, metrics_to_compute(candidate, wanted), uses)
    if designs.rejections:
        rejection = designs.rejections[0]
        explanation = explain(rejection, candidate.units)
        if rejection.fault is UNDEFINED:
            explanation = (
                f"No finite value for this design: {', '.join(_undefined(candidate, designs, wanted))}."
            )
        return Analysis(candidate, designs, {}, (), rejection.fault.status, explanation)
    lookup = lookup_in({name: np.array([value]) for name, value in measured.items()}, designs)
    verdicts = tuple(verdict(candidate, required, lookup) for required in candidate.requirements)
    return Analysis(candidate, designs, {name: measured[name] for name in wanted}, verdicts)


def refuse_open_dimensions(candidate: Candidate) -> None:
    """The middle of an automatic range is nobody's press, so such a study has no baseline."""
    if any(variable.usual for variable in candidate.space.variables):
        remedy = "Give the dimensions, or search with `optisynth run` and use the study that `pick` writes."
        raise refusal("This study leaves its dimensions open, so it describes no one press.", remedy)


def surviving_metrics(analysis: Analysis) -> dict[str, float]:
    """The metrics that a design's fault leaves intact: a press that stalls still has a stroke."""
    candidate, values = analysis.candidate, {p: float(v[0]) for p, v in analysis.designs.given.items()}
    found = {}
    for number, (name, metric) in enumerate(candidate.metrics.items()):
        designs, measured = examine(candidate.model, values, [metric], candidate.builds.soundness.uses)
        if not designs.rejections:
            found[name] = measured[name]
        elif number == 0:  # it does not even turn
            break
    return found


def cautions(designs: Designs, units: Units) -> list[str]:
    """What a designer must know of a batch's first design, though no requirement may ask for it."""
    return [*_of_reversal(designs, units), *servo_cautions(designs, units)]


def _of_reversal(designs: Designs, units: Units) -> list[str]:
    if not reverses(designs)[0]:
        return []
    reversal = float(turn(designs).reversal[0])
    what = f"The ram reverses by {units.format(reversal, Kind.LENGTH, 3)} between its dead centres"
    if reversal <= designs.get("dwell.band", 0.0)[0]:
        return [f"{what}, which is within the dwell band."]
    return [f"{what}, so it may strike the work twice. To rule that out, limit ram_reversal."]


def reverses(designs: Designs) -> Bools:
    """Whose ram turns back between its dead centres by enough to be noticed."""
    if not HAS_RAM.holds(designs.model):
        return np.zeros(designs.count, dtype=np.bool_)
    return (turn(designs).reversal > _UNNOTICED * turn(designs).stroke) & designs.ok


def verdict(candidate: Candidate, requirement: Requirement, lookup: Lookup) -> Verdict:
    """A requirement on the first design of a lookup."""
    with np.errstate(all="ignore"):
        left, right = requirement.sides(lookup)
        margin = -max(float(excess[0]) for excess in requirement.excess(left, right))
        met = all(np.isfinite(scaled[0]) and scaled[0] <= 0 for scaled in requirement.constraints(lookup))
    unit = candidate.unit_of_sides(requirement)
    return Verdict(requirement.text, met, float(left[0]), float(right[0]), margin, unit)


def explain(rejection: Rejection, units: Units, row: int = 0) -> str:
    """A fault's advice for one design, with its crank angle and figures in display units."""
    angle = "" if rejection.angle is None else units.format(rejection.angle[row] % math.tau, Kind.ANGLE, 4)
    figures = (units.format(float(figure.values[row]), figure.kind) for figure in rejection.figures)
    return rejection.fault.advice.format(*figures, angle=angle)


def raise_for_fault(designs: Designs, units: Units, explanation: str = "") -> None:
    """Raise the reason why a batch of one design does not work, if it does not."""
    for rejection in designs.rejections:
        error = InputError if rejection.fault.bad_input else InfeasibleError
        raise error(explanation or explain(rejection, units))


def _undefined(candidate: Candidate, designs: Designs, names: list[str]) -> list[str]:
    designs.ok = np.ones(1, dtype=np.bool_)  # so that no metric skips it
    with np.errstate(all="ignore"):
        undefined = [name for name in names if not np.isfinite(candidate.metrics[name].function(designs)[0])]
    designs.ok = np.zeros(1, dtype=np.bool_)
    return undefined
