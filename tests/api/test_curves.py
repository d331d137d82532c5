"""The table of a turn, against closed forms, Newton's law and an independent integration."""

import tomllib
from math import pi, tau

import numpy as np
import openpyxl
import pandas as pd
import pytest
from commands import optisynth as command
from loaded_presses import TYPES, loaded
from scipy.integrate import solve_ivp
from yoke_press import CRANK, RADII, YOKE

import optisynth
from optisynth import InfeasibleError, InputError, Study
from optisynth.mechanics.loads import tables
from optisynth.press import loads
from optisynth.press.bodies import link_points
from optisynth.study.one_design.analysis import analyze
from optisynth.study.one_design.curves import curves_of

Q, MU = 50e3, 0.05
SLIDER = {
    "mechanism": {"type": "slider_crank", "crank": "60 mm", "rod": "200 mm", "offset": "0 mm"},
    "process": {"points": [["10 mm", "100 kN"], ["4 mm", "300 kN"], ["0 mm", "800 kN"]]},
}


def yoke(overrides=None, **options):
    return Study.from_dict(tomllib.loads(YOKE), overrides=overrides, **options)


@pytest.mark.parametrize("seed", range(6))
def test_a_slider_crank_s_forces_are_exact_at_any_step(seed):
    random = np.random.default_rng(seed)
    rod, offset, step = random.uniform(0.15, 0.4), random.uniform(-0.04, 0.04), random.uniform(0.001, 0.02)
    sense = (-1) ** seed
    design = {"mechanism.rod": rod, "mechanism.offset": offset, "mechanism.rotation": ("ccw", "cw")[seed % 2]}
    curves = Study.from_dict(SLIDER).curves(design, step=step)
    angle = curves["crank_angle"].to_numpy()
    assert angle == pytest.approx([*np.arange(0, tau, step), tau])
    across = offset - 0.06 * np.cos(angle)
    down = np.sqrt(rod**2 - across**2)
    height = 0.06 * np.sin(angle) - down + np.sqrt((rod + 0.06) ** 2 - offset**2)
    rate = sense * 0.06 * (np.cos(angle) + across * np.sin(angle) / down)
    force = np.interp(height, [0, 0.004, 0.01], [8e5, 3e5, 1e5], right=0) * (rate < 0)
    expected = {
        "ram_force": force,
        "torque": -force * rate,
        "force.C.ram.y": -force,
        "force.C.ram.x": force * across / down,
        "force.O.frame.y": force,
        "force.A.rod.u": force * rod / down,
        "force.C.rod.u": -force * rod / down,
        "force.C.rod.v": 0 * force,
        "force.A.crank.v": -sense * -force * rate / 0.06,
    }
    assert force.any()
    for name, values in expected.items():
        assert curves[name].to_numpy() == pytest.approx(values, abs=1e-3), name


def test_a_jump_has_the_value_with_which_the_crank_arrives():
    bearings = {"friction": 0, "guide_friction": 0.1}
    study = Study.from_dict(SLIDER | {"bearings": bearings})
    assert study.curves()["ram_force"][[270, 271]].tolist() == pytest.approx([8e5, 0])
    # The ram stands still at BDC, but its guide rubs as on the way down: F = P + μ·N, with N = P·tan β.
    tilted = {"mechanism.offset": -0.13}  # BDC at 240°, with the rod at 30°
    at_bdc = study.curves(tilted).iloc[240]
    assert -at_bdc["force.C.ram.y"] == pytest.approx(8e5 / (1 - 0.1 * np.tan(pi / 6)))


def test_each_joint_s_friction_torque():
    curves = yoke().curves(step="7 deg")
    assert curves["torque"].to_numpy() == pytest.approx(
        Q * (MU * RADII - CRANK * np.cos(curves["crank_angle"]))
    )
    for joint, radius in {"O": 0.04, "A": 0.03, "guide": 0, "slot": 0}.items():
        assert curves[f"friction_torque.{joint}"].to_numpy() == pytest.approx(Q * MU * radius)


@pytest.mark.parametrize("name", TYPES)
def test_the_pins_forces_accelerate_each_link(name):
    press, step = loaded(name), tau / 3600
    analysis = analyze(press, names=())
    curves = {key: series.values[:-1] for key, series in curves_of(analysis, step).items()}
    linkage, numbers = press.model.linkage, press.model.numbers
    sliding = {link for slider in linkage.sliders.values() for link in (slider.link, slider.on)}
    links = {it: own for it, own in link_points(analysis.designs).items() if it not in {"frame", *sliding}}
    assert links or name in ("slanted_yoke",)

    def vector(prefix, axes="xy"):
        return curves[f"{prefix}.{axes[0]}"] + 1j * curves[f"{prefix}.{axes[1]}"]

    for link, points in links.items():
        (first, a), (second, b) = [(it, complex(*place[:, 0])) for it, place in points.items()][:2]
        axis = (vector(second) - vector(first)) / (b - a)
        own = complex(numbers[f"masses.{link}.centre.x"], numbers[f"masses.{link}.centre.y"])
        centre = vector(first) + axis * (own - a)
        acceleration = (np.roll(centre, 1) - 2 * centre + np.roll(centre, -1)) * (4 * pi / step) ** 2
        needed = numbers[f"masses.{link}.mass"] * (acceleration + 9.80665j)
        pins = [f"force.{pin}.{link}" for pin in points if pin in linkage.pins]
        assert abs(sum(map(vector, pins)) - needed).max() < 1e-4 * abs(needed).max()
        for pin in pins:
            assert vector(pin, "uv") * axis == pytest.approx(vector(pin), abs=1e-6)


