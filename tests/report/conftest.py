import pytest
from commands import optisynth
from reported_press import FORCE, STUDY

from optisynth import load

TYPES = """\
name = "Two types"

[[mechanism]]
type = "slider_crank"
crank = { value = "60 mm", min = "50 mm", max = "80 mm" }
rod = { value = "300 mm", min = "100 mm", max = "500 mm" }
offset = "0 mm"

[[mechanism]]
type = "knuckle"
side = "right"
crank = { value = "130 mm", min = "100 mm", max = "140 mm" }
coupler = { value = "520 mm", min = "500 mm", max = "540 mm" }
rocker = "300 mm"
pivot_x = "640 mm"
pivot_y = "290 mm"
rod = { value = "300 mm", min = "250 mm", max = "350 mm" }
offset = "640 mm"
require = ["min_transmission_angle >= 30 deg"]

[dwell]
band = "0.5 mm"

[goals]
maximize = ["dwell_angle"]
minimize = ["height"]
require = ["stroke >= 100 mm"]

[search]
evaluations = 800
"""


def finished_run(folder, text):
    (folder / "force.csv").write_text(FORCE)
    (folder / "press.toml").write_text(text)
    assert optisynth("run", folder / "press.toml", "--out", folder / "run").status == 0
    return load(folder / "run")


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """A finished run of a loaded slider-crank, with its study beside it. Tests only read it."""
    return finished_run(tmp_path_factory.mktemp("press"), STUDY)


@pytest.fixture(scope="session")
def types_run(tmp_path_factory):
    return finished_run(tmp_path_factory.mktemp("types"), TYPES)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
