"""Reading a study that gives no ranges, or no type."""

import pickle
from math import acos, degrees

import numpy as np
import presses
import pytest

from optisynth import InputError, Study, catalogue, metric
from optisynth.drivers.choice import choose
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.for_drivers.charts import chart_of
from optisynth.study.for_drivers.problem import problem_of
from optisynth.study.identity import facts_of

SIX_BARS = ["knuckle", "drag_link", "slotted_lever", "six_bar_watt", "link_drive"]
SIX_BARS += ["six_bar_triad", "six_bar_twin_crank", "stephenson"]
TODAY = {"type": "slider_crank", "crank": "100 mm", "rod": "600 mm", "offset": "0 mm"}


def study(mechanism, *require, **sections):
    goals = {"minimize": ["height"], "require": ["stroke >= 200 mm", *require]}
    return from_tables({"mechanism": mechanism, "goals": goals} | sections)


def automatic(name, *require, **sections):
    return study({"type": name, "ranges": "auto"}, *require, **sections)


def types(definition):
    return [it.type for it in definition.candidates]


def required(brief):
    return [it.text for it in brief.requirements]


@pytest.mark.parametrize("name", [*catalogue.names(), *presses.OWN])
def test_any_linkage_gets_ranges_in_which_some_guesses_work(name):
    tables = presses.tables(name)
    tables["mechanism"] = {"type": tables["mechanism"]["type"], "ranges": "auto"}
    size = "stroke >= 200 mm" if presses.model(name).linkage.has_ram else "height <= 800 mm"
    candidate = from_tables(tables | {"goals": {"require": [size]}}).candidate()
    assert set(candidate.space.paths) == {f"mechanism.{it}" for it in candidate.model.linkage.dimensions}
    chart = chart_of(candidate)
    assert evaluate(candidate, chart.designs(chart.guesses(400, np.random.default_rng(1)))).ok.any()


def test_ranges_follow_the_stroke_and_leave_alone_what_is_given():
    mechanism = {"type": "knuckle", "ranges": "auto", "side": "left", "rod": {"min": "1 m", "max": "2 m"}}
    small, large = (
        {it.path: it for it in study(mechanism, f"stroke == {stroke} mm").space.variables}
        for stroke in (250, 2500)
    )
    assert large["mechanism.coupler"].usual == pytest.approx(10 * np.array(small["mechanism.coupler"].usual))
    assert "mechanism.side" not in small
    assert (small["mechanism.rod"].lower, small["mechanism.rod"].upper, small["mechanism.rod"].usual) == (
        1,
        2,
        None,
    )


def test_what_every_press_needs_gives_way_to_the_study():
    assert required(automatic("knuckle")) == [
        *("min_transmission_angle >= 40 deg", "max_pressure_angle <= 35 deg", "ram_reversal <= 0.02 mm"),
        *("ram_depth >= 1.25 * mechanism.crank", "pin_spacing >= 20 mm", "stroke >= 200 mm"),
    ]
    own = required(
        automatic("knuckle", "max_pressure_angle <= 50 deg", "ram_depth <= 2 m", dwell={"band": "1 mm"})
    )
    assert "max_pressure_angle <= 35 deg" not in own
    assert {"ram_reversal <= 1 mm", "ram_depth >= 1.25 * mechanism.crank"} <= set(own)
    assert "force_ratio <= 3" in required(automatic("six_bar_triad"))
    assert required(study(TODAY)) == ["stroke >= 200 mm"]


@pytest.mark.parametrize(
    ("limit", "replaces"),
    [
        *(("{} >= 2", True), ("{} == 2", True), ("{} <= 2", False)),
        *(("worst({}) >= 2", True), ("worst({}) == 2", True), ("worst({}) <= 2", False)),
        *(("lowest({}) >= 2", True), ("highest({}) >= 2", False), ("highest({}) == 2", False)),
        ("cases.light.{} >= 2", False),
    ],
)
def test_only_a_limit_on_the_same_side_of_every_job_replaces_an_unasked_one(limit, replaces):
    own = limit.format("min_safety"), limit.format("pin_spacing") + " mm"
    job = {"shape": "coining", "force": "1 MN", "depth": "2 mm"}
    sections = {"parts": {}, "process": job, "cases": {"light": {"process": {"scale": 0.5}}}}
    found = required(automatic("slider_crank", *own, **sections))
    assert ("min_safety >= parts.safety" not in found) is replaces
    assert ("pin_spacing >= 20 mm" not in found) is replaces


