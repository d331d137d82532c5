from math import sqrt

import pytest
from slider_motion import UNITS, slider

from optisynth import Study, catalogue


def test_the_ram_is_highest_when_crank_and_rod_overlap():
    metrics = Study.from_dict({"units": UNITS, "mechanism": slider(crank=50, rod=200, offset=30)}).analyze()
    assert 1000 * metrics["ram_depth"] == pytest.approx(sqrt((200 - 50) ** 2 - 30**2))


def test_no_metric_depends_on_where_an_own_linkage_has_its_crank_axis():
    def metrics(x, y):
        linkage = catalogue.read("slider_crank")
        linkage["links"]["frame"]["O"] = [x, y]
        linkage["sliders"]["guide"]["through"] = [f"offset + {x} mm", 0]
        mechanism = slider(crank=50, rod=200, offset=30) | {"type": "custom"}
        return dict(Study.from_dict({"units": UNITS, "mechanism": mechanism, "linkage": linkage}).analyze())

    moved = metrics(200, 500)
    assert 1000 * moved["ram_depth"] == pytest.approx(sqrt((200 - 50) ** 2 - 30**2))
    assert moved == pytest.approx(metrics(0, 0))
