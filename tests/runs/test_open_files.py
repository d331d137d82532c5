"""Windows refuses to replace or remove a file that is open. Here that fault is injected."""

import errno
import json
import os
import shutil
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from commands import optisynth
from searches import assert_same_run, searched, write_study

from optisynth import files, load
from optisynth.runs import log, writer
from optisynth.runs.folder import RunFolder


class Windows:
    """``is_open`` says which files are in use."""

    def __init__(self):
        self.is_open, self.pauses = lambda path: False, []

    def guarding(self, call, place):
        def guarded(*arguments, **keywords):
            path = Path(arguments[place])
            if os.path.lexists(path) and self.is_open(path):
                raise PermissionError(errno.EACCES, "Access is denied")
            return call(*arguments, **keywords)

        return guarded


@pytest.fixture
def windows(monkeypatch):
    system = Windows()
    monkeypatch.setattr(os, "replace", system.guarding(os.replace, 1))
    monkeypatch.setattr(os, "unlink", system.guarding(os.unlink, 0))
    monkeypatch.setattr(files, "sleep", system.pauses.append)
    monkeypatch.setattr(files, "_stuck", set())
    return system


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, value in {"SAVE_SECONDS": 0.0, "_FRONT_SECONDS": 0.0, "_FRONT_SHARE": 1e9}.items():
        monkeypatch.setattr(writer, name, value)
    monkeypatch.setattr(log, "_MOST_SMALL_FILES", 3)
    return write_study(tmp_path)


def test_a_file_that_is_open_for_a_moment_is_waited_for(study, windows, caplog):
    expected, attempts = searched(study, Path("undisturbed")), Counter()
    windows.is_open = lambda path: attempts.update([path]) or attempts[path] % 3
    assert_same_run(searched(study, Path("run")), expected)
    assert {path.suffix for path in attempts} >= {".json", ".csv", ".parquet", ".npz"}
    assert "Warning" not in caplog.text


def test_a_reader_waits_for_a_file_that_is_being_replaced(study, windows, monkeypatch):
    expected, attempts = searched(study, Path("run")).front(), Counter()
    windows.is_open = lambda path: attempts.update([path]) or attempts[path] % 2
    monkeypatch.setattr(Path, "open", windows.guarding(Path.open, 0))
    pd.testing.assert_frame_equal(load("run").front, expected)


@pytest.mark.parametrize(
    "pattern",
    [
        *("front.csv", "front.parquet", "run/run.json", "run.json", "study.toml", "report.html"),
        *("*.npz", "000000000000.parquet", "evaluations/*[1-9]*.parquet", "*"),
    ],
)
def test_a_file_that_stays_open_draws_a_warning_and_costs_nothing(study, windows, pattern):
    expected = searched(study, Path("undisturbed"))
    searched(study, Path("run"), evaluations=300)
    Path("run/report.html").touch()
    windows.is_open = lambda path: path.match(pattern) and not path.name.startswith((".", "newer-"))
    result = optisynth("run", study, "--out", "run")
    assert result.status == 0 and "Warning" in result.err and "another program" in result.err
    run = RunFolder("run")
    assert run.state == "finished" and run.record.counts == expected.record.counts
    pd.testing.assert_frame_equal(run.evaluations(), expected.evaluations(), check_exact=True)
    windows.is_open = lambda path: False
    assert_same_run(searched(study, Path("run")), expected)
    assert not [*Path("run").rglob("*.unfinished"), *Path("run").rglob("newer-*")]


@pytest.mark.parametrize(("name", "other"), [("front.csv", "front.parquet"), ("front.parquet", "front.csv")])
def test_an_open_front_is_not_waited_for_at_every_save_and_is_known_to_be_stale(study, windows, name, other):
    expected = searched(study, Path("undisturbed"))
    windows.is_open = lambda path: path.name == name
    result = optisynth("run", study, "--out", "run")
    assert result.err.count(f"{name} is open") == 2  # when it is found so, and at the end
    assert len(windows.pauses) == 2 * len(files._PAUSES)
    read = pd.read_csv if other.endswith(".csv") else pd.read_parquet
    pd.testing.assert_frame_equal(read(Path("run", other)), read(expected.path / other), check_exact=True)
    assert f"{name} was locked. It is out of date" in optisynth("status", "run").out
    windows.is_open = lambda path: False
    searched(study, Path("run"))
    assert "out of date" not in optisynth("status", "run").out


def test_a_save_that_a_scanner_holds_up_is_made_later(study, windows, monkeypatch, caplog):
    expected, attempts = searched(study, Path("undisturbed")), []
    monkeypatch.setattr(os, "replace", windows.guarding(os.replace, 0))
    windows.is_open = lambda path: (
        path.parent.name == "evaluations" and (attempts.append(path) or 2 < len(attempts) < 30)
    )
    assert_same_run(searched(study, Path("run")), expected)
    assert "Saving is tried again" in caplog.text


def test_a_batch_goes_on_beside_its_open_files(tmp_path, windows):
    home = shutil.copytree(Path(__file__).with_name("batch_format_1"), tmp_path / "home")
    (home / "folder/report.html").touch()
    names = ("batch.json", "summary.csv", "front.csv", "report.html")
    windows.is_open = lambda path: path.name in names
    result = optisynth(
        "batch", home / "batch.toml", "--out", home / "folder", "--evaluations", 60, "--workers", 1
    )
    assert result.status == 0 and all(name in result.err for name in names)
    assert load(home / "folder").state == "finished"
    assert pd.read_parquet(home / "folder/summary.parquet")["evaluations"].tolist() == [60, 60]

    # As if a worker had found its job's front open.
    windows.is_open, job = lambda path: False, home / "folder/press/builtin-pareto-seed1"
    front, record = (job / "front.csv").read_bytes(), json.loads((job / "run.json").read_text())
    (job / "front.csv").write_text("old")
    (job / "run.json").write_text(json.dumps(record | {"stale": ["front.csv"]}))
    assert "seed1/front.csv was locked" in optisynth("status", home / "folder").out
    assert optisynth("batch", home / "batch.toml", "--out", home / "folder", "--evaluations", 60).status == 0
    assert (job / "front.csv").read_bytes() == front
    assert pd.read_csv(home / "folder/summary.csv")["evaluations"].tolist() == [60, 60]


def test_a_file_that_the_user_named_is_an_error(study, windows):
    searched(study, Path("run"))
    Path("page.html").write_text("mine")
    windows.is_open = lambda path: path.name == "page.html"
    result = optisynth("report", "run", "--out", "page.html")
    assert result.status == 2 and "page.html: another program has it open" in result.err
    assert Path("page.html").read_text() == "mine" and not list(Path().glob(".*"))
