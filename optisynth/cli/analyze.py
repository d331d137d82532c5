"""``optisynth analyze``: one design, with every metric that its sections allow."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from optisynth.cli.common import (
    AsJson,
    Plugins,
    StudyFile,
    console,
    load_study,
    notice,
    print_json,
    say,
    table,
)

if TYPE_CHECKING:
    from optisynth.study.analysis import Analysis


def analyze(
    study: StudyFile,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Evaluate a study's baseline design, with every metric that its sections allow."""
    from optisynth.study import analysis as one_design

    definition = load_study(study, plugins)
    for variable in definition.space.variables:
        if not variable.has_value:
            shown = (
                variable.word(variable.value)
                if variable.words
                else definition.unit(variable.path).format(variable.value)
            )
            notice(f"{variable.path} has no value, so {shown} is taken from the middle of its range.")
    analysis = one_design.analyze(definition)
    if as_json:
        print_json(_as_json(analysis))
    analysis.raise_for_fault()
    if not as_json:
        _show(analysis)


def _as_json(analysis: "Analysis") -> dict[str, Any]:
    result: dict[str, Any] = {"status": analysis.status, "metrics": analysis.metrics}
    if not analysis.ok:
        result["explanation"] = analysis.explanation
    elif analysis.requirements:
        result["feasible"] = analysis.feasible
        result["requirements"] = {verdict.text: verdict.met for verdict in analysis.requirements}
    return result


def _show(analysis: "Analysis") -> None:
    definition = analysis.definition
    say(definition.name, "bold")
    metrics, subject = table("metric", "value", "unit", right=(1,)), None
    for name, value in analysis.metrics.items():
        if subject not in (None, subject := definition.metrics[name].subject):
            metrics.add_section()
        unit = definition.unit(name)
        metrics.add_row(name, unit.number(value), unit.symbol)
    console.print(metrics)
    if analysis.requirements:
        requirements = table("requirement", "met", "this design")
        for verdict in analysis.requirements:
            style = None if verdict.met else "red"
            requirements.add_row(verdict.text, "yes" if verdict.met else "no", verdict.detail, style=style)
        say()
        console.print(requirements)
