"""A calibration as tables, as JSON, and as the notes in the fitted study."""

from math import floor, log10
from typing import Any

from optisynth.cli.terminal import console, say, table
from optisynth.synthesis.calibration.measurements import ASSUMED
from optisynth.synthesis.calibration.result import Calibration, Estimate

_FAR = 3.0  # standard uncertainties


def show_calibration(result: Calibration) -> None:
    inputs = table("input", "start", "fitted, ± one standard uncertainty", right=(1,))
    for own in result.estimates:
        cells = own.path, result.candidate.unit(own.path).format(own.start), _finding(result, own)
        inputs.add_row(*cells, style="yellow" if result.reason(own) else None)
    console.print(inputs)
    say()
    rows = table(
        "measurement", "measured", "±", "model", "residual", "in uncertainties", right=(1, 2, 3, 4, 5)
    )
    for it, model, deviations in result.outcomes:
        show = result.candidate.unit(it.metric).format
        cells = it.text, show(it.value, 6), show(it.uncertainty, 2)
        miss = show(round(deviations, 2) * it.uncertainty, 2), f"{round(deviations, 1) + 0.0:+.1f}"
        rows.add_row(*cells, show(model), *miss, style="red" if abs(deviations) > _FAR else None)
    console.print(rows)
    say()
    if assumed := [it.text for it, *_ in result.outcomes if it.is_assumed]:
        say(f"No uncertainty is given for {', '.join(assumed)}, so {100 * ASSUMED:g} % is assumed.")
    if result.is_met and result.freedom:
        say(f"The model meets the measurements: {_chi_squared(result)}.")
    elif result.is_met:
        say("The fit uses up every measurement, so none is left to test the model.")


def why_not_met(result: Calibration) -> str:
    worst = max(result.outcomes, key=lambda it: abs(it.deviations))
    return (
        f"The model cannot meet the measurements: {_chi_squared(result)}, and {worst.measurement.text} is "
        f"missed by {abs(worst.deviations):.1f} times its uncertainty. No study is written. Check the "
        "measurements and their uncertainties, or fit another input, or from another start."
    )


def notes(result: Calibration) -> list[str]:
    """What whoever opens the fitted study must know of its numbers."""
    lines = [f"{it.path}: {_finding(result, it)}" for it in result.estimates]
    for it, *_ in result.outcomes:
        show = result.candidate.unit(it.metric).format
        lines.append(f"measured: {it.text} = {show(it.value, 6)} ± {show(it.uncertainty, 2)}")
    return lines


def calibration_json(result: Calibration) -> dict[str, Any]:
    """An input that is not fixed has no ``value``; ``best`` is what the fit came to all the same."""
    inputs = {
        it.path: {
            "status": it.certainty.status,
            "value": None if result.reason(it) else it.value,
            "uncertainty": it.certainty.uncertainty,
            "reason": result.reason(it) or None,
            "combined_with": list(it.certainty.partners),
            "start": it.start,
            "best": it.value,
        }
        for it in result.estimates
    }
    measurements = [
        {
            "metric": it.text,
            "measured": it.value,
            "uncertainty": it.uncertainty,
            "assumed": it.is_assumed,
            "model": model,
            "residual": deviations * it.uncertainty,
        }
        for it, model, deviations in result.outcomes
    ]
    test = {"met": result.is_met, "chi_squared": result.chi_squared, "degrees_of_freedom": result.freedom}
    return test | {"inputs": inputs, "measurements": measurements}


def _finding(result: Calibration, estimate: Estimate) -> str:
    if estimate.certainty.uncertainty is None:
        return f"not fixed: it {result.reason(estimate)}"
    unit = result.candidate.unit(estimate.path)
    value, uncertainty = unit.show(estimate.value), unit.show(estimate.certainty.uncertainty)
    places = 1 - floor(log10(float(f"{uncertainty:.2g}")))  # both end at the uncertainty's second digit
    figures = (f"{round(it, places) + 0.0:.{max(places, 0)}f}" for it in (value, uncertainty))
    return f"{' ± '.join(figures)} {unit.symbol}".rstrip()


def _chi_squared(result: Calibration) -> str:
    degrees = "degree" if result.freedom == 1 else "degrees"
    return f"chi-squared is {result.chi_squared:.1f} with {result.freedom} {degrees} of freedom"
