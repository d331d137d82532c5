"""The drive as a study's metrics. Reference figures are from a separate Cartesian multibody model."""

import csv
import json
from math import degrees, pi, tau

import numpy as np
import pytest
import tomli_w
from commands import optisynth
from forging_drive import CAGE, IDLE, LINEAR, forging_load, simulate_turns

from optisynth.errors import InputError
from optisynth.press.drive import USES
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze
from optisynth.views.drive import compare_routes, drive_curves

RPM = pi / 30
FORGING = {
    "mechanism": {"type": "slider_crank", "crank": "160 mm", "rod": "1075 mm", "offset": "0 mm"},
    "process": {"points": [["0 mm", "25 MN"], ["5 mm", "5 MN"], ["45 mm", "2.5 MN"]]},
    "masses": {
        "rod": {"mass": "4500 kg", "centre": ["350 mm", "0 mm"], "inertia": "900 kg m^2"},
        "ram": {"mass": "12000 kg"},
    },
}
STEPHENSON = {
    "mechanism": {
        "type": "stephenson",
        "crank": "60 mm",
        "rod": "160 mm",
        "offset": "-40 mm",
        "link_height": "41 mm",
    },
    "process": {"points": [["0 mm", "100 kN"], ["2 mm", "30 kN"], ["12 mm", "10 kN"]]},
    "masses": {
        "base": {"mass": "60 kg", "centre": ["0 mm", "-27 mm"], "inertia": "0.2 kg m^2"},
        "ram": {"mass": "120 kg"},
    },
    "drive": {"speed": "120 spm", "fluctuation": 0.1},
}
SERVO = {"type": "linear", "slope": "100 N m s/rad", "inertia": "1.5 kg m^2", "time_constant": "0.05 s"}
DC = SERVO | {"no_load_speed": "1500 rpm"}
GEARS = {"ratio": 20, "flywheel_ratio": 4, "flywheel_inertia": "1400 kg m^2"}
BEARINGS = {
    "friction": 0.03,
    "guide_friction": 0.03,
    "diameter": {"O": "540 mm", "A": "870 mm", "C": "620 mm"},
}
CLUTCH = {"clutch_torque": "1000 kN m", "brake_torque": "150 kN m"}


def forging(**sections):
    return analyze(from_tables(FORGING | sections), uses=USES)


def test_the_reference_flywheels():
    press = forging(drive={"speed": "70 spm", "fluctuation": 0.15}).metrics
    assert press["required_flywheel_inertia"] == pytest.approx(23048.315, rel=2e-4)
    assert press["mean_power"] == pytest.approx(225e3 * 70 / 60, rel=1e-4)
    small = analyze(from_tables(STEPHENSON)).metrics
    assert small["required_flywheel_inertia"] == pytest.approx(21.438157, rel=2e-4)


def test_the_reference_motor():
    press = forging(motor=DC | {"rated_torque": "2 kN m"}, drive=GEARS).metrics
    assert press["mean_speed"] == pytest.approx(6.944949, rel=1e-4)
    assert press["speed_fluctuation"] == pytest.approx(0.1739103, rel=1e-3)
    assert press["motor_rms_torque"] == pytest.approx(1919.605, rel=1e-3)
    assert press["motor_thermal_load"] == pytest.approx(1919.605 / 2000, rel=1e-3)
    assert press["energy_per_stroke"] == pytest.approx(225e3, rel=1e-4)


def test_the_control_for_the_reference_speed_is_the_reference_control():
    press = forging(motor=SERVO, drive=GEARS | {"speed": "6.944949 rad/s"}).metrics
    assert press["motor_idle_speed"] == pytest.approx(1500 * RPM, rel=1e-4)
    assert press["mean_speed"] == pytest.approx(6.944949)


def test_the_flywheel_is_on_its_own_shaft_and_beyond_the_rotor():
    drive = {"speed": "70 spm", "fluctuation": 0.15, "ratio": 20, "flywheel_ratio": 4, "slowdown": 0.1}
    press = forging(
        motor=SERVO, drive=drive | {"flywheel_radius": "1 m", "flywheel_material": "cast iron"}
    ).metrics
    inertia = (23048.315 - 1.5 * 400) / 16
    assert press["required_flywheel_inertia"] == pytest.approx(inertia, rel=2e-4)
    assert press["flywheel_mass"] == pytest.approx(inertia, rel=2e-4)
    assert press["rim_thickness"] ** 2 * tau * 7200 == pytest.approx(inertia, rel=2e-4)
    assert press["rim_speed"] == pytest.approx(press["motor_idle_speed"] / 5)
    assert press["available_energy"] == pytest.approx(0.5 * 23048.315 * (70 * RPM) ** 2 * 0.19, rel=2e-4)


def test_links_that_suffice_need_no_flywheel():
    masses = FORGING["masses"] | {"crank": {"inertia": "30000 kg m^2"}}
    press = forging(masses=masses, drive={"speed": "70 spm", "fluctuation": 0.15})
    assert press.metrics["required_flywheel_inertia"] == 0


