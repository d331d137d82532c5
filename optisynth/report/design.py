"""One design, of a study or of a run, assembled so that it can be drawn and tabulated."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optisynth.errors import InfeasibleError, InputError
from optisynth.objectives.compute import examine
from optisynth.objectives.designs import Designs
from optisynth.objectives.turn import RAM_CURVE
from optisynth.report.drawing.dimensioned import die_drawing, linkage_drawing
from optisynth.report.drawing.marks import Drawing
from optisynth.report.tables import Batch, Table, batches
from optisynth.study.analysis import explain
from optisynth.study.definition import Definition


@dataclass(frozen=True)
class Design:
    """``row`` is a table of one row, with the variables of ``definition``."""

    definition: Definition
    row: Table
    title: str

    @classmethod
    def baseline(cls, definition: Definition) -> "Design":
        row = definition.space.decode(definition.space.baseline[None]) | {"status": np.array(["ok"])}
        return cls(definition, row, definition.name)

    @cached_property
    def batch(self) -> Batch:
        return next(batches(self.definition, self.row))

    @property
    def study(self) -> Definition:
        """The study of this design's own mechanism type."""
        return self.batch.definition

    @property
    def values(self) -> dict[str, float]:
        """The variables by path, in SI."""
        return {path: float(column[0]) for path, column in self.batch.values.items()}

    @cached_property
    def assembled(self) -> Designs:
        """Its kinematics alone, so that a drawing needs neither the loads nor a user's own metrics."""
        study = self.study
        first = [study.metrics[name] for name in ("height", "die_travel") if name in study.metrics]
        designs, _ = examine(study.model, self.values, first, [RAM_CURVE])
        for rejection in designs.rejections:
            raise (InputError if rejection.fault.bad_input else InfeasibleError)(
                explain(rejection, study.units)
            )
        return designs

    def drawing(self, of_die: bool = False) -> Drawing:
        """The linkage, or else a punch of the lever die."""
        model = self.study.model
        if of_die and "die" not in model.sections:
            raise InputError("--die: the study has no [die] to draw.")
        draw = die_drawing if of_die or model.linkage is None else linkage_drawing
        return draw(self.assembled, self.study.units, self.title)
