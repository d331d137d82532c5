"""Presses with loads, for tests: the catalogue's types, linkages that it lacks, and a 25 MN forging press."""

import tomllib

import numpy as np

from optisynth import catalogue
from optisynth.objectives.compute import compute
from optisynth.press.turn import RAM_CURVE
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze

FORGING = """
[mechanism]
type = "slider_crank"
crank = "160 mm"
rod = "1075 mm"
offset = "0 mm"

[process]
points = [["0 mm", "25 MN"], ["5 mm", "5 MN"], ["45 mm", "2.5 MN"]]

[bearings]
friction = 0.03
guide_friction = 0
diameter = { O = "540 mm", A = "870 mm", C = "620 mm" }

[drive]
speed = "70 spm"
"""

_GUIDE = 'guide = { link = "ram", on = "frame", through = [%s, 0], angle = "90 deg" }'
_OWN = {  # in mm
    "triad": f"""
        [links]
        frame = {{ O = [0, 0], Q = [600, 610], R = [890, 150] }}
        crank = {{ O = [0, 0], A = ["crank", 0] }}
        coupler = {{ A = [0, 0], B = [400, 0] }}
        plate = {{ B = [0, 0], D = [200, 150], E = [220, -120], F = [100, -200] }}
        upper = {{ Q = [0, 0], D = [460, 0] }}
        lower = {{ R = [0, 0], E = [380, 0] }}
        rod = {{ F = [0, 0], C = [600, 0] }}
        ram = {{ C = [0, 0] }}
        [sliders]
        {_GUIDE % 550}
        [assembly]
        plate = {{ tilt = "0 deg" }}
        C = {{ side = "below", of = "F" }}
    """,
    "slanted_yoke": f"""
        tracer = "T"
        [links]
        frame = {{ O = [0, 0] }}
        crank = {{ O = [0, 0], A = ["crank", 0] }}
        block = {{ A = [15, -10] }}
        ram = {{ T = [0, -200] }}
        [sliders]
        {_GUIDE % 20}
        slot = {{ link = "block", on = "ram", through = [0, 100], angle = "12 deg" }}
    """,
    "rocking_sleeve": f"""
        [links]
        frame = {{ O = [0, 0], Q = [300, 20] }}
        crank = {{ O = [0, 0], A = ["crank", 0] }}
        sleeve = {{ Q = [10, 25] }}
        bar = {{ A = [0, 0], B = [700, 40] }}
        rod = {{ B = [0, 0], C = [600, 0] }}
        ram = {{ C = [20, 30] }}
        [sliders]
        {_GUIDE % 650}
        slide = {{ link = "sleeve", on = "bar", through = [0, -15], angle = "5 deg" }}
        [assembly]
        B = {{ side = "right", of = "Q" }}
        C = {{ side = "below", of = "B" }}
    """,
    "slotted_crank": f"""
        [links]
        frame = {{ O = [30, 10], Q = ["crank + 30 mm", 0] }}
        crank = {{ O = [0, 0] }}
        block = {{ B = [0, 0] }}
        wheel = {{ Q = [0, 0], B = [200, 0], D = [-40, 90] }}
        rod = {{ D = [0, 0], C = [500, 0] }}
        ram = {{ C = [0, 0] }}
        [sliders]
        {_GUIDE % 90}
        slot = {{ link = "block", on = "crank", through = [0, 10], angle = "0 deg" }}
        [assembly]
        B = {{ side = "right", of = "O" }}
        C = {{ side = "below", of = "D" }}
    """,
}
_CONTOUR = {"rod_2": "165 mm", "link_width": "120 mm", "ram_width": "110 mm", "ram_step": "-5 mm"}
TYPES = (*catalogue.names(), "stephenson_contour", *_OWN)


def forging_press(overrides=None, folder="."):
    return from_tables(tomllib.loads(FORGING), folder, overrides).candidate()


def metrics_of(definition, names=None):
    analysis = analyze(definition, uses=(RAM_CURVE,), names=names)
    analysis.raise_for_fault()
    return analysis.metrics


def batch_of(definition, values, names):
    count = len(next(iter(values.values())))
    return compute(definition.model, values, count, [definition.metrics[name] for name in names])


def loaded(name, overrides=None):
    """A type's example with seeded masses and pins, fast enough for inertia to rival its job."""
    tables = _mechanism(name)
    bare = from_tables(tables).candidate()
    linkage, random = bare.model.linkage, np.random.default_rng(1)
    size = bare.model.numbers["mechanism.crank"] * 1e3
    tables["drive"] = {"speed": "120 spm"}
    tables["bearings"] = {
        "friction": 0.06,
        "guide_friction": 0.09,
        "diameter": {pin: size * random.uniform(0.3, 0.6) for pin in linkage.pins},
    }
    tables["masses"] = {
        link: {
            "mass": f"{random.uniform(20, 60)} kg",
            "centre": (size * random.uniform(-1, 1, 2)).tolist(),
            "inertia": f"{random.uniform(0.5, 2)} kg m^2",
        }
        for link in linkage.links
        if link != "frame"
    }
    if linkage.has_ram:
        stroke = metrics_of(bare, ["stroke"])["stroke"] * 1e3
        tables["process"] = {"points": [[0.25 * stroke, "0 kN"], [0.1 * stroke, "12 kN"], [0, "20 kN"]]}
        tables["counterbalance"] = {"force": "0.7 kN"}
        tables["bearings"] |= {"guide_length": 400, "guide_centre": -120, "load_offset": 25}
    return from_tables(tables, overrides=overrides).candidate()


def _mechanism(name):
    tables = {"units": {"length": "mm"}}
    if name in _OWN:
        linkage = tomllib.loads(_OWN[name]) | {"dimensions": {"crank": "length"}}
        return tables | {"mechanism": {"type": "custom", "crank": 60}, "linkage": linkage}
    kind = name.removesuffix("_contour")
    dimensions = catalogue.read(kind)["dimensions"]
    examples = {key: entry["example"] for key, entry in dimensions.items() if "example" in entry}
    return tables | {"mechanism": {"type": kind, **examples, **(_CONTOUR if kind != name else {})}}
