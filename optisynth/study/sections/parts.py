"""The ``[parts]`` section: the steels and limits by which parts are sized, and the sizes that are given."""

from typing import Annotated

from pydantic import BeforeValidator, PlainValidator, ValidationInfo

from optisynth.catalogue.materials import BUSHES, STEELS
from optisynth.errors import refusal
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import CRANK, FRAME, RAM, Linkage
from optisynth.mechanics.parts import tables
from optisynth.notation.physical_dimension import NUMBER, PhysicalDimension, dimension_of
from optisynth.notation.syntax import Literal, parse
from optisynth.notation.text import match, one_of, quote
from optisynth.notation.units import Units
from optisynth.press.parts.structure import blank_of, slots_of
from optisynth.study.context import Context
from optisynth.study.inputs import Input, Quantity, default
from optisynth.study.schema import Pin, Schema, Section, Word, collect
from optisynth.study.sections.masses import free_tracers, gives_speed

MOST_LINKS = 10
_Size = Annotated[Input | None, Quantity(Kind.LENGTH, above=0)]
_Strength = Annotated[Input, Quantity(Kind.PRESSURE, above=0)]
_OF_BUSH = {
    "bearing_pressure": Quantity(Kind.PRESSURE, above=0),
    "bearing_pv": Quantity(Kind.PRESSURE_SPEED, above=0),
    "bush_density": Quantity(Kind.DENSITY, above=0),
}
_PRICED = {"steel": "parts_mass - bush_mass", "bushes": "bush_mass", "bearing": "bearing_count"}


class Steel(Schema):
    name: str = "own steel"
    yield_strength: _Strength
    tensile_strength: _Strength
    fatigue_strength: _Strength
    modulus: _Strength
    density: Annotated[Input, Quantity(Kind.DENSITY, above=0)]


def _steel(written: object) -> object:
    """A name stands for its row of the table. Beside a known name, a table need give only what differs."""
    if not isinstance(written, dict):
        name = one_of(written, STEELS, "a known steel")
        return {"name": name, **STEELS[name]}
    known = STEELS.get(match(str(written.get(match("name", written))), STEELS) or "", {})
    return {key: value for key, value in known.items() if not match(key, written)} | written


def _link(written: object, info: ValidationInfo) -> str:
    linkage = info.context.linkage if info.context else None
    return one_of(written, linkage.links, "a link of this mechanism") if linkage else str(written)


class EyeSize(Schema):
    diameter: _Size = None
    width: _Size = None


class LinkSize(Schema):
    depth: _Size = None
    thickness: _Size = None
    layer: Annotated[Input | None, Quantity(Kind.NUMBER, at_least=0, below=tables.LAYERS, whole=True)] = None
    eyes: dict[Pin, EyeSize] = {}  # noqa: RUF012


def _price(per: PhysicalDimension, meant: str) -> PlainValidator:
    def read(written: object, info: ValidationInfo) -> str | None:
        if written is None:
            return None
        units = info.context.units if info.context else Units()
        literal = parse(str(written), lambda _: False)
        dimension = units.measure(literal.unit, None)[1] * per if isinstance(literal, Literal) else NUMBER
        if any(dimension.powers) or [power for _, power in dimension.money] != [1]:
            raise refusal(f"{quote(written)} is not a price {meant}")
        return str(written)

    return PlainValidator(read)


_ByMass = Annotated[str | None, _price(dimension_of(Kind.MASS), 'by mass. Write it like "4 EUR/kg".')]


class Rates(Schema):
    steel: _ByMass = None
    bushes: _ByMass = None
    bearing: Annotated[str | None, _price(NUMBER, 'for each bearing. Write it like "250 EUR".')] = None


