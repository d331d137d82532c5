"""The pages in headless Chromium. Every test also fails on a console error or a request for anything else."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from commands import optisynth
from reported_press import DIE, NAME, USEFUL_WORK, knee, ram_height, sizes
from searches import STUDY, write_study

playwright = pytest.importorskip("playwright.sync_api", reason="browser tests need playwright")
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no browser: install Chromium to test the reports in it")

PATIENCE = 180_000  # ms; it only ends a test that would otherwise hang
ENDS = ("Greatest", "Least")


class Tab:
    def __init__(self, browser):
        self.page = browser.new_page(viewport={"width": 1280, "height": 720}, offline=True)
        self.page.set_default_timeout(PATIENCE)
        self.trouble, self.address = [], None
        self.page.on("console", lambda m: m.type == "error" and self.trouble.append(m.text))
        self.page.on("pageerror", lambda error: self.trouble.append(str(error)))
        self.page.on("dialog", lambda dialog: (self.trouble.append("a dialog"), dialog.dismiss()))
        self.page.on("request", lambda r: r.url != self.address and self.trouble.append(r.url))

    def open(self, file):
        if (address := Path(file).resolve().as_uri()) != self.address:
            self.address = address
            self.page.goto(address)
            self.page.wait_for_selector("body.ready")
        return self.page


@pytest.fixture(scope="module")
def only_tab():
    with playwright.sync_playwright() as driver:
        yield Tab(driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"]))


@pytest.fixture
def tab(only_tab):
    yield only_tab
    trouble, only_tab.trouble[:] = list(only_tab.trouble), []
    assert trouble == []


@pytest.fixture
def page(tab, run):
    """The run's report, as the last test left it: loading it again would take most of the time."""
    page = tab.open(run.path / "report.html")
    page.eval_on_selector("#clear-filters", "button => button.click()")
    return page


def selected(page, run):
    """The selected design's row of the front, after checking that every part of the page shows that one."""
    number = int(page.inner_text("h2.selected-name").split()[1])
    design = run.front.set_index("id", drop=False).loc[number]
    assert page.inner_text('#table [aria-selected="true"] th').lstrip("★ ") == str(number)
    ring = traces(page, "#front")["Selected"]
    assert ring["y"] == pytest.approx([1000 * design["height"]])
    assert float(page.inner_text("#values tr:nth-child(2) td")) == pytest.approx(ring["y"][0], rel=1e-4)
    top, bottom = (float(page.get_by_label(f"{end} height").get_attribute("placeholder")) for end in ENDS)
    line = re.findall(r",([\d.]+)", page.get_attribute("#parallel .chosen", "d"))
    assert (float(line[1]) - 10) / 200 == pytest.approx((top - ring["y"][0]) / (top - bottom), abs=1e-3)
    return design


def traces(page, selector):
    found = page.eval_on_selector(selector, "node => node.data.map(({name, x, y}) => ({name, x, y}))")
    return {trace["name"]: trace for trace in found}


def panel(title):
    return f'figure:has(figcaption:text-is("{title}")) .plot'


def passing(page):
    return int(page.inner_text("#table-range").split()[-1])


def test_selecting_anywhere_selects_everywhere(page, run):
    page.click("#table thead button:has-text('height')")
    lowest = run.front.sort_values("height")
    page.click("#table [aria-selected] >> nth=2")
    assert selected(page, run)["id"] == lowest["id"].iloc[2]

    page.focus("#table")
    page.keyboard.press("ArrowDown")
    assert selected(page, run)["id"] == lowest["id"].iloc[3]

    page.locator("#front").scroll_into_view_if_needed()
    star = page.locator("#front .scatterlayer .trace").nth(-2).bounding_box()
    page.mouse.move(star["x"] + star["width"] / 2, star["y"] + star["height"] / 2)
    page.wait_for_selector("#front .hovertext")
    hovered = int(page.text_content("#front .hovertext tspan").split()[1])
    page.mouse.down()
    page.mouse.up()
    page.wait_for_selector(f"h2:text-is('Design {hovered}')")
    before = selected(page, run)
    page.focus("#front")
    page.keyboard.press("ArrowRight")
    assert (
        selected(page, run)["time_ratio"] == run.front["time_ratio"][lambda k: k > before["time_ratio"]].min()
    )

    lines = page.locator("#parallel .lines svg")
    axis = float(page.locator("#parallel .axis").nth(2).get_attribute("x1"))
    lines.click(position={"x": axis, "y": 218})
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
    least = float(page.get_by_label("Least time_ratio").input_value())
    assert least == pytest.approx(
        (run.front["time_ratio"].min() + run.front["time_ratio"].max()) / 2, abs=0.01
    )
    assert passing(page) == (kept["time_ratio"] >= least).sum() < len(kept)

    page.click("#clear-filters")
    assert passing(page) == len(run.front)


