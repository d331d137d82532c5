"""A known curve, in the layouts and with the faults of real files, gives its work or a question."""

import random

import numpy as np
import pytest
from commands import optisynth

from optisynth.errors import InputError
from optisynth.report.designs.curves import solve
from optisynth.report.designs.table import TypeGroup
from optisynth.report.plots.panels import panels
from optisynth.study.file.reading import from_tables
from optisynth.study.file.writing import to_toml

PRESS = {"type": "slider_crank", "crank": "160 mm", "rod": "1075 mm", "offset": "0 mm"}
POSITIONS = ["Stroke", "Travel", "Ram position", "Displacement", "Weg", "Crosshead", "LVDT 1"]
FORCES = ["Force", "Load", "Total", "Sum", "Punch Fz", "Kraft", "Press force", "Cell A", "Upsetting force"]
FORCE_UNITS = {"kN": 1e3, "N": 1, "MN": 1e6, "tf": 9806.65, "klb": 4448.2216}
DECOYS = {  # of the travel [mm] and the force [kN]
    ("Left load", "kN"): lambda travel, force: 0.45 * force,
    ("Load limit", "kN"): lambda travel, force: 0 * force + 9000,
    ("Blankholder force", "kN"): lambda travel, force: 150 + travel,
    ("Ejector", "kN"): lambda travel, force: 0.02 * force,
    ("Cushion travel", "mm"): lambda travel, force: np.maximum(travel - travel.max() / 2, 0),
    ("Frame extension", "mm"): lambda travel, force: force / 4000,
    ("Time", "s"): lambda travel, force: np.arange(len(travel)) / 50,
    ("4711", "°C"): lambda travel, force: 40 + travel / 10,
}


def random_file(seed):
    """A file's bytes, the study's keys, and the work [J] of its force, which rises in a straight line."""
    pick = random.Random(seed)
    depth, start, peak = pick.choice([8, 20, 40]), pick.choice([0, 200]), pick.choice([800, 2400, 6000])
    travel = np.linspace(0, depth, pick.choice([3, 5, 41, 81]))
    force = start + (peak - start) * travel / depth
    axis = pick.choice(["travel", "height"])
    position = travel - pick.choice([0, 0, 50]) if axis == "travel" else depth - travel
    unit = pick.choice(list(FORCE_UNITS))
    title, size = pick.choice(FORCES), FORCE_UNITS[unit]
    if pick.random() < 0.1:
        title, size = f"{title} {pick.choice(['(E+1)', 'x10', '*10'])}", 10 * size
    columns = [
        (pick.choice(POSITIONS), "mm", position),
        (title, unit, pick.choice([1, 1, -1]) * force * 1e3 / size),
        *((*key, DECOYS[key](travel, force)) for key in pick.sample(list(DECOYS), pick.choice([0, 0, 1, 2]))),
    ]
    pick.shuffle(columns)
    separator, marks = pick.choice([(",", ",."), (";", ".,"), (";", ",."), ("\t", ".,"), ("   ", ".,")])
    form = pick.choice(["{:.7g}", "{:.4f}", "{:.6e}", *(["{:,.7g}"] if separator != "," else [])])
    styles = [["{0} [{1}]"], ["{0} ({1})"], ["{0} in {1}"], ["{0}", "{1}"], ["{0}", "({1})"]]
    rows = [[line.format(*column) for column in columns] for line in pick.choice(styles)]
    rows += [
        [form.format(value).translate(str.maketrans(",.", marks)) for value in row]
        for row in zip(*(column[2] for column in columns), strict=True)
    ]
    above = pick.choice([[], [["Trial 12"], []], [["Operator", "Müller"], ["Speed", "70"], []]])
    below = pick.choice(
        [[], [], [["End of data"]], [[], ["Peak", "Depth"], ["kN", "mm"], [f"{peak}", f"{depth}"]]]
    )
    text = pick.choice(["\n", "\r\n"]).join(map(separator.join, [*above, *rows, *below]))
    return text.encode(pick.choice(["utf-8", "utf-16", "cp1252"])), {"axis": axis}, (start + peak) / 2 * depth


def study(folder, data, **keys):
    (folder / "job.csv").write_bytes(data)
    return from_tables({"mechanism": PRESS, "process": {"curve": "job.csv", **keys}}, folder)


def curve_of(definition):
    return definition.candidate().model.settings["process.table"]


