"""Split a linkage into Assur groups, in the order in which they can be solved.

An Assur group is a smallest set of links that has no freedom once the links before it are held. Each
is described by a tree of joints that reaches its links, and by the joints and rods that close its loops.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import combinations

from optisynth.errors import InputError, Mistake, listing, refusal
from optisynth.mechanics.linkage import CRANK, FRAME, RAM, Linkage

MOST_LINKS = 16


@dataclass(frozen=True)
class Branch:
    """A joint of the tree: ``link`` hangs from ``parent`` by the pin or slider named ``joint``."""

    link: str
    parent: str
    joint: str
    sliding: bool


@dataclass(frozen=True)
class Strut:
    """A link that closes a loop by holding two pins at a distance."""

    link: str
    pins: tuple[str, str]


@dataclass(frozen=True)
class Cut:
    """A pin that closes a loop: ``link`` must meet it where an earlier link has put it."""

    link: str
    pin: str


@dataclass(frozen=True)
class Group:
    """An Assur group. ``holder`` names, for each point so far, the first link that places it."""

    links: tuple[str, ...]
    tree: tuple[Branch, ...]
    struts: tuple[Strut, ...]
    cuts: tuple[Cut, ...]
    holder: dict[str, str]


def assur_groups(linkage: Linkage) -> list[Group]:
    """The groups after the frame and the crank. An `InputError` names what is wrong with the structure."""
    _check_joints(linkage)
    groups: list[Group] = []
    known = [FRAME, CRANK]
    holder = {point: link for link in reversed(known) for point in linkage.links[link]}
    while rest := [link for link in linkage.links if link not in known]:
        links = next((links for links in _subsets(rest) if _freedom(linkage, links, known) <= 0), None)
        if links is None:
            raise refusal(
                f"The linkage has {1 + _freedom(linkage, rest, known)} degrees of freedom, and needs 1: "
                f"{listing(rest)} can move while the crank stands still.",
                "Add a joint, or take a link away.",
            )
        if _freedom(linkage, links, known) < 0:
            remedy = "Take a joint away, or add a link."
            raise refusal(f"The linkage cannot move: too many joints hold {listing(links)}.", remedy)
        groups.append(_describe(linkage, links, known, holder))
        known, holder = [*known, *links], groups[-1].holder
    return groups


def _check_joints(linkage: Linkage) -> None:
    if len(linkage.links) > MOST_LINKS:
        raise InputError(f"The linkage has {len(linkage.links)} links; the limit is {MOST_LINKS}.")
    free = (*linkage.tracers, RAM) if linkage.points.get(RAM) == (RAM,) else linkage.tracers
    if loose := [name for name in linkage.points if name not in linkage.pins and name not in free]:
        advice = "Name it in the link that it joins too, or make it a tracer."
        raise InputError(
            *(
                Mistake(f"The pin {pin} is loose: only {linkage.points[pin][0]} has it.", advice)
                for pin in loose
            )
        )
    pivots = [pin for pin in linkage.links[CRANK] if pin in linkage.links[FRAME]]
    if len(pivots) != 1 or _freedom(linkage, [CRANK], [FRAME]) != 1:
        raise InputError("The crank must share exactly one pin with the frame, and no slider.")
    for pair in combinations(linkage.links, 2):
        if _freedom(linkage, pair, []) < 3:
            raise refusal(f"Two joints hold {listing(pair)} to each other.", "Make them one link.")


def _subsets(links: list[str]) -> Iterator[tuple[str, ...]]:
    for size in range(1, len(links) + 1):
        yield from combinations(links, size)


def _freedom(linkage: Linkage, links: Collection[str], known: Collection[str]) -> int:
    """Grübler's count, 3 a link less 2 a joint, for ``links`` while the ``known`` ones are held."""
    joints = 0
    for holders in linkage.pins.values():
        if inside := sum(link in links for link in holders):
            joints += inside if any(link in known for link in holders) else inside - 1
    for slider in linkage.sliders.values():
        ends = (slider.link, slider.on)
        joints += any(end in links for end in ends) and all(end in links or end in known for end in ends)
    return 3 * len(links) - 2 * joints


def _describe(linkage: Linkage, links: tuple[str, ...], known: list[str], holder: dict[str, str]) -> Group:
    """Grow the tree: sliders first, so that only pins close loops, and rods last, so that they are struts."""
    holder, reached, waiting = dict(holder), set(known), list(links)
    within = reached | set(links)
    pins = {
        link: [pin for pin in linkage.links[link] if len(within.intersection(linkage.points[pin])) > 1]
        for link in links
    }
    sliders: dict[str, dict[str, str]] = {link: {} for link in within}
    for name, slider in linkage.sliders.items():
        if {slider.link, slider.on} <= within:
            sliders[slider.link][name], sliders[slider.on][name] = slider.on, slider.link

    def rails(link: str) -> list[str]:
        return [name for name, other in sliders[link].items() if other in reached]

    def held(link: str) -> list[str]:
        return [pin for pin in pins[link] if pin in holder]

    def is_strut(link: str) -> bool:
        return len(held(link)) == len(pins[link]) == 2 and not sliders[link]

    def priority(link: str) -> tuple[bool, bool, bool, int]:
        return bool(rails(link)), is_strut(link), bool(held(link)), len(pins[link]) + len(sliders[link])

    tree, struts, cuts = [], [], []
    while waiting:
        link = max(waiting, key=priority)
        closing = held(link)
        if len(rails(link)) > 1:
            raise InputError(f"The sliders {listing(rails(link))} close a loop with no pin in it.")
        if rails(link):
            tree.append(Branch(link, sliders[link][rails(link)[0]], rails(link)[0], sliding=True))
        elif is_strut(link):
            struts.append(Strut(link, (closing.pop(), closing.pop())))
        elif closing:
            tree.append(Branch(link, holder[closing[0]], closing.pop(0), sliding=False))
        else:
            raise InputError(f"No joint leads from the rest of the linkage to {listing(waiting)}.")
        cuts += [Cut(link, pin) for pin in closing]
        holder = dict.fromkeys(linkage.links[link], link) | holder
        waiting.remove(link)
        reached.add(link)
    return Group(links, tuple(tree), tuple(struts), tuple(cuts), holder)
