"""The bodies of a sized design on a drawing: from the front, and from the side with their layers."""

from collections.abc import Iterator

import numpy as np

from optisynth.arrays import Floats
from optisynth.notation.units import Unit
from optisynth.report.drawing.marks import Dot, Drawing, Lettering, Stroke, figure
from optisynth.report.solids.bodies import SizedBody, SizedMachine, Slab
from optisynth.report.solids.contours import Contour, Patch, Points, merged
from optisynth.report.solids.placing import Placing, deepest
from optisynth.report.style import MUTED, SELECTED

ALARM = "#e00000"
LINK_COLOURS = (SELECTED, "#009e73", "#cc79a7", "#56b4e9", "#7a5fc0", "#8a9a00")
BODY_COLOURS = {"shaft": "#3d4652", "pin": "#7d8792", "bush": "#e69f00"}
BODY_COLOURS |= {"frame": "#a39680", "ram": "#5b7f8c", "space": MUTED}

_ORDER = {"space": 0, "frame": 1, "ram": 1, "shaft": 2, "link": 2, "bush": 3, "pin": 4}
_X = np.array([1.0, 0.0])


def colours_of(machine: SizedMachine) -> dict[str, str]:
    """Each link has its own colour, and whatever collides is red."""
    links = [body.name for body in machine.bodies if body.kind == "link"]
    colours = {body.name: BODY_COLOURS.get(body.kind, "") for body in machine.bodies}
    colours |= {name: LINK_COLOURS[place % len(LINK_COLOURS)] for place, name in enumerate(links)}
    return colours | dict.fromkeys(machine.colliding, ALARM)


def back_to_front(machine: SizedMachine) -> list[SizedBody]:
    return sorted(machine.bodies, key=lambda body: (_ORDER[body.kind], body.layer or 0))


def is_round(body: SizedBody, slab: Slab) -> bool:
    """Whether a slab is a pin, a journal or an eccentric."""
    return len(slab.patch.corners) == 1 and not slab.is_eye and body.kind != "bush"


def in_plane(points: Points | complex, unit: Unit) -> Floats:
    own = np.asarray(points)
    return unit.show(np.stack([own.real, own.imag], axis=-1))


def stroke_of(kind: str, contour: Contour, unit: Unit, colour: str = "") -> Stroke:
    corners = in_plane(np.array([it.start for it in contour]), unit)
    return Stroke(kind, corners, True, tuple(it.bulge for it in contour), colour)


def add_patch(drawing: Drawing, kind: str, patch: Patch, unit: Unit, colour: str = "") -> None:
    """A disc is a true circle."""
    if len(patch.corners) == 1:
        drawing.add_dot(Dot(kind, in_plane(patch.corners[0], unit), unit.show(patch.radius)))
    else:
        drawing.add_stroke(stroke_of(kind, patch.contour(), unit, colour))


