"""One press in Exudyn, a general multibody simulator: the independent check on our joint forces.

Exudyn gets the bodies, the joints and one pose. It finds the motion at a constant crank speed, and the
reactions as constraint multipliers. Friction enters as applied loads, from the reactions of the run before,
and the turn is simulated again until they settle.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import tau
from typing import Any, NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import InfeasibleError, OptisynthError
from optisynth.mechanics.linkage import CRANK, FRAME, RAM
from optisynth.mechanics.loads.masses import GRAVITY

RUN_IN = 40  # steps in which the jolt of the start dies away: only the crank is moving then
_SETTLED = 1e-5
_MOST_RUNS = 40
Point = tuple[float, float]


class SimulatorError(OptisynthError):
    """Exudyn cannot be loaded on this machine."""


class Body(NamedTuple):
    """A link: the pose (x, y, angle) of its own frame at the start, and its centre in that frame."""

    pose: tuple[float, float, float]
    mass: float = 0.0
    centre: Point = (0.0, 0.0)
    inertia: float = 0.0


class SimulatedJoint(NamedTuple):
    """A point of ``link`` on a point of ``other``, or on a line through it at the angle ``slides``.

    ``friction`` holds sliding speeds and their coefficients. A guide with a ``length`` bears at its two ends,
    and its middle is ``centre`` above the link's origin.
    """

    link: str
    point: Point
    other: str
    other_point: Point
    friction: tuple[Floats, Floats]
    radius: float = 0.0
    slides: float | None = None
    length: float = np.inf
    centre: float = 0.0


@dataclass(frozen=True)
class SimulatedPress:
    """What is simulated, in SI. ``speed`` is the crank's, counter-clockwise.

    ``ram_force`` gives the upward force from the crank's travel since the start and the y of the ram's
    origin. It acts ``load_offset`` to the right of that origin, together with the couple ``ram_moment``.
    """

    bodies: Mapping[str, Body]
    joints: list[SimulatedJoint]
    speed: float
    ram_force: Callable[[Floats, Floats], Floats]
    load_offset: float = 0.0
    counterbalance: float = 0.0
    ram_moment: Callable[[Floats, Floats], Floats] | None = None


@dataclass(frozen=True)
class Simulated:
    """What the crank, the ram and each joint do at the end of each step."""

    travel: Floats
    torque: Floats
    ram_force: Floats
    ram_speed: Floats
    forces: list[Floats]
    friction_powers: list[Floats]


class Simulator:
    """An Exudyn model of a press, which runs for ``RUN_IN`` steps and then for one turn of ``steps``."""

    def __init__(self, press: SimulatedPress, steps: int) -> None:
        try:
            import exudyn
            from exudyn import itemInterface as items
        except (ImportError, OSError) as error:
            cause = " ".join(str(error).split())
            advice = " It needs the system's OpenGL library (libgl1 on Debian)." if "libGL" in cause else ""
            raise SimulatorError(f"Exudyn cannot be loaded: {cause.rstrip('.')}.{advice}") from error

        exudyn.config.printToConsole = False
        self._container = exudyn.SystemContainer()
        self.system = system = self._container.AddSystem()
        self._loads: list[Any] = []
        objects, nodes = {FRAME: system.AddObject(items.ObjectGround())}, {}
        for name, body in press.bodies.items():
            x, y = body.pose[:2] + _turned(body.centre, np.array(body.pose[2]))
            moving = [0.0, 0.0, press.speed if name == CRANK else 0.0]
            nodes[name] = system.AddNode(
                items.NodeRigidBody2D(initialCoordinates=[x, y, body.pose[2]], initialVelocities=moving)
            )
            objects[name] = system.AddObject(
                items.ObjectRigidBody2D(mass=body.mass, inertia=body.inertia, nodeNumber=nodes[name])
            )
            for axis, load in enumerate((0.0, -GRAVITY * body.mass, 0.0)):
                on = system.AddMarker(items.MarkerNodeCoordinate(nodeNumber=nodes[name], coordinate=axis))
                self._loads.append(system.AddLoad(items.LoadCoordinate(markerNumber=on, load=load)))

        def marker(link: str, point: Point) -> Any:
            place = [*_from_centre(press, link, point), 0.0]
            return system.AddMarker(items.MarkerBodyRigid(bodyNumber=objects[link], localPosition=place))

        for joint in press.joints:
            pair = [marker(joint.link, joint.point), marker(joint.other, joint.other_point)]
            if joint.slides is None:
                system.AddObject(items.ObjectJointRevolute2D(markerNumbers=pair))
            else:
                c, s = np.cos(joint.slides), np.sin(joint.slides)
                axes = {"axisMarker0": [c, s, 0.0], "normalMarker1": [-s, c, 0.0]}
                system.AddObject(items.ObjectJointPrismatic2D(markerNumbers=pair, **axes))

        ends = (system.AddNode(items.NodePointGround()), 0), (nodes[CRANK], 2)
        pair = [system.AddMarker(items.MarkerNodeCoordinate(nodeNumber=n, coordinate=c)) for n, c in ends]
        system.AddObject(
            items.ObjectConnectorCoordinate(markerNumbers=pair, offset=press.speed, velocityLevel=True)
        )
        system.Assemble()
        self.settings = _settings(exudyn.SimulationSettings(), steps, tau / abs(press.speed))

    def run(self, loads: Floats) -> tuple[Floats, Floats, Floats]:
        """Apply loads [step, link, (x, y, moment)] at the centres; get positions, speeds and multipliers."""
        states: list[tuple[list[float], ...]] = []  # Exudyn reports the start too
        system, rows = self.system, loads.reshape(len(loads), -1).tolist()

        def apply(_system: Any, _time: float) -> bool:
            for load, value in zip(self._loads, rows[(len(states) - 1 - RUN_IN) % len(rows)], strict=True):
                system.SetLoadParameter(load, "load", value)
            return True

        def record(_system: Any, _time: float) -> bool:
            data = system.systemData
            states.append((data.GetODE2Coordinates(), data.GetODE2Coordinates_t(), data.GetAECoordinates()))
            return True

        system.SetPreStepUserFunction(apply)
        system.SetPostStepUserFunction(record)
        self.solve()
        position, speed, multipliers = map(np.array, zip(*states[1 + RUN_IN :], strict=True))
        return position.reshape(loads.shape), speed.reshape(loads.shape), multipliers

    def solve(self) -> None:
        """Integrate with the loads as they stand."""
        try:
            self.system.SolveDynamic(self.settings)
        except RuntimeError as error:
            raise InfeasibleError(f"Exudyn could not simulate the press: {error}") from error


def simulate(press: SimulatedPress, steps: int) -> Simulated:
    """One turn, whose first step ends RUN_IN + 1 steps on from the pose given."""
    simulator = Simulator(press, steps)
    names = list(press.bodies)
    weights = np.zeros((steps, len(names), 3))
    weights[..., 1] = [-GRAVITY * body.mass for body in press.bodies.values()]
    positions, speeds, _ = simulator.run(weights)
    motion = _Motion(press, positions, speeds)

    travel = abs(motion.position[CRANK][:, 2] - press.bodies[CRANK].pose[2])
    ram_force = ram_speed = np.zeros(steps)
    if RAM in press.bodies:
        (origin, velocity), up = motion.point(RAM, (0.0, 0.0)), np.array([0.0, 1.0])
        ram_force, ram_speed = press.ram_force(travel, origin[:, 1]), velocity[:, 1]
        motion.push(weights, RAM, motion.point(RAM, (press.load_offset, 0.0))[0], np.outer(ram_force, up))
        motion.push(weights, RAM, origin, press.counterbalance * up)
        if press.ram_moment:
            weights[:, names.index(RAM), 2] += press.ram_moment(travel, origin[:, 1])

    loads = weights
    for _ in range(_MOST_RUNS):
        multipliers = simulator.run(loads)[2]
        before, loads = loads, weights.copy()
        forces, powers = [], []
        for number, joint in enumerate(press.joints):
            rub = _rub_pin if joint.slides is None else _rub_guide
            force, power = rub(motion, loads, joint, multipliers[:, 2 * number : 2 * number + 2])
            forces.append(force)
            powers.append(power)
        if np.abs(loads - before).max() <= _SETTLED * np.abs(loads - weights).max():
            torque = -multipliers[:, -1] * np.sign(press.speed)
            return Simulated(travel, torque, ram_force, ram_speed, forces, powers)
    raise InfeasibleError(
        "Friction does not settle in the multibody simulation: the press is near to locking."
    )


class _Motion:
    """The simulated motion of every link, the frame included."""

    def __init__(self, press: SimulatedPress, positions: Floats, speeds: Floats) -> None:
        self.press = press
        self.index = {name: number for number, name in enumerate(press.bodies)}
        at_rest = np.zeros((len(positions), 3))
        self.position = {FRAME: at_rest} | {name: positions[:, i] for name, i in self.index.items()}
        self.speed = {FRAME: at_rest} | {name: speeds[:, i] for name, i in self.index.items()}

    def point(self, link: str, point: Point) -> tuple[Floats, Floats]:
        """The position and the velocity of a point of a link."""
        arm = _turned(_from_centre(self.press, link, point), self.position[link][:, 2])
        place = self.position[link][:, :2] + arm
        return place, self.velocity(link, place)

    def velocity(self, link: str, place: Floats) -> Floats:
        arm = place - self.position[link][:, :2]
        return self.speed[link][:, :2] + self.speed[link][:, 2:] * arm[:, ::-1] * [-1, 1]

    def push(self, loads: Floats, link: str, place: Floats, force: Floats) -> None:
        if link != FRAME:
            arm = place - self.position[link][:, :2]
            loads[:, self.index[link], :2] += force
            loads[:, self.index[link], 2] += arm[:, 0] * force[..., 1] - arm[:, 1] * force[..., 0]

    def twist(self, loads: Floats, link: str, moment: Floats) -> None:
        if link != FRAME:
            loads[:, self.index[link], 2] += moment


def _rub_pin(
    motion: _Motion, loads: Floats, joint: SimulatedJoint, multipliers: Floats
) -> tuple[Floats, Floats]:
    """Add a pin's friction to the loads, and return its force and its friction power."""
    force = np.hypot(*multipliers.T)
    turning = motion.speed[joint.link][:, 2] - motion.speed[joint.other][:, 2]
    moment = np.interp(joint.radius * abs(turning), *joint.friction) * joint.radius * force * np.sign(turning)
    motion.twist(loads, joint.link, -moment)
    motion.twist(loads, joint.other, moment)
    return force, moment * turning


