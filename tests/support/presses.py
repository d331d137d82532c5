"""Presses for tests of the kinematics: every catalogue type, and structures that only a user would write."""

import tomllib
from functools import cache
from pathlib import Path

import numpy as np

from optisynth import Study, catalogue
from optisynth.press.designs import Designs
from optisynth.study.file.reading import from_tables

OWN = tomllib.loads((Path(__file__).parent / "own_linkages.toml").read_text(encoding="utf-8"))
TYPES = [*catalogue.names(), "general_stephenson", *OWN]
_GENERAL = {"rod": "397 mm", "rod_2": "400 mm", "offset": "1 mm", "link_height": "141 mm"}
_GENERAL |= {"link_width": "65 mm", "ram_width": "400 mm", "link_tilt": "180 deg"}


def tables(name, **sections):
    """A type's example as a study. ``mechanism`` holds changes to it."""
    if name == "general_stephenson":
        return tables("stephenson", **sections | {"mechanism": _GENERAL | sections.get("mechanism", {})})
    linkage = OWN.get(name) or catalogue.read(name)
    sizes = {key: entry["example"] for key, entry in linkage["dimensions"].items() if "example" in entry}
    mechanism = {"type": "custom" if name in OWN else name} | sizes | sections.get("mechanism", {})
    return sections | {"mechanism": mechanism} | ({"linkage": linkage} if name in OWN else {})


def study(name, **sections):
    return Study.from_dict(tables(name, **sections))


@cache
def model(name):
    return from_tables(tables(name, dwell={"band": "1 mm"}, drive={"speed": "1 rad/s"})).candidate().model


def scattered(name, seed, count=40, spread=0.25):
    """Random values for every dimension that the example gives, and for the crank's rotation."""
    random, dimensions = np.random.default_rng(seed), model(name).linkage.dimensions
    return {
        path: value * random.uniform(1 - spread, 1 + spread, count)
        for path, value in model(name).numbers.items()
        if path.startswith("mechanism.") and not dimensions[path.partition(".")[2]].words
    } | {"mechanism.rotation": random.choice([1.0, -1.0], count)}


def batch(name, values, uses=()):
    return Designs(model(name), values, len(next(iter(values.values()))), frozenset(uses))
