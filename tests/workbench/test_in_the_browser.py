"""The workbench's work from end to end, in headless Chromium."""

import re
import time

import numpy as np
import pytest
import servo_press
import tomlkit
from browsers import LAPTOP, chromium_tab, number, panel, passing, traces
from commands import optisynth
from reported_press import NAME, STUDY, ram_height, sizes

from optisynth import load
from optisynth.study.file.reading import read_study

HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def only_tab():
    with chromium_tab() as tab:
        yield tab


@pytest.fixture
def visit(only_tab, served):
    yield lambda part: settled(only_tab.visit(f"{served.address}#{part}", served.origin))
    only_tab.page.goto("about:blank")
    only_tab.assert_no_trouble()


def settled(page):
    page.wait_for_selector("body.ready:not([aria-busy=true])")
    return page


def enter(page, spot, text):
    page.fill(f'[data-spot="{spot}"]', text)
    page.keyboard.press("Enter")
    settled(page)


def figure(page, name):
    return number(page.text_content(f'#values tr:has([data-name="{name}"]) td'))


def test_a_dimension_moves_by_mouse_and_by_key_and_all_follows(visit, served):
    page = visit("")
    page.click("#studies a")
    page.wait_for_selector("#tiles dd")
    assert page.inner_text("h1") == NAME
    box = page.locator('[id="slider mechanism.crank"]').bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 5, box["y"] + box["height"] / 2, steps=4)
    # The button is still down, and the text is as it was.
    page.wait_for_selector("#margins tr:has-text('Stroke') .tag:text-is('missed')")
    page.wait_for_selector("#tiles dd:text-is('80.26 mm')")
    assert page.input_value("#text") == STUDY
    page.mouse.up()
    settled(page).keyboard.press("ArrowRight")
    assert '"40.1 mm"' in settled(page).input_value("#text")
    drawn = traces(settled(page), panel("Ram height"))
    for name, crank in (("This design", 40.1), ("As saved", 60)):
        assert drawn[name]["y"] == pytest.approx(
            ram_height(crank, 250, -20, np.radians(drawn[name]["x"])), abs=0.01
        )

    assert page.text_content("#sheet-pane tr:has([title='mechanism.crank']) td") == "40.1 mm"

    page.keyboard.press("Control+s")
    page.wait_for_selector("#place:not(:has-text('not saved'))")
    assert (served.folder / "press.toml").read_text(encoding="utf-8") == STUDY.replace(
        'value = "60 mm"', 'value = "40.1 mm"'
    )
    printed = optisynth("analyze", "press.toml", "--json").json["metrics"]
    assert figure(page, "peak_torque") == float(f"{printed['peak_torque'] / 1000:.5g}")
    assert page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == list(LAPTOP.values())

    enter(page, "mechanism.offset value", "-100")
    enter(page, "mechanism.rod value", "120")
    assert "At a crank angle of" in page.inner_text("#fault")
    assert page.locator("#mechanism .link").count() == 2
    page.click("text=Undo")
    page.wait_for_selector("#fault", state="hidden")


