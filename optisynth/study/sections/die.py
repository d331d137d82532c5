"""The ``[die]`` section: a lever die, alone or as the load of the press."""

from math import pi
from typing import Annotated, ClassVar

from pydantic import Field

from optisynth.kinds import Kind
from optisynth.study.context import Context
from optisynth.study.data.force_keys import ForceKeys
from optisynth.study.inputs import Input, Quantity, default
from optisynth.study.schema import Section

_Size = Annotated[Input | None, Quantity(Kind.LENGTH, above=0)]


class DieSection(Section, ForceKeys):
    punch_length: Annotated[Input, Quantity(Kind.LENGTH, above=0), Field(description="from pin to tip")]
    pusher_arm: Annotated[Input, Quantity(Kind.LENGTH, above=0), Field(description="from pin to pusher")]
    pusher_angle: Annotated[
        Input,
        Quantity(Kind.ANGLE, at_least=0, below=pi / 2),
        Field(description="between the punch's axis and the pusher's arm"),
    ]
    start_angle: Annotated[
        Input, Quantity(Kind.ANGLE, above=0, below=pi / 2), Field(description="the tilt of an open punch")
    ]
    punches: Annotated[Input, Quantity(Kind.NUMBER, at_least=1, at_most=1000, whole=True)] = default(1)
    force: Annotated[Input | None, Quantity(Kind.FORCE, above=0)] = None
    friction: Annotated[Input | None, Quantity(Kind.NUMBER, at_least=0, below=1)] = None
    pin_diameter: _Size = None
    punch_width: _Size = None
    punch_depth: _Size = None
    modulus: Annotated[Input | None, Quantity(Kind.PRESSURE, above=0)] = None

    needs_mechanism: ClassVar[bool] = False
    axis_of_points: ClassVar[str] = "travel"

    def resolve(self, context: Context) -> None:
        if self.friction and self.friction.upper > 0 and not self.pin_diameter:
            remedy = 'Add pin_diameter = "... mm".'
            context.mistakes.add("die.pin_diameter", "is missing, and friction needs it.", remedy)
        sources = [key for key in ("force", "points", "curve") if getattr(self, key) is not None]
        if len(sources) > 1:
            context.mistakes.add("die", f"has {' and '.join(sources)}.", "Keep one.")
            return
        self.read_curve(context, "die")
        if not sources and self.scale:
            context.mistakes.add("die.scale", "has nothing to scale.", "Give force, points or curve.")
        elif sources and "process" in context.given:
            remedy = "Leave [process] out."
            context.mistakes.add("process", "the die's pusher is the press's load already.", remedy)
        elif sources and context.linkage is not None and context.linkage.has_ram:
            context.note("die: its pusher is the press's load, and it closes at BDC")
