"""From the columns of a force curve's file to the curve, with a question or a warning for each doubt."""

from dataclasses import dataclass

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.errors import blaming, listing, refusal
from optisynth.kinds import Kind
from optisynth.mechanics.forming import ProcessCurve
from optisynth.notation.tables.columns import Wanted
from optisynth.notation.tables.labels import words_of
from optisynth.notation.tables.table import Picked
from optisynth.notation.text import quote
from optisynth.study.context import Context, Readings
from optisynth.study.data.noise import dropouts, strays_of
from optisynth.study.data.trace import BACKWARD, RETURN_IS_HEAVIER, aligned, loading_curve
from optisynth.study.data.zero import drift, idle_force

AXES = {"height": "height above BDC", "travel": "travel since contact"}
_AXIS_WORDS = {
    "height": ("height", "bdc", "höhe", "hoehe", "высота", "高度"),
    "travel": ("travel", "penetration", "contact", "umformweg"),
}
_NEUTRAL_WORDS = (
    "ram",
    "slide",
    "punch",
    "distance",
    "above",
    "before",
    "over",
    "since",
    "after",
    "from",
    "to",
)
_POSITION_WORDS = (
    "stroke", "displacement", "disp", "distance", "depth", "pos", "extension", "h", "s", "x", "z",
    "weg", "hub", "course", "ход", "перемещение", "行程", "位移", "変位", "ストローク",
)  # fmt: skip
_FORCE_WORDS = ("load", "tonnage", "f", "p", "kraft", "presskraft", "сила", "усилие", "载荷", "力", "荷重")
_OF_THE_RAM = ("ram", "slide", "punch", "press", "tool", "crosshead", "axial")
_OF_THE_JOB = ("forming", "total", "sum", "summe", "gesamt", "z", "fz")
_MOST_PLOTTED = 2000  # points
_DEPTHS_PLOTTED = 2.0


def wanted_columns(axis: str | None) -> list[Wanted]:
    titles = _AXIS_WORDS[axis] if axis else (*_AXIS_WORDS["height"], *_AXIS_WORDS["travel"])
    others = (word for words in _AXIS_WORDS.values() for word in words if word not in titles)
    lesser, neutral = (*_POSITION_WORDS, *others), (*_NEUTRAL_WORDS, *_OF_THE_RAM)
    return [
        Wanted("position", Kind.LENGTH, titles, lesser_words=lesser, neutral_words=neutral),
        Wanted("force", Kind.FORCE, _FORCE_WORDS, neutral_words=(*_OF_THE_RAM, *_OF_THE_JOB)),
    ]


def heights_of(positions: Floats, axis: str) -> Floats:
    return positions if axis == "height" else positions[~strays_of(positions)].max() - positions


