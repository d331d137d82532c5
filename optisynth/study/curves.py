"""One design's curves over a turn."""

import numpy as np

from optisynth.errors import InputError
from optisynth.objectives.designs import Series
from optisynth.objectives.poses import curves
from optisynth.study.analysis import Analysis

_DECIMALS = 9  # in display units; hides the rounding in cos 90°


def curves_of(analysis: Analysis) -> dict[str, Series]:
    """The ram's motion and each point's position at every degree of crank angle, one column a name, in SI."""
    analysis.raise_for_fault()
    if analysis.designs.model.linkage is None:
        raise InputError("Curves over a turn need a [mechanism], which this study does not have.")
    return {name: Series(values[0], kind) for name, (values, kind) in curves(analysis.designs).items()}


def curves_csv(analysis: Analysis) -> bytes:
    """The same as CSV, in display units."""
    curves, units = curves_of(analysis), analysis.definition.units
    shown = np.column_stack([units[kind].show(values) for values, kind in curves.values()])
    header = ",".join(units.label(name, series.kind) for name, series in curves.items())
    rows = (",".join(f"{value:.12g}" for value in row) for row in shown.round(_DECIMALS) + 0.0)
    return "\n".join([header, *rows, ""]).encode()
