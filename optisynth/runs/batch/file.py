"""A batch file: studies × overrides × drivers × seeds, spelt out as jobs and all checked."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from optisynth.drivers.searches import all_algorithms
from optisynth.errors import InputError, Mistake, Mistakes, refusal, suggest
from optisynth.kinds import Kind
from optisynth.notation.shell import command_line
from optisynth.notation.text import match, quote
from optisynth.notation.units import Units
from optisynth.runs.batch.folder import BatchJob
from optisynth.runs.claim import safe_name
from optisynth.runs.setup import RunSetup
from optisynth.runs.start import earlier_front
from optisynth.study.file.reading import read_study
from optisynth.study.source import LARGEST_STUDY, parse_toml, read_file
from optisynth.study.user.metrics import UserMetric

MOST_JOBS = 5_000
_KEYS = ("name", "studies", "seeds", "drivers", "overrides", "timeout", "reports")
_DRIVER_KEYS = ("driver", "algorithm", "population", "points")
_MOST_MISTAKES = 30


@dataclass(frozen=True)
class BatchSetup:
    name: str
    path: Path
    timeout: float | None
    reports: bool
    jobs: list[tuple[BatchJob, RunSetup]]


class _Option(NamedTuple):
    """One of the values along an axis of the batch: the overrides it makes, and its label if it needs one."""

    overrides: dict[str, Any]
    labels: dict[str, str]


def read_batch(path: Path, metrics: Sequence[UserMetric] = (), evaluations: int | None = None) -> BatchSetup:
    """Raises one InputError with the mistakes of the batch file, or else with those of all its jobs."""
    mistakes = Mistakes()
    given = _known_keys(parse_toml(read_file(path, LARGEST_STUDY), str(path)), path, mistakes)
    studies = _studies(given.get("studies"), path.parent, mistakes)
    axes = [*_override_axes(given.get("overrides", {}), mistakes), _drivers(given.get("drivers"), mistakes)]
    axes.append(_seeds(given.get("seeds"), mistakes))
    if evaluations is not None:
        axes = [axis for axis in axes if set(axis[0].overrides) != {"search.evaluations"}]
        axes.append([_Option({"search.evaluations": evaluations}, {})])
    timeout = None
    with mistakes.at("timeout"):
        if "timeout" in given and (timeout := Units().parse(given["timeout"], Kind.TIME)) <= 0:
            raise InputError('it must be above zero, as in "2 h".')
    if not isinstance(name := given.get("name", path.stem), str):
        mistakes.add("name", 'write it as text, like "Dwell bands".')
    if not isinstance(reports := given.get("reports", True), bool):
        mistakes.add("reports", "write true or false, without quotes.")
    if (size := len(studies) * prod(map(len, axes))) > MOST_JOBS:
        mistakes.add("", f"The batch has {size:,} jobs, and the limit is {MOST_JOBS:,}.", "Split it.")
    mistakes.raise_any()
    return BatchSetup(name, path, timeout, reports, _jobs(studies, axes, metrics))


def _jobs(
    studies: Mapping[str, Path], axes: list[list[_Option]], metrics: Sequence[UserMetric]
) -> list[tuple[BatchJob, RunSetup]]:
    jobs: dict[str, tuple[BatchJob, RunSetup]] = {}
    mistakes: dict[tuple[str, object], Mistake] = {}
    for (study, file), *options in product(studies.items(), *axes):
        assert isinstance(study, str) and isinstance(file, Path)
        overrides = {key: value for option in options for key, value in option.overrides.items()}
        labels = {key: label for option in options for key, label in option.labels.items()}
        problem = _name(study, {key: label for key, label in labels.items() if not key.startswith("search.")})
        try:
            setup = RunSetup.of(read_study(file, overrides=overrides, metrics=metrics))
            earlier_front(setup.definition)
        except InputError as error:
            for mistake in error.details:
                scope = ": ".join(filter(None, (problem, mistake.scope)))
                mistakes.setdefault((study, mistake), mistake._replace(scope=scope))
            if len(mistakes) >= _MOST_MISTAKES:
                break
            continue
        tuning = {key.removeprefix("search."): v for key, v in labels.items() if key.startswith("search.")}
        driver = _name(f"{setup.choice.driver}-{setup.choice.algorithm}", tuning)
        seed = setup.definition.search.seed
        name = f"{problem}/{driver}-seed{seed}"
        job = BatchJob(name=name, problem=problem, study=study, overrides=labels, driver=driver, seed=seed)
        if jobs.setdefault(name.lower(), (job, setup))[0] is not job:
            mistakes[study, driver] = Mistake(
                f"two entries both mean {setup.choice} for {study}.", "Keep one.", "drivers"
            )
    if mistakes:
        raise InputError(*mistakes.values())
    return list(jobs.values())


def _name(stem: str, labels: Mapping[str, str]) -> str:
    """A folder's name. One that had to be cut ends in a digest, which keeps it apart from its like."""
    whole = ",".join([stem, *(f"{key}={_compact(label)}" for key, label in labels.items())])
    if len((name := safe_name(whole)).encode()) < 70:
        return name
    return f"{name[:60]}-{hashlib.sha256(whole.encode()).hexdigest()[:8]}"


