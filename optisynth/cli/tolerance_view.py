"""What ``analyze`` shows of a design's tolerances and load cases."""

from typing import TYPE_CHECKING, Any

from optisynth.cli.common import say
from optisynth.cli.listing_view import show_listing

if TYPE_CHECKING:
    from optisynth.study.analysis import Analysis


def show_variation(analysis: "Analysis") -> None:
    """Print the tables of load cases and of tolerances, if the study has them."""
    from optisynth.report.variation import variation_parts

    for part in variation_parts(analysis):
        say(f"\n{part.heading}", "bold")
        for note in part.notes:
            say(note, "dim")
        for listing in part.tables:
            say()
            show_listing(listing)
        for fault in part.faults:
            say(fault, "red")


def variation_json(analysis: "Analysis") -> dict[str, Any]:
    """The same in SI, to be merged into the JSON."""
    from optisynth.study.variation import over_builds, over_jobs

    result: dict[str, Any] = {}
    if jobs := over_jobs(analysis):
        result["cases"] = {
            name: {key: value for key, value in job._asdict().items() if value != ""}
            for name, job in jobs.items()
        }
    if builds := over_builds(analysis):
        result["tolerances"] = {
            "yield": builds.share_met,
            "requirements": builds.met,
            "failures": builds.failures,
            "metrics": {name: found._asdict() for name, found in builds.ranges.items()},
        }
    return result
