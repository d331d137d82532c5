"""The dimensioned drawing of one design: any linkage from its data file, or a punch of the lever die."""

from collections.abc import Iterable
from itertools import combinations, pairwise
from math import tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import FRAME
from optisynth.notation.units import Unit, Units
from optisynth.press.designs import Designs
from optisynth.press.needs import PENDULUM
from optisynth.press.turn import crank_angle, travel_of, turn
from optisynth.report.drawing.die import PIN, PUSHER, TIP, die_outline
from optisynth.report.drawing.marks import Dot, Drawing, Stroke, drawing_unit, figure
from optisynth.report.drawing.outline import Piece, Positions, outline, positions_of, turned
from optisynth.report.drawing.sized import Views
from optisynth.report.drawing.spans import anchors, find_spans
from optisynth.report.solids.machine import machine_of
from optisynth.report.solids.placing import placings

_DEGREE = Unit("deg", tau / 360)
_ANGLES = np.radians(np.arange(0, 360, 5))
_POINTS = ("pivot", "pin", "spot")
_X, _Y = np.eye(2)


def linkage_drawing(
    designs: Designs, units: Units, title: str, with_values: bool = True, with_side: bool = True
) -> Drawing:
    """The first design at the crank angle where it is clearest, or where its parts collide most.

    Without values, the dimensions only have their names. Only sized parts have a side view.
    """
    linkage, unit = designs.linkage, drawing_unit(units)
    travel, angles = travel_of(designs, _ANGLES), _ANGLES
    if PENDULUM.holds(designs.model):
        travel = np.linspace(turn(designs).tdc, turn(designs).end, len(_ANGLES), axis=1)
        angles = crank_angle(designs, travel)[0]
    positions = positions_of(designs, travel)
    shapes = outline(designs, positions)
    frame, views = _clearest(shapes, angles), None
    # On trial, so that a design whose parts have no sizes is still drawn, as bars.
    if (machine := machine_of(designs.on_trial())) is not None:
        views = Views(machine, placings(designs, machine, travel), frame, unit)
        frame = views.position
    drawing = _outlined(shapes, frame, unit, title, views, is_turn=angles is _ANGLES)
    spots = {link: unit.show(_placed(designs, link, positions, frame)) for link in linkage.links}
    _add_centre_lines(drawing, designs, spots[FRAME], unit.show(_points_at(positions, frame)))
    _add_names(drawing, shapes, frame, unit)
    for name, span in sorted(find_spans(linkage).items(), key=lambda entry: entry[1].way != "angle"):
        value, ends = float(designs.dimension(name)[0]), spots[span.link][list(span.anchors)]
        if span.way == "angle":
            sweep = (value + np.pi) % tau - np.pi
            if abs(sweep) > 1e-9:
                text = _degrees(name, sweep) if with_values else name
                drawing.add_angle(name, text, ends[0], _direction(ends[1] - ends[0]), sweep)
        elif abs(unit.show(value)) > 1e-6 * drawing.letter:
            axis = positions.axes[span.link][0, frame]
            ways = {"x": axis, "y": turned(_Y, axis), "straight": (ends[1] - ends[0]) / abs(unit.show(value))}
            text = f"{name} {figure(abs(value), unit)}" if with_values else name
            drawing.add_length(name, text, ends[0], ends[1], ways[span.way])
    if views and with_side:
        views.add_side(drawing)
    if with_values:
        drawing.notes += _values(designs, units, unit)
        drawing.notes.append(("drawn at", f"a crank angle of {np.degrees(angles[frame]):.0f}° from +x"))
    if machine:
        drawing.notes.append(("construction", machine.construction))
        drawing.notes += [("COLLISION", collision.words) for collision in machine.collisions]
    return drawing


def die_drawing(designs: Designs, units: Units, title: str) -> Drawing:
    """One punch of the first design's lever die, open."""
    unit, start = drawing_unit(units), float(designs["die.start_angle"][0])
    shapes = die_outline(designs, designs["die.start_angle"][:, None] * np.linspace(1, 0, 20))
    drawing = _outlined(shapes, 0, unit, title)
    places = {shape.name: unit.show(shape.points[0][0, 0]) for shape in shapes}
    pin, length = places[PIN], unit.show(designs["die.punch_length"][0])
    drawing.add_stroke(Stroke("centre", np.array([pin, pin + length * _X])))
    _add_names(drawing, shapes, 0, unit)
    for name, first in (("start_angle", 0.0), ("pusher_angle", start)):
        if angle := float(designs[f"die.{name}"][0]):
            drawing.add_angle(name, _degrees(name, angle), pin, first, angle)
        drawing.notes.append((name, _quantity(angle, units[Kind.ANGLE])))
    for name, end in (("punch_length", places[TIP]), ("pusher_arm", places[PUSHER])):
        size = float(designs[f"die.{name}"][0])
        drawing.add_length(name, f"{name} {figure(size, unit)}", pin, end, (end - pin) / unit.show(size))
        drawing.notes.append((name, _quantity(size, unit)))
    drawing.notes += [("punches", f"{designs['die.punches'][0]:g}"), ("drawn", "open")]
    return drawing


