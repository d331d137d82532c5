"""What ``units = "us"`` stands for: the units of a press shop in the United States."""

import re

from optisynth.errors import refusal
from optisynth.kinds import Kind
from optisynth.notation.text import quote

# "US ton" and not "ton", so that whatever is written out reads back alike in any study.
DISPLAY = {
    Kind.LENGTH: "in",
    Kind.AREA: "in^2",
    Kind.SPEED: "in/s",
    Kind.RIM_SPEED: "ft/min",
    Kind.ACCELERATION: "in/s^2",
    Kind.JERK: "in/s^3",
    Kind.MASS: "lb",
    Kind.DENSITY: "lb/in^3",
    Kind.INERTIA: "lb ft^2",
    Kind.FORCE: "US ton",
    Kind.TORQUE: "lbf ft",
    Kind.ENERGY: "US ton in",
    Kind.POWER: "hp",
    Kind.STIFFNESS: "US ton/in",
    Kind.PRESSURE: "psi",
    Kind.PRESSURE_SPEED: "psi ft/min",
    Kind.DAMPING: "lbf ft/rpm",
}
"""A kind that is not here has its usual unit."""

BARE = (Kind.LENGTH, Kind.FORCE, Kind.POWER)
"""The kinds whose unit goes without saying. A bare torque could as well be in lbf in as in lbf ft."""

_TON = re.compile(r"\b(?:(us|short|long|metric) )?ton(?:s|f|_force)?\b", re.IGNORECASE)


def with_us_tons(unit: str) -> str:
    """A tidy unit in which each ton that does not say otherwise is the US ton."""
    if letter := re.search(r"\b[tT]\b", unit):
        problem = f"{quote(letter[0])} is ambiguous in a study in US units."
        raise refusal(problem, "Write ton (2000 lb) or tonne (1000 kg).")
    return _TON.sub(lambda ton: ton[0] if ton[1] else "US_ton_force", unit)