def test_the_form_the_goals_and_the_text_edit_one_study(visit, served):
    page = visit("study=press.toml")
    page.click("[role=tab]:text-is('Inputs')")
    page.click("[data-spot=rating]")
    enter(page, "rating.height", "6 kN")
    assert "measures a force" in page.inner_text('.field[data-name="rating.height"] .mistake')
    assert page.is_disabled("#run") and not page.is_visible("#design")
    enter(page, "rating.height", "8")
    page.click('[data-spot="rating.force vary"]')
    enter(page, "rating.force.tolerance", "2 %")
    enter(page, "name", HOSTILE)

    page.click("[role=tab]:text-is('Goals')")
    page.fill("#find-metric", "friction work")
    page.get_by_label("Friction work: Minimise", exact=True).click()
    settled(page).fill("#find-metric", "width")
    page.get_by_label("Width: At most", exact=True).click()
    page.wait_for_selector('[data-spot="require 2"]:focus')
    page.keyboard.type("150\n")
    page.wait_for_selector("#margins th:text-is('Width ≤ 150 mm')")

    page.click("[role=tab]:text-is('Text')")
    page.fill("#text", f"# {HOSTILE}\n{page.input_value('#text')}")
    (file := served.folder / "press.toml").write_text(f"# {HOSTILE} theirs\n{STUDY}", encoding="utf-8")
    page.keyboard.press("Control+s")
    assert f"-# {HOSTILE} theirs" in page.inner_text("dialog[open] pre")
    page.keyboard.press("Escape")
    assert "theirs" in file.read_text(encoding="utf-8")
    settled(page).click("#actions >> text='Save'")
    page.click("text=Replace it with mine")
    page.wait_for_selector("#place:not(:has-text('not saved'))")
    study = read_study(file).candidate()
    assert (study.name, page.inner_text("h1"), page.locator("img").count()) == (HOSTILE, HOSTILE, 0)
    assert file.read_text(encoding="utf-8").startswith(f"# {HOSTILE}\n")
    assert (study.inputs["rating.height"].value, study.inputs["rating.force"].relative_tolerance) == (
        0.008,
        0.02,
    )
    assert (study.goals[-1].name, study.requirements[-1].text) == ("friction_work", "width <= 150 mm")


