"""Every input of one design, for a page or a workbook to list."""

from typing import NamedTuple

from optisynth.report.design import Design
from optisynth.study.inputs import Input
from optisynth.study.units import Unit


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