def _clearest(shapes: list[Piece], angles: Floats) -> int:
    """The position in which the pins keep farthest from the edges of links that do not hold them."""
    pins = [shape.points[0] for shape in shapes if shape.kind in _POINTS]
    clutter = np.zeros(len(angles))
    for corners in (shape.points for shape in shapes if shape.kind == "link"):
        others = np.array([pin[0] for pin in pins if all(pin is not corner for corner in corners)])
        for start, end in pairwise(corner[0] for corner in (*corners, corners[0])):
            edge = end - start
            share = ((others - start) * edge).sum(axis=-1) / np.maximum((edge**2).sum(axis=-1), 1e-30)
            gaps = others - start - np.clip(share, 0, 1)[..., None] * edge
            clutter += (1 / np.maximum((gaps**2).sum(axis=-1), 1e-30)).sum(axis=0)
    bars = [shape.points for shape in shapes if shape.kind == "link" and len(shape.points) == 2]
    for first, second in combinations(bars, 2):
        if {*map(id, first)} & {*map(id, second)}:  # two bars in line would look like one
            one, other = ((end - start)[0] @ [1, 1j] for start, end in (first, second))
            clutter *= 1 + 0.1 / (np.sin(np.angle(one * other.conj())) ** 2 + 0.05)
    # A crank along an axis would hide among the dimensions of the frame.
    clutter[np.abs(np.sin(2 * angles)) < 0.7] = np.inf
    return int(np.flatnonzero(clutter <= 1.001 * clutter.min())[0])


def _outlined(
    shapes: list[Piece], frame: int, unit: Unit, title: str, views: Views | None = None, is_turn: bool = False
) -> Drawing:
    """The paths of the points are closed only if the shapes go through a whole turn."""
    corners = unit.show(np.array([point[0, frame] for shape in shapes for point in shape.points]))
    size = views.size if views else float(np.ptp(corners, axis=0).max())
    pins = [unit.show(shape.points[0][0, frame]) for shape in shapes if shape.kind in _POINTS]
    closest = min(np.hypot(*(one - other)) for one, other in combinations(pins, 2))
    # The lettering is small enough to fit between the closest pins, within reason.
    drawing = Drawing(
        title, unit.symbol, float(np.clip(closest / 5, size / (42 if views else 75), size / 42))
    )
    if views:
        views.add_front(drawing)
        shapes = [it._replace(kind="spot") if it.kind in _POINTS else it for it in shapes]
        shapes = [it for it in shapes if it.kind in ("spot", "path")]
    for kind, points, _ in shapes:
        here = unit.show(np.array([point[0, frame] for point in points]))
        if kind == "path":
            drawing.add_stroke(Stroke(kind, unit.show(points[0][0]), closed=is_turn))
        elif len(points) > 1:
            drawing.add_stroke(Stroke(kind, here, closed=len(points) > 2))
        else:
            if kind == "pivot":
                stand = np.array([[0, 0], [-0.6, -1], [0.6, -1]])
                drawing.add_stroke(Stroke(kind, here + drawing.letter * stand, closed=True))
            drawing.add_dot(
                Dot("spot" if kind == "spot" else "pin", here[0], (0.15 if views else 0.3) * drawing.letter)
            )
    return drawing


def _add_names(drawing: Drawing, shapes: list[Piece], frame: int, unit: Unit) -> None:
    for kind, points, name in shapes:
        if kind in _POINTS:
            drawing.add_label(name, unit.show(points[0][0, frame]))


def _add_centre_lines(drawing: Drawing, designs: Designs, frame_spots: Floats, pins: Floats) -> None:
    """The line of each guide in the frame, from the point that it is given through to past every pin."""
    linkage = designs.linkage
    guides = [slider for slider in linkage.sliders.values() if slider.on == FRAME]
    for slider, through in zip(guides, frame_spots[len(linkage.links[FRAME]) :], strict=False):
        angle = np.ravel(slider.angle(designs.dimension))[0]
        along = np.array([np.cos(angle), np.sin(angle)])
        reach = np.append((pins - through) @ along, 0.0)
        ends = np.array([reach.min() - 3 * drawing.letter, reach.max() + drawing.letter])
        drawing.add_stroke(Stroke("centre", through + np.outer(ends, along)))


def _points_at(positions: Positions, frame: int) -> Floats:
    return np.array([point[0, frame] for point in positions.points.values()])


def _placed(designs: Designs, link: str, positions: Positions, frame: int) -> Floats:
    """Where a link's `anchors` are [m]."""
    local = anchors(designs.linkage, link, designs.dimension)
    first = positions.points[next(iter(designs.linkage.links[link]))][0, frame]
    return np.asarray(first + turned(local - local[0], positions.axes[link][0, frame]))


def _values(designs: Designs, units: Units, length: Unit) -> Iterable[tuple[str, str]]:
    for name, dimension in designs.linkage.dimensions.items():
        value = float(designs.dimension(name)[0])
        words = [word for word, number in dimension.words.items() if number == value]
        unit = length if dimension.kind is Kind.LENGTH else units[dimension.kind]
        yield name, words[0] if words else _quantity(value, unit)
    if designs.linkage.has_ram:
        yield "stroke", _quantity(turn(designs).stroke[0], length)


def _degrees(name: str, angle: float) -> str:
    return f"{name} {figure(abs(angle), _DEGREE)}°"


def _quantity(value: float, unit: Unit) -> str:
    return f"{figure(value, unit)} {unit.symbol}".rstrip()


def _direction(vector: Floats) -> float:
    return float(np.arctan2(vector[1], vector[0]))
