"""The keys of one die's job, which ``[process]`` and each of its stations share."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from optisynth.errors import InputError, blaming, refusal
from optisynth.kinds import Kind
from optisynth.mechanics.forming import ProcessCurve
from optisynth.notation.text import match, quote
from optisynth.press.designs import Designs, Model
from optisynth.press.process import process_curve
from optisynth.study.context import Context
from optisynth.study.data.force_file import AXES
from optisynth.study.data.force_keys import ForceKeys, summary
from optisynth.study.data.log_file import LOG_AXES, LogFile, wanted_in_log
from optisynth.study.data.monitor_log import ENVELOPE, MEAN
from optisynth.study.inputs import Input, Quantity, default
from optisynth.study.schema import Schema, Word

_SHAPES = {  # the keys that each needs, and those that it may have
    "forging": (("force", "depth"), ("start_force", "flash_height", "flash_force")),
    "blanking": (("force", "thickness"), ("penetration", "overtravel")),
    "drawing": (("force", "depth"), ("cushion_force",)),
    "coining": (("force", "depth"), ("start_force",)),
}
_SHAPE_KEYS = dict.fromkeys(key for needed, optional in _SHAPES.values() for key in (*needed, *optional))
_LOG_KEYS = ("bdc_at", "stroke", "recorded_on")

_Length = Annotated[Input | None, Quantity(Kind.LENGTH, above=0)]
_Force = Annotated[Input | None, Quantity(Kind.FORCE, at_least=0)]
_Height = Annotated[Input, Quantity(Kind.LENGTH, at_least=0)]


def _stroke(written: object) -> int | str | None:
    if written is None or (type(written) is int and written > 0):
        return written
    if word := match(str(written), (MEAN, ENVELOPE)):
        return word
    raise refusal(f"{quote(written)} is not a stroke.", f'Write its number from 1, "{MEAN}" or "{ENVELOPE}".')


class Cushion(Schema):
    force: Annotated[Input, Quantity(Kind.FORCE, at_least=0)]
    start: _Height = Field(description="the height above BDC at which the ram meets the cushion")
    end: _Height = default("0 mm")
    mode: Annotated[str, Word("follow", "lock")] = "follow"


class Pull(Schema):
    """A force against the rising ram."""

    force: Annotated[Input, Quantity(Kind.FORCE, at_least=0)]
    start: _Height = default("0 mm")
    end: _Height = Field(description="the height above BDC up to which it acts")


class JobKeys(ForceKeys):
    axis: Annotated[str | None, Word(*AXES, *LOG_AXES)] = None
    bdc_at: Any = None
    stroke: Annotated[int | str | None, PlainValidator(_stroke)] = None
    recorded_on: Any = None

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

    cushion: Cushion | None = None
    stripper: Pull | None = None
    ejector: Pull | None = None

    def check_source(self) -> None:
        sources = [key for key in ("points", "curve", "shape") if getattr(self, key) is not None]
        if len(sources) != 1:
            problem = f"has {' and '.join(sources)}" if sources else "gives no force curve"
            raise refusal(
                f"{problem}.",
                'Give one of points = [["0 mm", "900 kN"], ["5 mm", "100 kN"]], curve = "job.csv" or shape '
                f'= "{"blanking" if self.thickness else "forging"}".',
            )

    def read_log(self, context: Context, key: str, press: Model | None) -> LogFile | None:
        """The log that these keys name, if they name one."""
        if self.axis not in LOG_AXES:
            for entry in (entry for entry in _LOG_KEYS if getattr(self, entry) is not None):
                remedy = 'Write axis = "angle" or axis = "time", or leave it out.'
                context.mistakes.add(f"{key}.{entry}", "applies only to a monitor's log.", remedy)
            return None
        if self.curve is None:
            raise refusal("applies only to a monitor's log.", 'Give it as curve = "log.csv".', f"{key}.axis")
        if press is None:
            remedy = 'Name the study of the press on which the log was taken, as recorded_on = "press.toml".'
            raise refusal("is missing, and this study has no single baseline.", remedy, f"{key}.recorded_on")
        if self.axis == "time" and self.bdc_at is None:
            raise refusal("is missing.", "Give the log's time at BDC.", f"{key}.bdc_at")
        if self.axis == "time" and self.stroke is not None:
            remedy = "Leave it out. To choose a stroke, give the time of its BDC as bdc_at."
            raise refusal("applies only to a log against angle.", remedy, f"{key}.stroke")
        with blaming(f"{key}.bdc_at"):
            bdc_at = None if self.bdc_at is None else context.units.parse(self.bdc_at, LOG_AXES[self.axis])
        picked = self.read_columns(
            context, key, self.curve, wanted_in_log(self.axis), {self.axis: "position"}
        )
        return LogFile(
            context, key, self.curve, self.sheet, picked, self.axis, bdc_at, self.stroke, self.tare, press
        )

    def read_job(self, context: Context, key: str, logs: Sequence[LogFile]) -> None:
        """Make the die's force curve. ``logs`` are those of all the dies on the ram."""
        own = next((log for log in logs if log.key == key), None)
        self.read_curve(context, key, own.curve(logs) if own else None)
        if self._check_shape_keys(context, key) and self.shape:
            model = Model(None, context.numbers, context.settings)
            curve = ProcessCurve(*(values[0] for values in process_curve(Designs(model, {}, 1), key)))
            context.note(f"{key}: {self.shape}, {summary(curve, context)}")

    def _from_file(self, context: Context, key: str, file: str) -> tuple[ProcessCurve, str, list[str]]:
        try:
            return super()._from_file(context, key, file)
        except InputError as error:
            first = error.details[0]
            if self.axis or first.key != f"{key}.columns" or "position" in self.columns:
                raise
            remedy = f"""{first.remedy} For a tonnage monitor's log, set axis to "angle" or "time"."""
            raise InputError(first._replace(remedy=remedy)) from None

    def check_other_loads(self, context: Context, key: str) -> None:
        """Check the cushion and the loads on the way up, and drop the settings that only led to a curve."""
        for path in [it for it in context.settings if it.startswith(tuple(f"{key}.{e}" for e in _LOG_KEYS))]:
            del context.settings[path]
        if self.cushion and self.cushion_force:
            remedy = "Leave it out, so that the cushion does not count twice."
            context.mistakes.add(f"{key}.cushion_force", "is given beside a cushion.", remedy)
        if self.cushion and self.cushion.start.value <= self.cushion.end.value:
            context.mistakes.add(f"{key}.cushion", "must start above its end, since the ram pushes it down.")
        for name, pull in (("stripper", self.stripper), ("ejector", self.ejector)):
            if pull and pull.start.value >= pull.end.value:
                context.mistakes.add(f"{key}.{name}", "must end above its start, since the ram is rising.")

    def _check_shape_keys(self, context: Context, path: str) -> bool:
        needed, optional = _SHAPES.get(self.shape or "", ((), ()))
        known = len(context.mistakes)
        for key in _SHAPE_KEYS:
            given, where = getattr(self, key), f"{path}.{key}"
            if given is None and key in needed:
                unit = context.units[Kind.FORCE if key == "force" else Kind.LENGTH].symbol
                context.mistakes.add(where, "is missing.", f'For {self.shape}, add {key} = "... {unit}".')
            elif given is not None and self.shape is None:
                context.mistakes.add(where, "applies only to a shape.", "Leave it out.")
            elif given is not None and key not in (*needed, *optional):
                keys = ", ".join((*needed, *optional))
                context.mistakes.add(where, f"does not apply to {self.shape}, whose keys are {keys}.")
            elif (
                given
                and key in ("start_force", "flash_force")
                and self.force
                and given.value > self.force.value
            ):
                context.mistakes.add(where, f"is above {path}.force, which is the peak.", "Reduce it.")
        return len(context.mistakes) == known
