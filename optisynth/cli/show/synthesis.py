"""What ``synthesize`` has found, on the terminal and as JSON."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from optisynth.cli.terminal import console, say, table
from optisynth.kinds import Kind
from optisynth.notation.units import Units
from optisynth.objectives.registry import all_metrics
from optisynth.synthesis.solution import Solution


def solution_json(solution: Solution) -> dict[str, object]:
    return {"dimensions": solution.dimensions, "metrics": solution.metrics}


def show_solutions(solutions: Sequence[Solution]) -> None:
    say(solutions[0]._definition.name, "bold")
    count = len(solutions)
    titles = [f"design {number + 1}" for number in range(count)] if count > 1 else ["value"]
    result = table("", *titles, "unit", right=tuple(range(1, count + 1)))
    groups: list[list[dict[str, Any]]] = [[s.dimensions for s in solutions], [s.metrics for s in solutions]]
    units = {name: unit for solution in solutions for name, unit in solution._units.items()}
    for columns in groups:
        for name in dict.fromkeys(name for column in columns for name in column):
            values = (column.get(name, "-") for column in columns)
            cells = [value if isinstance(value, str) else units[name].number(value, 6) for value in values]
            result.add_row(name, *cells, units[name].symbol if name in units else "")
        result.add_section()
    console.print(result)


def show_offsets(effects: pd.DataFrame, speed: str, after_design: bool) -> None:
    names = effects.columns
    units = {name: Units()[Kind.LENGTH if name == "offset" else all_metrics()[name].kind] for name in names}
    rows = table(*(unit.label(name) for name, unit in units.items()), right=tuple(range(len(units))))
    for row in effects.to_dict("records"):
        rows.add_row(*(unit.number(row[name]) for name, unit in units.items()))
    if after_design:
        say()
    say(f"Effect of the offset, at {speed}", "bold")
    console.print(rows)
