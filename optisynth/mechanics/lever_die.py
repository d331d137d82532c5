"""The lever die: punches that swing on pins, and close on the workpiece as a pusher straightens them.

A punch of length n is tilted by β, which falls to 0 as the die closes. The pusher bears on it at a
radius d, at an angle α from its axis, with a force F along the ram. The workpiece resists with R,
square to the ram. All is in SI, and arrays broadcast.
"""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats


class Lever(NamedTuple):
    """One punch: n, d, α, and the radius μ·d_pin/2 of its pin's friction circle."""

    punch_length: Floats
    pusher_arm: Floats
    pusher_angle: Floats
    friction_radius: Floats

    def travel(self, tilt: Floats) -> Floats:
        """How far the tip has still to close: n(1 − cos β)."""
        return np.asarray(2 * self.punch_length * np.sin(tilt / 2) ** 2)

    def tilt(self, travel: Floats) -> Floats:
        """The tilt at which the tip has ``travel`` still to close."""
        return np.asarray(2 * np.arcsin(np.sqrt(travel / (2 * self.punch_length))))

    def tip_height(self, tilt: Floats) -> Floats:
        """How far the tip has still to descend: n·sin β."""
        return self.punch_length * np.sin(tilt)

    def pusher_height(self, tilt: Floats) -> Floats:
        """How far the pusher has still to descend: d(sin(α + β) − sin α)."""
        return 2 * self.pusher_arm * np.cos(self.pusher_angle + tilt / 2) * np.sin(tilt / 2)

    def pusher_lever(self, tilt: Floats) -> Floats:
        """The moment arm of F about the pin: d·cos(α + β)."""
        return self.pusher_arm * np.cos(self.pusher_angle + tilt)

    def force_ratio(self, tilt: Floats) -> Floats:
        """F/R, the inverse of the gain.

        With the moment arms a of F and b of R, and the friction radius ρ, moments about the pin give
        F·a = R·b + ρ·√(R² + F²). This is its root with F·a ≥ R·b; there is none unless a > ρ.
        """
        a, b, rho = self.pusher_lever(tilt), self.tip_height(tilt), self.friction_radius
        return np.asarray((a * b + rho * np.sqrt(a**2 + b**2 - rho**2)) / (a**2 - rho**2))

    def shank_loads(
        self, tilt: Floats, workpiece_force: Floats, pusher_force: Floats
    ) -> tuple[Floats, Floats]:
        """The thrust along the punch, and its largest bending moment, between the pin and the pusher.

        The moment is linear there: the pin's friction at one end, and at the other what R and the
        pusher's offset from the axis leave.
        """
        sin, cos = np.sin(tilt), np.cos(tilt)
        along, offset = (
            self.pusher_arm * np.cos(self.pusher_angle),
            self.pusher_arm * np.sin(self.pusher_angle),
        )

        def moment(place: Floats | float) -> Floats:
            from_tip = workpiece_force * sin * (self.punch_length - place)
            return np.abs(from_tip - pusher_force * (cos * (along - place) - sin * offset))

        largest = np.maximum(moment(0.0), moment(np.minimum(along, self.punch_length)))
        return workpiece_force * cos + pusher_force * sin, largest
