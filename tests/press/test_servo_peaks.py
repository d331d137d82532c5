"""The figures that a motor is sized by, where they are hard to get: peaks, bursts and very slow turns."""

from math import pi, sqrt

import numpy as np
import pytest
import servo_press as press
import tomlkit
from commands import optisynth
from servo_press import PENDULUM, RATED, analysis, metrics

from optisynth.notation.units import Units
from optisynth.press.designs import Designs
from optisynth.press.running import servo_motion
from optisynth.study.one_design.analysis import cautions

INERTIA = press.ROTOR * press.RATIO**2
BARE = {"motion": {"mode": "pendulum", "open_height": "100 mm"}, "motor.max_speed": "999 rad/s"}
BLOW = {"process.points": [["0.01 mm", "100 MN"], ["0 mm", "100 MN"]], "drive.speed": "1 spm"}
BALANCED = {"counterbalance.force": "39 kN", "motion.zone_speed": "1 m/s"}
SLOW = BALANCED | {"drive.speed": "3 spm"}
NOTCH = {"motor.max_speed": "20 rad/s", "motion.zone_speed": "0.1935 m/s", "motor.max_torque": "20 kN m"}
UNLOADED = ("process", "masses")


def warnings(*changes, without=()):
    return cautions(analysis(*changes, without=without).designs, Units())


def test_the_peak_of_a_coolest_swing_is_at_its_ends():
    """The torque falls evenly from 6·J·θ/T² to minus that, so every cell's mean is lower."""
    found = metrics(BARE, {"drive.speed": "30 spm"}, without=UNLOADED)
    peak = 6 * INERTIA * found["swing_angle"] / 2**2 / press.RATIO
    assert found["motor_peak_torque"] == pytest.approx(peak, rel=4e-3)


def test_the_peak_at_one_speed_is_that_of_the_load():
    """It comes just as the job's force sets in."""
    job = {"process.points": [["40 mm", "500 kN"], ["0 mm", "100 kN"]], "motor.max_speed": "5 rad/s"}
    height, rate, _, _ = press.ram(np.linspace(pi, 1.5 * pi, 200_000))
    load = -rate * np.interp(height, [0, 0.04], [1e5, 5e5], right=0.0)
    found = metrics(job, without=("masses", "motion"))
    assert found["motor_peak_torque"] * press.RATIO == pytest.approx(load.max(), rel=2e-3)


def test_a_burst_shorter_than_a_cell_has_the_motors_whole_torque():
    """From rest, the fastest motion takes the full torque until the top speed, here for 0.001 rad."""
    found = metrics(BARE, {"motor.max_speed": "2.3 rad/s"}, without=UNLOADED)
    assert found["motor_peak_torque"] == pytest.approx(8000)


def test_a_limit_on_the_rams_acceleration_makes_no_spike_at_a_dead_centre():
    """The ram comes up from BDC at that acceleration a, so ω² = 2·a·h/h′², which gives the torque."""
    limit = {"motion": {"max_acceleration": "2 m/s^2"}, "mechanism.offset": "300 mm"}
    crank = servo_motion(analysis(limit, {"dwell.band": "0.000005 mm"}, without=UNLOADED).designs)
    bdc = 1.5 * pi + np.arcsin(0.3 / (press.ROD + press.CRANK))
    height, rate, _, _ = press.ram(bdc + np.array([-0.01, 0.01]), 0.3)
    torque = INERTIA * np.diff(2.0 * height / rate**2)[0] / 0.02
    near = crank.path.used[0] & (crank.path.levels[0] < 1e-4)
    assert crank.path.widths[0, near].min() < 1e-3  # the band makes narrow cells
    assert abs(crank.torque[0, near]).max() < 2 * abs(torque)


def test_a_slow_turn_gathers_the_work_of_a_blow_over_the_whole_turn():
    """From rest, ∫τ²dt is least when the energy grows as s^(4/3): 16·W²/(9·S·ω), in the time 3·S/ω.

    With a pause at TDC, S would be half a turn, and the RMS torque √2 times as high.
    """
    work, span = 1000.0, 2 * pi
    speed, found = sqrt(2 * work / INERTIA), metrics(BLOW, without=("masses", "motion"))
    rms, peak = sqrt(16 * work**2 / (9 * span * speed) / 60), 4 * work / (3 * span)
    assert found["motor_rms_torque"] * press.RATIO == pytest.approx(rms, rel=3e-3)
    assert found["motor_peak_torque"] * press.RATIO == pytest.approx(peak, rel=0.01)
    assert found["cycle_time"] == pytest.approx(60) and found["pause_time"] > 60 - 3 * span / speed


def test_a_pause_at_bdc_is_told_and_a_feeder_moves_it_to_the_top():
    feeder = {"motion.feed_height": "200 mm", "motion.feed_time": "17 s"}
    low, high = (metrics(SLOW, {"dwell.band": "1 mm"}, it) for it in ({}, feeder))
    assert low["dwell_time"] > low["pause_time"] > 5 and high["dwell_time"] < 1
    assert low["motor_rms_torque"] < high["motor_rms_torque"]
    assert "pauses at BDC" in warnings(SLOW)[0] and "BDC" not in "".join(warnings(SLOW, feeder))


def test_a_finer_grid_still_reaches_the_optimum():
    """With no limit on its peak, the search starts from a heat that is orders of magnitude too high."""
    motor = {"motor": {"type": "servo", "inertia": "30 kg m^2", "rated_torque": "50 N m"}}
    found = analysis(motor, {"motion": BARE["motion"]}, without=UNLOADED)
    with np.errstate(all="ignore"):
        crank = servo_motion(Designs(found.designs.model, {}, 1, steps=23040))
    shortest = sqrt(sqrt(12) * INERTIA * found.metrics["swing_angle"] / 500)
    assert crank.cycle_time[0] == pytest.approx(shortest, rel=1e-4)


@pytest.mark.parametrize("changes", [{}, RATED, PENDULUM, {"drive.speed": "36 spm"}, {"parts": {}}])
def test_an_ordinary_press_has_no_warning(changes):
    assert warnings(changes) == []


def test_a_peak_that_the_grid_hides_is_warned_of():
    """The zone takes next to nothing off the speed, so the motor's whole torque acts only for an instant."""
    assert metrics(NOTCH)["motor_peak_torque"] < 10_000
    (warning,) = warnings(NOTCH)
    assert "motor_peak_torque is" in warning and "higher" in warning


def test_a_case_is_warned_of_by_name():
    case = {"cases.slow": {"motion": {"zone_speed": NOTCH["motion.zone_speed"]}}}
    (warning,) = warnings(NOTCH, {"motion.zone_speed": "1 m/s"}, case)
    assert warning.startswith("In the case slow: The servo's figures are unsure.")


def test_pick_and_the_report_give_the_warning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    search = {"mechanism.rod": {"min": "700 mm", "max": "800 mm"}, "goals.minimize": ["motor_rms_torque"]}
    study, run = tmp_path / "slow.toml", tmp_path / "run"
    study.write_text(tomlkit.dumps(press.tables(search, SLOW, {"search.evaluations": 30})))
    assert optisynth("run", str(study), "--out", str(run)).status == 0
    assert "pauses at BDC" in (run / "report.html").read_text(encoding="utf-8")
    for command in (("pick", str(run)), ("analyze", str(study))):
        assert "pauses at BDC" in " ".join(optisynth(*command).err.split())
