"""Clearance against shapely, and the layers against a search of them all."""

from itertools import combinations, product

import numpy as np
import presses
import pytest
import shapely
import sized_presses as press
from in_memory import solve

from optisynth.mechanics.parts.tables import CONSTRUCTIONS, FAR, FRAME_LAYER, LAYERS
from optisynth.press.parts.clearance import ram_box
from optisynth.press.parts.sizing import sized
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.for_drivers.problem import outcome_of, problem_of
from optisynth.study.one_design.analysis import analyze


def layers_of(designs, row, body):
    if body in designs.linkage.pins:
        pin = press.pin_of(designs, row, body)
        return set(range(pin["inmost"], pin["outmost"] + 1))
    return {press.link_of(designs, row, body)["layer"]}


def least_gap(designs, row):
    bodies = press.moving_bodies(designs, row)
    pairs = press.pairs_that_must_clear(designs, row, bodies)
    sharing = [(a, b) for a, b in pairs if layers_of(designs, row, a) & layers_of(designs, row, b)]
    return min([FAR, *(press.gap(bodies[a], bodies[b]) for a, b in sharing)])


def gaps_to_ram(designs, row):
    """The least gap of any link from the box under the ram's pins, and that of the links' ends on the ram."""
    box, bodies = ram_box(designs)[row], press.moving_bodies(designs, row)
    x, y = press.over_turn(designs).point(next(iter(designs.linkage.links["ram"])))[:2, row]
    x, half = x + box["x"], box["half_width"]
    room = [(shapely.box(x - half, box["floor"], x + half, y + box["top"]), 0.0)]
    block = designs.linkage.links.get(sized(designs).blank.slots.get("ram"), {})
    on_ram, whole, ends = {*designs.linkage.links["ram"], *block}, [FAR], [FAR]
    for link in bodies.keys() & designs.linkage.links.keys() - {"ram"}:
        hull, *eyes = bodies[link]
        whole.append(press.gap([hull], room))
        for pin, (centre, radius) in zip(press.eyes_of(designs, row, link), eyes, strict=True):
            if pin in on_ram:
                ends.append(press.gap([(centre, hull[1])], room))
                assert press.gap([(centre, radius)], room) > 0.00999
            else:
                whole.append(press.gap([(centre, radius)], room))
    return min(whole), min(ends)


def assert_alike(ours, shapelys):
    """Shapely knows no depth of overlap."""
    assert max(ours, 0.0) == pytest.approx(max(shapelys, 0.0), abs=5e-4, rel=2e-3)


@pytest.mark.parametrize("name", press.TYPES)
def test_the_least_gap_is_shapelys(name):
    designs = press.scattered(name)
    laid = sized(designs).parts.presses["is_laid"] > 0
    for row in [*np.flatnonzero(designs.ok)[:4], *np.flatnonzero(laid & ~designs.ok)[:2]]:
        assert_alike(sized(designs).parts.presses["gap"][row], least_gap(designs, row))


@pytest.mark.parametrize("name", [name for name in press.TYPES if name != "four_bar"])
@pytest.mark.parametrize("width", ["200 mm", "1500 mm"])
def test_the_gap_to_the_ram_is_shapelys(name, width):
    values = presses.scattered(name, 5, count=8)
    designs = press.batch(name, values, ram={"width": width}, parts={"die_space": "300 mm"})
    rows = np.flatnonzero(ram_box(designs)["link"])[:2]
    assert len(rows)
    for row in rows:
        whole, of_ends = gaps_to_ram(designs, row)
        assert_alike(min(ram_box(designs)["gap"][row], of_ends), whole)


@pytest.mark.parametrize(("name", "goal"), [("slider_crank", "parts_mass"), ("knuckle", "parts_height")])
def test_the_winner_of_a_search_is_clear_and_has_metal_between_its_bores(name, goal):
    example = presses.model(name).numbers
    ranges = {
        key: {"min": f"{0.1 * size} m", "max": f"{1.6 * size} m"}
        for key in presses.tables(name)["mechanism"]
        if key != "side" and (size := example.get(f"mechanism.{key}", 0)) > 0
    }
    goals = {"minimize": [goal], "require": ["stroke >= 100 mm"]}
    study = from_tables(press.tables(name, mechanism=ranges, goals=goals)).candidate()
    trials = solve(problem_of(study), lambda designs: outcome_of(evaluate(study, designs)), 1000)
    best = study.space.values(trials[trials.order()[:1]].designs)
    found = analyze(study, {path: column[0] for path, column in best.items()})
    assert found.feasible
    assert least_gap(found.designs, 0) > 0.0099
    for link in set(found.designs.linkage.links) - {"crank"}:
        for a, b in combinations(press.eyes_of(found.designs, 0, link).values(), 2):
            if a["bore"] and b["bore"]:
                assert abs(press.place(a) - press.place(b)) > 1.1 * (a["bore"] + b["bore"]) / 2


def best_gap(designs, row, construction):
    """The largest least gap of all the layouts that the model's page allows."""
    linkage, bodies = designs.linkage, press.moving_bodies(designs, row)
    moving = [link for link in linkage.links if link != "frame"]
    layer = dict(zip(moving, np.array(list(product(range(LAYERS), repeat=len(moving)))).T, strict=True))
    layer["frame"] = np.full_like(layer["crank"], FRAME_LAYER)
    spans, allowed = {link: (own, own) for link, own in layer.items()}, layer["crank"] >= 0
    for pin, links in linkage.pins.items():
        own = np.sort([layer[link] for link in links], axis=0)
        allowed &= (np.diff(own, axis=0) > 0).all(axis=0)
        spans[pin] = own[0], own[-1]
        if "crank" in links and "frame" not in links:
            allowed &= (layer["crank"] == own[-1]) & ((own[0] > 0) | (construction == "cranked"))
            spans[pin] = own[0] * (construction != "cranked"), own[-1]
    for host, block in sized(designs).blank.slots.items():
        allowed &= layer[host] == layer[block]
    least = np.full(len(allowed), FAR)
    for a, b in press.pairs_that_must_clear(designs, row, bodies):
        shared = np.maximum(spans[a][0], spans[b][0]) <= np.minimum(spans[a][1], spans[b][1])
        least[shared] = np.minimum(least[shared], press.gap(bodies[a], bodies[b]))
    return least[allowed].max()


@pytest.mark.parametrize("name", ["knuckle", "link_drive", "drag_link", "eight_bar", "slotted_lever"])
@pytest.mark.parametrize("construction", ["cranked", "overhung"])
def test_no_layout_is_clearer_than_the_one_that_is_found(name, construction):
    """Every size is given, and more clearance is asked than can be had."""
    first = press.scattered(name)
    values = first.given | press.as_given(first)
    values |= {"parts.clearance": np.full(first.count, 0.99)}
    values |= {"parts.construction": np.full(first.count, float(CONSTRUCTIONS[construction]))}
    designs = press.batch(name, {path: column[first.ok][:3] for path, column in values.items()})
    for row in range(designs.count):
        ours = min(sized(designs).parts.presses["gap"][row], 0.99)
        assert_alike(ours, min(best_gap(designs, row, construction), 0.99))