@pytest.mark.parametrize("rotation", ["ccw", "cw"])
def test_the_speed_curve_spans_the_permitted_fluctuation(rotation):
    study = STEPHENSON | {"mechanism": STEPHENSON["mechanism"] | {"rotation": rotation}}
    speed = drive_curves(analyze(from_tables(study), uses=USES).designs)["crank_speed"].values
    assert (speed.min(), speed.max()) == pytest.approx((114 * RPM, 126 * RPM), rel=1e-3)


def test_a_balanced_base_link_replaces_flywheel_one_for_one_wherever_its_centre_lies():
    def required(mass, centre):
        masses = {
            "base": {"mass": f"{mass} kg", "centre": centre},
            "counterweight": {"mass": f"{mass} kg", "centre": ["-60 mm", "0 mm"]},
            "ram": {"mass": "120 kg"},
        }
        return analyze(from_tables(STEPHENSON | {"masses": masses})).metrics["required_flywheel_inertia"]

    saved = required(10, ["0 mm", "0 mm"]) - required(210, ["15 mm", "-40 mm"])
    assert saved == pytest.approx(2 * 200 * 0.06**2, rel=1e-4)


def test_friction_loads_the_motor_as_it_does_a_steady_crank():
    driven = forging(bearings=BEARINGS, motor=DC, drive=GEARS).metrics
    steady = IDLE - driven["energy_per_stroke"] / tau / 4e4
    at_speed = forging(bearings=BEARINGS, drive={"speed": f"{steady} rad/s"}).metrics
    assert driven["energy_per_stroke"] == pytest.approx(at_speed["drive_work"], rel=1e-6)
    assert driven["energy_per_stroke"] == pytest.approx(390672, rel=2e-3)


def test_a_constant_force_has_the_harmonics_of_its_half_sine():
    """A long rod makes the torque F·r·sin φ on the way down, and nothing on the way up."""
    study = {
        "mechanism": {"type": "slider_crank", "crank": "100 mm", "rod": "100 m", "offset": "0 mm"},
        "process": {"points": [["199.999 mm", "10 kN"], ["0 mm", "10 kN"]]},
        "motor": {"type": "linear", "slope": "900 N m s/rad", "inertia": "2 kg m^2"},
        "masses": {"crank": {"inertia": "30 kg m^2"}},
        "drive": {"speed": "7.33 rad/s", "flywheel_inertia": "50 kg m^2"},
    }
    press = analyze(from_tables(study)).metrics
    assert press["disturbing_torque.h1"] == pytest.approx(500, rel=2e-3)
    assert press["disturbing_torque.h2"] == pytest.approx(2000 / (3 * pi), rel=2e-3)
    assert press["peak_disturbing_torque"] == pytest.approx(1000 * (1 - 1 / pi), rel=2e-3)
    share = np.hypot(900, 52 * 7.33) / np.hypot(900, 82 * 7.33)
    assert press["transmitted_torque.h1"] == pytest.approx(500 * share, rel=2e-3)
    assert press["quietest_flywheel.h1"] == pytest.approx(-2 - 15 + np.hypot(15, 900 / 7.33))


def test_a_stall_has_its_status_and_its_crank_angle():
    press = forging(motor=DC, drive=GEARS | {"flywheel_inertia": "100 kg m^2"})
    load = forging_load().with_inertia(1600 + LINEAR.inertia)
    stop = simulate_turns(load, lambda speed: LINEAR.torque(speed, IDLE), 0.05, IDLE, 1).y[0, -1]
    assert press.status == "stalls"
    assert degrees(press.designs.rejections[0].angle[0]) == pytest.approx(90 + degrees(stop), abs=0.5)


def test_a_press_that_stalls_transmits_no_torque():
    study = from_tables(FORGING | {"motor": DC, "drive": GEARS | {"flywheel_inertia": "100 kg m^2"}})
    assert analyze(study, names=["transmitted_torque.h1"]).status == "stalls"


def test_a_search_sees_a_stall_ease_as_the_flywheel_grows_and_a_batch_changes_no_digit():
    drive = GEARS | {"flywheel_inertia": {"min": "0 kg m^2", "max": "2000 kg m^2"}}
    mechanism = FORGING["mechanism"] | {"crank": {"min": "150 mm", "max": "300 mm"}}
    goals = {"minimize": ["speed_fluctuation", "transmitted_torque.h2"]}
    study = from_tables(
        FORGING | {"mechanism": mechanism, "bearings": BEARINGS, "motor": DC, "drive": drive, "goals": goals}
    )
    columns = {"mechanism.crank": [0.16] * 4 + [0.3], "drive.flywheel_inertia": [0, 50, 100, 1400, 2000]}
    designs = study.space.encode(columns)
    batch = evaluate(study, designs)
    assert list(batch.status) == ["stalls"] * 3 + ["ok"] * 2
    assert (np.diff(batch.violation[:3]) < 0).all()
    for row in (3, 4):
        np.testing.assert_array_equal(
            evaluate(study, designs[row : row + 1]).objectives[0], batch.objectives[row]
        )


