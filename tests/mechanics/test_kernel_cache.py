"""Whatever happens to the kernel cache or to numba's private parts, a kernel gives the right answer."""

import ast
import errno
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from optisynth.mechanics.compiling import jit, store

KERNELS = """
from optisynth.mechanics.compiling.jit import kernel, routine

@routine
def scaled(x, factor):
    return x * factor

@kernel
def triple(x):
    return scaled(x, 3)

@kernel
def first(pair):
    return pair.a
"""
PROGRAM = """
import json, os, pathlib, numba
from optisynth.mechanics.compiling import store
store._SPARE = pathlib.Path("spare")
{fault}
from tiny import *
answers = [{calls}]
compiled = sum(sum(k.stats.cache_misses.values()) for k in (triple, first))
print(json.dumps([answers, compiled, "_nrt" in scaled.targetoptions]))
"""
BOTH = "triple(2), triple(0.5)"
RIGHT = [6, 1.5]


class Outcome(NamedTuple):
    answers: list
    compiled: int
    patched: bool
    warnings: str


class Sandbox:
    """Runs tiny kernels in processes of their own, which a bad load may kill."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "tiny.py").write_text(KERNELS)

    def start(self, calls=BOTH, fault="", **variables):
        root = str(Path(jit.__file__).parents[3])
        return subprocess.Popen(
            [sys.executable, "-B", "-c", PROGRAM.format(calls=calls, fault=fault)],
            cwd=self.folder,
            env=os.environ | {"OPTISYNTH_CACHE": "cache", "PYTHONPATH": root} | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def finish(self, process):
        output, errors = process.communicate()
        assert process.returncode == 0, errors
        return Outcome(*json.loads(output), errors)

    def run(self, *arguments, **named):
        return self.finish(self.start(*arguments, **named))

    def files(self):
        return sorted((self.folder / "cache").iterdir())


@pytest.fixture
def cold(tmp_path):
    return Sandbox(tmp_path)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    sandbox = Sandbox(tmp_path_factory.mktemp("saved"))
    # This also fails when a new numba has put an end to the patches, which users would only feel.
    assert sandbox.run() == (RIGHT, 2, True, "")
    return {file.name: file.read_bytes() for file in sandbox.files()}


@pytest.fixture
def warm(cold, saved):
    (cold.folder / "cache").mkdir()
    for name, content in saved.items():
        (cold.folder / "cache" / name).write_bytes(content)
    return cold


def test_a_warm_start_neither_compiles_nor_tries_the_patches(warm):
    assert warm.run() == (RIGHT, 0, False, "")


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda a, b: (flipped(a, 1000), b[: len(b) // 2]), lambda a, b: (b, a)],
    ids=["flipped and truncated", "swapped"],
)
def test_damaged_files_are_compiled_again_and_healed(warm, damage):
    files = warm.files()
    for file, content in zip(files, damage(*map(Path.read_bytes, files)), strict=True):
        file.write_bytes(content)
    assert warm.run() == (RIGHT, 2, True, "")
    assert warm.run() == (RIGHT, 0, False, "")


def test_no_flipped_byte_and_no_cut_goes_unnoticed(tmp_path, monkeypatch):
    monkeypatch.setenv("OPTISYNTH_CACHE", str(tmp_path))
    store.save("name", "key", b"machine code")
    assert store.load("name", "key") == b"machine code"
    (file,) = tmp_path.iterdir()
    whole = file.read_bytes()
    for at in range(len(whole)):
        for damaged in (flipped(whole, at), whole[:at]):
            file.write_bytes(damaged)
            assert store.load("name", "key") is None


def test_a_whole_file_of_another_key_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("OPTISYNTH_CACHE", str(tmp_path))
    store.save("ours", "this processor", b"our code")
    store.save("theirs", "that processor", b"their code")
    ours, theirs = sorted(tmp_path.iterdir())
    theirs.replace(ours)
    assert store.load("ours", "this processor") is None


@pytest.mark.parametrize(
    "change",
    [
        {"NUMBA_CPU_NAME": "generic"},
        {"NUMBA_BOUNDSCHECK": "1"},
        {"fault": "numba.__version__ += '.1'"},
        {"fault": "import sys; sys.version += ' rebuilt'"},
    ],
    ids=["processor", "setting", "numba", "python"],
)
def test_code_for_other_surroundings_is_not_loaded(warm, change):
    assert warm.run("triple(2)", **change)[:2] == ([6], 1)


def test_an_edited_routine_is_compiled_again(warm):
    (warm.folder / "tiny.py").write_text(KERNELS.replace("x * factor", "x + factor"))
    assert warm.run("triple(2)").answers == [5]


def test_named_tuples_of_one_name_do_not_share_code(cold):
    pair = "import collections; Pair = collections.namedtuple('Pair', '{}')"
    assert cold.run("first(Pair(1, 2))", pair.format("a b")).answers == [1]
    assert cold.run("first(Pair(1, 2))", pair.format("b a")).answers == [2]


def test_a_kernel_that_holds_an_address_is_not_kept(cold):
    # numba refers to a large global array by its address.
    table = "import numpy\nTABLE = numpy.full(200_000, 3)\n"
    (cold.folder / "tiny.py").write_text(table + KERNELS.replace("x * factor", "x * TABLE[factor]"))
    outcome = cold.run("triple(2)")
    assert outcome.answers == [6]
    assert "belong to this process" in outcome.warnings
    assert not (cold.folder / "cache").exists()


def failing(call, code):
    return f"def fail(*_, **__): raise OSError({code}, os.strerror({code}))\n{call} = fail"


@pytest.mark.parametrize(
    ("call", "code"),
    [("os.fsync", errno.ENOSPC), ("pathlib.Path.mkdir", errno.EROFS), ("os.replace", errno.EACCES)],
    ids=["full", "read-only", "locked"],
)
def test_a_disk_that_takes_nothing_draws_one_warning(cold, call, code):
    outcome = cold.run(fault=failing(call, code))
    assert outcome.answers == RIGHT
    (warning,) = outcome.warnings.splitlines()
    assert os.strerror(code) in warning and "OPTISYNTH_CACHE" in warning
    assert [path.name for path in cold.folder.rglob("*") if path.is_file()] == ["tiny.py"]


def test_the_spare_folder_serves_when_the_chosen_one_cannot(cold):
    (cold.folder / "cache").write_text("a file in the way")
    assert cold.run() == (RIGHT, 2, True, "")
    assert cold.run() == (RIGHT, 0, False, "")


def test_processes_that_save_at_once_keep_their_signatures_apart(cold):
    # Each has written its draft before any puts one in place.
    meet = """
