"""Hunt for holes as a search does: make one metric the only goal, and hold the winner to physical bounds.

The tests try a few pairs of type and metric. `python tests/objectives/test_hunt.py [TYPE...]`, with
tests/support on PYTHONPATH, tries them all, both ways.
"""

import sys
from functools import cache
from math import tau

import numpy as np
import presses
import pytest
from in_memory import solve

from optisynth import catalogue
from optisynth.kinds import Kind
from optisynth.press.poses import poses
from optisynth.press.turn import turn
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.for_drivers.problem import outcome_of, problem_of
from optisynth.study.one_design.analysis import analyze

FORCE, SPEED, RATIO = 1e6, tau / 2, 45
NUDGE = 1e-6  # m, and rad
# Where two bottoms tie, BDC passes from one to the other, and these go with it.
FOLLOW_BDC = ("bdc_angle", "forming_", "sticking_angle", "dwell_error", "dwell_residual")


@cache
def whole_press(name):
    """A type's example with every section, and ranges from half to one and a half times each dimension."""
    bare = from_tables(presses.tables(name)).candidate()
    sizes, linkage = analyze(bare).metrics, bare.model.linkage
    size = sizes.get("stroke", 0.2)
    mechanism = {"type": name, "rotation": {"choices": ["cw", "ccw"]}}
    for path, given in bare.inputs.items():
        reach = 0.5 * abs(given.value) or (0.5 if given.kind is Kind.ANGLE else 0.5 * size)
        ends = {"value": given.value, "min": given.value - reach, "max": given.value + reach}
        written = {key: f"{value} {given.kind.si}" for key, value in ends.items()}
        mechanism[path.partition(".")[2]] = given.word(given.value) if given.words else written
    pins, moving = linkage.pins, [link for link in linkage.links if link != "frame"]
    tables = {
        "units": {"length": "m"},
        "mechanism": mechanism,
        "masses": {link: {"mass": "100 kg", "inertia": "2 kg m^2"} for link in moving},
        "bearings": {
            "friction": 0.03,
            "diameter": dict.fromkeys(pins, 0.1),
            "width": dict.fromkeys(pins, 0.1),
        },
        "drive": {"speed": f"{SPEED} rad/s", "fluctuation": 0.15, "ratio": RATIO, "flywheel_radius": 0.5},
        "motor": {"type": "linear", "slope": "30 N m s/rad", "inertia": "0.2 kg m^2"},
    }
    if linkage.has_ram:
        tables["bearings"] |= {"guide_length": 0.6, "load_offset": 0.05}
        tables |= {
            "process": {"shape": "coining", "force": f"{FORCE} N", "depth": 0.03 * size},
            "rating": {"force": f"{FORCE} N", "height": 0.03 * size},
            "zone": {"start": 0.2 * size},
            "dwell": {"band": 0.002 * size, "window": "20 deg"},
        }
    limits = {"stroke": f">= {0.5 * size}", "max_pressure_angle": "<= 60 deg"}
    limits["min_transmission_angle"] = ">= 15 deg"
    return tables, [f"{metric} {limit}" for metric, limit in limits.items() if metric in sizes]


def winner(name, metric, sense, evaluations):
    tables, require = whole_press(name)
    study = from_tables(tables | {"goals": {sense: [metric], "require": require}}).candidate()
    trials = solve(problem_of(study), lambda designs: outcome_of(evaluate(study, designs)), evaluations)
    best = trials[trials.order()[:1]]
    assert best.shortfall[0] == 0
    return study, best.designs[0]


