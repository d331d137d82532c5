"""One brief over several mechanism types."""

import numpy as np
import pandas as pd
import pytest
from commands import optisynth

import optisynth as package
from optisynth import InputError, Study
from optisynth.runs.folder import RunFolder
from optisynth.study.file.reading import reread
from optisynth.study.file.writing import to_toml

KNUCKLE = {
    "type": "knuckle",
    "side": "right",
    "coupler": 520,
    "rocker": 300,
    "pivot_x": 640,
    "pivot_y": 290,
    "crank": {"value": 110, "min": 100, "max": 140},
    "rod": 300,
    "offset": 640,
    "require": ["min_transmission_angle >= 20 deg"],
}


def slider(name, rod, low, high, **more):
    crank = {"min": low, "max": high}
    return {"name": name, "type": "slider_crank", "crank": crank, "rod": rod, "offset": 0} | more


def brief(*mechanisms, **sections):
    goals = {"maximize": ["stroke"], "minimize": ["height"], "require": ["max_pressure_angle <= 30 deg"]}
    return {"units": {"length": "mm"}, "mechanism": list(mechanisms), "goals": goals} | sections


def test_the_front_takes_each_type_where_it_is_best(tmp_path):
    # The height is the rod and the stroke, and the pressure angle allows a stroke as long as the rod.
    types = slider("short", 100, 10, 80), slider("long", 200, 20, 150), slider("worse", 300, 20, 90)
    run = Study.from_dict(brief(*types, search={"evaluations": 3000})).run(tmp_path / "all")
    front = run.front.set_index("mechanism.type")
    assert set(front.index) == {"short", "long"}
    assert set(run.evaluations["mechanism.type"]) == {"short", "long", "worse"}
    for name, rod, strokes in (("short", 0.1, (0.02, 0.1)), ("long", 0.2, (0.1, 0.2))):
        own = front.loc[name]
        assert own["height"].to_numpy() == pytest.approx(rod + 2 * own["mechanism.crank"].to_numpy())
        assert (own["stroke"].min(), own["stroke"].max()) == pytest.approx(strokes, abs=2e-3)

    among = run.evaluations.query("`mechanism.type` == 'long'")
    alone = Study.from_dict(brief(types[1], search={"evaluations": len(among)})).run(tmp_path / "alone")
    assert among["stroke"].to_numpy() == pytest.approx(alone.evaluations["stroke"].to_numpy())


@pytest.mark.parametrize("driver", ["builtin", "pymoo"])
def test_a_run_goes_on_as_if_it_had_not_stopped(driver, tmp_path):
    fixed = slider("fixed", 200, 50, 50)
    rod = {"min": 100, "max": 300, "step": 10}
    (study := tmp_path / "drives.toml").write_text(
        to_toml(brief(slider("crank", rod, 20, 60), KNUCKLE, fixed, search={"driver": driver}))
    )
    for folder, budget in (("parts", 450), ("parts", 900), ("whole", 900)):
        assert optisynth("run", study, "--evaluations", budget, "--out", tmp_path / folder).status == 0
    parts, whole = (package.load(tmp_path / folder).evaluations for folder in ("parts", "whole"))
    pd.testing.assert_frame_equal(parts, whole)
    by_type = whole.set_index("mechanism.type")
    assert (whole["mechanism.type"] == "fixed").sum() == 1
    assert by_type.loc["knuckle", "mechanism.crank"].between(0.1, 0.14).all()
    assert set(np.round(1000 * by_type.loc["crank", "mechanism.rod"], 9)) <= set(range(100, 301, 10))
    assert by_type.loc["crank", "min_transmission_angle"].isna().all()


def test_a_picked_design_is_a_study_of_its_type(tmp_path):
    knuckle = KNUCKLE | {"coupler": {"min": 515, "max": 525}, "side": {"choices": ["left", "right"]}}
    tables = brief(slider("crank", 200, 20, 60), knuckle, search={"evaluations": 600})
    tables["goals"]["require"] = ["max_pressure_angle <= 60 deg"]
    study = Study.from_dict(tables)
    front = study.run(tmp_path / "run").front
    assert front.loc[front["mechanism.type"] == "crank", "mechanism.coupler"].isna().all()
    again = study.evaluate(front)
    pd.testing.assert_frame_equal(again, front[again.columns], check_dtype=False)
    for _, design in front.drop_duplicates("mechanism.type").iterrows():
        out = tmp_path / f"{design['mechanism.type']}.toml"
        assert optisynth("pick", tmp_path / "run", "--id", design["id"], "--out", out).status == 0
        assert optisynth("analyze", out, "--json").json["metrics"] == pytest.approx(study.analyze(design))
        assert study.curves(design)["height"].max() == pytest.approx(design["stroke"], rel=1e-3)
    assert (tmp_path / "knuckle.toml").exists() and (tmp_path / "crank.toml").exists()


