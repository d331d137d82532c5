"""The sections of a study, one a module. The module ``dwell`` is ``[dwell]``, and holds `DwellSection`."""

import pkgutil
from functools import cache
from importlib import import_module

from optisynth.study.schema import Section


@cache
def section_names() -> tuple[str, ...]:
    return tuple(sorted(module.name for module in pkgutil.iter_modules(__path__)))


def section_class(name: str) -> type[Section]:
    module = import_module(f"{__name__}.{name}")
    found: type[Section] = getattr(module, f"{name.title().replace('_', '')}Section")
    return found
