"""Several tracers, on a slider-crank's rod, against its closed form."""

import numpy as np
import pytest
import shapely

from optisynth import InputError, Study
from optisynth.press.bodies import link_masses
from optisynth.press.designs import Designs
from optisynth.report.designs.curves import solve
from optisynth.report.designs.design import Design
from optisynth.report.plots.panels import panels
from optisynth.study.file.reading import from_tables
from optisynth.study.identity import facts_of
from tests.support import presses

CRANK, ROD = 0.06, 0.24
SPOTS = {"P": 0.1 + 0.05j, "R": 0.3 - 0.08j}


def tables(tracer=("P", "R"), spots=SPOTS, **sections):
    free = {name: [f"{spot.real} m", f"{spot.imag} m"] for name, spot in spots.items()}
    links = {"frame": {"O": [0, 0]}, "crank": {"O": [0, 0], "A": [f"{CRANK} m", 0]}}
    links |= {"rod": {"A": [0, 0], "C": [f"{ROD} m", 0], **free}, "ram": {"C": [0, 0]}}
    linkage = {
        "tracer": tracer,
        "links": links,
        "sliders": {"guide": {"link": "ram", "on": "frame", "angle": "90 deg"}},
        "assembly": {"C": {"side": "below", "of": "A"}},
    }
    return {"mechanism": {"type": "custom"}, "linkage": linkage, **sections}


def place(spot, angle):
    pin = CRANK * np.exp(1j * angle)
    return pin + spot * (-pin.real - 1j * np.sqrt(ROD**2 - pin.real**2)) / ROD


def path_of(name):
    points = place(SPOTS[name], np.radians(degrees := np.arange(0, 360, 45)))
    return [[f"{p.real} m", f"{p.imag} m", f"{angle} deg"] for p, angle in zip(points, degrees, strict=True)]


@pytest.mark.parametrize("seed", range(3))
def test_each_tracer_has_its_curves_and_its_extents(seed):
    spots = dict(zip("PRS", np.random.default_rng(seed).uniform(-0.3, 0.3, (3, 2)) @ [1, 1j], strict=True))
    study = Study.from_dict(tables(["S", "P", "R"], spots))
    curves, metrics = study.curves(), study.analyze()
    for name, spot in spots.items():
        found = (curves[f"{name}.x"] + 1j * curves[f"{name}.y"]).to_numpy()
        assert found == pytest.approx(place(spot, curves["crank_angle"].to_numpy()), abs=1e-12)
        path = place(spot, np.linspace(0, 2 * np.pi, 100_001))
        extents = metrics[f"path_width.{name}"], metrics[f"path_height.{name}"]
        assert extents == pytest.approx((np.ptp(path.real), np.ptp(path.imag)), rel=1e-5)


@pytest.mark.parametrize("followed", SPOTS)
def test_the_target_is_for_the_tracer_that_it_names(followed):
    target = {"path": path_of("R"), "tracer": followed.lower(), "phase": "0 deg"}
    angles = np.radians(np.arange(0, 360, 45))
    miss = np.abs(place(SPOTS[followed], angles) - place(SPOTS["R"], angles)).max()
    assert Study.from_dict(tables(target=target)).analyze()["target_worst"] == pytest.approx(miss, abs=1e-12)
    design = Design.baseline(from_tables(tables(target=target)))
    drawn = {panel.title: len(panel.traces) for panel in panels(design.study, solve(design.group)[0])}
    assert [drawn[f"Path of {name}"] for name in SPOTS] == [1 + (name == followed) for name in SPOTS]
    assert sum(stroke.kind == "path" for stroke in design.drawing().strokes) == 3  # with the crank pin's


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (tables("P"), "R is loose"),
        (tables(["P", "R", "p"]), "P is given twice"),
        (tables(["P", "R", "Z"]), "not a point"),
        (tables(target={"path": path_of("R")}), 'tracer = "P" or tracer = "R"'),
        (tables(target={"path": path_of("R"), "tracer": "A"}), "not a tracer"),
        (tables(target={"points": [["0 deg", "0 m"], ["9 deg", "1 m"]], "tracer": "P"}), "does not apply"),
    ],
)
def test_a_mistake_is_named(study, message):
    with pytest.raises(InputError, match=message):
        from_tables(study)


def test_only_a_choice_among_tracers_makes_another_study():
    def facts(study, tracer):
        return facts_of(from_tables(study | {"target": {"path": path_of("R"), "tracer": tracer}}))

    assert facts(tables(), "P") != facts(tables(), "R") == facts(tables(["R", "P"]), "R")
    assert facts(presses.tables("four_bar"), "P") == facts(presses.tables("four_bar"), None)


BARS = {"section": "1000 mm^2", "density": "8000 kg/m^3"}


def with_rod(entry, spots, **sections):
    sections = {"masses": {"rod": entry}, "drive": {"speed": "30 spm"}} | sections
    return from_tables(tables(list(spots), spots, **sections))


def test_a_link_reaches_its_tracer_and_the_study_says_so():
    definition = with_rod(BARS, {"P": 0.07j})  # a triangle of 240, 250 and 70 mm
    assert link_masses(Designs(definition.candidate().model, {}, 1))["rod"].mass == pytest.approx(8 * 0.56)
    assert "masses.rod: the bars run A-C-P-A, and so reach the tracer P" in definition.notes
    sized = with_rod({"inertia": "1 kg m^2"}, {"P": 0.07j}, parts={})
    assert "parts: the plate of the rod reaches the tracer P" in sized.notes


def test_a_centre_that_a_tracer_moves_is_warned_of():
    assert "midway between A, C, P. The tracer P" in with_rod({"mass": "9 kg"}, {"P": 0.07j}).warnings[0]
    assert not with_rod({"mass": "9 kg", "centre": ["0.1 m", "0 m"]}, {"P": 0.07j}).warnings
    assert not with_rod({"mass": "9 kg"}, {}).warnings


def test_an_outline_that_crosses_itself_is_warned_of():
    found = []
    for places in np.random.default_rng(0).uniform(-0.3, 0.3, (12, 2, 2)):
        warnings = with_rod(BARS, dict(zip("PR", places @ [1, 1j], strict=True))).warnings
        found.append(any("cross each other" in line for line in warnings))
        assert found[-1] != shapely.LinearRing([(0, 0), (ROD, 0), *places]).is_simple
    assert set(found) == {False, True}
