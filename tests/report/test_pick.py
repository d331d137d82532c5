import tomllib
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from commands import optisynth
from reported_press import FORCE, NAME, knee, ram_height, sizes


def picked(run, *options):
    result = optisynth("pick", run.path, "--json", *options)
    assert result.status == 0, result.err
    return result.json


def test_the_knee_is_written_as_a_study_that_stands_alone(run):
    best = knee(run.front)
    result = optisynth("pick", run.path, "--out", "elsewhere/best.toml")
    assert f"Design {best['id']}, the knee of {len(run.front)} designs" in result.out
    assert Path("elsewhere/force.csv").read_text() == FORCE
    assert tomllib.loads(Path("elsewhere/best.toml").read_text())["name"] == f"{NAME}, design {best['id']}"
    again = optisynth("analyze", "elsewhere/best.toml", "--json").json
    assert again["feasible"]
    for name in ("height", "peak_torque"):
        assert again["metrics"][name] == pytest.approx(best[name], rel=1e-6)


def test_weights(run):
    assert (
        picked(run, "--weight", "height=3")["id"] == knee(run.front, (1, 3, 1))["id"] != knee(run.front)["id"]
    )
    only_torque = picked(run, "--weight", "height=0, time_ratio=0")
    assert only_torque["metrics"]["peak_torque"] == pytest.approx(run.front["peak_torque"].min(), rel=1e-6)


def test_a_condition_narrows_the_front_before_the_knee_is_found(run):
    limit = round(1000 * run.front["mechanism.rod"].median())
    expected = knee(run.front[run.front["mechanism.rod"] >= limit / 1000])
    assert picked(run, "--where", f"mechanism.rod >= {limit} mm")["id"] == expected["id"]


def test_a_condition_may_name_a_metric_that_the_run_did_not_record(run):
    front = run.front
    widths = front["mechanism.crank"] + np.maximum(front["mechanism.crank"], -front["mechanism.offset"])
    limit = round(1000 * widths.median(), 2)
    assert picked(run, "--where", f"width >= {limit} mm")["id"] == knee(front[widths >= limit / 1000])["id"]


def test_designs_behind_the_front_are_tried_when_none_on_it_will_do(run):
    limit = 1000 * run.front["stroke"].max() + 0.01
    result = optisynth("pick", run.path, "--where", f"stroke >= {limit:.3f} mm")
    assert result.status == 0
    assert "behind the front" in result.out
    result = optisynth("pick", run.path, "--where", "stroke >= 2 m", "--out", "none.toml")
    assert result.status == 3
    assert "stroke >= 2 m: the designs have from 120" in result.err
    assert not Path("none.toml").exists()


def test_by_id(run):
    log = run.evaluations
    missing, broken = log[(log["status"] == "ok") & ~log["feasible"]], log[log["status"] != "ok"]
    design = run.front.iloc[3]
    assert picked(run, "--id", design["id"])["metrics"]["height"] == pytest.approx(design["height"], rel=1e-6)
    assert "misses a requirement" in optisynth("pick", run.path, "--id", missing["id"].iloc[0]).out
    assert optisynth("pick", run.path, "--id", broken["id"].iloc[0]).status == 3


def meets_requirements(crank, rod, offset):
    return ram_height(crank, rod, offset, 0) >= 0.12 - 1e-12 and (crank - offset) / rod <= np.sin(
        np.radians(40)
    )


def test_rounding_keeps_the_requirements_where_the_nearest_multiples_miss_them(run):
    designs = (design for _, design in run.front.iterrows())
    design = next(d for d in designs if not meets_requirements(*(round(x * 500) / 500 for x in sizes(d))))
    result = picked(run, "--id", design["id"], "--round", "2mm")
    values = list(sizes(result["variables"]))
    assert meets_requirements(*values)
    assert values == pytest.approx(list(sizes(design)), abs=0.008)
    written = tomllib.loads(Path(result["study"]).read_text())["mechanism"]
    assert all(int(written[name].removesuffix(" mm")) % 2 == 0 for name in ("crank", "rod", "offset"))
    assert (
        optisynth("analyze", result["study"], "--json").json["metrics"]["height"]
        == result["metrics"]["height"]
    )


def test_a_named_step_rounds_one_variable_and_the_others_give_way_a_little(run):
    best, result = knee(run.front), picked(run, "--round", "rod=5mm")["variables"]
    assert result["mechanism.crank"] == pytest.approx(best["mechanism.crank"], abs=0.00025)
    assert meets_requirements(*sizes(result))
    assert round(1000 * result["mechanism.rod"], 9) % 5 == 0


def test_a_step_that_no_design_survives_is_refused(run):
    cranks, rods, offsets = [0.05], np.arange(0.1, 0.41, 0.05), [-0.1, -0.05, 0]
    assert not any(
        meets_requirements(*d) for d in product(cranks, rods, offsets) if d[1] > d[0] - d[2] + 1e-9
    )
    result = optisynth("pick", run.path, "--round", "50mm")
    assert result.status == 3
    assert "Take a finer step" in result.err


def test_only_an_untouched_pick_is_replaced(run):
    for _ in range(2):
        picked(run, "--out", "mine.toml")
    edited = Path("mine.toml").read_text() + "# my note\n"
    Path("mine.toml").write_text(edited)
    assert optisynth("pick", run.path, "--out", "mine.toml").status == 2
    assert Path("mine.toml").read_text() == edited
    assert optisynth("pick", run.path, "--out", run.path / "study.toml").status == 2


def test_one_of_several_types(types_run):
    limit = round(1000 * types_run.front["mechanism.coupler"].min() + 1)
    where = f"mechanism.coupler <= {limit} mm"
    result = picked(types_run, "--type", "knuckle", "--where", where, "--round", "1mm")
    written = tomllib.loads(Path(result["study"]).read_text())
    assert written["mechanism"]["type"] == result["variables"]["mechanism.type"] == "knuckle"
    assert written["name"] == f"Two types, design {result['id']}, rounded"
    assert result["variables"]["mechanism.coupler"] <= limit / 1000
    assert optisynth("analyze", result["study"], "--json").json["feasible"]
    assert "slider_crank" in optisynth("pick", types_run.path, "--where", "height <= 450 mm").out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--id", "99999"], "ids run from 0 to 1199"),
        (["--id", "1", "--where", "height <= 1 m"], "Leave out"),
        (["--weight", "hieght=2"], "Did you mean height"),
        (["--weight", "height"], "write a goal and its weight"),
        (["--weight", "height=-1"], "no weight may be negative"),
        (["--where", "height <= 3"], "--where"),
        (["--where", "__import__('os') <= 3"], "--where"),
        (["--round", "1"], "Give it a unit"),
        (["--round", "0mm"], "above zero"),
        (["--round", "rod=1deg"], "--round mechanism.rod"),
        (["--type", "knuckle"], "one mechanism type"),
        (["--out", "design.csv"], "design.toml"),
    ],
)
def test_bad_options_are_named_and_nothing_is_written(run, options, message):
    result = optisynth("pick", run.path, *options)
    assert result.status == 2
    assert message in result.err
    assert list(Path().iterdir()) == []


def test_a_condition_that_some_types_lack_asks_for_a_type(types_run):
    result = optisynth("pick", types_run.path, "--where", "min_transmission_angle >= 31 deg")
    assert result.status == 2
    assert result.err.startswith('slider_crank: --where "min_transmission_angle >= 31 deg": ')
    assert "add --type NAME" in result.err
