"""The lever die's metrics, against a separate multibody model, hand formulas and the balance of work."""

from math import cos, pi, radians, sin
from pathlib import Path

import numpy as np
import pytest

from optisynth import Study
from optisynth.errors import InputError
from optisynth.press.die import DIE_LOCKS, TOO_SHORT
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze
from optisynth.views.die import die_curves

STUDIES = Path(__file__).parents[2] / "studies"
LEVER = {
    "punch_length": "250 mm",
    "pusher_arm": "243.77 mm",
    "pusher_angle": "11.3 deg",
    "start_angle": "7 deg",
    "punches": 4,
}
REAMER = LEVER | {"force": "100 kN"}
FRICTION = {"friction": 0.1, "pin_diameter": "30 mm"}
HARDENING = LEVER | {"points": [["0 mm", "0 kN"], ["1.46 mm", "100 kN"]]}
PRESS = {"type": "slider_crank", "crank": "40 mm", "rod": "300 mm", "offset": "0 mm"}


def examined(die, **more):
    return analyze(from_tables({"die": die, **more}))


@pytest.mark.parametrize(
    ("die", "expected"),
    [
        (REAMER, (7.596379605, 0.00186346209, 0.03046733585, 52656.66288, 100862.7546)),
        (
            REAMER | FRICTION | {"start_angle": "5.35 deg"},
            (9.41036536, 0.001089072373, 0.02330987147, 42506.31986, 100563.036),
        ),
    ],
)
def test_the_reamer_die(die, expected):
    metrics = examined(die).metrics
    names = ("gain", "travel", "stroke", "press_force", "pin_force")
    assert [metrics[f"die_{name}"] for name in names] == pytest.approx(expected, rel=1e-8)
    assert metrics["die_peak_press_force"] == metrics["die_press_force"]


def test_size_and_strength_by_hand():
    metrics = examined(
        REAMER | {"pin_diameter": "30 mm", "punch_width": "40 mm", "punch_depth": "25 mm"}
    ).metrics
    tilt, angle, pusher, pin = radians(7), radians(11.3), 52656.66288 / 4, 100862.7546
    thrust = 1e5 * cos(tilt) + pusher * sin(tilt)
    moment = sin(tilt) * (1e5 * (0.25 - 0.24377 * cos(angle)) + pusher * 0.24377 * sin(angle))
    expected = {
        "die_pusher_stroke": 0.24377 * (sin(angle + tilt) - sin(angle)),
        "die_size": 0.5,
        "die_height": 0.24377 * sin(angle + tilt),
        "die_pin_shear": pin / (2 * pi * 0.015**2),
        "die_bearing_pressure": pin / (0.03 * 0.04),
        "die_punch_stress": thrust / 1e-3 + moment / (0.04 * 0.025**2 / 6),
        "die_punch_shortening": 1e5 * 0.25 / (210e9 * 1e-3),
        "die_buckling_safety": pi**2 * 210e9 * 0.04 * 0.025**3 / 12 / 0.25**2 / thrust,
    }
    assert {name: metrics[name] for name in expected} == pytest.approx(expected, rel=1e-8)


def test_a_hardening_workpiece_loads_the_press_most_in_mid_closing():
    analysis = examined(HARDENING)
    tilt = np.linspace(0, radians(7), 200_001)
    resistance = np.maximum(1e5 * (1 - 0.25 * (1 - np.cos(tilt)) / 1.46e-3), 0)
    press = 4 * resistance * 0.25 * np.sin(tilt) / (0.24377 * np.cos(radians(11.3) + tilt))
    assert analysis.metrics["die_peak_press_force"] == pytest.approx(press.max(), rel=1e-4)
    assert analysis.metrics["die_work"] == pytest.approx(4 * 1e5 * 1.46e-3 / 2, rel=1e-4)
    curves = {name: series.values[0] for name, series in die_curves(analysis.designs).items()}
    assert curves["press_force"] == pytest.approx(np.interp(curves["tilt"], tilt, press), abs=1)
    assert curves["travel"][[0, -1]] == pytest.approx([0.00186346209 - 1.46e-3, 0.00186346209])


