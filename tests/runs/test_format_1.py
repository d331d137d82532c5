"""A run folder that version 0.1.0 wrote must work for ever. Never write ``format_1/`` again."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import optisynth

from optisynth import load


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "run")


def test_it_opens_whole(folder):
    run = load(folder)
    assert (run.state, run.info["format_version"], run.info["seed"]) == ("finished", 1, 3)
    evaluations = run.evaluations
    assert evaluations["id"].tolist() == list(range(240))
    assert evaluations["status"].value_counts().to_dict() == run.info["counts"]["statuses"]
    assert set(evaluations["mechanism.rotation"]) == {"cw", "ccw"}
    pd.testing.assert_frame_equal(run.front, pd.read_parquet(folder / "front.parquet"))
    crank, rod, offset = (run.front[f"mechanism.{name}"] for name in ("crank", "rod", "offset"))
    stroke = np.sqrt((rod + crank) ** 2 - offset**2) - np.sqrt((rod - crank) ** 2 - offset**2)
    np.testing.assert_allclose(run.front["stroke"], stroke)
    assert "240 evaluations" in optisynth("status", folder).out


def test_it_goes_on(folder):
    before = load(folder).evaluations
    assert optisynth("run", folder / "study.toml", "--out", folder, "--evaluations", 400).status == 0
    after = load(folder).evaluations
    assert len(after) == 400
    pd.testing.assert_frame_equal(after[:240], before, check_exact=True)


def test_it_is_the_same_study_even_if_this_version_words_its_facts_otherwise(folder):
    record = folder / "run.json"
    record.write_text(record.read_text().replace('"requirement 1"', '"first requirement"'))
    assert optisynth("run", folder / "study.toml", "--out", folder).status == 0


def test_it_can_be_reported(folder):
    assert optisynth("report", folder).status == 0
    assert "Quick return with a job" in (folder / "report.html").read_text(encoding="utf-8")
