"""What a metric is, and how a module declares those of its subject."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from math import tau
from typing import TypeVar

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.press.designs import Designs, Model, as_drawn
from optisynth.press.needs import Need, holds

_Function = TypeVar("_Function", bound=Callable[..., Floats])


@dataclass(frozen=True)
class Metric:
    """A named number for each design, in SI.

    A family, such as ``peak_force.<pin>``, has ``members``, and its function takes the member too.
    ``uses`` names the optional outputs of shared stages that the function reads.
    A ``periodic`` one is a crank angle, to which a whole turn makes no difference.
    """

    name: str
    kind: Kind
    meaning: str
    function: Callable[..., Floats]
    needs: tuple[Need, ...] = ()
    uses: tuple[str, ...] = ()
    members: Callable[[Model], Iterable[str]] | None = None
    subject: str = "Study"
    periodic: bool = False

    def missing(self, model: Model) -> list[Need]:
        """The needs that a model does not meet."""
        return [need for need in self.needs if not holds((need,), model)]

    def expand(self, model: Model) -> list["Metric"]:
        """A family's members in a model, or else the metric itself."""
        if self.members is None:
            return [self]
        stem = self.name.partition(".")[0]
        return [
            replace(self, name=f"{stem}.{name}", function=partial(self.function, member=name), members=None)
            for name in self.members(model)
        ]


class Subject:
    """The metrics of one module, which users see under its ``title``. Calling it declares one."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.metrics: list[Metric] = []

    def __call__(
        self,
        kind: Kind,
        *needs: Need,
        name: str = "",
        uses: tuple[str, ...] = (),
        members: Callable[[Model], Iterable[str]] | None = None,
        periodic: bool = False,
    ) -> Callable[[_Function], _Function]:
        """The metric is named after the function, and the first paragraph of its docstring is its meaning."""

        def declare(function: _Function) -> _Function:
            title, meaning = name or function.__name__, meaning_of(function)
            own = _near_as_drawn(function) if periodic else function
            self.metrics.append(Metric(title, kind, meaning, own, needs, uses, members, self.title, periodic))
            return function

        return declare


def nearest_turn(angle: Floats | float, near: Floats | float) -> Floats:
    """An angle [rad], moved by whole turns to within half a turn of another."""
    return np.asarray(angle - tau * np.round((angle - near) / tau))


def _near_as_drawn(function: Callable[[Designs], Floats]) -> Callable[[Designs], Floats]:
    """In a build or a load case, an angle stays near that of its design, and so scatters evenly across 0."""
    drawn = as_drawn(function)
    return lambda designs: nearest_turn(function(designs), drawn(designs))


def meaning_of(function: object) -> str:
    return " ".join((function.__doc__ or "").split("\n\n")[0].split())
