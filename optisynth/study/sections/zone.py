"""The ``[zone]`` section: the heights between which the tool works, on the working stroke."""

from typing import Annotated

from pydantic import Field

from optisynth.kinds import Kind
from optisynth.study.context import Context
from optisynth.study.inputs import Input, Quantity, default
from optisynth.study.schema import Section


class ZoneSection(Section):
    start: Annotated[
        Input,
        Quantity(Kind.LENGTH, above=0),
        Field(description="the height at which the tool meets the work"),
    ]
    end: Annotated[Input, Quantity(Kind.LENGTH, at_least=0)] = default("0 mm")

    def resolve(self, context: Context) -> None:
        if self.end.upper >= self.start.lower:
            show = context.units[Kind.LENGTH].format
            context.mistakes.add(
                "zone.end",
                f"{show(self.end.upper)} is not below zone.start, {show(self.start.lower)}. Both are "
                "heights above BDC, and the ram comes down from start to end.",
            )
