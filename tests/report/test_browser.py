"""The pages in headless Chromium. Every test also fails on a console error or a request for anything else."""

import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from browsers import A4_WITHIN_MARGINS, LAPTOP, LETTERING, chromium_tab, number, panel, passing, traces
from commands import optisynth
from reported_press import DIE, NAME, USEFUL_WORK, knee, ram_height, sizes
from searches import STUDY, write_study

from optisynth import __file__ as optisynth_file
from optisynth.notation.units import Unit

ENDS = ("Greatest", "Least")
BASELINE = "Baseline (the study's slider crank)"


@pytest.fixture(scope="module")
def only_tab():
    with chromium_tab() as tab:
        yield tab


@pytest.fixture
def tab(only_tab):
    yield only_tab
    only_tab.assert_no_trouble()


def show(tab, file, part=""):
    return tab.visit(Path(file).resolve().as_uri() + part)


@pytest.fixture
def page(tab, run):
    return show(tab, run.path / "report.html")


def selected(page, run):
    """The selected design's row of the front, after checking that every part of the page shows that one."""
    chosen = int(page.inner_text("h3.selected-name").split()[1])
    design = run.front.set_index("id", drop=False).loc[chosen]
    assert page.inner_text('#table [aria-selected="true"] th').rstrip("★ ") == str(chosen)
    ring = traces(page, "#front")["Selected"]
    assert ring["y"] == pytest.approx([1000 * design["height"]])
    assert float(page.inner_text("#values tr:nth-child(2) td")) == float(f"{design['height'] / 0.001:.5g}")
    top, bottom = (float(page.get_by_label(f"{end} height").get_attribute("placeholder")) for end in ENDS)
    line = re.findall(r",([\d.]+)", page.get_attribute("#parallel .chosen", "d"))
    assert (float(line[1]) - 10) / 150 == pytest.approx((top - ring["y"][0]) / (top - bottom), abs=1e-3)
    page.wait_for_selector(f"#readings .chosen:text-is('Design {chosen}')")
    drawn = traces(page, panel("Ram height"))[f"Design {chosen}"]
    assert drawn["y"] == pytest.approx(1000 * ram_height(*sizes(design), np.radians(drawn["x"])), abs=0.01)
    return design


def test_selecting_anywhere_selects_everywhere(page, run):
    page.click("#table thead button:has-text('height')")
    lowest = run.front.sort_values("height")
    page.click("#table [aria-selected] >> nth=2")
    assert selected(page, run)["id"] == lowest["id"].iloc[2]

    page.focus("#table")
    page.keyboard.press("ArrowDown")
    assert selected(page, run)["id"] == lowest["id"].iloc[3]

    page.locator("#front").scroll_into_view_if_needed()
    star = page.locator('#front [data-name="Suggested"]').bounding_box()
    page.mouse.move(star["x"] + star["width"] / 2, star["y"] + star["height"] / 2)
    hovered = int(page.inner_text("#front .tip div").split()[1])
    page.mouse.down()
    page.mouse.up()
    page.wait_for_selector(f"h3:text-is('Design {hovered}')")
    before = selected(page, run)
    page.focus("#front")
    page.keyboard.press("ArrowRight")
    assert (
        selected(page, run)["time_ratio"] == run.front["time_ratio"][lambda k: k > before["time_ratio"]].min()
    )

    lines = page.locator("#parallel .lines svg")
    axis = float(page.locator("#parallel .axis").nth(2).get_attribute("x1"))
    lines.click(position={"x": axis, "y": 168})
    assert selected(page, run)["peak_torque"] == pytest.approx(run.front["peak_torque"].min())


def test_typed_and_dragged_limits_filter_the_table_and_the_front(page, run):
    assert passing(page) == len(run.front)
    limit = round(1000 * run.front["height"].median(), 1)
    page.get_by_label("Greatest height").fill(str(limit))
    page.keyboard.press("Enter")
    kept = run.front[1000 * run.front["height"] <= limit]
    assert 0 < passing(page) == len(kept) == len(traces(page, "#front")["Front"]["x"]) < len(run.front)

    page.locator("#parallel .lines").scroll_into_view_if_needed()
    axis = page.locator("#parallel .axis").first.bounding_box()
    page.mouse.move(axis["x"], axis["y"] + axis["height"] / 2)
    page.mouse.down()
    page.mouse.move(axis["x"], axis["y"] - 5)
    page.mouse.up()
    least = float(page.get_by_label("Least time ratio").input_value())
    assert least == pytest.approx(
        (run.front["time_ratio"].min() + run.front["time_ratio"].max()) / 2, abs=0.01
    )
    assert passing(page) == (kept["time_ratio"] >= least).sum() < len(kept)

    page.click("#clear-filters")
    assert passing(page) == len(run.front)


