"""What a real brief costs beside its stroke alone, and what a second core gives a search."""

import os
import tomllib
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.harness import Figure, interleaved, show
from optisynth import Study

STUDIES = Path(__file__).parent / "brief_studies"
DESIGNS = 20_000


def best_known(brief: str) -> dict[str, Any]:
    return tomllib.loads((STUDIES / f"{brief}_best_known.toml").read_text(encoding="utf-8"))


def beside_the_stroke(brief: str, count: int = DESIGNS) -> Figure:
    """On designs close to the best known, so that all of them work and none is cheap by failing."""
    tables = best_known(brief)
    whole, bare = Study.from_dict(tables), Study.from_dict(tables | {"goals": {"maximize": ["stroke"]}})
    random = np.random.default_rng(1)
    lengths = {key: text for key, text in tables["mechanism"].items() if text.endswith(" mm")}
    designs = pd.DataFrame(
        {
            f"mechanism.{key}": float(text.split()[0]) / 1000 * random.uniform(0.997, 1.003, count)
            for key, text in lengths.items()
        }
    )
    assert (whole.evaluate(designs)["status"] == "ok").all()
    with patch.dict(os.environ, OPTISYNTH_THREADS="1"):
        seconds = interleaved(
            {"whole": partial(whole.evaluate, designs), "bare": partial(bare.evaluate, designs)}
        )
    work = f"`Study.evaluate` on the {brief} brief's best known linkage"
    return Figure(work, "its stroke alone", seconds["whole"] / seconds["bare"])


def second_core(links: int, evaluations: int, rounds: int = 3) -> Figure:
    """A whole run of the draw brief over every type, its folder included."""
    tables = best_known("draw")
    del tables["linkage"]
    study, logs = Study.from_dict(tables | {"mechanism": {"type": "any", "links": links}}), {}
    with TemporaryDirectory() as home:
        folders = (Path(home, str(number)) for number in range(2 * rounds + 2))

        def run(threads: str) -> None:
            with patch.dict(os.environ, OPTISYNTH_THREADS=threads):
                logs[threads] = study.run(next(folders), evaluations=evaluations)

        seconds = interleaved({threads: partial(run, threads) for threads in "12"}, rounds)
        pd.testing.assert_frame_equal(logs["1"].evaluations, logs["2"].evaluations, check_exact=True)
    work = f"A search of the draw brief with links = {links}, on two cores"
    return Figure(work, "one core", seconds["1"] / seconds["2"])


def measure() -> list[Figure]:
    return [
        beside_the_stroke("draw"),
        beside_the_stroke("dwell"),
        second_core(6, 100_000),
        second_core(8, 300_000),
    ]


if __name__ == "__main__":
    show(measure())
