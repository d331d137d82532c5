from math import sqrt

import pytest
from slider_motion import UNITS, slider

from optisynth import Study


def test_the_ram_is_highest_when_crank_and_rod_overlap():
    metrics = Study.from_dict({"units": UNITS, "mechanism": slider(crank=50, rod=200, offset=30)}).analyze()
    assert 1000 * metrics["ram_depth"] == pytest.approx(sqrt((200 - 50) ** 2 - 30**2))
