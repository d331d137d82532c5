"""Read a linkage from the tables of its data file: one of the catalogue's, or the user's own."""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import cos, pi
from typing import Any

from optisynth.errors import InputError, Mistake, Mistakes, refusal, suggest
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import (
    CRANK,
    DIRECTIONS,
    FRAME,
    RAM,
    ROTATIONS,
    SIDES,
    Dimension,
    DirectionRule,
    Formula,
    Linkage,
    Rule,
    SideRule,
    Slider,
    Spot,
    TiltRule,
)
from optisynth.mechanics.planning.planner import plan_of
from optisynth.notation.expressions import formula
from optisynth.notation.text import fold, match, one_of, quote
from optisynth.notation.units import Units

MOST_DIMENSIONS = 100
MOST_POINTS = 12  # of one link

_KINDS = {"length": Kind.LENGTH, "distance": Kind.LENGTH, "angle": Kind.ANGLE, "number": Kind.NUMBER}
_ROTATION = Dimension(Kind.NUMBER, "which way the crank turns", False, lambda _: 1.0, 1.0, ROTATIONS)


def build_linkage(tables: Mapping[str, Any], name: str, units: Units) -> Linkage:
    """A checked linkage, or an `InputError` with every mistake of the first table that has any."""
    return _Reader(units).read(tables, name)


