"""What to say of a key that is unknown where it stands."""

from collections.abc import Collection

from optisynth.errors import suggest
from optisynth.objectives.registry import all_metrics
from optisynth.study.search import Search
from optisynth.study.section import section_class, section_names
from optisynth.study.text import match


def advise_on_key(key: str, known: Collection[str]) -> str:
    """The known key that is meant, or else the section in which this one belongs."""
    near = suggest(key, known)
    if near.startswith("Did you mean"):
        return near
    if metric := match(key, all_metrics()):
        return f'It is a result, not an input. Ask for it in [goals], as in require = ["{metric} >= ..."].'
    if homes := homes_of(key):
        return f"It is a key of {' or '.join(homes)}."
    return near


def homes_of(key: str) -> list[str]:
    """The sections that have a key of this name, in their brackets."""
    keys = {"mechanism": ["type", "rotation", "crank", "rod", "offset"]}
    keys |= {name: section_class(name).written_keys() for name in section_names()}
    keys |= {"goals": ["maximize", "minimize", "require"], "search": Search.written_keys()}
    return [f"[{name}]" for name, own in keys.items() if match(key, own)]
