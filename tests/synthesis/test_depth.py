"""Dwell synthesis from the depth of BDC, against the published press and against brute force."""

from math import radians, sqrt

import numpy as np
import pytest

from optisynth import InfeasibleError, InputError, synthesize
from tests.support.commands import optisynth

# Tuleshov and others (2021): r = 60, l = 160, e = -40 and a = 41 mm.
DROP = sqrt(0.22**2 - 0.04**2)
PUBLISHED = {"stroke": DROP - sqrt(0.1**2 - 0.04**2), "depth": DROP + 0.041, "link_height": 0.041}
ADVANCE = np.arcsin(0.4) - np.arcsin(0.04 / 0.22)
TIME_RATIO = float((np.pi + ADVANCE) / (np.pi - ADVANCE))
LEAN = float(np.arcsin(100 / 160))


def sizes(solution):
    return [solution.dimensions[name] for name in ("crank", "rod", "offset")]


@pytest.mark.parametrize(
    ("brief", "side"),
    [
        ({"time_ratio": TIME_RATIO, "max_pressure_angle": "45 deg"}, -1),
        ({"time_ratio": 1 / TIME_RATIO, "max_pressure_angle": "45 deg"}, 1),
        ({"max_pressure_angle": LEAN, "criterion": "residual"}, -1),
        ({"max_pressure_angle": "45 deg", "criterion": "residual", "max_rod": "160 mm"}, -1),
    ],
)
def test_the_published_press_is_found_again(brief, side):
    press = synthesize.dwell(**PUBLISHED, **brief)
    assert sizes(press) == pytest.approx([0.06, 0.16, side * 0.04], rel=1e-5)
    assert press.metrics["depth_at_bdc"] == pytest.approx(PUBLISHED["depth"], rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_no_press_of_that_depth_rests_better(seed):
    random = np.random.default_rng(seed)
    stroke, limit, window = random.uniform(0.05, 0.4), radians(random.uniform(30, 70)), random.uniform(0.2, 2)
    drop = stroke * random.uniform(1.6, 5)
    press = synthesize.dwell(
        stroke=stroke, depth=drop + 0.03, link_height=0.03, max_pressure_angle=limit, window=window
    )
    assert press.metrics["stroke"] == pytest.approx(stroke, rel=1e-6)
    assert press.metrics["depth_at_bdc"] == pytest.approx(drop + 0.03, rel=1e-6)
    assert press.metrics["max_pressure_angle"] <= limit
    # The rivals go by the crank: (l + r)² − (l − r)² = 4rl is fixed by the two dead centres.
    crank = stroke / 2 * np.linspace(0.2, 1 - 1e-12, 20001)[:, None]
    rod = (drop**2 - (drop - stroke) ** 2) / (4 * crank)
    offset = -np.sqrt((rod + crank) ** 2 - drop**2)
    angle = np.arctan2(-drop, offset) + np.linspace(-window / 2, window / 2, 5)
    heights = drop + crank * np.sin(angle) - np.sqrt(rod**2 - (offset - crank * np.cos(angle)) ** 2)
    best = np.sqrt((heights**2).mean(axis=1))[((crank - offset) / rod)[:, 0] <= np.sin(limit)].min()
    assert best * (1 - 1e-3) <= press.metrics["dwell_error"] <= best * (1 + 1e-6)


def test_a_time_ratio_of_one_needs_no_limit_on_the_rod():
    brief = {"stroke": 0.1, "depth": 0.34, "link_height": 0.04, "max_pressure_angle": 0.5, "time_ratio": 1}
    assert sizes(synthesize.dwell(**brief)) == pytest.approx([0.05, 0.25, 0])
    assert sizes(synthesize.dwell(**brief, max_rod=0.25)) == pytest.approx([0.05, 0.25, 0])


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"depth": None}, InputError, "time ratio, the depth"),
        ({"stroke": 0.1, "depth": 0.1, "max_pressure_angle": "30 deg"}, InfeasibleError, "more than 191 mm"),
        ({"stroke": 0.1, "depth": 0.341, "max_rod": 0.2}, InfeasibleError, "at least 250 mm"),
        ({"time_ratio": 1.18}, InfeasibleError, f"to {TIME_RATIO:.6g}"),
        ({"time_ratio": 2.5}, InfeasibleError, f"to {TIME_RATIO:.6g}"),
    ],
)
def test_a_brief_out_of_reach_says_what_is_possible(change, error, message):
    with pytest.raises(error, match=message):
        synthesize.dwell(**PUBLISHED | {"max_pressure_angle": LEAN} | change)


def test_the_command_writes_a_study_that_meets_the_brief(tmp_path):
    brief = ["--stroke", "125mm", "--depth", "300mm", "--max-pressure-angle", "40deg"]
    assert optisynth("synthesize", "dwell", *brief, "--out", tmp_path / "press.toml").status == 0
    result = optisynth("analyze", tmp_path / "press.toml", "--json").json
    assert result["feasible"]
    assert result["metrics"]["ram_depth"] == pytest.approx(0.175, rel=1e-6)
