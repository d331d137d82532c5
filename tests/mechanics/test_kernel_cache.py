"""A kernel's cache is named for all the source that it depends on."""

import ast
from pathlib import Path

from optisynth.mechanics.compiling import jit


def test_an_edit_at_any_depth_and_by_any_form_of_import_renames_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_PACKAGE", tmp_path)
    (tmp_path / "room").mkdir()
    (tmp_path / "top.py").write_text("from optisynth.room.middle import helper\n")
    (tmp_path / "room/middle.py").write_text("from optisynth.room import (\n    other,\n    bottom,\n)\n")
    digests = set()
    for value in (1, 2):
        (tmp_path / "room/bottom.py").write_text(f"LIMIT = {value}\n")
        jit._digest.cache_clear()
        digests.add(jit._digest(tmp_path / "top.py"))
    jit._digest.cache_clear()
    assert len(digests) == 2


def test_every_import_of_the_mechanics_is_followed():
    for file in Path(jit.__file__).parents[1].rglob("*.py"):
        source = file.read_text(encoding="utf-8")
        followed = {path.stem for path in jit._imported(source)}
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("optisynth"):
                assert (
                    node.module.rpartition(".")[2] in followed or {a.name for a in node.names} <= followed
                ), file
