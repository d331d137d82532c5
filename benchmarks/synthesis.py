"""How often the fits find a known answer: a hidden mechanism's motion, and two four-bar paths in print."""

from typing import Any

import numpy as np

from benchmarks.harness import Figure
from optisynth import InfeasibleError, Study, catalogue, synthesize

SEEDS = range(1, 11)
TYPES = ("knuckle", "link_drive", "drag_link")

FIVE_POINTS = [(3, 3), (2.759, 3.363), (2.372, 3.663), (1.890, 3.862), (1.355, 3.943)]
EIGHTEEN_POINTS = [
    (0.5, 1.1), (0.4, 1.1), (0.3, 1.1), (0.2, 1.0), (0.1, 0.9), (0.05, 0.75), (0.02, 0.6), (0, 0.5), (0, 0.4),
    (0.03, 0.3), (0.1, 0.25), (0.15, 0.2), (0.2, 0.3), (0.3, 0.4), (0.4, 0.5), (0.5, 0.7), (0.6, 0.9),
    (0.6, 1.0),
]  # fmt: skip
BARE_NUMBERS = {"length": "mm", "angle": "deg"}


def hidden_press(kind: str, seed: int) -> tuple[dict[str, float], dict[str, Any], float]:
    """A random press that turns: its dimensions [mm, deg], a target of its motion, and its stroke [m]."""
    random = np.random.default_rng([seed, TYPES.index(kind)])
    examples = {name: entry["example"] for name, entry in catalogue.read(kind)["dimensions"].items()}
    side = examples.pop("side")
    while True:
        sizes = {name: float(text.split()[0]) * random.uniform(0.7, 1.3) for name, text in examples.items()}
        sizes["offset"] = sizes["offset"] or sizes["crank"] * random.uniform(-1, 1)
        mechanism = {"type": kind, "side": side, **sizes}
        try:
            curves = Study.from_dict({"units": BARE_NUMBERS, "mechanism": mechanism}).curves()
        except InfeasibleError:
            continue
        heights = np.roll(curves["height"].to_numpy()[:-1], random.integers(360))
        points = [[angle, 1000 * heights[angle]] for angle in range(0, 360, 5)]
        return mechanism, {"points": points}, heights.max()


def recovery_error(kind: str, seed: int) -> float:
    """The worst error of the fit, as a share of the stroke. It is told bounds of ±50 %, and no phase."""
    mechanism, target, stroke = hidden_press(kind, seed)
    for name, size in mechanism.items():
        if not isinstance(size, str):
            mechanism[name] = dict(zip(("min", "max"), sorted((size / 2, size * 1.5)), strict=True))
    study = {"units": BARE_NUMBERS, "mechanism": mechanism, "target": target}
    return synthesize.motion(study, count=1, seed=seed)[0].metrics["target_worst"] / stroke


def four_bar(target: dict[str, Any], **frame: Any) -> dict[str, Any]:
    links = {name: {"min": 0.01, "max": 50} for name in ("crank", "coupler", "rocker", "arm")}
    shape = {"side": {"choices": ["left", "right"]}, "arm_angle": {"min": -180, "max": 180}}
    return {
        "units": BARE_NUMBERS,
        "mechanism": {"type": "four_bar", **links, **shape, **frame},
        "target": target,
    }


def five_point_study() -> dict[str, Any]:
    """Prescribed crank angles, the crank axis at the origin, and the frame along x."""
    path = [[x, y, 30 + 15 * number] for number, (x, y) in enumerate(FIVE_POINTS)]
    return four_bar({"path": path, "phase": 0}, pivot_x={"min": 0.01, "max": 50}, pivot_y=0)


def eighteen_point_study() -> dict[str, Any]:
    """Steps of 20° from a free start, and a free frame."""
    anywhere = {"min": -50, "max": 50}
    path = [[x, y, 20 * number] for number, (x, y) in enumerate(EIGHTEEN_POINTS)]
    target = {"path": path, "crank_axis": [dict(anywhere), dict(anywhere)]}
    return four_bar(target, pivot_x=dict(anywhere), pivot_y=dict(anywhere))


def path_error(study: dict[str, Any], seed: int) -> float:
    """The sum of the squared distances [mm²]."""
    rms = synthesize.path(study, count=1, seed=seed)[0].metrics["target_rms"]
    return len(study["target"]["path"]) * (1000 * rms) ** 2


def measure() -> list[Figure]:
    figures = []
    for kind in TYPES:
        found = sum(recovery_error(kind, seed) <= 1e-3 for seed in SEEDS)
        work = f"Motion of a random {kind.replace('_', ' ')} recovered"
        figures.append(Figure(work, "worst error within 0.1 % of the stroke", found, "of 10 seeds"))
    for name, study, best in (
        ("five", five_point_study(), 7.416e-7),
        ("eighteen", eighteen_point_study(), 0.009029),
    ):
        found = sum(path_error(study, seed) <= 1.01 * best for seed in SEEDS)
        work = f"Four-bar path through {name} points"
        figures.append(Figure(work, f"within 1 % of the best known, {best:g}", found, "of 10 seeds"))
    return figures
