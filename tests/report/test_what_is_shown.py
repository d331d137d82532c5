"""A page or a sheet shows no figure that it does not know, and hides none that matters."""

import re

import numpy as np
import pytest
import servo_press
from commands import optisynth

from optisynth.catalogue.atlas.index import linkage_named, types_up_to
from optisynth.mechanics.parts.tables import FAR
from optisynth.objectives.registry import all_metrics
from optisynth.report.ceilings import at_least, ceiling_of
from optisynth.report.designs.data_sheet import data_sheet
from optisynth.report.designs.design import Design
from optisynth.report.designs.types import TypeResult, link_listing
from optisynth.report.pages.columns import study_columns
from optisynth.report.pages.types import _card
from optisynth.runs.folder import RunFolder
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze

CRANK_PRESS = {"type": "slider_crank", "crank": "60 mm", "rod": "1600 mm", "offset": "0 mm"}
LONG_ROD = """\
mechanism = { type = "slider_crank", crank = "60 mm", rod = "1600 mm", offset = "0 mm" }
rating = { force = "1 MN", height = "3 mm" }
parts = {}
"""


def job(depth, force):
    return {"points": [[depth, force], ["0 mm", force]]}


def test_every_metric_that_counts_only_up_to_a_ceiling_is_known_to_do_so():
    declared = {it.name for it in all_metrics().values() if "counts up to" in " ".join(it.meaning.split())}
    assert len(declared) >= 4
    assert [name for name in declared if ceiling_of(re.sub("<.*>", "rod", name)) is None] == []
    assert at_least("lowest(cases.draw.min_clearance)", FAR) == "≥ "
    assert at_least("min_clearance", 0.99 * FAR) == at_least("height", FAR) == ""


def test_a_value_at_its_ceiling_is_shown_as_a_bound_and_without_a_margin(tmp_path):
    """The rod's eyes are 1.6 m apart, so there is well over a metre between them."""
    (tmp_path / "long.toml").write_text(LONG_ROD)
    lines = [" ".join(it.split()) for it in optisynth("analyze", "long.toml").out.splitlines()]
    assert "Min eye room ≥ parts clearance met ≥ 1000 mm" in lines
    assert "min_eye_room ≥ 1000 mm" in lines
    assert "min_eye_room >= parts.clearance yes ≥ 1000 mm" in lines


def test_the_data_sheet_tells_of_a_load_case_that_is_worse_than_the_study_s_own_job():
    tables = {
        "mechanism": CRANK_PRESS,
        "rating": {"force": "1 MN", "height": "3 mm"},
        "drive": {"speed": "60 spm"},
        "process": job("3 mm", "500 kN"),
        "cases": {"deep": {"process": job("40 mm", "900 kN")}, "light": {"process": job("1 mm", "100 kN")}},
    }
    sheet = data_sheet(analyze(from_tables(tables)))
    worst = {it.label: it.text for it in sheet.blocks["In the worst job"]}
    assert worst["Peak force on the ram (deep)"] == "900 kN"
    assert worst["Energy a stroke (deep)"] == "36 kJ"
    assert sheet.verdict == "The case deep rises above the tonnage curve of its rating."
    assert "the study's own job" in sheet.subject


def test_the_data_sheet_gives_no_stroke_rate_at_which_the_press_does_not_run():
    tables = {
        "mechanism": CRANK_PRESS,
        "process": job("3 mm", "100 kN"),
        "drive": {"speed": "60 spm", "flywheel_inertia": "2000 kg m^2"},
        "motor": {"type": "linear", "slope": "1e6 N m s", "no_load_speed": "40 rpm"},
    }
    rates = {it.label: it.text for it in data_sheet(analyze(from_tables(tables))).blocks["Press"]}
    assert (rates.get("Stroke rate"), rates["Mean stroke rate"]) == (None, "40 spm")


def test_the_data_sheet_has_every_dimension_of_the_largest_linkage():
    linkage = max((linkage_named(it.name) for it in types_up_to(8, False)), key=lambda it: len(it.dimensions))
    given = {name: it.example for name, it in linkage.dimensions.items() if it.example is not None}
    written = {"units": {"length": "m", "angle": "rad"}, "mechanism": {"type": linkage.name}}
    for name, value in given.items():
        words = {number: word for word, number in linkage.dimensions[name].words.items()}
        written["mechanism"][name] = words.get(value, value)
    shown = [it.name for it in data_sheet(analyze(from_tables(written), names=())).blocks["Dimensions"]]
    assert shown == [f"mechanism.{name}" for name in linkage.dimensions]
    assert len(shown) > 16


def test_a_short_link_is_not_said_to_be_at_the_end_of_an_automatic_range():
    """That range reaches a hundred strokes, and a 50 mm crank lies in its first half per cent."""
    automatic = {"type": "slider_crank", "ranges": "auto", "rod": {"min": "200 mm", "max": "400 mm"}}
    study = from_tables({"mechanism": automatic, "goals": {"require": ["stroke >= 100 mm"]}})
    sizes = {"crank": [0.05, 0.05, 0.05], "rod": [0.2, 0.3, 0.4], "offset": [0.0, 0.0, 0.0]}
    designs = study.space.encode(
        study.space.decode(np.tile(study.space.baseline, (3, 1)))
        | {f"mechanism.{name}": np.array(values) for name, values in sizes.items()},
        3,
    )
    held = {it["name"]: it.get("held") for it in study_columns(study, evaluate(study, designs).columns())}
    assert held["mechanism.crank"] == {}
    assert held["mechanism.rod"] == {"lower": [0], "upper": [2]}


def test_what_more_links_gain_is_told_with_its_sign_and_only_once_they_have_been_tried(tmp_path):
    types = "".join(f'[[mechanism]]\ntype = "{it}"\nranges = "auto"\n' for it in ("slider_crank", "knuckle"))
    goals = '[goals]\nminimize = ["mechanism.offset"]\nrequire = ["stroke >= 100 mm"]\n'
    (tmp_path / "two.toml").write_text(types + goals)
    optisynth("run", "two.toml", "--evaluations", 1, "--out", "two")
    run = RunFolder("two")
    run.tally.feasible = 1  # the run gives only the goal and the units, and the types' results are made up

    def last_row(*offsets):
        results = [
            TypeResult(name, len(own), len(own), 0, np.arange(len(own)), np.reshape(own, (-1, 1)))
            for name, own in (("slider_crank", [-0.10]), ("knuckle", offsets))
        ]
        return list(link_listing(run, run.definition(), results).rows[-1])

    assert last_row() == ["up to 6", "not tried", "", ""]
    assert last_row(-0.12) == ["up to 6", "knuckle", "-120", "-20.0 %"]


def test_a_pendulum_is_drawn_over_its_swing_alone():
    study = from_tables(servo_press.tables(servo_press.PENDULUM))
    design = Design.baseline(study)
    assert [it.closed for it in design.drawing().strokes if it.kind == "path"] == [False]
    card = _card(Design(study, {**design.row, "id": np.array([0])}, ""))
    down = [float(point.split(",")[1]) for point in card["curve"].split()]
    # From its top to BDC and up again, there and back, in a picture 44 high with a margin of 2.
    assert down[::18] == pytest.approx([2, 42, 2, 42, 2], abs=0.1)
