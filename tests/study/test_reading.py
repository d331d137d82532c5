import re
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from study_tables import CRANK_PRESS, crank_press, mistakes_in

from optisynth.errors import InputError
from optisynth.study.file.reading import read_study, reread
from optisynth.study.file.writing import bundle, fixed_tables, save, to_toml
from optisynth.study.identity import differences, facts_of
from optisynth.study.sections import section_class, section_names

RANGE = {"min": "100 mm", "max": "200 mm"}


def read(tmp_path, data):
    (tmp_path / "press.toml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_study(tmp_path / "press.toml")


def test_a_study_is_held_in_si():
    study = crank_press()
    assert study.model.numbers["mechanism.crank"] == 0.06
    assert study.space.paths == ("mechanism.crank", "mechanism.rod")
    assert (study.space.lower.tolist(), study.space.upper.tolist()) == ([0.04, 0.05], [0.08, 0.4])
    assert [(goal.name, goal.maximize) for goal in study.goals] == [("dwell_angle", True), ("height", False)]
    assert study.recorded == ("dwell_angle", "height", "stroke", "max_pressure_angle")


TYPOGRAPHIC = CRANK_PRESS.replace("20 deg", "20°").replace("0.5 mm", "500 µm").replace("60 mm", "60\u00a0mm")


@pytest.mark.parametrize(
    "data",
    [
        *(TYPOGRAPHIC.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CRANK_PRESS.replace("\n", end) for end in ("\r\n", "\r")),
        re.sub('"(.*?)"', r"“\1”", CRANK_PRESS).replace(" = ", "\u00a0=\u00a0"),
        CRANK_PRESS.upper(),
        CRANK_PRESS.replace(" mm", "mm").replace(">=", "≥").replace("mize", "mise"),
        CRANK_PRESS.replace("slider_crank", "Slider-crank").replace('["dwell_angle"]', '"Dwell angle"'),
        CRANK_PRESS.replace("max_pressure_angle", "max pressure angle"),
        CRANK_PRESS.replace("stroke >= 120 mm", "0.12 m <= stroke").replace("60 mm", "6 cm"),
        re.sub(r'"(\d+) mm"', r"\1", CRANK_PRESS).replace("120 mm", "120") + '[units]\nlength = "mm"',
        re.sub("(crank = .*\n)(rod = .*\n)", r"\2\1", CRANK_PRESS).replace("Crank press", "Another name"),
        CRANK_PRESS.replace("offset =", 'rotation = "ccw"\noffset ='),
        CRANK_PRESS + "[search]\nevaluations = 5\n# a comment",
    ],
    ids=range(17),
)
def test_however_it_is_saved_it_is_the_same_study(tmp_path, data):
    assert differences(facts_of(crank_press()), facts_of(read(tmp_path, data))) == []


@pytest.mark.parametrize(
    ("overrides", "difference"),
    [
        ({"mechanism.rod.max": "401 mm"}, "mechanism.rod: was 200 mm from 50 to 400 mm, is now .* 401 mm"),
        ({"mechanism.rotation": "cw"}, "mechanism.rotation: was ccw, is now cw"),
        ({"dwell.band": "0.6 mm"}, "dwell.band: was 0.5 mm, is now 0.6 mm"),
        ({"goals.require.0": "stroke <= 5 in"}, "requirement 1: was stroke >= 120 mm, is now .* 127 mm"),
        ({"goals.minimize": ["width"]}, "goals"),
        ({"search.seed": 2}, "search.seed: was 1, is now 2"),
    ],
)
def test_a_real_change_is_named(overrides, difference):
    (line,) = differences(facts_of(crank_press()), facts_of(crank_press(overrides)))
    assert re.match(difference, line)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"mechanism.type": "slider_crnak"}, "mechanism.type: .*Did you mean slider_crank"),
        ({"mechanism.type": None}, "mechanism.type: is missing.*knuckle"),
        ({"mechanism.type": "mine.toml"}, "mechanism.type: .*mine.toml: no such file"),
        ({"mechanism": None}, "mechanism: is missing"),
        ({"mechanism.rod": None, "mechanism.rodd": "1 m"}, "mechanism.rodd: .*Did you mean rod"),
        ({"mechanism.rod": None}, 'mechanism.rod: is missing.*rod = "'),
        ({"mechanism.rod": 160}, 'mechanism.rod: 160 needs a unit. Write "160 mm"'),
        ({"mechanism.rod": "-1 mm"}, "mechanism.rod: .*more than 0 mm"),
        ({"mechanism.rod": {"min": "2 m", "max": "1 m"}}, "mechanism.rod: min 2000 mm is above max"),
        ({"mechanism.rod": {"min": "2 m"}}, "mechanism.rod: a range needs max"),
        ({"mechanism.rod": RANGE | {"value": "1 m"}}, "mechanism.rod: the value 1000 mm is outside"),
        ({"mechanism.rod": RANGE | {"step": "1 m"}}, "mechanism.rod: a step of 1000 mm must fit"),
        ({"mechanism.rod": RANGE | {"stpe": "1 mm"}}, "mechanism.rod: .*Did you mean step"),
        ({"mechanism.rod": RANGE | {"choices": ["1 m"]}}, "mechanism.rod: has both choices and a range"),
        ({"mechanism.rod": {"choices": []}}, "mechanism.rod: choices must be a list"),
        ({"mechanism.rod": {"choices": ["1 m"], "value": "2 m"}}, "mechanism.rod: .*not one of the choices"),
        ({"mechanism.rotation": "left"}, 'mechanism.rotation: .*"ccw" or "cw"'),
        ({"dwell.band": None, "dwell.bnad": "1 mm"}, "dwell.bnad: unknown key. Did you mean band"),
        ({"dwell": None, "dwel": {"band": "1 mm"}}, "dwel: unknown section. Did you mean dwell"),
        ({"dwell": "1 mm"}, "dwell: .*not a table"),
        ({"dwell": None}, "goals.maximize: dwell_angle needs dwell.band"),
        ({"mechanism.rod": None, "mechanism.rod_length": "1 m"}, "mechanism.rod_length: .*Did you mean rod"),
        ({"drive": {f"key{n}": 1 for n in range(201)}}, "drive: has more than 200 keys"),
        ({"drive": {"k" * 101: 1}}, "drive: has a key of more than 100"),
        ({"goals.minimize": ["a" * 2001]}, "goals.minimize: has a text of more than 2,000"),
        ({"mechanism.speed": "60 rpm"}, r"mechanism.speed: .*a key of \[drive\]"),
        ({"mechanism.stroke": "60 mm"}, "mechanism.stroke: .*a result, not an input"),
        ({"mechanism.type": "toggle"}, "mechanism.type: .*Did you mean knuckle"),
        ({"mechanism.rod": "200 ± 0.1 mm"}, "mechanism.rod: .*For a tolerance write"),
        ({"mechanism.rod": "100-200 mm"}, "mechanism.rod: .*For a variable write"),
        ({"mechanism.rod": "4 * crank"}, "mechanism.rod: .*not a formula"),
        ({"mechanism.rod": "1,500 mm"}, "mechanism.rod: .*ambiguous"),
        ({"band": "1 mm"}, r"band: stands outside any section. Move it below \[dwell\]"),
        ({"constraints": {"a": 1}}, "constraints: unknown section. Did you mean goals"),
        ({"drive": {"speed": "1 Hz", "fluctuation": 10}}, 'drive.fluctuation: .*write "10 %"'),
        ({"bearings.friction": {"value": "5 %", "tolerance": "1 %"}}, "bearings.friction: .*ambiguous"),
        ({"masses.ram": "1 t"}, "masses.ram: .*like { mass = "),
        ({"goals.require": ["stroke >= 1 m, height <= 2 m"]}, "goals.require .*several requirements"),
        ({"dwell.positions": {"min": 2, "max": 5}}, "dwell.positions: cannot be a variable"),
        ({"zone": {}}, "zone.start: is missing.*meets the work"),
        ({"zone": {"start": "5 mm", "end": "6 mm"}}, "zone.end: 6 mm is not below zone.start"),
        ({"units": {"lenght": "mm"}}, "units.lenght: .*Did you mean length"),
        ({"goals.minimize": ["hieght"]}, "goals.minimize: .*Did you mean height"),
        ({"goals.minimize": ["rod"]}, "goals.minimize: .*Did you mean mechanism.rod"),
        ({"goals.minimize": ["dwell_angle"]}, "goals.minimize: dwell_angle is a goal twice"),
        ({"goals.minimize": ["height / stroke"]}, r"goals.minimize: .*name in \[metrics\]"),
        ({"goals.minimize": ["height < 1 m"]}, "goals.minimize: .*Move it to goals.require"),
        ({"goals.require": ["stroke >= 120"]}, "goals.require .*Write 120 mm"),
        ({"goals.require": ["stroke >= 2 deg"]}, "goals.require .*an angle stands for a length"),
        ({"goals.require": ["2 m <= stroke <= 1 m"]}, "goals.require .*Swap them"),
        ({"goals.require": ["stroke"]}, "goals.require .*must compare"),
        ({"goals.require": ["1 m >= 2 m"]}, "goals.require .*two fixed numbers"),
        ({"goals.require": ["stroke >= 1 m +- 1 mm"]}, "goals.require .*only an equality"),
        ({"goals.require": ["mechanism.offset == 0"]}, "goals.require .*tolerance above zero"),
        ({"goals.require": ["height <= 1 m"] * 101}, "goals: the limits"),
        ({"metrics": {"stroke": "height"}}, "metrics.stroke: this name is taken"),
        ({"metrics": {"a": "2 * b", "b": "a"}}, r"metrics.b: is defined by itself \(a → b → a\)"),
        ({"metrics": {"a": "hieght"}, "goals.minimize": "a"}, "metrics.a: .*Did you mean height"),
        ({"metrics": {f"m{n}": f"m{n + 1}" if n < 9 else "height" for n in range(10)}}, "metrics.*8 levels"),
        ({"process.points": [["1 mm", "1 kN"]] * 10_000}, "The study has more than 20,000 entries"),
        (
            {"bearings": {"friction": 0.1, "diameter": {"a": "1 mm", "A": "2 mm"}}},
            "bearings.diameter: .*twice",
        ),
    ],
)
def test_one_mistake_gives_one_message(overrides, message):
    (mistake,) = mistakes_in(overrides)
    assert re.match(message, mistake), mistake