def test_every_load_that_the_solver_takes_from_the_height_is_passed_on():
    slopes = {row for name, row in vars(tables).items() if name.endswith("_SLOPE")} - {tables.INERTIA_SLOPE}
    assert {slope for _, slope in loads._LAWS} == slopes


@pytest.mark.parametrize("has_motor", [False, True])
def test_the_crank_s_motion_agrees_with_an_integration(has_motor):
    mass, flywheel, slope, idle = 2000.0, 600.0, 3000.0, 7.0
    overrides = {"masses.ram.mass": "2000 kg", "drive.flywheel_inertia": "600 kg m^2", "bearings.friction": 0}
    motor = {"type": "linear", "slope": "3000 N m s/rad", "no_load_speed": "7 rad/s"}
    study = yoke(
        overrides | ({"motor": motor, "drive.ratio": 1} if has_motor else {"drive.speed": "7 rad/s"})
    )
    curves = study.curves(step="0.7 deg")
    angle = curves["crank_angle"].to_numpy()

    def rates(angle, state):
        speed = state[0]
        torque = has_motor * slope * (idle - speed) + (Q - mass * 9.80665) * CRANK * np.cos(angle)
        torque += mass * CRANK**2 * np.sin(angle) * np.cos(angle) * speed**2
        return [torque / (flywheel + mass * (CRANK * np.cos(angle)) ** 2) / speed, 1 / speed, angle / speed]

    start = idle
    for _ in range(8):
        found = solve_ivp(rates, (0, tau), [start, 0, 0], dense_output=True, rtol=1e-11, atol=1e-12).sol
        extremes = found([pi / 2, 3 * pi / 2] if has_motor else np.linspace(0, tau, 7201))[0]
        start = found(tau)[0] if has_motor else start + idle - (extremes.min() + extremes.max()) / 2
    speed, time, area = found(angle)
    mean_speed = tau / time[-1]
    lead = angle - mean_speed * time - (area[-1] / time[-1] - pi)
    assert curves["reduced_inertia"].to_numpy() == pytest.approx(mass * (CRANK * np.cos(angle)) ** 2)
    for name, values in {
        "crank_speed": speed,
        "speed_error": speed - mean_speed,
        "angle_error": lead,
    }.items():
        assert abs(curves[name] - values).max() < 3e-5 * np.ptp(values), name


def test_a_flywheel_that_cannot_carry_the_turn_gives_no_speed():
    study = yoke({"drive": {"speed": "1 rad/s", "flywheel_inertia": "600 kg m^2"}})
    with pytest.warns(UserWarning, match="cannot carry"):
        curves = study.curves()
    assert curves[["crank_speed", "angle_error", "speed_error"]].isna().all(axis=None)


def test_a_press_that_locks_gives_no_curves():
    more = {"bearings": {"friction": 0, "guide_friction": 0.9}, "counterbalance": {"force": "10 kN"}}
    with pytest.raises(InfeasibleError, match="friction feeds on itself"):
        Study.from_dict(SLIDER | more).curves({"mechanism.offset": "-120 mm"})


@pytest.mark.parametrize("step", [0, 5, "1", "1 mm", "0.001 deg", None, float("nan")])
def test_a_bad_step_is_named(step):
    with pytest.raises(InputError, match=r"^step: "):
        yoke().curves(step=step)


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_own_metric_reads_the_forces_at_any_step(vectorized):
    @optisynth.metric(unit="N m", vectorized=vectorized)
    def at_an_eighth(design):
        assert vectorized or list(pd.DataFrame(design.curves)) == list(yoke().curves())
        return design.curves_at("22.5 deg")["torque"][..., 2]

    study = yoke({"masses": None}, metrics=[at_an_eighth])
    table = study.evaluate({"bearings.friction": [0.02, 0.1]}, "at_an_eighth")
    assert table["at_an_eighth"].tolist() == pytest.approx(
        Q * (np.array([0.02, 0.1]) * RADII - CRANK / 2**0.5)
    )


def test_the_command_and_the_workbook_have_python_s_table(tmp_path):
    (file := tmp_path / "yoke.toml").write_text(YOKE + '[cases.hard.counterbalance]\nforce = "80 kN"\n')
    assert command("analyze", file, "--curves", tmp_path / "turn.csv", "--step", "2.5deg").status == 0
    assert command("export", file, tmp_path / "yoke.xlsx", "--step", "2.5deg").status == 0
    book = openpyxl.load_workbook(tmp_path / "yoke.xlsx")
    own, hard = (
        pd.DataFrame(rows, columns=head) for head, *rows in (book[it].values for it in ("Turn", "Turn hard"))
    )
    study = Study.from_file(file)
    unit = MU * RADII - CRANK * np.cos(np.radians(np.arange(145) * 2.5))
    for table, force in ((pd.read_csv(tmp_path / "turn.csv"), 50), (own, 50), (hard, 80)):
        assert [name.partition(" [")[0] for name in table] == list(study.curves())
        assert table["torque [kN m]"].to_numpy() == pytest.approx(force * unit)
    assert study.curves(step="2.5 deg", case="hard")["torque"].to_numpy() == pytest.approx(80e3 * unit)
    assert "--curves" in command("analyze", file, "--step", "1deg").err
    assert "--steps" in command("export", file, tmp_path / "ram.csv", "--step", "1deg").err
