"""docs/metrics.md is made from the registry. Run this file with Python to write it again."""

from pathlib import Path

from optisynth.cli.metrics import rows_by_subject

PAGE = Path(__file__).parents[2] / "docs" / "metrics.md"
HEAD = """\
# Metrics

<!-- Made from the declarations in optisynth/objectives by: python tests/cli/test_metrics_page.py -->

Any of these can be a goal, or stand in a requirement, if the [study](study-file.md) gives what it needs.
The units are the default display units. A name such as `peak_force.<pin>` is a family: write `peak_force.A`.
`optisynth metrics` prints the same list.
"""


def page():
    lines = [HEAD]
    for subject, rows in rows_by_subject():
        lines += [
            f"## {subject}\n",
            "| metric | unit | meaning | needs |",
            "| --- | --- | --- | --- |",
        ]
        for name, *cells in rows:
            lines.append(f"| `{name}` | " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
        lines.append("")
    return "\n".join(lines)


def test_the_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python tests/cli/test_metrics_page.py"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
