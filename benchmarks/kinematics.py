"""`Study.evaluate` beside its peers, for the stroke with the peak speed and acceleration."""

import os
import tracemalloc
from collections.abc import Callable
from unittest import mock

import numpy as np
import pandas as pd

from benchmarks import linkages
from benchmarks.harness import Figure, interleaved, show
from optisynth import Study

METRICS = ["stroke", "peak_speed", "peak_acceleration"]
PRESSES = {
    "slider_crank": {"crank": 60, "rod": 300, "offset": -40},
    "knuckle": {
        "crank": 100, "coupler": 600, "rocker": 400, "pivot_x": 700, "pivot_y": 400, "rod": 400,
        "offset": 700,
    },
    "stephenson": {
        "crank": 40, "rod": 226, "offset": 148, "link_height": 36.5, "link_width": 157, "rod_2": 299,
        "ram_width": 368, "link_shift": 134, "ram_step": -61,
    },
}  # fmt: skip
_OURS, _THEIRS, _LARGE = 20_000, 300, 200_000


def press(name: str, count: int) -> tuple[Study, pd.DataFrame]:
    """A study, and designs scattered 0.5 % about its dimensions."""
    sizes = PRESSES[name]
    mechanism = {"type": name, **sizes, **({"side": "right"} if name == "knuckle" else {})}
    study = Study.from_dict(
        {"units": {"length": "mm"}, "mechanism": mechanism, "drive": {"speed": "1 rad/s"}}
    )
    scatter = np.random.default_rng(1).uniform(0.995, 1.005, (count, len(sizes)))
    return study, pd.DataFrame(scatter * [*sizes.values()] / 1000, columns=[f"mechanism.{k}" for k in sizes])


def ours(name: str, count: int, threads: int = 1) -> Callable[[], pd.DataFrame]:
    study, designs = press(name, count)

    def evaluate() -> pd.DataFrame:
        with mock.patch.dict(os.environ, OPTISYNTH_THREADS=str(threads)):
            return study.evaluate(designs, METRICS)

    assert (evaluate()["status"] == "ok").all(), "a rejected design would flatter the speed"
    return evaluate


def theirs(peer: Callable[[np.ndarray], np.ndarray], name: str, count: int) -> Callable[[], np.ndarray]:
    designs = press(name, count)[1].to_numpy()
    np.testing.assert_allclose(peer(designs), ours(name, count)()[METRICS], rtol=1e-3)
    return lambda: peer(designs)


def working_memory(count: int) -> float:
    """The most bytes in use during an evaluation, beyond the table that it gives."""
    evaluate = ours("knuckle", count)
    tracemalloc.start()
    table = evaluate()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del table
    return peak - kept


def measure() -> list[Figure]:
    seconds = interleaved(
        {
            "slider": ours("slider_crank", _OURS),
            "knuckle": ours("knuckle", _OURS),
            "stephenson": ours("stephenson", _OURS // 10),
            "their slider": theirs(linkages.pylinkage_slider_crank, "slider_crank", _THEIRS),
            "their knuckle": theirs(linkages.pylinkage_knuckle, "knuckle", _THEIRS),
            "dedicated": theirs(linkages.dedicated_knuckle, "knuckle", _OURS),
            "one thread": ours("knuckle", _LARGE),
            "two threads": ours("knuckle", _LARGE, threads=2),
        },
        rounds=11,
    )
    slider, knuckle = seconds["slider"] / _OURS, seconds["knuckle"] / _OURS
    peer, plain = "pylinkage's fastest route", "a slider-crank"
    growth = (working_memory(5 * _LARGE) - working_memory(_LARGE)) / (4 * _LARGE)
    return [
        Figure("Speed, slider-crank", peer, seconds["their slider"] / _THEIRS / slider),
        Figure("Speed, knuckle", peer, seconds["their knuckle"] / _THEIRS / knuckle),
        Figure(
            "Time, knuckle",
            "a kernel for it alone",
            knuckle * _OURS / seconds["dedicated"],
        ),
        Figure("Time, knuckle", plain, knuckle / slider),
        Figure("Time, general Stephenson", plain, 10 * seconds["stephenson"] / _OURS / slider),
        Figure("Speed, two threads", "one thread", seconds["one thread"] / seconds["two threads"]),
        Figure(
            "Working memory, for each further design",
            "360 positions of one pin, 5760 bytes",
            growth,
            "bytes",
        ),
    ]


if __name__ == "__main__":
    show(measure())