def _compact(label: str) -> str:
    return re.sub(r"[^\w.+-]+", "_", label.replace(" ", "").replace("−", "-"))


def _known_keys(tables: Mapping[str, Any], path: Path, mistakes: Mistakes) -> dict[str, Any]:
    if match("studies", tables) is None and any(match(key, ("mechanism", "die", "goals")) for key in tables):
        remedy = f"Search it with: {command_line('run', path)}"
        raise refusal(f"{path} is a study, not a batch of studies.", remedy)
    given = {}
    for key, value in tables.items():
        if (known := match(key, _KEYS)) is None:
            moved = "To set keys of [search] for every job, write them under [overrides.search]."
            mistakes.add(key, "unknown key.", moved if key == "search" else suggest(key, _KEYS))
        elif known in given:
            mistakes.add("", f"{known}: is given twice.", "Keep one.")
        else:
            given[known] = value
    return given


def _listed(key: str, value: object, mistakes: Mistakes) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    if not values:
        mistakes.add(key, "the list is empty.", "Give at least one entry.")
    if twice := [text for text, count in Counter(map(repr, values)).items() if count > 1]:
        mistakes.add(key, f"{twice[0]} is given twice.", "Keep one.")
    return values


def _studies(value: object, folder: Path, mistakes: Mistakes) -> dict[str, Path]:
    """The files by a short name: the stem, or the whole path where stems repeat."""
    names = [] if value is None else _listed("studies", value, mistakes)
    if value is None or not all(isinstance(name, str) for name in names):
        mistakes.add("studies", 'list the study files, as in studies = ["press.toml", "other.toml"].')
        return {}
    files = {name: folder / Path(name.replace("\\", "/")).expanduser() for name in names}
    stems = Counter(safe_name(file.stem).lower() for file in files.values())
    studies = {}
    for name, file in files.items():
        short = file.stem if stems[safe_name(file.stem).lower()] == 1 else name.removesuffix(".toml")
        studies[safe_name(short)] = file
        if not file.is_file():
            near = suggest(name, [other.name for other in folder.glob("*.toml")])
            mistakes.add("studies", f"there is no file {file}; paths start at the batch file.", near)
    if len({name.lower() for name in studies}) < len(files):
        mistakes.add("studies", "two files have names too alike to give each its folder.", "Rename one.")
    return studies


def _seeds(value: object, mistakes: Mistakes) -> list[_Option]:
    if value is None:
        return [_Option({}, {})]
    if not isinstance(value, list) or not all(type(seed) is int and seed >= 0 for seed in value):
        mistakes.add("seeds", "list whole numbers, 0 or more, as in seeds = [1, 2, 3].")
        return [_Option({}, {})]
    return [_Option({"search.seed": seed}, {}) for seed in _listed("seeds", value, mistakes) or [0]]


