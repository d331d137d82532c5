"""One row of a table is one choice, and gives the press that its values give when they are written out."""

import tomllib

import openpyxl
import pytest

from optisynth import Study
from optisynth.errors import InputError
from optisynth.study.file.reading import from_tables
from optisynth.study.file.writing import fixed_tables
from optisynth.study.identity import facts_of
from optisynth.study.one_design.analysis import analyze

PRESS = tomllib.loads("""
mechanism = { type = "slider_crank", crank = "100 mm", rod = "600 mm", offset = "0 mm" }
process = { points = [["20 mm", "0.5 MN"], ["0 mm", "1 MN"]] }
drive = { ratio = 20, flywheel_inertia = "4000 kg m^2" }
motor = { type = "induction", table = "motors.csv" }
""")
CLEAN = """\
name,rated_power [kW],rated_speed [rpm],synchronous_speed [rpm],breakdown_ratio,inertia [kg m^2],price [EUR]
Small,5.5,1440,1500,2.2,0.02,700
Six Pole,30,980,1000,2.4,0.6,3100.5
Large,45,1480,1500,2.6,0.5,2900
"""
CATALOGUE = """\
Motors 2026
Type;Output (kW);Speed (1/min);Synchronous speed (rpm);Starting torque (Nm);Breakdown ratio;J (kgm²);Price
Small;5,5;1440;1500;70;2,2;0,02;700,00 €
Six Pole;30;980;1000;600;2,4;0,6;3.100,50 €

Large;45;1480;1500;650;2,6;0,5;2.900,00 €
"""
NAMES = ["mean_speed", "speed_fluctuation", "motor_thermal_load"]


@pytest.fixture
def read(tmp_path):
    def definition(text=CLEAN, changes=None):
        (tmp_path / "motors.csv").write_text(text, encoding="utf-8")
        return from_tables(PRESS, tmp_path, changes)

    return definition


def test_a_row_is_the_motor_written_out(read, tmp_path):
    assert read().space.paths == ("motor.row",)
    found = Study.from_dict(PRESS, folder=tmp_path).evaluate(
        {"motor.row": ["Large", "six pole"]}, metrics=NAMES
    )
    for place, row in enumerate([(45, 1480, 1500, 2.6, 0.5), (30, 980, 1000, 2.4, 0.6)]):
        keys = {"rated_power": "kW", "rated_speed": "rpm", "synchronous_speed": "rpm", "breakdown_ratio": ""}
        keys |= {"inertia": "kg m^2"}
        motor = {key: f"{value} {unit}" for (key, unit), value in zip(keys.items(), row, strict=True)}
        plain = analyze(from_tables(PRESS | {"motor": motor | {"type": "induction"}}), names=NAMES).metrics
        assert dict(found[NAMES].iloc[place]) == pytest.approx(plain, rel=1e-12)


def test_a_search_finds_the_cheapest_row_that_runs_cool_and_a_study_of_it_is_written(read, tmp_path):
    read()
    goals = {"minimize": "cost", "require": ["motor_thermal_load <= 1", "motor.rated_power <= 50 kW"]}
    tables = PRESS | {"goals": goals, "metrics": {"cost": "motor.price + 10 EUR/kW * motor.rated_power"}}
    run = Study.from_dict(tables, folder=tmp_path).run(out=tmp_path / "run", evaluations=20)
    best = run.front.iloc[0]
    assert (best["motor.row"], best["cost"], best["motor.rated_power"]) == (
        "Large",
        pytest.approx(3350),
        45e3,
    )
    candidate = from_tables(tables, tmp_path).candidate()
    assert fixed_tables(candidate, {"motor.row": "Large"})["motor"]["row"] == "Large"
    kept = from_tables(fixed_tables(candidate, {"motor.row": "Large"}, keep_ranges=True), tmp_path)
    assert (kept.space.baseline[0], kept.space.levels) == (2, {0: 3})


def test_a_catalogue_and_a_workbook_read_like_the_clean_file(read, tmp_path):
    clean, catalogue = facts_of(read()), read(CATALOGUE)
    assert facts_of(catalogue) == clean
    assert "'Starting torque (Nm)' not read" in "".join(catalogue.changes).replace('"', "'")
    titles = "name,power,speed,synchronous speed,breakdown ratio,inertia,price\n,kW,rpm,rpm,-,kg m2,EUR\n"
    assert facts_of(read(titles + CLEAN.partition("\n")[2])) == clean
    assert facts_of(read(CLEAN.replace("[EUR]\n", "[EUR]\n,kW,1/min,1/min,-,kgm2,EUR\n"))) == clean
    book = openpyxl.Workbook()
    for line in CLEAN.splitlines():
        book.active.append([float(it) if it[0].isdigit() else it for it in line.split(",")])
    book.save(tmp_path / "motors.xlsx")
    assert facts_of(read(changes={"motor.table": "motors.xlsx"})) == clean
    assert facts_of(read(CLEAN.replace("2900", "2901"))) != clean


