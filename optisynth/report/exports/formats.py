"""The one table of what a design can be exported as, for the command line, Python and the workbench."""

from collections.abc import Callable, Iterable
from functools import partial
from math import radians
from typing import TYPE_CHECKING, NamedTuple

from optisynth.report.listing import Listing

if TYPE_CHECKING:
    from optisynth.report.designs.design import Design
    from optisynth.runs.folder import RunFolder
    from optisynth.study.definition import Candidate


class Wishes(NamedTuple):
    """The design's ``run``, if it has one, and the options of `optisynth export`. Numbers are in SI."""

    run: "RunFolder | None" = None
    steps: int = 360
    step: float = radians(1)
    height: float | None = None
    jerk: str = ""
    case: str | None = None


class Export(NamedTuple):
    """A file, a ``caution`` for whoever uses it, and an ``account`` of it with its ``checks``."""

    content: bytes
    caution: str = ""
    account: str = ""
    checks: Listing | None = None


class Format(NamedTuple):
    """What a file holds, how it is made, and whether a study has anything to put in it."""

    meaning: str
    make: "Callable[[Design, Wishes], Export]"
    suits: "Callable[[Candidate], bool]" = lambda _: True


# Each writer is imported when it is used, so that `optisynth --help` stays quick.
def _workbook(design: "Design", wishes: Wishes) -> Export:
    from optisynth.report.exports.workbook import workbook_bytes

    return Export(workbook_bytes(design, wishes.run, wishes.step))


def _svg(design: "Design", _: Wishes, of_die: bool = False) -> Export:
    from optisynth.report.drawing.svg import svg_text

    return Export(svg_text(design.drawing(of_die)).encode())


def _dxf(design: "Design", _: Wishes, of_die: bool = False) -> Export:
    from optisynth.report.drawing.dxf import dxf_bytes

    return Export(dxf_bytes(design.drawing(of_die)))


def _motion(design: "Design", wishes: Wishes) -> Export:
    from optisynth.press.needs import STRETCHES
    from optisynth.report.exports.motion_table import motion_csv

    caution = "The table is that of a rigid press." if STRETCHES.holds(design.study.model) else ""
    return Export(motion_csv(design, wishes.steps, wishes.height), caution)


def _cam(design: "Design", wishes: Wishes) -> Export:
    from optisynth.report.exports.cam_table import cam_of

    table = cam_of(design, wishes.jerk, wishes.case, wishes.steps)
    return Export(table.content, account=table.cost, checks=table.checks)


def _parts_list(design: "Design", _: Wishes) -> Export:
    from optisynth.report.exports.parts import parts_csv

    return Export(parts_csv(design))


def _links(design: "Design", _: Wishes) -> Export:
    from optisynth.report.exports.parts import parts_zip

    return Export(parts_zip(design))


def _step(design: "Design", _: Wishes) -> Export:
    from optisynth.report.exports.parts import assembly_step

    return Export(assembly_step(design))


def _has_parts(study: "Candidate") -> bool:
    return study.model.has("parts")


def _has_die_too(study: "Candidate") -> bool:
    """Without a linkage, the usual drawing is that of the die."""
    return study.model.linkage is not None and "die" in study.model.sections


def _has_servo(study: "Candidate") -> bool:
    from optisynth.press.needs import SERVO

    return SERVO.holds(study.model)


FORMATS = {
    ".xlsx": Format("a workbook", _workbook),
    ".svg": Format("a drawing", _svg),
    ".dxf": Format("a drawing for CAD", _dxf),
    ".csv": Format("the ram's motion", _motion, lambda study: "stroke" in study.metrics),
    ".zip": Format("the parts list and a DXF of each link", _links, _has_parts),
    ".step": Format("the parts as an assembly for CAD", _step, _has_parts),
}
"""By the ending of a file's name."""

CAM = "-cam.csv"
VARIANTS = {
    "-parts.csv": Format("the parts list", _parts_list, _has_parts),
    CAM: Format("a cam table", _cam, _has_servo),
    "-die.svg": Format("a drawing of the die", partial(_svg, of_die=True), _has_die_too),
    "-die.dxf": Format("a drawing of the die for CAD", partial(_dxf, of_die=True), _has_die_too),
}
"""What a file holds instead, by the option that asks for it and the file's ending."""


def format_for(suffix: str, options: Iterable[str] = ()) -> Format:
    """The format of a file with this ending, where options such as "die" are given."""
    endings = (f"-{option}{suffix}" for option in options)
    return next((VARIANTS[ending] for ending in endings if ending in VARIANTS), FORMATS[suffix])
