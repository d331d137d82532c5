"""The race on two briefs that name no linkage, and the release on the same, one type at a time.

`python -m benchmarks atlas` takes about half an hour, and needs git. `python -m benchmarks.atlas 0.02` tries
it with a fiftieth of the budgets and one seed.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.harness import Figure, show
from optisynth.api.running import carry_out
from optisynth.mechanics.planning.probes import rods
from optisynth.notation.units import Units
from optisynth.runs.folder import RunFolder
from optisynth.study.file.mechanism import with_linkage
from optisynth.study.file.reading import from_tables
from optisynth.study.source import overridden

ROOT, RELEASE = Path(__file__).parents[1], "7cead41"
ANGLES = ["max_pressure_angle <= 35 deg"]
BRIEFS = {
    "draw": {
        "drive": {"speed": "15 spm"},
        "zone": {"start": "200 mm"},
        "goals": {
            "minimize": ["zone_peak_speed"],
            "require": [
                *("stroke >= 540 mm", *ANGLES, "force_ratio <= 3", "peak_acceleration <= 3 m/s^2"),
                *("height <= 2400 mm", "width <= 1600 mm", "ram_depth >= 500 mm", "ram_reversal <= 0.1 mm"),
            ],
        },
    },
    "dwell": {
        "drive": {"speed": "60 spm"},
        "dwell": {"band": "0.3 mm"},
        "goals": {
            "maximize": ["dwell_angle"],
            "require": [
                *("stroke >= 160 mm", *ANGLES, "force_ratio <= 2.5", "peak_acceleration <= 12 m/s^2"),
                *("height <= 900 mm", "width <= 800 mm", "ram_depth >= 200 mm", "ram_reversal <= 0.3 mm"),
            ],
        },
    },
}
# The best that 13 million evaluations of the release's search had found, in SI and signed to be minimised.
KNOWN = {"draw": {6: 0.1536, 8: 0.1022}, "dwell": {6: -np.radians(127.8), 8: -np.radians(173.6)}}
TRIALS = {6: (300_000, 0.01, 10), 8: (3_000_000, 0.03, 5)}  # budget, margin, seeds
NOT_RELEASED = ("pin_spacing", "ram_reversal")  # to do without these only helps the release
PATIENCE = 15
# Only public names, so that the release can run it. It answers a study with its best goal, and its seconds.
SEARCH = """
import json, sys, tempfile, warnings, optisynth
warnings.simplefilter("ignore")
for line in sys.stdin:
    tables = json.loads(line)
    with tempfile.TemporaryDirectory() as folder:
        run = optisynth.Study.from_dict(tables).run(out=f"{folder}/run")
        ((goal, sense),) = run.info["goals"].items()
        values = run.front[goal] * (1 if sense == "minimize" else -1)
        print(min(values, default=float("inf")), run.info["seconds"], flush=True)
"""


def brief(name: str, links: int) -> dict:
    mechanism = {"type": "any", "links": links, "require": ["min_transmission_angle >= 35 deg"]}
    return {"mechanism": mechanism} | BRIEFS[name]


def race(tables: dict, budget: int, seed: int, wanted: float) -> float:
    """The seconds that a run, with its log, took to find a design as good as wanted. It ends soon after."""
    step = max(budget // 30, 10_000)
    with tempfile.TemporaryDirectory() as folder:
        for evaluations in range(min(step, budget), budget + 1, step):
            study = from_tables(tables | {"search": {"seed": seed, "evaluations": evaluations}})
            ended = carry_out(study, Path(folder, "run"), report=False)
            if (RunFolder(ended.folder).tally.archive.front()[1] <= wanted).any():
                return ended.record.seconds
    return np.inf


def for_release(tables: dict) -> Iterator[dict]:
    """Each type with simple joints as a study, in its first ranges, without what the release lacks."""
    for candidate in from_tables(tables).candidates:
        is_variant = candidate.type.startswith("eight_bar_") and not candidate.type[-1].isdigit()
        if is_variant or not rods(candidate.model.linkage):  # the release has no pressure angle without a rod
            continue
        changes = {
            "goals.require": [
                it.text for it in candidate.requirements if not it.text.startswith(NOT_RELEASED)
            ]
        }
        for variable in (it for it in candidate.space.variables if it.usual):
            ends = map(Units()[variable.kind].write, variable.usual)
            changes[variable.path] = dict(zip(("min", "max"), ends, strict=True))
        yield with_linkage(overridden(candidate.tables, changes))


def release_seconds(home: str, tables: dict, wanted: float, most: float, share: float) -> tuple[float, bool]:
    """How long it searched the types in turn, seed after seed, and whether it had the result by then."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 1, "text": True}
    studies, seconds = list(for_release(tables)), 0.0
    with subprocess.Popen(
        [sys.executable, "-P", "-c", SEARCH], env=os.environ | {"PYTHONPATH": home}, **pipes
    ) as old:
        for turn in range(10**6):
            search = {"seed": 1 + turn // len(studies)} | ({"evaluations": 2000} if share < 1 else {})
            print(json.dumps(studies[turn % len(studies)] | {"search": search}), file=old.stdin)
            best, took = map(float, old.stdout.readline().split())
            seconds += took
            if best <= wanted or seconds > most * share:
                break
    return seconds, best <= wanted


def measure(share: float = 1.0) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as home:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True
        ).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(home, filter="data")
        for links, (budget, margin, seeds) in TRIALS.items():
            for name in BRIEFS:
                tables, known = brief(name, links), KNOWN[name][links]
                wanted, work = known + margin * abs(known), f"the {name} brief with `links = {links}`"
                tried = range(1, seeds + 1 if share == 1 else 2)
                times = [race(tables, round(share * budget), seed, wanted) for seed in tried]
                against = f"within {100 * margin:g} % of the best known, in {budget:,} evaluations"
                yield Figure(work, against, np.isfinite(times).sum(), f"of {len(times)} seeds")
                if np.isfinite(own := median(times)):
                    seconds, has_it = release_seconds(home, tables, wanted, PATIENCE * own, share)
                    unit = "times sooner" if has_it else "times sooner, and more: it had not found it"
                    yield Figure(
                        f"time to that result ({own:.1f} s)",
                        f"{RELEASE}, each type in turn",
                        seconds / own,
                        unit,
                    )


if __name__ == "__main__":
    show(measure(float(sys.argv[1])))
