"""What the first screen offers: the folder's studies and runs, and the examples."""

from contextlib import suppress
from pathlib import Path

from optisynth.errors import InputError
from optisynth.notation.text import match
from optisynth.report.plots.columns import Json
from optisynth.runs.locks import numbered
from optisynth.study.examples import FOLDER, copy_example, examples, find_example
from optisynth.study.source import LARGEST_STUDY, parse_toml, read_file
from optisynth.workbench.runs import runs_among
from optisynth.workbench.workspace import WorkFolder


def contents(workspace: WorkFolder) -> Json:
    found = list(workspace.walk())
    files = [file for file in found if file.suffix.lower() == ".toml" and file.is_file()]
    return {
        "folder": str(workspace.root),
        "studies": [{"path": workspace.name_of(it), "name": name} for it in files if (name := _name_in(it))],
        "runs": runs_among(workspace, [folder for folder in found if folder.is_dir()]),
        "examples": [
            {"name": it.name, "title": it.title, "about": _first_remark(FOLDER / it.files[0])}
            for it in examples().values()
            if not it.is_batch
        ],
    }


def example(workspace: WorkFolder, name: str) -> Json:
    """Copy an example into the folder; or into one of its own, if a copy that was changed is in the way."""
    chosen = find_example(name)
    for folder in numbered(workspace.root / chosen.name):
        for place in (workspace.root, folder):
            copies = {workspace.inside(place / file): (FOLDER / file).read_bytes() for file in chosen.files}
            if not place.is_file() and all(
                not it.exists() or it.read_bytes() == data for it, data in copies.items()
            ):
                copy_example(chosen, place)
                return {"path": workspace.name_of(place / chosen.files[0])}
    raise AssertionError("the numbered names never end")


def _name_in(file: Path) -> str:
    """What a study is called; nothing for another kind of file. One that cannot be read may be a study."""
    with suppress(InputError):
        tables = parse_toml(read_file(file, LARGEST_STUDY), file.name)
        if not (match("mechanism", tables) or match("die", tables)):
            return ""
        return str(tables.get("name") or file.stem)
    return file.stem


def _first_remark(file: Path) -> str:
    lines = file.read_text(encoding="utf-8").splitlines()
    remark = " ".join(
        line.removeprefix("# ") for line in lines[: [it.startswith("#") for it in lines].index(False)]
    )
    return remark.partition(". ")[0].rstrip(".")
