"""Designs that nobody could tell apart count once, in every place that gives a front."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import optisynth
from searches import STUDY, searched, write_study

from optisynth import load
from optisynth.fronts import Archive, Twins
from optisynth.report.designs.shortlist import fronts_by_type
from optisynth.runs import setup
from optisynth.runs.batch.running import write_summaries

RANGES = {"mechanism.crank": 0.04, "mechanism.rod": 0.3, "mechanism.offset": 0.1}


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_study(tmp_path)


def least_gap(front):
    places = np.column_stack([front[name] / size for name, size in RANGES.items()])
    return np.abs(places[:, None] - places).max(axis=2)[np.triu_indices(len(places), 1)].min()


def test_of_twins_the_best_in_a_goal_stays_or_else_the_first():
    x = np.array([0.5, 0.500001, 0.499999, 0.000001, 0.0, 0.5001, 1.0])
    assert np.flatnonzero(Twins().single(np.c_[x, 1 - x], x[:, None])).tolist() == [0, 4, 5, 6]


def test_neighbours_across_a_jump_and_unlike_designs_with_like_goals_are_no_twins():
    assert Twins().single(np.array([[1.0, 2.0], [2.0, 1.0]]), np.array([[0.5], [0.500001]])).all()
    assert Twins().single(np.array([[1.0, 1.000001], [1.000001, 1.0]]), np.array([[0.2], [0.8]])).all()


@pytest.mark.parametrize("pieces", [1, 7, 100])
def test_a_chain_of_twins_is_thinned_alike_however_it_arrives(pieces):
    """Each is the twin of its neighbours only, so every second one stays, and the far end."""
    x, archive = 1 + 0.7e-5 * np.arange(100), Archive(2, Twins())
    for ids in np.array_split(np.arange(100), pieces):
        archive.add(ids, np.c_[x, -x][ids], x[ids, None])
    assert archive.front()[0].tolist() == [*range(0, 98, 2), 99]
    assert len(archive.with_twins()[0]) == 100


def test_a_crowd_is_thinned_as_by_comparing_every_pair():
    places = np.random.default_rng(1).uniform(0, 1e-4, (600, 3))
    points = 1 + np.c_[np.arange(600), -np.arange(600)] * 1e-9
    kept = []
    for row in (0, 599, *range(1, 599)):
        if all(np.abs(places[row] - places[other]).max() > 1e-5 for other in kept):
            kept.append(row)
    assert np.flatnonzero(Twins().single(points, places)).tolist() == sorted(kept)


def test_the_files_the_counts_and_pick_give_the_same_front(study):
    result, run = optisynth("run", study), load("results/press")
    assert least_gap(run.front) > 1e-5
    assert pd.read_csv(run.path / "front.csv")["id"].tolist() == run.front["id"].tolist()
    count = len(run.front)
    assert run.info["counts"]["front"] == count
    assert all(f"{count} on the front" in it.out for it in (result, optisynth("status", run.path)))
    assert f"The front holds {count}:" in (run.path / "report.html").read_text(encoding="utf-8")
    assert f"of {count} designs" in optisynth("pick", run.path).out


def test_a_run_without_the_rule_searches_alike_and_keeps_its_twins(study, monkeypatch):
    keys = {"evaluations": 3000, "stall": 700}
    thinned = searched(study, Path("thinned"), **keys)
    with monkeypatch.context() as earlier:
        earlier.setattr(setup, "TwinRule", lambda: None)
        searched(study, Path("whole"), evaluations=600)
    whole = searched(study, Path("whole"), **keys)
    assert least_gap(whole.front()) < 2e-6 < least_gap(thinned.front())
    pd.testing.assert_frame_equal(whole.front(), pd.read_parquet("whole/front.parquet"))
    pd.testing.assert_frame_equal(whole.evaluations(), thinned.evaluations(), check_exact=True)
    started = [searched(study, Path(f"from {it}"), start=it).evaluations() for it in ("whole", "thinned")]
    pd.testing.assert_frame_equal(*started, check_exact=True)


def test_the_front_of_one_type_has_none(tmp_path):
    other = '[[mechanism]]\ntype = "stephenson"\ncrank = "62 mm"\nrod = "200 mm"\noffset = "0 mm"\n'
    text = STUDY.replace("[mechanism]", "[[mechanism]]").replace(
        "[goals]", f'{other}link_height = "41 mm"\n[goals]'
    )
    run = searched(write_study(tmp_path, text), Path("run"))
    assert least_gap(fronts_by_type(run)["slider_crank"]) > 1e-5


def test_a_merged_front_has_none_unless_one_of_its_runs_keeps_them(study):
    """The two jobs are sweeps whose designs lie a ten-millionth of a range apart."""
    jobs = []
    for seed, least in ((1, "200 mm"), (2, "200.00001 mm")):
        changes = {"mechanism.crank": "70 mm", "mechanism.offset": "-20 mm"}
        changes |= {"goals.maximize": ["time_ratio", "height"], "goals.minimize": None}
        changes["mechanism.rod"] = {"min": least, "max": "300 mm"}
        searched(study, Path(f"batch/press/{seed}"), changes, algorithm="grid", points=5)
        jobs.append({"name": f"press/{seed}", "problem": "press", "study": "press", "overrides": {}})
        jobs[-1] |= {"driver": "sweep", "seed": seed}
    batch = {"format_version": 1, "name": "two", "state": "finished", "jobs": jobs}
    Path("batch/batch.json").write_text(json.dumps(batch))
    write_summaries(Path("batch"))
    assert len(pd.read_csv("batch/press/front.csv")) == 5
    record = Path("batch/press/2/run.json")
    record.write_text(json.dumps(json.loads(record.read_text()) | {"twins": None}))
    assert len(load("batch").fronts["press"]) == 9  # the two sweeps end on the very same design