def test_an_upper_limit_is_replaced_by_one_on_the_highest():
    cases = {"light": {"drive": {"speed": "10 spm"}}}
    for side, replaces in (("highest", True), ("lowest", False)):
        found = required(automatic("slider_crank", f"{side}(max_pressure_angle) <= 50 deg", cases=cases))
        assert ("max_pressure_angle <= 35 deg" not in found) is replaces


def test_an_own_metric_may_not_hide_one_that_every_press_needs():
    tables = {"mechanism": {"type": "any", "links": 4}, "goals": {"require": ["stroke >= 200 mm"]}}
    with pytest.raises(InputError, match=r"metrics\.pin_spacing: this name hides"):
        from_tables(tables | {"metrics": {"Pin_Spacing": "stroke"}})
    with pytest.raises(InputError, match=r"metrics\.ram_reversal: this name hides"):
        from_tables(tables, metrics=[metric(unit="m", name="ram_reversal")(lambda design: 0.0)])


def test_the_types_that_any_stands_for():
    assert types(study({"type": "any"})) == ["slider_crank", *SIX_BARS]
    assert types(study({"type": "any", "links": 4})) == ["slider_crank"]
    fewer = study({"type": "any", "without": ["six_bar_*", "Slotted lever"], "offset": "0 mm"})
    assert types(fewer) == ["slider_crank", "knuckle", "drag_link", "link_drive", "stephenson"]
    assert "mechanism.offset" not in fewer.space.paths
    assert facts_of(pickle.loads(pickle.dumps(fewer))) == facts_of(fewer)


def test_a_requirement_on_a_metric_that_some_types_lack():
    line, with_dyads = (
        "min_transmission_angle >= 30 deg",
        ["knuckle", "drag_link", "six_bar_watt", "link_drive"],
    )
    lenient = study({"type": "any", "require": [line]})
    assert len(lenient.candidates) == 9
    assert lenient.bound_by(next(it for it in lenient.requirements if it.text == line)) == with_dyads
    strict = study({"type": "any"}, line)
    assert types(strict) == with_dyads
    assert "leaves out slider_crank, slotted_lever" in strict.warnings[0]


def test_todays_press_is_the_baseline():
    both = study([TODAY, {"type": "any", "links": 4}])
    assert types(both) == ["own_slider_crank", "slider_crank"]
    assert evaluate(both, both.space.baseline[None]).metrics["height"] == pytest.approx(0.8)
    assert required(both.candidate()) == ["stroke >= 200 mm"]


def test_the_budget_suits_the_number_of_types():
    studies = automatic("knuckle"), study({"type": "any"}), study({"type": "any", "links": 8})
    one, six, eight = (choose(it.search.request, problem_of(it)).evaluations for it in studies)
    assert 3 * one < six < eight / 3 <= 1_000_000


@pytest.mark.parametrize(
    ("mechanism", "message"),
    [
        ({"type": "any", "links": 7}, "mechanism.links: 7 is not allowed"),
        ({"type": "any", "links": "8"}, "mechanism.links"),
        ({"type": "any", "every_eight_bar": True}, "needs links = 8"),
        ({"type": "any", "without": ["knukle"]}, "Did you mean knuckle"),
        ({"type": "any", "without": "*"}, "leaves no type"),
        ({"type": "any", "crank": "50 mm"}, "mechanism.crank: unknown key"),
        ({"type": "any", "offset": "3 kg"}, "^mechanism.offset"),
        ({"type": "any", "require": ["strok >= 1 mm"]}, "^mechanism.require .*Did you mean stroke"),
        ({"type": "any", "require": [3]}, "require"),
        ({"type": "knuckle", "ranges": "automatic"}, '^mechanism.ranges: .* Write "auto".$'),
        ([{"type": "any"}, {"type": "any"}], "two tables"),
    ],
)
def test_a_mistake_is_named(mechanism, message):
    with pytest.raises(InputError, match=message):
        study(mechanism)


