"""Turn a linkage's structure into the tables that the compiled solver runs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from optisynth.errors import InputError
from optisynth.mechanics import layout
from optisynth.mechanics.groups import Branch, Group, Strut, assur_groups
from optisynth.mechanics.layout import Program, Table
from optisynth.mechanics.linkage import CRANK, FRAME, RAM, Linkage, Rule, SideRule, TiltRule
from optisynth.mechanics.plan import Plan
from optisynth.mechanics.shapes import Parallelogram, Vectors, copy_of, rail_of, shoe_of

Fields = dict[str, int]


@lru_cache(maxsize=64)
def plan_of(linkage: Linkage) -> Plan:
    """An `InputError` names what is wrong with the linkage's structure or its rules of assembly."""
    return _Planner(linkage).plan()


@dataclass
class _Step:
    """A row of the program, with the slots that it reads and the one that it is there to write."""

    fields: Fields
    writes: int | None = None
    reads: set[int] = field(default_factory=set)


class _Planner:
    def __init__(self, linkage: Linkage) -> None:
        self.linkage = linkage
        self.groups = assur_groups(linkage)
        self.vectors = vectors = Vectors(linkage, self.groups)
        self.links = _numbered([FRAME, CRANK, *linkage.links])
        self.points = _numbered(
            (point for points in vectors.points.values() for point in points), len(self.links)
        )
        seats = [(link, pin) for pin, links in linkage.pins.items() for link in links]
        self.seats = _numbered([(FRAME, vectors.pivot), (CRANK, vectors.pivot), *seats])
        self.rows: dict[str, list[Fields]] = {name: [] for name in Program._fields}
        self.parallelograms: list[Parallelogram] = []

    def plan(self) -> Plan:
        vectors, pivot = self.vectors, self.vectors.pivot
        steps = [self._link_step(layout.UPRIGHT, FRAME), self._link_step(layout.CRANK_LINK, CRANK)]
        steps += [
            self._point_step(layout.FIX, point, arm=vectors.at(FRAME, point))
            for point in vectors.points[FRAME]
        ]
        for point in self._others(CRANK, pivot):
            steps.append(
                self._point_step(layout.CRANK_POINT, point, arm=vectors.between(CRANK, pivot, point))
            )
        shortcut, waiting = list(steps), list(self.linkage.rules)
        known = {*self.linkage.links[FRAME], *self.linkage.links[CRANK]}
        for rule in waiting:
            if rule.link in (FRAME, CRANK) if isinstance(rule, TiltRule) else _pins(rule) <= known:
                raise InputError("A rule in [assembly] speaks only of the frame and the crank. Take it away.")
        for index, group in enumerate(self.groups):
            rules = [
                rule
                for rule in waiting
                if (
                    rule.link in group.links
                    if isinstance(rule, TiltRule)
                    else _pins(rule) <= set(group.holder)
                )
            ]
            waiting = [rule for rule in waiting if rule not in rules]
            general, quick = self._group(index, group, rules)
            steps, shortcut = steps + general, shortcut + quick

        self.rows["steps"], self.rows["shortcut"] = self._with_detail(steps), self._with_detail(shortcut)
        records = (layout.STEP, layout.STEP, layout.GROUP, layout.JOINT, layout.STEP, layout.TIE, layout.RULE)
        program = Program(*map(_table, records, self.rows.values()))
        slots = len(self.links) + len(self.points) + len(program.joints) + 1
        parts = (self.links, self.points, self.seats)
        return Plan(self.linkage, self.groups, program, vectors, self.parallelograms, *parts, slots)

    def _group(self, index: int, group: Group, rules: list[Rule]) -> tuple[list[_Step], list[_Step]]:
        """A group's steps, in general and for a parallelogram."""
        branch, dyad = group.tree[0], len(group.tree) == len(group.struts) == 1
        # The pin that a dyad in closed form would find: a strut's end on the first link of the tree.
        ends = [(s, pin) for s in group.struts for pin in s.pins if group.holder[pin] == branch.link]
        strut, inner = ends[0] if ends else (None, "")
        placed = {point for point, link in group.holder.items() if link not in group.links} | {inner}
        deciding = [rule for rule in rules if not isinstance(rule, TiltRule) and _pins(rule) <= placed]
        if dyad and not rules:
            raise InputError(_missing_rule(group, inner))
        closed = dyad and deciding == rules and (not branch.sliding or branch.parent == FRAME)
        base = self._parallelogram(group, rules)
        if base is not None:
            placed |= set(self.linkage.links[base.link])
            deciding = [rule for rule in rules if not isinstance(rule, TiltRule) and _pins(rule) <= placed]
        loops = self._tables(index, group, [*deciding, *(rule for rule in rules if rule not in deciding)])

        tail = [step for strut in group.struts for step in self._orient(strut.link, *strut.pins)]
        if strut is None or not (closed or base):
            return loops + tail, loops + tail
        solved = self._dyad(index, branch, strut, inner, deciding)
        if base is None:
            return solved + tail, solved + tail
        upright = [self._link_step(layout.UPRIGHT, base.link), *self._places(base.link, base.joint)]
        confirm = _Step({"action": layout.CONFIRM, "group": index}, reads=self._slots_of(rules))
        return loops + tail, [*upright, *solved, *tail, confirm]

    def _dyad(
        self, index: int, branch: Branch, strut: Strut, inner: str, rules: Sequence[Rule]
    ) -> list[_Step]:
        vectors, outer = self.vectors, next(pin for pin in strut.pins if pin != inner)
        common = {"group": index, "rules": len(rules), "arm": vectors.between(strut.link, outer, inner)}
        if branch.sliding:
            step = self._point_step(
                layout.GUIDE, inner, outer, **common,
                arm_2=vectors.along(branch.joint, branch.link, inner),
                direction=vectors.direction(self.linkage.sliders[branch.joint].angle),
            )  # fmt: skip
            rest = [self._link_step(layout.UPRIGHT, branch.link), *self._places(branch.link, inner)]
        else:
            arm = vectors.between(branch.link, branch.joint, inner)
            step = self._point_step(layout.HINGE, inner, outer, branch.joint, **common, arm_2=arm)
            rest = self._orient(branch.link, branch.joint, inner)
        # A dyad is solved even if nothing reads its pin, since it may fail to assemble.
        return [_Step(step.fields, reads=step.reads | self._slots_of(rules)), *rest]

    def _parallelogram(self, group: Group, rules: list[Rule]) -> Branch | None:
        """The branch of a link that two rods join to a slider on the frame, if the group is just that."""
        if len(group.tree) != 2 or len(group.struts) != 2:
            return None
        slider, base = group.tree
        tilts = [rule for rule in rules if isinstance(rule, TiltRule)]
        ends = [{group.holder[pin]: pin for pin in strut.pins} for strut in group.struts]
        if not (
            slider.sliding and slider.parent == FRAME and not base.sliding and base.parent not in group.links
            and [rule.link for rule in tilts] == [base.link]
            and all(set(end) == {slider.link, base.link} for end in ends)
        ):  # fmt: skip
            return None
        top, bottom = (self.vectors.between(b.link, ends[0][b.link], ends[1][b.link]) for b in (base, slider))
        first, second = (self.vectors.between(strut.link, *strut.pins) for strut in group.struts)
        guide, tilt = map(self.vectors.direction, (self.linkage.sliders[slider.joint].angle, tilts[0].angle))
        self.parallelograms.append(Parallelogram((top, bottom), (first, second), guide, tilt))
        return base

    def _tables(self, index: int, group: Group, rules: list[Rule]) -> list[_Step]:
        """Write a group's joints, ties and rules, which the statics need too. Gives its general steps."""
        rows = self.rows
        first, first_rule = len(rows["joints"]), len(rows["rules"])
        rows["rules"] += map(self._rule, rules)
        rows["ties"] += self._ties(group)
        rows["groups"].append(
            {
                "first": first,
                "size": len(group.tree),
                "first_rule": first_rule,
                "last_rule": len(rows["rules"]),
            }
        )
        for position, branch in enumerate(group.tree):
            carried = {branch.link}
            for later in group.tree[position:]:
                carried |= {later.link} if later.parent in carried else set()
            rows["joints"].append(
                self._joint(group, branch) | {"carries": sum(1 << self.links[c] for c in carried)}
            )
        reads = self._slots_of(rules)
        reads |= {joint[name] for joint in rows["joints"][first:] for name in ("entry", "reference")}
        reads |= {tie[name] for tie in rows["ties"][first:] for name in ("head", "tail")}
        # Rules are checked on the tree alone, so they cannot speak of a strut's tilt or its further points.
        for strut in group.struts:
            own = {point for point, link in group.holder.items() if link == strut.link}
            if any(
                rule.link == strut.link if isinstance(rule, TiltRule) else _pins(rule) & own for rule in rules
            ):
                raise InputError(
                    f"A rule in [assembly] speaks of {strut.link}, which only follows its pins "
                    f"{' and '.join(strut.pins)}. Say where one of those pins lies."
                )
        return [_Step({"action": layout.LOOPS, "group": index}, reads=reads)]

    def _joint(self, group: Group, branch: Branch) -> Fields:
        link, parent, name = branch.link, branch.parent, branch.joint
        entry = anchor = name
        if branch.sliding:
            slides = self.linkage.sliders[name].link == link
            entry, anchor = (rail_of(name), shoe_of(name)) if slides else (shoe_of(name), rail_of(name))
            joint = {
                "direction": self.vectors.direction(self.linkage.sliders[name].angle),
                "slider": list(self.linkage.sliders).index(name),
                "sense": 1 if slides else -1,
                "shoe": self.points[shoe_of(name)],
            }
        else:
            joint = {"seat": self.seats[link, name], "parent_seat": self.seats[parent, name]}
        first_place = len(self.rows["places"])
        self.rows["places"] += [step.fields for step in self._places(link, anchor)]
        return joint | {
            "sliding": branch.sliding,
            "slot": len(self.links) + len(self.points) + len(self.rows["joints"]),
            "link": self.links[link],
            "parent": self.links[parent],
            "reference": self.links[parent if branch.sliding or parent in group.links else FRAME],
            "entry": self.points[entry],
            "anchor": self.points[anchor],
            "first_place": first_place,
            "last_place": len(self.rows["places"]),
        }

    def _ties(self, group: Group) -> list[Fields]:
        def end(name: str, point: str, link: str, pin: str, other: str) -> Fields:
            return {
                name: self.points[point],
                f"{name}_link": self.links[link],
                f"{name}_seat": self.seats[link, pin],
                f"own_{name}_seat": self.seats[other, pin],
            }

        ties = []
        for strut in group.struts:
            head, tail = (
                end(n, p, group.holder[p], p, strut.link)
                for n, p in zip(("head", "tail"), strut.pins, strict=True)
            )
            arm = self.vectors.between(strut.link, *strut.pins)
            ties.append({"kind": layout.STRUT, "link": self.links[strut.link], "arm": arm} | head | tail)
        for cut in group.cuts:
            holder = group.holder[cut.pin]
            ends = end("head", copy_of(cut.pin, cut.link), cut.link, cut.pin, holder)
            ends |= end("tail", cut.pin, holder, cut.pin, cut.link)
            ties += [{"kind": kind} | ends for kind in (layout.ALONG_X, layout.ALONG_Y)]
        return ties

    def _rule(self, rule: Rule) -> Fields:
        if isinstance(rule, TiltRule):
            return {
                "kind": layout.TILT,
                "link": self.links[rule.link],
                "value": self.vectors.direction(rule.angle),
            }
        pins = {"pin": self.points[rule.pin], "start": self.points[rule.start]}
        if isinstance(rule, SideRule):
            return pins | {
                "kind": layout.SIDE,
                "end": self.points[rule.end],
                "value": self.vectors.number(rule.side),
            }
        x, y = rule.direction
        return pins | {
            "kind": layout.TOWARD,
            "value": self.vectors.number(lambda _: x, lambda _: y),
        }

    def _orient(self, link: str, first: str, second: str) -> list[_Step]:
        """Turn a link by two of its points, and place the others."""
        ends = {"first": self.points[first], "second": self.points[second]}
        fields = {
            "action": layout.ORIENT,
            "link": self.links[link],
            "arm": self.vectors.between(link, first, second),
        }
        return [
            _Step(fields | ends, self.links[link], set(ends.values())),
            *self._places(link, first, second),
        ]

    def _places(self, link: str, anchor: str, *placed: str) -> list[_Step]:
        slot = self.links[link]
        steps = [
            self._point_step(
                layout.PLACE, point, anchor, link=slot, arm=self.vectors.between(link, anchor, point)
            )
            for point in self._others(link, anchor, *placed)
        ]
        return [_Step(step.fields, step.writes, step.reads | {slot}) for step in steps]

    def _point_step(self, action: int, target: str, *sources: str, **fields: int) -> _Step:
        slots = {name: self.points[point] for name, point in zip(("first", "second"), sources, strict=False)}
        fields |= slots | {"action": action, "target": self.points[target]}
        return _Step(fields, self.points[target], set(slots.values()))

    def _link_step(self, action: int, link: str) -> _Step:
        return _Step({"action": action, "link": self.links[link]}, self.links[link])

    def _others(self, link: str, *placed: str) -> list[str]:
        return [point for point in self.vectors.points[link] if point not in placed]

    def _slots_of(self, rules: Sequence[Rule]) -> set[int]:
        return {self.points[pin] for rule in rules for pin in _pins(rule)}

    def _with_detail(self, steps: list[_Step]) -> list[Fields]:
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


def _pins(rule: Rule) -> set[str]:
    if isinstance(rule, TiltRule):
        return set()
    return {rule.pin, rule.start, rule.end} if isinstance(rule, SideRule) else {rule.pin, rule.start}


def _missing_rule(group: Group, inner: str) -> str:
    outer = next(pin for pin in group.struts[0].pins if pin != inner)
    branch = group.tree[0]
    rule = f'side = "below", of = "{outer}"'
    if not branch.sliding:
        rule = f'side = "left", of = ["{branch.joint}", "{outer}"]'
    return (
        f"The pin {inner} has two possible places. Choose one in [assembly], such as {inner} = {{ {rule} }}."
    )


def _numbered(names: Iterable[Any], start: int = 0) -> dict[Any, int]:
    return {name: index for index, name in enumerate(dict.fromkeys(names), start)}


def _table(record: np.dtype[Any], rows: list[Fields]) -> Table:
    return np.array([tuple(row.get(name, 0) for name in record.names or ()) for row in rows], dtype=record)
