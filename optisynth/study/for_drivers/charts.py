"""The coordinates in which the race searches a candidate, and its guesses at where to begin.

Where it can, it moves the pins of a sketch, and reads the dimensions off that. Every sketch assembles, at
least in the pose that it shows, and carries its own sides. And it can be drawn over a smaller linkage.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.catalogue.atlas.kinship import PinMap, pin_maps
from optisynth.catalogue.measuring import Measurement, measurements
from optisynth.drivers.interface import Chart
from optisynth.mechanics.layout import Shape, X, Y
from optisynth.mechanics.linkage import CRANK, FRAME, RAM
from optisynth.press.designs import Designs
from optisynth.press.poses import poses
from optisynth.press.turn import travel_of
from optisynth.study.definition import Candidate
from optisynth.study.room import Room
from optisynth.study.space import Space

_STEP = 0.2  # a first step, as a share of a range or of a sketch's size
_OFFSET = "mechanism.offset"


def chart_of(candidate: Candidate) -> Chart:
    """A sketch needs all the dimensions to be free, but for the ram's line."""
    space, linkage = candidate.space, candidate.model.linkage
    if space.room and linkage and (measured := measurements(linkage)):
        free = {it.path for it in space.variables if it.usual or it.words} | {_OFFSET}
        by_path = {f"mechanism.{name}": measurement for name, measurement in measured.items()}
        if free.issuperset(by_path):
            return SketchChart(candidate, space.room, by_path)
    return RangeChart(space)


class RangeChart:
    """The variables themselves. Beyond a bound they are mirrored, so that a search finds no plateau there."""

    def __init__(self, space: Space) -> None:
        self.space, (self.lower, self.upper) = space, space.usual
        self.held = np.array([bool(it.words) and it.levels == 2 for it in space.variables], dtype=np.bool_)
        self._half_step = np.zeros(len(space.variables))
        for column, count in space.levels.items():
            self._half_step[column] = (space.upper - space.lower)[column] / (count - 1) / 2

    def designs(self, points: Floats) -> Floats:
        lower, upper = self.space.lower - self._half_step, self.space.upper + self._half_step
        return self.space.snap(upper - abs((points - lower) % (2 * (upper - lower)) - (upper - lower)))

    def points(self, designs: Floats) -> Floats:
        return designs

    def steps(self, points: Floats) -> Floats:
        return np.tile(_STEP * (self.upper - self.lower), (len(points), 1))

    def guesses(self, count: int, random: np.random.Generator) -> Floats:
        lower, upper = self.lower - self._half_step, self.upper + self._half_step
        points = random.uniform(lower, upper, (count, len(lower)))
        # Of points spread evenly over generous ranges, hardly any would be a small mechanism.
        scalable = [it.usual is not None and it.is_length for it in self.space.variables]
        return np.where(scalable, points * 4 ** -random.random((count, 1)), points)

    def varied(self, designs: Floats, random: np.random.Generator) -> Floats:
        redrawn = random.random(designs.shape) < 2 / designs.shape[1]
        return np.where(redrawn, self.guesses(len(designs), random), designs)

    def is_akin(self, other: Chart) -> bool:
        return False

    def drawn_over(self, other: Chart, designs: Floats, random: np.random.Generator) -> Floats:
        raise NotImplementedError("only sketches are akin")


