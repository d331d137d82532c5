"""The manual's commands and code run, and its links lead somewhere.

A page runs from top to bottom in an empty folder. A TOML block that starts with `# name.toml` and a block
with `title="name"` are saved, the `$ optisynth` lines of console blocks are run, and so are Python blocks.
"""

import re
import shlex
from pathlib import Path

import pytest
from commands import optisynth

from optisynth import catalogue

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "results/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def read(page):
    return page.read_text(encoding="utf-8")


def each_of(pages):
    return pytest.mark.parametrize("page", pages, ids=[page.relative_to(ROOT).as_posix() for page in pages])


@each_of([page for page in PAGES if re.search("^```(console|python)", read(page), re.MULTILINE)])
def test_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    for language, title, text in BLOCK.findall(read(page)):
        if named := title or re.match(r"# ([\w./-]+\.(?:toml|py))\n", text):
            Path(title or named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "console":
            for line in re.findall(r"^\$ (.*)", text.replace("\\\n", " "), re.MULTILINE):
                program, *arguments = shlex.split(line, comments=True)
                assert program == "optisynth", "other programs belong in an sh block"
                result = optisynth(*arguments)
                assert result.status == 0, f"{line}\n{result.err}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_of(PAGES)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", read(page))):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_links_every_page():
    readme = read(ROOT / "README.md")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


@pytest.mark.parametrize("name", catalogue.names())
def test_the_mechanisms_page_matches_the_catalogue(name):
    section = read(ROOT / "docs/mechanisms.md").partition(f"## {name}\n")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| `(\w+)` \| (.*) \| (?:default: )?`?(.*?)`? \|$", section, re.MULTILINE)
    dimensions = catalogue.read(name)["dimensions"]
    assert rows == [(key, d["meaning"], d.get("example") or d["default"]) for key, d in dimensions.items()]
