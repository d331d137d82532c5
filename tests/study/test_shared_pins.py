"""Which link holds a pin of three, and that parts and loads agree on it."""

import presses
import pytest
import sized_presses

from optisynth import catalogue
from optisynth.press.machine import joints_of
from optisynth.press.parts.structure import blank_of
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze

RUBBING = {"friction": 0.04, "diameter": "60 mm"}


def listed(tables, *first):
    """The study with its type written out, and these links at the head of the list."""
    linkage = catalogue.read(tables["mechanism"]["type"])
    links = {link: linkage["links"][link] for link in (*first, *linkage["links"])}
    return tables | {
        "linkage": linkage | {"links": links},
        "mechanism": tables["mechanism"] | {"type": "custom"},
    }


def on_pins(tables):
    return [line for line in from_tables(tables).notes if "is fixed in" in line]


@pytest.mark.parametrize("sections", [{"bearings": RUBBING}, {"parts": {}}])
def test_the_holder_is_named_where_it_matters(sections):
    assert on_pins(listed(presses.tables("knuckle", **sections), "rod")) == [
        "mechanism: the pin B is fixed in the rod, and the coupler and the rocker turn on it"
    ]
    assert not on_pins(presses.tables("knuckle"))
    assert not on_pins(presses.tables("link_drive", **sections))


def test_without_parts_the_first_link_holds_even_the_crank_pin():
    tables = listed(presses.tables("eight_bar", bearings=RUBBING), "lever")
    joints = joints_of(from_tables(tables).candidate().model.linkage)
    assert {joint.other for joint in joints if joint.name == "A"} == {"lever"}


def test_with_parts_the_crank_holds_its_pin_in_the_loads_too():
    tables = sized_presses.tables("eight_bar")
    reordered = from_tables(listed(tables, "coupler"))
    linkage = reordered.candidate().model.linkage
    blank = blank_of(linkage)
    assert blank.links[blank.pin_rows["holder"][blank.pins.index("A")]] == "crank"
    assert {joint.other for joint in joints_of(linkage) if joint.name == "A"} == {"crank"}
    names = ["friction_work", "peak_force.A", "parts_mass"]
    expected = analyze(from_tables(tables), names=names).metrics
    assert set(names) <= expected.keys()
    assert analyze(reordered, names=names).metrics == pytest.approx(expected)
