"""Stations, loads on the way up and the shut height, against closed forms."""

import numpy as np
import pytest
from monitor_logs import Press

from optisynth import InputError, Study
from optisynth.errors import InfeasibleError

TRAVEL = np.linspace(-np.pi, np.pi, 400_001)
UNITS = {"units": {"length": "mm", "force": "kN"}}
BEARINGS = {"friction": 0.04, "diameter": {"O": 300, "A": 400, "C": 250}, "guide_length": 800}
COINING = {"shape": "coining", "force": 4000, "depth": 10}


def analyzed(process, press=Press(), frame=False, **sections):  # noqa: B008
    return Study.from_dict(UNITS | press.tables(frame) | {"process": process} | sections).analyze()


def random_stations(random):
    return {
        f"die_{number}": {
            "x": random.uniform(-500, 500),
            "y": random.uniform(-200, 200),
            "points": np.column_stack(
                [[*np.sort(random.uniform(1, 60, 3))[::-1], 0], random.uniform(0, 3000, 4)]
            ),
        }
        for number in range(3)
    }


@pytest.mark.parametrize("seed", range(6))
def test_stations_add_their_forces_and_moments(seed):
    stations, press = random_stations(np.random.default_rng(seed)), Press(offset=-80)
    height = press.height(TRAVEL[TRAVEL <= 0])
    forces = np.array([np.interp(height, *it["points"][::-1].T, right=0) for it in stations.values()])
    moment, cross = (np.array([it[axis] for it in stations.values()]) @ forces for axis in "xy")
    total, rate = 1e3 * forces.sum(axis=0), -1e-3 * np.gradient(height, TRAVEL[TRAVEL <= 0])
    side = total * np.tan(np.arcsin((-80 - 140 * np.cos(bdc_of(press) + TRAVEL[TRAVEL <= 0])) / 950))
    ram = {"width": 1000, "permissible_moment": "500 kN m"}
    free = {"friction": 0, "guide_length": 800}
    found = analyzed(
        {"stations": stations}, press, ram=ram, bearings=free, rating={"force": 9000, "height": 5}
    )
    worse = max(np.abs(moment).max(), np.abs(cross).max())
    expected = {
        "peak_ram_force": total.max(),
        "peak_torque": (total * rate).max(),
        "peak_tilting_moment": np.abs(moment).max(),
        "peak_cross_moment": np.abs(cross).max(),
        "peak_gib_force": (np.abs(side) / 2 + np.abs(moment) / 0.8).max(),
        "tilting_margin": 1 - worse / 500e3,
        "permissible_offset": 500e3 / total.max(),
        "permissible_off_centre_force": min(total.max() * 500e3 / worse, 9e6),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=5e-4, abs=5e-4)


def bdc_of(press):
    return 1.5 * np.pi + np.arcsin(press.offset / (press.crank + press.rod))


def test_the_tilting_moment_over_the_stroke():
    stations = {"left": COINING | {"x": -300, "depth": 40}, "right": COINING | {"x": 500}}
    tables = UNITS | Press().tables(frame=False) | {"process": {"stations": stations}}
    curves = Study.from_dict(tables).curves().reset_index().iloc[91:271]
    height = 1e3 * curves["height"].to_numpy()
    expected = 4000 * (-300 * (1 - height / 40).clip(0) + 500 * (1 - height / 10).clip(0))
    assert curves["tilting_moment"].to_numpy() == pytest.approx(expected, abs=1)


def test_one_station_is_a_job_with_a_load_offset():
    one = analyzed({"stations": {"only": COINING | {"x": 300}}}, frame=True, bearings=BEARINGS)
    plain = analyzed(COINING, frame=True, bearings=BEARINGS | {"load_offset": 300})
    assert {name: one[name] for name in plain.keys()} == pytest.approx(dict(plain))  # noqa: SIM118


@pytest.mark.parametrize(("mode", "kept"), [("follow", 0), ("lock", 500 * 40)])
def test_a_cushion_does_no_work_on_the_part(mode, kept):
    found = analyzed(COINING | {"cushion": {"force": 500, "start": 40, "mode": mode}})
    assert (found["useful_work"], found["peak_ram_force"]) == pytest.approx((20_000, 4500e3))
    assert (found["cushion_work"], found["drive_work"]) == pytest.approx((kept, 20_000 + kept), rel=1e-5)