@dataclass(frozen=True)
class ForceFile:
    """The columns that were ``picked`` from the ``file`` of the study's section ``key``."""

    context: Context
    key: str
    file: str
    picked: Picked

    def curve(self, given_axis: str | None, tare: float | None) -> tuple[ProcessCurve, str, list[str]]:
        """The curve, where it came from, and a note of each change made."""
        context, title = self.context, self.picked.columns["position"].name
        axis = given_axis or self._titled_axis(title)
        forces = self.picked.columns["force"].values - (tare or 0.0)
        dropped = dropped_rows(context, self.key, self.file, self.picked, forces)
        heights, notes = self._heights(axis, forces)
        with blaming(preface=f"{self.file}: "):
            curve, changes = loading_curve(heights, forces, context.units, self.picked.clock)
        sound = np.setdiff1d(np.flatnonzero(~strays_of(heights)), dropped)
        self._check_zero(heights[sound], forces[sound], tare, RETURN_IS_HEAVIER in changes)
        other = next(word for word in AXES if word != axis)
        read_as = f"{self.key}.axis: read as {AXES[axis]}"
        if BACKWARD in changes:
            context.warn(
                f"{read_as}, the ram in {self.file} rises under load as time goes on. If it descends, write "
                f'axis = "{other}".'
            )
        elif (_plain_axis(title) != axis or notes) and _falls_from_contact(curve):
            context.warn(
                f"{read_as}, the force in {self.file} is highest at first contact and falls toward BDC. "
                f'If it should rise, write axis = "{other}".'
            )
        context.readings[self.key] = readings_of(heights, forces, curve)
        source = f"{self.file}: {self.picked}, as {AXES[axis]}"
        return curve, source, [*self.picked.notes, *notes, *changes]

    def _titled_axis(self, title: str) -> str:
        if (axis := _plain_axis(title)) is None:
            raise refusal(
                f"{quote(title) if title else 'the position'} in {self.file} can be read in two ways.",
                'Write axis = "height" for the height above BDC, or axis = "travel" for the travel since '
                "contact.",
                f"{self.key}.axis",
            )
        return axis

    def _heights(self, axis: str, forces: Floats) -> tuple[Floats, list[str]]:
        positions = self.picked.columns["position"].values
        strays = strays_of(positions)
        sound = positions[~strays]
        rows = np.flatnonzero(strays)
        notes = [f"the position drops out at {_lines(self.picked, rows)}"] if len(rows) else []
        if -sound.min() > 10 * sound.max():
            in_time = slice(None, None, self.picked.clock or 1)
            sound, forces = sound[in_time], forces[~strays][in_time]
            if axis == "travel" and sound[0] < sound.min() / 2 and _rises(sound, forces):
                notes.append("the travel rises from a negative value: its highest is taken as BDC")
            else:
                positions = -positions
                notes.append("positions are negative: read by their size")
        return heights_of(positions, axis), notes

    def _check_zero(self, heights: Floats, forces: Floats, tare: float | None, gains_work: bool) -> None:
        """A ``tare`` answers for an offset. For a drift only one of 0 does, which says that all is real."""
        where, real = f"{self.key}.tare", 'If it is a real force, write tare = "0 N".'
        idle = idle_force(heights, forces) if tare is None else 0.0
        if tare is None and gains_work:
            raise refusal(
                f"by its times, {self.file} gives back more work on the return than it takes on the way "
                f"down. Its first force is {self._show(forces[0 if self.picked.clock > 0 else -1])}.",
                'Check the axis, and give the reading of the idle load cell, as tare = "...".',
                where,
            )
        if tare != 0 and (ends := drift(heights, forces)):
            first, last = (self._show(end + (tare or 0.0)) for end in ends)
            self.context.warn(
                f"{where}: the reading in {self.file} creeps high in the stroke, at a rate that takes it "
                f"from {first} to {last} by BDC. If the load cell drifts, take that off in the file: no "
                f"single tare can. {real}"
            )
        elif idle:
            self.context.warn(
                f"{where}: {self.file} reads a steady {self._show(idle)} high in the stroke. If that is the "
                f'zero of its load cell, write tare = "{self._show(idle, 5)}". {real}'
            )

    def _show(self, force: float, digits: int = 3) -> str:
        return self.context.units.format(force, Kind.FORCE, digits)


def dropped_rows(context: Context, key: str, file: str, picked: Picked, forces: Floats) -> Ints:
    """The rows at which the load cell seems to drop out, after a warning or a refusal."""
    rows, turns_the_sign = dropouts(forces)
    if len(rows):
        reading = context.units.format(picked.columns["force"].values[rows[0]], Kind.FORCE, 5)
        problem = f"{file}, {_lines(picked, rows)}: the force leaps to {reading} and back."
        remedy = "If the sensor dropped out there, delete those rows."
        if turns_the_sign:
            raise refusal(problem, remedy)
        context.warn(f"{key}: {problem} {remedy}")
    return rows


def _lines(picked: Picked, rows: Ints) -> str:
    named = [str(line) for line in picked.lines[rows[:5]]]
    named += [f"{len(rows) - 5:,} more"] if len(rows) > 5 else []
    return f"{'lines' if len(rows) > 1 else 'line'} {listing(named)}"


def _rises(positions: Floats, forces: Floats) -> bool:
    """Whether the position has risen from its first value by the time that the force has changed most."""
    change = np.abs(forces - forces[0])
    moved = positions - positions[0]
    return bool((moved[change.argmax()] or moved[np.abs(moved).argmax()]) > 0)


def readings_of(heights: Floats, forces: Floats, curve: ProcessCurve) -> Readings:
    """The file's points around the job, on the curve's axes. Of many, some are kept, with the extremes."""
    heights, forces, _ = aligned(heights, forces)
    rows = np.flatnonzero(heights <= _DEPTHS_PLOTTED * curve.heights[0])
    rows = rows if len(rows) > _MOST_PLOTTED // 20 else np.arange(len(heights))
    extremes = rows[[forces[rows].argmin(), forces[rows].argmax()]]
    rows = np.union1d(rows[:: -(-len(rows) // _MOST_PLOTTED)], extremes)
    return Readings(heights[rows], forces[rows], curve)


def _falls_from_contact(curve: ProcessCurve) -> bool:
    """Whether it looks like a forging or coining curve read backwards."""
    peak, depth = int(curve.forces.argmax()), curve.heights[0]
    return bool(curve.heights[peak] > 0.98 * depth and curve.work < 0.6 * curve.forces[peak] * depth)


def _plain_axis(title: str) -> str | None:
    """The axis that a title names beyond doubt. "Stroke" does not, and nor does "billet height"."""
    words = set(words_of(title)).difference(_NEUTRAL_WORDS)
    return next((axis for axis, known in _AXIS_WORDS.items() if words and words <= set(known)), None)
