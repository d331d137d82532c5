"""The atlas against the published counts of chains, and each of its types against geometry and Exudyn."""

import hashlib
from collections import Counter
from itertools import combinations, permutations
from math import tau

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optisynth.catalogue.atlas.chains import chains, largest_group, members, presses, standard
from optisynth.catalogue.atlas.index import linkage_named, tables_named, types_up_to
from optisynth.catalogue.atlas.kinship import outline_of, pin_maps
from optisynth.catalogue.measuring import measurements
from optisynth.mechanics.planning.planner import plan_of
from optisynth.press.bodies import link_points
from optisynth.press.designs import Designs, Model
from optisynth.press.machine import joint_columns
from optisynth.press.poses import poses
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze
from optisynth.views.loads import load_curves
from optisynth.views.multibody import simulated_turn

COUNTED = {it.name: it for it in types_up_to(8, every_eight_bar=True) if it.press}
each_type = pytest.mark.parametrize("name", COUNTED)


@pytest.mark.parametrize(
    ("links", "chain_count", "inversions", "by_largest_group"),
    [(4, 1, 1, {2: 1}), (6, 2, 5, {2: 2, 4: 3}), (8, 16, 71, {2: 10, 4: 18, 6: 41})],
)
def test_the_counts(links, chain_count, inversions, by_largest_group):
    assert len(chains(links)) == chain_count
    assert len({standard(chain, [frame]) for chain in chains(links) for frame in range(links)}) == inversions
    assert Counter(map(largest_group, presses(links))) == by_largest_group


def test_every_press_is_searched_once_but_for_the_drag_link():
    names = [it.name for it in types_up_to(8, every_eight_bar=True) if it.name != "drag_link"]
    found = [outline.press for name in names if (outline := outline_of(linkage_named(name)))]
    assert len(found) == len(set(found)) == len(names) - 1  # the slotted lever has a second slider
    assert set(found) >= {*presses(4), *presses(6), *presses(8)}
    assert sum(name.removeprefix("eight_bar_").isdigit() for name, *_ in types_up_to(8)) == 10


def built_of_dyads(links):
    """By Assur's way, not the atlas's: hang dyads on a crank, each end on a link or on a pin, the ram's last.

    A pin is the set of its links. Links 0, 1 and 2 are the frame, the crank and the ram.
    """

    def joined(pins, end, link):
        return [*(pin for pin in pins if pin != end), end | {link}]

    def grown(pins, needs):
        """``needs`` holds, for each link so far, the links without which its motion is not known."""
        ends, new = [*pins, *({link} for link in needs)], len(needs) + 1

        def needed_by(end):
            return min((needs[link] for link in end), key=len)

        if new == links - 1:
            for end in (end for end in ends if 0 not in end and needed_by(end) | {0, 1} == set(needs)):
                yield [*joined(pins, end, new), {new, 2}, {0, 2}]
            return
        for one, other in combinations(ends, 2):
            if not one & other:
                own = needed_by(one) | needed_by(other) | {new, new + 1}
                more = [*joined(joined(pins, one, new), other, new + 1), {new, new + 1}]
                yield from grown(more, needs | {new: own, new + 1: own})

    return grown([{0, 1}], {0: {0}, 1: {0, 1}})


def in_any_numbering(pins, links):
    numberings = ((0, 1, 2, *rest) for rest in permutations(range(3, links)))
    return min(tuple(sorted(sum(1 << new[link] for link in pin) for pin in pins)) for new in numberings)


@pytest.mark.parametrize("links", [4, 6, 8])
def test_it_holds_just_the_presses_that_dyads_can_build_shared_pins_and_all(links):
    outlines = (outline_of(linkage_named(it.name)) for it in types_up_to(links) if it.links == links)
    of_dyads = (it.press for it in outlines if it and largest_group(it.press) == 2)
    held = {in_any_numbering([members(joint) for joint in press], links) for press in of_dyads}
    assert held == {in_any_numbering(pins, links) for pins in built_of_dyads(links)}


