"""Number a linkage's links and points, and write the steps that place them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from optisynth.mechanics import layout
from optisynth.mechanics.linkage import CRANK, FRAME, RAM, Linkage, Rule, SideRule, TiltRule
from optisynth.mechanics.planning.groups import Group
from optisynth.mechanics.planning.shapes import Vectors

Fields = dict[str, int]


@dataclass
class Step:
    """A row of the program, with the slots that it reads and the one that it is there to write."""

    fields: Fields
    writes: int | None = None
    reads: set[int] = field(default_factory=set)


class Slots:
    """Where each link and point is in the solver's state, and each link's share in a pin among the seats."""

    def __init__(self, linkage: Linkage, groups: list[Group]) -> None:
        self.linkage = linkage
        self.vectors = vectors = Vectors(linkage, groups)
        self.links = _numbered([FRAME, CRANK, *linkage.links])
        self.points = _numbered(
            (point for points in vectors.points.values() for point in points), len(self.links)
        )
        seats = [(link, pin) for pin, links in linkage.pins.items() for link in links]
        self.seats = _numbered([(FRAME, vectors.pivot), (CRANK, vectors.pivot), *seats])

    def orient(self, link: str, first: str, second: str) -> list[Step]:
        """Turn a link by two of its points, and place the others."""
        ends = {"first": self.points[first], "second": self.points[second]}
        fields = {
            "action": layout.ORIENT,
            "link": self.links[link],
            "arm": self.vectors.between(link, first, second),
        }
        return [Step(fields | ends, self.links[link], set(ends.values())), *self.places(link, first, second)]

    def places(self, link: str, anchor: str, *placed: str) -> list[Step]:
        slot = self.links[link]
        steps = [
            self.point_step(
                layout.PLACE, point, anchor, link=slot, arm=self.vectors.between(link, anchor, point)
            )
            for point in self.others(link, anchor, *placed)
        ]
        return [Step(step.fields, step.writes, step.reads | {slot}) for step in steps]

    def point_step(self, action: int, target: str, *sources: str, **fields: int) -> Step:
        slots = {name: self.points[point] for name, point in zip(("first", "second"), sources, strict=False)}
        fields |= slots | {"action": action, "target": self.points[target]}
        return Step(fields, self.points[target], set(slots.values()))

    def link_step(self, action: int, link: str) -> Step:
        return Step({"action": action, "link": self.links[link]}, self.links[link])

    def others(self, link: str, *placed: str) -> list[str]:
        return [point for point in self.vectors.points[link] if point not in placed]

    def slots_of(self, rules: Sequence[Rule]) -> set[int]:
        return {self.points[pin] for rule in rules for pin in pins_of(rule)}

    def with_detail(self, steps: list[Step]) -> list[Fields]:
        """Give each step the least detail at which something reads what it writes."""
        needed = {self.points[point]: layout.PINS for point in self.linkage.points}
        if self.linkage.has_ram:
            needed[self.points[next(iter(self.vectors.points[RAM]))]] = layout.RAM_ONLY
        rows = []
        for step in reversed(steps):
            detail = layout.RAM_ONLY if step.writes is None else needed.get(step.writes, layout.EVERYTHING)
            needed |= {slot: min(detail, needed.get(slot, detail)) for slot in step.reads}
            rows.append(step.fields | {"detail": detail})
        return rows[::-1]


def pins_of(rule: Rule) -> set[str]:
    if isinstance(rule, TiltRule):
        return set()
    return {rule.pin, rule.start, rule.end} if isinstance(rule, SideRule) else {rule.pin, rule.start}


def _numbered(names: Iterable[Any], start: int = 0) -> dict[Any, int]:
    return {name: index for index, name in enumerate(dict.fromkeys(names), start)}
