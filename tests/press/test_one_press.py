"""There is one press, at one speed, and it works or it does not, whatever is asked of it."""

from math import pi, sqrt, tau

import numpy as np
import pytest
from commands import optisynth
from scipy.integrate import solve_ivp

from optisynth import InfeasibleError, Study
from optisynth.mechanics.drive.histories import single_stroke
from optisynth.press import clutch
from optisynth.press.designs import Designs
from optisynth.press.drive import fitted_flywheel, idle_speed
from optisynth.press.motor import geared_motor
from optisynth.press.running import driven
from optisynth.study.file.reading import from_tables
from optisynth.study.file.writing import to_toml
from optisynth.study.source import overridden

INDUCTION = {"type": "induction", "rated_power": "15 kW", "rated_speed": "1440 rpm"}
INDUCTION |= {"synchronous_speed": "1500 rpm", "breakdown_ratio": 2.5}
PRESS = {
    "mechanism": {"type": "slider_crank", "crank": "60 mm", "rod": "300 mm", "offset": "0 mm"},
    "process": {"points": [["2 mm", "0 kN"], ["0 mm", "1000 kN"]]},
    "drive": {"speed": "60 spm", "fluctuation": 0.1, "ratio": 24, "flywheel_ratio": 6},
    "motor": INDUCTION,
}
DRAW = {"points": [["20 mm", "200 kN"], ["0 mm", "200 kN"]]}
RATING = {"force": "1 MN", "height": "4 mm"}


def study(**overrides):
    return Study.from_dict(PRESS, overrides={key.replace("__", "."): it for key, it in overrides.items()})


def test_the_flywheel_is_the_largest_that_any_job_needs():
    needed = study(process=DRAW).analyze()["required_flywheel_inertia"]
    assert needed > 2 * study().analyze()["required_flywheel_inertia"]
    shared = {"cases__draw__process": DRAW, "goals__require": ["worst(speed_fluctuation) <= 1"]}
    sized, given = study(**shared), study(**shared, drive__flywheel_inertia=f"{needed} kg m^2")
    for name in ("speed_fluctuation", "worst(speed_fluctuation)"):
        assert sized.analyze()[name] == pytest.approx(given.analyze()[name], rel=1e-9)


@pytest.mark.parametrize("threads", ["1", "3"])
def test_every_build_has_the_flywheel_of_its_own_design(threads, monkeypatch):
    monkeypatch.setenv("OPTISYNTH_THREADS", threads)
    shared = {
        "process__scale": {"value": 1, "tolerance": "30 %"},
        "goals__minimize": ["worst(speed_fluctuation)"],
    }
    designs = {"process.scale": np.linspace(1, 2, 20)}
    sized = study(**shared).evaluate(designs, ["required_flywheel_inertia"])
    given = study(**shared, drive__flywheel_inertia="1 kg m^2").evaluate(
        designs | {"drive.flywheel_inertia": sized["required_flywheel_inertia"]}
    )
    assert (sized["status"] == "ok").all()
    assert list(sized["worst(speed_fluctuation)"]) == pytest.approx(list(given["worst(speed_fluctuation)"]))


def arm(crank, rod, height):
    """A slider-crank's descent for each radian, at a height above BDC."""
    depth = crank + rod - height
    cosine = (depth**2 + crank**2 - rod**2) / (2 * depth * crank)
    return depth * crank * sqrt(1 - cosine**2) / (depth - crank * cosine)


def test_a_longer_stroke_does_not_get_a_stronger_drive():
    job = {"points": [["4 mm", "800 kN"], ["0 mm", "800 kN"]]}
    changes = {"cases__long__mechanism__crank": "90 mm", "goals__require": ["worst(tonnage_margin) >= 0"]}
    metrics = study(process=job, rating=RATING, drive=None, motor=None, **changes).analyze()
    expected = 1 - 0.8 * arm(90, 300, 4) / arm(60, 300, 4)
    assert metrics["worst(tonnage_margin)"] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("efficiency", [None, 0.8])
