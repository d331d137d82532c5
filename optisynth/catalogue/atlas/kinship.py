"""Which linkages are alike but for two links or a shared pin, and which of their pins then correspond."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple, TypeVar

from optisynth.catalogue.atlas.chains import (
    GUIDE,
    RAM_LINK,
    Chain,
    link_count,
    renumbered,
    standard_order,
    with_shared_pin,
)
from optisynth.mechanics.linkage import CRANK, FRAME, RAM, Linkage

_Names = TypeVar("_Names")

PinMap = dict[str, str]
"""For some pins of one linkage, the pin of another whose place each takes."""


class Outline(NamedTuple):
    """A press in its standard form, and the name that a linkage has for each of its pins."""

    press: Chain
    pins: dict[int, str]


@lru_cache(maxsize=256)
def outline_of(linkage: Linkage) -> Outline | None:
    """None unless the ram's guide is its only slider."""
    if not linkage.has_ram or len(linkage.sliders) != 1:
        return None
    links = list(dict.fromkeys([FRAME, CRANK, RAM, *linkage.links]))
    pins = {sum(1 << links.index(it) for it in own): pin for pin, own in linkage.pins.items()}
    return Outline(*_standard(pins))


def pin_maps(linkage: Linkage, source: Linkage) -> list[PinMap]:
    """Each way in which a design of ``source`` can be the start of one of ``linkage``."""
    own, other = outline_of(linkage), outline_of(source)
    if own is None or other is None or not 0 <= len(linkage.links) - len(source.links) <= 2:
        return []
    within = _simpler(linkage).get(other.press, [])
    maps = [{pin: other.pins[joint] for joint, pins in it.items() for pin in pins} for it in within]
    for merged in _simpler(source).get(own.press, []):
        maps += [{own.pins[joint]: pins[end] for joint, pins in merged.items()} for end in (0, -1)]
    return maps


@lru_cache(maxsize=256)
def _simpler(linkage: Linkage) -> dict[Chain, list[dict[int, tuple[str, ...]]]]:
    """The presses within a linkage. For each way in which it holds one: the pins that make each joint."""
    own, found = outline_of(linkage), dict[Chain, list[dict[int, tuple[str, ...]]]]()
    assert own is not None
    alone = {joint: (pin,) for joint, pin in own.pins.items()}
    ways: list[dict[int, tuple[str, ...]]] = [{joint: (it[joint],) for joint in it} for it in _less_two(own)]
    for merged, one, other in with_shared_pin(own.press):
        ways.append({it: alone.get(it) or (*alone[one], *alone[other]) for it in merged if it != GUIDE})
    for press, pins in map(_standard, ways):
        found.setdefault(press, []).append(pins)
    return found


def _less_two(outline: Outline) -> Iterator[dict[int, str]]:
    """Take out two links that are joined. Of the pins left loose, one is fixed to some other link."""
    count = link_count(outline.press)
    for one, other in combinations(range(RAM_LINK + 1, count), 2):
        gone = 1 << one | 1 << other
        if any(joint & gone == gone for joint in outline.pins):
            left = [(joint & ~gone, pin) for joint, pin in outline.pins.items()]
            kept = {joint: pin for joint, pin in left if joint.bit_count() > 1}
            for joint, pin in (it for it in left if it[0].bit_count() == 1):
                joined = (joint | 1 << link for link in range(count) if not (gone | joint) >> link & 1)
                yield from (kept | {it: pin} for it in joined if it not in kept and it != GUIDE)


def _standard(pins: Mapping[int, _Names]) -> tuple[Chain, dict[int, _Names]]:
    """A press in its standard form, from the names of its pins by joint; and those by the new joints."""
    joints = renumbered((*pins, GUIDE), standard_order((*pins, GUIDE)))
    return tuple(sorted(joints)), dict(zip(joints, pins.values(), strict=False))
