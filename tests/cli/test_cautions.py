"""`analyze`, `pick` and the pages say when a ram reverses, though no requirement asks."""

import pytest
from commands import optisynth

TOGGLE = """
units = {{ length = "mm" }}
[mechanism]
type = "knuckle"
side = "right"
crank = 100
coupler = {{ value = {0}, min = {0}, max = {1} }}
rocker = 300
rod = 300
pivot_x = 700
pivot_y = 300
offset = 700
[goals]
maximize = ["stroke"]
"""


@pytest.mark.parametrize(("coupler", "reverses"), [(660, True), (580, False)])
def test_a_ram_that_reverses_is_named_everywhere(tmp_path, coupler, reverses):
    study, sheet, run = tmp_path / "toggle.toml", tmp_path / "sheet.html", tmp_path / "run"
    study.write_text(TOGGLE.format(coupler, coupler + 5))
    analyzed = optisynth("analyze", study, "--json", "--report", sheet)
    assert optisynth("run", study, "--out", run, "--evaluations", 100).status == 0
    picked = optisynth("pick", run, "--out", tmp_path / "picked.toml")
    pages = (page.read_text(encoding="utf-8") for page in (sheet, run / "report.html"))
    for text in (analyzed.err, analyzed.out, picked.err, *pages):
        assert ("The ram reverses by" in text) == reverses
