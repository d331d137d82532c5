"""The design space of a study over several mechanism types: the type, then every type's variables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optisynth.arrays import Floats, Ints
from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.study.inputs import Input
from optisynth.study.space import Space, Variable, input_column

TYPE = "mechanism.type"


@dataclass(frozen=True, eq=False)
class MemberSpace(Space):
    """Types that have a variable of one name share its column, each within its own range.

    ``inputs`` holds each type's inputs by path. The first type's baseline is the study's.
    """

    inputs: Mapping[str, Mapping[str, Input]]

    @classmethod
    def over(cls, inputs: Mapping[str, Mapping[str, Input]]) -> "MemberSpace":
        numbers = {name: float(number) for number, name in enumerate(inputs)}
        choices = tuple(numbers.values())
        variables = [Variable(Kind.NUMBER, 0.0, 0.0, choices[-1], None, choices, numbers, path=TYPE)]
        paths = (path for own in inputs.values() for path, given in own.items() if given.varies)
        for path in dict.fromkeys(paths):
            variables.append(_spanning(path, [own[path] for own in inputs.values() if path in own]))
        return cls(tuple(variables), inputs)

    @cached_property
    def spaces(self) -> dict[str, Space]:
        return {name: Space.of(inputs) for name, inputs in self.inputs.items()}

    @property
    def has_baseline(self) -> bool:
        return next(iter(self.spaces.values())).has_baseline

    @cached_property
    def baseline(self) -> Floats:
        name, space = next(iter(self.spaces.items()))
        return np.asarray(self.widen(name, space.baseline[None])[0])

    def widen(self, name: str, designs: Floats) -> Floats:
        """One type's encoded designs in this space. What it lacks stays at the lower bound."""
        values = {path: given.value for path, given in self.inputs[name].items()}
        known = values | self.spaces[name].values(designs) | {TYPE: self.variables[0].words[name]}
        widened = np.tile(self.lower, (len(designs), 1))
        for column, variable in enumerate(self.variables):
            if variable.path in known:
                widened[:, column] = _encoded(variable, known[variable.path])
        return widened

    def split(self, designs: Floats) -> Iterator[tuple[str, Ints, Floats]]:
        """Each type that is among the designs, its rows, and those designs in its own space."""
        values = self.values(designs)
        for name, rows in self._rows(values[TYPE]):
            own = np.empty((len(rows), len(self.spaces[name].variables)))
            for column, variable in enumerate(self.spaces[name].variables):
                own[:, column] = _encoded(variable, values[variable.path][rows])
            yield name, rows, own

    def rows_in(self, table: Any) -> Iterator[tuple[str, Ints]]:
        """Each type that a table of designs names, and its rows."""
        if TYPE not in table:
            raise InputError(f"{TYPE}: the designs need this column, with {' or '.join(self.inputs)}.")
        return self._rows(input_column(TYPE, table[TYPE], self.variables[0].words))

    def snap(self, designs: Floats) -> Floats:
        snapped = np.empty_like(designs)
        for name, rows, own in self.split(designs):
            snapped[rows] = self.widen(name, self.spaces[name].snap(own))
        return snapped

    def decode(self, designs: Floats) -> dict[str, NDArray[Any]]:
        """As a table's columns, which are empty (NaN or None) for a type without that input."""
        columns = {path: column.copy() for path, column in super().decode(designs).items()}
        for name, rows in self._rows(np.rint(designs[:, 0])):
            for variable in self.variables[1:]:
                if variable.path not in self.inputs[name]:
                    columns[variable.path][rows] = None if variable.words else np.nan
        return columns

    def encode(self, table: Any, count: int | None = None) -> Floats:
        groups = list(self.rows_in(table))
        designs = np.empty((sum(len(rows) for _, rows in groups), len(self.variables)))
        for name, rows in groups:
            space = self.spaces[name]
            own = {path: np.atleast_1d(table[path])[rows] for path in space.paths if path in table}
            designs[rows] = self.widen(name, space.encode(own, len(rows)))
        return designs

    def _rows(self, numbers: Floats) -> Iterator[tuple[str, Ints]]:
        for number, name in enumerate(self.inputs):
            if len(rows := np.flatnonzero(numbers == number)):
                yield name, rows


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