def test_names_are_for_good():
    """Studies name these types and their dimensions. A change here would give them another linkage."""
    meanings = [(name, *map(tables_named(name).get, ("links", "assembly"))) for name in COUNTED]
    assert hashlib.sha256(repr(meanings).encode()).hexdigest()[:16] == "b094499f9a4b855e"


def scattered(name, count=12):
    linkage, random = linkage_named(name), np.random.default_rng(1)
    values = {
        f"mechanism.{key}": it.example * random.uniform(1, 1 if it.words else 1.01, count)
        for key, it in linkage.dimensions.items()
    }
    values["mechanism.rotation"] = np.resize([1.0, -1.0], count)
    return Designs(Model(linkage, {}), values, count)


@each_type
def test_a_type_keeps_its_lengths_and_its_branch(name):
    designs, travel = scattered(name), np.linspace(0, tau, 361)
    posed, ok = poses(designs, travel), designs.ok
    assert ok.sum() >= 4
    assert max(len(group.links) for group in plan_of(designs.linkage).groups) == largest_group(
        COUNTED[name].press
    )
    places = {pin: (posed.point(pin)[0] + 1j * posed.point(pin)[1])[ok] for pin in designs.linkage.pins}
    for points in link_points(designs).values():
        for a, b in combinations(points, 2):
            length = np.hypot(*(points[a] - points[b]))[ok, None]
            assert_allclose(abs(places[a] - places[b]) - length, 0, atol=1e-9)
    for pin, place in places.items():
        speed = np.hypot(*posed.point(pin)[2:4, ok]).max(axis=1, keepdims=True)
        assert (abs(np.diff(place)) <= 1.1 * speed * travel[1] + 1e-12).all()
        assert_allclose(place[:, 0], place[:, -1], atol=1e-9)
    for key, measure in measurements(designs.linkage).items():
        if not key.startswith("tilt"):  # which only picks the nearest assembly
            found = measure({pin: place[:, 0] for pin, place in places.items()})
            assert_allclose(np.exp(1j * found), np.exp(1j * designs.dimension(key)[ok]), atol=1e-8)


@each_type
def test_a_type_agrees_with_exudyn(name):
    pytest.importorskip("exudyn")
    sizes = {key: it["example"] for key, it in tables_named(name)["dimensions"].items()}
    bars = {"section": "2000 mm^2", "density": "7850 kg/m^3"}
    study = {"mechanism": {"type": name, **sizes}, "drive": {"speed": "20 spm"}}
    study |= {"masses": {"every_link": bars, "ram": {"mass": "80 kg"}}}
    designs = analyze(from_tables(study), names=["peak_torque"]).designs
    run, curves = simulated_turn(designs, 240), load_curves(designs)
    simulated = {"torque": run.torque}
    for pin in designs.linkage.pins:
        simulated[f"force.{pin}"] = np.max(
            [run.forces[k] for k in joint_columns(designs.linkage, pin)], axis=0
        )
    for key, values in simulated.items():
        expected = np.interp(curves["travel"].values[0], run.travel, values, period=tau)
        peak = abs(values).max()
        smooth = abs(expected) > 0.05 * peak  # a magnitude has a kink near zero, which spoils interpolation
        assert_allclose(curves[key].values[0][smooth], expected[smooth], atol=0.01 * peak, err_msg=key)


def test_a_knuckle_is_a_six_bar_with_two_pins_in_one_place():
    knuckle = linkage_named("knuckle")
    for name in ("six_bar_watt", "link_drive"):
        assert pin_maps(linkage_named(name), knuckle) == [{pin: pin for pin in "OQABC"} | {"D": "B"}]
        assert {it["B"] for it in pin_maps(knuckle, linkage_named(name))} == {"B", "D"}


def test_every_eight_bar_of_dyads_holds_a_six_bar():
    six_bars = [linkage_named(it.name) for it in types_up_to(6) if it.links == 6]
    for name in (it.name for it in types_up_to(8) if it.links == 8):
        maps = [(small, it) for small in six_bars for it in pin_maps(linkage_named(name), small)]
        assert maps, name
        for small, pins in maps:
            assert (pins["O"], set(pins.values())) == ("O", set(small.pins))
