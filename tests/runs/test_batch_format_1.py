"""A batch folder that version 0.1.0 wrote must work for ever. Never write ``batch_format_1/`` again."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from commands import optisynth

from optisynth import load


@pytest.fixture
def home(tmp_path):
    return shutil.copytree(Path(__file__).with_name("batch_format_1"), tmp_path / "home")


def test_it_opens_whole(home):
    batch = load(home / "folder")
    assert (batch.name, batch.state) == ("Two seeds", "finished")
    pd.testing.assert_frame_equal(batch.summary, pd.read_parquet(home / "folder/summary.parquet"))
    pd.testing.assert_frame_equal(batch.fronts["press"], pd.read_parquet(home / "folder/press/front.parquet"))
    assert optisynth("report", home / "folder").status == 0


def test_a_lost_record_is_taken_from_its_spare(home):
    (home / "folder/batch.json").unlink()
    assert "2 jobs: 2 finished" in optisynth("status", home / "folder").out


def test_it_goes_on(home):
    job = home / "folder" / load(home / "folder").summary["job"][0]
    before = load(job).evaluations
    assert optisynth("batch", home / "batch.toml", "--out", home / "folder", "--evaluations", 60).status == 0
    after = load(job).evaluations
    assert len(after) == 60
    pd.testing.assert_frame_equal(after[:40], before, check_exact=True)
