"""The slopes of one design's metrics, as a data frame."""

from collections.abc import Sequence
from warnings import warn

import numpy as np
import pandas as pd

from optisynth.study.one_design.analysis import Analysis
from optisynth.study.one_design.sensitivity import slopes, value_of

_MOST_NAMED = 4


def sensitivity_of(
    analysis: Analysis, paths: Sequence[str], names: Sequence[str], relative: bool
) -> pd.DataFrame:
    """A row for each input, and a column for each metric."""
    analysis.raise_for_fault()
    candidate, values = analysis.candidate, {p: float(it[0]) for p, it in analysis.designs.given.items()}
    found = np.reshape([slopes(candidate, values, path, names) for path in paths], (len(paths), len(names)))
    if lacking := [f"{names[column]} by {paths[row]}" for row, column in np.argwhere(np.isnan(found))]:
        more = f", and {len(lacking) - _MOST_NAMED} more" if len(lacking) > _MOST_NAMED else ""
        warn(
            "Some slopes are missing, since the metric has a corner or a jump at this design, or the design "
            f"stops working: {', '.join(lacking[:_MOST_NAMED])}{more}.",
            stacklevel=3,
        )
    if relative:
        figures = np.array([analysis.metrics[name] for name in names])
        is_zero = abs(figures) <= 1e-9 * np.array([candidate.unit(name).si for name in names])
        inputs = np.array([value_of(candidate, values, path) for path in paths])
        found = found * abs(inputs)[:, None] / np.where(is_zero, np.nan, abs(figures)) + 0.0
    return pd.DataFrame(found, pd.Index(paths, name="input"), pd.Index(names, name="metric"))
