"""The public names, with their parameters. A release may add to public_names.txt, and never take from it."""

import inspect
import re
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

import pytest

import optisynth

PAGE = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
SURFACE = Path(__file__).with_name("public_names.txt").read_text(encoding="utf-8").splitlines()
ENTRIES = [re.fullmatch(r"([\w.]+)(?:\((.*)\))?", line).groups() for line in SURFACE]
RESULTS = {"Batch": "api.run", "Spread": "api.variation"}  # returned, and not imported by name


def find(path):
    first, *rest = path.split(".")
    if first == "drive":
        found, rest = import_module(f"optisynth.mechanics.drive.{rest[0]}"), rest[1:]
    else:
        found = getattr(
            import_module(f"optisynth.{RESULTS[first]}") if first in RESULTS else optisynth, first
        )
    for name in rest:
        own = {field.name for field in fields(found)} if is_dataclass(found) else ()
        found = name if name in own else getattr(found, name)
    return found


@pytest.mark.parametrize(("path", "parameters"), ENTRIES, ids=[path for path, _ in ENTRIES])
def test_a_public_name_keeps_its_parameters_and_is_on_the_python_page(path, parameters):
    found, promised = find(path), (parameters or "").split()
    if promised:
        present = [name for name in inspect.signature(found).parameters if name != "self"]
        assert present[: len(promised)] == promised
    assert re.search(rf"`[\w.]*\b{path.rpartition('.')[2]}\b", PAGE.partition("## The public names")[2])


def test_nothing_is_public_by_accident():
    paths = {path for path, _ in ENTRIES}
    assert set(optisynth.__all__) == {path.partition(".")[0] for path in paths} - {"drive", *RESULTS}
    for owner in ("Study", "Run", "Batch"):
        assert {f"{owner}.{name}" for name in dir(find(owner)) if not name.startswith("_")} <= paths
    assert {f"synthesize.{name}" for name in optisynth.synthesize.__all__} <= paths
