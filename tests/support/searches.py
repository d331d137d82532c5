"""Small studies, and ways to run them, for the tests of runs and batches."""

import time
from contextlib import nullcontext
from pathlib import Path

import pandas as pd

from optisynth.api.running import carry_out
from optisynth.runs.folder import RunFolder
from optisynth.study.file.reading import read_study
from optisynth.study.user.plugins import load_plugins

# Part of this space does not assemble (the rod is shorter than crank + offset), and part is infeasible.
STUDY = """\
name = "Quick return against size"

[mechanism]
type = "slider_crank"
crank = { value = "60 mm", min = "40 mm", max = "80 mm" }
rod = { value = "250 mm", min = "100 mm", max = "400 mm" }
offset = { value = "-20 mm", min = "-100 mm", max = "0 mm" }

[goals]
maximize = ["time_ratio"]
minimize = ["height"]
require = ["stroke >= 120 mm", "max_pressure_angle <= 40 deg"]

[search]
evaluations = 600
"""

ONE_GOAL = {"goals.minimize": None}


def write_study(folder: Path, text: str = STUDY, name: str = "press.toml") -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def searched(study: Path, out: Path | None, overrides=None, plugins=(), watch=None, **keys) -> RunFolder:
    """Run a study without its report. Keywords set keys of [search]."""
    overrides = {f"search.{key}": value for key, value in keys.items()} | (overrides or {})
    definition = read_study(study, overrides, load_plugins(plugins))
    return RunFolder(carry_out(definition, out, lambda *_: nullcontext(watch), report=False).folder)


def assert_same_run(run: RunFolder, expected: RunFolder) -> None:
    """The same to the last bit, also for a reader that knows only Parquet."""
    assert run.state == "finished"
    assert run.record.counts == expected.record.counts
    assert run.record.stopped_by == expected.record.stopped_by
    for name in ("evaluations", "front.parquet"):
        frames = pd.read_parquet(run.path / name), pd.read_parquet(expected.path / name)
        pd.testing.assert_frame_equal(*frames, check_exact=True)
    assert (run.path / "front.csv").read_bytes() == (expected.path / "front.csv").read_bytes()


def contents(folder: Path) -> dict[str, bytes]:
    files = (file for file in folder.rglob("*") if file.is_file() and file.name != ".lock")
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def wait_until(condition, seconds: float = 300.0):
    """The condition's first true value. The limit only ends a test that would otherwise hang."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value