def table(header, *columns):
    return "\n".join(
        [header, *(",".join(f"{it:.6f}" for it in row) for row in zip(*columns, strict=True))]
    ).encode()


def test_a_known_curve_in_any_ordinary_layout_gives_its_work_or_a_question(tmp_path):
    unquestioned = 0
    for seed in range(400):
        data, keys, work = random_file(seed)
        try:
            definition = study(tmp_path, data, **keys)
        except InputError:
            continue
        if not definition.warnings:
            assert curve_of(definition).work == pytest.approx(work, rel=1e-3), (seed, data[:300])
            unquestioned += 1
    assert unquestioned > 160


def stroke(rows=1201, turns=1.0):
    """Time, height [mm] and force [kN] of 30 kJ: 2000 kN at BDC, from 30 mm above it."""
    time = np.linspace(0, turns, rows)
    heights = 160 * (1 + np.cos(2 * np.pi * time))
    return time, heights, 2000 * np.maximum(1 - heights / np.where(time <= 0.5, 30, 1), 0)


def noise(rows):
    return np.random.default_rng(3).normal(0, 2, rows)


@pytest.mark.parametrize("turns", [0.5, 1])
@pytest.mark.parametrize("offset", [130, -300, 900, -5000])
def test_an_offset_of_any_size_is_told_and_its_tare_gives_the_work(offset, turns, tmp_path):
    _, heights, forces = stroke(turns=turns)
    data = table("Height [mm],Force [kN]", heights, forces + offset)
    assert f'write tare = "{offset} kN"' in " ".join(study(tmp_path, data).warnings)
    tared = study(tmp_path, data, tare=f"{offset} kN")
    assert (curve_of(tared).work, tared.warnings) == (pytest.approx(30e3, rel=1e-3), ())


@pytest.mark.parametrize(
    ("turns", "creep", "offset"), [(1, 100, 0), (1, -400, 0), (0.5, 100, 0), (1, 100, 300)]
)
def test_a_drift_is_told_and_no_tare_hides_it(turns, creep, offset, tmp_path):
    time, heights, forces = stroke(turns=turns)
    data = table("Height [mm],Force [kN]", heights, forces + offset + creep * time + noise(len(time)))
    for keys in ({}, {"tare": "30 kN"}):
        assert "creeps" in " ".join(study(tmp_path, data, **keys).warnings)
    assert not study(tmp_path, data, tare="0 N").warnings


@pytest.mark.parametrize("scatter", [0, 1])
def test_sound_curves_draw_no_warning(scatter, tmp_path):
    heights = np.linspace(45, 0, 451)
    share = 1 - heights / 45
    shapes = [2000 * share, 2000 * share**3, 500 * np.sin(np.pi * share), 500 + 0 * share]
    shapes.append(np.interp(heights, [0, 5, 45], [25000, 5000, 2500]))
    for rows in (*((heights, forces) for forces in shapes), stroke()[1:]):
        data = table("Height [mm],Force [kN]", rows[0], rows[1] + scatter * noise(len(rows[0])))
        assert not study(tmp_path, data).warnings


def test_the_times_tell_the_way_down_from_the_return(tmp_path):
    down = np.linspace(0, 20, 21)
    travel, forces = np.append(down, down[-2::-1]), np.append(5 * down, 2 * down[-2::-1]) - 300
    data = table("Time [s],Travel [mm],Force [kN]", np.arange(41), travel, forces)
    with pytest.raises(InputError, match=r"process\.tare: by its times.* -300 kN"):
        study(tmp_path, data)
    assert curve_of(study(tmp_path, data, tare="-300 kN")).work == pytest.approx(1000)
    assert curve_of(study(tmp_path, data, tare="0 kN")).work == pytest.approx(5000)
    backward = table("Time [s],Stroke [mm],Force [kN]", down, down, 100 + down)
    assert "rises under load" in study(tmp_path, backward, axis="height").warnings[0]


@pytest.mark.parametrize("travel", [[-30, -26, -20], [-20, -24, -30], [-10, -6, 0], [0, -4, -10]])
def test_negative_travel_counts_from_its_first_row(travel, tmp_path):
    curve = curve_of(study(tmp_path, table("Travel [mm],Force [kN]", travel, [0, 10, 100])))
    np.testing.assert_allclose(curve, [[0.01, 0.006, 0], [0, 1e4, 1e5]], atol=1e-12)
    last_first = table("Time [s],Travel [mm],Force [kN]", [2, 1, 0], travel[::-1], [100, 10, 0])
    np.testing.assert_allclose(curve_of(study(tmp_path, last_first)), curve, atol=1e-12)