def test_the_axes_and_the_colour_can_be_chosen(page, run):
    page.select_option("#front-x", label="mechanism.rod [mm]")
    page.select_option("#front-colour", label="stroke [mm]")
    assert sorted(traces(page, "#front")["Front"]["x"]) == pytest.approx(
        sorted(1000 * run.front["mechanism.rod"])
    )
    assert page.text_content("#front .cbtitle") == "stroke [mm]"
    page.select_option("#front-x", label="time_ratio")


def test_the_curves_and_the_moving_linkage_are_those_of_the_selected_design(page, run):
    page.click("#table thead button:has-text('peak_torque')")
    page.click("#table [aria-selected] >> nth=0")
    design = selected(page, run)
    page.wait_for_selector(f"{panel('Ram height')} .legendtext:text-is('Design {design['id']}')")
    crank, rod, offset = sizes(design)
    drawn = traces(page, panel("Ram height"))
    for name, dimensions in (
        (f"Design {design['id']}", (crank, rod, offset)),
        ("Baseline", (0.06, 0.25, -0.02)),
    ):
        expected = 1000 * ram_height(*dimensions, np.radians(drawn[name]["x"]))
        assert drawn[name]["y"] == pytest.approx(expected, abs=0.01)
    energy = traces(page, panel("Energy by joint"))["Baseline"]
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


def test_it_fits_a_laptop_names_its_units_and_prints(page, run):
    assert page.inner_text("h1") == page.title() == NAME
    assert f"Design {knee(run.front)['id']} is the best compromise" in page.inner_text(".summary")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280
    titles = page.locator("#curves .xtitle, #curves .ytitle").all_text_contents()
    assert len(titles) == 2 * page.locator("#curves figure").count() >= 14
    assert [title for title in titles if not title.endswith("]") and "each joint" not in title] == []
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 5


def test_the_sheet_of_a_lever_die_closes_it(tab, tmp_path):
    assert (
        optisynth("analyze", write_study(tmp_path, DIE + 'force = "100 kN"\n'), "--report", "die.html").status
        == 0
    )
    page = tab.open("die.html")
    page.fill("#position", "0")
    assert f"still to close {250 * (1 - np.cos(np.radians(6))):.3f} mm" in page.inner_text("#readings")
    page.fill("#position", "360")
    assert "still to close 0.000 mm" in page.inner_text("#readings")
    assert "punch_length 250" in page.text_content(".drawing")


def test_each_type_shows_its_own_linkage_and_ranges(tab, types_run):
    page = tab.open(types_run.path / "report.html")
    for word, pins, rod_range in (("slider_crank", 3, ["100", "500"]), ("knuckle", 5, ["250", "350"])):
        page.get_by_label("Filter mechanism.type").select_option(label=word)
        page.click("#table [aria-selected] >> nth=0")
        assert page.locator("#mechanism .chosen g").count() == pins
        assert page.locator("#ranges tr:has-text('mechanism.rod') .end").all_inner_texts() == rod_range
        assert ("min_transmission_angle" in page.inner_text("#margins")) == (word == "knuckle")


def test_a_comparison_puts_the_fronts_on_one_plot(tab, types_run):
    assert optisynth("compare", types_run.path).status == 0
    assert {"knuckle", "slider_crank"} <= set(traces(tab.open("comparison.html"), "#front"))


def test_a_run_without_a_feasible_design_says_what_is_missed(tab, tmp_path):
    study = write_study(tmp_path, STUDY.replace("120 mm", "900 mm"))
    assert optisynth("run", study, "--out", "none", "--evaluations", 200).status == 3
    page = tab.open("none/report.html")
    assert "none meets every requirement" in page.inner_text(".summary")
    assert page.inner_text("#margins tr:has-text('stroke') .tag") == "missed"


def test_a_batch_shows_its_merged_front_and_its_jobs(tab, tmp_path):
    write_study(tmp_path, STUDY.replace("600", "200"))
    batch = write_study(tmp_path, 'studies = ["press.toml"]\nseeds = [1, 2]\nreports = false\n', "batch.toml")
    assert optisynth("batch", batch, "--out", "both", "--workers", 1).status == 0
    assert optisynth("report", "both", "--out", "again.html").status == 0
    page = tab.open("again.html")
    assert page.locator("td:text-is('finished')").count() == 2
    assert len(traces(page, "#front-0")["Designs"]["x"]) > 1
