"""Give a picked design standard sizes, and keep its requirements where that can be done."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import InfeasibleError
from optisynth.report.designs.design import Design
from optisynth.report.designs.rounding import rounded
from optisynth.report.designs.standard_sizes import series_for, standard_entries, with_entries
from optisynth.report.designs.table import DesignTable
from optisynth.study.definition import Candidate
from optisynth.study.evaluation import evaluate
from optisynth.study.one_design.analysis import analyze
from optisynth.study.one_design.digits import shortened

_STRIDE = 5  # a variable moves by up to 3 % of its range, or 20 of its steps
MASSES = ("parts_mass", "gear_mass")
"""What rounding up costs, and so is shown though a study may not name it."""


class Standardised(NamedTuple):
    """A design in the series ``name``, whose sizes are given in the studies ``candidate`` and ``strict``.

    ``lost`` says what it no longer does of the candidate's own demands. Its variables may have ``moved``.
    """

    name: str
    candidate: Candidate
    strict: Candidate
    design: DesignTable
    lost: list[str]
    moved: bool = False


def standardised(
    candidate: Candidate, strict: Candidate, design: DesignTable, steps: Mapping[str, float], front: Floats
) -> Standardised:
    """The first attempt that loses nothing, or else the first of all. The rest is as in `rounded`."""
    attempts = []
    for attempt in _attempts(candidate, strict, design, steps, front):
        if not attempt.lost:
            return attempt
        attempts.append(attempt)
    return next((it for it in attempts if it.design["status"][0] == "ok"), attempts[0])


def with_figures(study: Candidate, design: DesignTable, encoded: Floats) -> DesignTable:
    """A design's row with these variables, and the figures that they have in a study."""
    masses = [name for name in MASSES if name in study.metrics]
    return {**design, **evaluate(study, encoded[None], masses).columns()}


def _attempts(
    candidate: Candidate, strict: Candidate, design: DesignTable, steps: Mapping[str, float], front: Floats
) -> Iterator[Standardised]:
    """Each series as it is, and then with the variables moved a little to win back what it lost."""
    values = Design(candidate, design, "").values
    missed = {it.text for it in analyze(candidate, values, names=()).requirements if not it.met}
    start = evaluate(candidate, candidate.space.encode(design, 1)).objectives
    for series in series_for(candidate):
        entries = standard_entries(candidate, values, series)
        own = with_entries(candidate, entries)
        own_strict = own if strict.tables == candidate.tables else with_entries(strict, entries)
        # Whole teeth fix a ratio that may have been a variable, and the sizes fix the construction.
        inputs = {path: own.inputs[path] for path in values.keys() - own.space.paths}
        fixed = {path: np.array([it.word(it.value) if it.words else it.value]) for path, it in inputs.items()}
        row: DesignTable = {**design, **fixed}
        encoded = own.space.encode(row, 1)[0]
        row = with_figures(own_strict, row, encoded)
        yield Standardised(series.name, own, own_strict, row, _lost(own, row, missed))
        if missed or not len(encoded):
            continue
        for study in dict.fromkeys((own_strict, own)):
            with suppress(InfeasibleError):
                moved = shortened(
                    study, rounded(study, encoded, steps, front, start=start, stride=_STRIDE), held=steps
                )
                row = with_figures(own_strict, row, moved)
                yield Standardised(series.name, own, own_strict, row, _lost(own, row, missed), moved=True)


def _lost(study: Candidate, design: DesignTable, missed_before: set[str]) -> list[str]:
    analysis = analyze(study, Design(study, design, "").values, names=())
    if not analysis.ok:
        return [f"does not work: {analysis.status}"]
    lost = (it for it in analysis.requirements if not it.met and it.text not in missed_before)
    return [f"misses {it.text}: {it.detail}" for it in lost]