@pytest.mark.parametrize(
    "names",
    [
        ("132S-4", "225M-6", "225 M"),
        ("5.5 kW", "30 kW", "45 kW"),
        ("M 5.5 kW", "M 30 kW", "Max 45 kW"),
        ("1", "2", "3"),
    ],
)
def test_names_may_look_like_numbers(read, names):
    text = CLEAN.replace("Small", names[0]).replace("Six Pole", names[1]).replace("Large", names[2])
    study = read(text).candidate()
    assert [word.removeprefix("No. ") for word in study.inputs["motor.row"].words] == list(names)
    assert list(study.model.settings["motor.rated_power"].values) == [5.5e3, 30e3, 45e3]


def test_cases_and_builds_have_the_chosen_row(read):
    changes = {"cases.fast.drive.ratio": 18, "mechanism.rod.tolerance": "1 mm", "motor.inertia": "2 kg m^2"}
    changes |= {"metrics": {"there": "cases.fast.motor.rated_power", "built": "highest(motor.price)"}}
    found = analyze(read(changes=changes), {"motor.row": "Large"}, names=[])
    assert (found.metrics["there"], found.metrics["built"], found.designs["motor.inertia"][0]) == (
        45e3,
        2900,
        2,
    )


def test_several_types_share_the_row(read):
    types = [PRESS["mechanism"], PRESS["mechanism"] | {"type": "stephenson", "link_height": "80 mm"}]
    study = Study(read(changes={"mechanism": types}))
    designs = {"mechanism.type": ["stephenson", "slider_crank"], "motor.row": ["Six Pole", "Large"]}
    assert list(study.evaluate(designs, ["motor.rated_power"])["motor.rated_power"]) == [30e3, 45e3]


def test_another_type_takes_its_own_keys(read):
    text = "name,slope [N m s/rad],rated torque [N m],speed [rpm]\nA,40,150,1\nB,90,300,2\n"
    changes = {"motor.type": "linear", "motor.no_load_speed": "1500 rpm", "motor.row": "B"}
    found = analyze(read(text, changes)).metrics
    assert found["motor_thermal_load"] == pytest.approx(found["motor_rms_torque"] / 300)


def test_the_standard_motors_grow_with_their_power():
    settings = from_tables(PRESS, overrides={"motor.table": "standard"}).candidate().model.settings
    for key in ("rated_power", "inertia", "mass"):
        assert list(values := settings[f"motor.{key}"].values) == sorted(set(values))
    assert len(values) == 23


@pytest.mark.parametrize(
    ("old", "new", "changes", "words"),
    [
        ("30,980", "30,1980", {}, r"line 3 \(Six Pole\), it must be below"),
        (",2.6,", ",0.6,", {}, "line 4 .* breakdown_ratio is 0.6"),
        (",0.6,", ",,", {}, "line 3: the inertia is missing"),
        ("Large", "SMALL", {}, "earlier row"),
        ("Large", "=1+1", {}, "no name"),
        ("name,", "remark,", {}, "no column of the motors' names"),
        ("breakdown_ratio", "Mk/Mn", {}, "breakdown_ratio: is missing, and motors.csv has no such column"),
        ("inertia [kg m^2]", "rated_power [hp]", {}, "several columns"),
        (" [kW]", "", {}, "names no unit of power"),
        ("[EUR]\n", "[EUR]\n,hp,rpm,rpm,-,kg m^2,EUR\n", {}, r"rated_power \[kW\] \[hp\]' has two units"),
        ("[EUR]\n", "[EUR]\n,kW,rpm,rpm,-,lb ft^2,EUR\n", {}, "inertia .* has two units"),
        (" [EUR]", "", {}, "name no currency"),
        ("2900", "2900 USD", {}, "in EUR and USD"),
        ("", "", {"motor.row": "Larg"}, "Did you mean Large"),
        ("", "", {"motor.table": None, "motor.row": "Large"}, "needs motor.table"),
        ("", "", {"motor.table": "standard", "motor.type": "dc"}, "holds induction motors"),
    ],
)
def test_mistakes(read, old, new, changes, words):
    with pytest.raises(InputError, match=words):
        read(CLEAN.replace(old, new), changes)
