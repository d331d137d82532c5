"""What every synthesis gives: dimensions, the metrics that the engine finds for them, and a study."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.study.analysis import analyze
from optisynth.study.definition import Definition
from optisynth.study.reading import from_tables
from optisynth.study.units import Unit, Units
from optisynth.study.writing import save


@dataclass(frozen=True, eq=False)
class Solution:
    """A synthesised design. ``dimensions`` and ``metrics`` are in SI; a dimension such as ``side`` is a word.

    ``definition`` is a study with this design as its baseline.
    """

    dimensions: dict[str, float | str]
    metrics: dict[str, float]
    definition: Definition = field(repr=False)
    _section: str = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the study, which `analyze` and `run` accept."""
        file, source = Path(path).expanduser(), self.definition.path
        if source is not None and file.exists() and source.exists() and file.samefile(source):
            raise InputError(f"{path} is the study that was read. Write the result to another file.")
        save(self.definition, file)

    def unit(self, name: str) -> Unit:
        """The display unit of a dimension or a metric."""
        is_own = name in self.dimensions and "." not in name
        return self.definition.unit(f"{self._section}.{name}" if is_own else name)


def solution_of(
    study: Definition | Mapping[str, Any], section: str = "mechanism", metrics: Iterable[str] | None = None
) -> Solution:
    """A study's baseline, evaluated for ``metrics`` (by default all) and those that its goals name.

    Its dimensions are the inputs of ``section``, and by their full paths any other variables.
    """
    definition = study if isinstance(study, Definition) else from_tables(study)
    names = None if metrics is None else [name for name in metrics if name in definition.metrics]
    analysis = analyze(definition, names=names)
    analysis.raise_for_fault()
    dimensions = {
        path.removeprefix(f"{section}."): given.word(given.value) if given.words else given.value
        for path, given in definition.inputs.items()
        if path.startswith(f"{section}.") or given.varies
    }
    in_order = {name: analysis.metrics[name] for name in (*(names or ()), *analysis.metrics)}
    return Solution(dimensions, in_order, definition, section)


def written(value: float, kind: Kind) -> str | float:
    """An SI value as a study writes it."""
    return Units()[kind].write(float(value))


def adjustable(value: float, kind: Kind) -> dict[str, str | float] | str | float:
    """An SI value as a variable that ranges half as far again each way, between round limits."""
    if not value:
        return written(0.0, kind)
    unit = Units()[kind]
    low, high = (f"{unit.number(end, 2)} {unit.symbol}".strip() for end in sorted((value / 2, value * 1.5)))
    return {"value": written(value, kind), "min": low, "max": high}


def shown(value: float, kind: Kind, digits: int = 4) -> str:
    """An SI value for a message or a requirement."""
    return Units().format(value, kind, digits).replace(" deg", "°")
