"""One design, of a study or of a run, assembled so that it can be drawn and tabulated."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optisynth.errors import refusal
from optisynth.notation.units import Unit
from optisynth.objectives.compute import examine
from optisynth.press.designs import Designs
from optisynth.press.turn import RAM_CURVE
from optisynth.report.designs.table import DesignTable, TypeGroup, type_groups
from optisynth.report.drawing.dimensioned import die_drawing, linkage_drawing
from optisynth.report.drawing.marks import Drawing
from optisynth.study.definition import Brief, Candidate
from optisynth.study.inputs import Input
from optisynth.study.one_design.analysis import raise_for_fault


@dataclass(frozen=True)
class Design:
    """``row`` is a table of one row, with the variables of ``definition``."""

    definition: Brief
    row: DesignTable
    title: str

    @classmethod
    def baseline(cls, definition: Brief) -> "Design":
        row = definition.space.decode(definition.space.baseline[None]) | {"status": np.array(["ok"])}
        return cls(definition, row, definition.name)

    @cached_property
    def group(self) -> TypeGroup:
        return next(type_groups(self.definition, self.row))

    @property
    def study(self) -> Candidate:
        return self.group.candidate

    @property
    def values(self) -> dict[str, float]:
        """The variables by path, in SI."""
        return {path: float(column[0]) for path, column in self.group.values.items()}

    @cached_property
    def assembled(self) -> Designs:
        """Its kinematics alone, so that a drawing needs neither the loads nor a user's own metrics."""
        study = self.study
        first = [study.metrics[name] for name in ("height", "die_travel") if name in study.metrics]
        designs, _ = examine(study.model, self.values, first, [RAM_CURVE])
        raise_for_fault(designs, study.units)
        return designs

    def drawing(self, of_die: bool = False) -> Drawing:
        """The linkage, or else a punch of the lever die."""
        model = self.study.model
        if of_die and "die" not in model.sections:
            raise refusal("the study has no [die] to draw.", key="--die")
        draw = die_drawing if of_die or model.linkage is None else linkage_drawing
        return draw(self.assembled, self.study.units, self.title)


class InputRow(NamedTuple):
    """``value`` is in SI, or a word. A dimension left to its default was not ``given``."""

    path: str
    value: float | str
    unit: Unit
    given: Input | None


def input_rows(design: Design) -> list[InputRow]:
    study, linkage = design.study, design.study.model.linkage
    rows = [InputRow("mechanism.type", linkage.name, Unit("", 1.0), None)] if linkage else []
    for path, limits in study.limits.items():
        value = float(design.assembled[path][0])
        word = next((word for word, number in limits.words.items() if number == value), None)
        rows.append(InputRow(path, word or value, study.units[limits.kind], study.inputs.get(path)))
    return rows
