"""Put a page together: its template, style, scripts and data, in one file that needs no network."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from optisynth.errors import refusal
from optisynth.notation.encodings import decode
from optisynth.report.designs.data_sheet import data_sheet
from optisynth.report.designs.table import VERDICTS
from optisynth.report.labels import capitalised, title_of, typeset
from optisynth.report.style import PALETTE
from optisynth.study.definition import Brief
from optisynth.study.file.writing import to_toml
from optisynth.study.one_design.analysis import Analysis

REPORT = "report.html"

_FOLDER = Path(__file__).parent
_LONGEST_SOURCE = 50_000  # characters
CONSTANTS = {"palette": PALETTE, "verdicts": VERDICTS}
"""What the scripts read from every page's data."""


def render(template: str, data: Mapping[str, Any], **parts: Any) -> bytes:
    """A whole page. ``data`` is for its scripts, and ``parts`` are for its template."""
    scripts = shared_scripts() + _script("main")
    return fragment(template, data={**data, **CONSTANTS}, scripts=scripts, **parts).encode(errors="replace")


def fragment(template: str, **parts: Any) -> str:
    return templates().get_template(template).render(palette=PALETTE, **parts)


def data_sheet_html(analysis: Analysis, with_cautions: bool = False) -> str:
    """For a page that has the requirements in a place of their own, and may have one for the cautions."""
    sheet = data_sheet(analysis)._replace(requirements=None)
    return fragment("data_sheet.html", sheet=sheet if with_cautions else sheet._replace(cautions=[]))


def shared_scripts() -> str:
    """The views that the pages and the workbench have in common."""
    others = sorted({file.stem for file in (_FOLDER / "scripts").glob("*.js")} - {"common", "main"})
    return "".join(map(_script, ["common", *others]))


def link_to(target: Path, page: Path) -> str | None:
    """The address of a file, if it is there, from a page that is written at ``page``."""
    if not target.is_file():
        return None
    try:
        return f"./{quote(Path(os.path.relpath(target.resolve(), page.resolve().parent)).as_posix())}"
    except ValueError:  # on another drive of Windows
        return target.resolve().as_uri()


def source_of(definition: Brief) -> str:
    """The study as it was written, or the start of a very long one."""
    source = definition.origin.source
    text = to_toml(definition.tables) if source is None else decode(source, definition.name)
    return text if len(text) <= _LONGEST_SOURCE else f"{text[:_LONGEST_SOURCE]}\n… (the rest is left out)"


def check_page_name(file: Path) -> None:
    """A page never takes the place of a study or a table that was named by mistake."""
    if file.suffix.lower() not in (".html", ".htm"):
        raise refusal(f"{file}: a report is a web page.", "Give it a name that ends in .html.")


@cache
def templates(*more: Path) -> Environment:
    """The pages' templates, and those in ``more`` folders."""
    found = Environment(
        loader=FileSystemLoader([_FOLDER / "templates", *more]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    found.filters.update(capitalised=capitalised, title_of=title_of, typeset=typeset)
    return found


def _script(name: str) -> str:
    return (_FOLDER / "scripts" / f"{name}.js").read_text(encoding="utf-8") + "\n"
