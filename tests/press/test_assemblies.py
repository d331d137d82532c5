"""The general Stephenson against a plain method: scan for every assembly, then follow one in small steps."""

import numpy as np
import presses
import pytest
from numpy.testing import assert_allclose

from optisynth.objectives.compute import compute
from optisynth.objectives.registry import all_metrics
from optisynth.press.poses import poses

BOUNDS = {
    "crank": (0.03, 0.1), "rod": (0.1, 0.4), "rod_2": (0.1, 0.4), "offset": (-0.15, 0.15),
    "link_height": (0.005, 0.2), "link_width": (0.03, 0.3), "ram_width": (0.03, 0.4),
    "link_shift": (-0.2, 0.2), "ram_step": (-0.2, 0.2), "link_tilt": (-np.pi, np.pi),
}  # fmt: skip


def rods(p, crank, tilt, y):
    """Each rod as a vector from the ram to the base, with the base's arm to it, as complex numbers."""
    for end in (-1, 1):
        arm = (p["link_shift"] + end * p["link_width"] / 2 - 1j * p["link_height"]) * np.exp(1j * tilt)
        pin = p["offset"] + end * p["ram_width"] / 2 + 1j * (y + (end > 0) * p["ram_step"])
        yield p["crank"] * np.exp(1j * crank) + arm - pin, arm, p["rod_2" if end > 0 else "rod"]


def declared_assembly(p):
    """The tilt and the ram's y at 270°, or NaN.

    The difference of the rods' equations is linear in y, which leaves one equation in the tilt to scan.
    """
    tilt = p["link_tilt"] + np.linspace(-np.pi, np.pi, 4001)[:, None]
    (d, _, rod), (e, _, rod_2) = rods(p, 1.5 * np.pi, tilt, 0)
    above, below = abs(d) ** 2 - rod**2 - abs(e) ** 2 + rod_2**2, 2 * (d.imag - e.imag)
    residual = (d.real**2 - rod**2) * below**2 + (d.imag * below - above) ** 2
    y = above / below
    hanging = (d.imag > y) & (e.imag > y)
    root = (residual[:-1] * residual[1:] < 0) & hanging[:-1] & hanging[1:]
    nearest = np.where(root, abs(tilt - p["link_tilt"])[:-1], np.inf).argmin(axis=0)
    design, missing = np.arange(root.shape[1]), np.where(root.any(axis=0), 0, np.nan)
    share = (residual[:-1] / (residual[:-1] - residual[1:]))[nearest, design]
    return [(v[:-1] + share * np.diff(v, axis=0))[nearest, design] + missing for v in (tilt, y)]


def follow(p, tilt, y, steps=1440):
    """The ram's y at each step, and the least Jacobian determinant as a share of the first."""
    path, determinants = [], []
    for crank in 1.5 * np.pi + np.linspace(0, 2 * np.pi, steps + 1):
        for _ in range(4):
            rows = [
                ((abs(d) ** 2 - rod**2) / 2, (d.conj() * 1j * arm).real, -d.imag)
                for d, arm, rod in rods(p, crank, tilt, y)
            ]
            (f, a, b), (g, c, d) = rows
            determinant = a * d - b * c
            tilt, y = tilt - (f * d - g * b) / determinant, y - (a * g - c * f) / determinant
        y = np.where(abs(f) + abs(g) < 1e-10, y, np.nan)
        path.append(y)
        determinants.append(determinant)
    return np.array(path), (np.array(determinants) / determinants[0]).min(axis=0)


@pytest.fixture(scope="module")
def sample(count=600, seed=1):
    random = np.random.default_rng(seed)
    p = {name: random.uniform(*bounds, count) for name, bounds in BOUNDS.items()}
    values = {f"mechanism.{name}": column for name, column in p.items()}
    with np.errstate(all="ignore"):
        path, least = follow(p, *declared_assembly(p))
    stroke = compute(presses.model("stephenson"), values, count, [all_metrics()["stroke"]]).metrics["stroke"]
    return values, stroke, path, least


def test_every_design_that_turns_clear_of_singularities_is_found(sample):
    _, stroke, path, least = sample
    turns = (least > 0.05) & (abs(path[-1] - path[0]) < 1e-8)
    assert turns.sum() > 50
    assert_allclose(stroke[turns], np.ptp(path, axis=0)[turns], rtol=1e-4)


def test_every_accepted_design_is_on_the_declared_branch(sample):
    values, _, path, least = sample
    designs = presses.batch("stephenson", values)
    ours = poses(designs, np.linspace(0, 2 * np.pi, len(path))).point("C1")[1]
    assert designs.ok.sum() >= 10
    assert_allclose(ours[designs.ok], path.T[designs.ok], atol=1e-8)
    assert (least[designs.ok] > 0).all()
