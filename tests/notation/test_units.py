import math
import subprocess
import sys

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.notation.physical_dimension import SYMBOLS
from optisynth.notation.units import Units, parse_number, parse_unit

TURN = 2 * math.pi


@pytest.mark.parametrize(
    ("written", "kind", "si"),
    [
        *(
            (text, Kind.LENGTH, 0.06)
            for text in ("60 mm", "60mm", " 60\u00a0MM ", "6 cm", "6e1 mm", "+.06 m")
        ),
        *((text, Kind.LENGTH, 5e-4) for text in ("500 µm", "500 μm", "0,5 mm", "0,500 mm", "1/2 mm", "½ mm")),
        *((text, Kind.LENGTH, 1.5005) for text in ("1,500.5 mm", "1.500,5 mm", "1 500,5 mm", "1'500.5 mm")),
        *((text, Kind.LENGTH, 0.0381) for text in ("1.5 in", "1 1/2 in", "1½″", '1.5"')),
        *((text, Kind.LENGTH, -0.04) for text in ("-40 mm", "−40 mm", "–40 mm", "- 40 mm")),
        ("1.500 mm", Kind.LENGTH, 0.0015),
        ("3 millimetres", Kind.LENGTH, 0.003),
        *((text, Kind.ANGLE, math.pi / 2) for text in ("90°", "90 º", "90 Deg", "0.25 turn")),
        *(
            (text, Kind.SHAFT_SPEED, TURN)
            for text in (
                "60 spm",
                "60 RPM",
                "60 1/min",
                "60/min",
                "60 min⁻¹",
                "1 Hz",
                "1 1/s",
                "60 strokes/min",
            )
        ),
        *((f"30 {word}", Kind.ANGLE, math.pi / 6) for word in ("Grad", "grad", "GRAD", "град")),
        ("360 Grad/s", Kind.SHAFT_SPEED, TURN),
        ("2 кН м", Kind.TORQUE, 2000),
        ("1 US tons", Kind.FORCE, 2000 * 4.4482216152605),
        ("1 klb", Kind.FORCE, 4448.2216152605),
        ("1 klb", Kind.MASS, 453.59237),
        *((text, Kind.LENGTH, 0.1) for text in ("1 dm", "0.0001 km", "100000 microns", "1e11 picometers")),
        ("100 gradians", Kind.ANGLE, math.pi / 2),
        ("5 msec", Kind.TIME, 0.005),
        ("20 mbar", Kind.PRESSURE, 2000),
        ("1 rad/s", Kind.SHAFT_SPEED, 1),
        *((text, Kind.FORCE, 9806.65) for text in ("1 t", "1 tf", "1000 kgf", "1 tonne")),
        ("1 t", Kind.MASS, 1000),
        ("25 KN", Kind.FORCE, 25e3),
        *((text, Kind.TORQUE, 5e3) for text in ("5 kN m", "5 kNm", "5 kN·m", "5 kN-m", "5 kN.m", "5000 Nm")),
        *((text, Kind.INERTIA, 14) for text in ("14 kg m^2", "14 kg·m²", "14 kgm2", "14 kg*m**2")),
        ("2 N/mm²", Kind.PRESSURE, 2e6),
        ("1 t/mm", Kind.STIFFNESS, 9806650),
        *(
            (f"1 {unit}", Kind.DAMPING, 60 / TURN)
            for unit in ("N m/rpm", "N m/(1/min)", "Nm/min⁻¹", "N m min")
        ),
        ("1 N m/(1/s)", Kind.DAMPING, 1 / TURN),
        *((f"1 {unit}", Kind.DAMPING, 1) for unit in ("N m s", "kg m^2 s^-1")),
        ("2-1/2 in", Kind.LENGTH, 0.0635),
        ("1 N m/(rad/s)", Kind.DAMPING, 1),
        ("8 h", Kind.TIME, 28800),
        ("8 H", Kind.TIME, 28800),
        ("0.2 H", Kind.INDUCTANCE, 0.2),
        ("3 mH", Kind.INDUCTANCE, 0.003),
        ("300 µH", Kind.INDUCTANCE, 0.0003),
        ("25 mΩ", Kind.RESISTANCE, 0.025),
        ("2 Ohm", Kind.RESISTANCE, 2),
        ("0.44 kV", Kind.VOLTAGE, 440),
        ("2.5 Nm/A", Kind.MOTOR_CONSTANT, 2.5),
        ("2.5 Vs/rad", Kind.MOTOR_CONSTANT, 2.5),
        ("1 V/rpm", Kind.MOTOR_CONSTANT, 60 / math.tau),
        ("1 V/(1/min)", Kind.MOTOR_CONSTANT, 60 / math.tau),
        ("1 V min", Kind.MOTOR_CONSTANT, 60 / math.tau),
        ("100 V/krpm", Kind.MOTOR_CONSTANT, 6 / math.tau),
        ("5 %", Kind.NUMBER, 0.05),
        (1e-5, Kind.NUMBER, 1e-5),
    ],
)
def test_spellings(written, kind, si):
    assert Units().parse(written, kind) == pytest.approx(si, rel=1e-14)


