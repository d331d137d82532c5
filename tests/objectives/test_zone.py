"""The working zone, on a Scotch yoke: its height is r (1 − cos θ), with θ counted back from BDC."""

import numpy as np
import presses
import pytest

from optisynth import InputError

RADIUS, SPEED = 0.05, 4.0


def analyze(start, end):
    zone = {"start": f"{start} m", "end": f"{end} m"}
    return presses.study(
        "yoke", mechanism={"slant": "0 deg"}, zone=zone, drive={"speed": "4 rad/s"}
    ).analyze()


@pytest.mark.parametrize(("start", "end"), [(0.03, 0), (0.08, 0.01), (0.1, 0), (0.0502, 0.02), (3e-4, 1e-4)])
def test_harmonic_motion_through_a_zone(start, end):
    enters, leaves = np.arccos(1 - np.array([start, end]) / RADIUS)
    time = (enters - leaves) / SPEED
    speeds = RADIUS * SPEED * np.sin([enters, leaves])
    peak, mean = RADIUS * SPEED if start > RADIUS > end else speeds.max(), (start - end) / time
    expected = {
        "zone_angle": enters - leaves,
        "zone_time": time,
        "contact_speed": speeds[0],
        "zone_peak_speed": peak,
        "zone_mean_speed": mean,
        "zone_speed_variation": (peak - speeds.min()) / mean,
    }
    metrics = analyze(start, end)
    assert {name: metrics[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-8)


def test_a_zone_above_the_stroke_names_both():
    with pytest.raises(InputError, match=r"120 mm above BDC.* only 100 mm"):
        analyze(0.12, 0)
