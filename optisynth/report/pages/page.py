"""Put a page together: its template, style, scripts and data, in one file that needs no network."""

from collections.abc import Mapping
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from optisynth.errors import refusal
from optisynth.notation.text import decode
from optisynth.report.designs.table import NEAR, VERDICTS
from optisynth.report.style import PALETTE, TEMPLATE
from optisynth.study.definition import Brief
from optisynth.study.file.writing import to_toml

REPORT = "report.html"

_FOLDER = Path(__file__).parent
_LONGEST_SOURCE = 50_000  # characters
_SCRIPTS = ("common", "front", "parallel", "table", "mechanism", "curves", "selected", "main")
_NOTHING: dict[str, Any] = {
    "ids": [],
    "columns": [],
    "requirements": [],
    "baseline": None,
    "suggested": None,
    "details": [],
    "arrays": [],
    "figures": {},
}


def render(template: str, data: Mapping[str, Any], **parts: Any) -> bytes:
    """A whole page. ``data`` is for its scripts, and ``parts`` are for its template."""
    constants = {"palette": PALETTE, "template": TEMPLATE, "verdicts": VERDICTS, "nearBound": NEAR}
    scripts = "\n".join((_FOLDER / "scripts" / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)
    plotly = (resources.files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    page = fragment(template, data={**_NOTHING, **data, **constants}, scripts=scripts, plotly=plotly, **parts)
    return page.encode(errors="replace")


def fragment(template: str, **parts: Any) -> str:
    return _templates().get_template(template).render(palette=PALETTE, **parts)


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
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(_FOLDER / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates
