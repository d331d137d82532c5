"""No command writes over an input, or over a file of a run or a batch."""

import errno
import os
import shutil
from pathlib import Path

import pytest
from commands import optisynth
from reported_press import FORCE, STUDY

from optisynth import InputError, synthesize

OFFSET = ("synthesize", "offset", "--rod", "160mm", "--crank", "60mm", "--time-ratio", "1.1", "--out")
PLUGIN = "import optisynth\n\n@optisynth.metric\ndef one(design):\n    return 1.0\n"


@pytest.fixture(autouse=True)
def workshop(run, in_an_empty_folder):
    """A study, its curve and its run, with a batch beside them."""
    shutil.copytree(run.path, "run")
    shutil.copytree(Path(__file__).parents[1] / "runs" / "batch_format_1" / "folder", "batch")
    Path("press.toml").write_text(STUDY)
    Path("force.csv").write_text(FORCE)


def assert_refused(*arguments):
    def everything():
        return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}

    before, result = everything(), optisynth(*arguments)
    assert result.status == 2
    assert "would be overwritten" in result.err
    assert everything() == before


@pytest.mark.parametrize(
    "arguments",
    [
        ("export", "run", "force.csv"),
        ("export", "run", "new.svg", "run/force.csv"),
        ("export", "run/study.toml", "force.csv"),
        ("export", "press.toml", "force.csv"),
        ("export", "press.toml", "run/front.csv"),
        ("export", "press.toml", "run/FRONT.CSV"),
        ("export", "press.toml", "run/force.csv"),
        ("export", "press.toml", "run/evaluations/motion.csv"),
        ("export", "press.toml", "batch/summary.csv"),
        ("export", "run", "run/resume/trials.db"),
        ("analyze", "press.toml", "--curves", "run/../run/front.csv"),
        ("analyze", "press.toml", "--report", "run/report.html"),
        ("analyze", "run/study.toml", "--curves", "force.csv"),
        ("pick", "run", "--out", "press.toml"),
        ("report", "run", "--out", "batch/report.html"),
        ("compare", "run", "batch", "--out", "run/report.html"),
        (*OFFSET, "run/study.toml"),
    ],
    ids=" ".join,
)
def test_inputs_and_results_are_refused(arguments):
    assert_refused(*arguments)


def test_the_original_of_a_runs_curve_is_known_when_it_was_edited_or_renamed():
    Path("force.csv").write_text(FORCE.replace("800", "900"))
    assert_refused("export", "run", "force.csv")
    Path("measured.csv").write_text(FORCE)
    assert_refused("export", "run", "measured.csv")


def test_the_original_of_a_picked_studys_curve_is_known():
    assert optisynth("pick", "run", "--out", "final/chosen.toml").status == 0
    assert_refused("export", "final/chosen.toml", "force.csv")


def test_a_run_is_known_by_its_spare_record_and_through_a_link():
    Path("run/run.json").write_text("{")
    Path("link").symlink_to("run")
    assert_refused("export", "press.toml", "link/front.csv")


def test_a_plugin_is_refused():
    Path("own.csv").write_text(PLUGIN)
    assert_refused("export", "press.toml", "own.csv", "--plugin", "own.csv")


def test_other_files_are_replaced():
    for name in ("motion.csv", "front.csv", "run/motion.csv"):
        Path(name).write_text("old")
        assert optisynth("export", "run", name).status == 0
        assert "crank_angle" in Path(name).read_text()
    assert optisynth("report", "run", "--out", "run/report.html").status == 0


def test_synthesize_keeps_each_study_that_it_did_not_write():
    assert "press.toml.bak" in optisynth(*OFFSET, "press.toml").err
    assert "backup" not in optisynth(*OFFSET, "press.toml").err
    edited = Path("press.toml").read_text() + "# my note\n"
    Path("press.toml").write_text(edited)
    assert "press.toml.2.bak" in optisynth(*OFFSET, "press.toml").err
    backups = {file.name: file.read_text() for file in Path().glob("*.bak")}
    assert backups == {"press.toml.bak": STUDY, "press.toml.2.bak": edited}


def test_a_solution_is_saved_by_the_same_rules(caplog):
    solution = synthesize.offset(time_ratio=1.1, rod=0.16, crank=0.06)
    with pytest.raises(InputError, match="part of the run"):
        solution.save("run/study.toml")
    solution.save("press.toml")
    assert Path("press.toml.bak").read_text() == STUDY
    assert "press.toml.bak" in caplog.text


@pytest.mark.parametrize(
    "command", [("pick", "run", "--out", "to/it.toml"), ("new", "stephenson_dwell", "to")]
)
def test_a_full_disk_leaves_nothing_in_the_way_of_a_second_try(command, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert optisynth(*command).status == 1
    assert list(Path("to").iterdir()) == []
    assert optisynth(*command).status == 0


def test_an_empty_file_is_not_in_the_way_of_a_pick():
    Path("chosen.toml").touch()
    assert optisynth("pick", "run", "--out", "chosen.toml").status == 0
