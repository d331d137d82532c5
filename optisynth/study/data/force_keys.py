"""The keys of a force curve, as points or as a file, which ``[process]`` and ``[die]`` share."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import BeforeValidator

from optisynth.errors import InputError, blaming, refusal
from optisynth.kinds import Kind
from optisynth.mechanics.forming import ProcessCurve
from optisynth.press.process import VariablePoints
from optisynth.study.context import Context
from optisynth.study.data.force_file import AXES, ForceFile, heights_of, wanted_columns
from optisynth.study.data.table_keys import TableKeys
from optisynth.study.data.thinning import MOST_POINTS
from optisynth.study.data.trace import THINNED, loading_curve
from optisynth.study.inputs import Fixed, Input, Quantity
from optisynth.study.schema import Word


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
    axis: Annotated[str | None, Word(*AXES)] = None
    scale: Annotated[Input | None, Quantity(Kind.NUMBER, above=0)] = None
    tare: Annotated[float | None, Fixed(Kind.FORCE)] = None

    axis_of_points: ClassVar[str] = "height"

    def read_curve(
        self, context: Context, key: str, logged: tuple[ProcessCurve, str, list[str]] | None = None
    ) -> None:
        """Make the setting ``<key>.table`` from the points or the file, or from a log that was read."""
        if self.curve is None:
            self.refuse_without_file(context, key, "curve")
            if self.tare is not None:
                context.mistakes.add(f"{key}.tare", "applies only to a file.", "Give curve, or leave it out.")
        if self.curve is not None:
            curve, source, notes = logged or self._from_file(context, key, self.curve)
        elif self.points is not None:
            curve, source, notes = self._from_points(context, key, self.points)
        else:
            if self.axis is not None:
                context.mistakes.add(f"{key}.axis", "applies only to points or a curve.", "Leave it out.")
            return
        for entry in ("axis", "tare"):  # the curve identifies a study, not the way to it
            context.settings.pop(f"{key}.{entry}", None)
        context.settings.setdefault(f"{key}.table", curve)
        scaled = ProcessCurve(curve.heights, curve.forces * (self.scale.value if self.scale else 1.0))
        result = summary(scaled, context) + (", with the scale" if self.scale else "")
        for line in (source, *notes, result):
            context.note(f"{key}: {line}")
        if changes := [note for note in notes if not note.startswith(THINNED)]:
            context.changes.append(
                f"{key}: {self.curve or 'points'}: {'; '.join(changes)}; {summary(curve, context)}"
            )

    def _from_file(self, context: Context, key: str, file: str) -> tuple[ProcessCurve, str, list[str]]:
        picked = self.read_columns(context, key, file, wanted_columns(self.axis))
        return ForceFile(context, key, file, picked).curve(self.axis, self.tare)

    def _from_points(
        self, context: Context, key: str, points: list[_Point]
    ) -> tuple[ProcessCurve, str, list[str]]:
        axis = self.axis or self.axis_of_points
        positions, forces = np.array([[part.value for part in point] for point in points]).T
        heights = heights_of(positions, axis)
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
        return curve, f"{len(points)} points, by {AXES[axis]}", notes


def summary(curve: ProcessCurve, context: Context) -> str:
    """A curve's peak, depth and work."""
    show, peak = context.units.format, int(curve.forces.argmax())
    return (
        f"peak {show(curve.forces[peak], Kind.FORCE)} at {show(curve.heights[peak], Kind.LENGTH)} from the "
        f"end, depth {show(curve.heights[0], Kind.LENGTH)}, work {show(float(curve.work), Kind.ENERGY)}"
    )
