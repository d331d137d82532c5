"""`optisynth run`, `status` and `load`, as a user meets them."""

import json
import re
import shutil
import threading

import numpy as np
import optuna
import pandas as pd
import pytest
from commands import optisynth
from searches import ONE_GOAL, STUDY, assert_same_run, contents, searched, write_study

from optisynth import InputError, OptisynthError, Study, load, metric
from optisynth.runs import claim as claims
from optisynth.runs import optuna_storage
from optisynth.runs.folder import RunFolder

VARIABLES = ["mechanism.crank", "mechanism.rod", "mechanism.offset"]


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_study(tmp_path)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    return optisynth("run", write_study(folder), "--out", folder / "run"), folder / "run"


def stroke(crank, rod, offset):
    return np.sqrt((rod + crank) ** 2 - offset**2) - np.sqrt((rod - crank) ** 2 - offset**2)


def row_of(text, label):
    return re.search(rf"^{re.escape(label)} +(.*)$", text, re.MULTILINE)[1].split()


def test_the_folder_holds_what_its_format_promises(finished):
    result, folder = finished
    assert result.status == 0
    assert {"run.json", "study.toml", "front.parquet", "front.csv", "report.html"} <= set(contents(folder))
    assert (folder / "study.toml").read_text() == STUDY
    record, run = json.loads((folder / "run.json").read_text()), load(folder)
    assert (record["format_version"], record["state"], record["seed"]) == (1, "finished", 1)
    assert record["counts"]["statuses"] == run.evaluations["status"].value_counts().to_dict()
    assert record["counts"]["feasible"] == run.evaluations["feasible"].sum()
    assert record["columns"]["stroke"]["unit"] == "m" and "numpy" in record["versions"]
    pd.testing.assert_frame_equal(pd.read_parquet(folder / "front.parquet"), run.front)
    for_people = pd.read_csv(folder / "front.csv")
    np.testing.assert_allclose(for_people["stroke [mm]"], 1000 * run.front["stroke"], rtol=1e-11)


def test_every_row_is_its_own_design(finished):
    evaluations = load(finished[1]).evaluations
    assert evaluations["id"].tolist() == list(range(600))
    crank, rod, offset = (evaluations[name] for name in VARIABLES)
    works = evaluations["status"] == "ok"
    assert works.equals(rod > crank + abs(offset)) and not works.all()
    assert evaluations.loc[~works, "stroke"].isna().all()
    np.testing.assert_allclose(evaluations["stroke"][works], stroke(crank[works], rod[works], offset[works]))
    meets = (evaluations["stroke"] >= 0.12 - 1e-12) & ((crank + abs(offset)) / rod <= np.sin(np.radians(40)))
    assert evaluations["feasible"].equals(meets)
    assert (evaluations["violation"] == 0).equals(meets)


def test_the_front_is_the_nondominated_set_of_all_feasible_evaluations_less_twins(finished):
    run = load(finished[1])
    feasible = run.evaluations.query("feasible").drop_duplicates(["time_ratio", "height"])
    points = (feasible[["time_ratio", "height"]] * [-1, 1]).to_numpy()
    beaten = [((points <= point).all(axis=1) & (points < point).any(axis=1)).any() for point in points]
    best = feasible[~np.array(beaten)]
    assert set(run.front["id"]) < set(best["id"])
    places, kept = ((table[VARIABLES] / [0.04, 0.3, 0.1]).to_numpy() for table in (best, run.front))
    twins = np.abs(places[:, None] - kept).max(axis=2) <= 1e-5
    assert twins.sum(axis=1).tolist() == [1] * len(best)


def test_the_best_designs_are_printed_beside_the_baseline(finished):
    (result, folder), front = finished, load(finished[1]).front
    for text in (result.out, optisynth("status", folder).out):
        assert re.search(r"baseline +suggested +time_ratio +height", text)
        assert float(row_of(text, "stroke [mm]")[0]) == pytest.approx(stroke(60, 250, 20), abs=0.01)
        assert float(row_of(text, "time_ratio")[2]) == pytest.approx(front["time_ratio"].max(), abs=1e-4)
        assert float(row_of(text, "height [mm]")[3]) == pytest.approx(1000 * front["height"].min(), abs=0.01)
    assert "builtin pareto" in result.out and "\x1b" not in result.out + result.err


def test_nothing_feasible_shows_the_nearest_design_and_its_misses(tmp_path):
    text = STUDY.replace("stroke >= 120 mm", "mechanism.crank >= 100 mm")
    result = optisynth("run", write_study(tmp_path, text), "--evaluations", 3000)
    assert result.status == 3
    assert re.search(r"mechanism.crank >= 100 mm: (80|79\.9\d*) mm, misses by 20", result.out)
    assert "max_pressure_angle <=" not in result.out
    run = load("results/press")
    assert run.front.empty and list(run.front) == list(pd.read_parquet("results/press/front.parquet"))
    assert run.nearest["violation"].item() == run.evaluations.query("status == 'ok'")["violation"].min()


