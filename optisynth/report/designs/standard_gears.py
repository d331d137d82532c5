"""Round a design's gears to standard modules, whole teeth and even widths, to be written into its study."""

from math import ceil

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.strength.gears import Mesh, sized, standard_module
from optisynth.press.designs import Designs
from optisynth.press.gears import gear_demands, gear_stages, given_mesh, ratio_path

_WIDTH_STEP = 5e-3  # m
_RESERVE = 1.02  # on the torque of standard gears, whose ratio is a little off


def standard_gears(designs: Designs, design: int = 0) -> dict[str, object]:
    """Overrides by path that give a sound design standard modules, whole teeth, and widths in steps of 5 mm.

    Sizes that the study gives stay. Whole teeth miss the drive's ratio a little, so that is among them.
    """
    if not designs.model.has("gears"):
        return {}
    ratios = {
        name: own.mesh.ratio[design] for name, own in gear_stages(designs).items() if own.present[design]
    }
    free = [name for name in ratios if not designs.model.has(f"gears.{name}.wheel_teeth")]
    torque, *limits = (float(it[design]) for it in gear_demands(designs))
    entries: dict[str, object] = {}
    turns = drift = 1.0
    for name, ratio in ratios.items():
        mesh = Mesh(*(it[design] for it in given_mesh(designs, name, np.full(designs.count, ratio))))
        if name in free:
            mesh = mesh._replace(ratio=ratio / drift)  # makes up for the rounding so far
        mesh = _standard(mesh, _RESERVE * torque / turns, limits)
        turns, drift = turns * float(mesh.ratio), drift * float(mesh.ratio) / ratio
        written = {
            "pinion_teeth": round(float(mesh.teeth)),
            "wheel_teeth": round(float(mesh.wheel_teeth)),
            "module": f"{1e3 * mesh.module:.10g} mm",
            "width": f"{1e3 * mesh.width:.10g} mm",
        }
        entries |= {f"gears.{name}.{key}": value for key, value in written.items()}
    entries["gears.stages"] = len(ratios)
    left_out = {path: value for path, value in entries.items() if not designs.model.has(path)}
    return left_out | ({ratio_path(designs.model): float(f"{turns:.10g}")} if free else {})


def _standard(given: Mesh, wheel_torque: float, limits: list[float]) -> Mesh:
    """One size after another is rounded, and the rest are found again."""
    root, flank, width_ratio = map(np.asarray, limits)

    def found(mesh: Mesh, widest: Floats = width_ratio) -> Mesh:
        return sized(mesh, wheel_torque / mesh.ratio, root, flank, widest)

    mesh = given
    if np.isnan(given.module):
        mesh = mesh._replace(module=np.asarray(standard_module(float(found(mesh).module))))
    teeth = np.ceil(found(mesh).teeth - 0.05)  # the reserve covers that much
    mesh = mesh._replace(teeth=teeth, ratio=np.maximum(np.rint(teeth * mesh.ratio) / teeth, 1.0))
    if np.isnan(given.width):
        steps = ceil(float(found(mesh, np.asarray(np.inf)).width) / _WIDTH_STEP)
        mesh = mesh._replace(width=np.asarray(steps * _WIDTH_STEP))
    return mesh