def test_the_clutch_bounds_the_tonnage_curve_through_the_gear(efficiency):
    job = {"points": [["4 mm", "100 kN"], ["0 mm", "100 kN"]]}
    drive = {"drive__clutch_torque": "5 kN m", "drive__gear_efficiency": efficiency}
    at_crank = 5000 * (efficiency or 1)
    metrics = study(process=job, rating=RATING, **drive).analyze()
    assert metrics["tonnage_margin"] == pytest.approx(1 - 100 * arm(60, 300, 4) / at_crank, abs=1e-4)


def test_a_motor_that_sets_the_speed_sets_it_for_the_loads():
    with pytest.warns(UserWarning, match="The motor sets the speed"):
        fast = study(drive__ratio=10, motor__no_load_speed="1500 rpm", masses={"ram": {"mass": "1000 kg"}})
    metrics = fast.analyze()
    assert metrics["mean_speed"] > 2.4 * tau
    assert metrics["shaking_force"] == pytest.approx(1000 * 0.06 * 1.2 * metrics["mean_speed"] ** 2, rel=3e-3)
    assert metrics["mean_power"] == pytest.approx(1000 * metrics["mean_speed"] / tau, rel=1e-4)


def test_the_zone_follows_the_crank_as_it_slows():
    """Against the equation of motion, written out for a slider-crank with a flywheel and a linear motor."""
    inertia, slope, idle, force, depth, crank, rod = 300.0, 200.0, 10.0, 200e3, 0.02, 0.06, 0.3
    motor = {"type": "linear", "slope": f"{slope} N m s/rad", "no_load_speed": f"{idle} rad/s"}
    press = study(
        process=DRAW, zone={"start": "20 mm"}, motor=motor, drive={"flywheel_inertia": "300 kg m^2"}
    )

    def height(angle):  # from TDC
        return crank + rod + crank * np.cos(angle) - np.sqrt(rod**2 - (crank * np.sin(angle)) ** 2)

    def descent(angle):
        return (height(angle - 1e-6) - height(angle + 1e-6)) / 2e-6

    def rates(angle, state):
        load = force * descent(angle) if height(angle) < depth and angle % tau < pi else 0.0
        return [(slope * (idle - state[0]) - load) / (inertia * state[0]), 1 / state[0]]

    motion = solve_ivp(rates, (0, 16 * tau), [7.0, 0.0], max_step=0.02, rtol=1e-7, dense_output=True).sol
    angles = 15 * tau + np.linspace(0, tau, 20_001)
    speeds, times = motion(angles)
    inside = (height(angles) < depth) & (angles % tau < pi)
    metrics, downward = press.analyze(), speeds * descent(angles)
    assert metrics["contact_speed"] == pytest.approx(downward[inside][0], rel=2e-3)
    assert metrics["contact_speed"] > 1.05 * metrics["mean_speed"] * descent(angles[inside][0])
    assert metrics["zone_time"] == pytest.approx(np.ptp(times[inside]), rel=2e-3)
    assert metrics["peak_speed"] == pytest.approx(abs(downward).max(), rel=2e-3)
    assert metrics["peak_acceleration"] == pytest.approx(abs(np.gradient(downward, times)).max(), rel=1e-2)


CANNOT_RUN = {
    "stalls in a single stroke": {"drive__clutch_torque": "1 kN m", "drive__brake_torque": "9 kN m"},
    "brake too weak": {"drive__clutch_torque": "50 kN m", "drive__brake_torque": "20 N m"},
    "motor too weak": {"process__scale": 100},
    "motor too fast": {"motor__max_speed": "1400 rpm"},
    "job deeper than stroke": {"process": {"points": [["200 mm", "1 kN"], ["0 mm", "1 kN"]]}},
    "zone above the stroke": {"zone__start": "200 mm"},
    "rated above the stroke": {"rating": RATING | {"height": "200 mm"}},
    "locked by friction": {"bearings": {"friction": 0.9, "diameter": dict.fromkeys("OAC", "900 mm")}},
}