def test_nothing_that_assembles_gives_the_reason(tmp_path):
    text = re.sub("rod = .*", 'rod = { min = "10 mm", max = "30 mm" }', STUDY)
    result = optisynth("run", write_study(tmp_path, text))
    assert result.status == 3 and "It does not work, nor does any other" in result.out


def test_a_changed_study_takes_the_next_free_name_and_each_finds_its_own_again(study):
    first = contents(searched(study, None).path)
    result = optisynth("run", study, "--seed", 2)
    assert "search.seed: was 1, is now 2" in result.err and "press-2" in result.err
    assert searched(study, None, {"mechanism.rod.max": "390 mm"}).path.name == "press-3"
    assert contents(study.parent / "results/press") == first
    shutil.rmtree("results/press")
    assert searched(study, None, seed=2).path.name == "press-2"
    assert load("results/press-2").info["seed"] == 2


def test_studies_started_together_each_get_a_folder(study):
    folders = {}
    threads = [
        threading.Thread(target=lambda seed=seed: folders.update({seed: searched(study, None, seed=seed)}))
        for seed in range(3)
    ]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)
    assert sorted(run.path.name for run in folders.values()) == ["press", "press-2", "press-3"]
    assert all(run.record.seed == seed and run.count == 600 for seed, run in folders.items())


def test_a_folder_that_is_taken_just_after_it_was_found_free_is_left_alone(tmp_path, monkeypatch):
    find = claims._find

    def find_and_be_overtaken(*arguments):
        found = find(*arguments)
        (tmp_path / "press").mkdir(exist_ok=True)
        (tmp_path / "press" / "run.json").touch()
        return found

    monkeypatch.setattr(claims, "_find", find_and_be_overtaken)
    with claims.take(None, tmp_path / "press", lambda _: ["another study"]) as taken:
        assert taken.folder.name == "press-2"


def test_what_does_not_count_leaves_it_the_same_study(study, tmp_path):
    expected = searched(study, tmp_path / "expected", evaluations=900)
    searched(study, None)
    crank, rod = re.findall("^(?:crank|rod) = .*\n", STUDY, re.MULTILINE)
    text = STUDY.replace(crank + rod, rod + crank).replace('"60 mm"', '"6 cm"').replace("Quick", "Fast")
    run = searched(write_study(tmp_path, f"# A note\n{text}"), None, evaluations=900, driver="builtin")
    assert (run.path.name, run.record.name) == ("press", "Fast return against size")
    assert_same_run(run, expected)
    assert searched(study, None, evaluations=100).count == 900


def test_out_is_refused_for_another_study_with_the_difference(finished, tmp_path):
    before = contents(finished[1])
    changed = write_study(tmp_path, STUDY.replace('max = "400 mm"', 'max = "450 mm"'))
    result = optisynth("run", changed, "--out", finished[1])
    assert result.status == 2 and re.search(r"mechanism.rod: was .*400.*is now .*450", result.err)
    assert contents(finished[1]) == before


@pytest.mark.parametrize("out", [".", "press.toml", "press.toml/below"])
def test_out_is_refused_where_other_things_are(study, out):
    result = optisynth("run", study, "--out", out)
    assert result.status == 2 and out in result.err
    assert [entry.name for entry in study.parent.iterdir()] == ["press.toml"]


def test_a_newer_format_is_refused(finished, study):
    folder = shutil.copytree(finished[1], study.parent / "newer")
    (folder / "run.json").write_text('{"format_version": 2}')
    for result in (optisynth("status", folder), optisynth("run", study, "--out", folder)):
        assert result.status == 2 and "format version 2" in result.err and "Upgrade" in result.err


def test_a_report_that_fails_costs_nothing_else(study, monkeypatch):
    def fail(*_):
        raise OptisynthError("No room.")

    monkeypatch.setattr("optisynth.report.pages.write.write_report", fail)
    result = optisynth("run", study, "--out", "my run")
    assert result.status == 1 and "suggested" in result.out
    assert "the report is not. No room.\nTo make it alone: optisynth report 'my run'" in result.err
    with pytest.warns(UserWarning, match="results are saved"):
        run = Study.from_file(study).run("my run")
    assert run.state == "finished" and len(run.evaluations) == 600


def test_an_edited_copy_of_the_study_is_another_study(study):
    copy = searched(study, None).path / "study.toml"
    copy.write_text(STUDY.replace("120 mm", "125 mm"))
    with pytest.raises(InputError, match=r"requirement 1: was stroke >= 120 mm, is now stroke >= 125 mm"):
        searched(copy, copy.parent)


