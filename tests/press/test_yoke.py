"""A Scotch yoke, whose ram has no pin, against its closed form."""

from math import pi

import numpy as np
import pytest
from scipy.integrate import quad

from optisynth import InputError, Study
from optisynth.study.file.reading import from_tables
from optisynth.study.file.writing import to_toml
from optisynth.study.one_design.analysis import analyze
from optisynth.views.loads import load_curves
from tests.support.commands import optisynth

GUIDE = {"link": "ram", "on": "frame", "angle": "90 deg"}
SLIDERS = {
    "block on ram": {"guide": GUIDE, "slot": {"link": "block", "on": "ram", "angle": "0 deg"}},
    "ram on block": {"guide": GUIDE, "slot": {"link": "ram", "on": "block", "angle": "0 deg"}},
}
LINKS = {"frame": {"O": [0, 0]}, "crank": {"O": [0, 0], "A": ["crank", 0]}, "block": {"A": [0, 0]}, "ram": {}}


def yoke(crank, sliders=SLIDERS["block on ram"], rotation="ccw", **sections):
    return {
        "mechanism": {"type": "custom", "crank": f"{crank} m", "rotation": rotation},
        "linkage": {"dimensions": {"crank": "length"}, "links": LINKS, "sliders": sliders},
        **sections,
    }


@pytest.mark.parametrize("sliders", SLIDERS)
def test_the_ram_moves_harmonically(sliders):
    crank, speed = 0.05, 3.0
    study = Study.from_dict(yoke(crank, SLIDERS[sliders], drive={"speed": f"{speed} rad/s"}))
    curves, metrics = study.curves(), study.analyze()
    angle = curves["crank_angle"].to_numpy()
    assert curves["height"].to_numpy() == pytest.approx(crank * (1 + np.sin(angle)), abs=1e-12)
    assert curves["speed"].to_numpy() == pytest.approx(crank * speed * np.cos(angle), abs=1e-12)
    assert curves["acceleration"].to_numpy() == pytest.approx(-crank * speed**2 * np.sin(angle), abs=1e-12)
    found = [metrics[name] for name in ("stroke", "time_ratio", "ram_depth")]
    assert found == pytest.approx([2 * crank, 1, -crank])


@pytest.mark.parametrize("rotation", ["ccw", "cw"])
@pytest.mark.parametrize("sliders", SLIDERS)
@pytest.mark.parametrize("seed", range(2))
def test_the_loads_with_friction(seed, sliders, rotation):
    """At t after TDC the block slides at r cos t and the ram at r sin t, for a radian of the crank.

    The slot bears N and rubs with f N, which the guide bears and so rubs with f² N. Then N = F + f² N.
    Each pin bears N √(1 + f²), and turns with the crank.
    """
    crank, force, pins, slides = np.random.default_rng(seed).uniform(
        [0.05, 1e5, 0.02, 0.1], [0.2, 1e6, 0.1, 0.3]
    )
    tables = yoke(
        crank,
        SLIDERS[sliders],
        rotation,
        process={"points": [[f"{1.5 * crank} m", f"{force} N"], ["0 m", f"{force} N"]]},
        bearings={"friction": pins, "guide_friction": slides, "diameter": {"O": "90 mm", "A": "60 mm"}},
    )
    normal, contact = force / (1 - slides**2), pi / 3
    pin = normal * np.hypot(1, slides)

    def torque(t):
        return normal * crank * (np.sin(t) + slides * np.abs(np.cos(t))) + pins * pin * (0.045 + 0.03)

    analysis = analyze(from_tables(tables))
    curves = {name: series.values[0] for name, series in load_curves(analysis.designs).items()}
    turned = curves["travel"] - curves["travel"][0]
    working = (turned > contact + 1e-6) & (turned < pi - 1e-6) & (np.abs(turned - pi / 2) > 1e-6)
    assert working.sum() > 10
    assert curves["torque"][working] == pytest.approx(torque(turned[working]), rel=1e-6)
    assert curves["side_force"][working] == pytest.approx(slides * normal, rel=1e-6)
    expected = {
        "useful_work": force * 1.5 * crank,
        "friction_work.slot": slides * normal * crank * (2 - np.sin(contact)),
        "friction_work.guide": slides**2 * normal * 1.5 * crank,
        "friction_work.A": pins * pin * 0.03 * (pi - contact),
        "friction_work.O": pins * pin * 0.045 * (pi - contact),
        "drive_work": quad(torque, contact, pi, points=[pi / 2])[0],
        "peak_force.A": pin,
        "peak_torque": torque(np.linspace(contact, pi, 100_001)).max(),
    }
    assert {name: analysis.metrics[name] for name in expected} == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("sliders", SLIDERS)
def test_a_short_guide_bears_the_moment_of_the_slot_s_force(sliders):
    """With the pins free of friction, the slot's force (f N, N) acts at A, r sin t beside the guide.

    The guide's middle is at the slot's height, so its ends bear f N / 2 ± N r sin t / L.
    """
    crank, force, slides, length = 0.1, 1e5, 0.1, 0.4
    tables = yoke(
        crank,
        SLIDERS[sliders],
        process={"points": [["0.15 m", f"{force} N"], ["0 m", f"{force} N"]]},
        bearings={"friction": 0, "guide_friction": slides, "guide_length": f"{length} m"},
    )

    def normal(t):
        return force / (1 - slides * np.maximum(slides, 2 * crank * np.sin(t) / length))

    def torque(t):
        return normal(t) * crank * (np.sin(t) + slides * abs(np.cos(t)))

    analysis = analyze(from_tables(tables))
    curves = {name: series.values[0] for name, series in load_curves(analysis.designs).items()}
    turned = curves["travel"] - curves["travel"][0]
    working = (turned > pi / 3 + 1e-6) & (turned < pi - 1e-6) & (np.abs(turned - pi / 2) > 1e-6)
    assert curves["force.A"][working] == pytest.approx(
        normal(turned[working]) * np.hypot(1, slides), rel=1e-6
    )
    work = quad(torque, pi / 3, pi, points=[pi / 2, pi - np.arcsin(0.2)])[0]
    assert analysis.metrics["drive_work"] == pytest.approx(work, rel=1e-6)


def test_a_ram_that_nothing_drives_is_refused():
    with pytest.raises(InputError, match="nothing drives the ram"):
        from_tables(yoke(0.05, {"guide": GUIDE}))


def test_a_yoke_has_a_sheet(tmp_path):
    (tmp_path / "yoke.toml").write_text(to_toml(yoke(0.05)))
    assert optisynth("analyze", tmp_path / "yoke.toml", "--report", tmp_path / "yoke.html").status == 0