class PartsSection(Section):
    material: Annotated[Steel, BeforeValidator(_steel)] = default("42CrMo4")
    shaft_material: Annotated[Steel, BeforeValidator(_steel)] | None = None
    bush: Annotated[str, Word(*BUSHES)] = "tin_bronze"
    bearing_pressure: Annotated[Input | None, _OF_BUSH["bearing_pressure"]] = None
    bearing_pv: Annotated[Input | None, _OF_BUSH["bearing_pv"]] = None
    bush_density: Annotated[Input | None, _OF_BUSH["bush_density"]] = None
    safety: Annotated[Input, Quantity(Kind.NUMBER, at_least=1, at_most=100)] = default(1.5)
    surface_factor: Annotated[Input, Quantity(Kind.NUMBER, above=0, at_most=1)] = default(0.8)
    notch_factor: Annotated[Input, Quantity(Kind.NUMBER, at_least=1, at_most=10)] = default(1.8)
    clearance: Annotated[Input, Quantity(Kind.LENGTH, at_least=0, below=tables.FAR)] = default("10 mm")
    construction: Annotated[Input, Quantity(Kind.NUMBER, words=tables.CONSTRUCTIONS)] = default("auto")
    die_space: Annotated[Input | None, Quantity(Kind.LENGTH, at_least=0)] = None
    links: dict[Annotated[str, PlainValidator(_link)], LinkSize] = {}  # noqa: RUF012
    rates: Rates = default({})

    def resolve(self, context: Context) -> None:
        assert context.linkage is not None
        _check_linkage(context.linkage)
        for key, quantity in _OF_BUSH.items():
            if getattr(self, key) is None:
                collect(f"parts.{key}", quantity.read(BUSHES[self.bush][key], context.units), context)
        self._check_steels(context)
        self._check_links(context, context.linkage)
        self._explain(context, context.linkage)
        context.implied += ["min_safety >= parts.safety", "min_clearance >= parts.clearance"]
        context.implied += ["min_eye_room >= parts.clearance"]
        if any(
            path.startswith(("bearings.width.", "parts.links.")) and "width" in path
            for path in context.inputs
        ):
            context.implied += ["max_bearing_pressure <= parts.bearing_pressure"]
            if gives_speed(context):
                context.implied += ["max_bearing_pv <= parts.bearing_pv"]
        if terms := [f"({_PRICED[key]}) * ({rate})" for key, rate in self.rates if rate is not None]:
            context.implied_metrics["parts_cost"] = " + ".join(terms)

    def _check_steels(self, context: Context) -> None:
        for key in ("material", "shaft_material"):
            if (steel := getattr(self, key)) is None:
                continue
            for lower, higher in (("yield", "tensile"), ("fatigue", "tensile")):
                if getattr(steel, f"{lower}_strength").upper > getattr(steel, f"{higher}_strength").lower:
                    problem = f"cannot exceed the {higher} strength."
                    context.mistakes.add(
                        f"parts.{key}.{lower}_strength", problem, "Check both, and their units."
                    )
            if steel.modulus.lower < 10 * steel.tensile_strength.upper:
                remedy = 'Check its unit: that of steel is "210 GPa".'
                context.mistakes.add(
                    f"parts.{key}.modulus", "is too low for the strength of a metal.", remedy
                )

    def _check_links(self, context: Context, linkage: Linkage) -> None:
        blank = blank_of(linkage)
        has_section = blank.with_role(tables.PLATE) + blank.with_role(tables.SHAFT)
        for link, given in self.links.items():
            path = f"parts.links.{link}"
            if (given.depth or given.thickness) and link not in has_section:
                context.mistakes.add(path, f"the body of the {link} is not sized.", "Give only its eyes.")
            if given.layer and link in blank.with_role(tables.FRAME_ROLE):
                context.mistakes.add(f"{path}.layer", "the frame lies outside every layer.", "Leave it out.")
            for pin in given.eyes.keys() - linkage.links[link].keys():
                context.mistakes.add(f"{path}.eyes.{pin}", f"the {link} has no pin {pin}.")
        if max(self.construction.choices or (self.construction.value,)) == tables.HUB and (
            sum(FRAME in links for links in linkage.pins.values()) < 2
        ):
            problem = "a hub encloses a second pivot of the frame, and this mechanism has none."
            context.mistakes.add("parts.construction", problem, 'Write "auto", or another construction.')

    def _explain(self, context: Context, linkage: Linkage) -> None:
        def shown(*keys: str) -> str:
            return ", ".join(_in_words(f"parts.{key}", context) for key in keys)

        for key, use in (
            ("material", "links" if self.shaft_material else "all steel"),
            ("shaft_material", "pins and shaft"),
        ):
            if steel := getattr(self, key):
                context.note(
                    f"parts: {use} of {steel.name}, with {shown(*(f'{key}.{it}' for it in STEELS['C45']))}"
                )
        context.note(f"parts: bushes of {self.bush}, with {shown(*_OF_BUSH)}")
        context.note(
            f"parts: {shown('safety', 'surface_factor', 'notch_factor', 'clearance', 'construction')}"
        )
        if linkage.has_ram:
            context.note(
                f"parts: {shown('die_space')}" if self.die_space else "parts: the die space has no floor"
            )
            if "masses.ram.mass" not in context.inputs:
                context.note(f"parts: the {RAM} is not sized, and has no mass unless masses.ram gives one")
            if context.given.isdisjoint(("rating", "process", "die")):
                context.warn(
                    "The parts are sized for their own weight and inertia alone. Add [rating] or a job."
                )
        for link in blank_of(linkage).with_role(tables.PLATE):
            if tracers := free_tracers(link, linkage):
                context.note(f"parts: the plate of the {link} reaches the tracer {' and '.join(tracers)}")
        if "frame" in context.given:
            context.note(
                "parts: frame.stiffness is that of the frame and tools alone, in series with the parts"
            )
        for path in context.inputs:
            if path.startswith("masses.") and path.endswith(".section"):
                context.warn(f"{path} does not count, because [parts] gives the link its mass.")
        if "masses" in context.given:
            context.note("parts: each link carries what [masses] gives it, besides its own mass")
        if not gives_speed(context):
            context.warn("The parts are sized at rest, with no inertia and no pv. Give drive.speed.")


def _check_linkage(linkage: Linkage) -> None:
    if len(linkage.links) > MOST_LINKS:
        raise refusal(f"parts are laid out for at most {MOST_LINKS} links.", "Leave [parts] out.")
    if any({FRAME, CRANK} < set(links) for links in linkage.pins.values()):
        raise refusal("no other link can turn on the crank's own pivot.", "Give it a pivot of its own.")
    if slots_of(linkage) is None:
        raise refusal(
            "a slider between two moving links must be a block with one pin, in a slot of its own that is "
            "not in the crank.",
            "Describe it so, or leave [parts] out.",
        )


def _in_words(path: str, context: Context) -> str:
    given = context.inputs[path]
    unit = context.units[given.kind]
    return f"{path.rpartition('.')[2]} {given.show_range(unit) or given.show(given.value, unit)}"