def test_a_study_over_several_types_goes_on_and_gives_a_start(tmp_path):
    four_bar = '[[mechanism]]\ntype = "stephenson"\ncrank = "62 mm"\nrod = "200 mm"\noffset = "0 mm"\n'
    four_bar += 'link_height = { min = "30 mm", max = "60 mm" }\n\n[goals]'
    study = write_study(tmp_path, STUDY.replace("[mechanism]", "[[mechanism]]").replace("[goals]", four_bar))
    expected = searched(study, tmp_path / "expected")
    evaluations = expected.evaluations()
    assert evaluations["mechanism.link_height"].isna().equals(evaluations["mechanism.type"] == "slider_crank")
    searched(study, tmp_path / "run", evaluations=333)
    shutil.rmtree(tmp_path / "run" / "resume")
    assert_same_run(searched(study, tmp_path / "run"), expected)
    assert not RunFolder(tmp_path / "run").record.restarts
    started = searched(study, tmp_path / "started", start="run", evaluations=1)
    assert started.front()["time_ratio"].item() == expected.front()["time_ratio"].max()
    assert optuna_storage.export_optuna(expected, tmp_path / "run.db") == 600


def test_a_wrong_folder_gets_the_one_that_was_meant(finished):
    with pytest.raises(InputError, match=r"does not exist. Did you mean .*run"):
        load(finished[1].with_name("rum"))
    assert optisynth("status", finished[1] / "run.json").status == 2


def test_a_time_limit_counts_all_sittings(study, tmp_path):
    first = searched(study, tmp_path / "run", evaluations=None, time="0.1 s")
    assert first.record.stopped_by == "time" and first.record.seconds >= 0.1
    assert searched(study, tmp_path / "run", evaluations=None, time="0.1 s").count == first.count
    longer = searched(study, tmp_path / "run", evaluations=None, time=f"{first.record.seconds + 0.05} s")
    assert longer.count > first.count
    expected = searched(study, tmp_path / "counted", evaluations=longer.count)
    pd.testing.assert_frame_equal(longer.evaluations(), expected.evaluations(), check_exact=True)


def test_a_stall_stops_at_the_first_stretch_without_a_gain_even_when_resumed(study, tmp_path):
    keys = {"algorithm": "de", "population": 20, "stall": 150}
    run = searched(study, tmp_path / "run", ONE_GOAL, evaluations=None, **keys)
    evaluations = run.evaluations()
    best = evaluations["time_ratio"].where(evaluations["feasible"], 0).cummax()[149::150].to_numpy()
    gains = np.diff(best) / best[1:] / 1.1
    assert run.record.stopped_by == "stall" and run.count % 150 == 0
    assert gains[-1] < 1e-4 < gains[:-1].min()
    for budget in (100, 150, 310, run.count):
        searched(study, tmp_path / "resumed", ONE_GOAL, evaluations=budget, **keys)
    assert_same_run(searched(study, tmp_path / "resumed", ONE_GOAL, evaluations=None, **keys), run)


@pytest.mark.parametrize("requirement", ["stroke >= 120 mm", "stroke >= 9 m"])
def test_a_stall_ends_a_search_of_several_goals_feasible_or_not(study, tmp_path, requirement):
    run = searched(study, tmp_path / "run", {"goals.require.0": requirement}, evaluations=10**6, stall=1000)
    assert run.record.stopped_by == "stall"


def test_a_sweep_without_goals_keeps_every_feasible_design(study):
    text = re.sub("m..imize = .*\n", "", STUDY) + 'algorithm = "grid"\npoints = 4\n'
    assert optisynth("run", write_study(study.parent, text)).status == 0
    run = load("results/press")
    assert len(run.evaluations) == 64 and run.info["stopped_by"] == "driver"
    assert run.front["id"].tolist() == run.evaluations.query("feasible")["id"].tolist()


def test_a_search_starts_from_an_earlier_front_and_outlives_it(study, tmp_path):
    earlier = searched(study, tmp_path / "earlier", evaluations=3000).front()
    expected = searched(study, tmp_path / "expected", start="earlier", seed=5)
    first = expected.evaluations().head(20)
    assert first["time_ratio"].max() == earlier["time_ratio"].max()
    assert first["height"].min() == earlier["height"].min()
    searched(study, tmp_path / "run", start="earlier", seed=5, evaluations=10)
    shutil.rmtree(tmp_path / "earlier")
    assert_same_run(searched(study, tmp_path / "run", start="earlier", seed=5), expected)


