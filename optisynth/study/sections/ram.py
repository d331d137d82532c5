"""The ``[ram]`` section: the face that carries the dies, and how much they may tilt it."""

from typing import Annotated, ClassVar

from optisynth.kinds import Kind
from optisynth.study.inputs import Input, Quantity
from optisynth.study.schema import Section

_Size = Annotated[Input | None, Quantity(Kind.LENGTH, above=0)]


class RamSection(Section):
    width: _Size = None
    depth: _Size = None
    permissible_moment: Annotated[Input | None, Quantity(Kind.TORQUE, above=0)] = None

    needs_ram: ClassVar[bool] = True
