"""The drive's losses, the meter, the DC motor and the cycle of single strokes, as a study's metrics."""

from math import pi, sqrt, tau

import numpy as np
import pytest
from forging_drive import CAGE, forging_load
from lossy_drive import LossyDrive

from optisynth.errors import InputError
from optisynth.mechanics.drive.histories import single_stroke
from optisynth.mechanics.drive.motor import Motor
from optisynth.press.drive import USES
from optisynth.press.speed import crank_motion
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze
from optisynth.views.drive import compare_routes, drive_curves

RPM = pi / 30
SLIDER = {"type": "slider_crank", "crank": "160 mm", "rod": "1075 mm", "offset": "0 mm"}
JOB = {"points": [["0 mm", "25 MN"], ["5 mm", "5 MN"], ["45 mm", "2.5 MN"]]}  # 225 kJ
MASSES = {
    "rod": {"mass": "4500 kg", "centre": ["350 mm", "0 mm"], "inertia": "900 kg m^2"},
    "ram": {"mass": "12000 kg"},
}
DISC = {"crank": {"inertia": "400 kg m^2"}}
WINDING = {"type": "dc", "torque_constant": "2.8 V s/rad", "resistance": "80 mohm", "inertia": "1.5 kg m^2"}
DC = WINDING | {"voltage": "440 V", "inductance": "4 mH"}
GEARS = {"ratio": 20, "flywheel_inertia": "22400 kg m^2"}
LOSSES = {"belt_efficiency": 0.95, "gear_efficiency": 0.96, "idle_loss": "12 kW"}
CLUTCH = {"clutch_torque": "2000 kN m", "brake_torque": "150 kN m"}
SINGLE = GEARS | CLUTCH | {"operation": "single"}


def study(**sections):
    tables = {"mechanism": SLIDER, "process": JOB, "masses": MASSES} | sections
    return from_tables({name: table for name, table in tables.items() if table})


def press(**sections):
    return analyze(study(**sections), uses=USES)


def acceleration_at(analysis, from_tdc):
    crank = crank_motion(analysis.designs)
    return crank.rates(crank.nodes[:, :1] + from_tdc)[1][0]


def dc_speed(torque, power, belt, gain=0.0):
    """The crank's steady speed under a torque and a power: the upper root of s·(ω₀ − ω) = M + P/ω."""
    slope = belt * (1 + gain) * (2.8 * 20) ** 2 / 0.08
    half = (440 / 2.8 / 20 - torque / slope) / 2
    return half + sqrt(half**2 - power / slope)


