"""A coefficient of friction that depends on the sliding speed and on the oil's temperature."""

from dataclasses import dataclass

import numpy as np

from optisynth.arrays import Floats


@dataclass(frozen=True)
class FrictionLaw:
    """Coefficients [temperature, speed] on ascending speeds [m/s] and temperatures [K], linear between.

    Below the slowest speed the coefficient stays as it is there. ``fastest`` is, at each temperature, the
    last speed that was measured, or infinite where a single row says that speed does not matter.
    """

    speeds: Floats
    temperatures: Floats
    coefficients: Floats
    fastest: Floats

    @classmethod
    def from_rows(cls, speed: Floats, temperature: Floats, friction: Floats) -> "FrictionLaw":
        """From measurements in any order. Each temperature may have speeds of its own."""
        speeds, temperatures = np.unique(speed), np.unique(temperature)
        rows = [np.flatnonzero(temperature == each) for each in temperatures]
        rows = [row[np.argsort(speed[row])] for row in rows]
        coefficients = np.array([np.interp(speeds, speed[row], friction[row]) for row in rows])
        fastest = np.array([speed[row[-1]] if len(row) > 1 else np.inf for row in rows])
        return cls(speeds, temperatures, coefficients, fastest)

    def at(self, temperature: Floats) -> tuple[Floats, Floats]:
        """For each design: the coefficients at `speeds`, and the fastest speed that the table covers."""
        place = np.interp(temperature, self.temperatures, np.arange(len(self.temperatures))).round(9)
        colder, warmer = np.floor(place).astype(int), np.ceil(place).astype(int)
        share = (place - colder)[:, None]
        coefficients = (1 - share) * self.coefficients[colder] + share * self.coefficients[warmer]
        return coefficients, np.minimum(self.fastest[colder], self.fastest[warmer])
