"""Starting a search from the front of an earlier run, whose variables and bounds may have differed."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from optisynth.arrays import Floats, Ints
from optisynth.errors import InputError, is_near, refusal, suggest
from optisynth.files import replacing
from optisynth.fronts import spread
from optisynth.runs.folder import RunFolder
from optisynth.runs.record import RESUME
from optisynth.runs.tally import Tally
from optisynth.study.definition import Definition
from optisynth.study.search import START_WORDS
from optisynth.study.space import Space, Variable

_MOST_DESIGNS = 300


def starting_designs(definition: Definition, folder: Path) -> Floats | None:
    """The earlier front as this run first saw it. It is kept, since the earlier run may grow or go."""
    file = folder / RESUME / "start.npy"
    with suppress(EOFError, OSError, ValueError):
        return np.asarray(np.load(file, allow_pickle=False))
    if (designs := earlier_front(definition)) is not None:
        with replacing(file) as stream:
            np.save(stream, designs, allow_pickle=False)
    return designs


def earlier_front(definition: Definition) -> Floats | None:
    """Encoded designs from the run that ``search.start`` names: its extremes, then an even spread."""
    if (start := definition.search.start) in START_WORDS:
        return None
    path = (definition.path.parent if definition.path else Path()) / Path(start).expanduser()
    try:
        run = RunFolder(path)
    except InputError as error:
        advice = 'Write "baseline", "random", or a run\'s folder relative to the study file.'
        is_slip = "/" not in start and is_near(start, START_WORDS)
        remedy = suggest(start, START_WORDS) if is_slip else advice
        raise refusal(str(error), remedy, "search.start") from None
    space = definition.space
    if not run.count:
        raise refusal(f"{path} holds no evaluations yet.", "Run it first.", "search.start")
    if not set(space.paths) & set(run.record.columns):
        remedy = "Name a run that did."
        raise refusal(f"{path} varied none of {', '.join(space.paths)}.", remedy, "search.start")
    return best_designs(space, run, run.count)


def best_designs(space: Space, run: RunFolder, count: int) -> Floats:
    """The front of a run's first ``count`` evaluations, or else its nearest design, moved into a space."""
    tally = Tally(run.record)
    tally.read(run.log, stop=count)
    ids, points = tally.archive.with_twins()
    ids = (
        ids[spread(points, _MOST_DESIGNS, [*points.argmin(axis=0)])]
        if len(ids)
        else np.array([tally.nearest.id])
    )
    designs = run.evaluations(ids=ids).set_index("id").loc[ids]
    encoded = np.tile(space.baseline, (len(designs), 1))
    for index, variable in enumerate(space.variables):
        if variable.path in designs:
            values = _encoded(variable, designs[variable.path])
            encoded[:, index] = np.where(np.isnan(values), encoded[:, index], values)
    encoded = space.snap(np.clip(encoded, space.lower, space.upper))
    return np.asarray(encoded[_distinct(encoded)])


def _encoded(variable: Variable, column: "pd.Series[float]") -> Floats:
    """The nearest that this study allows, or NaN for a word that it does not offer."""
    if variable.words:
        places = {variable.word(choice): place for place, choice in enumerate(variable.choices)}
        return np.asarray(column.map(places), dtype=np.float64)
    values: Floats = np.asarray(column, dtype=np.float64)
    if not variable.choices:
        return values
    nearest = np.abs(values[:, None] - np.array(variable.choices)).argmin(axis=1)
    return np.where(np.isnan(values), values, nearest.astype(np.float64))


def _distinct(designs: Floats) -> Ints:
    return np.sort(np.unique(designs, axis=0, return_index=True)[1])