def broken_bounds(analysis):
    """Each bound is (smaller, larger), from the metrics alone or from a dense sample of the ram's motion."""
    m = analysis.metrics
    bounds = {
        "work over angle": (m["drive_work"] / tau, m["peak_torque"]),
        "friction": (0, m["friction_work"]),
        "the motor's mean": (m["mean_power"] / m["motor_idle_speed"], m["motor_rms_torque"]),
        "the motor's peak": (m["motor_rms_torque"], m["motor_peak_torque"]),
    }
    if "stroke" in m:
        designs, whole = analysis.designs, turn(analysis.designs)
        _, y, _, rate, *_ = poses(designs, np.linspace(whole.tdc[0], whole.bdc[0], 4000)).ram[:, 0]
        height, slowest = y - whole.bottom[0], SPEED * (1 - m["speed_fluctuation"])
        entering = np.diff(height < designs["zone.start"][0], prepend=False) & (rate < 0)
        bounds |= {
            "rated torque": (FORCE * -rate[height <= designs["rating.height"][0]].min(), m["rated_torque"]),
            "rated friction": (m["rated_torque"], m["rated_torque_with_friction"]),
            "forming work over angle": (m["forming_drive_work"] / m["forming_angle"], m["peak_torque"]),
            "energy": (m["useful_work"] + m["friction_work"], m["drive_work"]),
            "distance over time": (2 * m["stroke"] * SPEED / tau, m["peak_speed"]),
            "every entry": (
                0.9 * slowest * -rate[entering].min(),
                m["contact_speed"] + 0.02 * m["peak_speed"],
            ),
            "the zone's mean": (m["zone_mean_speed"], m["zone_peak_speed"]),
            "the zone's peak": (m["zone_peak_speed"], m["peak_speed"]),
            "the zone's time": (m["zone_time"], tau / SPEED),
            "reversal": ((height - np.minimum.accumulate(height)).max(), m["ram_reversal"] + 1e-9),
            "the gib": (m["peak_side_force"] / 2, m["peak_gib_force"]),
            "the working stroke": (m["working_angle"], whole.bdc[0] - whole.tdc[0]),
        }
    return {name: pair for name, pair in bounds.items() if pair[0] > pair[1] + 5e-3 * abs(pair[1])}


def complaints(name, metric, sense, evaluations):
    study, design = winner(name, metric, sense, evaluations)
    analysis = analyze(study, {path: column[0] for path, column in study.space.values(design[None]).items()})
    if not analysis.feasible:
        return {"analyze": analysis.explanation}
    found = broken_bounds(analysis)
    steps = NUDGE * np.eye(len(design))[[not variable.choices for variable in study.space.variables]]
    near = evaluate(study, design + np.vstack([steps, -steps]))
    usual = analyze(study).metrics[metric]
    change = np.abs(near.metrics[metric][near.ok] - analysis.metrics[metric]).max(initial=0.0)
    if change > 0.02 * max(abs(analysis.metrics[metric]), abs(usual), 1e-3) and not metric.startswith(
        FOLLOW_BDC
    ):
        found["jumps"] = (analysis.metrics[metric], change, analysis.metrics.get("ram_reversal"))
    return found


@pytest.mark.parametrize(
    ("name", "metric", "sense"),
    [
        ("link_drive", "rated_torque", "minimize"),
        ("drag_link", "rated_torque_with_friction", "minimize"),
        ("knuckle", "contact_speed", "minimize"),
        ("link_drive", "zone_mean_speed", "minimize"),
        ("knuckle", "time_ratio", "maximize"),
        ("slider_crank", "peak_gib_force", "minimize"),
        ("slotted_lever", "peak_torque", "minimize"),
        ("eight_bar", "zone_peak_speed", "minimize"),
        ("stephenson", "motor_rms_torque", "minimize"),
        ("four_bar", "flywheel_mass", "minimize"),
    ],
)
def test_the_winner_of_a_search_keeps_to_physical_bounds(name, metric, sense):
    assert complaints(name, metric, sense, 1500) == {}


def test_a_press_that_is_about_to_lock_has_one_verdict():
    study = from_tables(whole_press("slotted_lever")[0]).candidate()
    sizes = {"crank": 0.1651318932550833, "centres": 0.16823781238024801, "lever": 0.3083284217630085}
    sizes |= {"rod": 0.3559130888218387, "offset": -0.19896426660864042, "rotation": -1.0}
    values = {f"mechanism.{name}": size for name, size in sizes.items()}
    assert analyze(study, values).status == analyze(study, values, names=["stroke"]).status


if __name__ == "__main__":
    for name in sys.argv[1:] or catalogue.names():
        for metric in from_tables(whole_press(name)[0]).metrics:
            for sense in ("minimize", "maximize") if "." not in metric else ():
                if found := complaints(name, metric, sense, 1500):
                    print(name, sense, metric, found, flush=True)
