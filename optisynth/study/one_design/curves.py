"""The curves of one design over a turn, at a step that the user chooses."""

import numpy as np

from optisynth.errors import InputError, refusal
from optisynth.notation.text import one_of
from optisynth.notation.units import Units
from optisynth.press.designs import Series
from optisynth.press.soundness import check
from optisynth.study.one_design.analysis import Analysis
from optisynth.views.turn import DEGREE, turn_curves

_DECIMALS = 9  # in display units; hides the rounding in cos 90°


def curves_of(analysis: Analysis, step: float = DEGREE, case: str | None = None) -> dict[str, Series]:
    """Every curve, in SI, at each ``step`` [rad] of crank angle. A design that does not work raises."""
    analysis.raise_for_fault()
    designs = analysis.designs
    if designs.model.linkage is None:
        raise InputError("Curves over a turn need a [mechanism], which this study does not have.")
    if case is None:
        parts = list(turn_curves(designs, step))
    else:
        if not (cases := {it.name: it for it in analysis.candidate.cases.listed}):
            raise refusal("The study has no load cases.", "Leave out the case.")
        chosen = cases[one_of(case, cases, "a case")]
        own = chosen.batch_of(designs)
        check(own)
        parts = list(turn_curves(own, step))
        designs.adopt_faults(own, preface=f"In the case {chosen.name}: ")
    analysis.raise_for_fault()
    return {name: Series(values[0], kind) for part in parts for name, (values, kind) in part.items()}


def gaps_in(curves: dict[str, Series]) -> list[str]:
    """Why some columns are empty, if any are."""
    if "crank_speed" not in curves or np.isfinite(curves["crank_speed"].values).all():
        return []
    return [
        "The flywheel cannot carry the crank through a turn, so crank_speed, angle_error and speed_error are "
        "empty. Raise drive.flywheel_inertia."
    ]


def curves_csv(curves: dict[str, Series], units: Units) -> bytes:
    """Curves as CSV, in display units."""
    shown = np.column_stack([units[kind].show(values) for values, kind in curves.values()])
    header = ",".join(units.label(name, series.kind) for name, series in curves.items())
    rows = (",".join(f"{value:.12g}" for value in row) for row in shown.round(_DECIMALS) + 0.0)
    return "\n".join([header, *(row.replace("nan", "") for row in rows), ""]).encode()
