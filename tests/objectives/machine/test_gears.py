"""Gears against published examples, their own limits, and the dynamics of a press with the same inertia."""

from math import pi

import numpy as np
import pytest

from optisynth import Study
from optisynth.errors import InputError
from optisynth.mechanics.strength import gears
from optisynth.press.gears import gear_wheels
from optisynth.report.designs.standard_gears import standard_gears
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze

CRANK = {"type": "slider_crank", "crank": "160 mm", "rod": "1075 mm", "offset": "0 mm"}
RATED = {"mechanism": CRANK, "rating": {"force": "4 MN", "height": "8 mm"}, "drive": {"flywheel_ratio": 6}}
RATED |= {"gears": {}}
JOB = {"points": [["45 mm", "0.4 MN"], ["0 mm", "4 MN"]]}
DRIVEN = {
    "mechanism": CRANK,
    "process": JOB,
    "masses": {"crank": {"inertia": "40 kg m^2"}, "ram": {"mass": "2000 kg"}},
    "drive": {"ratio": 30, "flywheel_ratio": 6, "flywheel_inertia": "400 kg m^2"},
    "motor": {"type": "linear", "slope": "60 N m s/rad", "no_load_speed": "1500 rpm", "inertia": "1 kg m^2"},
}
PSI, INCH = 6894.757, 0.0254


def examined(tables, overrides=None, names=None):
    return analyze(from_tables(tables, overrides=overrides), names=names)


def measured(tables, overrides=None, names=None):
    found = examined(tables, overrides, names)
    assert found.status == "ok", found.explanation
    return found.metrics


def published(**changes):
    """Drivetrain Hub's pair: 45 and 137 teeth, with 600 N m on the pinion."""
    stage = {"pinion_teeth": 45, "wheel_teeth": 137} | changes.pop("stage1", {})
    rating = {"force": "1 N", "height": "8 mm", "torque": f"{600 * 137 / 45} N m"}
    own = {"load_factor": 1, "width_ratio": 0.5, "stage1": stage} | changes
    return measured(RATED | {"rating": rating, "drive": {"flywheel_ratio": 137 / 45}, "gears": own})


def test_the_published_flank():
    assert published(root_stress="1 GPa")["gear_module.stage1"] == pytest.approx(1.89e-3, rel=3e-3)
    found = published(root_stress="1 GPa", stage1={"module": "2 mm", "width": "45 mm"})
    assert found["flank_pressure.stage1"] == pytest.approx(990.11e6, rel=3e-3)


def test_the_published_root():
    """Its form factor 1/2.4 is read from a chart, and is 4 % above the table's."""
    assert published()["gear_module.stage1"] == pytest.approx(2.42e-3, rel=0.02)
    found = published(stage1={"module": "2.5 mm", "width": "56.25 mm"})
    assert found["root_stress.stage1"] == pytest.approx(182.04e6, rel=0.045)


def test_the_textbook_pair():
    """17 and 52 teeth of 10 to the inch under 164.8 lbf, with the book's factors 1.377, 1.043 and 1.22."""
    mesh = gears.Mesh(*np.array([52 / 17, 17, INCH / 10, 1.5 * INCH]))
    torque = 164.8 * 4.448222 * 0.85 * INCH * 1.377 * 1.043 * 1.22
    assert gears.root_stress(mesh, torque) == pytest.approx(6417 * PSI, rel=0.012)
    assert gears.flank_pressure(mesh, torque) == pytest.approx(70360 * PSI, rel=0.012)


