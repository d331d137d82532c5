"""A run whose values another version would not give is shown as it is, and never continued."""

import json
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from commands import optisynth
from searches import contents, searched, write_study

from optisynth import __version__, load
from optisynth.report.designs.comparison import comparison_of
from optisynth.runs import recheck
from optisynth.runs.log import write_parquet

CAUSE = "results were corrected since optisynth 0.0.9, which made it: see docs/upgrading.md"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(recheck, "_THOROUGH_SECONDS", 1e9)
    monkeypatch.setattr(recheck, "_SAMPLE_SECONDS", 1e9)
    return write_study(tmp_path)


def as_logged_by(version, folder, rows=(), **cells):
    """Make a run look as if a version had logged other cells in some rows."""
    record = json.loads((folder / "run.json").read_text())
    record["versions"]["optisynth"] = version
    (folder / "run.json").write_text(json.dumps(record))
    logged = pq.read_table(folder / "evaluations")
    log = logged.to_pandas()
    for name, value in cells.items():
        log.loc[list(rows), name] = value
    shutil.rmtree(folder / "evaluations")
    write_parquet(folder / "evaluations/000000000000.parquet", [pa.Table.from_pandas(log, logged.schema)])


@pytest.mark.parametrize(
    ("among", "cells", "change"),
    [
        ("feasible", {"time_ratio": 1.0}, "time_ratio: the same design now has another value"),
        ("status == 'ok' and not feasible", {"stroke": 0.001}, "stroke: the same design"),
        ("status == 'ok' and not feasible", {"_constraint_0": 5.0}, "a requirement by another margin"),
        ("feasible", {"mechanism.rod": 0.01}, "designs that worked now have the status 'does not assemble'"),
        ("status != 'ok'", {"mechanism.rod": 0.4}, "had the status 'does not assemble' now work"),
    ],
)
def test_one_corrected_design_is_enough(study, among, cells, change):
    run = searched(study, Path("results/press"))
    as_logged_by("0.0.9", run.path, run.evaluations().query(among)["id"][5:6], **cells)
    before = contents(run.path)
    refused = optisynth("run", study, "--out", run.path, "--evaluations", 700)
    assert refused.status == 2 and CAUSE in refused.err and change in refused.err
    assert "other than this study" not in refused.err and "random" not in refused.err
    assert searched(study, None, evaluations=700).path.name == "press-2"
    assert contents(run.path) == before


def test_the_whole_front_is_checked_even_if_the_log_is_too_long_for_it(study, monkeypatch):
    monkeypatch.setattr(recheck, "_THOROUGH_SECONDS", 0.0)
    monkeypatch.setattr(recheck, "_SLICE", 2)
    run = searched(study, Path("results/press"))
    as_logged_by("0.0.9", run.path, run.front()["id"][7:8], stroke=0.5)
    notice = optisynth("run", study).err
    assert CAUSE in notice and "results/press-2" in notice and "different study" not in notice


def test_a_run_that_no_correction_touches_goes_on_and_is_checked_once(study):
    as_logged_by("0.0.9", searched(study, Path("run")).path)
    first, second = (optisynth("run", study, "--out", "run", "--evaluations", n) for n in (700, 800))
    assert (first.status, second.status) == (0, 0)
    assert "Checking the values" in first.err and "Checking the values" not in second.err
    assert "upgrading" not in optisynth("status", "run").out


@pytest.mark.parametrize(("version", "cause"), [(__version__, "its code has changed"), ("10.0.0", "upgrade")])
def test_no_correction_is_blamed_for_a_run_that_is_not_older(study, version, cause):
    run = searched(study, Path("run"))
    as_logged_by(version, run.path, run.front()["id"][:1], stroke=0.5)
    refused = optisynth("run", study, "--out", "run")
    assert refused.status == 2 and cause in refused.err and "corrected" not in refused.err


def test_status_and_the_report_show_what_it_holds_though_no_design_of_its_front_works_now(study):
    run = searched(study, Path("run"))
    front = run.front()
    as_logged_by("0.0.9", run.path, front["id"], **{"mechanism.rod": 0.01})
    assert optisynth("report", "run").status == 0
    for text in (optisynth("status", "run").out, Path("run/report.html").read_text(encoding="utf-8")):
        assert "the numbers that optisynth 0.0.9 logged" in text
        assert f"{1000 * front['height'].min():.1f}"[:-1] in text


def test_a_comparison_says_that_its_runs_are_of_different_versions(study):
    old, new = (searched(study, Path(name)).path for name in ("old", "new"))
    assert "upgrading" not in "".join(comparison_of([old, new]).warnings())
    as_logged_by("0.0.9", old)
    assert f"optisynth 0.0.9 and {__version__}" in "".join(comparison_of([old, new]).warnings())


def test_a_batch_with_one_such_job_is_refused_before_any_job_starts(tmp_path):
    home = shutil.copytree(Path(__file__).with_name("batch_format_1"), tmp_path / "home")
    job = home / "folder/press/builtin-pareto-seed2"
    as_logged_by("0.0.9", job, load(job).front["id"][1:2], stroke=0.5)
    before = contents(home)
    refused = optisynth("batch", home / "batch.toml", "--out", home / "folder", "--evaluations", 60)
    assert refused.status == 2 and CAUSE in refused.err and "other than this study" not in refused.err
    assert contents(home) == before
    assert "the numbers that optisynth 0.0.9 logged" in optisynth("status", home / "folder").out
