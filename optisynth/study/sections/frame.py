"""The ``[frame]`` section: how far the press stretches under load, and how it rings when the load goes."""

from typing import Annotated, ClassVar

from pydantic import Field

from optisynth.kinds import Kind
from optisynth.study.inputs import Input, Quantity
from optisynth.study.schema import Section


class FrameSection(Section):
    stiffness: Annotated[Input, Quantity(Kind.STIFFNESS, above=0)] = Field(
        description='the stiffness of the whole press with its tools, such as "15 MN/mm"'
    )

    damping: Annotated[Input | None, Quantity(Kind.NUMBER, at_least=0, below=1)] = None
    clearance: Annotated[Input | None, Quantity(Kind.LENGTH, at_least=0)] = None

    needs_ram: ClassVar[bool] = True
