"""The ``[rating]`` section: the force for which the press is built, and from which height it has it."""

from typing import Annotated

from pydantic import Field

from optisynth.kinds import Kind
from optisynth.study.inputs import Input, Quantity
from optisynth.study.section import Context, Section


class Rating(Section):
    force: Annotated[Input, Quantity(Kind.FORCE, above=0)] = Field(
        description='the nominal force, such as "25 MN"'
    )
    height: Annotated[Input, Quantity(Kind.LENGTH, above=0)] = Field(
        description='the height above BDC from which the press has its nominal force, such as "13 mm"'
    )
    torque: Annotated[Input | None, Quantity(Kind.TORQUE, above=0)] = None

    def resolve(self, context: Context) -> None:
        if context.linkage is not None and not context.linkage.has_ram:
            context.mistake("rating", "this mechanism has no ram to rate. Leave [rating] out.")