def test_an_earlier_front_is_moved_into_new_bounds_steps_and_choices(study, tmp_path):
    searched(study, tmp_path / "earlier", {"mechanism.offset": "-30 mm"})
    changes = {
        "mechanism.rod": {"min": "200 mm", "max": "300 mm", "step": "10 mm"},
        "mechanism.crank": {"choices": ["30 mm", "61 mm", "90 mm"]},
        "mechanism.rotation": {"value": "ccw", "choices": ["cw", "ccw"]},
    }
    run = searched(study, tmp_path / "run", changes, start="earlier")
    first = run.evaluations().iloc[0]
    assert first[[*VARIABLES, "mechanism.rotation"]].tolist() == [0.061, 0.2, -0.02, "ccw"]
    again = searched(study, tmp_path / "again", changes, start="run").evaluations().iloc[0]
    assert again["time_ratio"] == run.front()["time_ratio"].max()


def test_a_missing_earlier_run_is_bad_input_and_leaves_no_folder(study):
    result = optisynth("run", write_study(study.parent, f'{STUDY}start = "basline"'))
    assert result.status == 2 and "search.start" in result.err and "Did you mean baseline" in result.err
    assert not (study.parent / "results").exists()


def test_a_metric_whose_helper_has_changed_is_another_study(study, tmp_path):
    price = {"steel": 2.0}

    @metric
    def cost(design):
        if design["mechanism.rod"] > 0.35:
            raise RuntimeError("no such bar in stock")
        return price["steel"] * design["mechanism.rod"]

    costed = Study.from_file(study, overrides={"goals.minimize": ["cost"]}, metrics=[cost])
    run = costed.run(tmp_path / "run")
    assert run.state == "finished" and "cost failed (RuntimeError)" in set(run.evaluations["status"])
    assert "cost" in RunFolder(run.path).definition().recorded
    assert costed.run(tmp_path / "run").front.equals(run.front)
    price["steel"] = 3.0
    with pytest.raises(InputError, match="cost: the same design now has another value"):
        costed.run(tmp_path / "run")


def test_the_copy_of_a_study_brings_its_data_from_anywhere(tmp_path):
    (tmp_path / "front.csv").write_text("height [mm],force [kN]\n10,0\n0,100\n")
    study = write_study(
        tmp_path / "studies", f'{STUDY}\n[process]\ncurve = "../front.csv"\naxis = "height"\n'
    )
    run = searched(study, tmp_path / "run", seed=7)
    (tmp_path / "front.csv").unlink()
    assert searched(run.path / "study.toml", run.path, evaluations=700).count == 700


@pytest.mark.parametrize("most", [20_000, 200])
def test_optuna_finds_the_same_front_in_the_export(study, tmp_path, monkeypatch, most):
    monkeypatch.setattr(optuna_storage, "MOST_TRIALS", most)
    run = searched(study, tmp_path / "run", {"mechanism.rotation": {"choices": ["cw", "ccw"]}})
    assert f"{min(600, most)} trials" in optisynth("export", run.path, tmp_path / "what? 100%.db").out
    (tmp_path / "what? 100%.db").rename(tmp_path / "run.db")
    exported = optuna.load_study(study_name=None, storage=f"sqlite:///{tmp_path / 'run.db'}")
    rows = run.evaluations().to_dict("records")
    for trial in exported.trials:
        row = rows[trial.user_attrs["id"]]
        assert trial.params == {name: row[name] for name in (*VARIABLES, "mechanism.rotation")}
        assert (trial.state.name == "FAIL") == (row["status"] != "ok")
        if row["status"] == "ok":
            assert trial.values == [row["time_ratio"], row["height"]]
            assert (max(trial.system_attrs["constraints"]) <= 0) == row["feasible"]
    front = run.front()
    assert sorted(trial.user_attrs["id"] for trial in exported.best_trials) == front["id"].tolist()
    # The dashboard's way: the complete trials that no other beats, whatever their constraints.
    complete = [trial for trial in exported.trials if trial.state.name == "COMPLETE"]
    points = np.array([trial.values for trial in complete]) * [-1, 1]
    beaten = [((points <= point).all(axis=1) & (points < point).any(axis=1)).any() for point in points]
    best = [
        trial.user_attrs["id"] for trial, is_beaten in zip(complete, beaten, strict=True) if not is_beaten
    ]
    assert best == front["id"].tolist()
    assert not all(trial.user_attrs["feasible"] for trial in complete)


def test_a_lost_record_is_taken_from_its_spare(finished, study):
    folder = shutil.copytree(finished[1], study.parent / "run")
    (folder / "run.json").unlink()
    assert load(folder).info == load(finished[1]).info
    assert_same_run(searched(study, folder), RunFolder(finished[1]))
    assert (folder / "run.json").is_file()
