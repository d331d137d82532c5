"""Studies in US units. The factors are those of NIST SP 811, appendix B, and otherwise pint's."""

import math

import numpy as np
import pint
import pytest

from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.notation.units import Units
from optisynth.study.file.reading import from_tables, read_study
from optisynth.study.identity import facts_of
from tests.support.commands import optisynth

US = Units.from_table({"system": "us"})
TON = 8896.443  # N
STUDY = """units = "us"
[mechanism]
type = "slider_crank"
crank = { value = 3, min = 2, max = 4 }
rod = 24
offset = 0
[process]
shape = "coining"
force = "200 tons"
depth = 0.125
[goals]
maximize = ["stroke"]
require = ["process.force <= 250 tons", "stroke <= 7"]
"""


@pytest.mark.parametrize(
    ("kind", "meant"),
    {
        Kind.LENGTH: "inch",
        Kind.AREA: "inch**2",
        Kind.SPEED: "inch/second",
        Kind.RIM_SPEED: "foot/minute",
        Kind.ACCELERATION: "inch/second**2",
        Kind.JERK: "inch/second**3",
        Kind.MASS: "pound",
        Kind.DENSITY: "pound/inch**3",
        Kind.INERTIA: "pound*foot**2",
        Kind.FORCE: "short_ton_force",
        Kind.TORQUE: "force_pound*foot",
        Kind.ENERGY: "short_ton_force*inch",
        Kind.POWER: "horsepower",
        Kind.STIFFNESS: "short_ton_force/inch",
        Kind.PRESSURE: "psi",
        Kind.PRESSURE_SPEED: "psi*foot/minute",
        Kind.DAMPING: "force_pound*foot/rpm",
        Kind.ANGLE: "degree",
    }.items(),
)
def test_each_unit_has_its_size(kind, meant):
    assert US[kind].si == pytest.approx(pint.Quantity(1, meant).to_base_units().magnitude, rel=1e-12)


@pytest.mark.parametrize("kind", Kind)
def test_what_is_written_reads_back_in_any_study(kind):
    for value in 10 ** np.random.default_rng(1).uniform(-4, 8, 10):
        written = US[kind].write(value)
        assert US.parse(written, kind) == Units().parse(written, kind) == value


@pytest.mark.parametrize(
    ("written", "kind", "si"),
    [
        *((text, Kind.FORCE, 2 * TON) for text in (2, "2 ton", "2 Tons", "2 tonf", "2 short tons")),
        *((text, Kind.FORCE, 19613.3) for text in ("2 metric tons", "2 tonnes", "2 tf")),
        ("2 long tons", Kind.FORCE, 2.24 * TON),
        ("2 tons", Kind.MASS, 2 * 907.1847),
        ("2 inch-tons", Kind.ENERGY, 2 * TON * 0.0254),
        ("2 tons/in", Kind.STIFFNESS, 2 * TON / 0.0254),
        (2, Kind.POWER, 2 * 745.6999),
    ],
)
def test_a_ton_is_the_us_ton_unless_it_says_otherwise(written, kind, si):
    assert US.parse(written, kind) == pytest.approx(si, rel=1e-6)


@pytest.mark.parametrize(
    ("units", "written", "kind", "message"),
    [
        (US, "200 T", Kind.FORCE, "ambiguous"),
        (US, "2 t", Kind.MASS, "ambiguous"),
        (US, 500, Kind.TORQUE, '"500 lbf ft"'),
        (Units.from_table({"system": "metric"}), "200 tons", Kind.FORCE, "ambiguous"),
    ],
)
def test_what_could_mean_two_things_is_refused(units, written, kind, message):
    with pytest.raises(InputError, match=message):
        units.parse(written, kind)


def test_one_kind_can_differ_from_the_system(tmp_path):
    (tmp_path / "us.toml").write_text(STUDY)
    overridden = read_study(tmp_path / "us.toml", {"units.torque": "ton in"}).units
    for units in (overridden, Units.from_table({"torque": "ton in", "system": "US"})):
        assert units.parse(2, Kind.TORQUE) == pytest.approx(2 * TON * 0.0254)
        assert units[Kind.POWER].symbol == "hp"