@pytest.mark.parametrize(
    ("motor", "drive", "shortfall"),
    [
        (DC | {"slope": "10 N m s/rad"}, GEARS, "0.2197"),
        (CAGE | {"rated_power": "75 kW"}, GEARS, "0.493"),
        (CAGE | {"rated_power": "75 kW"}, GEARS | {"speed": "40 spm"}, "0.493"),
    ],
)
def test_a_weak_motor_is_bad_input_with_its_shortfall(motor, drive, shortfall):
    """The mean load is 225 kJ / 2π / 20 = 1.7905 kN m, against 1.5708 at rest or 1.2975 at breakdown."""
    with pytest.raises(InputError, match=rf"1\.790\d kN m.*{shortfall}\d* kN m short"):
        forging(motor=motor, drive=drive).raise_for_fault()


def test_a_ram_alone_has_no_inertia_at_its_dead_centres():
    motor = {"type": "linear", "slope": "100 N m s/rad", "no_load_speed": "1500 rpm"}
    press = forging(masses={"ram": {"mass": "12 t"}}, motor=motor, drive={"ratio": 20})
    assert press.status == "too little inertia"


def test_a_motor_too_weak_to_run_on_can_still_make_single_strokes():
    press = forging(
        motor=CAGE | {"rated_power": "75 kW"}, drive=GEARS | CLUTCH | {"operation": "single"}
    ).metrics
    assert "mean_speed" not in press
    # It cannot supply more than its rated power for long, nor should it fall far short of that.
    assert 0.4 * 75e3 < press["single_stroke_rate"] / tau * 225e3 < 75e3


def test_a_weak_clutch_has_a_status():
    press = forging(motor=DC, drive=GEARS | {"clutch_torque": "100 kN m"})
    assert press.status == "stalls in a single stroke"


def test_the_routes_close_in_on_the_full_solution():
    full, no_lag, with_lag, *_, last = compare_routes(forging(motor=DC, drive=GEARS).designs)
    assert no_lag.miss > 0.05 < with_lag.miss
    assert last.miss < 0.005
    assert last.angle_error == pytest.approx(full.angle_error, rel=2e-3)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"drive": {"flywheel_inertia": "-5 kg m^2", "speed": "70 spm"}}, "drive.flywheel_inertia"),
        ({"drive": {"speed": "70 spm", "fluctuation": 2}}, "drive.fluctuation"),
        ({"drive": {"speed": "70 spm", "fluctuation": 0}}, "drive.fluctuation"),
        ({"drive": {"fluctuation": 0.1}}, "drive.fluctuation: needs drive.speed"),
        ({"drive": {"speed": "70 spm", "clutch_torque": "1 kN m"}}, r"drive.clutch_torque: needs \[motor\]"),
        ({"motor": DC, "drive": {"operation": "single"}}, "drive.clutch_torque"),
        ({"motor": DC | {"inertia": "-1 kg m^2"}}, "motor.inertia"),
        ({"motor": SERVO}, "motor.no_load_speed"),
        ({"motor": DC | {"rated_power": "5 kW"}}, "motor.rated_power: belongs"),
        ({"motor": {"type": "induction"}}, "motor.breakdown_ratio"),
        ({"motor": CAGE | {"rated_speed": "1500 rpm"}}, "motor.rated_speed"),
        ({"motor": CAGE | {"breakdown_ratio": 0.9}}, "motor.breakdown_ratio"),
    ],
)
def test_bad_input_names_its_key(sections, message):
    with pytest.raises(InputError, match=message):
        from_tables(FORGING | sections)


def test_two_speeds_that_disagree_get_a_warning():
    assert "drive.ratio" in from_tables(FORGING | {"motor": DC, "drive": {"speed": "70 spm"}}).warnings[0]
    assert not from_tables(FORGING | {"motor": DC, "drive": GEARS | {"speed": "70 spm"}}).warnings


def test_analyze_shows_the_routes_and_writes_the_histories(tmp_path):
    study, history = tmp_path / "press.toml", tmp_path / "history.csv"
    study.write_text(tomli_w.dumps(FORGING | {"motor": DC, "drive": GEARS | CLUTCH}))
    assert "Fourier series, with lag" in optisynth("analyze", study).out
    result = json.loads(optisynth("analyze", study, "--json", "--history", history).out)
    assert result["periodic_motion"][0]["mean_speed"] == result["metrics"]["mean_speed"]
    rows = [row for row in csv.DictReader(history.read_text().splitlines()) if row["history"] == "run_up"]
    assert float(rows[-1]["flywheel_speed [rpm]"]) == pytest.approx(0.95 * 300)
    assert float(rows[-1]["time [s]"]) == pytest.approx(result["metrics"]["run_up_time"])