@pytest.mark.parametrize("mechanism", [{"type": "any"}, {"type": "knuckle", "ranges": "auto"}])
def test_without_a_stroke_it_asks_for_one(mechanism):
    with pytest.raises(InputError, match=r"^mechanism: automatic ranges need a stroke") as caught:
        from_tables({"mechanism": mechanism, "goals": {"minimize": ["height"]}})
    assert len(caught.value.mistakes) == 1


def test_values_for_every_pin_and_every_link_are_as_if_written_for_each():
    bar, ram = {"section": "900 mm^2", "density": "7850 kg/m^3"}, {"mass": "50 kg"}
    short = {
        "bearings": {"friction": 0.02, "diameter": {"every pin": "40 mm", "O": "60 mm"}, "width": "30 mm"}
    }
    short["masses"] = {"every_link": bar, "ram": ram}
    long = {"bearings": {"friction": 0.02, "diameter": {"O": "60 mm", "A": "40 mm", "C": "40 mm"}}}
    long["bearings"]["width"] = dict.fromkeys("OAC", "30 mm")
    long["masses"] = {"crank": bar, "rod": bar, "ram": ram}
    assert facts_of(study(TODAY, **short)) == facts_of(study(TODAY, **long))
    assert len(study({"type": "any"}, **short).candidates) == 9
    with pytest.raises(InputError, match="every_pin: cannot be a variable"):
        study(TODAY, bearings={"diameter": {"every_pin": {"min": "1 mm", "max": "2 mm"}}})


@pytest.mark.parametrize("name", ["link_drive", "eight_bar", "six_bar_triad", "eight_bar_7", "eight_bar_40"])
def test_a_sketch_is_the_pose_of_its_design(name):
    candidate = automatic(name).candidate()
    chart = chart_of(candidate)
    points = chart.guesses(300, np.random.default_rng(2))
    designs = chart.designs(points)
    ok = evaluate(candidate, designs).ok
    # A rod's lower pin is always below, and a very short link is lengthened.
    same = np.isclose(chart.points(designs[ok]), points[ok], atol=1e-7)[:, : 2 * len(chart.pins)].all(axis=1)
    assert ok.sum() >= 5
    assert same.mean() > 0.9


def test_the_pressure_angle_of_a_ram_without_a_rod():
    """By virtual work, the side force for each newton is how far the ram drops as its line is moved."""
    from optisynth.catalogue.atlas.index import tables_named
    from optisynth.press.designs import Designs
    from optisynth.press.poses import poses

    sizes = {key: it["example"] for key, it in tables_named("six_bar_triad")["dimensions"].items()}
    tables = {"mechanism": {"type": "six_bar_triad", **sizes}}
    model = from_tables(tables).candidate().model
    moved = Designs(
        model, {"mechanism.offset": model.numbers["mechanism.offset"] + np.array([-1e-6, 1e-6])}, 2
    )
    slope = abs(np.diff(poses(moved, np.linspace(0, 2 * np.pi, 2000)).ram[1], axis=0)).max() / 2e-6
    found = Study.from_dict(tables).analyze()["max_pressure_angle"]
    assert degrees(found) == pytest.approx(degrees(acos(1 / np.hypot(1, slope))), abs=0.01)


def test_pin_spacing_counts_the_pins_of_the_frame_too():
    spacing = presses.study("knuckle", mechanism={"crank": "90 mm"}).analyze()["pin_spacing"]
    assert spacing == pytest.approx(0.09)
    assert presses.study("drag_link").analyze()["pin_spacing"] == pytest.approx(np.hypot(0.122, 0.0705))
