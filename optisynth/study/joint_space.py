"""The design space of a study over several mechanism types: the type, then every type's variables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optisynth.arrays import Floats, Ints
from optisynth.errors import refusal
from optisynth.kinds import Kind
from optisynth.study.inputs import Input
from optisynth.study.space import Space, Variable, input_column

TYPE = "mechanism.type"


@dataclass(frozen=True, eq=False)
class JointSpace(Space):
    """Types that have a variable of one name share its column, each within its own range.

    ``inputs`` holds each candidate's inputs by path. The first one's baseline is the study's.
    """

    inputs: Sequence[Mapping[str, Input]]

    @classmethod
    def over(cls, inputs: Mapping[str, Mapping[str, Input]]) -> "JointSpace":
        numbers = {name: float(number) for number, name in enumerate(inputs)}
        choices = tuple(numbers.values())
        variables = [Variable(Kind.NUMBER, 0.0, 0.0, choices[-1], None, choices, numbers, path=TYPE)]
        paths = (path for own in inputs.values() for path, given in own.items() if given.varies)
        for path in dict.fromkeys(paths):
            variables.append(_spanning(path, [own[path] for own in inputs.values() if path in own]))
        return cls(tuple(variables), list(inputs.values()))

    @cached_property
    def spaces(self) -> list[Space]:
        return [Space.of(inputs) for inputs in self.inputs]

    @property
    def has_baseline(self) -> bool:
        return self.spaces[0].has_baseline

    @cached_property
    def baseline(self) -> Floats:
        return np.asarray(self.widen(0, self.spaces[0].baseline[None])[0])

    def widen(self, place: int, designs: Floats) -> Floats:
        """What a candidate lacks stays at the lower bound."""
        values = {path: given.value for path, given in self.inputs[place].items()}
        known = values | self.spaces[place].values(designs) | {TYPE: float(place)}
        widened = np.tile(self.lower, (len(designs), 1))
        for column, variable in enumerate(self.variables):
            if variable.path in known:
                widened[:, column] = _encoded(variable, known[variable.path])
        return widened

    def split(self, designs: Floats) -> Iterator[tuple[int, Ints, Floats]]:
        values = self.values(designs)
        for place, rows in self._rows(values[TYPE]):
            own = np.empty((len(rows), len(self.spaces[place].variables)))
            for column, variable in enumerate(self.spaces[place].variables):
                own[:, column] = _encoded(variable, values[variable.path][rows])
            yield place, rows, own

    def rows_in(self, table: Any) -> Iterator[tuple[int, Ints]]:
        """The place of each candidate that a table of designs names, and its rows."""
        if TYPE not in table:
            problem = f"the designs need this column, with {' or '.join(self.variables[0].words)}."
            raise refusal(problem, key=TYPE)
        return self._rows(input_column(TYPE, table[TYPE], self.variables[0].words))

    def snap(self, designs: Floats) -> Floats:
        snapped = np.empty_like(designs)
        for place, rows, own in self.split(designs):
            snapped[rows] = self.widen(place, self.spaces[place].snap(own))
        return snapped

    def decode(self, designs: Floats) -> dict[str, NDArray[Any]]:
        """As a table's columns, which are empty (NaN or None) for a type without that input."""
        columns = {path: column.copy() for path, column in super().decode(designs).items()}
        for place, rows in self._rows(np.rint(designs[:, 0])):
            for variable in self.variables[1:]:
                if variable.path not in self.inputs[place]:
                    columns[variable.path][rows] = None if variable.words else np.nan
        return columns

    def encode(self, table: Any, count: int | None = None) -> Floats:
        groups = list(self.rows_in(table))
        designs = np.empty((sum(len(rows) for _, rows in groups), len(self.variables)))
        for place, rows in groups:
            space = self.spaces[place]
            own = {path: np.atleast_1d(table[path])[rows] for path in space.paths if path in table}
            designs[rows] = self.widen(place, space.encode(own, len(rows)))
        return designs

    def _rows(self, numbers: Floats) -> Iterator[tuple[int, Ints]]:
        for place in range(len(self.inputs)):
            if len(rows := np.flatnonzero(numbers == place)):
                yield place, rows


def _spanning(path: str, inputs: list[Input]) -> Variable:
    """The variable that takes every value of several inputs."""
    first = inputs[0]
    lower, upper = min(given.lower for given in inputs), max(given.upper for given in inputs)
    words = {word: number for given in inputs for word, number in given.words.items()}
    choices = tuple(sorted(set(words.values())))
    return Variable(first.kind, first.value, lower, upper, None, choices, words, path=path)


def _encoded(variable: Variable, values: Floats | float) -> Floats | Ints | float:
    if not variable.choices:
        return values
    choices = np.array(variable.choices)
    return np.searchsorted((choices[1:] + choices[:-1]) / 2, values)