def test_the_readers_questions_are_answered_by_choosing(visit, served):
    page = visit("brief")
    rows = "".join(f"{travel};{100 + 20 * travel};{5 * travel}\n" for travel in range(11))
    page.evaluate(
        """text => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([text], "die 7.csv"));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        f"Weg;Kanal 1;Kanal 2\n{rows}",
    )
    page.wait_for_selector("#job .mistake")
    for spot, label in (("columns.force", "Kanal 1"), ("units.position", "mm"), ("units.force", "kN")):
        page.select_option(f'[data-spot="process.{spot}"]', label=label)
        settled(page)
    page.click("#job .mistake button:has-text('travel since contact')")
    read = traces(settled(page), "#job-curve")["points in the file"]
    assert read["y"] == pytest.approx(300 - 20 * np.array(read["x"]))
    for spot, text in {
        "rating.force": "400",
        "rating.height": "10",
        "stroke": "100",
        "drive.speed": "50",
    }.items():
        enter(page, spot, text)
    page.select_option("[data-spot=type]", label="Slider-crank")
    settled(page).click("text=Write the study")
    page.wait_for_selector(".slider")
    study = read_study(served.folder / "new_press.toml").candidate()
    assert study.model.settings["process.table"].work == pytest.approx(2000)


def test_a_search_grows_outlives_the_tab_stops_goes_on_and_gives_a_design(visit, served):
    endless = STUDY.replace("evaluations = 1200", "evaluations = 100000000")
    (served.folder / "press.toml").write_text(endless, encoding="utf-8")
    page = visit("study=press.toml")
    page.click("#run")
    page.wait_for_selector("#table [aria-selected]")
    page.goto("about:blank")
    count = load("results/press").info["counts"]["evaluations"]
    while (run := load("results/press")).info["counts"]["evaluations"] == count:
        assert run.state == "running"
        time.sleep(0.1)

    page = visit("run=results/press")
    page.click("text='Stop'")
    page.wait_for_selector("#state:text-is('Stopped')")
    front = load("results/press").front.set_index("id", drop=False)
    page.wait_for_selector(f"#table-range:text-matches('of {len(front)}$')")

    # The run did not record the width, which is twice the crank unless the ram lies beside that circle.
    page.select_option("#filter-on", label="Width [mm]")
    page.get_by_label("Greatest Width").fill("140")
    page.keyboard.press("Enter")
    crank, offset = front["mechanism.crank"], front["mechanism.offset"]
    assert 0 < passing(page) == (crank + np.maximum(crank, -offset) <= 0.14).sum() < len(front)
    page.click("#table [aria-selected=false] >> nth=0")
    chosen = int(page.inner_text("h3.selected-name").split()[1])
    page.wait_for_selector(f"#readings .chosen:text-is('Design {chosen}')")
    drawn = traces(page, panel("Ram height"))[f"Design {chosen}"]
    assert drawn["y"] == pytest.approx(
        1000 * ram_height(*sizes(front.loc[chosen]), np.radians(drawn["x"])), abs=0.01
    )

    page.click("#downloads summary")
    with page.expect_download() as download:
        page.click("#downloads button:has-text('A drawing') >> nth=0")
    assert optisynth("export", "results/press", "own.svg", "--id", chosen).status == 0
    assert download.value.path().read_bytes() == (served.folder / "own.svg").read_bytes()

    page.fill("#round", "1 mm")
    page.click("#pick")
    page.wait_for_selector(".slider")
    assert (
        optisynth("pick", "results/press", "--id", chosen, "--round", "1mm", "--out", "own.toml").status == 0
    )
    assert (served.folder / f"design-{chosen}.toml").read_bytes() == (served.folder / "own.toml").read_bytes()


def test_a_run_is_extended_as_on_the_command_line_and_set_beside_another(visit, served):
    for name, budget, seed in (("short", 300, 1), ("whole", 600, 1), ("other", 300, 2)):
        optisynth("run", "press.toml", "--out", f"results/{name}", "--evaluations", 300, "--seed", seed)
        optisynth("run", "press.toml", "--out", f"results/{name}", "--evaluations", budget, "--seed", seed)
    page = visit("run=results/short")
    page.click("text=Extend by")
    page.wait_for_selector("#counts:has-text('600 of 600')")
    page.wait_for_selector("#state:text-is('Finished')")
    assert load("results/short").evaluations.equals(load("results/whole").evaluations)

    page.click("#brand")
    for name in ("short", "other"):
        page.get_by_label(f"Compare results/{name}").check()
    page.click("#compare")
    page.wait_for_selector("#owners td")
    printed = optisynth("compare", "results/short", "results/other").out
    volume = re.split(r"\s{2,}", next(line for line in printed.splitlines() if line.startswith("other")))[3]
    assert page.inner_text("#owners tr:has-text('other') td >> nth=3") == volume
    page.click("#keep")
    kept = page.inner_text("h3.selected-name")
    page.click("#table [aria-selected=false] >> nth=0")
    assert kept in page.inner_text("#sides thead") and page.locator("#sides thead th").count() == 2


def test_a_change_on_the_disk_reaches_the_text_under_the_cursor(visit, served):
    page = visit("study=press.toml")
    page.click("[role=tab]:text-is('Text')")
    page.focus("#text")
    (served.folder / "press.toml").write_text(
        changed := STUDY.replace('"60 mm", min', '"70 mm", min'), encoding="utf-8"
    )
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    page.wait_for_selector("#tiles dd:has-text('140.')")
    assert page.input_value("#text") == changed


def test_a_cam_is_downloaded_for_the_jerk_and_the_case_that_are_asked_for(visit, served):
    short = {"cases.short.motion": {"mode": "pendulum", "open_height": "60 mm"}}
    (served.folder / "servo.toml").write_text(tomlkit.dumps(servo_press.tables(short)), encoding="utf-8")
    page = visit("study=servo.toml")
    page.click("#downloads summary")
    page.click("#downloads button:has-text('A cam table')")
    page.fill("#cam-jerk", "300")
    page.select_option("#cam-case", "short")
    page.fill("#cam-steps", "500")
    with page.expect_download() as download:
        page.click("dialog button:text-is('Download')")
    own = optisynth(
        "export", "servo.toml", "own.csv", "--cam", "300 m/s^3", "--case", "short", "--steps", 500
    )
    assert download.value.path().read_bytes() == (served.folder / "own.csv").read_bytes()
    assert own.out.splitlines()[1] in page.inner_text("#toast")