@pytest.mark.parametrize("rows", [1, 4])
@pytest.mark.parametrize("code", [0, -999, -9999, 32767])
def test_a_dropout_of_the_force_is_named_by_its_line(code, rows, tmp_path):
    _, heights, forces = stroke()
    forces[560 : 560 + rows] = code
    try:
        (said,) = study(tmp_path, table("Height [mm],Force [kN]", heights, forces)).warnings
    except InputError as error:
        said = str(error)
    assert f"line 562: the force leaps to {code} kN" in said


@pytest.mark.parametrize(("rows", "rise", "code"), [(41, 0, 0), (41, 0, 999), (7, 10, 9999)])
def test_a_dropout_in_a_constant_force_or_a_short_table(rows, rise, code, tmp_path):
    forces = 100 + rise * np.arange(rows)
    forces[3] = code
    (said,) = study(tmp_path, table("Travel [mm],Force [kN]", np.arange(rows), forces)).warnings
    assert "line 5: the force leaps" in said


@pytest.mark.parametrize("code", [-9999, 9999])
def test_a_dropout_of_the_position_is_named_and_moves_no_datum(code, tmp_path):
    _, heights, forces = stroke(turns=0.5)
    travel = 320 - heights
    travel[1100] = code
    definition = study(tmp_path, table("Travel [mm],Force [kN]", travel, forces))
    assert curve_of(definition).work == pytest.approx(30e3, rel=1e-3)
    assert "drops out at line 1102" in definition.changes[0]


def test_analyze_says_in_one_line_what_changed_in_each_job(tmp_path):
    (tmp_path / "plain.csv").write_text("Travel [mm],Force [kN]\n0,0\n10,100")
    (tmp_path / "odd.csv").write_text("Travel [mm],Force [kN],Pad [kN]\n0,0,1\n10,-400,2")
    tables = {
        "mechanism": PRESS,
        "process": {"curve": "plain.csv"},
        "cases": {"heavy": {"process": {"curve": "odd.csv"}}},
    }
    (tmp_path / "study.toml").write_text(to_toml(tables))
    (line,) = [it for it in optisynth("analyze", tmp_path / "study.toml").err.splitlines() if ".csv" in it]
    assert line.startswith("cases.heavy.process: odd.csv: ")
    for fact in ('not from "Pad"', "read as compression", "peak 400 kN", "depth 10 mm", "work 2 kJ"):
        assert fact in line
    assert ".csv" not in optisynth("check", tmp_path / "study.toml").err


def test_the_points_for_the_plot_lie_on_the_axes_of_the_curve(tmp_path):
    time, heights, forces = stroke(40_001)
    read = (
        study(tmp_path, table("Height [mm],Force [kN]", heights + 400, -forces))
        .candidate()
        .readings["process"]
    )
    assert len(read.heights) < len(time) / 10
    assert (read.heights.min(), read.forces.max()) == pytest.approx((0, 2e6), abs=1e-6)
    on_the_way_down = np.isclose(read.forces, 2e6 * np.maximum(1 - read.heights / 0.03, 0), atol=1)
    assert 0.5 < on_the_way_down.mean() < 0.8  # the rest is the return


def test_the_report_plots_each_file_under_its_curve(tmp_path):
    (tmp_path / "own.csv").write_text("Travel [mm],Force [kN]\n0,0\n10,-100\n9,0")
    (tmp_path / "heavy.csv").write_text("Travel [mm],Force [kN]\n0,0\n5,400")
    cases = {"heavy": {"process": {"curve": "heavy.csv"}}}
    tables = {"mechanism": PRESS, "process": {"curve": "own.csv"}, "cases": cases}
    candidate = from_tables(tables, tmp_path).candidate()
    (solved,) = solve(TypeGroup(candidate=candidate, rows=np.arange(1), values={}))
    drawn = {
        (panel.title, trace.marks): [trace.x[0].round(9).tolist(), trace.y[0].tolist()]
        for panel in panels(candidate, solved)
        for trace in panel.traces
    }
    assert drawn["The force curve as read", True] == [[10, 0, 1], [0, 100, 0]]
    assert drawn["The force curve as read", False] == [[10, 0], [0, 100]]
    assert drawn["The force curve as read: heavy", True] == [[5, 0], [0, 400]]
