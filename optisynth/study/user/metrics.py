"""Metrics that users write in Python."""

import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from optisynth.arrays import Floats, Ints
from optisynth.errors import InputError, blaming, refusal, suggest
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.notation.physical_dimension import PhysicalDimension, dimension_of, measure
from optisynth.notation.text import printable, quote
from optisynth.objectives.metric import Metric, meaning_of
from optisynth.press.designs import Designs, Series
from optisynth.study.arguments import CURVE_STEP, in_si
from optisynth.study.user.curves import LazyCurves
from optisynth.views.turn import DEGREE, turn_curves

_Function = Callable[[Any], Any]
_Words = Mapping[str, float]
_NEARLY_SOUND = 1e-9  # a violation below that of any design that does not even turn
_ONE_AT_A_TIME = threading.RLock()  # users' functions need not be safe on threads


@dataclass(frozen=True)
class UserMetric:
    """A user's function of a design, as the `metric` decorator returns it."""

    name: str
    function: _Function
    unit: str = ""
    vectorized: bool = False

    def __call__(self, design: Mapping[str, Any]) -> Any:
        return self.function(design)

    @property
    def dimension(self) -> PhysicalDimension:
        return dimension_of(Kind.TORQUE) if self.unit == Kind.TORQUE.si else measure(self.unit).dimension

    def bound(self, metrics: Mapping[str, Metric], inputs: Mapping[str, _Words]) -> Metric:
        """The metric in one study, whose other metrics and inputs the function may look up.

        ``inputs`` gives, by path, the words that an input is written in, if any.
        """
        known = dict(metrics)
        meaning = meaning_of(self.function) or "A metric from Python."
        kind = self.dimension.kind or Kind.NUMBER
        return Metric(
            self.name, kind, meaning, lambda designs: _Batch(self, designs, known, inputs).measure()
        )


@overload
def metric(function: _Function, /) -> UserMetric: ...
@overload
def metric(
    *, unit: str = "", vectorized: bool = False, name: str = ""
) -> Callable[[_Function], UserMetric]: ...
def metric(
    function: _Function | None = None, /, *, unit: str = "", vectorized: bool = False, name: str = ""
) -> UserMetric | Callable[[_Function], UserMetric]:
    """Declare a function as a metric that a study's goals and requirements can name.

    The function gets a mapping from metric names and input paths to SI values, and returns its value
    in the SI ``unit``. The mapping's ``curves`` holds the columns of `Study.curves`, and ``curves_at(step)``
    gives them at another step. With ``vectorized``, all values have a first axis over designs. A design for
    which the function raises is marked as failed.
    """
    if measure(unit).size != 1:
        dimension = measure(unit).dimension
        si = dimension.kind.si if dimension.kind else dimension.symbol
        remedy = f'Write unit="{si}" for {quote(unit)}, and return that.'
        raise refusal("A metric from Python returns SI.", remedy)

    def declare(function: _Function) -> UserMetric:
        if not callable(function):
            remedy = 'Give its options by name, as in @metric(unit="m").'
            raise refusal("metric decorates a function.", remedy)
        return UserMetric(name or getattr(function, "__name__", ""), function, unit, vectorized)

    return declare if function is None else declare(function)


class _Rejected(BaseException):
    """A lookup found that the design does not work, so the user's function need not go on."""


