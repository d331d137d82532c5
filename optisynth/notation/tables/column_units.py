"""The unit of a column, from its title or from the study."""

import re

from optisynth.errors import refusal
from optisynth.kinds import Kind
from optisynth.notation.tables.columns import Wanted
from optisynth.notation.tables.labels import WEIGHTS, Label, is_unit, read_label, same_unit, spelling

_TONS = " A ton may be tf (metric), US_ton_force or UK_ton_force."
_IS_A_WORD = re.compile(
    r" in$|\bmin$|^\w\w?[ _.-]\w$", re.IGNORECASE
)  # and no unit: "Weg in [mm]", "F_N [kN]"


def choose_unit(item: Wanted, label: Label, name: str, key: str) -> tuple[str, list[str]]:
    """The unit, and a warning if the title speaks against it.

    No advice holds a ready unit: it would be a guess, and pasted as it stands it would be accepted.
    """
    where, kind = f"{key}.units.{item.name}", item.kind.name.lower().replace("_", " ")
    column = f"the column {label.title!r}" if label.title else f"the {item.name} column"
    entry = f'units = {{ {item.name} = "..." }}'
    with_factor = f"Give the unit with its factor, such as 0.1 or 1000, before it: {entry}."
    bare = None if label.unit is None else spelling(label.unit, item.kind)
    titled = None if label.scaled else bare
    other = _other_unit(label, titled, item.kind)
    if other and label.name[-1] in "])}":
        raise refusal(f"{name}: the column {label.title!r} has two units.", "Keep one.")
    if item.unit is not None:
        if (given := spelling(item.unit, item.kind, with_factor=True)) is None:
            raise refusal(f"{item.unit!r} is not a unit of {kind}.{_tons(item.unit)}", key=where)
        if titled is not None and not label.may_be_scaled and not same_unit(given, titled, item.kind):
            raise refusal(f"the study says {given}, but {name} says {titled}.", "Mend one of them.", where)
        said = f"{where}: {column} of {name} is read in {given or 'plain numbers'}"
        if label.scaled and (given == bare or given in re.findall(r"[^\W\d_]+", label.title)):
            return given, [f"{said}, without the factor in its title. {with_factor}"]
        if bare is None and not label.scaled and _contradicts(label.unit or "", given, item.kind):
            return given, [f"{said}, but the file says {label.unit}. Check the column and its unit."]
        return given, []
    if titled and other and not _IS_A_WORD.search(label.name):
        problem = f"{where}: {column} of {name} is read in {titled}, but its name says {other}."
        return titled, [f"{problem} Mend the file, or confirm the unit: {entry}."]
    if titled is not None:
        doubt = f"{where}: {column} of {name} is read in {titled}, but its title may hold a factor."
        return titled, [
            f"{doubt} Give the unit, with any factor before it: {entry}."
        ] if label.may_be_scaled else []
    if item.kind is Kind.NUMBER and not label.scaled and not is_unit(label.unit or ""):
        return "", []
    if label.scaled:
        raise refusal(f"{column} of {name} has a factor in its title.", with_factor, where)
    problem = f"{column} of {name} names no unit of {kind}.{_tons(label.unit or '')}"
    if is_unit(label.unit or "") and (label.unit or "").lower() not in WEIGHTS:
        raise refusal(problem, f"Check that it holds the {item.name}. If it does, write {entry}.", where)
    raise refusal(problem, f"Give the unit that it was written in, as {entry}.", where)


def _other_unit(label: Label, titled: str | None, kind: Kind) -> str | None:
    """A different unit within a column's name, as where ``force_kN`` stands above a row that says N."""
    other = spelling(read_label(label.name).unit or "?", kind)
    return other if titled and other and not same_unit(other, titled, kind) else None


def _contradicts(written: str, given: str, kind: Kind) -> bool:
    """Whether the study's unit is no way to read what stands in a title, which is no unit of this kind."""
    if written.lower() in ("", "-", given.lower()):  # as where mN stands for MN
        return False
    if kind is Kind.FORCE and written.lower() in WEIGHTS:
        return not any(same_unit(given, unit, kind) for unit in WEIGHTS[written.lower()])
    return is_unit(written) or (len(written) <= 8 and " " not in written and not written.isdigit())


def _tons(unit: str) -> str:
    return _TONS if unit.lower() in ("ton", "tons") else ""
