"""The distance from a target, against closed forms and scans of the phase."""

from math import degrees

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from slider_motion import FOUR_BAR, coupler_points, heights, rows, slider, study

from optisynth import InputError, Study
from optisynth.study.file.reading import from_tables

ANGLES = np.arange(0, 360, 15.0)
PHASES = [
    {"kind": "approach", "to": 40, "angle": 90},
    {"kind": "work", "speed": "80 mm/s", "weight": 5},
    {"kind": "dwell", "time": "0.2 s"},
    {"kind": "return"},
]


def errors(tables, folder="."):
    metrics = Study.from_dict(tables, folder=folder).analyze()
    return 1000 * metrics["target_rms"], 1000 * metrics["target_worst"], degrees(metrics["target_phase"])


@pytest.mark.filterwarnings("ignore:.*BDC is at height 0")
@given(st.integers(0, 1000), st.sampled_from(["rms", "worst"]))
def test_the_free_phase_is_the_best_of_a_scan(seed, criterion):
    random = np.random.default_rng(seed)
    wanted = heights(ANGLES + random.uniform(0, 360), crank=45, offset=-60) + random.uniform(
        0, 30, len(ANGLES)
    )
    weights = random.uniform(0.1, 3, len(ANGLES))
    rms, worst, phase = errors(
        study(slider(), {"points": rows(ANGLES, wanted, weights), "criterion": criterion})
    )

    gaps = abs(heights(ANGLES + np.append(phase, np.arange(0, 360, 0.05))[:, None]) - wanted)
    scan = {
        "rms": np.sqrt(gaps**2 @ weights / weights.sum()),
        "worst": (gaps * weights).max(1) / weights.max(),
    }
    assert (rms, worst) == pytest.approx((scan["rms"][0], scan["worst"][0]), rel=1e-9)
    assert scan[criterion][0] <= scan[criterion].min() * (1 + 1e-7)


@pytest.mark.parametrize("phase", [70, "free"])
@pytest.mark.parametrize(
    ("rotation", "axis", "sense"), [("ccw", None, 1), ("cw", "angle", 1), ("cw", "travel", -1)]
)
def test_angles_are_crank_angles_or_travel(rotation, axis, sense, phase):
    target = {"points": rows(ANGLES, heights(70 + sense * ANGLES)), "axis": axis, "phase": phase}
    assert errors(study(slider(rotation=rotation), target)) == pytest.approx((0, 0, 70), abs=1e-5)


def test_a_file_is_read_by_its_headers_and_units(tmp_path):
    lines = [
        f"{height / 25.4:.9f};{angle:g}".replace(".", ",") for angle, height in rows(ANGLES, heights(ANGLES))
    ]
    (tmp_path / "cam.csv").write_text("\r\n".join(["Height (in);Crank angle [°]", *lines]), encoding="utf-16")
    assert errors(study(slider(), {"curve": "cam.csv", "phase": 0}), tmp_path)[1] < 1e-6
    (tmp_path / "cam.csv").write_text("angle [deg],position [mm]\n0,0\n90,50\n180,100\n")
    with pytest.raises(InputError, match="top or from the bottom"):
        errors(study(slider(), {"curve": "cam.csv"}), tmp_path)


@pytest.mark.parametrize("rotation", ["ccw", "cw"])
def test_a_path_without_angles_must_be_passed_in_order(rotation):
    angles = np.array([300.3, 341.7, 20.1, 95.9, 180.4, 222.2])[:: 1 if rotation == "ccw" else -1]
    points = coupler_points(angles, **FOUR_BAR) + complex(7, -9)
    mechanism = {"type": "four_bar", "side": "left", "rotation": rotation, **FOUR_BAR}

    def path(points):
        return study(mechanism, {"path": rows(points.real, points.imag), "crank_axis": [7, -9]})

    assert errors(path(points)) == pytest.approx((0, 0, angles[0]), abs=1e-4)

    # In the wrong order: the least sum over all starts on a grid, each point no earlier than the one before.
    grid = np.arange(0, 360, 0.5)
    curves = coupler_points(grid[:, None] + (grid if rotation == "ccw" else -grid), **FOUR_BAR) + complex(
        7, -9
    )
    totals = np.zeros(curves.shape)
    for point in points[::-1]:
        totals = np.minimum.accumulate(totals + abs(curves - point) ** 2, axis=1)
    assert errors(path(points[::-1]))[0] == pytest.approx(np.sqrt(totals.min() / len(points)), rel=0.02)


def test_phases_give_an_even_speed_a_dwell_and_no_overshoot():
    tables = study(slider(), {"stroke": 100, "phases": PHASES}, drive={"speed": "30 spm"})
    settings = from_tables(tables).candidate().model.settings
    angles, wanted = np.degrees(settings["target.angles"]), 1000 * settings["target.positions"][:, 0]
    work, dwell = (angles > 90.1) & (angles < 179.9), (angles > 179.9) & (angles < 216.1)  # 180° a second
    assert wanted[work] == pytest.approx(40 - 80 * (angles[work] - 90) / 180)
    assert wanted[dwell] == pytest.approx(0, abs=1e-9)
    assert set(settings["target.weights"][work]) == {5}
    assert wanted[0] == pytest.approx(100)
    assert (np.diff(wanted[angles < 180.1]) < 0).all() and (np.diff(wanted[angles > 215.9]) > 0).all()


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ({}, "nothing to follow"),
        ({"points": [[0, 0], [90, 5]], "phases": PHASES}, "has points and phases"),
        ({"points": [[0, 0], [90, -50]]}, "heights above BDC"),
        ({"points": [[0, 0], [720, 50]]}, "within one turn"),
        ({"points": [[0, 0], [90, 5, 1]]}, "must be rows"),
        ({"points": [[0, 0, -1], [90, 5, 1]]}, "negative weight"),
        ({"path": [[0, 0], [1, 1]]}, "no tracer"),
        ({"phases": PHASES}, "stroke"),
        ({"stroke": 100, "phases": PHASES}, "needs one fixed crank speed"),
        ({"stroke": 100, "phases": [{"kind": "work"}]}, "must end at the top"),
        (
            {"stroke": 100, "phases": [{"kind": "work", "angle": 370}, {"kind": "return"}]},
            "370 deg of one turn",
        ),
    ],
)
def test_a_mistake_is_named(target, words):
    with pytest.raises(InputError, match=words):
        Study.from_dict(study(slider(), target))


def test_a_clockwise_crank_must_say_what_its_angles_are():
    with pytest.raises(InputError, match="two ways"):
        Study.from_dict(study(slider(rotation="cw"), {"points": [[0, 0], [90, 5]]}))
