"""A servo's best motion, against the same press's loads at a constant speed, and against toppra.

The first is a whole evaluation, from the dimensions to the metrics. In the second, both get the press's
dynamics as tables on as many nodes, and find the fastest motion of a pendulum's two swings.
"""

import os
from functools import partial
from unittest import mock

import numpy as np

from benchmarks.harness import Figure, interleaved, show
from optisynth.mechanics.servo.tables import TRAVEL
from optisynth.objectives.compute import compute
from optisynth.press.servo.planning import plan_motion
from optisynth.study.file.reading import from_tables
from tests.support import servo_press as press

_BATCH = 1024
_LOADS = ("peak_torque", "peak_force.A", "drive_work")


def measure() -> list[Figure]:
    random = np.random.default_rng(1)
    values = {
        "mechanism.crank": random.uniform(0.11, 0.14, _BATCH),
        "mechanism.rod": random.uniform(0.6, 0.9, _BATCH),
    }

    def evaluation(tables: dict, names: tuple[str, ...]) -> partial:
        study = from_tables(tables).candidate()
        return partial(compute, study.model, values, _BATCH, [study.metrics[name] for name in names])

    jobs = {
        "steady": evaluation(press.tables({"drive.speed": "50 spm"}, without=("motor", "motion")), _LOADS),
        "motion": evaluation(press.tables(press.RATED), ("cycle_time", "motor_rms_torque")),
        "with loads": evaluation(press.tables(press.RATED), ("cycle_time", *_LOADS)),
    }
    assert np.allclose(jobs["motion"]().metrics["motor_rms_torque"], 3500, rtol=1e-4)

    designs, crank = press.motions({"mechanism.crank": np.full(_BATCH, press.CRANK)}, press.PENDULUM)
    angles, half = crank.path.nodes(TRAVEL)[0], crank.path.counts[0] // 2
    swings = [press.toppra_time(angles[first : first + half + 1]) for first in (0, half)]
    assert np.isclose(sum(solve() for solve in swings) / 2, crank.cycle_time[0], rtol=0.02)
    jobs |= {
        "fastest": partial(plan_motion, designs, crank.limits),
        "toppra": lambda: [it() for it in swings],
    }

    with mock.patch.dict(os.environ, OPTISYNTH_THREADS="1"):
        seconds = interleaved(jobs, rounds=15)
    work, steady = "Cost of a servo's motion with its RMS limit binding", "the loads at a constant speed"
    return [
        Figure(work, steady, seconds["motion"] / seconds["steady"]),
        Figure(f"{work}, and its loads", steady, seconds["with loads"] / seconds["steady"]),
        Figure("A pendulum's fastest motion", "toppra", seconds["toppra"] * _BATCH / seconds["fastest"]),
    ]


if __name__ == "__main__":
    show(measure())
