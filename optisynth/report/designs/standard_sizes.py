"""Round a design's parts up to standard sizes, and write them into its study as given.

One size changes the others' loads and the stack of layers. So sizes are fixed in stages, and those of the
later stages are found again each time. A size that fails later goes up a step, and all after it start anew.
"""

from collections.abc import Iterator, Mapping
from itertools import count
from math import ceil, inf, isclose
from typing import NamedTuple

import numpy as np

from optisynth.kinds import Kind
from optisynth.mechanics.linkage import CRANK
from optisynth.mechanics.parts import tables
from optisynth.notation.units import Unit
from optisynth.press.designs import Designs, Model
from optisynth.press.parts.sizing import sized
from optisynth.report.designs.standard_gears import standard_gears
from optisynth.study.definition import Candidate
from optisynth.study.file.reading import with_tables
from optisynth.study.one_design.analysis import analyze
from optisynth.study.source import overridden

_PINS, _AROUND_PINS, _ALONG_SHAFT, _DEPTHS, _EYES = range(5)
_MOST_TRIALS = 60  # after which no size goes up again; about ten are usual
_MM, _INCH = Unit("mm", 0.001), Unit("in", 0.0254)

Steps = Mapping[float, float]
"""The step of a series up to each size."""


class SizeSeries(NamedTuple):
    """Steps in ``unit``: of pins, of one plate's thickness, and of all other sizes."""

    name: str
    unit: Unit
    diameter: Steps
    plate: Steps
    other: Steps


_METRIC = (
    SizeSeries(
        "standard sizes",
        _MM,
        diameter={22: 2, 25: 25, 28: 28, 32: 2, 100: 5, 300: 10, 1000: 20, inf: 50},
        plate={6: 1, 12: 2, 50: 5, inf: 10},
        other={20: 1, 50: 2, 300: 5, inf: 10},
    ),
    SizeSeries("whole millimetres", _MM, {inf: 1}, {inf: 1}, {inf: 1}),
)
_US = (
    SizeSeries(
        "standard sizes",
        _INCH,
        diameter={2: 1 / 8, 6: 1 / 4, 12: 1 / 2, inf: 1},
        plate={0.5: 1 / 16, 1.5: 1 / 8, 4: 1 / 4, inf: 1 / 2},
        other={1: 1 / 16, 3: 1 / 8, 12: 1 / 4, inf: 1 / 2},
    ),
    SizeSeries("sixteenths of an inch", _INCH, {inf: 1 / 16}, {inf: 1 / 16}, {inf: 1 / 16}),
)


class _Size(NamedTuple):
    """A size [m] that is shared by so many ``pieces``. It ``fails`` if what it answers for is not safe."""

    path: str
    stage: int
    series: str
    value: float
    fails: bool
    pieces: int = 1


def has_sizes(study: Candidate) -> bool:
    return study.model.has("parts") or study.model.has("gears")


def series_for(study: Candidate) -> tuple[SizeSeries, ...]:
    """The usual series, and a fine one for where that takes too much room or mass."""
    in_inches = any(isclose(study.units[Kind.LENGTH].si, size) for size in (0.0254, 0.3048))
    return (_US if in_inches else _METRIC)[: 2 if study.model.has("parts") else 1]


def next_size(size: float, steps: Steps) -> float:
    """The least of a series that is no less."""
    size *= 1 - 1e-9
    step = next(step for limit, step in steps.items() if size <= limit)
    return ceil(size / step) * step


def with_entries(study: Candidate, entries: Mapping[str, object]) -> Candidate:
    return with_tables(study, overridden(study.tables, entries)).candidate()


def standard_entries(study: Candidate, values: Mapping[str, float], series: SizeSeries) -> dict[str, object]:
    """Entries by path that give every part its size, for the design with these variables, which must work.

    The result may collide, or miss a requirement: that is for the caller to judge.
    """
    fixed, rounded, written = dict[str, object](), dict[str, _Size](), dict[str, object]()
    designs, has_gears = _with_sizes(study, values), False
    if study.model.has("parts"):
        fixed = {path: it for path, it in _layout(designs) if not _is_given(study.model, path)}
    through = _through_pins(designs)
    for attempt in count():
        sizes = list(_sizes(study.model, designs)) if study.model.has("parts") else []
        # A pin that has become an eccentric is of a later stage.
        stages = {it.path: it.stage for it in sizes}
        rounded = {path: it for path, it in rounded.items() if stages.get(path) == it.stage}
        # A pin without room in the middle becomes a pair of stubs. Larger parts would only leave it less.
        may_step = attempt < _MOST_TRIALS and through <= _through_pins(designs)
        due = [it for it in sizes if (it.fails and may_step) or it.path not in rounded]
        if due and attempt < 2 * _MOST_TRIALS:
            stage = min(it.stage for it in due)
            rounded = {path: it for path, it in rounded.items() if it.stage <= stage}
            for size in (it for it in due if it.stage == stage):
                least = size.value * (1 + 1e-6 * (size.path in rounded)) / size.pieces
                shown = size.pieces * next_size(series.unit.show(least), getattr(series, size.series))
                rounded[size.path] = size._replace(value=shown)
        elif has_gears or not (gears := standard_gears(designs)):
            break
        else:
            fixed, has_gears = fixed | gears, True
        written = {path: f"{it.value:.10g} {series.unit.symbol}" for path, it in rounded.items()}
        trial = with_entries(study, fixed | written)
        own = {path: value for path, value in values.items() if path in trial.space.paths}
        if not (designs := _with_sizes(trial, own)).ok[0]:
            break
    return fixed | written


