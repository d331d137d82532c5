"""What a study may say of bearings and masses, and the friction table."""

import sys

import numpy as np
import pytest
from commands import optisynth
from loaded_presses import FORGING, forging_press, loaded, metrics_of

from optisynth.errors import InputError

OIL = """\
speed [m/s],temperature [°C],friction
0,20,0.10
1,20,0.06
5,20,0.04
0,60,0.06
1,60,0.03
5,60,0.02
"""


@pytest.fixture
def with_table(tmp_path):
    def press(text, encoding="utf-8", **keys):
        (tmp_path / "oil.csv").write_text(text, encoding=encoding)
        table = {"friction": None, "friction_table": "oil.csv", **keys}
        return forging_press({f"bearings.{key}": value for key, value in table.items()}, tmp_path)

    return press


def main_journal_friction(metrics):
    """Its loss over its loss at μ = 0.03. Other pins' friction changes its force by less than 1 %."""
    return 0.03 * metrics["friction_work.O"] / 50338


@pytest.mark.parametrize(
    ("oil", "share"), [("20 °C", 0), ("50 degC", 0.75), ("104 °F", 0.5), ("333.15 K", 1)]
)
def test_a_table_is_linear_in_speed_and_in_temperature(with_table, oil, share):
    sliding = 0.27 * 70 * np.pi / 30
    cold, hot = np.interp(sliding, [1, 5], [0.06, 0.04]), np.interp(sliding, [1, 5], [0.03, 0.02])
    metrics = metrics_of(with_table(OIL, oil_temperature=oil))
    assert main_journal_friction(metrics) == pytest.approx(cold + share * (hot - cold), rel=5e-3)


def test_a_press_sticks_with_the_friction_at_rest(with_table):
    at_rest = metrics_of(forging_press({"bearings.friction": 0.1}))["sticking_angle"]
    assert metrics_of(with_table(OIL, oil_temperature="20 °C"))["sticking_angle"] == pytest.approx(at_rest)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("v (m/s);µ\n0,0;0,03\n9,5;0,03\n", "cp1252"),
        ("Bronze on steel\n\nmu\tspeed\n-\tm/min\n0.03\t600\n0.03\t0\n", "utf-16"),
        ("Sliding speed [mm/s],Coefficient of friction\n0,0.03\n9000,0.03\n", "utf-8-sig"),
    ],
)
def test_a_table_reads_however_it_was_saved(with_table, text, encoding):
    assert metrics_of(with_table(text, encoding))["friction_work"] == pytest.approx(151338, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (OIL, {}, "oil_temperature: it is missing.*20 to 60 °C"),
        (OIL, {"oil_temperature": "80 °C"}, "covers only 20 to 60 °C"),
        (OIL, {"oil_temperature": 40}, "not a temperature"),
        (OIL, {"friction": 0.03}, "Keep one"),
        ("speed [m/s],friction\n0,0.1\n1,0.05\n", {}, "slides at 3.66.* m/s, but .* ends at 1 m/s"),
        ("speed [m/s],friction\n0,0.1\n9,5\n", {}, "line 3: .* a friction from 0 to 1"),
        ("speed [m/s],friction\n0,0.1\n0,0.2\n9,0.1\n", {}, "line 3: an earlier row has another friction"),
    ],
)
def test_a_table_that_does_not_settle_the_friction_is_refused(with_table, text, keys, message):
    with pytest.raises(InputError, match=message):
        metrics_of(with_table(text, **keys))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"bearings.diameter": {"O": "540 mm"}}, "friction needs the diameter of A, C"),
        ({"bearings.diameter.B": "10 mm"}, "is not a pin of this mechanism"),
        ({"bearings.friction": 3}, "bearings.friction"),
        ({"bearings.load_offset": "100 mm"}, "Give guide_length too"),
        ({"masses.rocker.mass": "1 kg"}, "is not a moving link"),
        ({"masses.rod.section": "1 m^2"}, "needs a density"),
        ({"masses.ram": {"section": "1 m^2", "density": "1 kg/m^3"}}, "has a single point"),
        ({"masses.counterweight.mass": "1 kg"}, "a mass and a centre"),
    ],
)
def test_a_mistake_is_named(overrides, message):
    with pytest.raises(InputError, match=message):
        forging_press(overrides)


@pytest.mark.parametrize(
    "overrides",
    [
        {"counterbalance.force": "1 kN"},
        {"frame.stiffness": "1 MN/mm"},
        {"rating": {"force": "1 MN", "height": "1 mm"}},
        {"bearings.guide_length": "1 m"},
    ],
)
def test_what_needs_a_ram_is_refused_without_one(overrides):
    with pytest.raises(InputError, match="has no ram"):
        loaded("four_bar", overrides)


def test_masses_without_a_speed_are_not_taken_as_static():
    press = forging_press({"drive": None, "masses.ram.mass": "1 kg"})
    assert "Give drive.speed" in press.warnings[0]
    assert "friction_work" not in press.metrics


def test_the_friction_methods_say_what_they_lack(tmp_path, monkeypatch):
    study = tmp_path / "press.toml"
    study.write_text(FORGING[: FORGING.index("[bearings]")])
    refused = optisynth("analyze", study, "--friction-methods")
    assert refused.status == 2
    assert "[bearings]" in refused.err

    study.write_text(FORGING)
    monkeypatch.setitem(sys.modules, "exudyn", None)
    result = optisynth("analyze", study, "--friction-methods")
    assert result.status == 0
    assert "optisynth[multibody]" in result.err
    assert "Newton-Euler" in result.out
    assert "multibody" not in result.out
