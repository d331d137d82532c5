"""How soon a command answers, beside the time that Python takes to import pandas and numba."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import Figure, interleaved, show

STUDY = Path(__file__).parents[1] / "studies" / "stephenson_dwell.toml"
IMPORTS = "importing pandas and numba"


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        # Both sides start from bytecode, as they do after pip install; the kernels start from nothing.
        places = {"PYTHONPYCACHEPREFIX": f"{scratch}/bytecode", "OPTISYNTH_CACHE": f"{scratch}/kernels"}
        environment = os.environ | places | {"PYTHONDONTWRITEBYTECODE": ""}

        def python(*arguments: object) -> None:
            command = [sys.executable, *map(str, arguments)]
            subprocess.run(command, cwd=scratch, env=environment, check=True, capture_output=True)

        python("-m", "optisynth", "run", STUDY, "--evaluations", 300, "--out", "warm-up")
        seconds = interleaved(
            {
                IMPORTS: lambda: python("-c", "import pandas, numba"),
                "analyze": lambda: python("-m", "optisynth", "analyze", STUDY),
            }
        )
        environment["OPTISYNTH_CACHE"] = f"{scratch}/empty"
        start = time.perf_counter()
        python("-m", "optisynth", "run", STUDY)
        first_run = time.perf_counter() - start
    return [
        Figure(work, IMPORTS, taken / seconds[IMPORTS], "times as long")
        for work, taken in (
            ("`optisynth analyze`, compiled already", seconds["analyze"]),
            ("the README's first run, compiling included", first_run),
        )
    ]


if __name__ == "__main__":
    show(measure())