def test_a_type_has_its_own_requirements_and_sections(tmp_path):
    strict = slider("strict", 200, 20, 60, require="stroke <= 50 mm", drive={"speed": "120 spm"})
    tables = brief(slider("free", 200, 20, 60), strict, drive={"speed": "60 spm"})
    designs = {"mechanism.type": ["strict", "free", "strict"], "mechanism.crank": [0.04, 0.04, 0.02]}
    table = Study.from_dict(tables).evaluate(designs, ["peak_speed"])
    assert table["feasible"].tolist() == [False, True, True]
    assert table["peak_speed"][0] == pytest.approx(2 * table["peak_speed"][1])

    (study := tmp_path / "drives.toml").write_text(to_toml(tables))
    assert "Require stroke <= 50 mm of strict" in optisynth("check", study).out
    assert optisynth("analyze", study, "--json").json["feasible"]
    assert not optisynth("analyze", study, "--json", "--type", "strict").json["feasible"]


def test_a_small_budget_is_warned_of_and_a_change_names_its_type(tmp_path):
    tables = brief(slider("short", 100, 10, 80), slider("long", 200, 20, 150), search={"evaluations": 20})
    with pytest.warns(UserWarning, match="may not reach them all"):
        Study.from_dict(tables).run(tmp_path)
        with pytest.raises(InputError, match=r"mechanism\.rod of long: was 200 mm, is now 210 mm"):
            Study.from_dict(tables, overrides={"mechanism.1.rod": 210}).run(tmp_path)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (brief(), "from 1 to 12"),
        (brief(KNUCKLE, KNUCKLE), "two tables are called knuckle"),
        (brief(KNUCKLE, slider("=1+1", 200, 20, 60)), "letters, digits"),
        (brief(KNUCKLE, slider("plain", 200, 20, 60, rocker=5)), "^plain: mechanism.rocker: unknown key"),
        (brief(KNUCKLE, slider("plain", 200, 20, 60), dwell={"band": "2 kg"}), "^dwell.band"),
        (
            brief(
                KNUCKLE, slider("plain", 200, 20, 60), goals={"require": "min_transmission_angle >= 9 deg"}
            ),
            "(?s)^plain: goals.require.*for some types only",
        ),
        (
            brief(
                KNUCKLE | {"metrics": {"size": "height"}},
                slider("a", 99, 9, 20, metrics={"size": "time_ratio"}),
            ),
            "size: has another unit",
        ),
    ],
)
def test_a_mistake_names_its_type(tables, words):
    with pytest.raises(InputError, match=words):
        Study.from_dict(tables)


def test_optuna_is_shown_the_very_design_that_was_evaluated():
    import optuna

    types = slider("small", 200, 10, 20), slider("large", 400, 80, 90), slider("fixed", 300, 50, 50)
    objective = Study.from_dict(brief(*types)).as_optuna()
    study = optuna.create_study(directions=objective.directions, sampler=optuna.samplers.RandomSampler(1))
    study.optimize(objective, n_trials=12)
    assert {trial.params["mechanism.type"] for trial in study.trials} == {"small", "large", "fixed"}
    for trial in study.trials:
        crank = trial.params.get(f"{trial.params['mechanism.type']}/mechanism.crank", 0.05)
        assert trial.values[0] == pytest.approx(2 * crank)


def test_a_grid_over_several_types_is_counted_whole(tmp_path):
    types = [slider(name, 300, 0, 0, crank={"min": 10, "max": 100, "step": 10}) for name in ("a", "b")]
    tables = brief(*types, slider("fixed", 200, 50, 50), search={"evaluations": 15})
    (study := tmp_path / "drives.toml").write_text(to_toml(tables))
    result = optisynth("check", study)
    assert "allow 21 designs" in result.out
    assert "The grid has 21 designs, and search.evaluations stops it at 15" in result.out + result.err


def test_a_run_tells_how_each_type_fared_and_keeps_its_name(tmp_path):
    types = slider("short", 100, 10, 40), slider("beaten", 900, 20, 20), slider("steep", 100, 90, 90)
    (study := tmp_path / "drives.toml").write_text(to_toml(brief(*types, search={"evaluations": 102})))
    for command in ("run", study, "--out", tmp_path / "run"), ("status", tmp_path / "run"):
        lines = [line.split() for line in optisynth(*command).out.splitlines()]
        assert ["beaten", "1", "1", "0"] in lines and ["steep", "1", "0", "0"] in lines
    definition = RunFolder(tmp_path / "run").definition()
    assert definition.name == reread(definition.candidate(), {"search.seed": 2}).name == "drives"
