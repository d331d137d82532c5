"""Find an example for each type of the atlas that has none: `python tests/catalogue/find_examples.py`."""

import sys
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "support"))

from in_memory import solve

from optisynth.catalogue.atlas.index import EXAMPLES, linkage_named, types_up_to
from optisynth.kinds import Kind
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.for_drivers.problem import outcome_of, problem_of

# Pins that lie far apart make a clear drawing.
GOALS = {
    "maximize": ["pin_spacing"],
    "require": [
        *("stroke >= 200 mm", "height <= 1100 mm", "width <= 1000 mm"),
        *("force_ratio <= 4", "ram_reversal <= 1 mm", "ram_depth >= 400 mm"),
        "peak_acceleration <= 0.3 m/s^2",
    ],
}


def example(name, evaluations):
    """In whole millimetres and degrees. None if no design that was tried works when it is so rounded."""
    study = from_tables(
        {
            "mechanism": {"type": name, "ranges": "auto", "rotation": "ccw"},
            "drive": {"speed": "1 rad/s"},
            "goals": GOALS,
        }
    )
    trials = solve(problem_of(study), lambda designs: outcome_of(evaluate(study, designs)), evaluations)
    variables = study.space.variables
    steps = np.array([1 if v.words else np.pi / 180 if v.kind is Kind.ANGLE else 0.001 for v in variables])
    counts = np.rint(trials.designs[trials.order()[:20]] / steps)
    rounded = evaluate(study, counts * steps)
    for row in counts[rounded.ok & (rounded.constraints.max(axis=1) < 0.5)][:1].astype(int).tolist():
        values = (f'"{v.word(v.choices[n])}"' if v.words else n for v, n in zip(variables, row, strict=True))
        return ", ".join(
            f"{v.path.partition('.')[2]} = {it}" for v, it in zip(variables, values, strict=True)
        )
    return None


if __name__ == "__main__":
    for name in (it.name for it in types_up_to(8, every_eight_bar=True)):
        if linkage_named(name).dimensions["crank"].example is None:
            found = example(name, 2500) or example(name, 8000) or example(name, 30_000)
            print(name, "" if found else "has no example yet", flush=True)
            with EXAMPLES.open("a", encoding="utf-8") as file:
                file.write(f"{name} = {{ {found} }}\n" if found else "")
