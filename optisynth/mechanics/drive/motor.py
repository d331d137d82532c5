"""Motors: torque against speed, with the lag of the windings."""

from dataclasses import dataclass, fields, replace
from math import inf, nan

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.drive.load import Values


@dataclass(frozen=True)
class Motor:
    """A motor whose torque follows τ·Ṁ + M = s·x / (1 + (x/x_b)²), where x = no-load speed − speed.

    With no ``breakdown_slip`` x_b [rad/s], this is the straight line of a DC or servo motor, eq. 4 of
    Tuleshov et al. (2025), of ``slope`` s [N m s/rad]. With one, it is Kloss's curve of an induction motor.
    The no-load speed is the control: it shifts the curve, as a voltage or an inverter does. Above
    ``base_speed`` [rad/s] the field weakens, and the torque falls with the square of the no-load speed.
    ``time_constant`` is τ [s], ``inertia`` the rotor's [kg m²], ``rated_torque`` the continuous one [N m].
    ``belt_efficiency`` and ``speed_gain`` record what `belted` and `with_feedback` have done to the rest.
    """

    slope: Values
    inertia: Values = 0.0
    time_constant: Values = 0.0
    rated_torque: Values = nan
    breakdown_slip: Values = inf
    base_speed: Values = inf
    belt_efficiency: Values = 1.0
    speed_gain: Values = 0.0

    @classmethod
    def dc(
        cls,
        torque_constant: Values,
        resistance: Values,
        inductance: Values = 0.0,
        inertia: Values = 0.0,
        rated_current: Values = nan,
    ) -> "Motor":
        """A constant field kΦ [V s/rad], and an armature [Ω, H, A] in which L·İ + R·I = U − kΦ·ω.

        So s = (kΦ)²/R and τ = L/R, as in eq. 4 of Tuleshov et al. (2025), and the no-load speed is U/kΦ.
        """
        slope = torque_constant**2 / resistance
        return cls(slope, inertia, inductance / resistance, torque_constant * rated_current)

    @classmethod
    def induction(
        cls,
        rated_power: Values,
        rated_speed: Values,
        synchronous_speed: Values,
        breakdown_ratio: Values,
        inertia: Values = 0.0,
        time_constant: Values = 0.0,
    ) -> "Motor":
        """Kloss's curve through the rated point [W, rad/s], peaking at ``breakdown_ratio`` of it."""
        rated_torque = rated_power / rated_speed
        slip = (synchronous_speed - rated_speed) * (breakdown_ratio + np.sqrt(breakdown_ratio**2 - 1))
        slope = 2 * breakdown_ratio * rated_torque / slip
        return cls(slope, inertia, time_constant, rated_torque, slip, synchronous_speed)

    def __getitem__(self, design: int) -> "Motor":
        """One design of a batch."""
        values = (np.asarray(getattr(self, field.name)) for field in fields(self))
        return Motor(*(float(value[design] if value.ndim else value) for value in values))

    def geared(self, ratio: Values) -> "Motor":
        """The motor as a shaft sees it, that turns once for every ``ratio`` turns of the motor."""
        return Motor(
            self.slope * ratio**2,
            self.inertia * ratio**2,
            self.time_constant,
            self.rated_torque * ratio,
            self.breakdown_slip / ratio,
            self.base_speed / ratio,
            self.belt_efficiency,
            self.speed_gain,
        )

    def belted(self, efficiency: Values) -> "Motor":
        """The motor as it is felt through a belt that passes on ``efficiency`` of its torque.

        That holds while the motor drives the belt; `acceleration` knows what happens when it does not.
        """
        return replace(
            self,
            slope=self.slope * efficiency,
            inertia=self.inertia * efficiency,
            rated_torque=self.rated_torque * efficiency,
            belt_efficiency=self.belt_efficiency * efficiency,
        )

    def with_feedback(self, gain: Values) -> "Motor":
        """A linear motor whose control is u = u₀ + ``gain``·(u₀ − speed), in place of any earlier feedback.

        Its line is 1 + ``gain`` times as steep, and u₀ is still its no-load speed.
        """
        if np.any(np.isfinite(self.breakdown_slip) & (np.asarray(gain) != 0)):
            raise ValueError("speed feedback is for a linear motor, not for an induction motor")
        return replace(self, slope=self.slope * ((1 + gain) / (1 + self.speed_gain)), speed_gain=gain)

    def control_at(self, speed: Values, no_load_speed: Values) -> Values:
        """The control u [rad/s] with its feedback: a voltage over kΦ, or the speed of the field."""
        return no_load_speed + self.speed_gain * (no_load_speed - speed)

    def input_power(self, torque: Values, speed: Values, no_load_speed: Values) -> Values:
        """M·u [W]: the power at the shaft and the rotor's heat. It is U·I, or the power in the air gap."""
        return torque * self.control_at(speed, no_load_speed) / self.belt_efficiency

    @property
    def backward_excess(self) -> Values:
        """1/η² − 1: a belt that drives the motor takes 1/η of its torque, where `belted` counts η."""
        return self.belt_efficiency**-2 - 1

    def acceleration(self, torque: Values, surplus: Values, inertia: Values) -> Values:
        """That of ``inertia`` [kg m²], the rotor's included, whichever way power flows in the belt [rad/s²].

        ``surplus`` is the motor's ``torque`` less all that resists it [N m].
        """
        forward, excess = surplus / inertia, self.backward_excess
        in_belt = torque - self.inertia * forward
        return forward + excess * in_belt * (in_belt < 0) / (inertia + excess * self.inertia)

    def torque(self, speed: Values, no_load_speed: Values) -> Values:
        """The static torque [N m]."""
        slip = no_load_speed - speed
        return self._initial_slope(no_load_speed) * slip / (1 + (slip / self.breakdown_slip) ** 2)

    def slope_at(self, speed: Values, no_load_speed: Values) -> Values:
        """How fast the static torque falls with speed [N m s/rad]."""
        squared = ((no_load_speed - speed) / self.breakdown_slip) ** 2
        return self._initial_slope(no_load_speed) * (1 - squared) / (1 + squared) ** 2

    def greatest_torque(self, no_load_speed: Values) -> Values:
        """The most that it gives while turning forward [N m]: at breakdown, or else at rest."""
        return self.torque(np.maximum(no_load_speed - self.breakdown_slip, 0.0), no_load_speed)

    def steady_speed(self, torque: Values, no_load_speed: Values) -> Floats:
        """The speed [rad/s] under a constant ``torque``; NaN beyond breakdown.

        With the mean load this is task 2 of Tuleshov et al. (2025), as ½J′ω² averages to nothing.
        """
        linear = torque / self._initial_slope(no_load_speed)
        with np.errstate(invalid="ignore"):
            slip = 2 * linear / (1 + np.sqrt(1 - (2 * linear / self.breakdown_slip) ** 2))
        return np.asarray(no_load_speed - slip)

    def control_for(self, torque: Values, speed: Values) -> Floats:
        """The no-load speed [rad/s] that holds ``speed`` against ``torque`` (task 3); NaN if none does."""
        control = np.asarray(speed, dtype=np.float64)
        for _ in range(100):  # one pass is exact below the base speed; above it, the slip weakens the field
            gap = speed - self.steady_speed(torque, control)
            control = control + np.where(np.abs(gap) <= 1e-14 * control, 0.0, gap)
            if not np.any(np.abs(gap) > 1e-14 * control):
                break
        return np.asarray(control)

    def greatest_torque_at(self, speed: Values) -> Floats:
        """The most that any control draws from an induction motor at ``speed`` [N m]."""
        slips = (share * self.breakdown_slip for share in np.linspace(0, 1, 201))
        return np.asarray(np.array([self.torque(speed, speed + slip) for slip in slips]).max(axis=0))

    @property
    def rated_loss(self) -> Values:
        """The rotor's heat at the rated torque [W], which is torque × slip."""
        control = np.where(np.isfinite(self.base_speed), self.base_speed, 1.0)
        return self.rated_torque * (control - self.steady_speed(self.rated_torque, control))

    def loss(self, torque: Values, speed: Values, no_load_speed: Values) -> Values:
        """The rotor's heat [W] while it gives ``torque``: M²/s on the line, more toward breakdown.

        A belt or feedback scales this and `rated_loss` alike, so only their ratio then has a meaning.
        """
        beyond_linear = 1 + ((no_load_speed - speed) / self.breakdown_slip) ** 2
        return torque**2 * beyond_linear / self._initial_slope(no_load_speed)

    def _initial_slope(self, no_load_speed: Values) -> Values:
        weakening: Floats = np.maximum(no_load_speed / self.base_speed, 1.0) ** 2
        return self.slope / weakening
