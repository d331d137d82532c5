"""The whole press study against the Stephenson study: `optisynth run` on each, with the default search."""

import json
import statistics
import subprocess
import sys
import tempfile
import tomllib
from functools import partial
from pathlib import Path

import tomli_w

from benchmarks.harness import Figure, interleaved, show

STUDIES = Path(__file__).parents[1] / "studies"


def run(name: str, searched: list[float]) -> None:
    """Run a shipped study in an empty folder, and note the seconds that its search took."""
    study = tomllib.loads((STUDIES / f"{name}.toml").read_text(encoding="utf-8"))
    study["search"] = {key: study["search"][key] for key in ("evaluations", "seed")}
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "study.toml").write_text(tomli_w.dumps(study), encoding="utf-8")
        command = [sys.executable, "-m", "optisynth", "run", "study.toml", "--out", "run"]
        subprocess.run(command, cwd=scratch, check=True, capture_output=True)
        searched.append(json.loads(Path(scratch, "run", "run.json").read_bytes())["seconds"])


def measure() -> list[Figure]:
    searched: dict[str, list[float]] = {"whole_press": [], "stephenson_dwell": []}
    seconds = interleaved({name: partial(run, name, noted) for name, noted in searched.items()}, rounds=3)
    whole, plain = (statistics.median(noted[1:]) for noted in searched.values())
    against = (
        f"the Stephenson study, both with the default search (the search alone: {whole / plain:.0f} times)"
    )
    ratio = seconds["whole_press"] / seconds["stephenson_dwell"]
    return [Figure("`optisynth run` on the whole press", against, ratio, "times as long")]


if __name__ == "__main__":
    show(measure())