def test_stripping_sets_the_torque_on_the_way_up():
    found = analyzed(COINING | {"force": 100, "stripper": {"force": 900, "end": 30}})
    height = Press().height(TRAVEL)
    rate = np.gradient(height, TRAVEL)[(TRAVEL > 0) & (height <= 30)]
    assert found["peak_torque"] == pytest.approx(900 * rate.max(), rel=1e-4)
    assert (found["return_work"], found["drive_work"]) == pytest.approx((27_000, 27_500), rel=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_the_balance_closes_with_loads_on_the_way_up(seed):
    random = np.random.default_rng(seed)
    cushion, stripper, ejector = random.uniform(50, 900, 3)
    process = {
        "stations": random_stations(random),
        "cushion": {"force": cushion, "start": 70, "end": seed % 3, "mode": ("follow", "lock")[seed % 2]},
        "stripper": {"force": stripper, "end": 12},
        "ejector": {"force": ejector, "start": 50, "end": 90},
    }
    masses = {"ram": {"mass": "4 t"}, "rod": {"mass": "1 t"}}
    found = analyzed(
        process, Press(offset=60), seed > 3, bearings=BEARINGS, masses=masses, drive={"speed": "60 spm"}
    )
    useful = sum(-np.trapezoid(*it["points"].T[::-1]) for it in process["stations"].values())
    taken = useful + 12 * stripper + 40 * ejector + (70 - seed % 3) * cushion * (seed % 2)
    lost = found["friction_work"] + found.get("snap_through_work", 0)
    assert found["drive_work"] == pytest.approx(taken + lost, rel=1e-4)


def test_a_stripper_that_lets_go_loses_what_it_stretched():
    found = analyzed(COINING | {"stripper": {"force": 900, "end": 30}}, frame=True)
    assert found["snap_through_work"] == pytest.approx(900**2 / (2 * 9000))


def test_with_its_shut_height_set_a_softer_frame_breaks_the_blank_later_but_not_at_bdc():
    blank = {"points": [[8, 0], [6, 3000], [6, 0], [0, 0]], "shut_height": 0}
    height = Press().height(TRAVEL[TRAVEL <= 0])
    rate = -np.gradient(height, TRAVEL[TRAVEL <= 0])
    for stiffness in (9000, 1000):
        found = analyzed(blank, Press(stiffness=stiffness), True)
        arm = np.interp(6 - 3000 / stiffness, height[::-1], rate[::-1])
        assert found["reverse_torque"] == pytest.approx(3000 * arm, rel=1e-4)
        assert found["peak_torque"] >= 3000 * arm * (1 - 1e-4)


def test_a_lower_shut_height_overloads_a_closed_die():
    """The part at 400 kN/mm and the frame at 9000 kN/mm share a squeeze of 10 mm and 1 mm more."""
    found = analyzed(COINING | {"shut_height": -1}, frame=True)
    assert found["peak_ram_force"] == pytest.approx(11e3 / (1 / 400 + 1 / 9000))


def test_a_shut_height_that_leaves_the_part_unfinished_is_a_fault():
    with pytest.raises(InfeasibleError, match=r"must be -0\.44\d* mm or less"):
        analyzed(COINING | {"shut_height": 0}, frame=True)


@pytest.mark.parametrize(
    ("case", "work"),
    [
        ({"stations": {"b": {"scale": 2}}}, 60e3),
        ({"stations": {"b": {"points": [[5, 0], [0, 2000]]}}}, 25e3),
        ({"stations": {"c": COINING}}, 20e3),
        ({"scale": 1.5}, 60e3),
        (COINING, 20e3),
    ],
)
def test_a_case_changes_the_stations_that_it_names(case, work):
    process = {"stations": {"a": COINING, "b": COINING | {"x": 100}}}
    goals = {"metrics": {"other": "cases.other.useful_work"}, "cases": {"other": {"process": case}}}
    assert analyzed(process, **goals)["other"] == pytest.approx(work)


@pytest.mark.parametrize(
    ("process", "message"),
    [
        ({"stations": {"far": COINING | {"x": -600}}}, "process.stations.far.x: is outside the ram"),
        ({"stations": {"far": COINING | {"x": {"min": 0, "max": 501}}}}, "far.x: is outside the ram"),
        ({"stations": {"far": COINING | {"y": "40 m"}}}, "far.y: is outside the ram"),
        ({"stations": {"a": {"x": 0}}}, "process.stations.a: gives no force curve"),
        ({"stations": {"a": COINING | {"xx": 1}}}, "process.stations.a.xx: unknown key"),
        ({"stations": {"a b": COINING}}, "is not a station's name"),
        ({"stations": {"a": COINING}, "shape": "coining"}, "process.shape: stands beside stations"),
        (COINING | {"cushion": {"force": 1}}, "process.cushion.start: is missing"),
        (COINING | {"cushion": {"force": 1, "start": 3, "end": 5}}, "must start above its end"),
        (COINING | {"ejector": {"force": 1, "start": 9, "end": 5}}, "must end above its start"),
        (COINING | {"fracture_time": "1 ms"}, "masses.ram.mass"),
        (COINING | {"ejector": {"force": 1, "end": 500}}, "the stroke is only 280 mm"),
    ],
)
def test_a_bad_job_is_named(process, message):
    with pytest.raises(InputError, match=message):
        analyzed(process, ram={"width": 1000})