class _Batch:
    """One user's metric on one batch of designs."""

    def __init__(
        self, own: UserMetric, designs: Designs, metrics: Mapping[str, Metric], inputs: Mapping[str, _Words]
    ) -> None:
        self.own, self.designs, self.metrics, self.inputs = own, designs, metrics, inputs
        self.columns: dict[str, NDArray[Any]] = {}
        self._curves: dict[float, tuple[list[dict[str, Series]], Iterator[dict[str, Series]]]] = {}
        self.result = np.full(designs.count, np.nan)

    def measure(self) -> Floats:
        rows = np.flatnonzero(self.designs.ok)
        with _ONE_AT_A_TIME:
            for group in [rows] if self.own.vectorized else rows[:, None]:
                self._call(group)
        return self.result

    def _call(self, rows: Ints) -> None:
        rows = rows[self.designs.ok[rows]]
        if not len(rows):
            return
        try:
            values = np.asarray(self.own.function(_View(self, rows)), dtype=np.float64)
            if self.own.vectorized and values.shape != rows.shape:
                raise InputError(
                    f"The vectorized metric {self.own.name} must return one number for each design."
                )
            self.result[rows] = values.reshape(rows.shape)
        except _Rejected:
            self._call(rows)
        except InputError:
            raise
        except Exception as error:
            if len(rows) > 1:  # halving finds the designs at fault, whichever others share their batch
                for half in np.array_split(rows, 2):
                    self._call(half)
                return
            detail = printable(str(error))[:200].replace("{", "{{").replace("}", "}}")
            name, raised = self.own.name, type(error).__name__
            fault = Fault(f"{name} failed ({raised})", f"The metric {name} raised {raised}: {detail}")
            self.designs.reject(np.arange(self.designs.count) == rows[0], fault, _NEARLY_SOUND)

    def column(self, name: str) -> NDArray[Any]:
        if name not in self.columns:
            self.columns[name] = (
                self._input(name) if name in self.inputs else self._metric(self.metrics[name])
            )
        return self.columns[name]

    def curves(self, step: float) -> Iterator[dict[str, Series]]:
        """The parts of `turn_curves`, each computed once for the whole batch."""
        if self.designs.model.linkage is None:
            raise InputError(f"The metric {self.own.name} asks for curves, which need a [mechanism].")
        known, further = self._curves.setdefault(step, ([], turn_curves(self.designs, step)))
        for place in count():
            if place == len(known):
                known += islice(further, 1)
            if place == len(known):
                return
            yield known[place]

    def _input(self, path: str) -> NDArray[Any]:
        """An input's numbers, or its words for ``side`` and the like."""
        numbers, words = self.designs[path], self.inputs[path]
        return np.select([numbers == n for n in words.values()], list(words), "") if words else numbers

    def _metric(self, wanted: Metric) -> Floats:
        designs = self.designs
        if designs.uses.issuperset(wanted.uses):
            return wanted.function(designs)
        # The stages have run without an output that this metric reads, so they run again with it.
        uses = designs.uses.union(wanted.uses)
        again = Designs(designs.model, designs.given, designs.count, uses, designs.steps, designs.drawn)
        column = wanted.function(again)
        designs.adopt_faults(again)
        return column


class _View(Mapping[str, Any]):
    """What a user's function sees: some sound designs, whose metrics are computed when asked for."""

    def __init__(self, batch: _Batch, rows: Ints) -> None:
        self._batch, self._rows = batch, rows

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            advice = suggest(str(name), self) or "See `optisynth metrics`."
            problem = f"The metric {self._batch.own.name} asks for {quote(name)}, which this study lacks."
            raise refusal(problem, advice)
        values = self._own_rows(self._batch.column(name))
        return values if self._batch.own.vectorized else values.item()

    @cached_property
    def curves(self) -> dict[str, Floats]:
        return self._curves(DEGREE)

    def curves_at(self, step: str | float) -> dict[str, Floats]:
        with blaming(f"The metric {self._batch.own.name}", "the step "):
            return self._curves(in_si(step, CURVE_STEP))

    def _curves(self, step: float) -> dict[str, Floats]:
        parts = self._batch.curves(step)
        return LazyCurves({name: self._own_rows(it.values) for name, it in part.items()} for part in parts)

    def _own_rows(self, values: NDArray[Any]) -> Any:
        if not self._batch.designs.ok[self._rows].all():
            raise _Rejected
        return values[self._rows] if self._batch.own.vectorized else values[self._rows][0]

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401

    def __contains__(self, name: object) -> bool:
        return name in self._batch.inputs or name in self._batch.metrics

    def __iter__(self) -> Iterator[str]:
        return iter((*self._batch.inputs, *self._batch.metrics))

    def __len__(self) -> int:
        return len(self._batch.inputs) + len(self._batch.metrics)
