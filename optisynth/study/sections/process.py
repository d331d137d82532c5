"""The ``[process]`` section: the force of the job, as points, as a file, or as a shape."""

from typing import Annotated

from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.mechanics.forming import ProcessCurve
from optisynth.objectives.designs import Designs, Model
from optisynth.objectives.job import job_curve
from optisynth.study.force_keys import ForceKeys, summary
from optisynth.study.inputs import Input, Quantity
from optisynth.study.section import Context, Section, Word

_SHAPES = {  # the keys that each needs, and those that it may have
    "forging": (("force", "depth"), ("start_force", "flash_height", "flash_force")),
    "blanking": (("force", "thickness"), ("penetration", "overtravel")),
    "drawing": (("force", "depth"), ("cushion_force",)),
    "coining": (("force", "depth"), ("start_force",)),
}
_SHAPE_KEYS = dict.fromkeys(key for needed, optional in _SHAPES.values() for key in (*needed, *optional))

_Length = Annotated[Input | None, Quantity(Kind.LENGTH, above=0)]
_Force = Annotated[Input | None, Quantity(Kind.FORCE, at_least=0)]


class Process(Section, ForceKeys):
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

    def resolve(self, context: Context) -> None:
        if context.linkage is not None and not context.linkage.has_ram:
            raise InputError("this mechanism has no ram for the force to act on. Leave [process] out.")
        sources = [key for key in ("points", "curve", "shape") if getattr(self, key) is not None]
        if len(sources) != 1:
            problem = f"has {' and '.join(sources)}" if sources else "gives no force curve"
            raise InputError(
                f'{problem}. Give one of points = [["0 mm", "900 kN"], ["5 mm", "100 kN"]], '
                f'curve = "job.csv" or shape = "{self._likely_shape()}".'
            )
        self.read_curve(context, "process")
        if self._check_shape_keys(context) and self.shape:
            model = Model(None, context.numbers, context.settings)
            curve = ProcessCurve(*(values[0] for values in job_curve(Designs(model, {}, 1))))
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
                context.mistake(f"process.{key}", f'is missing. For {self.shape}, add {key} = "... {unit}".')
            elif given is not None and self.shape is None:
                context.mistake(f"process.{key}", "applies only to a shape. Leave it out.")
            elif given is not None and key not in (*needed, *optional):
                keys = ", ".join((*needed, *optional))
                context.mistake(f"process.{key}", f"does not apply to {self.shape}, whose keys are {keys}.")
            elif (
                given
                and key in ("start_force", "flash_force")
                and self.force
                and given.value > self.force.value
            ):
                context.mistake(f"process.{key}", "is above process.force, which is the peak. Reduce it.")
        return len(context.mistakes) == known
