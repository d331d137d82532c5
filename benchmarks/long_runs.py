"""Time, memory, files and resuming at 2,000,000 evaluations, and what the run folder costs. Linux only.

pymoo's two searches take some minutes each. To measure only some: ``python -m benchmarks.long_runs default``.
"""

import json
import os
import subprocess
import sys
import tomllib
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from time import perf_counter, sleep
from typing import NamedTuple

import numpy as np
import tomli_w

from benchmarks.harness import Figure, interleaved, show
from optisynth.study.examples import FOLDER

EVALUATIONS = 2_000_000
STUDY = FOLDER / "stephenson_dwell.toml"
SEARCHES = {
    "default": {},
    "nsga2": {"driver": "pymoo", "algorithm": "nsga2"},
    "de": {"driver": "pymoo", "algorithm": "de"},
    "sweep": {"driver": "sweep"},
}


class Sitting(NamedTuple):
    """One ``optisynth run``: evaluations against search time [s], and the command's peak memory [MB]."""

    counts: list[int]
    seconds: list[float]
    until_saved: float
    """From the command's start until the run was finished and saved [s]. The report comes after that."""
    megabytes: float


def sit(study: Path, out: Path, evaluations: int) -> Sitting:
    command = [sys.executable, "-m", "optisynth", "run", study, "--out", out, f"--evaluations={evaluations}"]
    history, until_saved, start = {0: 0.0}, None, perf_counter()
    with (out.parent / "output.txt").open("w+") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            if until_saved is None and (out / "run.json").exists():
                record = json.loads((out / "run.json").read_text())
                history[record["counts"]["evaluations"]] = record["seconds"]
                if record["state"] == "finished" and record["counts"]["evaluations"] == evaluations:
                    until_saved = perf_counter() - start
            sleep(0.05)
        process.returncode = os.waitstatus_to_exitcode(ended[1])
        if process.returncode or until_saved is None:
            raise RuntimeError(f"The run fell short:\n{Path(output.name).read_text()}")
    return Sitting(list(history), list(history.values()), until_saved, ended[2].ru_maxrss / 1024)


def long_run(name: str) -> list[Figure]:
    tables = tomllib.loads(STUDY.read_text(encoding="utf-8"))
    tables["search"] = SEARCHES[name]
    if name == "de":
        tables["goals"] = {"maximize": ["dwell_angle"], "require": tables["goals"]["require"]}
    with TemporaryDirectory() as scratch:
        study, out = Path(scratch, "study.toml"), Path(scratch, "run")
        study.write_text(tomli_w.dumps(tables), encoding="utf-8")
        whole = sit(study, out, EVALUATIONS)
        files = sum(path.is_file() for path in out.rglob("*"))
        resumed = sit(study, out, EVALUATIONS + 1000)
    half, total = np.interp(EVALUATIONS / 2, whole.counts, whole.seconds), whole.seconds[-1]
    work = f"{name} search, {EVALUATIONS:,} evaluations"
    megabytes = max(whole.megabytes, resumed.megabytes)
    return [
        Figure(f"{work} ({total:.0f} s): second half", "first half", total / half - 1),
        Figure(f"{work}: peak memory, with the report", "", megabytes, "MB"),
        Figure(f"{work}: the folder", "", files, "files"),
        Figure(f"{work}: resumed for 1,000 more, and saved", "", resumed.until_saved, "s"),
    ]


def cost_of_the_folder(evaluations: int = 200_000) -> Figure:
    # A child's peak memory counts its parent's, so these are not imported until the children have run.
    from optisynth.runs.claim import claim
    from optisynth.runs.loop import search
    from optisynth.runs.setup import RunSetup
    from optisynth.study.evaluation import evaluate
    from optisynth.study.file.reading import read_study
    from optisynth.study.for_drivers.problem import outcome_of, problem_of
    from tests.support.in_memory import solve

    study = read_study(STUDY, {"search": {"evaluations": evaluations}})

    def logged() -> None:
        with claim(plan := RunSetup.of(study), Path(mkdtemp(dir=scratch))) as (folder, _):
            search(plan, folder)

    def in_memory() -> None:
        solve(problem_of(study), lambda designs: outcome_of(evaluate(study, designs)), evaluations)

    with TemporaryDirectory() as scratch:
        seconds = interleaved({"logged": logged, "in memory": in_memory}, rounds=3)
    work = f"default search, {evaluations:,} evaluations, with its log, front and snapshots"
    return Figure(work, "the same in memory", seconds["logged"] / seconds["in memory"])


def measure(names: Iterable[str] = SEARCHES) -> list[Figure]:
    return [*(figure for name in names for figure in long_run(name)), cost_of_the_folder()]


if __name__ == "__main__":
    show(measure(sys.argv[1:] or SEARCHES))