def test_the_system_is_no_part_of_a_study_s_identity(tmp_path):
    (tmp_path / "us.toml").write_text(STUDY)
    study = read_study(tmp_path / "us.toml")
    spelt_out = {
        "units": {"length": "in"},
        "process.force": "400 kip",
        "goals.require": ["process.force <= 500 kip", "stroke <= 177.8 mm"],
    }
    assert facts_of(study) == facts_of(from_tables(study.tables, overrides=spelt_out))


def test_a_temperature_is_read_in_fahrenheit_and_a_difference_is_not():
    unit = US[Kind.TEMPERATURE]
    assert unit.of_readings.format(313.15) == "104 °F"
    assert unit.format(5) == "5 K"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STUDY.replace('"us"', '"imperial"'), '"us", "metric"'),
        (STUDY.replace('units = "us"', '[units]\nsystem = "uk"'), "not a system of units"),
        (STUDY.removeprefix('units = "us"') + 'units = "us"', "top of the file"),
        (STUDY + '[units]\ntorque = "lbf in"', 'write system = "us"'),
    ],
)
def test_a_mistaken_line_is_named(tmp_path, text, message):
    (tmp_path / "us.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_study(tmp_path / "us.toml")


def test_tons_in_a_data_file_must_be_confirmed(tmp_path):
    (tmp_path / "job.csv").write_text("Height (in),Force (tons)\n0.5,10\n0,100\n")
    (tmp_path / "us.toml").write_text(STUDY)
    job = {"process": {"curve": "job.csv", "axis": "height"}, "goals.require": []}
    with pytest.raises(InputError, match="A ton may be"):
        read_study(tmp_path / "us.toml", job)
    study = read_study(tmp_path / "us.toml", job | {"process.units.force": "ton"})
    assert study.candidates[0].readings["process"].forces.max() == pytest.approx(100 * TON)


def test_a_t_in_a_data_file_is_not_taken_for_a_tonne(tmp_path):
    (tmp_path / "job.csv").write_text("Height (in),Force (T)\n0.5,10\n0,100\n")
    (tmp_path / "us.toml").write_text(STUDY)
    job = {"process": {"curve": "job.csv", "axis": "height"}, "goals.require": []}
    with pytest.raises(InputError, match="ambiguous in a study in US units"):
        read_study(tmp_path / "us.toml", job)
    study = read_study(tmp_path / "us.toml", job | {"process.units.force": "tonne"})
    assert study.candidates[0].readings["process"].forces.max() == pytest.approx(980665)


def test_us_units_survive_a_run_a_report_and_a_pick(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "us.toml").write_text(STUDY)
    assert optisynth("run", "us.toml", "--evaluations", 200, "--out", "run").status == 0
    assert "stroke [in]" in (tmp_path / "run/front.csv").read_text()
    assert "force on the ram [US ton]" in (tmp_path / "run/report.html").read_text()
    assert optisynth("pick", "run", "--out", "picked.toml").status == 0
    picked = read_study("picked.toml")
    assert picked.units == US
    assert math.isclose(picked.candidates[0].inputs["process.force"].value, 200 * TON, rel_tol=1e-6)


def test_a_batch_may_vary_a_force_in_tons(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "us.toml").write_text(STUDY)
    overrides = '[overrides]\nprocess.force = ["100 tons"]\nsearch.evaluations = 100\n'
    (tmp_path / "many.toml").write_text(f'studies = ["us.toml"]\nreports = false\n{overrides}')
    assert "stroke [in]" in optisynth("batch", "many.toml", "--workers", 1, "--out", "many").out
    (copy,) = (tmp_path / "many").glob("**/study.toml")
    assert read_study(copy).candidates[0].inputs["process.force"].value == pytest.approx(100 * TON)