def test_pin_friction_adds_its_moment_times_the_swing():
    added = examined(REAMER | FRICTION).metrics["die_work"] - 4e5 * 0.00186346209
    moment = 0.1 * 0.015 * 1e5
    assert 1 < added / (4 * moment * radians(7)) < 1.011  # the pin's force is within 1.1 % of R


@pytest.mark.parametrize("die", [REAMER, REAMER | FRICTION, HARDENING])
def test_the_pusher_is_the_load_of_the_press(die):
    metrics = examined(die, mechanism=PRESS, drive={"speed": "60 spm"}).metrics
    assert metrics["useful_work"] == pytest.approx(metrics["die_work"], rel=2e-3)


def test_a_workpiece_curve_with_crowded_points_loads_the_press_with_all_its_work():
    knee = [[f"{0.002 * step:g} mm", f"{60 * sin(step / 40 * pi / 2)} kN"] for step in range(41)]
    points = [*knee, ["1 mm", "100 kN"], ["1 mm", "80 kN"], ["1.46 mm", "80 kN"]]
    metrics = examined(LEVER | {"points": points}, mechanism=PRESS).metrics
    work = 4 * (0.08 * 60 * 2 / pi + 0.92 * 80 + 0.46 * 80)
    assert metrics["die_work"] == pytest.approx(work, rel=1e-4)
    assert metrics["useful_work"] == pytest.approx(work, rel=1e-3)


def test_the_crank_torque_through_the_die_by_virtual_work():
    """A slider-crank's torque is 4·R·(travel of the punch per turn of the crank)."""
    angle = np.linspace(0, pi, 200_001)
    height = 0.34 - 0.04 * np.cos(angle) - np.sqrt(0.3**2 - (0.04 * np.sin(angle)) ** 2)
    tilt = np.arcsin(height / 0.24377 + sin(radians(11.3))) - radians(11.3)
    torque = 4e5 * np.gradient(0.25 * (1 - np.cos(tilt)), angle)[tilt <= radians(7)]
    assert examined(REAMER, mechanism=PRESS).metrics["peak_torque"] == pytest.approx(torque.max(), rel=1e-4)


def test_the_shipped_study_reaches_the_least_press_force(tmp_path):
    """The longest punch, started no steeper than its travel needs, on the thinnest pin that bears it."""
    overrides = {"goals.minimize": ["die_peak_press_force"], "search.evaluations": 10_000}
    front = Study.from_file(STUDIES / "lever_die.toml", overrides=overrides).run(tmp_path / "run").front
    tilt = np.arccos(1 - (1.46e-3 + 1e5 * 0.6 / (210e9 * 0.04 * 0.06)) / 0.6)
    pusher = 0.0
    for _ in range(20):
        moment = 1e5 * 0.6 * sin(tilt) + 0.1 * 0.013 * np.hypot(1e5, pusher)
        pusher = moment / (0.588 * cos(radians(11.3) + tilt))
    assert front["die_peak_press_force"].tolist() == pytest.approx([4 * pusher], rel=1e-3)


def test_faults():
    assert examined(REAMER | {"pusher_angle": "85 deg"}).status == DIE_LOCKS.status
    assert examined(REAMER | FRICTION | {"pusher_arm": "1.5 mm"}).status == DIE_LOCKS.status
    short = examined(HARDENING | {"start_angle": "5.35 deg"})
    assert short.status == TOO_SHORT.status
    assert "1.46 mm" in short.explanation
    assert "1.0891 mm" in short.explanation


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"die": REAMER | {"friction": 0.1}}, r"die\.pin_diameter: is missing"),
        ({"die": HARDENING | {"force": "1 kN"}}, "has force and points"),
        ({"die": LEVER | {"scale": 2}}, "nothing to scale"),
        (
            {
                "die": REAMER,
                "mechanism": PRESS,
                "process": {"shape": "coining", "force": "1 MN", "depth": "1 mm"},
            },
            "the press's load already",
        ),
    ],
)
def test_mistakes(tables, message):
    with pytest.raises(InputError, match=message):
        from_tables(tables)
