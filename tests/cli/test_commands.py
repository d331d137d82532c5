import csv
import math
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout

import pytest
from commands import optisynth
from study_tables import CRANK_PRESS

from optisynth import __version__
from optisynth.cli import main
from optisynth.objectives.registry import all_metrics
from optisynth.study.examples import FOLDER, examples

PLUGIN = """\
import optisynth

@optisynth.metric(unit="m")
def half_stroke(design):
    print("chatter")
    return design["stroke"] / 2
"""


@pytest.fixture(autouse=True)
def press(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "press.toml").write_text(CRANK_PRESS)
    return tmp_path / "press.toml"


def test_version():
    assert optisynth("--version").out == f"optisynth {__version__}\n"


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from optisynth.cli import main; main(['--help']);"
        "sys.exit(len({'numba', 'pandas', 'pydantic', 'scipy'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert done.returncode == 0
    assert "analyze" in done.stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ("analyse",),
        ("analyze",),
        ("analyze", "."),
        ("check", "none.toml"),
        ("metrics", "zzz"),
        ("new", "nothing"),
    ],
)
def test_bad_usage_exits_with_2(arguments):
    result = optisynth(*arguments)
    assert (result.status, result.out) == (2, "")
    assert result.err


def test_analyze_shows_display_units_and_json_is_si():
    assert ["stroke", "120", "mm"] in map(str.split, optisynth("analyze", "press.toml").out.splitlines())
    result = optisynth("analyze", "press.toml", "--json").json
    assert (result["status"], result["feasible"]) == ("ok", True)
    assert result["metrics"]["max_pressure_angle"] == pytest.approx(math.asin(0.3))


def test_analyze_explains_a_design_that_does_not_assemble(press):
    press.write_text(CRANK_PRESS.replace('value = "200 mm"', 'value = "55 mm"'))
    result = optisynth("analyze", press, "--json")
    assert result.status == 3
    assert result.json["status"] != "ok"
    assert result.json["metrics"] == {}
    assert "deg" in result.err


def test_analyze_keeps_the_metrics_that_a_fault_leaves_intact(press):
    press.write_text(CRANK_PRESS + '[metrics]\nunreal = "sqrt(stroke / height - 1)"')
    result = optisynth("analyze", press, "--json")
    assert (result.status, result.json["status"]) == (3, "undefined metric")
    assert result.json["metrics"]["stroke"] == pytest.approx(0.12)
    assert "unreal" in result.err
    assert "unreal" not in result.json["metrics"]


def test_a_limit_in_percent_is_answered_in_percent(press):
    press.write_text(CRANK_PRESS.replace("stroke >= 120 mm", "mechanism.crank / mechanism.rod <= 25 %"))
    assert "30 %, misses by 5 %" in optisynth("analyze", press).out


def test_check_says_which_defaults_follow_a_variable():
    shown = optisynth("check", FOLDER / "stephenson_dwell.toml").out.splitlines()
    assert [line.split()[0] for line in shown if "with mechanism.rod" in line] == ["mechanism.rod_2"]


def test_analyze_says_when_it_makes_up_a_baseline(press):
    press.write_text(CRANK_PRESS.replace('value = "200 mm", ', ""))
    assert "mechanism.rod has no value, so 225 mm" in optisynth("analyze", press).err


def test_curves_are_written_in_display_units(press):
    assert optisynth("analyze", press, "--curves", "out/curves.csv").status == 0
    rows = list(csv.DictReader((press.parent / "out/curves.csv").read_text().splitlines()))
    (top,) = (row for row in rows if float(row["crank_angle [deg]"]) == 90)
    assert float(top["height [mm]"]) == pytest.approx(120)


@pytest.mark.parametrize("flag", ["--curves", "--report"])
def test_an_output_never_replaces_the_study(press, flag):
    assert optisynth("analyze", press, flag, "press.toml").status == 2
    assert press.read_text() == CRANK_PRESS


