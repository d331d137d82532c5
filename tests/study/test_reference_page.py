"""docs/study-file.md names every key that a study can hold."""

import re
from pathlib import Path

import pytest

from optisynth.study.data.table_keys import TableKeys
from optisynth.study.search import Search
from optisynth.study.sections import section_class, section_names

PAGE = (Path(__file__).parents[2] / "docs" / "study-file.md").read_text(encoding="utf-8")
TABLES = {f"`[{name}]`": section_class(name) for name in section_names()}
TABLES |= {"`[search]`": Search, "Data files": TableKeys}


@pytest.mark.parametrize(("heading", "table"), TABLES.items(), ids=list(TABLES))
def test_each_key_is_described(heading, table):
    text = re.split(r"\n##+ ", PAGE.partition(f"\n### {heading}\n")[2])[0]
    described_once = () if table is TableKeys else TableKeys.written_keys()
    assert text
    assert [key for key in table.written_keys() if f"`{key}`" not in text and key not in described_once] == []
