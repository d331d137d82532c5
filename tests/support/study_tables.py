"""Small studies for tests."""

import tomllib

import pytest

from optisynth.errors import InputError
from optisynth.study.file.reading import from_tables

CRANK_PRESS = """\
name = "Crank press"

[mechanism]
type = "slider_crank"
crank = { value = "60 mm", min = "40 mm", max = "80 mm" }
rod = { value = "200 mm", min = "50 mm", max = "400 mm" }
offset = "0 mm"

[dwell]
band = "0.5 mm"
window = "20 deg"

[goals]
maximize = ["dwell_angle"]
minimize = ["height"]
require = ["stroke >= 120 mm", "max_pressure_angle <= 20 deg"]
"""


def crank_press(overrides=None, **options):
    """The candidate of `CRANK_PRESS`, with entries replaced by path."""
    return from_tables(tomllib.loads(CRANK_PRESS), overrides=overrides, **options).candidate()


def mistakes_in(overrides, **options):
    with pytest.raises(InputError) as raised:
        crank_press(overrides, **options)
    return raised.value.mistakes