def test_mistakes_are_listed_as_plain_text(press):
    press.write_text(CRANK_PRESS.replace('"0 mm"', "0").replace('["height"]', '["[/b]\\u001b[2J"]'))
    result = optisynth("check", press)
    assert result.status == 2
    assert result.err.startswith("2 mistakes:")
    assert "[/b]" in result.err
    assert "\x1b" not in result.err


def test_check_shows_what_was_understood(press):
    press.write_text(CRANK_PRESS.replace("stroke >= 120 mm", "stroke == 5 in +- 0.1 mm"))
    shown = optisynth("check", press).out
    for text in ("from 40 to 80 mm", "ccw (default)", "Maximize dwell_angle [deg]", "126.9 mm to 127.1 mm"):
        assert text in shown


def test_a_plugin_adds_a_metric_and_cannot_spoil_the_json(press):
    (press.parent / "own.py").write_text(PLUGIN)
    result = optisynth("analyze", press, "--json", "--plugin", "own.py")
    assert result.json["metrics"]["half_stroke"] == pytest.approx(0.06)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("\n1 / 0", "line 2: ZeroDivisionError"),
        ("def f(:", "line 1: SyntaxError"),
        ("", "declares no metric"),
    ],
)
def test_a_faulty_plugin_is_bad_input(press, source, message):
    (press.parent / "own.py").write_text(source)
    result = optisynth("check", press, "--plugin", "own.py")
    assert result.status == 2
    assert message in result.err


@pytest.mark.parametrize("name", [name for name, example in examples().items() if not example.is_batch])
def test_each_example_is_valid_where_it_is_copied(name):
    assert name in optisynth("new").out
    assert optisynth("new", name, "mine").status == 0
    result = optisynth("check", f"mine/{name}.toml")
    assert (result.status, result.err) == (0, "")


def test_each_shipped_file_belongs_to_an_example():
    shipped = {file.relative_to(FOLDER) for file in FOLDER.rglob("*.*") if file.suffix != ".md"}
    assert shipped == {file for example in examples().values() for file in example.files}


def test_an_example_that_has_not_been_copied_is_offered():
    result = optisynth("run", "studies/stephenson_dwell.toml")
    assert result.status == 2
    assert "optisynth new stephenson_dwell" in result.err


def test_new_keeps_an_edited_copy(press):
    copy = press.parent / "stephenson_dwell.toml"
    assert [optisynth("new", "stephenson_dwell").status for _ in range(2)] == [0, 0]
    copy.write_text("edited")
    assert optisynth("new", "stephenson_dwell").status == 2
    assert copy.read_text() == "edited"


def test_metrics_lists_the_registry():
    listed = {line.split()[0] for line in optisynth("metrics").out.splitlines() if line.strip()}
    assert listed >= set(all_metrics())
    found = optisynth("metrics", "Dwell").out
    assert "dwell_rms" in found
    assert "bdc_angle" not in found


def test_a_terminal_without_unicode_gets_no_traceback(press):
    press.write_text(CRANK_PRESS.replace("Crank press", "Прес ± 1 µm"), encoding="utf-8")
    command, ascii_only = [sys.executable, "-m", "optisynth", "check", press], {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, capture_output=True, env=os.environ | ascii_only, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.startswith(b"???? +- 1 um")


def test_a_run_outlives_the_reader_of_its_output(press):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe, redirect_stdout(pipe), redirect_stderr(pipe):
        status = main(["run", str(press), "--evaluations", "300", "--out", "piped"])
    assert status == 0
    assert (press.parent / "piped" / "report.html").is_file()


def test_an_exudyn_that_cannot_load_leaves_the_other_methods(tmp_path, monkeypatch):
    (tmp_path / "exudyn.py").write_text("raise ImportError('libGL.so.1: cannot open shared object file')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "exudyn", raising=False)
    result = optisynth("analyze", FOLDER / "forging_friction.toml", "--friction-methods", "--json")
    methods = {row["method"].split(",")[0] for row in result.json["friction_methods"]}
    assert methods == {"empirical", "spreadsheet statics", "Newton-Euler"}
    assert "libGL" in result.err