def _through_pins(designs: Designs) -> set[int]:
    has_parts = designs.model.has("parts")
    return set(np.flatnonzero(sized(designs).parts.pins["through"][0]).tolist()) if has_parts else set()


def _with_sizes(study: Candidate, values: Mapping[str, float]) -> Designs:
    """The design, which counts as sound if it only collides: it still has sizes."""
    designs = analyze(study, values, names=()).designs
    if not designs.ok[0] and study.model.has("parts"):
        designs = Designs(study.model, designs.given, 1, designs.uses, designs.steps)
        with np.errstate(all="ignore"):
            sized(designs)
    return designs


def _is_given(model: Model, path: str) -> bool:
    if path == "parts.construction":
        return False  # it has a default, and one that is given is written again as it is
    if path.endswith(".width") and f"bearings.width.{path.split('.')[-2]}" in model.numbers:
        return True
    return path in model.numbers


def _layout(designs: Designs) -> Iterator[tuple[str, object]]:
    found = sized(designs)
    construction = found.parts.presses["construction"][0]
    yield "parts.construction", next(word for word, it in tables.CONSTRUCTIONS.items() if it == construction)
    if not designs.model.has("bearings"):
        yield "bearings.friction", 0  # as it was without the section, which the diameters bring
    for name, link in zip(found.blank.links, found.parts.links[0], strict=True):
        if link["role"] != tables.FRAME_ROLE and (name != CRANK or construction != tables.ECCENTRIC):
            yield f"parts.links.{name}.layer", int(link["layer"])


def _sizes(as_written: Model, designs: Designs) -> Iterator[_Size]:
    """Each size that the study leaves free."""
    return (size for size in _all_sizes(as_written, designs) if not _is_given(as_written, size.path))


def _all_sizes(as_written: Model, designs: Designs) -> Iterator[_Size]:
    found = sized(designs)
    blank, (press, _, links, eyes, pins) = found.blank, (table[0] for table in found.parts)
    safe = press["safety"]
    for number, (name, pin) in enumerate(zip(blank.pins, pins, strict=True)):
        is_small = press["metal"] < 0 and press["crowded"] == -1 - number
        # A bearing whose width is given can only be relieved by its diameter.
        is_pressed = any(
            eye["pin"] == number
            and eye["pressure"] > press["pressure"]
            and _is_given(as_written, f"parts.links.{link}.eyes.{point}.width")
            for (link, point), eye in zip(blank.eyes, eyes, strict=True)
        )
        stage, fails = (
            _PINS if pin["encloses"] < 0 else _AROUND_PINS,
            pin["safety"] < safe or is_small or is_pressed,
        )
        yield _Size(f"bearings.diameter.{name}", stage, "diameter", pin["diameter"], fails)
    for number, (name, link) in enumerate(zip(blank.links, links, strict=True)):
        path, pieces, own = (
            f"parts.links.{name}",
            1 if link["layer"] == 0 else 2,
            blank.seats["link"] == number,
        )
        for point, eye in zip((point for it, point in blank.eyes if it == name), eyes[own], strict=True):
            if eye["bore"] > 0:
                is_weak = eye["safety"] < safe
                is_narrow = eye["pressure"] > press["pressure"] or eye["pv"] > press["pv"]
                is_narrow |= is_weak and _is_given(as_written, f"{path}.eyes.{point}.diameter")
                yield _Size(
                    f"{path}.eyes.{point}.width", _ALONG_SHAFT, "other", eye["width"], is_narrow, pieces
                )
                yield _Size(f"{path}.eyes.{point}.diameter", _EYES, "other", eye["diameter"], is_weak)
        if link["thickness"] > 0:
            # A link's safety includes that of its eyes, and the crank's that of its pins.
            others = [safe, *eyes["safety"][own], *(pins["safety"] if name == CRANK else ())]
            is_weak = link["safety"] < min(others)
            by_depth = name != CRANK and not _is_given(as_written, f"{path}.depth")
            by_depth |= _is_given(as_written, f"{path}.thickness")
            stage = _AROUND_PINS if name == CRANK else _DEPTHS
            yield _Size(f"{path}.depth", stage, "other", link["depth"], is_weak and by_depth)
            yield _Size(
                f"{path}.thickness",
                _ALONG_SHAFT,
                "plate",
                link["thickness"],
                is_weak and not by_depth,
                pieces,
            )
