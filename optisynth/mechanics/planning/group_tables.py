"""The joints, ties and rules of each Assur group, as Newton's method and the statics read them."""

from optisynth.errors import refusal
from optisynth.mechanics import layout
from optisynth.mechanics.linkage import FRAME, Rule, SideRule, TiltRule
from optisynth.mechanics.planning.groups import Branch, Group
from optisynth.mechanics.planning.shapes import copy_of, rail_of, shoe_of
from optisynth.mechanics.planning.slots import Fields, Slots, Step, pins_of


class GroupTables:
    def __init__(self, slots: Slots) -> None:
        self.slots, self.linkage, self.vectors = slots, slots.linkage, slots.vectors
        self.links, self.points, self.seats = slots.links, slots.points, slots.seats
        self.rows: dict[str, list[Fields]] = {
            name: [] for name in ("groups", "joints", "places", "ties", "rules")
        }

    def add(self, index: int, group: Group, rules: list[Rule]) -> list[Step]:
        """Write a group's joints, ties and rules, which the statics need too. Gives its general steps."""
        rows = self.rows
        first, first_rule = len(rows["joints"]), len(rows["rules"])
        rows["rules"] += map(self._rule, rules)
        rows["ties"] += self._ties(group)
        own_rules = {"first_rule": first_rule, "last_rule": len(rows["rules"])}
        rows["groups"].append({"first": first, "size": len(group.tree), **own_rules})
        for position, branch in enumerate(group.tree):
            carried = {branch.link}
            for later in group.tree[position:]:
                carried |= {later.link} if later.parent in carried else set()
            rows["joints"].append(
                self._joint(group, branch) | {"carries": sum(1 << self.links[c] for c in carried)}
            )
        reads = self.slots.slots_of(rules)
        reads |= {joint[name] for joint in rows["joints"][first:] for name in ("entry", "reference")}
        reads |= {tie[name] for tie in rows["ties"][first:] for name in ("head", "tail")}
        # Rules are checked on the tree alone, so they cannot speak of a strut's tilt or its further points.
        for strut in group.struts:
            own = {point for point, link in group.holder.items() if link == strut.link}
            if any(
                rule.link == strut.link if isinstance(rule, TiltRule) else pins_of(rule) & own
                for rule in rules
            ):
                raise refusal(
                    f"A rule in [assembly] speaks of {strut.link}, which only follows its "
                    f"pins {' and '.join(strut.pins)}.",
                    "Say where one of those pins lies.",
                )
        return [Step({"action": layout.LOOPS, "group": index}, reads=reads)]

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
        self.rows["places"] += [step.fields for step in self.slots.places(link, anchor)]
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
        return pins | {"kind": layout.TOWARD, "value": self.vectors.number(lambda _: x, lambda _: y)}
