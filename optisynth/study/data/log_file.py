"""A tonnage monitor's log as a job's force curve, with a question or a warning for each doubt."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import pi, radians, tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import blaming, refusal
from optisynth.kinds import Kind
from optisynth.mechanics.forming import ProcessCurve
from optisynth.mechanics.layout import Y
from optisynth.notation.tables.columns import Wanted
from optisynth.notation.tables.table import Picked
from optisynth.press.designs import Designs, Model
from optisynth.press.poses import poses
from optisynth.press.turn import turn
from optisynth.study.context import Context
from optisynth.study.data.force_file import dropped_rows, readings_of, wanted_columns
from optisynth.study.data.monitor_log import (
    LoggedStroke,
    chosen_stroke,
    spacing_of_strokes,
    stroke_by_time,
    strokes_by_angle,
)
from optisynth.study.data.part_curve import Legs
from optisynth.study.data.trace import loading_curve
from optisynth.study.data.zero import idle_force

LOG_AXES = {"angle": Kind.ANGLE, "time": Kind.TIME}
_WORDS = {
    "angle": ("angle", "crank", "deg", "winkel", "kurbelwinkel", "угол", "角度"),
    "time": ("time", "t", "zeit", "temps", "время", "时间", "時間"),
}
_STIFFNESS_SLACK = 0.1
_BDC_SLACK = radians(0.2)


def wanted_in_log(axis: str) -> list[Wanted]:
    return [Wanted("position", LOG_AXES[axis], _WORDS[axis]), wanted_columns(None)[1]]


@dataclass(frozen=True)
class LogFile:
    """The columns that were ``picked`` from a log, which was taken on ``press``.

    ``bdc_at`` and ``tare`` are in SI, and ``choice`` is the study's ``stroke``.
    """

    context: Context
    key: str
    file: str
    sheet: str | None
    picked: Picked
    axis: str
    bdc_at: float | None
    choice: int | str | None
    tare: float | None
    press: Model

    @property
    def recording(self) -> tuple[object, ...]:
        """It is equal for logs that were recorded at once, whose forces stretched the press together."""
        return self.file, self.sheet, self.bdc_at, self.choice

    @property
    def channel(self) -> tuple[int, str]:
        """The force's column, which may have no title, or be the first of a sum."""
        force = self.picked.columns["force"]
        return force.place, force.name

    def curve(self, logs: Sequence["LogFile"]) -> tuple[ProcessCurve, str, list[str]]:
        """The part's curve, where it came from, and a note of each change made. ``logs`` are the job's."""
        context, (stroke, notes) = self.context, self.stroke
        channels = {it.channel: it for it in logs if it.recording == self.recording}
        travel = np.union1d(stroke.travel, [0.0])
        totals = np.sum([np.interp(travel, *it.stroke[0]) for it in channels.values()], axis=0)
        legs = Legs(travel, self._heights(travel), np.interp(travel, *stroke), totals)
        if abs(shift := legs.bdc_shift()) > _BDC_SLACK:
            context.warn(
                f"{self.key}.bdc_at: by its unloading leg, {self.file} has BDC about "
                f"{self._show(abs(shift), Kind.ANGLE, 2)} {'later' if shift > 0 else 'earlier'}. "
                "Check bdc_at: a degree changes the work by several per cent."
            )
        if self.tare is None and (idle := idle_force(legs.heights, legs.forces)):
            context.warn(
                f"{self.key}.tare: {self.file} reads a steady {self._show(idle, Kind.FORCE)} high in the "
                'stroke. If that is its zero, give it as tare. If it is a real force, write tare = "0 N".'
            )
        stiffness, origin = self._stiffness(legs.unloading_stiffness())
        with blaming(preface=f"{self.file}: "):
            heights, forces, breaks = legs.loading_leg(stiffness)
            curve, changes = loading_curve(heights, forces, context.units)
        context.readings[self.key] = readings_of(heights, forces, curve)
        notes = [*self.picked.notes, *notes, origin, *changes]
        notes += ["where the press springs back, the part is taken to break at once"] if breaks else []
        return curve, f"{self.file}: {self.picked}, as a log against {self.axis}", notes

    @cached_property
    def stroke(self) -> tuple[LoggedStroke, list[str]]:
        """The stroke that is used, and a note of each change made."""
        positions, notes = self.picked.columns["position"].values, []
        forces = self.picked.columns["force"].values - (self.tare or 0.0)
        dropped_rows(self.context, self.key, self.file, self.picked, forces)
        if -forces.min() > forces.max():
            forces, notes = -forces, ["forces are negative: read as compression"]
        if self.bdc_at is None:
            notes.append("BDC taken at 180 deg, since there is no bdc_at")
        positions = positions - (pi if self.bdc_at is None else self.bdc_at)
        with blaming(preface=f"{self.file}: "):
            if self.axis == "angle":
                found, read = strokes_by_angle(positions, forces, self.picked.clock)
            else:
                found, read = [self._by_time(positions, forces)], []
            stroke, chosen = chosen_stroke(found, self.choice)
        return stroke, [*notes, *read, *chosen]

    def _by_time(self, times: Floats, forces: Floats) -> LoggedStroke:
        if (speed := self.press.numbers.get("drive.speed")) is None:
            raise refusal(
                "a log against time needs the speed of its press.", "Give that press a drive.speed."
            )
        if spacing := spacing_of_strokes(speed * times, forces):
            unit = self.context.units[Kind.SHAFT_SPEED].for_name("drive.speed")
            shown, given = (unit.format(it, 4) for it in (speed * tau / spacing, speed))
            self.context.warn(
                f"{self.key}: the strokes in {self.file} come at {shown}, but it is read at a drive.speed of "
                f"{given}. If the press ran on without stopping, correct the speed."
            )
        return stroke_by_time(speed * times, forces)

    def _heights(self, travel: Floats) -> Floats:
        press = Designs(self.press, {}, 1)
        whole = turn(press)
        if not press.ok[0]:
            status = press.rejections[0].fault.status
            problem = f"the press on which {self.file} was taken does not work: {status}."
            raise refusal(problem, "Check its dimensions.")
        return np.asarray(poses(press, (whole.bdc[0] + travel) % tau).ram[Y, 0] - whole.bottom[0])

    def _stiffness(self, measured: float | None) -> tuple[float, str]:
        """The recording press's stiffness [N/m], and where it is from."""
        given = self.press.numbers.get("frame.stiffness")
        if given is None:
            if measured is None:
                raise refusal(
                    f"{self.file} has no straight unloading leg after BDC to show how stiff its press is.",
                    "Check bdc_at, or give that press a frame.stiffness.",
                )
            self.context.logged_stiffness.append(measured)
            return measured, f"its unloading leg shows a stiffness of {self._show(measured, Kind.STIFFNESS)}"
        shown = self._show(given, Kind.STIFFNESS)
        if measured and abs(measured / given - 1) > _STIFFNESS_SLACK:
            self.context.warn(
                f"{self.key}: the unloading leg of {self.file} shows {self._show(measured, Kind.STIFFNESS)}, "
                f"but its press is given {shown}. Check the stiffness, bdc_at and the press's dimensions."
            )
        return given, f"the stretch of its press, at {shown}, taken out"

    def _show(self, value: float, kind: Kind, digits: int = 4) -> str:
        return self.context.units.format(value, kind, digits)