def test_all_mistakes_are_reported_together():
    wrong = {
        "mechanism.crank": 60,
        "mechanism.offset": "1,500 mm",
        "dwell.window": "20 mm",
        "goals.minimize": ["hieght"],
        "goals.requires": [],
        "search.sede": 1,
    }
    assert {mistake.partition(":")[0] for mistake in mistakes_in(wrong)} == set(wrong)


def test_the_number_of_variables_is_limited():
    points = [[f"{height} mm", {"min": "1 kN", "max": "2 kN"}] for height in range(201)]
    assert any("The limit is 200" in mistake for mistake in mistakes_in({"process.points": points}))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CRANK_PRESS.replace('"0 mm"', "0 mm"), 'line 7: .*go in quotes: "0 mm"'),
        (CRANK_PRESS + "[dwell]", "line 17: .*given twice"),
        (CRANK_PRESS.replace('"slider_crank"', '"C:\\presses\\mine.toml"'), "line 4: .*write /"),
        (CRANK_PRESS.replace('mm", "max_', 'mm" "max_'), "line 16: .*Put a comma"),
        (CRANK_PRESS.replace('["height"]', "[height]"), "line 15: .*each entry of the list in quotes"),
        (CRANK_PRESS.replace('["height"]', '["height"'), "line 16: .*list is still open"),
        (CRANK_PRESS.replace('min = "40', 'min: "40'), "line 5: .*Write ="),
        (CRANK_PRESS.replace('"0 mm"', '"0 mm" // none'), "line 7: .*comment starts with #"),
        ("#" * (2**20 + 1), "larger than the limit of 1 MB"),
        ("a = " + "[" * 5000 + "]" * 5000, "nested"),
        ("a" + ".a" * 5000 + " = 1", "nested"),
        (b"PK\x03\x04\x00\x00\x01\x02\x03", "not a text file"),
        ("", "mechanism: is missing"),
        ('studies = ["a.toml"]\nseeds = 3', "is a batch of studies"),
        ("[dimensions]\n[links]", 'is a linkage.*type = "press.toml"'),
    ],
    ids=range(15),
)
def test_a_file_that_is_no_study(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, data)


