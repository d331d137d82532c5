"""Dimensions from a brief: ``optisynth.synthesize.dwell(stroke="125 mm", ...)``.

A quantity is text with its unit, or a number in SI. A brief that cannot be met raises `InfeasibleError`,
which says what is possible.
"""

from collections.abc import Iterable, Mapping
from math import inf, pi, tau
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING, Any

from optisynth.api.study import Study
from optisynth.errors import InputError, Mistakes, refusal
from optisynth.kinds import Kind
from optisynth.notation.text import one_of
from optisynth.study.arguments import in_si
from optisynth.study.definition import Definition
from optisynth.study.file.reading import from_tables, read_study, reread
from optisynth.study.inputs import Fixed
from optisynth.synthesis.die import synthesize_die
from optisynth.synthesis.dwell import CRITERIA, synthesize_dwell
from optisynth.synthesis.fit import fit
from optisynth.synthesis.offset import offset_for_crank, offset_for_stroke, offset_table
from optisynth.synthesis.solution import Solution

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Solution", "die", "dwell", "motion", "offset", "offsets", "path"]

Value = str | float
GivenStudy = Study | Definition | str | PathLike[str] | Mapping[str, Any]
_LENGTH = Fixed(Kind.LENGTH, at_least=1e-6, at_most=1e3)
_RATIO = Fixed(Kind.NUMBER, above=0)
_SPEED = Fixed(Kind.SHAFT_SPEED, above=0)


def dwell(
    *,
    stroke: Value,
    time_ratio: Value | None = None,
    max_pressure_angle: Value,
    window: Value = "20 deg",
    positions: Value = 5,
    criterion: str = "error",
    max_rod: Value | None = None,
    depth: Value | None = None,
    link_height: Value | None = None,
) -> Solution:
    """The parallelogram Stephenson press that rests best over a ``window`` of crank angle about BDC.

    The ``criterion`` is the ram's true "error" at the positions, or the loop-closure "residual". Give the
    ``time_ratio``, the ``depth`` of the ram's pins below the crank axis at BDC, or both. The depth includes
    the base link's ``link_height``, which is a third of the stroke by default.
    """
    given = _in_si(
        stroke=(stroke, _LENGTH),
        time_ratio=(time_ratio, _RATIO),
        max_pressure_angle=(max_pressure_angle, Fixed(Kind.ANGLE, above=0, below=pi / 2)),
        window=(window, Fixed(Kind.ANGLE, above=0, below=tau)),
        positions=(positions, Fixed(Kind.NUMBER, at_least=2, at_most=99, whole=True)),
        max_rod=(max_rod, _LENGTH),
        depth=(depth, _LENGTH),
        link_height=(link_height, _LENGTH),
    )
    given["max_rod"] = given["max_rod"] or inf
    return synthesize_dwell(**given, criterion=one_of(criterion, CRITERIA, "a criterion"))


def offset(
    *,
    time_ratio: Value,
    rod: Value,
    crank: Value | None = None,
    stroke: Value | None = None,
    speed: Value = "60 spm",
) -> Solution:
    """The slider-crank with a time ratio, from its rod and either its crank or its stroke."""
    if (crank is None) == (stroke is None):
        raise InputError("Give the crank or the stroke, one of the two: the other follows.")
    given = _in_si(
        time_ratio=(time_ratio, _RATIO),
        rod=(rod, _LENGTH),
        speed=(speed, _SPEED),
        **({"stroke": (stroke, _LENGTH)} if crank is None else {"crank": (crank, _LENGTH)}),
    )
    return offset_for_stroke(**given) if crank is None else offset_for_crank(**given)


def offsets(values: Iterable[Value], *, crank: Value, rod: Value, speed: Value = "60 spm") -> "pd.DataFrame":
    """A slider-crank's time ratio, stroke and peak speed at each of these offsets, in SI."""
    import pandas as pd

    given = _in_si(crank=(crank, _LENGTH), rod=(rod, _LENGTH), speed=(speed, _SPEED))
    listed = [values] if isinstance(values, str | Real) else values
    lengths = [_in_si(offset=(value, Kind.LENGTH))["offset"] for value in listed]
    if not lengths:
        raise InputError('Give at least one offset, such as "-40 mm".')
    return pd.DataFrame(offset_table(offsets=lengths, **given))


