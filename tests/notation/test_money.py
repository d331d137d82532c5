"""Currencies in a study's own metrics and requirements."""

import json
from itertools import permutations

import pytest

from optisynth.errors import InputError
from optisynth.study.file.reading import from_tables
from optisynth.study.file.writing import to_toml
from optisynth.study.identity import facts_of
from optisynth.study.one_design.analysis import analyze
from tests.support.commands import optisynth

# The job takes 900 kN over 10 mm, which is 9 kJ or 0.0025 kWh.
PRESS = {
    "mechanism": {"type": "slider_crank", "crank": "60 mm", "rod": "240 mm", "offset": "0 mm"},
    "process": {"points": [["10 mm", "900 kN"], ["0 mm", "900 kN"]]},
}


def study(text, *require, **more):
    return from_tables(PRESS | {"metrics": {"own": text}, "goals": {"require": list(require)}} | more)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        *((f"useful_work * {price}", "0.0003 EUR") for price in ("0.12 EUR/kWh", "0,12 €/kWh", "€0.12/kWh")),
        ("useful_work * 0.12 eur/kWh * 1.1 USD/EUR", "0.00033 USD"),
        ("50 kg * 4 USD/kg", "200 USD"),
        ("2 * $4 + 3$ - $.5", "10.5 $"),
        ("$6 / stroke", "0.05 $/mm"),
        ("0.12 EUR/kWh", "0.12 EUR/kWh"),
        ("50 kW * 0.12 EUR/kWh", "6 EUR/h"),
        ("90 EUR/h / 30 spm", "0.05 EUR/turn"),
        ("sqrt(3 EUR * 12 €) / 2 EUR", "3"),
    ],
)
def test_money_follows_the_arithmetic(text, shown):
    priced = study(text)
    assert priced.unit("own").format(analyze(priced).metrics["own"]) == shown


@pytest.mark.parametrize(("one", "other"), [*permutations(["EUR", "USD", "$"], 2), ("¥", "JPY")])
def test_two_currencies_never_meet(one, other):
    for text, require in (
        (f"1 {one} + 1 {other}", []),
        (f"max(1 {one}/kg, 1 {other}/kg)", []),
        (f"useful_work * 1 {one}/kWh", [f"own <= 1 {other}"]),
        (f"1 {one}", [f"own == 1 {one} +- 1 {other}"]),
    ):
        with pytest.raises(InputError, match="never converted"):
            study(text, *require)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("50 k€", "not a currency"),
        ("5 C$", "not a currency"),
        ("$2M", "expected an operator"),
        ("5 EUR + 5", "needs a unit"),
        ("900 USD/ton", "by mass or by force"),
    ],
)
def test_a_doubtful_amount_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        study(text, units="us")


def test_a_price_by_the_us_ton_is_shown_by_the_pound():
    priced = study("900 USD/US_ton", units="us")
    assert priced.unit("own").format(analyze(priced).metrics["own"]) == "0.45 USD/lb"


def test_another_currency_makes_another_study():
    assert facts_of(study("5 EUR")) == facts_of(study("€5")) != facts_of(study("5 USD"))


def test_a_run_stores_a_price_in_si_and_shows_it_as_quoted(tmp_path):
    mechanism = PRESS["mechanism"] | {"rod": {"value": "240 mm", "min": "200 mm", "max": "300 mm"}}
    metrics = {"tariff": "0.36 EUR/kWh", "steel": "mechanism.rod * $500/m"}
    goals = {"minimize": ["max_pressure_angle"], "require": ["steel <= $125"]}
    (tmp_path / "s.toml").write_text(
        to_toml({"mechanism": mechanism, "metrics": metrics, "goals": goals}), encoding="utf-8"
    )
    assert optisynth("run", tmp_path / "s.toml", "--evaluations", 300, "--out", tmp_path / "run").status == 0
    record = json.loads((tmp_path / "run/run.json").read_text())
    assert record["baseline"]["tariff"] == pytest.approx(1e-7)
    assert record["columns"]["tariff"]["unit"] == "EUR s^2/kg/m^2"
    header, best = (line.split(",") for line in (tmp_path / "run/front.csv").read_text().splitlines()[:2])
    assert float(best[header.index('"tariff [EUR/kWh]"')]) == pytest.approx(0.36)
    assert float(best[header.index('"mechanism.rod [mm]"')]) == pytest.approx(250, rel=1e-3)
