"""The ``[target]`` section: a motion for the ram to follow, or a path for a tracer."""

from math import tau
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from optisynth.arrays import Floats
from optisynth.errors import blaming, refusal
from optisynth.kinds import Kind
from optisynth.notation.tables.columns import Wanted
from optisynth.notation.tables.labels import words_of
from optisynth.notation.text import match, one_of, quote
from optisynth.press.bodies import crank_axis
from optisynth.press.designs import Designs, Model
from optisynth.study.context import Context
from optisynth.study.data.phases import Phase, legs_of, sample
from optisynth.study.data.table_keys import TableKeys
from optisynth.study.inputs import Fixed, Input, Pair, Quantity
from optisynth.study.schema import Section, Word

MOST_POINTS = 721
_WIDEST_GAP = tau / 11  # between the angles of a table that leaves no room for BDC elsewhere
_ANGLE_WORDS = ("crank angle", "crank", "phi", "theta", "winkel", "kurbelwinkel", "угол")
_HEIGHT_WORDS = ("height", "h", "höhe", "hoehe", "высота")
_WEIGHT = Wanted("weight", Kind.NUMBER, ("w",), optional=True)
_MOTION = (
    Wanted("angle", Kind.ANGLE, _ANGLE_WORDS),
    Wanted("height", Kind.LENGTH, _HEIGHT_WORDS, neutral_words=("ram", "slide", "target", "above", "bdc")),
    _WEIGHT,
)
_PATH = (
    *(Wanted(axis, Kind.LENGTH) for axis in "xy"),
    Wanted("angle", Kind.ANGLE, _ANGLE_WORDS, optional=True),
    _WEIGHT,
)


def _free_is_none(written: object) -> object:
    return None if isinstance(written, str) and match(written, ["free"]) else written


