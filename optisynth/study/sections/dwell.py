"""The ``[dwell]`` section: how the ram's rest at the bottom is measured."""

from math import tau
from typing import Annotated

from optisynth.kinds import Kind
from optisynth.study.inputs import Fixed, Input, Quantity
from optisynth.study.schema import Section


class DwellSection(Section):
    band: Annotated[Input | None, Quantity(Kind.LENGTH, above=0)] = None
    window: Annotated[Input | None, Quantity(Kind.ANGLE, above=0, below=tau)] = None
    positions: Annotated[int, Fixed(Kind.NUMBER, at_least=2, at_most=99, whole=True)] = 5