class Views:
    """The machine in one of the positions for which it is ``placed``: a collision's worst, or the given."""

    def __init__(self, machine: SizedMachine, placed: dict[str, Placing], position: int, unit: Unit) -> None:
        self.machine, self.placed, self.unit, self.colours = machine, placed, unit, colours_of(machine)
        self._worst = [deepest(machine, collision, placed) for collision in machine.collisions]
        self.position = next((at for at, _ in self._worst if at is not None), position)

    @property
    def size(self) -> float:
        """The longer side of the front view."""
        patches = [self._moved(body, slab.patch) for body in self.machine.bodies for slab in body.metal]
        ends = [at + side * (1 + 1j) * it.radius for it in patches for at in it.corners for side in (-1, 1)]
        return float(np.ptp(in_plane(np.array(ends), self.unit), axis=0).max())

    def _moved(self, body: SizedBody, patch: Patch) -> Patch:
        return self.placed[body.link].moved(patch, self.position)

    def add_front(self, drawing: Drawing) -> None:
        for body in back_to_front(self.machine):
            colour, kind = self.colours[body.name], "space" if body.kind == "space" else "body"
            own = [self._moved(body, slab.patch) for slab in body.metal]
            if body.kind in ("link", "shaft"):
                for contour in merged(own):
                    drawing.add_stroke(stroke_of(kind, contour, self.unit, colour))
                pins = zip(own, body.metal, strict=True)
                own = [patch for patch, slab in pins if is_round(body, slab)]
            for patch in own:
                kind = "bore" if body.kind == "bush" else kind
                drawing.add_stroke(stroke_of(kind, patch.contour(), self.unit, colour))
            for slot in (hole for hole in body.holes if hole.name == "slot"):
                add_patch(drawing, "bore", self._moved(body, slot.patch), self.unit, colour)
        for at, places in self._worst:
            if at in (None, self.position):
                drawing.add_dot(
                    Dot("alarm", in_plane(places[self.position], self.unit), 1.5 * drawing.letter)
                )

    def add_side(self, drawing: Drawing) -> None:
        """To the right of all else, at the same heights, with a key to the colours below it."""
        slabs = [(body, slab) for body in self.machine.bodies for slab in body.metal if body.kind != "bush"]
        slabs.sort(key=lambda pair: self._nearness(*pair))
        reach = self.unit.show(max(slab.outer for _, slab in slabs))
        middle = drawing.box[1][0] + 3 * drawing.letter + reach
        levels = []
        for body, slab in slabs:
            corners, radius = self._moved(body, slab.patch)
            heights = [corner.imag for corner in corners]
            low, high = self.unit.show(min(heights) - radius), self.unit.show(max(heights) + radius)
            levels += [low, high]
            for span in slab.spans:
                left, right = middle + self.unit.show(np.array(span))
                box = np.array([[left, low], [right, low], [right, high], [left, high]])
                kind = "space" if body.kind == "space" else "body" if is_round(body, slab) else "face"
                drawing.add_stroke(Stroke(kind, box, True, colour=self.colours[body.name]))
        bottom, top = min(levels) - drawing.letter, max(levels) + drawing.letter
        drawing.add_stroke(Stroke("centre", np.array([[middle, bottom], [middle, top]])))
        half = min(slab.inner for slab in self.machine.body("frame").metal)
        ends = np.array([[middle + side * self.unit.show(half), top] for side in (-1, 1)])
        drawing.add_length("frame gap", f"frame gap {figure(2 * half, self.unit, 2)}", ends[0], ends[1], _X)
        self._add_key(drawing, np.array([middle - reach, bottom - drawing.letter]))

    def _nearness(self, body: SizedBody, slab: Slab) -> tuple[bool, float]:
        """Seen from the right, the nearer hides the farther. Pins show through all, as in a section."""
        corners, radius = self._moved(body, slab.patch)
        return is_round(body, slab), float(np.mean(np.real(corners))) + radius * slab.is_eye

    def _add_key(self, drawing: Drawing, corner: Floats) -> None:
        square = drawing.letter * (np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) - [0, 0.5])
        for row, (text, colour) in enumerate(self._key()):
            start = corner - [0, 1.5 * row * drawing.letter]
            drawing.add_stroke(Stroke("body", start + square, True, colour=colour))
            drawing.add_lettering(Lettering(text, start + 1.6 * drawing.letter * _X, _X, is_centred=False))

    def _key(self) -> Iterator[tuple[str, str]]:
        bodies = [body for body in self.machine.bodies if body.kind in ("shaft", "link", "ram")]
        for body in sorted(bodies, key=lambda body: body.layer or 0):
            layer = "" if body.layer is None else f", layer {body.layer}"
            yield body.name + layer, self.colours[body.name]
        yield from ((words, BODY_COLOURS[kind]) for kind, words in (("pin", "pins"), ("bush", "bushes")))
        yield "the frame's eyes", BODY_COLOURS["frame"]
