"""The ``[masses]`` section: by link, a mass that is given, bars that follow the dimensions, or both."""

from collections.abc import Iterable
from itertools import combinations, pairwise
from typing import Annotated

import numpy as np
from pydantic import PlainValidator, ValidationInfo, field_validator

from optisynth.errors import InputError, refusal
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import FRAME, RAM, Linkage
from optisynth.notation.text import match, one_of
from optisynth.press.bodies import COUNTERWEIGHT, link_points
from optisynth.press.designs import Designs, Model
from optisynth.study.context import Context
from optisynth.study.inputs import Input, Pair, Quantity
from optisynth.study.schema import Schema, Section

EVERY_LINK = "every_link"


def spelt_out(written: dict[str, object], every: str, meant: Iterable[str], names: Iterable[str]) -> object:
    """A table in which those ``meant`` that have no entry take that of ``every``, unless it is a name."""
    if (key := match(every, written)) is None or match(every, names):
        return written
    if _varies(written[key]):
        raise refusal("cannot be a variable.", "Give a range under a name of its own.", key)
    own = {name: entry for name, entry in written.items() if name != key}
    return own | {name: written[key] for name in meant if not match(name, own)}


def _varies(written: object) -> bool:
    if isinstance(written, dict):
        return any(match(key, ("min", "max", "choices")) or _varies(it) for key, it in written.items())
    return isinstance(written, list) and any(map(_varies, written))


def _body(written: object, info: ValidationInfo) -> str:
    if not (info.context and info.context.linkage):
        return str(written)
    moving = [link for link in info.context.linkage.links if link != FRAME]
    return one_of(written, dict.fromkeys([*moving, COUNTERWEIGHT]), "a moving link of this mechanism")


class LinkMass(Schema):
    mass: Annotated[Input | None, Quantity(Kind.MASS, at_least=0)] = None
    centre: Annotated[Pair | None, Quantity(Kind.LENGTH)] = None
    inertia: Annotated[Input | None, Quantity(Kind.INERTIA, at_least=0)] = None
    section: Annotated[Input | None, Quantity(Kind.AREA, above=0)] = None
    density: Annotated[Input | None, Quantity(Kind.DENSITY, above=0)] = None


class MassesSection(Section):
    entries: dict[Annotated[str, PlainValidator(_body)], LinkMass]

    @field_validator("entries", mode="before")
    @classmethod
    def _for_every_link(cls, written: dict[str, object], info: ValidationInfo) -> object:
        """The ram is no bar, nor is a block, so they need entries of their own."""
        links = info.context.linkage.links if info.context and info.context.linkage else {}
        bars = [link for link, points in links.items() if link not in (FRAME, RAM) and len(points) > 1]
        return spelt_out(written, EVERY_LINK, bars, links)

    def resolve(self, context: Context) -> None:
        if context.linkage is None:
            return
        links = context.linkage.links
        for name, given in self.entries.items():
            with context.mistakes.at(f"masses.{name}"):
                _check(given, points=len(links[name]) if name in links else None)
            if given.mass and not given.centre and name in links:
                _explain_centre(name, context.linkage, context)
            if given.section and name in links and "parts" not in context.given:
                _explain_bars(name, context.linkage, context)
        massless = [link for link in links if link != FRAME and link not in self.entries]
        if massless and "parts" not in context.given:
            context.note(f"masses: none for {', '.join(massless)}")
        warn_without_speed(context, "[masses]")


def gives_speed(context: Context) -> bool:
    """Whether the study gives the crank's speed, or a motor that settles it."""
    return "drive.speed" in context.inputs or "motor" in context.given


def warn_without_speed(context: Context, cause: str) -> None:
    if not gives_speed(context):
        context.warn(f"With {cause} the loads depend on the speed, so they are left out. Give drive.speed.")


def free_tracers(link: str, linkage: Linkage) -> list[str]:
    """Those of a link's points that are tracers and no pins."""
    return [point for point in linkage.tracers if linkage.points[point] == (link,)]


def _explain_centre(link: str, linkage: Linkage, context: Context) -> None:
    preface = f"masses.{link}: no centre is given, so the mass is midway between"
    if tracers := free_tracers(link, linkage):
        points, counted = ", ".join(linkage.links[link]), " and ".join(tracers)
        context.warn(f"{preface} {points}. The tracer {counted} counts as a pin would. Give the centre.")
    elif link != RAM:
        context.note(f"{preface} its points")


def _explain_bars(link: str, linkage: Linkage, context: Context) -> None:
    """Say where the bars run, unless it is plain: between two pins, or around three."""
    points, tracers = list(linkage.links[link]), free_tracers(link, linkage)
    route = "-".join(points + points[:1] * (len(points) > 2))
    if tracers or len(points) > 3:
        reach = f", and so reach the tracer {' and '.join(tracers)}" if tracers else ""
        context.note(f"masses.{link}: the bars run {route}{reach}")
    is_drawn = all(it.has_value for path, it in context.inputs.items() if path.startswith("mechanism."))
    if len(points) > 3 and is_drawn and "mechanism" in context.sections:
        baseline = Designs(Model(linkage, context.numbers), {}, 1)
        with np.errstate(all="ignore"):
            corners = [complex(*place[:, 0]) for place in link_points(baseline)[link].values()]
        if _crosses_itself(corners):
            context.warn(
                f"masses.{link}: the bars run {route}, and so cross each other. "
                "If they are to be its outline, list the link's points in their order around it."
            )


def _crosses_itself(corners: list[complex]) -> bool:
    """Whether two sides of a closed outline each have the other's ends on either hand."""

    def parts(side: tuple[complex, complex], ends: tuple[complex, complex]) -> bool:
        start, along = side[0], side[1] - side[0]
        first, second = (((end - start) * along.conjugate()).imag for end in ends)
        return first * second < -((1e-9 * abs(along) ** 2) ** 2)  # beyond the rounding of points in line

    sides = pairwise([*corners, corners[0]])
    return any(parts(one, other) and parts(other, one) for one, other in combinations(sides, 2))


def _check(given: LinkMass, points: int | None) -> None:
    """Check the entry of a link with so many points, or the counterweight's."""
    if points is None and (given.section or given.density or not given.mass or not given.centre):
        raise refusal(
            "a counterweight has a mass and a centre in the crank's frame, where the crank pin is on +x.",
            'Write it like { mass = "40 kg", centre = ["-100 mm", "0 mm"] }.',
        )
    if given.section and not given.density:
        raise InputError('a section needs a density too, such as density = "7850 kg/m^3".')
    if given.density and not given.section:
        raise InputError('a density needs a section too: the area of the bar, such as section = "2000 mm^2".')
    if given.section and points == 1:
        remedy = "Give its mass instead."
        raise refusal("this link has a single point, so a section gives it no size.", remedy)
    if given.centre and not given.mass:
        raise refusal("a centre belongs to a mass.", "Give the mass, or leave the centre out.")
    if not (given.mass or given.inertia or given.section):
        raise refusal("it is empty.", "Give a mass, or a section and a density.")