def _drivers(value: object, mistakes: Mistakes) -> list[_Option]:
    options = []
    for entry in [] if value is None else _listed("drivers", value, mistakes):
        keys = {match(k, _DRIVER_KEYS) or k: v for k, v in entry.items()} if isinstance(entry, dict) else None
        if (keys := keys if keys is not None else _driver_keys(entry)) is None:
            pairs = [f"{driver}:{name}" for driver, names in all_algorithms().items() for name in names]
            near = suggest(str(entry), ["default", *all_algorithms(), *pairs])
            advice = near or 'Write "default", a driver such as "pymoo", or a pair such as "pymoo:nsga2".'
            mistakes.add("drivers", f"{quote(entry)} is not a driver.", advice)
        elif match("seed", keys):
            mistakes.add("drivers", "an entry cannot set the seed.", "Write seeds = [1, 2, 3].")
        else:
            # What tuned the study's own driver may not suit this one.
            overrides = {f"search.{key}": item for key, item in (dict.fromkeys(_DRIVER_KEYS) | keys).items()}
            tuning = {f"search.{key}": str(item) for key, item in keys.items() if key not in _DRIVER_KEYS[:2]}
            options.append(_Option(overrides, tuning))
    return options or [_Option({}, {})]


def _driver_keys(entry: object) -> dict[str, Any] | None:
    words, known = re.split(r"[\s:/.]+", str(entry).strip().lower()), all_algorithms()
    if words == ["default"]:
        return {}
    if words[0] in known and (len(words) == 1 or match(" ".join(words[1:]), known[words[0]])):
        return {"driver": words[0], "algorithm": " ".join(words[1:]) or None}
    return {"algorithm": entry} if any(match(str(entry), names) for names in known.values()) else None


def _override_axes(tables: object, mistakes: Mistakes, prefix: str = "") -> Iterator[list[_Option]]:
    """A list gives a job for each of its entries; any other value holds for every job."""
    if not isinstance(tables, dict):
        mistakes.add("overrides", 'write it as a table, [overrides], with lines like dwell.band = ["1 mm"].')
        return
    for key, value in tables.items():
        if (path := f"{prefix}{key}").lower() in ("search.seed", "search.driver", "search.algorithm"):
            mistakes.add(f"overrides.{path}", "use the batch's own lists, seeds and drivers.")
        elif isinstance(value, dict):
            yield from _override_axes(value, mistakes, f"{path}.")
        elif not isinstance(value, list) or _is_one_list(path, value, mistakes):
            yield [_Option({path: value}, {})]
        elif values := _listed(f"overrides.{path}", value, mistakes):
            labelled = zip(values, _labels(values), strict=True)
            yield [_Option({path: entry}, {path: label}) for entry, label in labelled]


def _is_one_list(path: str, values: list[Any], mistakes: Mistakes) -> bool:
    """Whether a list is the value of a key that takes one, and not a job for each entry."""
    if not values or any(isinstance(value, list) for value in values):
        return False
    section, _, key = path.rpartition(".")
    if match(section, ["goals"]) and len(values) > 1:
        first, second = map(quote, values[:2])
        remedy = f"Write [[{first}, {second}]] for all in one job, or [[{first}], [{second}]] for a job each."
        mistakes.add(f"overrides.{path}", "can be read in two ways.", remedy)
    return match(key, ["choices"]) is not None


def _labels(values: list[Any]) -> list[str]:
    """Each value as written, a mechanism by its type, and what has no short name by its place in the list."""
    names = [value.get("type") if isinstance(value, dict) else value for value in values]
    plain = {_compact(str(name)).lower().strip("._") for name in names if isinstance(name, str | int | float)}
    return list(map(str, names if len(plain) == len(values) else range(1, len(values) + 1)))
