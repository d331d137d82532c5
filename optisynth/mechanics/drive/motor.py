"""Motors: torque against speed, with the lag of the windings."""

from dataclasses import dataclass, fields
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
    """

    slope: Values
    inertia: Values = 0.0
    time_constant: Values = 0.0
    rated_torque: Values = nan
    breakdown_slip: Values = inf
    base_speed: Values = inf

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
        )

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
        """The rotor's heat [W] while it gives ``torque``: M²/s on the line, more toward breakdown."""
        beyond_linear = 1 + ((no_load_speed - speed) / self.breakdown_slip) ** 2
        return torque**2 * beyond_linear / self._initial_slope(no_load_speed)

    def _initial_slope(self, no_load_speed: Values) -> Values:
        weakening: Floats = np.maximum(no_load_speed / self.base_speed, 1.0) ** 2
        return self.slope / weakening
