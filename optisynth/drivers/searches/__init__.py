"""The drivers, one a module, each with its ``DRIVER``. A module imports its library only when it searches."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import cast

from optisynth.drivers.declaration import Declaration


def driver_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def driver_named(name: str) -> Declaration:
    return cast(Declaration, import_module(f"{__name__}.{name}").DRIVER)


@cache
def all_drivers() -> dict[str, Declaration]:
    return {name: driver_named(name) for name in sorted(driver_names(), key=lambda it: driver_named(it).rank)}


def all_algorithms() -> dict[str, list[str]]:
    """The algorithms' names, by driver."""
    return {name: list(driver.algorithms) for name, driver in all_drivers().items()}
