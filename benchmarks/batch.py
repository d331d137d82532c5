"""The shipped batch on two cores against one: the whole command, from its start to its report. Linux only."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.harness import Figure, show
from optisynth.study.examples import FOLDER

EVALUATIONS = 20_000


def seconds(cores: list[int], evaluations: int) -> float:
    """The command sees only these cores, and chooses its number of workers itself."""
    environment = {name: value for name, value in os.environ.items() if name != "OPTISYNTH_THREADS"}
    command = [sys.executable, "-m", "optisynth", "batch", FOLDER / "overnight_batch.toml"]
    with TemporaryDirectory() as out:
        start = perf_counter()
        done = subprocess.run(
            [*command, "--out", out, "--evaluations", str(evaluations)],
            env=environment,
            preexec_fn=lambda: os.sched_setaffinity(0, cores),
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"The batch ended with status {done.returncode}:\n{done.stdout}{done.stderr}")
        return perf_counter() - start


def measure() -> list[Figure]:
    first, second, *_ = sorted(os.sched_getaffinity(0))
    seconds([first, second], 1000)  # compiles
    one, two = seconds([first], EVALUATIONS), seconds([first, second], EVALUATIONS)
    work = f"a batch of 40 jobs of {EVALUATIONS:,} evaluations, two cores ({two:.0f} s)"
    return [Figure(work, "one core", one / two)]


if __name__ == "__main__":
    show(measure())