@pytest.mark.parametrize("seed", range(5))
def test_a_steady_crank_has_the_losses_of_the_closed_form(seed):
    belt, gear, supply, idle, gain = np.random.default_rng(seed).uniform(
        [0.8] * 3 + [0, 0], [1, 1, 1, 3e4, 5]
    )
    losses = {"belt_efficiency": belt, "gear_efficiency": gear, "idle_loss": f"{idle} W"}
    motor = DC | {"efficiency": supply, "speed_gain": gain, "rated_current": "900 A"}
    found = press(masses=None, motor=motor, drive=losses | {"ratio": 20, "flywheel_inertia": "1e9 kg m^2"})
    speed = dc_speed(225e3 / tau / gear, idle, belt, gain)
    shaft = (225e3 / gear * speed / tau + idle) / belt
    current = shaft / (2.8 * 20 * speed)
    meter = (shaft + 0.08 * current**2) / supply
    expected = {
        "mean_speed": speed,
        "energy_per_stroke": 225e3,
        "mean_power": 225e3 * speed / tau,
        "motor_mean_power": shaft,
        "motor_rms_torque": 2.8 * current,
        "motor_rms_current": current,
        "motor_peak_current": current,
        "motor_peak_voltage": 2.8 * 20 * speed + 0.08 * current,
        "motor_thermal_load": current / 900,
        "meter_power": meter,
        "meter_energy": meter * tau / speed,
        "returned_energy": 0,
    }
    assert {name: found.metrics[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_an_induction_motor_at_its_rated_point_has_its_nameplates_efficiency():
    drive = GEARS | {"idle_loss": "284 kW", "belt_efficiency": 0.8}
    found = press(process=None, masses=DISC, motor=CAGE | {"efficiency": 0.88}, drive=drive).metrics
    assert found["mean_speed"] == pytest.approx(69 * RPM)
    assert found["motor_thermal_load"] == pytest.approx(1)
    assert found["meter_power"] == pytest.approx(355e3 / 0.88)


@pytest.mark.parametrize("gain", [0, 3])
def test_the_forging_press_agrees_with_free_bodies_in_time(gain):
    found = press(motor=DC | {"efficiency": 0.9, "speed_gain": gain}, drive=GEARS | LOSSES).metrics
    drag = 12e3 / dc_speed(225e3 / tau / 0.96, 12e3, 0.95, gain)
    turn, sums = LossyDrive(
        forging_load(), gain=gain, drag=drag, belt=0.95, gear=0.96, supply=0.9
    ).steady_turn(7)
    period = turn.t[-1]
    _, speed, _, current = turn.sol(np.linspace(0, period, 4096, endpoint=False))[:4]
    expected = {
        "mean_speed": tau / period,
        "meter_energy": sums["meter"],
        "motor_mean_power": sums["shaft"] / period,
        "motor_rms_current": sqrt(sums["current squared"] / period),
        "motor_peak_current": current.max(),
        "motor_peak_voltage": 440 + gain * (440 - 56 * speed.min()),
        "speed_fluctuation": 2 * np.ptp(speed) / (speed.max() + speed.min()),
    }
    expected |= {f"speed_error.h{n}": abs(np.fft.rfft(speed)[n]) / 2048 for n in (1, 2, 3)}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=2e-3)


def test_a_belt_loses_both_ways_when_the_ram_drives_the_motor():
    drive = {"ratio": 20, "flywheel_inertia": "300 kg m^2", "belt_efficiency": 0.8}
    found = press(process=None, motor=DC | {"efficiency": 0.9}, drive=drive)
    bodies = LossyDrive(forging_load(scale=0), flywheel=300, belt=0.8, supply=0.9)
    turn, sums = bodies.steady_turn(4)
    assert sums["returned"] > sums["meter"] / 2 > 0
    assert found.metrics["meter_energy"] == pytest.approx(sums["meter"], rel=2e-3)
    assert found.metrics["returned_energy"] == pytest.approx(sums["returned"], rel=2e-3)
    assert found.metrics["motor_mean_power"] == pytest.approx(sums["shaft"] / turn.t[-1], rel=2e-3)
    epsilon = np.array([bodies.rates(0, state, "locked", 0)[1] for state in turn.y.T])
    assert acceleration_at(found, turn.y[0]) == pytest.approx(epsilon, abs=0.01 * epsilon.max())


@pytest.mark.parametrize("seed", range(4))
def test_belt_and_gear_lose_what_they_carry_on_whichever_side_the_inertia_is(seed):
    belt, gear, share, gain = np.random.default_rng(seed).uniform([0.7, 0.7, 0, 0], [1, 1, 1, 4])
    disc, flywheel = 12000 * share, 12000 * (1 - share)
    drive = {
        "ratio": 20,
        "flywheel_inertia": f"{flywheel} kg m^2",
        "belt_efficiency": belt,
        "gear_efficiency": gear,
    }
    masses = MASSES | {"crank": {"inertia": f"{disc} kg m^2"}}
    job = {"points": [["0 mm", "5 MN"], ["5 mm", "1 MN"], ["45 mm", "0.5 MN"]]}
    found = press(process=job, masses=masses, motor=DC | {"speed_gain": gain}, drive=drive)
    bodies = LossyDrive(
        forging_load(scale=0.2).with_inertia(disc), flywheel=flywheel, gain=gain, belt=belt, gear=gear
    )
    turn, sums = bodies.steady_turn(5)
    speed = turn.sol(np.linspace(0, turn.t[-1], 4000))[1]
    expected = sums["meter"], 2 * np.ptp(speed) / (speed.max() + speed.min())
    assert (found.metrics["meter_energy"], found.metrics["speed_fluctuation"]) == pytest.approx(
        expected, rel=2e-3
    )
    off_the_job = np.searchsorted(turn.y[0], [0.5, 1.5, 4, 5.5])
    epsilon = [bodies.rates(0, state, "locked", 0)[1] for state in turn.y.T[off_the_job]]
    assert acceleration_at(found, turn.y[0, off_the_job]) == pytest.approx(epsilon, abs=5e-3)


def test_a_gear_loses_both_ways_under_a_weight():
    """The weight's work W goes up through the gear and comes back, which costs W·(1/η − η)."""
    drive = {"ratio": 20, "speed": "0.1 rpm", "gear_efficiency": 0.9, "flywheel_inertia": "1e12 kg m^2"}
    found = press(process=None, masses={"ram": {"mass": "12000 kg"}}, motor=WINDING, drive=drive).metrics
    lifting = 12000 * 9.80665 * 0.32
    assert found["motor_mean_power"] * 600 == pytest.approx(lifting * (1 / 0.9 - 0.9), rel=1e-3)


def test_the_flywheel_feels_the_gear_and_the_rotor_counts_through_the_belt():
    drive = {"speed": "70 spm", "fluctuation": 0.15, "ratio": 20, "slowdown": 0.1}
    plain = press(masses=None, drive=drive).metrics
    lossy = press(masses=None, motor=WINDING, drive=drive | LOSSES).metrics
    needed = plain["required_flywheel_inertia"] / 0.96 - 0.95 * 600
    assert lossy["required_flywheel_inertia"] == pytest.approx(needed, rel=1e-6)
    for name in ("energy_swing", "peak_disturbing_torque", "disturbing_torque.h2"):
        assert lossy[name] == pytest.approx(plain[name] / 0.96, rel=1e-4)
    assert lossy["available_energy"] == pytest.approx(plain["available_energy"], rel=1e-6)
    assert lossy["mean_speed"] == pytest.approx(70 * RPM)


def test_the_views_show_the_motor_before_its_belt():
    found = press(motor=DC, drive=GEARS | LOSSES)
    torque = drive_curves(found.designs)["motor_torque"].values
    assert torque.max() == pytest.approx(2.8 * found.metrics["motor_peak_current"], rel=1e-3)
    assert compare_routes(found.designs)[-1].miss < 0.01


@pytest.mark.parametrize(("gain", "gear"), [(0, 1), (3, 0.96), (0, 0.8)])
def test_a_cycle_of_single_strokes_agrees_with_free_bodies_in_time(gain, gear):
    drive = SINGLE | LOSSES | {"gear_efficiency": gear, "stroke_rate": "6 spm"}
    motor = DC | {"efficiency": 0.9, "speed_gain": gain}
    found = press(masses=MASSES | DISC, motor=motor, drive=drive).metrics
    drag, load = 12e3 / dc_speed(0, 12e3, 0.95, gain), forging_load().with_inertia(400)
    sums = LossyDrive(load, gain=gain, drag=drag, belt=0.95, gear=gear, supply=0.9).cycle(2e6, 150e3, 10)
    expected = {
        "cycle_meter_energy": sums["meter"],
        "cycle_meter_power": sums["meter"] / 10,
        "single_stroke_energy": sums["clutch work"],
        "clutch_heat": sums["clutch heat"],
        "brake_heat": sums["brake heat"],
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_energy_of_a_single_stroke_balances_even_if_the_clutch_slips_in_the_job(seed):
    belt, gear, idle, clutch = np.random.default_rng(seed).uniform([0.8, 0.9, 0, 560], [1, 1, 3e4, 900])
    drive = {"belt_efficiency": belt, "gear_efficiency": gear, "idle_loss": f"{idle} W"}
    found = press(masses=DISC, motor=CAGE, drive=SINGLE | drive | {"clutch_torque": f"{clutch} kN m"}).metrics
    parts = (225e3 + found["brake_heat"]) / gear + found["clutch_heat"]
    assert found["single_stroke_energy"] == pytest.approx(parts, rel=1e-4)
    assert found["cycle_meter_energy"] > (parts + idle * tau / found["single_stroke_rate"]) / belt


def test_a_disc_costs_twice_its_kinetic_energy_and_the_rest_is_idling():
    drive = SINGLE | {"flywheel_inertia": "1e7 kg m^2", "speed": "60 spm", "stroke_rate": "2 spm"}
    drive |= {"idle_loss": "3 kW", "belt_efficiency": 0.9}
    found = press(process=None, masses=DISC, motor=WINDING, drive=drive).metrics
    disc = 400 + 1e-6 * 1e7  # the integration lends every crank a millionth of the flywheel
    kinetic, current = disc / 2 * tau**2, 3e3 / 0.9 / (56 * tau)
    assert (found["clutch_heat"], found["brake_heat"]) == pytest.approx((kinetic, kinetic), rel=1e-3)
    charge = current * 30 + disc * tau / 0.9 / 56
    assert found["cycle_meter_energy"] == pytest.approx((56 * tau + 0.08 * current) * charge, rel=1e-4)


@pytest.mark.parametrize("gain", [0, 10])
def test_the_run_up_is_exponential_toward_the_idle_speed_whatever_the_feedback(gain):
    found = press(motor=WINDING | {"voltage": "440 V", "speed_gain": gain}, drive=SINGLE | LOSSES).metrics
    assert found["run_up_time"] == pytest.approx(np.log(20) * (22400 + 0.95 * 600) / (0.95 * 39200), rel=1e-5)


def test_the_heat_of_idling_lowers_the_rate_of_single_strokes():
    drive, motor = SINGLE | LOSSES | {"idle_loss": "60 kW"}, DC | {"rated_current": "250 A"}
    rate = press(masses=MASSES | DISC, motor=motor, drive=drive | {"gear_efficiency": 1}).metrics[
        "single_stroke_rate"
    ]
    bodies = LossyDrive(forging_load().with_inertia(400), drag=6e4 / dc_speed(0, 6e4, 0.95), belt=0.95)
    squared = bodies.cycle(2e6, 150e3, tau / rate)["current squared"]
    assert sqrt(squared * rate / tau) == pytest.approx(250, rel=0.01)


def test_the_quick_screen_for_stalls_feels_the_losses_as_the_integration_does():
    ranges = {"flywheel_inertia": ("1000 kg m^2", "5000 kg m^2"), "idle_loss": ("0 kW", "250 kW")}
    ranges |= {"belt_efficiency": (0.8, 1), "gear_efficiency": (0.8, 1)}
    drive = (
        SINGLE | {"speed": "72 spm"} | {key: {"min": low, "max": high} for key, (low, high) in ranges.items()}
    )
    candidate = study(motor=CAGE, drive=drive, goals={"minimize": ["stroke"]}).candidate()
    rows = np.random.default_rng(1).uniform([1000, 0, 0.8, 0.8], [5000, 25e4, 1, 1], (24, 4))
    order = [list(ranges).index(path.removeprefix("drive.")) for path in candidate.space.paths]
    stalled = []
    for flywheel, idle, belt, gear in rows:
        motor = Motor.induction(355e3, 1380 * RPM, 1500 * RPM, 2.5, 6).geared(20).belted(belt)
        drag = idle / (72 * RPM)
        control = float(motor.control_for(drag, 72 * RPM))
        stalled.append(
            single_stroke(forging_load(), motor, flywheel, control, 2e6, 150e3, drag, gear).stalled
        )
    assert 4 < sum(stalled) < 20
    assert (~evaluate(candidate, rows[:, order]).ok).tolist() == stalled


@pytest.mark.parametrize(
    ("motor", "drive", "status", "words"),
    [
        (DC, SINGLE | {"stroke_rate": "60 spm"}, "stroke rate too high", "is 60 rpm"),
        (DC, GEARS | {"idle_loss": "600 kW"}, "motor too weak", "drive.idle_loss"),
        (CAGE, SINGLE | {"idle_loss": "2 MW", "speed": "70 spm"}, "motor too weak", "13.642 kN m"),
        (CAGE, SINGLE | {"idle_loss": "400 kW"}, "overheats when idling", "drive.idle_loss"),
        (
            CAGE | {"rated_speed": "1485 rpm"},
            SINGLE | {"idle_loss": "150 kW"},
            "flywheel does not start",
            "at rest",
        ),
    ],
)
def test_what_the_motor_cannot_do_has_a_status_whatever_the_metrics(motor, drive, status, words):
    found = analyze(study(motor=motor, drive=drive), names=["stroke"])
    assert found.status == status
    assert words in found.explanation


def test_a_batch_changes_no_digit():
    losses = LOSSES | {"idle_loss": {"min": "0 kW", "max": "700 kW"}}
    goals = {"minimize": ["meter_energy", "angle_error.h2"]}
    candidate = study(motor=DC, drive=GEARS | losses, goals=goals).candidate()
    designs = np.array([[0.0], [1e4], [2e5], [7e5]])
    together = evaluate(candidate, designs)
    assert together.ok.tolist() == [True, True, True, False]
    for row in range(3):
        alone = evaluate(candidate, designs[[row]]).metrics
        assert {name: column[row] for name, column in together.metrics.items()} == {
            n: c[0] for n, c in alone.items()
        }


@pytest.mark.parametrize(
    ("motor", "drive", "message"),
    [
        (None, {"speed": "70 spm", "idle_loss": "1 kW"}, r"drive.idle_loss.*needs \[motor\]"),
        (DC, GEARS | {"belt_efficiency": 95}, "drive.belt_efficiency"),
        (DC, GEARS | {"stroke_rate": "9 spm"}, "needs drive.clutch_torque"),
        (WINDING, GEARS, "motor.voltage.*is missing"),
        (DC | {"no_load_speed": "1500 rpm"}, GEARS, "Keep one"),
        (DC | {"time_constant": "1 s"}, GEARS, "motor.time_constant.*belongs to"),
        (DC | {"resistance": "3 V"}, GEARS, "measures a voltage, but this is a resistance"),
        (CAGE | {"speed_gain": 2}, GEARS, 'belongs to type = "linear" or "dc"'),
        (CAGE | {"efficiency": 0.95}, GEARS, "cannot exceed 0.92"),
    ],
)
def test_bad_input_names_its_cause(motor, drive, message):
    with pytest.raises(InputError, match=message):
        study(motor=motor, drive=drive)


def test_currents_and_voltages_can_be_required():
    limits = ["motor_peak_current <= 2 kA", "motor_peak_voltage <= 430 V"]
    limits.append("motor_rms_current * motor.voltage >= meter_power")
    found = press(motor=DC, drive=GEARS, goals={"require": limits})
    assert [verdict.met for verdict in found.requirements] == [True, False, True]


def test_any_harmonic_of_a_half_sine():
    """A constant force on the way down, with an endless rod: even harmonics of 2·F·r / (π·(n² − 1))."""
    sections = {
        "mechanism": SLIDER | {"crank": "100 mm", "rod": "1000 m"},
        "process": {"points": [["0 mm", "10 kN"], ["199.999 mm", "10 kN"]]},
        "masses": None,
        "motor": {"type": "linear", "slope": "900 N m s/rad"},
    }
    drive = {"speed": "7 rad/s", "flywheel_inertia": "3000 kg m^2", "harmonics": 36}
    found = press(**sections, drive=drive).metrics
    for order in (4, 12, 36):
        torque = 2000 / (pi * (order**2 - 1))
        speed = torque / np.hypot(900, 3000 * 7 * order)
        names = (
            f"{name}.h{order}"
            for name in ("disturbing_torque", "transmitted_torque", "speed_error", "angle_error")
        )
        assert [found[name] for name in names] == pytest.approx(
            [torque, torque, speed, speed / (7 * order)], rel=0.01
        )
    with pytest.raises(InputError, match=r"raise drive\.harmonics"):
        study(**sections, drive=drive | {"harmonics": 5}, goals={"require": ["speed_error.h6 <= 1 rpm"]})