class TargetSection(Section, TableKeys):
    curve: str | None = None
    points: Any = None
    phases: list[Phase] | None = None
    stroke: Annotated[float | None, Fixed(Kind.LENGTH, above=0)] = None
    path: Any = None
    tracer: str | None = None
    crank_axis: Annotated[Pair | None, Quantity(Kind.LENGTH)] = None
    axis: Annotated[str | None, Word("angle", "travel")] = None
    phase: Annotated[Input | None, Quantity(Kind.ANGLE), BeforeValidator(_free_is_none)] = None
    criterion: Annotated[str, Word("rms", "worst")] = "rms"

    def resolve(self, context: Context) -> None:
        """Make the settings ``positions`` [point, dimension], ``weights``, and any ``angles``."""
        source = self._source(context)
        columns = self._columns(source, context)
        for key in [key for key in context.settings if key.startswith("target.")]:
            del context.settings[key]  # what was read identifies the study, not how it was written
        columns = _usable(columns, f"target.{source}", context)
        positions = np.column_stack(
            [columns[name] for name in (("x", "y") if source == "path" else ("height",))]
        )
        settings = {"positions": positions, "weights": columns["weight"], "criterion": self.criterion}
        if "angle" in columns:
            settings |= {"angles": columns["angle"] % tau, "axis": self._axis(context)}
            timing = "with a free phase" if self.phase is None else "from the crank angle target.phase"
        elif self.phase is not None or self.axis is not None:
            raise refusal("a path without angles takes no phase and no axis.", "Leave them out.")
        else:
            timing = "in their order, with free timing"
        if source == "path":
            settings |= self._tracer(context)
            if self.crank_axis is None:
                _warn_of_other_origin(context)
        context.settings |= {f"target.{key}": value for key, value in settings.items()}
        size = " by ".join(context.units.format(span, Kind.LENGTH) for span in np.ptp(positions, axis=0))
        context.note(f"target: {len(positions)} points over {size}, {timing}")

    def _source(self, context: Context) -> str:
        """The one key that gives the target, checked against the mechanism and the other keys."""
        sources = [key for key in ("curve", "points", "phases", "path") if getattr(self, key) is not None]
        if len(sources) != 1:
            problem = f"has {' and '.join(sources)}" if sources else "gives nothing to follow"
            raise refusal(f"{problem}.", "Give one of curve, points or phases for the ram, or else path.")
        source, linkage = sources[0], context.linkage
        assert linkage is not None
        if source == "path" and not linkage.tracers:
            remedy = 'Use type = "four_bar", or name one.'
            raise refusal("this mechanism has no tracer.", remedy, "target.path")
        if source != "path" and not linkage.has_ram:
            raise refusal("this mechanism has no ram.", "For its tracer, give a path.", f"target.{source}")
        if source == "phases" and self.stroke is None:
            raise refusal('is missing. Phases start from it: add stroke = "200 mm".', key="target.stroke")
        misplaced = {"stroke": source != "phases", "crank_axis": source != "path", "axis": source == "phases"}
        misplaced["tracer"] = source != "path"
        for key in (key for key, applies in misplaced.items() if applies and getattr(self, key) is not None):
            context.mistakes.add(f"target.{key}", f"does not apply to {source}.", "Leave it out.")
        if not isinstance(self.curve or self.path, str):
            self.refuse_without_file(context, "target", "curve or path as a file")
        return source

    def _tracer(self, context: Context) -> dict[str, str]:
        """The setting that tells which of several tracers is meant. To name the only one changes nothing."""
        assert context.linkage is not None
        tracers = context.linkage.tracers
        if self.tracer is None and len(tracers) > 1:
            remedy = f"Say which follows the path: {' or '.join(f'tracer = {quote(it)}' for it in tracers)}."
            raise refusal("is missing, and the mechanism has several.", remedy, "target.tracer")
        with blaming("target.tracer"):
            name = one_of(
                tracers[0] if self.tracer is None else self.tracer, tracers, "a tracer of this mechanism"
            )
        return {"tracer": name} if len(tracers) > 1 else {}

    def _columns(self, source: str, context: Context) -> dict[str, Floats]:
        if self.phases is not None and self.stroke is not None:
            legs, show = legs_of(self.phases, self.stroke, context), context.units.format
            for phase, leg in zip(self.phases, legs, strict=True):
                angle, end = show(leg.angle, Kind.ANGLE), show(leg.end, Kind.LENGTH)
                context.note(f"target: {phase.kind} for {angle}, to {end}")
            return dict(zip(("angle", "height", "weight"), sample(legs), strict=True))
        given, wanted = getattr(self, source), _PATH if source == "path" else _MOTION
        if source == "points" or not isinstance(given, str):
            return _inline(given, wanted, f"target.{source}", context)
        picked = self.read_columns(context, "target", given, wanted)
        for line in (f"{given}: {picked}", *picked.notes):
            context.note(f"target: {line}")
        if picked.notes:
            context.changes.append(f"target: {given}: {'; '.join(picked.notes)}")
        title = picked.columns["height"].name if source == "curve" else ""
        if title and not set(words_of(title)) & set(_HEIGHT_WORDS) and not match("height", self.columns):
            problem = f"{quote(title)} in {given} may count from the top or from the bottom."
            remedy = f"If it is the height above BDC, write columns = {{ height = {quote(title)} }}."
            raise refusal(problem, remedy, "target.columns")
        return {name: column.values for name, column in picked.columns.items()}

    def _axis(self, context: Context) -> str:
        """Crank angle and travel differ only for a clockwise crank, which must then say which is meant."""
        rotation = context.inputs.get("mechanism.rotation")
        if self.phases is not None or rotation is None or rotation.lower > 0:
            return "travel"
        if self.axis is None:
            raise refusal(
                "the crank may turn clockwise, so the angles can be read in two ways.",
                'Write axis = "angle" for crank angles (counter-clockwise), or "travel" if they rise with '
                "time.",
                "target.axis",
            )
        return self.axis