import time
def replace(*paths, usual=os.replace):
    pathlib.Path(f"{os.getpid()}.ready").touch()
    for _ in range(6000):
        if len(list(pathlib.Path().glob("*.ready"))) == 3:
            return usual(*paths)
        time.sleep(0.01)
    os._exit(1)
os.replace = replace
"""
    processes = [cold.start(call, meet) for call in ("triple(2)", "triple(0.5)", "triple(2)")]
    assert [cold.finish(process).answers for process in processes] == [[6], [1.5], [6]]
    assert len(list(cold.folder.glob("*.ready"))) == 3
    assert cold.run() == (RIGHT, 0, False, "")


@pytest.mark.parametrize(
    "fault",
    [
        "del numba.core.codegen.JITCodeLibrary",
        "del numba.core.cpu.CPUTargetOptions.__mro__[1]._nrt",
        # The compiler is given a further argument, by name.
        "usual = numba.core.compiler.CompilerBase.__init__\n"
        "numba.core.compiler.CompilerBase.__init__ = lambda *a, new=None: usual(*a)\n"
        "def extra(typing, target, func, args, return_type, flags, locals, library=None,\n"
        "          pipeline_class=numba.core.compiler.Compiler):\n"
        "    given = (typing, target, library, args, return_type, flags, locals)\n"
        "    return pipeline_class(*given, new=1).compile_extra(func)\n"
        "numba.core.compiler.compile_extra = extra",
    ],
    ids=["class gone", "option gone", "call changed"],
)
def test_patches_that_no_longer_fit_are_left_out(cold, fault):
    assert cold.run(fault=fault) == (RIGHT, 2, False, "")


@pytest.mark.parametrize(
    "fault",
    [
        "del numba.core.compiler.CompileResult._rebuild, numba.core.compiler.CompileResult._reduce",
        "del numba.core.codegen.CPUCodegen.magic_tuple",
        # The dispatcher keeps its cache under another name.
        "import inspect, textwrap\n"
        "module = numba.core.dispatcher\n"
        "for name in ('__init__', 'compile', 'stats'):\n"
        "    method = getattr(module.Dispatcher, name)\n"
        "    source = textwrap.dedent(inspect.getsource(getattr(method, 'fget', method)))\n"
        "    source = source.replace('._cache.', '._kept.').replace('._cache =', '._kept =')\n"
        "    exec(source, vars(module), new := {})\n"
        "    setattr(module.Dispatcher, name, new[name])",
    ],
    ids=["serialising gone", "processor gone", "attribute renamed"],
)
def test_without_the_parts_that_the_cache_needs_kernels_are_compiled(warm, fault):
    assert warm.run(fault=fault)[:2] == (RIGHT, 2)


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