def test_the_axes_and_the_colour_can_be_chosen(page, run):
    page.select_option("#front-x", label="Rod [mm]")
    page.select_option("#front-colour", label="Stroke [mm]")
    assert sorted(traces(page, "#front")["Front"]["x"]) == pytest.approx(
        sorted(1000 * run.front["mechanism.rod"])
    )
    assert page.inner_text("#front .shades").startswith("Stroke [mm]")


def test_the_curves_and_the_moving_linkage_are_those_of_the_selected_design(page, run):
    page.click("#table thead button:has-text('Peak torque')")
    page.click("#table [aria-selected] >> nth=0")
    design = selected(page, run)
    crank, rod, offset = sizes(design)
    drawn = traces(page, panel("Ram height"))
    for name, dimensions in (
        (f"Design {design['id']}", (crank, rod, offset)),
        (BASELINE, (0.06, 0.25, -0.02)),
    ):
        expected = 1000 * ram_height(*dimensions, np.radians(drawn[name]["x"]))
        assert drawn[name]["y"] == pytest.approx(expected, abs=0.01)
    energy = traces(page, panel("Energy by joint"))[BASELINE]
    assert energy["x"] == ["useful", "O", "A", "C", "guide"]
    assert energy["y"][0] == pytest.approx(USEFUL_WORK / 1000, rel=1e-4)

    def pins():
        places = page.eval_on_selector_all(
            "#mechanism .chosen g", "all => all.map(g => g.getAttribute('transform'))"
        )
        return np.array([complex(*map(float, re.findall(r"[-\d.]+", place[9:]))) for place in places])

    page.fill("#position", "90")
    reading = float(re.search(r"ram height ([\d.]+) mm", page.inner_text("#readings"))[1])
    assert reading == pytest.approx(1000 * ram_height(crank, rod, offset, np.pi / 2), abs=0.06)
    at_rest = pins()
    assert abs(at_rest[2] - at_rest[1]) / abs(at_rest[1] - at_rest[0]) == pytest.approx(rod / crank, rel=2e-3)
    page.click("#play")
    page.wait_for_selector("#position-value:not(:text-is('90°'))")
    page.click("#play")
    assert page.inner_text("#play") == "Play"
    page.fill("#position", "200")  # playing may have come round to where it began
    assert (pins() != at_rest).tolist() == [False, True, True]


def test_it_fits_a_laptop_and_names_its_units(page, run):
    assert page.inner_text("h1") == page.title() == NAME
    assert f"Design {knee(run.front)['id']} is the best compromise" in page.inner_text(".summary")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280
    titles = page.locator("#curves .xtitle, #curves .ytitle").all_text_contents()
    assert len(titles) == 2 * page.locator("#curves figure").count() >= 14
    assert [title for title in titles if not title.endswith("]") and "each joint" not in title] == []
    assert not re.search(r"peak_torque|time_ratio|\^2", page.inner_text("main"))
    assert page.get_attribute("#values th:has-text('Peak torque')", "title").startswith("peak_torque: ")


def test_a_click_in_the_table_changes_what_is_on_the_screen(page):
    page.eval_on_selector("#table", "table => table.scrollIntoView({block: 'end'})")
    page.click("#table [aria-selected] >> nth=-1")
    for part in ("h3.selected-name", "#goals", "#mechanism"):
        box = page.locator(part).bounding_box()
        assert 0 <= box["y"] < box["y"] + box["height"] <= LAPTOP["height"]


def test_the_data_sheet_is_shown_only_with_its_own_design(page, run):
    rod = number(page.inner_text(".data-sheet tr:has([title='mechanism.rod']) td"))
    assert rod == pytest.approx(1000 * selected(page, run)["mechanism.rod"], rel=1e-5)
    page.click("#table [aria-selected=false] >> nth=0")
    assert not page.is_visible(".data-sheet")


