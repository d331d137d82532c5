"""The ``[frame]`` section: how far the press stretches under load."""

from typing import Annotated

from pydantic import Field

from optisynth.kinds import Kind
from optisynth.study.inputs import Input, Quantity
from optisynth.study.section import Context, Section


class Frame(Section):
    stiffness: Annotated[Input, Quantity(Kind.STIFFNESS, above=0)] = Field(
        description='the stiffness of the whole press with its tools, such as "15 MN/mm"'
    )

    def resolve(self, context: Context) -> None:
        if context.linkage is not None and not context.linkage.has_ram:
            context.mistake("frame", "this mechanism has no ram whose force stretches it. Leave [frame] out.")