class _Reader:
    def __init__(self, units: Units) -> None:
        self.units = units
        self.mistakes = Mistakes()
        self.dimensions: dict[str, Dimension] = {}
        self.links: dict[str, dict[str, Spot]] = {}
        self.points: list[str] = []
        self.formulas: dict[tuple[str, Kind], Formula] = {}

    def read(self, written: Mapping[str, Any], name: str) -> Linkage:
        optional = ("title", "tracer", "dimensions", "sliders", "assembly")
        tables = _table(written, ("links",), optional)
        for key, entry in self._entries(tables, "dimensions", MOST_DIMENSIONS):
            with self.mistakes.at(f"dimensions.{key}"):
                self.dimensions[_name(key, self.dimensions, "type", "rotation")] = self._dimension(entry)
        self.mistakes.raise_any()

        for key, entry in self._entries(tables, "links"):
            with self.mistakes.at(f"links.{key}"):
                link = match(key, (FRAME, CRANK, RAM)) or key
                points = {RAM: [0, 0]} if link == RAM and entry == {} else entry  # its origin stands for it
                self.links[_name(link, self.links)] = self._link(f"links.{key}", points)
        self.mistakes.raise_any()
        for link in (link for link in (FRAME, CRANK) if link not in self.links):
            self.mistakes.add("links", f"there is no link named {link}.")

        sliders: dict[str, Slider] = {}
        for key, entry in self._entries(tables, "sliders"):
            with self.mistakes.at(f"sliders.{key}"):
                sliders[_name(key, [*sliders, *self.points])] = self._slider(entry)
        rules, angle, tracers = [], 0.0, list[str]()
        for key, entry in self._entries(tables, "assembly"):
            with self.mistakes.at(f"assembly.{key}"):
                if fold(key) == "crank_angle":
                    angle = self._constant(entry, Kind.ANGLE)
                else:
                    rules.append(self._rule(key, entry))
        traced = tables.get("tracer", [])
        for point in traced if isinstance(traced, list) else [traced]:
            with self.mistakes.at("tracer"):
                tracers.append(one_of(point, self.points, "a point of this linkage"))
                if tracers[-1] in tracers[:-1]:
                    raise refusal(f"{tracers[-1]} is given twice.", "Keep one.")
        self.mistakes.raise_any()

        dimensions, title = self.dimensions | {"rotation": _ROTATION}, str(tables.get("title", ""))
        linkage = Linkage(name, dimensions, self.links, sliders, tuple(rules), angle, tuple(tracers), title)
        if linkage.has_ram and not any(
            slider.link == RAM and slider.on == FRAME for slider in sliders.values()
        ):
            form = 'guide = { link = "ram", on = "frame", through = ["0 mm", "0 mm"], angle = "90 deg" }'
            raise refusal("the ram has no guide on the frame.", f"Write {form}.", "sliders")
        slides = sum(RAM in (slider.link, slider.on) for slider in sliders.values())
        if linkage.points.get(RAM) == (RAM,) and len(self.links[RAM]) == 1 and slides < 2:
            form = 'slot = { link = "block", on = "ram", angle = "0 deg" }'
            raise refusal(
                "nothing drives the ram.", f"Give it a pin, or a slider such as {form}.", "links.ram"
            )
        plan_of(linkage)
        return linkage

    def _dimension(self, written: object) -> Dimension:
        if not isinstance(written, dict):
            written = {"kind": written}
        entry = _table(written, ("kind",), ("meaning", "default", "example"))
        kind = one_of(entry["kind"], [*_KINDS, "side"], "a kind of dimension")
        meaning = str(entry.get("meaning", ""))
        if kind == "side":
            words = {
                key: SIDES[one_of(entry[key], SIDES, "a side")]
                for key in ("default", "example")
                if key in entry
            }
            default = (lambda _: words["default"]) if "default" in words else None
            return Dimension(Kind.NUMBER, meaning, False, default, words.get("example"), SIDES)
        dimension = Dimension(_KINDS[kind], meaning, positive=kind == "length")
        if "default" in entry:
            dimension = replace(dimension, default=self._formula(entry["default"], dimension.kind))
        if "example" in entry:
            dimension = replace(dimension, example=self._constant(entry["example"], dimension.kind))
        return dimension

    def _link(self, path: str, written: object) -> dict[str, Spot]:
        if not isinstance(written, dict) or not 0 < len(written) <= MOST_POINTS:
            raise InputError(
                f'a link is 1 to {MOST_POINTS} pins with their places: {{ A = [0, 0], B = ["rod", 0] }}.'
            )
        points: dict[str, Spot] = {}
        for key, entry in written.items():
            with self.mistakes.at(f"{path}.{key}"):
                point = _name(match(key, self.points) or key, points)
                self.points += [point] if point not in self.points else []
                points[point] = self._place(entry)
        if len(points) == 2 and len(set(points.values())) == 1:
            raise InputError(f"{' and '.join(points)} are at one place, so the link has no length.")
        return points

    def _slider(self, written: object) -> Slider:
        entry = _table(written, ("link", "on", "angle"), ("through",))
        link, on = (one_of(entry[key], self.links, "a link of this linkage") for key in ("link", "on"))
        if link in (on, FRAME):
            raise InputError("link is the moving link that slides, and on is another one, or the frame.")
        angle = self._formula(entry["angle"], Kind.ANGLE)
        if (link, on) == (RAM, FRAME):
            if abs(cos(self._constant(entry["angle"], Kind.ANGLE))) > 1e-12:
                raise InputError(
                    'the ram moves up and down: write angle = "90 deg", and turn the sketch to suit.'
                )
            angle = lambda _: pi / 2  # noqa: E731
        return Slider(link, on, self._place(entry.get("through", [0, 0])), angle)

    def _rule(self, key: str, written: object) -> Rule:
        if isinstance(written, dict) and match("tilt", written):
            link = one_of(key, self.links, "a link of this linkage")
            return TiltRule(link, self._formula(_table(written, ("tilt",))["tilt"], Kind.ANGLE))
        entry = _table(written, ("side", "of"))
        others = entry["of"] if isinstance(entry["of"], list) else [entry["of"]]
        pins = [one_of(pin, self.points, "a pin of this linkage") for pin in (key, *others)]
        if len(set(pins)) != len(pins) or len(pins) not in (2, 3):
            raise InputError('of names another pin, "A", or the line through two others, ["A", "Q"].')
        if len(pins) == 2:
            return DirectionRule(
                pins[0], DIRECTIONS[one_of(entry["side"], DIRECTIONS, "a direction")], pins[1]
            )
        named = [name for name, dimension in self.dimensions.items() if dimension.words]
        side = one_of(entry["side"], [*SIDES, *named], "a side of a line")
        return SideRule(
            pins[0], lambda lookup: SIDES[side] if side in SIDES else lookup(side), pins[1], pins[2]
        )

    def _place(self, written: object) -> Spot:
        if not isinstance(written, list) or len(written) != 2:
            raise refusal(f"{quote(written)} is not a place.", 'Write x and y, like ["rod", "20 mm"].')
        return self._formula(written[0], Kind.LENGTH), self._formula(written[1], Kind.LENGTH)

    def _formula(self, written: object, kind: Kind) -> Formula:
        """A formula of the dimensions that are declared so far, so that no default can depend on itself."""
        kinds = {name: dimension.kind for name, dimension in self.dimensions.items()}
        # Formulas that read alike are one, and so are computed once for a batch.
        return self.formulas.setdefault((repr(written), kind), formula(written, kind, kinds, self.units))

    def _constant(self, written: object, kind: Kind) -> float:
        kinds = {name: dimension.kind for name, dimension in self.dimensions.items()}
        if (constant := formula(written, kind, kinds, self.units).constant) is None:
            raise refusal(f"{quote(written)} depends on a dimension.", "Write a fixed quantity.")
        return constant

    def _entries(self, tables: Mapping[str, Any], key: str, most: int = 40) -> list[tuple[str, Any]]:
        table = tables.get(key, {})
        if not isinstance(table, dict) or len(table) > most:
            raise refusal(f"write a table, [{key}], of at most {most} entries.", key=key)
        return list(table.items())


def _table(written: object, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> dict[str, Any]:
    """A table with its keys in their own spelling."""
    if not isinstance(written, Mapping):
        raise refusal(f"{quote(written)} is not a table.", f"Write one with the keys {', '.join(required)}.")
    known = (*required, *optional)
    unknown = (key for key in written if not match(key, known))
    mistakes = [Mistake(f"{quote(key)} is not a key here.", suggest(key, known)) for key in unknown]
    table = {match(key, known) or key: value for key, value in written.items()}
    if len(table) < len(written):
        mistakes.append(Mistake("a key is given twice, in different spellings.", "Keep one."))
    if mistakes := mistakes or [
        Mistake(f"the key {key} is missing.") for key in required if key not in table
    ]:
        raise InputError(*mistakes)
    return table


def _name(name: str, taken: Mapping[str, Any] | list[str], *reserved: str) -> str:
    if not re.fullmatch(r"[^\W\d]\w{0,39}", name):
        raise InputError("a name is up to 40 letters, digits and underscores, and starts with no digit.")
    if match(name, [*taken, *reserved]):
        raise refusal("this name is taken, and capitals do not tell names apart.", "Choose another.")
    return name
