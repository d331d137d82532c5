"""Rules that hold for the whole of the package's source."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest
from input_paths import is_input_path

import optisynth
from optisynth.drivers.searches import all_algorithms
from optisynth.objectives.registry import SUBJECTS, all_metrics
from optisynth.press.designs import Designs, Model
from optisynth.study.sections import section_names

PACKAGE = Path(optisynth.__file__).parent
SOURCES = {
    file.relative_to(PACKAGE).as_posix(): file.read_text(encoding="utf-8") for file in PACKAGE.rglob("*.py")
}


def texts(source):
    """Its string literals, with a name in each gap of an f-string."""
    inside = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.JoinedStr):
            inside.update(node.values)
            yield "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in inside:
            yield node.value


def misspelt(source):
    """Whole paths into a section that has no such key, and lookups in a section that does not exist."""
    paths = {text for text in texts(source) if re.fullmatch(rf"({'|'.join(section_names())})(\.\w+)+", text)}
    paths |= set(re.findall(r'(?:designs|numbers|settings)(?:\[|\.get\()"(\w+\.[\w.]+)"', source))
    paths |= set(re.findall(r'\.has\("([\w.]+)"', source))
    return sorted(path for path in paths if not is_input_path(path))


def test_every_input_that_the_code_names_can_be_in_a_study():
    assert {file: found for file, source in SOURCES.items() if (found := misspelt(source))} == {}


@pytest.mark.parametrize("line", ['designs.get("drive.sped", 0.0)', 'designs["driv.speed"]', 'm.has("mass")'])
def test_a_misspelt_input_is_found(line):
    assert len(misspelt(line)) == 1


def test_a_misspelt_input_that_is_put_together_fails_where_it_is_read():
    with pytest.raises(AssertionError, match="no study has"):
        Designs(Model(None, {}), {}, 1).get("masses.rod.center.x", 0.0)


def test_only_the_owner_of_the_cranks_motion_reads_its_speed():
    reading = re.compile(r'designs(\[|\.get\()"drive\.speed"')
    assert [file for file, source in SOURCES.items() if reading.search(source)] == ["press/running.py"]


def test_a_class_name_has_one_meaning():
    names = Counter(
        name for source in SOURCES.values() for name in re.findall(r"^class ([A-Z]\w*)", source, re.M)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_choice_of_a_search_names_no_driver():
    names = {name for driver, algorithms in all_algorithms().items() for name in (driver, *algorithms)}
    assert names.isdisjoint(word for text in texts(SOURCES["drivers/choice.py"]) for word in text.split())


def test_every_module_that_declares_metrics_is_listed():
    declaring = {file for file, source in SOURCES.items() if "\nmetric = Subject(" in source}
    assert declaring == {f"objectives/{name.replace('.', '/')}.py" for name in SUBJECTS}
    assert len(all_metrics()) == sum(len(re.findall("^@metric", SOURCES[file], re.M)) for file in declaring)
