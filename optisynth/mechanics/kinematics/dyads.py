"""The two common dyads in closed form: the inner pin's position, velocity and acceleration.

Each also gives its *margin*: the squared sine of its transmission angle. That is smooth in the crank
angle, zero at a singular position, and negative where the dyad does not close.
"""

from math import sqrt

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import routine
from optisynth.mechanics.layout import AX, AY, VX, VY, X, Y


@routine
def hinge(
    pin: Floats, p: Floats, q: Floats, to_p: complex, to_q: complex, side: float, margin: Floats, count: int
) -> None:
    """The pin at distances |to_p| and |to_q| [m] from two points, left (1) or right (−1) of p→q.

    Two circles meet; the rates follow from differentiating |pin − p|² and |pin − q|², which are constant.
    """
    pp, qq = (to_p * to_p.conjugate()).real, (to_q * to_q.conjugate()).real
    scale = 1 / (pp * qq)
    for i in range(count):
        dx, dy = q[X, i] - p[X, i], q[Y, i] - p[Y, i]
        dd = dx * dx + dy * dy
        along = 0.5 * (pp - qq + dd)
        area_squared = pp * dd - along * along
        area = side * sqrt(area_squared)  # twice the triangle's, and the determinant of the rates
        shared = 1 / (dd * area)  # one division serves for both reciprocals
        per_dd, per_area = shared * area, shared * dd
        px, py = (along * dx - area * dy) * per_dd, (along * dy + area * dx) * per_dd
        qx, qy = px - dx, py - dy

        omega_p = (qx * (q[VX, i] - p[VX, i]) + qy * (q[VY, i] - p[VY, i])) * per_area
        omega_q = (px * (q[VX, i] - p[VX, i]) + py * (q[VY, i] - p[VY, i])) * per_area
        ax, ay = p[AX, i] - omega_p * omega_p * px, p[AY, i] - omega_p * omega_p * py
        alpha_p = (qx * (q[AX, i] - ax) + qy * (q[AY, i] - ay) - omega_q * omega_q * qq) * per_area

        pin[X, i], pin[Y, i] = p[X, i] + px, p[Y, i] + py
        pin[VX, i], pin[VY, i] = p[VX, i] - omega_p * py, p[VY, i] + omega_p * px
        pin[AX, i], pin[AY, i] = ax - alpha_p * py, ay + alpha_p * px
        margin[i] = area_squared * scale


@routine
def guide(
    pin: Floats,
    p: Floats,
    rod: complex,
    through: complex,
    direction: complex,
    side: float,
    margin: Floats,
    count: int,
) -> None:
    """The pin on a fixed line at a distance |rod| [m] from p, ahead of it (1) or behind it (−1).

    With p a distance e off the line, the pin leads it by s = ±√(rod² − e²), and s·s′ = −e·e′.
    """
    ux, uy = direction.real, direction.imag
    rod_squared = (rod * rod.conjugate()).real
    scale = 1 / rod_squared
    for i in range(count):
        x, y = p[X, i] - through.real, p[Y, i] - through.imag
        off = ux * y - uy * x
        off_rate, off_change = ux * p[VY, i] - uy * p[VX, i], ux * p[AY, i] - uy * p[AX, i]
        lead_squared = rod_squared - off * off
        lead = side * sqrt(lead_squared)
        per_lead = 1 / lead
        lead_rate = -off * off_rate * per_lead
        lead_change = -(off * off_change + off_rate * off_rate + lead_rate * lead_rate) * per_lead

        slide = ux * x + uy * y + lead
        speed = ux * p[VX, i] + uy * p[VY, i] + lead_rate
        acceleration = ux * p[AX, i] + uy * p[AY, i] + lead_change
        pin[X, i], pin[Y, i] = through.real + slide * ux, through.imag + slide * uy
        pin[VX, i], pin[VY, i] = speed * ux, speed * uy
        pin[AX, i], pin[AY, i] = acceleration * ux, acceleration * uy
        margin[i] = lead_squared * scale
