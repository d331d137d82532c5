"""The tables of a linkage's parts, before any design gives them a size."""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations

import numpy as np

from optisynth.mechanics.layout import Records
from optisynth.mechanics.linkage import CRANK, FRAME, RAM, Linkage
from optisynth.mechanics.loads.duty import CHORD, SEAT
from optisynth.mechanics.parts import tables
from optisynth.mechanics.planning.planner import plan_of
from optisynth.press.machine import joints_of

SLOT_ENDS = ("slot start", "slot end")
"""The names of the points that a link gets where the block in its slot turns back."""


@dataclass(frozen=True, eq=False)
class Blank:
    """The names in the order of the tables, and one design's rows with all that the linkage alone decides.

    A *track* is a point, or the end of a slot as (link, end). ``slots`` gives the block in each link.
    """

    links: list[str]
    pins: list[str]
    eyes: list[tuple[str, str]]
    tracks: list[str | tuple[str, str]]
    slots: dict[str, str]
    structure: tables.Structure
    link_rows: Records
    eye_rows: Records
    pin_rows: Records
    chords: Records
    seats: Records

    @property
    def journal(self) -> int:
        return next(n for n, pin in enumerate(self.pins) if {(FRAME, pin), (CRANK, pin)} <= set(self.eyes))

    def with_role(self, role: int) -> list[str]:
        return [name for name, row in zip(self.links, self.link_rows, strict=True) if row["role"] == role]

    def body_name(self, body: int) -> str:
        if body < len(self.links):
            return f"the {self.links[body]}"
        number = body - len(self.links)
        return f"the {'shaft' if number == self.journal else 'pin'} {self.pins[number]}"


def slots_of(linkage: Linkage) -> dict[str, str] | None:
    """The block that slides in each moving link. None unless each has one pin, and a slot of its own."""
    slots = {}
    for slider in linkage.sliders.values():
        if FRAME not in (slider.link, slider.on):
            block, host = sorted(
                (slider.link, slider.on), key=lambda link: (link == RAM, len(linkage.links[link]))
            )
            is_guided = any({it.link, it.on} == {FRAME, block} for it in linkage.sliders.values())
            if len(linkage.links[block]) > 1 or host in slots or host == CRANK or is_guided:
                return None
            slots[host] = block
    is_plain = len(set(slots.values())) == len(slots) and slots.keys().isdisjoint(slots.values())
    return slots if is_plain else None


def with_firm_pins(linkage: Linkage) -> Linkage:
    """The same, with its links in an order that fixes the pins of the frame and of the crank in these.

    Parts are made so. Where three links meet it matters to the loads, which fix a pin in the first.
    """
    shared = (links for links in linkage.pins.values() if len(links) > 2)
    if all({FRAME, CRANK}.isdisjoint(links[1:]) for links in shared):
        return linkage
    return replace(linkage, links={link: linkage.links[link] for link in (FRAME, CRANK, *linkage.links)})


@lru_cache(maxsize=128)
def blank_of(linkage: Linkage) -> Blank:
    plan, slots = plan_of(linkage), slots_of(linkage) or {}
    links, pins = list(plan.links), list(linkage.pins)
    points = {link: list(linkage.links[link]) for link in links}
    eyes = [(link, point) for link in links for point in (*points[link], *SLOT_ENDS * (link in slots))]
    track_of = [(link, point) if point in SLOT_ENDS else point for link, point in eyes]
    tracks = list(dict.fromkeys(track_of))

    seats, eye_rows = np.zeros(len(eyes), SEAT), np.zeros(len(eyes), tables.EYE)
    bearings = [(place, joint.name) for place, joint in enumerate(joints_of(linkage)) if not joint.sliding]
    for seat, eye, (link, point), track in zip(seats, eye_rows, eyes, track_of, strict=True):
        seat["link"], seat["row"] = links.index(link), plan.seats.get((link, point), -1)
        seat["point"] = plan.points.get(point, 0)
        seat["bearings"] = sum(1 << place for place, pin in bearings if pin == point)
        eye["pin"], eye["track"] = pins.index(point) if point in pins else -1, tracks.index(track)
        eye["bushed"] = point in pins and link != _holder(linkage, point)

    chords, link_rows = np.zeros(len(links), CHORD), np.zeros(len(links), tables.LINK)
    edges: list[tuple[int, int]] = []
    cuts = 0
    for chord, row, link in zip(chords, link_rows, links, strict=True):
        own = np.flatnonzero(seats["link"] == links.index(link))
        row["role"], row["first_edge"] = _role(linkage, link, slots), len(edges)
        row["host"] = next((links.index(host) for host, block in slots.items() if block == link), 0)
        row["layer"] = tables.FRAME_LAYER if link == FRAME else 0
        edges += combinations(eye_rows["track"][own].tolist(), 2) if link != FRAME else ()
        row["last_edge"] = len(edges)
        chord["first"], chord["last"], chord["anchor"] = own[0], own[-1] + 1, seats["point"][own[0]]
        chord["block"] = eyes.index((slots[link], points[slots[link]][0])) if link in slots else -1
        chord["first_cut"] = cuts
        cuts += (tables.EVEN_CUTS + 2 * len(own) * (len(own) > 2)) * (row["role"] == tables.PLATE)
        chord["last_cut"] = cuts

    pin_rows, members = np.zeros(len(pins), tables.PIN), list[int]()
    for row, pin in zip(pin_rows, pins, strict=True):
        row["first"], holders = len(members), linkage.pins[pin]
        members += [eyes.index((link, pin)) for link in holders]
        row["last"], row["track"], row["holder"] = (
            len(members),
            tracks.index(pin),
            links.index(_holder(linkage, pin)),
        )
        row["on_crank"], row["encloses"] = CRANK in holders and FRAME not in holders, -1
    structure = tables.Structure(np.array(members), np.array(edges, tables.EDGE))
    return Blank(links, pins, eyes, tracks, slots, structure, link_rows, eye_rows, pin_rows, chords, seats)


def _role(linkage: Linkage, link: str, slots: dict[str, str]) -> int:
    if link in (FRAME, CRANK):
        return tables.FRAME_ROLE if link == FRAME else tables.SHAFT
    if any({slider.link, slider.on} == {FRAME, link} for slider in linkage.sliders.values()):
        return tables.SLIDE
    return tables.BLOCK if link in slots.values() else tables.PLATE


def _holder(linkage: Linkage, pin: str) -> str:
    """The link in which a pin is fixed. Of three it is the first, as in the loads: see `with_firm_pins`.

    Between two it makes no difference to the friction, so it is the one that can best hold a stub.
    """
    links = linkage.pins[pin]
    if len(links) > 2:
        return links[0]
    if firm := [link for link in (FRAME, CRANK) if link in links]:
        return firm[0]
    slides = {
        link for it in linkage.sliders.values() if FRAME in (it.link, it.on) for link in (it.link, it.on)
    }
    pivoted = {link for point in linkage.links[FRAME] for link in linkage.points[point]}
    return min(links, key=lambda link: (link not in slides, link not in pivoted))
