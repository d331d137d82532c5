"""The ``[counterbalance]`` section: air cylinders that carry the ram."""

from typing import Annotated

from pydantic import Field

from optisynth.kinds import Kind
from optisynth.study.inputs import Input, Quantity
from optisynth.study.section import Section


class Counterbalance(Section):
    force: Annotated[Input, Quantity(Kind.FORCE, at_least=0)] = Field(
        description='the constant upward force on the ram, such as "150 kN"'
    )
