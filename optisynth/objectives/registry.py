"""Where each metric is declared, once: its name, kind, meaning and needs."""

import pkgutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import TypeVar

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.objectives.designs import Model

_Function = TypeVar("_Function", bound=Callable[..., Floats])


@dataclass(frozen=True)
class Condition:
    """A need that is not simply a key of the study. ``text`` completes "this metric needs ..."."""

    text: str
    holds: Callable[[Model], bool]

    def __str__(self) -> str:
        return self.text


Need = str | Condition
"""A section (``"dwell"``), an input (``"drive.speed"``), or a condition on the model."""

HAS_RAM = Condition("a mechanism with a ram", lambda model: bool(model.linkage and model.linkage.has_ram))


def holds(needs: Iterable[Need], model: Model) -> bool:
    """Whether a model meets all of some needs."""
    return all(model.has(need) if isinstance(need, str) else need.holds(model) for need in needs)


@dataclass(frozen=True)
class Metric:
    """A named number for each design, in SI.

    A family, such as ``peak_force.<pin>``, has ``members``, and its function takes the member too.
    ``uses`` names the optional outputs of shared stages that the function reads.
    """

    name: str
    kind: Kind
    meaning: str
    function: Callable[..., Floats]
    needs: tuple[Need, ...] = ()
    uses: tuple[str, ...] = ()
    members: Callable[[Model], Iterable[str]] | None = None

    @property
    def subject(self) -> str:
        """The module that declares it."""
        return str(getattr(self.function, "func", self.function).__module__).rpartition(".")[2]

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


_DECLARED: dict[str, Metric] = {}


def metric(
    kind: Kind,
    *needs: Need,
    name: str | None = None,
    uses: tuple[str, ...] = (),
    members: Callable[[Model], Iterable[str]] | None = None,
) -> Callable[[_Function], _Function]:
    """Declare a function of a batch of designs as a metric.

    It is named after the function, and the first paragraph of its docstring is its meaning.
    """

    def declare(function: _Function) -> _Function:
        meaning = " ".join((function.__doc__ or "").split("\n\n")[0].split())
        declared = Metric(name or function.__name__, kind, meaning, function, needs, uses, members)
        if _DECLARED.setdefault(declared.name, declared) is not declared:
            raise ValueError(f"the metric {declared.name} is declared twice")
        return function

    return declare


@cache
def all_metrics() -> Mapping[str, Metric]:
    """Every built-in metric and family, by subject and then in the order of declaration."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")
    first = {"motion": 0, "dwell": 1, "geometry": 2, "zone": 3}
    ordered = sorted(_DECLARED.values(), key=lambda m: (first.get(m.subject, len(first)), m.subject))
    return {declared.name: declared for declared in ordered}


def available_metrics(model: Model) -> dict[str, Metric]:
    """The metrics that a model's sections allow, with families spelt out."""
    allowed = (declared for declared in all_metrics().values() if not declared.missing(model))
    return {member.name: member for declared in allowed for member in declared.expand(model)}
