"""The ``[tolerances]`` section: pin clearances, and how many builds of a design are sampled."""

from typing import Annotated, ClassVar

from pydantic import BeforeValidator, ValidationInfo

from optisynth.errors import refusal
from optisynth.kinds import Kind
from optisynth.study.context import Context
from optisynth.study.inputs import Fixed, Input, Quantity, default
from optisynth.study.schema import Pin, Section, Word

SAMPLES = 128


def _by_pin(written: object, info: ValidationInfo) -> object:
    """One value stands for every pin."""
    if isinstance(written, dict) or info.context is None:
        return written
    Fixed(Kind.LENGTH, at_least=0).number(written, info.context.units)
    return dict.fromkeys(info.context.linkage.pins if info.context.linkage else ["any"], written)


class TolerancesSection(Section):
    clearance: Annotated[
        dict[Pin, Annotated[Input, Quantity(Kind.LENGTH, at_least=0)]], BeforeValidator(_by_pin)
    ] = default({})
    samples: Annotated[int, Fixed(Kind.NUMBER, at_least=8, at_most=16384, whole=True)] = SAMPLES
    distribution: Annotated[str, Word("uniform", "normal")] = "uniform"

    needs_mechanism: ClassVar[bool] = False

    def resolve(self, context: Context) -> None:
        if self.clearance and "mechanism" not in context.given:
            raise refusal("applies to the pins of a [mechanism].", "Leave it out.", "tolerances.clearance")
        for pin, clearance in self.clearance.items():
            if clearance.tolerance or clearance.relative_tolerance:
                remedy = "Give the largest clearance."
                context.mistakes.add(f"tolerances.clearance.{pin}", "takes no tolerance.", remedy)
