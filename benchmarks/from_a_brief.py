"""The shipped study from_a_brief: its time beside the README's first job, and how its seeds agree."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import optisynth
from benchmarks.harness import Figure, show
from optisynth.fronts import hypervolumes, nondominated
from optisynth.study.examples import FOLDER

GOALS = ["gear_torque", "parts_mass"]
SEEDS = (1, 4, 5)  # the race's settings were chosen with 2 and 3 in view


def seconds_of(name: str, out: Path, *options: object) -> float:
    """The whole command, from its start to its report."""
    command = [sys.executable, "-m", "optisynth", "run", FOLDER / f"{name}.toml", "--out", out, *options]
    began = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return time.perf_counter() - began


def first_job() -> float:
    with tempfile.TemporaryDirectory() as scratch:
        return seconds_of("stephenson_dwell", Path(scratch, "run"))


def measure(keep: Path | None = None) -> Iterator[Figure]:
    """The runs are left in the folder ``keep``, if there is one."""
    with tempfile.TemporaryDirectory() as scratch:
        first_job()
        seconds_of("from_a_brief", Path(scratch, "compiling"), "--evaluations", 30_000)
        fronts, after = [], [first_job() for _ in range(3)]
        for seed in SEEDS:
            out, before = Path(keep or scratch, f"seed-{seed}"), after
            seconds, after = seconds_of("from_a_brief", out, "--seed", seed), [first_job() for _ in range(3)]
            plain = statistics.median(before + after)
            work, against = f"from_a_brief, seed {seed} ({seconds:.0f} s)", f"the first job ({plain:.1f} s)"
            yield Figure(work, against, seconds / plain, "times as long")
            fronts.append(optisynth.load(out).front[GOALS].to_numpy())
    joint = np.concatenate(fronts)
    joint = joint[nondominated(joint)]
    whole, *own = hypervolumes([joint, *fronts], joint.min(axis=0), joint.max(axis=0))
    for seed, volume in zip(SEEDS, own, strict=True):
        yield Figure(f"the hypervolume of seed {seed}", "that of all together", 100 * volume / whole, "%")


if __name__ == "__main__":
    show(measure(*map(Path, sys.argv[1:])))
