"""Text with a unit stands wherever a number does."""

import tomllib
from math import pi

import pandas as pd
import pytest
from study_tables import CRANK_PRESS

from optisynth import InputError, Study, synthesize

MORE = {
    "drive.speed": "60 spm",
    "mechanism.rod.tolerance": "0.1 mm",
    "cases.wide.dwell.band": "1 mm",
    "goals": {"minimize": "worst(height)"},
}
STUDY = Study.from_dict(tomllib.loads(CRANK_PRESS), overrides=MORE)
CALLS = {
    "evaluate": lambda design: STUDY.evaluate(design, "peak_speed"),
    "analyze": lambda design: pd.Series(STUDY.analyze(design)),
    "curves": STUDY.curves,
    "sensitivity": lambda design: STUDY.sensitivity(design, inputs="drive.speed", metrics="peak_speed"),
    "tolerances": lambda design: STUDY.tolerances(design).metrics,
    "cases": STUDY.cases,
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("form", [dict, pd.Series])
def test_a_design_may_have_units(name, form):
    texts = {"mechanism.crank": "2 in", "mechanism.rod": 0.25, "drive.speed": "30 spm"}
    numbers = {"mechanism.crank": 0.0508, "mechanism.rod": 0.25, "drive.speed": pi}
    assert CALLS[name](form(texts)).equals(CALLS[name](numbers))


@pytest.mark.parametrize("form", [dict, pd.DataFrame, lambda it: pd.DataFrame(it).to_dict("records")])
def test_a_column_may_mix_numbers_and_texts(form):
    table = STUDY.evaluate(
        form({"mechanism.crank": [0.05, "6 cm", "0.07"], "mechanism.rod": "1 ft"}), "stroke"
    )
    assert table["stroke"].tolist() == pytest.approx([0.1, 0.12, 0.14])
    assert table["mechanism.rod"].tolist() == [0.3048] * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [("20 spm", "is a length"), ("long", "not a length"), ("-5 mm", "more than 0"), ("6,5", "needs a unit")],
)
def test_a_wrong_text_is_named_with_its_input(text, message):
    with pytest.raises(InputError, match=rf"^mechanism\.crank: .*{message}"):
        STUDY.analyze({"mechanism.crank": text})


@pytest.mark.filterwarnings("error")
def test_a_value_with_a_unit_is_not_suspected_of_a_wrong_one():
    assert STUDY.analyze({"mechanism.rod": "20 m"})["stroke"] == pytest.approx(0.12)


def test_a_search_and_a_synthesis_take_text(tmp_path):
    assert len(STUDY.run(tmp_path / "run", seed="2", evaluations="20").evaluations) == 20
    table = synthesize.offsets(["0 in", 0.0], crank="2 in", rod=0.3, speed="20 spm")
    assert table["stroke"].tolist() == pytest.approx([0.1016] * 2)
