"""One design's curves over a turn."""

from optisynth.errors import InputError
from optisynth.objectives.designs import Series
from optisynth.objectives.poses import curves
from optisynth.study.analysis import Analysis


def curves_of(analysis: Analysis) -> dict[str, Series]:
    """The ram's motion and each point's position at every degree of crank angle, one column a name, in SI."""
    analysis.raise_for_fault()
    if analysis.designs.model.linkage is None:
        raise InputError("Curves over a turn need a [mechanism], which this study does not have.")
    return {name: Series(values[0], kind) for name, (values, kind) in curves(analysis.designs).items()}