@pytest.mark.parametrize("given", range(8))
def test_what_is_sized_carries_its_torque_and_wastes_nothing(given):
    rng, count = np.random.default_rng(given), 500
    torque, ratio = 10 ** rng.uniform(3.5, 5, count), rng.uniform(1, 8, count)
    limits = rng.uniform(150e6, 400e6, count), rng.uniform(600e6, 1400e6, count), rng.uniform(0.4, 1.2, count)

    def use(mesh):
        root, flank = gears.root_stress(mesh, torque), gears.flank_pressure(mesh, torque)
        return np.maximum(root / limits[0], (flank / limits[1]) ** 2)

    free = gears.Mesh(ratio, *np.full((3, count), np.nan))
    best = gears.sized(free, torque, *limits)
    own = (1.2 * best.teeth, 1.1 * best.module, 0.8 * best.width)
    mesh = gears.Mesh(ratio, *(it if given >> n & 1 else free.width for n, it in enumerate(own)))
    found = gears.sized(mesh, torque, *limits)
    for asked, got in zip(mesh, found, strict=True):
        assert np.isnan(asked).all() or (asked == got).all()
    assert (found.teeth >= 17).all()
    assert (found.width <= limits[2] * found.module * found.teeth * (1 + 1e-9)).all()
    if given < 7:
        assert (use(found) <= 1 + 1e-9).all()
        assert use(found)[found.teeth > 17] == pytest.approx(1, abs=4e-3)
        doubled = gears.sized(mesh, 2 * torque, *limits)
        assert (np.array(doubled) >= np.array(found) * (1 - 1e-9)).all()
    if given == 0:  # between the limits on the teeth, root and flank are both used up
        between = (found.teeth > 17) & (found.teeth < 50)
        assert between.sum() > 50
        assert (gears.root_stress(found, torque) / limits[0])[between] == pytest.approx(1, abs=2e-3)
        assert (gears.flank_pressure(found, torque) / limits[1])[between] == pytest.approx(1, abs=2e-3)


def test_mass_and_inertia_are_those_of_the_discs():
    first = {"pinion_teeth": 20, "wheel_teeth": 100, "module": "25 mm", "width": "300 mm"}
    second = {"pinion_teeth": 20, "wheel_teeth": 80, "module": "16 mm", "width": "200 mm"}
    changes = {"gears": {"wheel_fill": 1, "stage1": first, "stage2": second}, "drive.flywheel_ratio": 20}
    found = examined(RATED, changes)
    radii, widths, turns = np.array([[1.25, 0.25, 0.64, 0.16], [0.3, 0.3, 0.2, 0.2], [1, 5, 5, 20]])
    masses = 7850 * pi * radii**2 * widths
    assert found.metrics["gear_mass"] == pytest.approx(masses.sum())
    assert found.metrics["gear_inertia"] == pytest.approx((masses * (radii * turns) ** 2 / 2).sum())
    assert found.metrics["centre_distance.stage2"] == pytest.approx(0.8)
    assert [wheel.mass for wheel in gear_wheels(found.designs)] == pytest.approx(masses)
    ring = gears.disc(np.array(100), np.array(0.02), np.array(0.1), 0.0)
    assert ring == pytest.approx([mass := 785 * pi * (1 - 0.91**2), mass * (1 + 0.91**2) / 2])


def test_the_torque_is_the_worst_of_rating_jobs_and_clutch():
    heavy = {"points": [["80 mm", "3 MN"], ["0 mm", "3 MN"]]}
    light = measured(RATED | {"process": {"points": [["5 mm", "1 MN"], ["0 mm", "1 MN"]]}})
    assert light["gear_torque"] == pytest.approx(light["rated_torque"]) != light["peak_torque"]
    alone = measured(RATED | {"process": heavy})
    cases = RATED | {"process": JOB, "cases": {"deep": {"process": heavy}}}
    both = measured(cases | {"metrics": {"there": "cases.deep.gear_mass"}})
    assert both["gear_torque"] == pytest.approx(alone["peak_torque"]) != both["peak_torque"]
    assert both["there"] == both["gear_mass"] == pytest.approx(alone["gear_mass"])
    assert both["gear_safety"] == pytest.approx(1)
    assert measured(DRIVEN, {"gears": {}, "drive.clutch_torque": "500 kN m"}, ["gear_torque"]) == {
        "gear_torque": 5e5
    }


def test_builds_share_the_gears_as_drawn():
    asked = {"metrics": {"least": "lowest(gear_safety)", "most": "highest(gear_mass)"}}
    found = measured(RATED | asked, {"rating.force.tolerance": "10 %", "gears.safety": 1.5})
    assert (found["least"], found["most"]) == pytest.approx((1.5 / 1.1, found["gear_mass"]))


@pytest.mark.parametrize("clutch", [{}, {"drive.clutch_torque": "400 kN m", "drive.brake_torque": "80 kN m"}])
def test_the_gears_count_as_inertia_on_the_crank(clutch):
    names = ["speed_fluctuation", "required_flywheel_inertia", "contact_speed", "speed_error.h1"]
    names += ["clutch_heat", "brake_heat", "stopping_angle"] if clutch else []
    common = clutch | {"drive.fluctuation": 0.1, "zone.start": "45 mm"}
    geared = measured(DRIVEN, common | {"gears": {}}, [*names, "gear_inertia"])
    inertia = geared.pop("gear_inertia")
    assert inertia > 1000
    same = measured(DRIVEN, common | {"masses.crank.inertia": f"{40 + inertia} kg m^2"}, names)
    assert geared == pytest.approx(same, rel=1e-5)


