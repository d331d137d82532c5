"""From a run to one finished design: chosen, rounded, given few digits, and tested for fragility."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from optisynth.errors import InfeasibleError, InputError, refusal
from optisynth.report.designs.design import Design
from optisynth.report.designs.fragility import Weakness, in_words, weaknesses
from optisynth.report.designs.pick import Pick, by_id, choose, read_weights, with_conditions
from optisynth.report.designs.rounding import rounded
from optisynth.report.designs.table import DesignTable, misses, type_groups
from optisynth.runs.folder import RunFolder
from optisynth.study.definition import Brief, Candidate
from optisynth.study.evaluation import evaluate
from optisynth.study.one_design.analysis import cautions
from optisynth.study.one_design.digits import shortened


class Chosen(NamedTuple):
    """A design, its ``candidate``, and the same with the further conditions among its requirements."""

    pick: Pick
    candidate: Candidate
    strict: Candidate


class Finished(NamedTuple):
    """``columns`` has the design as it was found and, if it is, as rounded. ``weak`` is None if unknown."""

    title: str
    columns: dict[str, DesignTable]
    weak: list[Weakness] | None
    warnings: list[str]

    @property
    def design(self) -> DesignTable:
        return list(self.columns.values())[-1]


def chosen_of(
    run: RunFolder,
    definition: Brief,
    number: int | None,
    weights: Sequence[str],
    where: Sequence[str],
    of_type: str | None,
) -> Chosen:
    """The design with this id, or else the best by weights and conditions as `optisynth pick` takes them."""
    if number is not None and (weights or where or of_type):
        raise refusal("--id names the design itself.", "Leave out --weight, --where and --type.")
    strict = with_conditions(definition, where)
    if number is None:
        factors = read_weights(definition, weights)
        choice = choose(run, strict, factors, has_conditions=bool(where), of_type=of_type)
    else:
        choice = by_id(run, number)
    return Chosen(choice, *(next(type_groups(it, choice.design)).candidate for it in (definition, strict)))


def finished(
    run: RunFolder,
    chosen: Chosen,
    steps: Mapping[str, float],
    watch: Callable[[float, int], None] = lambda *_: None,
) -> Finished:
    """The design as it is to be written. ``steps`` [SI] and ``watch`` are those of `rounded`."""
    choice, _, study = chosen
    title, encoded = f"design {choice.id}", study.space.encode(choice.design, 1)[0]
    try:
        now = evaluate(study, encoded[None])
    except InputError as error:
        if steps or not run.record.plugins:
            raise
        warning = f"the design keeps all its digits, and is not tested for fragility. {error}"
        return Finished(title, {title: choice.design}, None, [warning, *_cautions(run, study, choice.design)])
    if not now.ok[0]:
        raise InfeasibleError(f"Design {choice.id} worked in the run, but now does not: {now.status[0]}.")
    columns: dict[str, DesignTable] = {title: {**choice.design, **now.columns()}}
    if steps:
        encoded = rounded(study, encoded, steps, run.tally.archive.front()[1], watch)
    design = {**choice.design, **evaluate(study, shortened(study, encoded, held=steps)[None]).columns()}
    columns["rounded" if steps else title] = design
    weak = weaknesses(study, Design(study, design, title).values)
    warnings = _cautions(run, study, design)
    if choice.design["feasible"][0] and not design["feasible"][0]:
        missed = "; ".join(misses(study, design))
        warnings.append(f"the run holds this design as feasible, but it now misses {missed}.")
    if weak:
        heading = "this design is fragile, and a real press would not keep to it."
        warnings.append("\n  ".join([heading, *in_words(study, weak)]))
    return Finished(f"{title}, rounded" if steps else title, columns, weak, warnings)


def _cautions(run: RunFolder, study: Candidate, design: DesignTable) -> list[str]:
    age = [f"It was chosen by older numbers. {run.age_notice}"] if run.age_notice else []
    return [*age, *cautions(Design(study, design, "").assembled, study.units)]