def die(
    *,
    travel: Value,
    gain: Value | None = None,
    press_force: Value | None = None,
    forming_force: Value | None = None,
    angle: Value | None = None,
    punches: Value = 1,
    pusher_angle: Value = "11.3 deg",
    arm_ratio: Value = 0.97508,
    friction: Value | None = None,
    pin_diameter: Value | None = None,
) -> Solution:
    """The lever die whose punches close by ``travel``, with a ``gain`` from the start or a start ``angle``.

    In place of the gain, give the ``press_force`` and the ``forming_force`` of each of the ``punches``.
    ``arm_ratio`` is the pusher's arm over the punch's length.
    """
    positive_force = Fixed(Kind.FORCE, above=0)
    given = _in_si(
        travel=(travel, _LENGTH),
        gain=(gain, _RATIO),
        press_force=(press_force, positive_force),
        forming_force=(forming_force, positive_force),
        angle=(angle, Fixed(Kind.ANGLE, at_least=1e-6, below=pi / 2)),
        punches=(punches, Fixed(Kind.NUMBER, at_least=1, at_most=1000, whole=True)),
        pusher_angle=(pusher_angle, Fixed(Kind.ANGLE, at_least=0, below=pi / 2)),
        arm_ratio=(arm_ratio, _RATIO),
        friction=(friction, Fixed(Kind.NUMBER, at_least=0, below=1)),
        pin_diameter=(pin_diameter, _LENGTH),
    )
    press, force = given.pop("press_force"), given.pop("forming_force")
    if press is not None:
        if force is None or gain is not None:
            raise InputError("The press force goes with the forming force, in place of the gain.")
        given["gain"] = given["punches"] * force / press
    if given["gain"] is None and angle is None:
        raise InputError("Give the gain, or the press force and the forming force, or the start angle.")
    if given["friction"] and pin_diameter is None:
        raise InputError("Friction acts in the pin: give the pin diameter too.")
    return synthesize_die(**given, force=force)


def motion(
    study: GivenStudy,
    *,
    count: int = 3,
    criterion: str | None = None,
    starts: int = 120,
    seed: int | None = None,
) -> list[Solution]:
    """Up to ``count`` distinct designs whose ram follows the study's ``[target]``, the best first.

    ``study`` is a `Study`, its file or its tables; its variables are fitted within its requirements. The
    ``criterion`` ("rms" or "worst") and the ``seed`` are the study's unless given. More ``starts`` search
    more widely.
    """
    return _fit(study, "motion", count, criterion, starts, seed)


def path(
    study: GivenStudy,
    *,
    count: int = 3,
    criterion: str | None = None,
    starts: int = 120,
    seed: int | None = None,
) -> list[Solution]:
    """As `motion`, for designs whose tracer passes through the points of ``target.path``."""
    return _fit(study, "path", count, criterion, starts, seed)


def _fit(
    study: GivenStudy, subject: str, count: int, criterion: str | None, starts: int, seed: int | None
) -> list[Solution]:
    given = _in_si(
        count=(count, Fixed(Kind.NUMBER, at_least=1, at_most=20, whole=True)),
        starts=(starts, Fixed(Kind.NUMBER, at_least=1, at_most=5000, whole=True)),
        seed=(seed, Fixed(Kind.NUMBER, at_least=0, whole=True)),
    )
    if isinstance(study, Study | Definition):
        definition = study._definition if isinstance(study, Study) else study
    else:
        definition = read_study(study) if isinstance(study, str | PathLike) else from_tables(study)
    for own in definition.candidates:
        if (target := own.sections.get("target")) is None:
            keys = "path" if subject == "path" else "a curve, points or phases"
            raise refusal("is missing.", f"Add a [target] section with {keys}.", "target")
        if (has := "motion" if target.path is None else "path") != subject:
            raise refusal(f"describes a {has}.", f"Use `synthesize {has}`.", "target")
    if criterion is not None:
        chosen = one_of(criterion, ("rms", "worst"), "a criterion")
        definition = reread(definition, {"target.criterion": chosen})
    return fit(
        definition, given["count"], given["starts"], definition.search.seed if seed is None else given["seed"]
    )


def _in_si(**quantities: tuple[Value | None, Fixed | Kind]) -> dict[str, Any]:
    """Each quantity in SI, within its limits; None stays None. All mistakes are raised together."""
    values: dict[str, Any] = {}
    mistakes = Mistakes()
    for name, (value, wanted) in quantities.items():
        limits = Fixed(wanted) if isinstance(wanted, Kind) else wanted
        with mistakes.at(name):
            number = None if value is None else in_si(value, limits)
            values[name] = int(number) if number is not None and limits.whole else number
    mistakes.raise_any()
    return values