def test_a_filter_never_leaves_an_excluded_design_selected(page, run):
    limit = round(1000 * selected(page, run)["height"] - 5)
    page.get_by_label("Greatest height").fill(str(limit))
    page.keyboard.press("Enter")
    assert 1000 * selected(page, run)["height"] <= limit
    page.get_by_label("Greatest height").fill("1")
    page.keyboard.press("Enter")
    assert page.inner_text("h3.selected-name") == "No design is selected"
    assert not page.is_visible("#mechanism") and not page.is_visible("#curves")
    page.click("#clear-filters")
    assert selected(page, run)["id"] == knee(run.front)["id"]


def test_the_address_names_the_design_and_the_filters(tab, run):
    wanted = run.front.sort_values("height")["id"].iloc[0]
    page = show(tab, run.path / "report.html", f"#design={wanted}")
    assert selected(page, run)["id"] == wanted
    page.click("#keep")
    page.get_by_label("Greatest height").fill(f"{1000 * run.front['height'].median():.1f}")
    page.keyboard.press("Enter")
    page.click("#table [aria-selected='false'] >> nth=0")
    before = passing(page), selected(page, run)["id"], page.inner_text("#sides")
    page = tab.visit(page.evaluate("location.href"))
    assert (passing(page), selected(page, run)["id"], page.inner_text("#sides")) == before
    assert passing(page) < len(run.front)

    page = show(tab, run.path / "report.html", "#design=999999")
    assert "does not hold design 999999" in page.inner_text(".card")
    assert not page.is_visible("#mechanism") and not page.is_visible("#curves")


def test_a_value_has_the_digits_that_the_command_line_prints(tab, run):
    rng = np.random.default_rng(1)
    values = [79.47149996, 79.4715001, 1234.25, 1234.75, 0.125, 99999.5, 100000.5, 1180644.4, -2.5e-7]
    values += (rng.normal(size=300) * 10.0 ** rng.integers(-6, 9, 300)).tolist()
    helpers = Path(optisynth_file).with_name("report") / "pages" / "scripts" / "common.js"
    page = show(tab, run.path / "report.html")
    script = (
        f"values => {{ {helpers.read_text(encoding='utf-8')}; return values.map(it => formatNumber(it)) }}"
    )
    printed = [float(Unit("", 1.0).number(value)) for value in values]
    assert list(map(number, page.evaluate(script, values))) == printed
    stroke = page.inner_text("#values tr:has([data-name=stroke]) td")
    assert page.inner_text("#margins tr:has-text('Stroke') td") == f"{stroke} mm"


