"""The ``[rating]`` section: the force for which the press is built, and from which height it has it."""

from typing import Annotated, ClassVar

from pydantic import Field

from optisynth.kinds import Kind
from optisynth.study.inputs import Input, Quantity
from optisynth.study.schema import Section


class RatingSection(Section):
    force: Annotated[Input, Quantity(Kind.FORCE, above=0)] = Field(
        description='the nominal force, such as "25 MN"'
    )
    height: Annotated[Input, Quantity(Kind.LENGTH, above=0)] = Field(
        description='the height above BDC from which the press has its nominal force, such as "13 mm"'
    )
    torque: Annotated[Input | None, Quantity(Kind.TORQUE, above=0)] = None

    needs_ram: ClassVar[bool] = True
