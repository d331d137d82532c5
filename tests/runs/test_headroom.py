"""A search that is not done says so: on the terminal, in `status` and in the report."""

import re
from html import unescape
from pathlib import Path

import moocore
import numpy as np
import pytest
from commands import optisynth
from searches import ONE_GOAL, STUDY, searched, write_study

from optisynth import load
from optisynth.report.designs.headroom import still_gaining

# A slider-crank's stroke is twice its crank. The other type's crank widens the range that they share.
TYPES = """\
[[mechanism]]
type = "slider_crank"
crank = { min = "40 mm", max = "60 mm" }
rod = "300 mm"
offset = "0 mm"

[[mechanism]]
type = "stephenson"
crank = { min = "50 mm", max = "90 mm" }
rod = "200 mm"
offset = "0 mm"
link_height = "41 mm"
require = ["mechanism.crank <= 70 mm"]

[goals]
maximize = ["stroke"]

[search]
evaluations = 4000
"""


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_study(tmp_path)


def everywhere(study, *flags):
    ran, status = optisynth("run", study, "--out", "run", *flags), optisynth("status", "run")
    page = Path("run/report.html").read_text(encoding="utf-8").partition('<script id="data"')[0]
    return ran.out, status.out, unescape(page)


def test_a_short_search_was_still_gaining(study):
    texts, log = everywhere(study, "--evaluations", 250), load("run").evaluations.query("feasible")
    points, front = (it[["time_ratio", "height"]].to_numpy() * [-1, 1] for it in (log, load("run").front))
    corner = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    then, now = (moocore.hypervolume(it, ref=corner) for it in (points[log["id"] < 200], points))
    for text in texts:
        said = re.search(r"still gaining at the end: its last 50 evaluations gave ([\d.]+) %", text)
        assert float(said[1]) == pytest.approx(100 * (1 - then / now), abs=0.06)


def test_one_goal_gives_its_best_value_before_and_after(study):
    log = searched(study, Path("long"), ONE_GOAL, algorithm="sobol").evaluations().query("feasible")
    before, record = log[log["time_ratio"] == log["time_ratio"].cummax()].tail(2).to_dict("records")
    run = searched(study, Path("run"), ONE_GOAL, algorithm="sobol", evaluations=record["id"] + 1)
    said = re.search(r"took time_ratio from ([\d.]+) to (\d\.\d+)", still_gaining(run))
    assert [float(it) for it in said.groups()] == pytest.approx(
        [before["time_ratio"], record["time_ratio"]], abs=1e-4
    )


def test_a_whole_grid_has_nothing_more_to_gain(study):
    assert still_gaining(searched(study, Path("run"), algorithm="grid", points=4)) == ""


def test_each_type_is_held_against_its_own_bounds(tmp_path):
    for text in everywhere(write_study(tmp_path, TYPES)):
        assert "slider_crank: mechanism.crank is at its upper bound, 60 mm" in text
        assert "stephenson: mechanism.crank" not in text and "still gaining" not in text


def test_a_front_gives_the_number_of_designs_on_a_bound(tmp_path):
    text = STUDY.replace('min = "-100 mm"', 'min = "-30 mm"')
    texts, front = everywhere(write_study(tmp_path, text)), load("run").front
    count = (front["mechanism.offset"] <= -0.02985).sum()
    for text in texts:
        assert f"mechanism.offset is at its lower bound, -30 mm, in {count} of {len(front)} designs" in text


def test_status_needs_no_study(study):
    (searched(study, Path("run")).path / "study.toml").unlink()
    result = optisynth("status", "run")
    assert result.status == 0 and "suggested" in result.out and "bounds are not checked" in result.err