def test_a_design_has_the_stages_that_its_own_ratio_needs():
    study = Study.from_dict(RATED | {"drive": {"flywheel_ratio": {"min": 2, "max": 100}}})
    names = ["gear_stage_count", "gear_mass", "gear_module.stage3"]
    found = study.evaluate({"drive.flywheel_ratio": [8, 8.1, 64, 65]}, metrics=names)
    assert list(found["gear_stage_count"]) == [1, 2, 2, 3]
    assert list(found["gear_module.stage3"] > 0) == [False, False, False, True]
    assert found["gear_mass"][0] == pytest.approx(measured(RATED, {"drive.flywheel_ratio": 8})["gear_mass"])


@pytest.mark.parametrize("seed", range(18))
def test_standard_gears_hold_and_are_hardly_heavier(seed):
    rng = np.random.default_rng(seed)
    given = [{}, {"pinion_teeth": 21}, {"module": "40 mm"}, {"width": "200 mm"}, {}, {}][seed % 6]
    ratio = float(rng.uniform(3, 7) ** rng.integers(1, 4))
    changes = {
        "drive.flywheel_ratio": ratio,
        "rating.force": f"{rng.uniform(1, 5)} MN",
        "gears.stage1": given,
    }
    changes |= {"gears.flank_stress": f"{rng.uniform(600, 1200)} MPa"}
    before = examined(RATED, changes)
    rounded = standard_gears(before.designs)
    after = examined(RATED, changes | rounded)
    assert after.metrics["gear_safety"] >= 1
    assert rounded["drive.flywheel_ratio"] == pytest.approx(ratio, rel=0.02)
    assert after.metrics["gear_mass"] < 1.2 * before.metrics["gear_mass"]
    assert standard_gears(after.designs) == {}
    for wheel in gear_wheels(after.designs):
        assert wheel.teeth == pytest.approx(round(wheel.teeth))
        assert wheel.width / 0.005 == pytest.approx(round(wheel.width / 0.005))
        assert gears.standard_module(wheel.module) == pytest.approx(wheel.module)


@pytest.mark.parametrize("width", [{}, {"width": "300 mm"}])
def test_given_sizes_must_hold(width):
    stage = {"pinion_teeth": 20, "module": {"min": "5 mm", "max": "40 mm"}} | width
    found = Study.from_dict(RATED | {"gears": {"stage1": stage}}).evaluate(
        {"gears.stage1.module": [0.008, 0.03]}
    )
    assert (list(found["status"]), list(found["feasible"])) == (["ok", "ok"], [False, True])


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"gears.stage1": {"pinion_teeth": 20, "wheel_teeth": 118}}, "teeth do not give the ratio"),
        ({"gears.stage1": {"pinion_teeth": 20, "wheel_teeth": 140}}, "teeth do not give the ratio"),
        ({"cases.slow.drive.flywheel_ratio": 7}, "gears differ between jobs"),
    ],
)
def test_the_ratio_is_checked(changes, status):
    assert examined(RATED, changes, []).status == status


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"drive": None}, "have no ratio"),
        ({"drive": {"ratio": 20, "speed": "60 spm", "fluctuation": 0.1}}, "have no ratio"),
        ({"drive.flywheel_ratio": 0.5}, "at least 1"),
        ({"rating": None}, "no torque"),
        ({"gears.stage1.wheel_teeth": 90}, "needs pinion_teeth"),
        ({"gears.stages": 1, "gears.stage2.module": "9 mm"}, "allows only 1"),
        ({"cases.light.gears.stage1.module": "9 mm"}, "share one set of gears"),
        ({"cases.light.gears.safety": 2}, "share one set of gears"),
    ],
)
def test_mistakes(changes, words):
    with pytest.raises(InputError, match=words):
        from_tables(RATED, overrides=changes)


def test_gears_carry_the_friction_of_sized_pins():
    found = measured(RATED, {"parts": {}, "bearings.friction": 0.04, "drive.speed": "30 spm"})
    assert found["gear_torque"] == found["rated_torque_with_friction"] > 1.1 * found["rated_torque"]
    assert found["gear_safety"] == pytest.approx(1)
