"""The [parts] section: its mistakes, its faults, and its prices."""

import presses
import pytest
import sized_presses as press

from optisynth.catalogue.materials import BUSHES, STEELS
from optisynth.errors import InputError
from optisynth.study.file.reading import from_tables


@pytest.mark.parametrize(
    ("parts", "key", "words"),
    [
        ({"material": "42CrMo5"}, "parts.material", "42CrMo4"),
        ({"material": {"yield_strength": "300 MPa"}}, "parts.material", "tensile_strength"),
        (
            {"material": {"name": "C45", "yield_strength": "600 MPa"}},
            "parts.material.yield_strength",
            "exceed",
        ),
        (
            {"shaft_material": {"name": "C45", "fatigue_strength": "1 GPa"}},
            "parts.shaft_material.fatigue",
            "exceed",
        ),
        ({"material": {"name": "C45", "modulus": "210 MPa"}}, "parts.material.modulus", "GPa"),
        ({"bush": "brass"}, "parts.bush", "tin_bronze"),
        ({"safety": 0.9}, "parts.safety", "1"),
        ({"clearance": "-1 mm"}, "parts.clearance", "0"),
        ({"construction": "hub"}, "parts.construction", "second pivot"),
        ({"construction": "welded"}, "parts.construction", "cranked"),
        ({"links": {"rood": {}}}, "parts.links.rood", "rod"),
        ({"links": {"ram": {"depth": "1 m"}}}, "parts.links.ram", "not sized"),
        ({"links": {"frame": {"layer": 1}}}, "parts.links.frame.layer", "outside"),
        ({"links": {"rod": {"layer": 5}}}, "parts.links.rod.layer", "5"),
        ({"links": {"rod": {"eyes": {"O": {"width": "1 m"}}}}}, "parts.links.rod.eyes.O", "no pin O"),
        ({"rates": {"steel": "4 EUR"}}, "parts.rates.steel", "EUR/kg"),
        ({"rates": {"steel": "4 EUR/kg) + (1"}}, "parts.rates.steel", ""),
        ({"rates": {"steel": 4}}, "parts.rates.steel", "EUR/kg"),
        ({"rates": {"bearing": "4 EUR/kg"}}, "parts.rates.bearing", "for each bearing"),
        ({"rates": {"steel": "4 EUR/kg", "bearing": "9 USD"}}, "parts_cost", "USD"),
    ],
)
def test_a_mistake_is_named(parts, key, words):
    with pytest.raises(InputError) as raised:
        from_tables(press.tables("slider_crank", parts=parts))
    assert key in str(raised.value)
    assert words in str(raised.value)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"parts": {"safety": 2}}, "parts"),
        ({"bearings": {"diameter": {"A": "20 mm"}}}, "bearings.diameter"),
        ({"Bearings": {"Width": "20 mm"}}, "bearings.width"),
    ],
)
def test_a_case_cannot_change_the_parts(change, key):
    with pytest.raises(InputError, match=f"cases.other.{key}: .*share one set of parts"):
        from_tables(press.tables("slider_crank", cases={"other": change}))


def test_a_case_may_change_the_friction_and_without_parts_the_pins():
    for parts, change in (({}, {"friction": 0.1}), (None, {"diameter": "20 mm"})):
        sections = {
            "bearings": {"friction": 0.04, "diameter": "90 mm"},
            "cases": {"dry": {"bearings": change}},
        }
        inputs = from_tables(press.tables("slider_crank", parts=parts, **sections)).candidate().inputs
        assert any(path.startswith("cases.dry.bearings.") for path in inputs)


def test_a_slot_in_the_crank_is_refused():
    written = press.tables("yoke")
    sliders = written["linkage"]["sliders"] | {
        "slot": presses.OWN["yoke"]["sliders"]["slot"] | {"on": "crank"}
    }
    links = {"frame": {"O": [0, 0]}, "crank": {"O": [0, 0]}, "block": {"A": [0, 0]}, "ram": {"A": [0, 0]}}
    linkage = {"dimensions": written["linkage"]["dimensions"], "links": links, "sliders": sliders}
    with pytest.raises(InputError, match="not in the crank"):
        from_tables(written | {"linkage": linkage})


@pytest.mark.parametrize(
    ("name", "sections", "status"),
    [
        ("slider_crank", {"rating": {"force": "4 MN", "height": "6 mm"}}, "no room for the eye A in the rod"),
        ("drag_link", {"parts": {"construction": "cranked"}}, "hits the"),
        (
            "shaper",
            {"parts": {}},
            "hits the ram or the die space",
        ),
        (
            "slider_crank",
            {"parts": {"links": {"rod": {"layer": 1}, "ram": {"layer": 1}}}},
            "layers not possible",
        ),
        (
            "slider_crank",
            {"parts": {"links": {"rod": {"depth": "0.01 mm"}}}, "bearings": None},
            "parts outgrow",
        ),
        (
            "slider_crank",
            {"parts": {"construction": "eccentric"}, "bearings": {"diameter": {"A": "130 mm"}}},
            "the pin A encloses too little",
        ),
    ],
)
def test_a_fault_is_named_and_graded(name, sections, status):
    found = press.analysis(name, **sections)
    assert not found.ok
    assert status in found.status
    assert found.designs.violation[0] > 0


def test_a_deeper_collision_is_a_greater_violation():
    sections = {"parts": {"construction": "cranked"}, "rating": {"force": "2.5 MN", "height": "6 mm"}}
    found = [
        press.analysis("slider_crank", mechanism={"rod": f"{rod} mm"}, **sections) for rod in (250, 220, 190)
    ]
    violations = [it.designs.violation[0] for it in found]
    assert 0 < violations[0] < violations[1] < violations[2]


def test_the_cost_follows_from_the_rates():
    rates = {"steel": "4 EUR/kg", "bushes": "€30/kg", "bearing": "250 EUR"}
    asked = {"abroad": "parts_cost * 1.1 USD/EUR"}
    found = press.analysis(
        "knuckle", parts={"rates": rates}, metrics=asked, goals={"require": ["parts_cost <= €1"]}
    )
    it = found.metrics
    assert it["parts_cost"] == pytest.approx(4 * it["parts_mass"] + 26 * it["bush_mass"] + 6 * 250)
    assert it["abroad"] == pytest.approx(1.1 * it["parts_cost"])
    assert not found.feasible


@pytest.mark.parametrize(
    "parts", [*({"material": it} for it in STEELS), *({"bush": it} for it in BUSHES)], ids=str
)
def test_every_shipped_material_gives_a_press(parts):
    assert press.analysis("pulled", parts=parts, mechanism={"rod": "600 mm"}).feasible
