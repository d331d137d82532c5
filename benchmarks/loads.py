"""A turn's joint forces and friction losses, against Exudyn simulating the same slider-crank.

Exudyn is timed at its best: its model is built beforehand, it carries only the weights, with no job, no
friction and no output, and the quickest of its Newton settings counts. We do everything, on one thread.
"""

import os
from functools import partial
from itertools import product
from unittest import mock

import numpy as np

from benchmarks.harness import Figure, interleaved, show
from optisynth.mechanics.loads.multibody import RUN_IN, Simulator
from optisynth.objectives.compute import compute
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze
from optisynth.views.multibody import press_of

FORGING_PRESS = {
    "mechanism": {"type": "slider_crank", "crank": "160 mm", "rod": "1075 mm", "offset": "0 mm"},
    "process": {"points": [["0 mm", "25 MN"], ["5 mm", "5 MN"], ["45 mm", "2.5 MN"]]},
    "bearings": {
        "friction": 0.03,
        "guide_friction": 0.05,
        "diameter": {"O": "540 mm", "A": "870 mm", "C": "620 mm"},
    },
    "masses": {
        "rod": {"mass": "4500 kg", "centre": ["350 mm", "0 mm"], "inertia": "900 kg m^2"},
        "ram": {"mass": "12000 kg"},
    },
    "drive": {"speed": "70 spm"},
}
_STEPS = 360
_BATCH = 2048


def measure() -> list[Figure]:
    study, random = from_tables(FORGING_PRESS).candidate(), np.random.default_rng(1)
    values = {
        "mechanism.crank": random.uniform(0.14, 0.18, _BATCH),
        "mechanism.rod": random.uniform(0.9, 1.3, _BATCH),
        "mechanism.offset": random.uniform(-0.1, 0.1, _BATCH),
    }
    metrics = [study.metrics[name] for name in ("friction_work", "drive_work", "peak_torque", "peak_force.A")]
    ours = partial(compute, study.model, values, _BATCH, metrics)
    assert ours().ok.all()

    jobs, press = {"ours": ours}, press_of(analyze(study, names=["stroke"]).designs, 0.0)
    for modified, residual in product((False, True), (0, 1)):
        simulator = Simulator(press, _STEPS)
        integration = simulator.settings.timeIntegration
        integration.endTime *= _STEPS / (_STEPS + RUN_IN)
        integration.numberOfSteps = _STEPS
        integration.newton.useModifiedNewton, integration.newton.residualMode = modified, residual
        jobs[f"exudyn {modified} {residual}"] = simulator.solve
    with mock.patch.dict(os.environ, OPTISYNTH_THREADS="1"):
        seconds = interleaved(jobs, rounds=15)
    design = seconds.pop("ours") / _BATCH
    work = "Loads of a slider-crank with masses and friction"
    return [Figure(work, "Exudyn's turn of 360 steps", min(seconds.values()) / design)]


if __name__ == "__main__":
    show(measure())