@pytest.mark.parametrize(("status", "changes"), CANNOT_RUN.items(), ids=CANNOT_RUN)
def test_a_search_for_the_least_height_knows_that_the_press_cannot_run(status, changes):
    press = study(goals__minimize=["height"], masses={"crank": {"inertia": "5 kg m^2"}}, **changes)
    assert list(press.evaluate({"mechanism.rod": [0.3, 0.35]})["status"]) == [status, status]
    with pytest.raises((InfeasibleError, ValueError)):
        press.analyze()


def test_the_brake_must_stop_the_crank_between_bdc_and_tdc():
    """½·J·ω² over half a turn."""
    press = study(
        masses={"crank": {"inertia": "50 kg m^2"}},
        drive__operation="single",
        drive__clutch_torque="50 kN m",
        drive__brake_torque="1 kN m",
    )
    least = 0.5 * 50 * tau**2 / pi
    table = press.evaluate({"drive.brake_torque": [0.99 * least, 1.01 * least]})
    assert list(table["status"]) == ["brake too weak", "ok"]


def test_a_case_that_is_looked_at_must_work_in_full():
    changes = {"cases__heavy__process__scale": 100, "drive__flywheel_inertia": "20 kg m^2"}
    press = study(goals__minimize=["worst(useful_work)"], **changes)
    assert list(press.evaluate({"mechanism.rod": [0.3]})["status"]) == ["motor too weak"]


@pytest.mark.parametrize("operation", ["single", "continuous"])
def test_the_quick_verdict_on_a_single_stroke_is_that_of_the_exact_motion(operation):
    changes = {"drive.clutch_torque": "1 kN m", "drive.brake_torque": "50 kN m", "drive.operation": operation}
    changes |= {
        "masses.crank.inertia": "1 kg m^2",
        "masses.ram.mass": "200 kg",
        "motor.time_constant": "0.02 s",
    }
    model = from_tables(PRESS, overrides=changes | {"drive.flywheel_inertia": "1 kg m^2"}).candidate().model
    random, count = np.random.default_rng(1), 30
    ranges = {
        "drive.clutch_torque": (2e3, 2e4),
        "drive.flywheel_inertia": (0.5, 30),
        "process.scale": (0.5, 3),
    }
    ranges["masses.crank.inertia"] = (0.5, 60)
    values = {path: np.exp(random.uniform(*np.log(ends), count)) for path, ends in ranges.items()}
    designs = Designs(model, values, count)
    with np.errstate(all="ignore"):
        load, motor, flywheel, idle = (
            it(designs) for it in (driven, geared_motor, fitted_flywheel, idle_speed)
        )
        rows = np.flatnonzero(designs.ok)
        clutch.check_single_stroke(designs)
    torques = values["drive.clutch_torque"]
    stalls = [
        single_stroke(load.load[n], motor[n], flywheel[n], idle[n], torques[n], 5e4).stalled for n in rows
    ]
    assert 4 <= sum(stalls) <= len(stalls) - 4
    assert list(~designs.ok[rows]) == stalls


def test_an_induction_motor_far_above_its_speed_draws_a_warning_in_a_search_too(tmp_path):
    file = tmp_path / "press.toml"
    changes = {"drive.ratio": {"value": 24, "min": 20, "max": 50}, "goals.minimize": ["motor_rms_torque"]}
    file.write_text(to_toml(overridden(PRESS, changes)))
    result = optisynth("run", file, "--out", tmp_path / "run", "--evaluations", 50)
    assert "may be driven at 3000 rpm or more" in result.err
    assert from_tables(PRESS, overrides=changes | {"motor.max_speed": "1800 rpm"}).warnings == ()
