"""This checkout beside an earlier commit: `python -m benchmarks.release COMMIT`. It needs git."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.harness import Figure, interleaved, show

ROOT = Path(__file__).parents[1]
# Only public names, so that any commit can run it. It answers each study's name with the seconds for a batch.
TIMER = """
import sys, time, warnings, numpy as np, optisynth
warnings.simplefilter("ignore")
for line in sys.stdin:
    study = optisynth.Study.from_file(f"studies/{line.strip()}.toml")
    designs = {path: np.repeat(value, 2000) for path, value in study.baseline.items()}
    study.evaluate(designs)
    start = time.perf_counter()
    for _ in range(3):
        study.evaluate(designs)
    print(time.perf_counter() - start, flush=True)
"""
STUDIES = ("stephenson_dwell", "knuckle_dwell", "forging_friction", "whole_press")


def compare(commit: str) -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(scratch, filter="data")
        shutil.copytree(ROOT / "optisynth", f"{scratch}/now/optisynth")  # so that both are on one disk
        # Both sides read the earlier commit's studies, and start from bytecode.
        shared = {
            "OPTISYNTH_THREADS": "1",
            "PYTHONPYCACHEPREFIX": f"{scratch}/bytecode",
            "PYTHONDONTWRITEBYTECODE": "",
        }
        sides = {
            side: {"cwd": scratch, "env": os.environ | shared | {"PYTHONPATH": home}, "text": True}
            for side, home in (("now", f"{scratch}/now"), ("then", scratch))
        }
        ratios = {f"evaluating `{name}`": ratio for name, ratio in _evaluation(sides).items()}
        command = [sys.executable, "-P", "-m", "optisynth", "analyze", "studies/stephenson_dwell.toml"]
        jobs = {
            side: lambda own=own: subprocess.run(command, check=True, capture_output=True, **own)
            for side, own in sides.items()
        }
        seconds = interleaved(jobs, rounds=21)
        ratios["`optisynth analyze`, compiled already"] = seconds["now"] / seconds["then"]
    return [Figure(work, commit, ratio, "times as long") for work, ratio in ratios.items()]


def _evaluation(sides: dict[str, dict]) -> dict[str, float]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 1}
    timers = [subprocess.Popen([sys.executable, "-P", "-c", TIMER], **pipes, **own) for own in sides.values()]

    def seconds(timer: subprocess.Popen, name: str) -> float:
        print(name, file=timer.stdin)
        return float(timer.stdout.readline())

    ratios = {
        name: median(seconds(timers[0], name) / seconds(timers[1], name) for _ in range(15))
        for name in STUDIES
    }
    for timer in timers:
        timer.communicate()
    return ratios


if __name__ == "__main__":
    show(compare(sys.argv[1]))
