"""Rigid motion of points and links, over a range of lanes. Arguments are slots of the state."""

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import lanes, routine
from optisynth.mechanics.layout import ALPHA, AX, AY, COS, OMEGA, SIN, VX, VY, X, Y


@routine
def place(point: Floats, anchor: Floats, link: Floats, arm: complex, lo: int, hi: int) -> None:
    """Position of the point that lies at ``arm`` from ``anchor``, in the link's own axes."""
    for i in lanes(lo, hi):
        cos, sin = link[COS, i], link[SIN, i]
        point[X, i] = anchor[X, i] + cos * arm.real - sin * arm.imag
        point[Y, i] = anchor[Y, i] + sin * arm.real + cos * arm.imag


@routine
def carry(point: Floats, anchor: Floats, link: Floats, lo: int, hi: int) -> None:
    """Rates of a placed point of a link: v = v₀ + ω × r and a = a₀ + α × r − ω² r."""
    for i in lanes(lo, hi):
        x, y = point[X, i] - anchor[X, i], point[Y, i] - anchor[Y, i]
        omega, alpha = link[OMEGA, i], link[ALPHA, i]
        point[VX, i] = anchor[VX, i] - omega * y
        point[VY, i] = anchor[VY, i] + omega * x
        point[AX, i] = anchor[AX, i] - alpha * y - omega * omega * x
        point[AY, i] = anchor[AY, i] + alpha * x - omega * omega * y


@routine
def orient(link: Floats, first: Floats, second: Floats, arm: complex, count: int) -> None:
    """Rotation and rates of a link from two of its points, which are ``arm`` apart in its own axes."""
    scale = 1 / (arm.real * arm.real + arm.imag * arm.imag)
    for i in range(count):
        x, y = scale * (second[X, i] - first[X, i]), scale * (second[Y, i] - first[Y, i])
        link[COS, i] = arm.real * x + arm.imag * y
        link[SIN, i] = arm.real * y - arm.imag * x
        link[OMEGA, i] = x * (second[VY, i] - first[VY, i]) - y * (second[VX, i] - first[VX, i])
        link[ALPHA, i] = x * (second[AY, i] - first[AY, i]) - y * (second[AX, i] - first[AX, i])


@routine
def revolve(point: Floats, pivot: complex, arm: complex, rotation: float, circle: Floats) -> None:
    """A point of the crank that starts at ``arm`` from its pivot. ``circle`` holds cos t and sin t."""
    for i in range(circle.shape[1]):
        cos, sin = circle[COS, i], rotation * circle[SIN, i]
        x, y = cos * arm.real - sin * arm.imag, sin * arm.real + cos * arm.imag
        point[X, i], point[Y, i] = pivot.real + x, pivot.imag + y
        point[VX, i], point[VY, i] = -rotation * y, rotation * x
        point[AX, i], point[AY, i] = -x, -y


@routine
def spin(link: Floats, start: complex, rotation: float, circle: Floats) -> None:
    """The crank's rotation, from the direction ``start``."""
    for i in range(circle.shape[1]):
        cos, sin = circle[COS, i], rotation * circle[SIN, i]
        link[COS, i] = cos * start.real - sin * start.imag
        link[SIN, i] = sin * start.real + cos * start.imag
        link[OMEGA, i] = rotation


@routine
def hold(slot: Floats, value: complex, count: int) -> None:
    """A fixed point, or a link that does not turn. Its rates stay at the zeros that a state starts with."""
    for i in range(count):
        slot[X, i], slot[Y, i] = value.real, value.imag