def _warn_of_other_origin(context: Context) -> None:
    """A path may well have been written in the axes of the linkage's own sketch."""
    if "mechanism" not in context.sections:
        return
    ranges = {path: np.array([it.value, it.lower, it.upper]) for path, it in context.inputs.items()}
    with np.errstate(all="ignore"):
        axes = crank_axis(Designs(Model(context.linkage, context.numbers), ranges, 3))
    if axes.any():
        place = ", ".join(quote(context.units.format(value, Kind.LENGTH)) for value in axes[0])
        remedy = f"If it counts from the origin of the linkage's frame, write crank_axis = [{place}]."
        if np.ptp(axes, axis=0).any():
            remedy = "To move the linkage against the path, give crank_axis a range."
        context.warn(f"target.crank_axis is not given, so the path counts from the crank's axis. {remedy}")


def _inline(rows: object, wanted: tuple[Wanted, ...], key: str, context: Context) -> dict[str, Floats]:
    """Columns from rows that are written in the study, all of one length."""
    least = sum(not column.optional for column in wanted)
    is_table = isinstance(rows, list) and all(isinstance(row, list) for row in rows)
    widths = {len(row) for row in rows} if isinstance(rows, list) and is_table else set()
    if not isinstance(rows, list) or len(widths) != 1 or not least <= min(widths) <= len(wanted):
        example = ", ".join(f'"0 {context.units[column.kind].symbol}"' for column in wanted[:least])
        optional = " and then ".join(column.name for column in wanted[least:])
        raise refusal(
            f"must be rows of {' and '.join(column.name for column in wanted[:least])}, as in "
            f"[[{example}], ...]. All of them may add {optional}.",
            key=key,
        )
    values = np.empty((min(widths), len(rows)))
    for (place, number), _ in np.ndenumerate(values):
        with blaming(f"{key}.{number}", f"the {wanted[place].name}: "):
            values[place, number] = context.units.parse(rows[number][place], wanted[place].kind)
    return {column.name: found for column, found in zip(wanted, values, strict=False)}


def _usable(columns: dict[str, Floats], key: str, context: Context) -> dict[str, Floats]:
    """The rows that count, with their weights, after the checks that all sources share."""
    show = context.units.format
    weights = columns.setdefault("weight", np.ones(len(next(iter(columns.values())))))
    if (weights < 0).any() or (weights > 0).sum() < 2:
        raise refusal("needs two or more points with a weight above 0, and no negative weight.", key=key)
    if "angle" in columns and not 0 < (span := float(np.ptp(columns["angle"]))) <= tau * (1 + 1e-3):
        problem = f"the angles span {show(span, Kind.ANGLE)}. They must differ, within one turn."
        raise refusal(problem, key=key)
    if "height" in columns:
        _check_bottom(columns["angle"], columns["height"], key, context)
    rows = np.flatnonzero(weights)
    if len(rows) > MOST_POINTS:
        context.warn(f"{key}: {MOST_POINTS} of the {len(rows)} points are used, evenly picked.")
        rows = rows[np.rint(np.linspace(0, len(rows) - 1, MOST_POINTS)).astype(np.int64)]
    return {name: column[rows] for name, column in columns.items()}


def _check_bottom(angles: Floats, heights: Floats, key: str, context: Context) -> None:
    """Heights from another datum, such as the bolster, would be fitted without complaint, and badly."""
    lowest, rise = context.units.format(heights.min(), Kind.LENGTH), np.ptp(heights)
    if heights.min() < -0.01 * rise:
        raise refusal(f"has a height of {lowest}.", "Give heights above BDC.", key)
    around = np.sort(angles % tau)
    if heights.min() > 0.05 * rise and np.diff(around, append=around[0] + tau).max() < _WIDEST_GAP:
        context.warn(f"{key}: covers the whole turn, but comes no lower than {lowest}. BDC is at height 0.")