@pytest.mark.parametrize(
    ("written", "kind", "advice"),
    [
        (60, Kind.LENGTH, 'Write "60 mm"'),
        ("1,500 mm", Kind.LENGTH, "ambiguous.*1500 or 1.5"),
        ("200 ton", Kind.FORCE, "ambiguous.*tf.*US_ton_force.*UK_ton_force"),
        ("200 tons", Kind.FORCE, "US_ton_force"),
        ("5 mt", Kind.MASS, "millimetric_ton, which is unlikely"),
        ("30 krad", Kind.ANGLE, "write kiloradian"),
        ("3 ps", Kind.TIME, "picosecond, which is unlikely"),
        ("60 pm", Kind.LENGTH, "picometer, which is unlikely"),
        ("60 gr", Kind.MASS, "grain, which is unlikely"),
        ("2 мН", Kind.FORCE, "not a known unit"),
        ("25 mN", Kind.FORCE, "milli or mega"),
        ("25 Mm", Kind.LENGTH, "mm"),
        ("60 kN", Kind.LENGTH, "measures a force, but this is a length"),
        ("60 deg", Kind.NUMBER, "without a unit"),
        ("60 mmm", Kind.LENGTH, "not a known unit.*mm"),
        ("10³ mm", Kind.LENGTH, "not a unit"),
        ("60 mm 5", Kind.LENGTH, "not a unit"),
        ("1.2.3 mm", Kind.LENGTH, "not a number"),
        ("20 degC", Kind.TEMPERATURE, "not a unit that a study can use"),
        ("1e999 mm", Kind.LENGTH, "too large"),
        ("1e99999999 mm", Kind.LENGTH, "not a number"),
        *((value, Kind.NUMBER, "is not a plain number") for value in (math.nan, math.inf, True, [1], "")),
    ],
)
def test_refusals(written, kind, advice):
    with pytest.raises(InputError, match=advice):
        Units().parse(written, kind)


def test_the_listed_symbols_agree_with_pint():
    registry = pint.UnitRegistry()
    in_pint = {"Hz": "turn/s", "spm": "rpm", "rev": "turn", '"': "inch", "Nm": "N*m", "kNm": "kN*m"}
    in_pint |= {"MNm": "MN*m", "Nmm": "N*mm", "Nms": "N*m*s", "Vs": "V*s"}
    for symbol, (size, dimension) in SYMBOLS.items():
        si = registry.Quantity(1, in_pint.get(symbol, symbol)).to_base_units()
        powers = dict(si.unit_items())
        assert float(size) == pytest.approx(si.magnitude, rel=1e-12), symbol
        assert dimension.powers == tuple(
            powers.get(b, 0) for b in ("kilogram", "meter", "second", "kelvin", "ampere", "radian")
        )


@pytest.mark.parametrize("kind", Kind)
def test_each_kind_reads_its_own_units(kind):
    assert parse_unit(kind.si, kind).si == 1
    assert parse_unit(kind.display, kind).si == pytest.approx(kind.si_per_display, rel=1e-14)


def test_the_usual_units_do_not_load_pint():
    script = (
        "import sys; from optisynth.kinds import Kind; from optisynth.notation.units import parse_unit;"
        "[parse_unit(kind.display, kind) for kind in Kind]; sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_chosen_units_serve_bare_numbers_and_display():
    units = Units.from_table({"Length": "in", "force": "t"})
    assert units.parse(2, Kind.LENGTH) == 0.0508
    assert units.format(2 * 9806.65, Kind.FORCE) == "2 t"
    assert units.label("stroke", Kind.LENGTH) == "stroke [in]"
    with pytest.raises(InputError, match="needs a unit"):
        units.parse(2, Kind.ANGLE)


@given(st.floats(-1e20, 1e20), st.sampled_from(Kind), st.sampled_from([{}, {"length": "in", "force": "t"}]))
def test_a_written_value_reads_back_exactly(value, kind, table):
    assert Units().parse(Units.from_table(table)[kind].write(value), kind) == value


@given(st.integers(0, 10**9), st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", ".")]))
def test_grouped_thousands(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", "".join(marks)))
    assert parse_number(text) == cents / 100


@given(st.text("0123456789.,-+eE /^*()mkNs°%'", max_size=12), st.sampled_from(Kind))
def test_any_text_is_read_or_refused(text, kind):
    try:
        value = Units().parse(text, kind)
    except InputError as error:
        assert str(error)
    else:
        assert math.isfinite(value)