@pytest.fixture(scope="module")
def whole_press(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    assert optisynth("new", "whole_press", folder).status == 0
    study = folder / "whole_press.toml"
    more = "".join(f'size_{times} = "{times} * height * width"\n' for times in range(1, 16))
    study.write_text(
        study.read_text(encoding="utf-8").replace("[metrics]\n", f"[metrics]\n{more}"), encoding="utf-8"
    )
    assert optisynth("run", study, "--evaluations", 150, "--out", folder / "run").status == 0
    assert optisynth("analyze", study, "--report", folder / "sheet.html").status == 0
    return folder


def test_any_of_forty_columns_can_be_filtered(tab, whole_press):
    page = show(tab, whole_press / "run" / "report.html")
    assert page.locator("#parallel .axis").count() + 1 == page.locator("#table thead th").count() >= 40
    assert page.inner_text("#goals tr:has([data-name=size]) td").endswith(" m²")
    page.select_option("#filter-on", label="Width [mm]")
    page.keyboard.type("1\n")
    assert page.inner_text("#table-range") == "No design passes the filters"


@pytest.mark.parametrize("file", ["run/report.html", "sheet.html"])
def test_on_paper_nothing_is_lost_or_smaller_than_eight_points(tab, whole_press, file):
    page = show(tab, whole_press / file)
    titles = page.locator("#table thead th span").all_inner_texts()[1:]
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    smallest, right = page.evaluate(LETTERING)
    assert smallest >= 8
    assert right <= A4_WITHIN_MARGINS
    printed = [text.partition(" [")[0] for text in page.locator("#sides tbody th:visible").all_inner_texts()]
    assert set(titles) <= set(printed)


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_printed_report_is_a_short_document(tab, whole_press, paper):
    page = show(tab, whole_press / "run" / "report.html")
    assert 6 <= len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= 14


def test_the_names_of_pins_never_overlap(tab, whole_press):
    page = show(tab, whole_press / "run" / "report.html")
    for angle in range(0, 360, 30):
        page.fill("#position", str(angle))
        boxes = page.eval_on_selector_all(
            "#mechanism .name", "all => all.map(it => it.getBoundingClientRect())"
        )
        assert len(boxes) == 10
        for a, b in combinations(boxes, 2):
            assert a["right"] <= b["left"] or b["right"] <= a["left"] or abs(a["top"] - b["top"]) >= 12


def test_the_sheet_of_a_lever_die_closes_it(tab, tmp_path):
    assert (
        optisynth("analyze", write_study(tmp_path, DIE + 'force = "100 kN"\n'), "--report", "die.html").status
        == 0
    )
    page = show(tab, "die.html")
    page.fill("#position", "0")
    assert f"still to close {250 * (1 - np.cos(np.radians(6))):.3f} mm" in page.inner_text("#readings")
    page.fill("#position", "360")
    assert "still to close 0.000 mm" in page.inner_text("#readings")
    assert "punch_length 250" in page.text_content(".drawing")


def test_a_value_at_its_ceiling_is_a_bound_on_the_page_too(tab, tmp_path):
    mechanism = 'mechanism = { type = "slider_crank", crank = "60 mm", rod = "1600 mm", offset = "0 mm" }'
    study = write_study(tmp_path, f'{mechanism}\nrating = {{ force = "1 MN", height = "3 mm" }}\n[parts]\n')
    assert optisynth("analyze", study, "--report", "long.html").status == 0
    page = show(tab, "long.html")
    assert page.inner_text('#values tr:has([data-name="min_eye_room"]) td') == "≥ 1000.0"
    assert page.locator("#margins tr:has-text('eye room') td").all_inner_texts() == [
        "≥ 1000.0 mm",
        "–",
        "met",
    ]


def test_each_type_shows_its_own_linkage_and_ranges(tab, types_run):
    page = show(tab, types_run.path / "report.html")
    for word, pins, rod_range in (("slider crank", 3, ["100", "500"]), ("knuckle", 5, ["250", "350"])):
        page.get_by_label("Filter Type").select_option(label=word)
        page.click("#table [aria-selected] >> nth=0")
        page.wait_for_selector(f"#readings .chosen:text-is('{page.inner_text('h3.selected-name')}')")
        assert page.locator("#mechanism .chosen g").count() == pins
        assert page.locator("#ranges tr:has-text('Rod') .end").all_inner_texts() == rod_range
        assert ("Min transmission angle" in page.inner_text("#margins")) == (word == "knuckle")


def test_a_comparison_puts_the_fronts_on_one_plot(tab, types_run):
    assert optisynth("compare", types_run.path).status == 0
    page = show(tab, "comparison.html")
    assert {"knuckle", "slider_crank"} <= set(traces(page, "#front"))
    assert page.inner_text("tr:has(a:text-is('knuckle')) td") == "1"  # the seed
    chosen = page.inner_text("h3.selected-name").split()[1]
    page = tab.visit(page.eval_on_selector(".selected-link", "link => link.href"))
    assert page.title() == "Two types"
    assert chosen in page.inner_text(".card")


def test_a_run_without_a_feasible_design_says_what_is_missed(tab, tmp_path):
    study = write_study(tmp_path, STUDY.replace("120 mm", "900 mm"))
    assert optisynth("run", study, "--out", "none", "--evaluations", 200).status == 3
    page = show(tab, "none/report.html")
    assert "none meets every requirement" in page.inner_text(".summary")
    assert page.inner_text("#margins tr:has-text('stroke') .tag") == "missed"


def test_a_batch_shows_its_types_and_links_its_jobs_from_anywhere(tab, tmp_path, types_run):
    write_study(tmp_path, (types_run.path / "study.toml").read_text().replace("800\n", "200\n"))
    batch = write_study(tmp_path, 'studies = ["press.toml"]\nseeds = [1, 2]\nreports = false\n', "batch.toml")
    assert optisynth("batch", batch, "--out", "both #1", "--workers", 1).status == 0
    assert optisynth("report", next(Path("both #1").glob("*/*/run.json")).parent).status == 0
    assert optisynth("report", "both #1", "--out", "mail/again.html").status == 0
    page = show(tab, "mail/again.html")
    assert page.locator("td:text-is('finished')").count() == 2
    assert set(traces(page, "#front-0")) == {"knuckle", "slider crank"}
    assert "On the front, by type:" in page.inner_text("main")
    (link,) = page.eval_on_selector_all("a", "all => all.map(link => link.href)")
    assert tab.visit(link).title() == "Two types"
