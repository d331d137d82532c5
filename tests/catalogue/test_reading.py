"""Linkages that users write."""

import tomllib

import presses
import pytest
from commands import optisynth

from optisynth import InputError, Study

LINKAGE = """
[dimensions]
throw = "length"
pitman = "length"

[links]
ram = { wrist = ["5 mm", "20 mm"] }
pitman = { wrist = [0, 0], journal = [0, "pitman"] }
crank = { main = [0, 0], journal = ["throw", 0] }
frame = { main = [0, 0] }

[sliders]
gibs = { link = "ram", on = "frame", through = ["-45 mm", "1 m"], angle = "90 deg" }

[assembly]
wrist = { side = "below", of = "journal" }
"""
SIZES = {"throw": "60 mm", "pitman": "300 mm"}
SECTIONS = {"dwell": {"band": "0.5 mm", "window": "20 deg"}, "drive": {"speed": "60 spm"}}


def own(text):
    return Study.from_dict(
        {"mechanism": {"type": "custom", **SIZES}, "linkage": tomllib.loads(text), **SECTIONS}
    )


def test_a_slider_crank_written_by_hand_gives_the_numbers_of_the_built_in_one():
    built_in = presses.study("slider_crank", **SECTIONS).analyze()
    written = own(LINKAGE).analyze()
    shared = [name for name in built_in if name in written]
    assert {"stroke", "bdc_angle", "dwell_rms", "force_ratio", "peak_jerk", "height", "width"} <= set(shared)
    assert [written[name] for name in shared] == pytest.approx([built_in[name] for name in shared], rel=1e-9)


def test_a_linkage_may_be_a_file_beside_the_study(tmp_path):
    (tmp_path / "mine.toml").write_text(LINKAGE, encoding="utf-16")
    study = tmp_path / "study.toml"
    study.write_text('[mechanism]\ntype = "mine.toml"\nthrow = "60 mm"\npitman = "300 mm"\n')
    stroke = (0.36**2 - 0.04**2) ** 0.5 - (0.24**2 - 0.04**2) ** 0.5
    assert optisynth("analyze", study, "--json").json["metrics"]["stroke"] == pytest.approx(stroke)


FRAME = "frame = { main = [0, 0] }"
EXTRA = 'frame = { main = [0, 0], Q = ["1 m", 0] }\n'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('journal = ["throw"', 'jornal = ["throw"', "pin jornal is loose: only crank has it"),
        ('"throw", 0', '"thorw", 0', r"links.crank.journal: .*thorw.*throw"),
        ('of = "journal"', 'of = "jurnal"', r"assembly.wrist: .*jurnal.*journal"),
        ('on = "frame"', 'on = "bed"', r"sliders.gibs: .*bed"),
        ('wrist = { side = "below", of = "journal" }', "", "pin wrist has two possible places"),
        ('"90 deg"', '"0 deg"', "ram moves up and down"),
        ('["5 mm", "20 mm"]', "[5, 20]", r"links.ram.wrist: .*mm"),
        ('["5 mm", "20 mm"]', '["5 deg", 0]', r"links.ram.wrist: .*length"),
        (FRAME, EXTRA + 'stay = { Q = [0, 0], wrist = ["1 m", 0] }', "cannot move: too many joints hold"),
        (FRAME, EXTRA + "flap = { Q = [0, 0] }", "2 degrees of freedom.*flap can move"),
        ('[0, "pitman"]', "[0, 0]", "links.pitman: wrist and journal are at one place"),
        (FRAME, "", "no link named frame"),
        ("[sliders]", "[slider]", r"slider.*sliders"),
    ],
)
def test_a_mistake_is_named(old, new, message):
    assert old in LINKAGE
    with pytest.raises(InputError, match=message):
        own(LINKAGE.replace(old, new))


def test_side_and_rotation_can_be_variables():
    choices = {"side": {"choices": ["left", "right"]}, "rotation": {"choices": ["ccw", "cw"]}}
    designs = {"mechanism.side": ["right", "right", "left"], "mechanism.rotation": ["ccw", "cw", "ccw"]}
    table = presses.study("drag_link", mechanism=choices).evaluate(designs, ["time_ratio"])
    other_side = presses.study("drag_link", mechanism={"side": "left"}).analyze()["time_ratio"]
    assert list(table["time_ratio"]) == pytest.approx([1.488242768, 1 / 1.488242768, other_side])
    assert other_side != pytest.approx(1.488242768, rel=0.01)
