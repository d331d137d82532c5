"""A knuckle press whose parts are sized, against the same press with the sizes of its baseline written in."""

import os
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.harness import Figure, interleaved, show
from optisynth.press.bodies import link_masses
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze

KNUCKLE: dict[str, Any] = {
    "mechanism": {
        "type": "knuckle",
        "side": "right",
        "crank": {"value": "100 mm", "min": "95 mm", "max": "105 mm"},
        "coupler": {"value": "700 mm", "min": "690 mm", "max": "710 mm"},
        **dict.fromkeys(("rocker", "rod", "pivot_y"), "500 mm"),
        **dict.fromkeys(("pivot_x", "offset"), "810 mm"),
    },
    "process": {"shape": "coining", "force": "3.2 MN", "depth": "2 mm"},
    "rating": {"force": "4 MN", "height": "3 mm"},
    "frame": {"stiffness": "6 MN/mm"},
    "bearings": {"friction": 0.04},
    "masses": {"ram": {"mass": "1200 kg"}},
    "drive": {"speed": "60 spm"},
    "goals": {"minimize": ["peak_torque"]},
}
_BATCH = 2048


def measure(count: int = _BATCH, rounds: int = 7) -> list[Figure]:
    sized = from_tables(KNUCKLE | {"parts": {}})
    found = analyze(sized)
    masses = {
        link: {"mass": f"{m[0]} kg", "centre": [f"{x[0]} m", f"{y[0]} m"], "inertia": f"{inertia[0]} kg m^2"}
        for link, (m, x, y, inertia) in link_masses(found.designs).items()
    }
    diameters = {pin: f"{found.metrics[f'pin_diameter.{pin}']} m" for pin in found.designs.linkage.pins}
    written = {
        "masses": masses,
        "bearings": KNUCKLE["bearings"] | {"diameter": diameters},
        "frame": {"stiffness": f"{found.metrics['press_stiffness']} N/m"},
    }
    designs = np.random.default_rng(1).uniform(sized.space.lower, sized.space.upper, (count, 2))
    jobs = {"parts": partial(evaluate, sized, designs)}
    jobs["loads"] = partial(evaluate, from_tables(KNUCKLE | written), designs)
    assert all(job().feasible.all() for job in jobs.values())
    with mock.patch.dict(os.environ, OPTISYNTH_THREADS="1"):
        seconds = interleaved(jobs, rounds)
    ratio = seconds["parts"] / seconds["loads"]
    return [Figure("a knuckle press with its parts sized", "its loads alone", ratio)]


if __name__ == "__main__":
    show(measure())
