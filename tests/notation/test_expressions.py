import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.notation.expressions import formula
from optisynth.notation.units import Units

NAMES = {
    "a": (Kind.LENGTH, 0.3),
    "h": (Kind.LENGTH, 0.4),
    "tilt": (Kind.ANGLE, math.pi / 6),
    "k": (Kind.NUMBER, 2.0),
    "load.A": (Kind.FORCE, 5e3),
    "torque": (Kind.TORQUE, 1e3),
    "work": (Kind.ENERGY, 6e3),
    "speed": (Kind.SHAFT_SPEED, math.pi),
}


def value_of(text, kind, units=None):
    expression = formula(text, kind, {name: kind for name, (kind, _) in NAMES.items()}, units)
    return float(np.ravel(expression(lambda name: np.array([NAMES[name][1]])))[0])


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("a + 2 * h - 100mm", Kind.LENGTH, 1.0),
        ("−A × 2", Kind.LENGTH, -0.6),
        ("sqrt(a² + h^2)", Kind.LENGTH, 0.5),
        ("hypot(a, h) * sin(tilt)", Kind.LENGTH, 0.25),
        ("max(a, h, 1 in) - min(a, 0)", Kind.LENGTH, 0.4),
        ("atan2(a, a) + 45°", Kind.ANGLE, math.pi / 2),
        ("-k^2 + 2^3^2 - 8 / 4 / 2 - 1 - 1", Kind.NUMBER, 505),
        ("-2^2 + 2^-1", Kind.NUMBER, -3.5),
        ("200 mm / h", Kind.NUMBER, 0.5),
        ("200 mm-a", Kind.LENGTH, -0.1),
        ("a + 1 1/2 in", Kind.LENGTH, 0.3381),
        ("1,5 mm", Kind.LENGTH, 0.0015),
        ("a * 2 m/s / h", Kind.SPEED, 1.5),
        ("load.a + 1 t", Kind.FORCE, 14806.65),
        ("torque / a", Kind.FORCE, 1e3 / 0.3),
        ("torque + load.A * a + 1 kN m", Kind.TORQUE, 3500),
        ("torque * speed", Kind.POWER, 1e3 * math.pi),
        ("work * speed / 1 turn", Kind.POWER, 3e3),
        ("speed + 30 1/min", Kind.SHAFT_SPEED, 2 * math.pi),
        ("2 * pi * a", Kind.LENGTH, 0.6 * math.pi),
        (0, Kind.LENGTH, 0),
    ],
)
def test_values(text, kind, expected):
    assert value_of(text, kind) == pytest.approx(expected, rel=1e-12)


def test_a_bare_number_takes_the_chosen_unit_only_where_a_unit_belongs():
    assert value_of("2 * a + 1", Kind.LENGTH, Units.from_table({"length": "in"})) == pytest.approx(0.6254)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("a + 5", "5 needs a unit.*5 mm"),
        ("a + tilt", "an angle stands for a length"),
        ("a * h", "an area stands for a length"),
        ("a * sin(30)", "30 deg"),
        ("a * sin(h)", "a length stands for an angle"),
        ("a ^ k", "exponent"),
        ("2 tilt", r"Write \* before tilt"),
        ("max(1,5 mm)", "ambiguous"),
        ("a + 1,500 mm", "ambiguous"),
        ("(a + h", "closing bracket"),
        ("a +", "at the end"),
        ("sqrt(a, h)", "one value"),
        ("1 mm / 0", "no finite value"),
        ("a * 9^9^9", "no finite value"),
        ("tlit + lod.A", "(?s)tilt.*load.A"),
        ("(" * 40 + "a" + ")" * 40, "32 levels"),
        ("-" * 40 + "a", "32 levels"),
        ("a" + "+a" * 600, "1000 characters"),
        ("print(a)", "not a known"),
        ("a if k else h", "expected an operator"),
    ],
)
def test_refusals(text, advice):
    with pytest.raises(InputError, match=advice):
        value_of(text, Kind.LENGTH)


@pytest.mark.parametrize(("text", "kind"), [("work * speed", Kind.POWER), ("a * speed", Kind.SPEED)])
def test_a_turn_is_never_taken_for_a_radian(text, kind):
    with pytest.raises(InputError, match="1 turn"):
        value_of(text, kind)


@pytest.mark.parametrize("units", [{}, {"angle": "deg"}])
def test_a_formula_in_radians_is_not_read_as_degrees(units):
    with pytest.raises(InputError, match="1 rad"):
        value_of("2 * pi - tilt", Kind.ANGLE, Units.from_table(units))
    assert value_of("2 * pi * 1 rad - tilt", Kind.ANGLE) == pytest.approx(11 / 6 * math.pi)


def _combined(parts):
    (left, a), sign, (right, b) = parts
    return f"({left} {sign} {right})", {"+": a + b, "-": a - b, "*": a * b}[sign]


_leaves = st.just(("k", 2)) | st.integers(0, 9).map(lambda number: (str(number), number))


@given(st.recursive(_leaves, lambda s: st.tuples(s, st.sampled_from("+-*"), s).map(_combined), max_leaves=8))
def test_arithmetic_agrees_with_python(case):
    text, expected = case
    assert value_of(text, Kind.NUMBER) == expected


_PIECES = ["a", "k", "tilt", "2", "0", "1e20", "mm", "deg", "%", "max(", "sqrt(", "sin(", *"()+-*/^,. "]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(_PIECES), max_size=9).map("".join))
def test_any_text_is_read_or_refused(text):
    try:
        with np.errstate(all="ignore"):
            assert isinstance(value_of(text, Kind.LENGTH), float)
    except InputError as error:
        assert str(error)
