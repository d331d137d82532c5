"""The study that the tests of reports and exports share, and its closed forms."""

import numpy as np

DIE = """\
[die]
punch_length = "250 mm"
pusher_arm = "240 mm"
pusher_angle = "12 deg"
start_angle = "6 deg"
punches = 4
"""
NAME = '=1+1 </script><img src=x onerror="alert(1)"> [bold]&amp; $x$ %%d'
STUDY = f"""\
name = '{NAME}'

[mechanism]
type = "slider_crank"
crank = {{ value = "60 mm", min = "40 mm", max = "80 mm" }}
rod = {{ value = "250 mm", min = "100 mm", max = "400 mm" }}
offset = {{ value = "-20 mm", min = "-100 mm", max = "0 mm" }}

[process]
curve = "force.csv"
axis = "height"

[rating]
force = "1000 kN"
height = "6 mm"

[bearings]
friction = 0.05
guide_friction = 0.1
diameter = {{ O = "80 mm", A = "90 mm", C = "60 mm" }}

[drive]
speed = "60 spm"
fluctuation = 0.1

[goals]
maximize = ["time_ratio"]
minimize = ["height", "peak_torque"]
require = ["stroke >= 120 mm", "max_pressure_angle <= 40 deg"]

[search]
evaluations = 1200
seed = 1
"""
FORCE = "height [mm],force [kN]\n10,0\n4,300\n0,800\n"
USEFUL_WORK = 6 * 300 / 2 + 4 * (300 + 800) / 2  # J
GOALS = {"time_ratio": -1, "height": 1, "peak_torque": 1}


def sizes(design):
    return (float(design[f"mechanism.{name}"]) for name in ("crank", "rod", "offset"))


def tdc_angle(crank, rod, offset):
    return np.pi / 2 + np.arcsin(offset / (rod - crank))


def ram_height(crank, rod, offset, turned):
    """A slider-crank's height above BDC, where the crank has turned [rad] from TDC."""
    angle = tdc_angle(crank, rod, offset) + turned
    y = crank * np.sin(angle) - np.sqrt(rod**2 - (offset - crank * np.cos(angle)) ** 2)
    return y + np.sqrt((rod + crank) ** 2 - offset**2)


def knee(front, weights=(1, 1, 1)):
    """The row nearest to the ideal, once each goal is scaled to its range and weighted."""
    points = front[list(GOALS)] * list(GOALS.values())
    gaps = (points - points.min()) / (points.max() - points.min()) * list(weights)
    return front.loc[(gaps**2).sum(axis=1).idxmin()]
