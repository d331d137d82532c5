"""The ``[counterbalance]`` section: air cylinders that carry the ram."""

from typing import Annotated

from pydantic import Field

from optisynth.kinds import Kind
from optisynth.study.inputs import Input, Quantity
from optisynth.study.section import Context, Section


class Counterbalance(Section):
    force: Annotated[Input, Quantity(Kind.FORCE, at_least=0)] = Field(
        description='the constant upward force on the ram, such as "150 kN"'
    )

    def resolve(self, context: Context) -> None:
        if context.linkage is not None and not context.linkage.has_ram:
            context.mistake("counterbalance", "this mechanism has no ram. Leave the section out.")
