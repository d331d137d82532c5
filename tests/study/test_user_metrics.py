"""A metric from Python sees the build or the load case in which it is taken, whatever it looks up."""

from math import asin

import pytest

from optisynth import metric
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze

CRANK = {"type": "slider_crank", "crank": "60 mm", "rod": "240 mm", "offset": "0 mm"}


@metric(unit="rad", vectorized=True)
def lean(design):
    return design["max_pressure_angle"]  # nothing else asks for it, so the turn is swept again


def value(name, **sections):
    study = from_tables({"mechanism": CRANK, "goals": {"minimize": [name]}, **sections}, metrics=[lean])
    analysis = analyze(study, names=[])
    analysis.raise_for_fault()
    return analysis.metrics[name]


def test_in_a_build_with_play():
    """Half of each clearance lengthens the crank, or shortens the rod."""
    found = value("highest(lean)", tolerances={"clearance": {"O": "1 mm", "A": "1 mm"}})
    assert found == pytest.approx(asin(60.5 / 239.5), rel=1e-6)


def test_in_a_load_case():
    cases = {"short": {"mechanism": {"rod": "200 mm"}}}
    assert value("cases.short.lean", cases=cases) == pytest.approx(asin(60 / 200))


@pytest.mark.parametrize(
    ("path", "word"),
    [("mechanism.rotation", "ccw"), ("parts.construction", "overhung"), ("motor.row", "Large")],
)
def test_an_input_that_is_written_as_a_word_is_seen_as_that_word(path, word, tmp_path):
    (tmp_path / "motors.csv").write_text("name,slope [N m s/rad],inertia [kg m^2]\nSmall,20,1\nLarge,60,2\n")
    press = {
        "mechanism": CRANK,
        "parts": {"construction": "overhung"},
        "process": {"points": [["5 mm", "20 kN"], ["0 mm", "50 kN"]]},
        "drive": {"speed": "30 spm", "ratio": 48, "flywheel_inertia": "2000 kg m^2"},
        "motor": {"type": "linear", "table": "motors.csv", "row": "Large"},
    }
    own = metric(name="is_word")(lambda design: design[path] == word)
    assert analyze(from_tables(press, tmp_path, metrics=[own]), names=["is_word"]).metrics["is_word"] == 1
