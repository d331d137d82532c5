"""The ``[process]`` section: the force of the job, as points, as a file, or as a shape."""

from typing import Annotated, ClassVar

from optisynth.errors import refusal
from optisynth.kinds import Kind
from optisynth.mechanics.forming import ProcessCurve
from optisynth.press.designs import Designs, Model
from optisynth.press.process import process_curve
from optisynth.study.context import Context
from optisynth.study.data.force_keys import ForceKeys, summary
from optisynth.study.inputs import Input, Quantity
from optisynth.study.schema import Section, Word

_SHAPES = {  # the keys that each needs, and those that it may have
    "forging": (("force", "depth"), ("start_force", "flash_height", "flash_force")),
    "blanking": (("force", "thickness"), ("penetration", "overtravel")),
    "drawing": (("force", "depth"), ("cushion_force",)),
    "coining": (("force", "depth"), ("start_force",)),
}
_SHAPE_KEYS = dict.fromkeys(key for needed, optional in _SHAPES.values() for key in (*needed, *optional))

_Length = Annotated[Input | None, Quantity(Kind.LENGTH, above=0)]
_Force = Annotated[Input | None, Quantity(Kind.FORCE, at_least=0)]


class ProcessSection(Section, ForceKeys):
    shape: Annotated[str | None, Word(*_SHAPES)] = None
    force: Annotated[Input | None, Quantity(Kind.FORCE, above=0)] = None
    depth: _Length = None
    start_force: _Force = None
    flash_height: _Length = None
    flash_force: _Force = None
    thickness: _Length = None
    penetration: Annotated[Input | None, Quantity(Kind.NUMBER, above=0, at_most=1)] = None
    overtravel: Annotated[Input | None, Quantity(Kind.LENGTH, at_least=0)] = None
    cushion_force: _Force = None

    needs_ram: ClassVar[bool] = True

    def resolve(self, context: Context) -> None:
        sources = [key for key in ("points", "curve", "shape") if getattr(self, key) is not None]
        if len(sources) != 1:
            problem = f"has {' and '.join(sources)}" if sources else "gives no force curve"
            raise refusal(
                f"{problem}.",
                'Give one of points = [["0 mm", "900 kN"], ["5 mm", "100 kN"]], curve = "job.csv" or shape '
                f'= "{self._likely_shape()}".',
            )
        self.read_curve(context, "process")
        if self._check_shape_keys(context) and self.shape:
            model = Model(None, context.numbers, context.settings)
            curve = ProcessCurve(*(values[0] for values in process_curve(Designs(model, {}, 1))))
            context.note(f"process: {self.shape}, {summary(curve, context)}")

    def _likely_shape(self) -> str:
        return "blanking" if self.thickness else "forging"

    def _check_shape_keys(self, context: Context) -> bool:
        needed, optional = _SHAPES.get(self.shape or "", ((), ()))
        known = len(context.mistakes)
        for key in _SHAPE_KEYS:
            given = getattr(self, key)
            if given is None and key in needed:
                unit = context.units[Kind.FORCE if key == "force" else Kind.LENGTH].symbol
                remedy = f'For {self.shape}, add {key} = "... {unit}".'
                context.mistakes.add(f"process.{key}", "is missing.", remedy)
            elif given is not None and self.shape is None:
                context.mistakes.add(f"process.{key}", "applies only to a shape.", "Leave it out.")
            elif given is not None and key not in (*needed, *optional):
                keys = ", ".join((*needed, *optional))
                problem = f"does not apply to {self.shape}, whose keys are {keys}."
                context.mistakes.add(f"process.{key}", problem)
            elif (
                given
                and key in ("start_force", "flash_force")
                and self.force
                and given.value > self.force.value
            ):
                remedy = "Reduce it."
                context.mistakes.add(f"process.{key}", "is above process.force, which is the peak.", remedy)
        return len(context.mistakes) == known
