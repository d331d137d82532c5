"""Shells, pipes, control characters and Ctrl-C. Windows is stood in for by the faults that it gives."""

import errno
import io
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
from commands import optisynth
from study_tables import CRANK_PRESS

from optisynth import Study
from optisynth.cli import main
from optisynth.notation.shell import command_line


@pytest.fixture(autouse=True)
def press(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("press.toml").write_text(CRANK_PRESS)


@pytest.mark.parametrize(
    ("word", "cmd", "powershell"),
    [
        (r"C:\runs\a-1", r"C:\runs\a-1", r"C:\runs\a-1"),
        (r"R&D\Bob's press", '"R&D\\Bob\'s press"', '"R&D\\Bob\'s press"'),
        ("rod=1,2", '"rod=1,2"', '"rod=1,2"'),
        ("Bob's $5", '"Bob\'s $5"', "'Bob''s $5'"),
        ("a%TEMP%b", '"a"^%"TEMP"^%"b"', "'a%TEMP%b'"),
    ],
)
def test_a_word_is_quoted_for_each_shell(word, cmd, powershell, monkeypatch):
    assert shlex.split(command_line(word, shell="posix")) == ["optisynth", word]
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.delenv("MSYSTEM", raising=False)
    monkeypatch.delenv("PROMPT", raising=False)
    assert command_line(word) == f"optisynth {powershell}"
    monkeypatch.setenv("PROMPT", "$P$G")
    assert command_line(word) == f"optisynth {cmd}"


def test_new_prints_a_command_for_windows(monkeypatch):
    optisynth("new")  # its imports are for this platform
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.delenv("MSYSTEM", raising=False)
    shown = optisynth("new", "stephenson_dwell", "my press").out
    assert f'optisynth run "{Path("my press/stephenson_dwell.toml")}"' in shown


class FailingStream(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, "cannot write")


@pytest.mark.parametrize("number", [errno.EINVAL, errno.EPIPE])
def test_a_closed_pipe_costs_no_report(number):
    with redirect_stdout(FailingStream(number)), redirect_stderr(FailingStream(number)):
        assert main(["run", "press.toml", "--evaluations", "300", "--out", "piped"]) == 0
        assert (
            Study.from_file("press.toml").run(evaluations=300, out="python", progress=True).info["state"]
            == "finished"
        )
    assert Path("piped/report.html").is_file()


def test_output_that_is_lost_to_a_full_disk_is_a_failure():
    with redirect_stdout(FailingStream(errno.ENOSPC)), redirect_stderr(io.StringIO()):
        assert main(["analyze", "press.toml", "--json"]) == 1


def test_a_folders_name_cannot_command_the_terminal():
    folders = ["a\x1b[2J", "b\x9b2J"]
    for folder in folders:
        optisynth("run", "press.toml", "--evaluations", "300", "--out", folder)
    result = optisynth("compare", *folders)
    assert result.status == 0
    assert "a?[2J" in result.out
    assert not {"\x1b", "\x9b"} & set(result.out + result.err)


@pytest.mark.parametrize("module", ["optisynth.errors", "typer", "rich", "numpy"])
@pytest.mark.parametrize("raised", ["KeyboardInterrupt", "ImportError from KeyboardInterrupt()"])
def test_ctrl_c_during_an_import_leaves_quietly(module, raised):
    script = f"""
import sys
class Interrupter:
    def find_spec(name, *_):
        if name == {module!r}:
            raise {raised}
sys.meta_path.insert(0, Interrupter)
from optisynth.cli import main
sys.exit(main())
"""
    command = [sys.executable, "-c", script, "check", "press.toml"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (130, "")