def test_a_missing_file_gets_a_near_match(tmp_path):
    read(tmp_path, CRANK_PRESS)
    with pytest.raises(InputError, match=r"no such file\. Did you mean press\.toml"):
        read_study(tmp_path / "pres.toml")


_KEYS = [
    "name",
    "units",
    "metrics",
    "goals",
    "search",
    "mechanism",
    "linkage",
    "mechanism.type",
    "mechanism.rod",
]
_KEYS += [
    "goals.require",
    "goals.maximize",
    "metrics.x",
    "units.length",
    "mechanism.rotation",
    *section_names(),
]
_KEYS += [f"{name}.{key}" for name in section_names() for key in section_class(name).written_keys()]
_VALUES = st.recursive(
    st.sampled_from([0, -1, 2.5, True, "", "x", "5 mm", "1 kN", "stroke", float("nan")]),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["min", "choices", "A"]), inner)
    ),
    max_leaves=4,
)


@settings(max_examples=300)
@given(st.sampled_from(_KEYS), _VALUES)
def test_any_value_anywhere_is_read_or_refused(key, value):
    try:
        assert facts_of(crank_press({key: value}))
    except InputError as error:
        assert error.mistakes


def test_fixing_the_variables_keeps_values_and_tolerances():
    study = crank_press(
        {"mechanism.rod.tolerance": "0.05 mm", "mechanism.rotation": {"choices": ["cw", "ccw"]}}
    )
    tables = fixed_tables(study, {"mechanism.rod": 0.1 + 0.2, "mechanism.rotation": "cw"})
    assert tomllib.loads(to_toml(tables)) == tables
    fixed = crank_press({"mechanism": tables["mechanism"]})
    assert fixed.space.paths == ()
    assert fixed.model.numbers["mechanism.rod"] == 0.1 + 0.2
    assert fixed.inputs["mechanism.rod"].tolerance == 5e-5
    assert (tables["mechanism"]["crank"], tables["mechanism"]["rotation"]) == ("60 mm", "cw")