class SketchChart:
    """Each pin's x and y [m] at a crank angle of 0, and after them the variables that are no dimensions."""

    def __init__(self, candidate: Candidate, room: Room, measured: Mapping[str, Measurement]) -> None:
        assert candidate.model.linkage is not None
        self.candidate, self.linkage, self.room = candidate, candidate.model.linkage, room
        self.space, self.pins = candidate.space, list(self.linkage.points)
        self._pivot, self._crank_pin, *_ = self.linkage.links[CRANK]
        self._ram_pin = next(iter(self.linkage.links.get(RAM, ())), None)
        line = candidate.inputs.get(_OFFSET)
        self._line = (line.lower, line.upper) if line and self._ram_pin else None
        self._measured = {n: measured[path] for n, path in enumerate(self.space.paths) if path in measured}
        self._others = [n for n in range(len(self.space.paths)) if n not in self._measured]
        self._rest = RangeChart(Space(tuple(self.space.variables[n] for n in self._others)))
        self._size = 2 * len(self.pins)

        held = np.zeros((len(self.pins), 2), dtype=np.bool_)
        held[self.pins.index(self._pivot)] = held[self.pins.index(self._crank_pin), Y] = True
        if self._ram_pin and line and not line.varies:
            held[self.pins.index(self._ram_pin), X] = True
        self.held = np.concatenate([held.ravel(), self._rest.held])

    def designs(self, points: Floats) -> Floats:
        pose = self._settled(self._pose_of(points))
        designs = np.empty((len(points), len(self.space.variables)))
        for column, measurement in self._measured.items():
            value = measurement(pose)
            designs[:, column] = value > 0 if self.space.variables[column].words else value
        designs[:, self._others] = self._rest.designs(points[:, self._size :])
        return self.space.snap(designs)

    def points(self, designs: Floats) -> Floats:
        return self._joined(self.pose_at(designs, np.zeros(len(designs))), designs[:, self._others])

    def steps(self, points: Floats) -> Floats:
        """A pin's step follows the shortest link on it, as does the effect of moving it."""
        pose, steps = self._pose_of(points), []
        for pin in self.pins:
            reaches = [abs(pose[pin] - pose[other]) for other in self._neighbours[pin]]
            typical = np.sqrt(np.min(reaches, axis=0) * np.mean(reaches, axis=0))
            steps += [_STEP * np.maximum(typical, 0.2 * self.room.stroke)] * 2
        return np.column_stack([*steps, self._rest.steps(points[:, self._size :])])

    def guesses(self, count: int, random: np.random.Generator) -> Floats:
        stroke, most = self.room.stroke, self.room.size
        least = min(3 * stroke, 0.6 * most)
        height = least * (most / least) ** random.random(count)
        width = np.minimum(height, self.room.width or np.inf)
        line = random.uniform(-0.5, 0.5, count) * width
        pose: dict[str, Shape] = {}
        for pin in self.pins:
            x, y = random.uniform(-0.5, 0.5, count), random.uniform(-0.6, 0.3, count)
            pose[pin] = np.asarray(line / 2 + x * width + 1j * y * height, dtype=np.complex128)
        pose |= {pin: self._crank_pins(count, random) for pin in self.linkage.links[CRANK]}
        return self._joined(self._hung(pose, height, random), self._rest.guesses(count, random))

    def varied(self, designs: Floats, random: np.random.Generator) -> Floats:
        """One or two pins of each design are put somewhere else, and some other variables change."""
        points, guesses = self.points(designs), self.guesses(len(designs), random)
        pins = random.integers(1, len(self.pins), size=(2, len(designs), 1))
        redrawn = (np.arange(points.shape[1]) // 2 == pins).any(axis=0)
        redrawn[:, self._size :] = random.random((len(designs), len(self._others))) < 0.25
        return np.where(redrawn, points + random.random((len(designs), 1)) * (guesses - points), points)

    def is_akin(self, other: Chart) -> bool:
        return isinstance(other, SketchChart) and bool(pin_maps(self.linkage, other.linkage))

    def drawn_over(self, other: Chart, designs: Floats, random: np.random.Generator) -> Floats:
        assert isinstance(other, SketchChart)
        maps = pin_maps(self.linkage, other.linkage)
        chosen, points = random.integers(len(maps), size=len(designs)), self.guesses(len(designs), random)
        for number in np.unique(chosen):
            rows = chosen == number
            pose = self._over(other, designs[rows], maps[number], random)
            points[rows] = self._joined(pose, points[rows, self._size :])
        for place, path in enumerate(self._rest.space.paths):
            if path in other.space.paths:
                points[:, self._size + place] = designs[:, other.space.paths.index(path)]
        return points

    def pose_at(self, designs: Floats, angles: Floats) -> dict[str, Shape]:
        """Where the pins of working designs are, each at its own crank angle [rad]."""
        batch = Designs(self.candidate.model, self.space.values(designs), len(designs))
        posed = poses(batch, travel_of(batch, angles[:, None]))
        return {
            pin: np.nan_to_num(posed.point(pin)[X, :, 0] + 1j * posed.point(pin)[Y, :, 0])
            for pin in self.pins
        }

    def _over(
        self, other: "SketchChart", designs: Floats, pins: PinMap, random: np.random.Generator
    ) -> dict[str, Shape]:
        """The other's pins where they have a counterpart, and new ones around them."""
        count, stroke = len(designs), self.room.stroke
        angles = random.uniform(0, tau, count)
        if self._crank_pin in pins:  # which must come to lie on +x
            angles = -np.angle(other.pose_at(designs, np.zeros(count))[pins[self._crank_pin]])
        source, pose = other.pose_at(designs, angles), dict[str, Shape]()
        for pin in sorted(self.pins, key=lambda pin: (pin not in pins, pin not in self.linkage.links[CRANK])):
            if pin in pins:
                is_second = any(pins.get(placed) == pins[pin] for placed in pose)
                pose[pin] = source[pins[pin]] + is_second * _around(
                    0.12 * stroke, 0.4 * stroke, count, random
                )
            elif pin in self.linkage.links[CRANK]:
                pose[pin] = self._crank_pins(count, random)
            else:
                near = [pose[it] for it in self._neighbours[pin] if it in pose] or list(pose.values())
                anchors = np.array(near)[random.integers(len(near), size=count), np.arange(count)]
                pose[pin] = anchors + _around(0.2 * stroke, max(self.room.size / 2, stroke), count, random)
        return pose

    def _crank_pins(self, count: int, random: np.random.Generator) -> Shape:
        return _around(0.2 * self.room.stroke, 0.8 * self.room.stroke, count, random)

    def _hung(self, pose: dict[str, Shape], height: Floats, random: np.random.Generator) -> dict[str, Shape]:
        """With each of the ram's pins about below a pin that drives it."""
        for pin in self.linkage.links.get(RAM, ()):
            above = pose[self._neighbours[pin][0]]
            drop = np.maximum(above.imag, 0) + random.uniform(0.15, 0.6, len(height)) * height
            pose[pin] = above + drop * (random.normal(0, 0.15, len(height)) - 1j)
        if self._line and self._ram_pin:
            shift = pose[self._ram_pin].real.clip(*self._line) - pose[self._ram_pin].real
            pose |= {pin: pose[pin] + shift for pin in self.pins if pin not in self.linkage.links[CRANK]}
        return pose

    @cached_property
    def _neighbours(self) -> dict[str, Sequence[str]]:
        """For each pin, the others on its links, the frame and the ram apart."""
        links = [own for link, own in self.linkage.links.items() if link not in (FRAME, RAM)]
        return {pin: [it for own in links if pin in own for it in own if it != pin] for pin in self.pins}

    def _settled(self, pose: dict[str, Shape]) -> dict[str, Shape]:
        """With the crank on +x of the origin, and the ram on a line that the study allows."""
        pose[self._pivot] = np.zeros_like(pose[self._pivot])
        pose[self._crank_pin] = abs(pose[self._crank_pin]).astype(np.complex128)
        if self._line and self._ram_pin:
            pose[self._ram_pin] = pose[self._ram_pin].real.clip(*self._line) + 1j * pose[self._ram_pin].imag
        return pose

    def _pose_of(self, points: Floats) -> dict[str, Shape]:
        places = np.ascontiguousarray(points[:, : self._size]).view(np.complex128)
        return dict(zip(self.pins, places.T, strict=True))

    def _joined(self, pose: dict[str, Shape], rest: Floats) -> Floats:
        pose = self._settled(pose)
        return np.hstack([np.column_stack([pose[pin] for pin in self.pins]).view(np.float64), rest])


def _around(least: float, most: float, count: int, random: np.random.Generator) -> Shape:
    """Steps in any direction, as likely to be of one order of size as of another."""
    return np.asarray(
        least * (most / least) ** random.random(count) * np.exp(1j * tau * random.random(count))
    )
