"""The keys of a force curve, as points or as a file, which ``[process]`` and ``[die]`` share."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import BeforeValidator

from optisynth.arrays import Floats
from optisynth.errors import InputError, blaming, refusal
from optisynth.kinds import Kind
from optisynth.mechanics.forming import ProcessCurve
from optisynth.notation.tables.columns import Wanted
from optisynth.notation.tables.labels import words_of
from optisynth.notation.text import quote
from optisynth.press.process import VariablePoints
from optisynth.study.context import Context
from optisynth.study.data.table_keys import TableKeys
from optisynth.study.data.thinning import MOST_POINTS
from optisynth.study.data.trace import idle_force, loading_curve
from optisynth.study.inputs import Fixed, Input, Quantity
from optisynth.study.schema import Word

_AXES = {"height": "height above BDC", "travel": "travel since contact"}
_AXIS_WORDS = {
    "height": ("height", "bdc", "höhe", "hoehe", "высота", "高度"),
    "travel": ("travel", "penetration", "contact", "umformweg"),
}
_NEUTRAL_WORDS = {
    *("ram", "slide", "punch", "distance"),
    *("above", "before", "over", "since", "after", "from", "to"),
}
_POSITION_WORDS = (
    "stroke", "displacement", "disp", "distance", "depth", "pos", "extension", "h", "s", "x", "z",
    "weg", "hub", "course", "ход", "перемещение", "行程", "位移", "変位", "ストローク",
)  # fmt: skip
_FORCE_WORDS = ("load", "tonnage", "f", "p", "kraft", "presskraft", "сила", "усилие", "载荷", "力", "荷重")


def _pairs(written: object) -> object:
    rows = written.tolist() if isinstance(written, np.ndarray) else written
    listed = rows if isinstance(rows, list | tuple) else ()
    are_pairs = all(isinstance(row, list | tuple) and len(row) == 2 for row in listed)
    if rows is None or (len(listed) > 1 and are_pairs):
        return rows
    raise InputError('must be two or more pairs, as in [["0 mm", "900 kN"], ["5 mm", "100 kN"]].')


_Point = tuple[
    Annotated[Input, Quantity(Kind.LENGTH, at_least=0)], Annotated[Input, Quantity(Kind.FORCE, at_least=0)]
]


class ForceKeys(TableKeys):
    points: Annotated[list[_Point] | None, BeforeValidator(_pairs)] = None
    curve: str | None = None
    axis: Annotated[str | None, Word(*_AXES)] = None
    scale: Annotated[Input | None, Quantity(Kind.NUMBER, above=0)] = None
    tare: Annotated[float | None, Fixed(Kind.FORCE)] = None

    axis_of_points: ClassVar[str] = "height"

    def read_curve(self, context: Context, key: str) -> None:
        """Make the setting ``<key>.table`` from the points or the file, if either is given."""
        if self.curve is None:
            self.refuse_without_file(context, key, "curve")
            if self.tare is not None:
                context.mistakes.add(f"{key}.tare", "applies only to a file.", "Give curve, or leave it out.")
        if self.curve is not None:
            curve, notes = self._from_file(context, key, self.curve)
        elif self.points is not None:
            curve, notes = self._from_points(context, key, self.points)
        else:
            if self.axis is not None:
                context.mistakes.add(f"{key}.axis", "applies only to points or a curve.", "Leave it out.")
            return
        for entry in ("axis", "tare"):  # the curve identifies a study, not the way to it
            context.settings.pop(f"{key}.{entry}", None)
        context.settings.setdefault(f"{key}.table", curve)
        scaled = ProcessCurve(curve.heights, curve.forces * (self.scale.value if self.scale else 1.0))
        for line in (*notes, summary(scaled, context) + (", with the scale" if self.scale else "")):
            context.note(f"{key}: {line}")

    def _from_file(self, context: Context, key: str, file: str) -> tuple[ProcessCurve, list[str]]:
        titles = _AXIS_WORDS[self.axis] if self.axis else (*_AXIS_WORDS["height"], *_AXIS_WORDS["travel"])
        others = (word for words in _AXIS_WORDS.values() for word in words if word not in titles)
        position = Wanted("position", Kind.LENGTH, titles, lesser_words=(*_POSITION_WORDS, *others))
        picked = self.read_columns(context, key, file, [position, Wanted("force", Kind.FORCE, _FORCE_WORDS)])
        column = picked.columns["position"]
        if (axis := self.axis or _plain_axis(column.name)) is None:
            title = f"{quote(column.name)} in {file}" if column.name else f"the position in {file}"
            raise refusal(
                f"{title} can be read in two ways.",
                'Write axis = "height" for the height above BDC, or axis = "travel" for the travel since '
                "contact.",
                f"{key}.axis",
            )
        positions, notes = column.values, [f"{file}: {picked}, as {_AXES[axis]}", *picked.notes]
        if -positions.min() > 10 * positions.max():
            if axis == "travel" and positions[0] < positions.min() / 2:
                raise refusal(
                    f"the travel in {file} rises from a negative value.",
                    'If it is 0 at BDC, write axis = "height". Otherwise put the rows in the order of time.',
                    f"{key}.axis",
                )
            positions = -positions
            notes.append("positions are negative: read by their size")
        heights, forces = _heights(positions, axis), picked.columns["force"].values - (self.tare or 0.0)
        with blaming(preface=f"{file}: "):
            curve, changes = loading_curve(heights, forces, context.units)
        if self.tare is None and (idle := idle_force(heights, forces)):
            level = context.units.format(idle, Kind.FORCE, 3)
            context.warn(
                f"{key}.tare: {file} reads a steady {level} high in the stroke. If that is the zero of its "
                f'load cell, write tare = "{level}". If it is a real force, write tare = "0 N".'
            )
        if _plain_axis(column.name) != axis and _falls_from_contact(curve):
            other = next(word for word in _AXES if word != axis)
            context.warn(
                f"{key}.axis: read as {_AXES[axis]}, the force in {file} is highest at first contact and "
                f'falls toward BDC. If it should rise, write axis = "{other}".'
            )
        return curve, notes + changes

    def _from_points(
        self, context: Context, key: str, points: list[_Point]
    ) -> tuple[ProcessCurve, list[str]]:
        axis = self.axis or self.axis_of_points
        positions, forces = np.array([[part.value for part in point] for point in points]).T
        heights = _heights(positions, axis)
        order = np.arange(len(points))
        order = order[::-1] if heights[0] < heights[-1] else order
        if (np.diff(heights[order]) > 0).any() and len(set(heights)) < len(heights):
            raise refusal("a position is repeated, so the points must be in order.", key=f"{key}.points")
        order = order[np.argsort(-heights[order], kind="stable")]
        with blaming(f"{key}.points"):
            curve, notes = loading_curve(heights[order], forces[order], context.units)
        if any(part.varies or part.deviation(np.ones(1))[0] for point in points for part in point):
            if len(points) > MOST_POINTS:
                problem = f"with variables or tolerances, {MOST_POINTS} points is the limit."
                raise refusal(problem, key=f"{key}.points")
            ends_above = axis == "height" and points[order[-1]][0].upper > 0
            context.settings[f"{key}.table"] = VariablePoints(
                tuple(map(int, order)), axis == "travel", ends_above
            )
        else:
            for path in [path for path in context.inputs if path.startswith(f"{key}.points.")]:
                del context.inputs[path], context.numbers[path]
        return curve, [f"{len(points)} points, by {_AXES[axis]}", *notes]


def summary(curve: ProcessCurve, context: Context) -> str:
    """A curve's peak, depth and work."""
    show, peak = context.units.format, int(curve.forces.argmax())
    return (
        f"peak {show(curve.forces[peak], Kind.FORCE)} at {show(curve.heights[peak], Kind.LENGTH)} from the "
        f"end, depth {show(curve.heights[0], Kind.LENGTH)}, work {show(float(curve.work), Kind.ENERGY)}"
    )


def _heights(positions: Floats, axis: str) -> Floats:
    return positions if axis == "height" else positions.max() - positions


def _falls_from_contact(curve: ProcessCurve) -> bool:
    """Whether it looks like a forging or coining curve read backwards."""
    peak, depth = int(curve.forces.argmax()), curve.heights[0]
    return bool(curve.heights[peak] > 0.98 * depth and curve.work < 0.6 * curve.forces[peak] * depth)


def _plain_axis(title: str) -> str | None:
    """The axis that a title names beyond doubt. "Stroke" does not, and nor does "billet height"."""
    words = set(words_of(title)) - _NEUTRAL_WORDS
    return next((axis for axis, known in _AXIS_WORDS.items() if words and words <= set(known)), None)
