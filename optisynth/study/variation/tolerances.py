"""Gather a study's tolerances and clearances."""

from math import inf, nextafter

from optisynth.mechanics.play import bearings_on
from optisynth.objectives.tolerance.builds import SETTING, Scatter, Tolerance
from optisynth.study.context import Context
from optisynth.study.inputs import Fixed, Input
from optisynth.study.sections.tolerances import SAMPLES

MOST_TOLERANCES = 100


def add_scatter(context: Context) -> None:
    """Give the study its scatter, if any input has a tolerance or any pin a clearance."""
    tolerances = [
        _tolerance(path, given, context)
        for path, given in sorted(context.inputs.items())
        if given.tolerance or given.relative_tolerance
    ]
    linkage = context.linkage
    loose = (
        [pin for pin in linkage.pins if f"tolerances.clearance.{pin}" in context.inputs] if linkage else []
    )
    samples = context.settings.pop("tolerances.samples", SAMPLES)
    distribution = context.settings.pop("tolerances.distribution", "uniform")
    if len(tolerances) > MOST_TOLERANCES:
        remedy = f"The limit is {MOST_TOLERANCES}."
        context.mistakes.add("tolerances", f"{len(tolerances)} inputs have one.", remedy)
    elif tolerances or loose:
        scatter = Scatter(
            tolerances, bearings_on(linkage, loose) if linkage else [], linkage, samples, distribution
        )
        context.settings[SETTING] = scatter
        context.note(f"tolerances: {scatter}")
    elif "tolerances" in context.sections and not context.mistakes:
        remedy = "Give a clearance here, or a tolerance on an input."
        context.mistakes.add("tolerances", "has no effect.", remedy)


def _tolerance(path: str, given: Input, context: Context) -> Tolerance:
    """A value may rest on a limit such as zero friction, but must not reach one such as zero length."""
    limits = given.limits or Fixed(given.kind)
    least = -inf if limits.at_least is None else limits.at_least
    most = inf if limits.at_most is None else limits.at_most
    if limits.above is not None:
        least = nextafter(limits.above, inf)
        if given.lower - given.tolerance <= limits.above:
            context.mistakes.add(path, "the tolerance is as large as the value.", "Check its unit.")
    if limits.below is not None:
        most = nextafter(limits.below, -inf)
    return Tolerance(path, given.tolerance, given.relative_tolerance, least, most)
