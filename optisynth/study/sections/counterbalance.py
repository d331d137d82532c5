"""The ``[counterbalance]`` section: air cylinders that carry the ram."""

from typing import Annotated, ClassVar

from pydantic import Field

from optisynth.kinds import Kind
from optisynth.study.inputs import Input, Quantity
from optisynth.study.schema import Section


class CounterbalanceSection(Section):
    force: Annotated[Input, Quantity(Kind.FORCE, at_least=0)] = Field(
        description='the constant upward force on the ram, such as "150 kN"'
    )

    needs_ram: ClassVar[bool] = True