def test_a_copy_carries_its_data_and_overwrites_none(tmp_path):
    for folder, force in (("data", 5), ("copy", 7)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "job.csv").write_text(f"height [mm],force [kN]\n0,{force}\n10,1\n")
    (tmp_path / "studies").mkdir()
    study = read(tmp_path / "studies", CRANK_PRESS + '[process]\ncurve = "../data/job.csv"\naxis = "height"')
    assert set(bundle(study)) == {"study.toml", "job.csv"}
    save(study, tmp_path / "copy" / "press.toml")
    assert facts_of(read_study(tmp_path / "copy" / "press.toml")) == facts_of(study)
    assert "0,7" in (tmp_path / "copy" / "job.csv").read_text()
    other = reread(study, {"process.curve": "../copy/job.csv"})
    assert differences(facts_of(study), facts_of(other))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"goals.minimize": ["mechanism.offset"]}, "mechanism.offset is an input that does not vary"),
        (
            {"drive.speed": "60 spm", "motor.type": "linear", "motor.slope": "100 N m s/rad"},
            "motor has nothing to drive",
        ),
    ],
)
def test_what_can_have_no_effect_draws_a_warning(changes, warning):
    assert not crank_press().warnings
    (found,) = reread(crank_press(), changes).warnings
    assert warning in found