def _rub_guide(
    motion: _Motion, loads: Floats, joint: SimulatedJoint, multipliers: Floats
) -> tuple[Floats, Floats]:
    """Add a guide's friction to the loads, and return its normal force and its friction power."""
    along = _turned((1.0, 0.0), motion.position[joint.other][:, 2] + (joint.slides or 0.0))
    place, velocity = motion.point(joint.link, joint.point)
    sliding = ((velocity - motion.velocity(joint.other, place)) * along).sum(axis=1)
    normal = multipliers[:, 0]
    couple = (multipliers[:, 1] + normal * joint.centre * along[:, 1]) / joint.length
    pressed = abs(normal / 2 + couple) + abs(normal / 2 - couple)
    drag = np.interp(abs(sliding), *joint.friction) * pressed * np.sign(sliding)
    motion.push(loads, joint.link, place, -drag[:, None] * along)
    motion.push(loads, joint.other, place, drag[:, None] * along)
    return abs(normal), drag * sliding


def _from_centre(press: SimulatedPress, link: str, point: Point) -> Floats:
    return np.subtract(point, (0.0, 0.0) if link == FRAME else press.bodies[link].centre)


def _settings(settings: Any, steps: int, period: float) -> Any:
    settings.solution.file.write = False
    integration = settings.timeIntegration
    integration.numberOfSteps = RUN_IN + steps
    integration.endTime = period * (RUN_IN + steps) / steps
    integration.verboseMode = 0
    integration.adaptiveStep = False
    integration.generalizedAlpha.spectralRadius = 0.3
    integration.newton.residualMode = 1
    integration.newton.useModifiedNewton = False
    return settings


def _turned(point: Point | Floats, angle: Floats) -> Floats:
    c, s = np.cos(angle), np.sin(angle)
    return np.stack([c * point[0] - s * point[1], s * point[0] + c * point[1]], axis=-1)
