"""From the rows of a tonnage monitor's log to one stroke: the force against the crank's travel from BDC."""

from math import pi, tau
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import InputError, refusal
from optisynth.notation.text import counted
from optisynth.study.data.noise import LOADED

MEAN, ENVELOPE = "mean", "envelope"
_FEWEST_LOADED = 5  # rows before BDC
_SPEED_SLACK = 0.03


class LoggedStroke(NamedTuple):
    """Forces [N] at rising travels [rad] of the crank, which are 0 at BDC."""

    travel: Floats
    forces: Floats


def strokes_by_angle(angles: Floats, forces: Floats, clock: int) -> tuple[list[LoggedStroke], list[str]]:
    """The strokes of a log whose angles [rad] count from BDC, and a note of each change made.

    ``clock`` is −1 if the rows are known to be in the reverse order of time, 1 if in its order, or else 0.
    """
    steps, notes = np.diff(np.unwrap(angles)), list[str]()
    if (steps < 0).sum() > (steps > 0).sum():
        if clock == 0:
            raise refusal(
                "its angles fall from row to row, so either it counts down or the last row came first.",
                "Add a column of times, or make the angles rise with time.",
            )
        angles, notes = (-angles, ["the angles count down"]) if clock > 0 else (angles, [])
    elif clock < 0:
        angles, notes = -angles, ["the angles count down"]
    if clock < 0:
        angles, forces = angles[::-1], forces[::-1]
    travel = (angles + pi) % tau - pi
    starts = np.flatnonzero(np.diff(travel) < -np.ptp(travel) / 2) + 1
    pieces = zip(np.split(travel, starts), np.split(forces, starts), strict=True)
    return [LoggedStroke(np.sort(own), read[np.argsort(own, kind="stable")]) for own, read in pieces], notes


def stroke_by_time(travel: Floats, forces: Floats) -> LoggedStroke:
    """The turn around BDC of a log whose times were turned into travels [rad] from it."""
    order = np.argsort(travel, kind="stable")
    if len(rows := order[np.abs(travel[order]) <= pi]) < 2:
        raise refusal("it never reaches BDC: no time in it is near bdc_at.", "Check bdc_at, and its unit.")
    return LoggedStroke(travel[rows], forces[rows])


def spacing_of_strokes(travel: Floats, forces: Floats) -> float | None:
    """The travel [rad] from one stroke to the next, if it is near a turn but is not one."""
    loaded = np.sort(travel[forces > forces.max() / 2])
    ends = loaded[np.append(np.diff(loaded) > pi / 2, True)]
    spacing = float(np.median(np.diff(ends[:-1]))) if len(ends) > 2 else tau  # the last may be cut short
    return spacing if _SPEED_SLACK < abs(spacing / tau - 1) < 0.5 else None


def chosen_stroke(found: list[LoggedStroke], choice: int | str | None) -> tuple[LoggedStroke, list[str]]:
    """One of the strokes that are whole and carry a load, counted from 1, or their mean or envelope."""
    least = LOADED * max(stroke.forces.max() for stroke in found)
    if least <= 0:
        raise InputError("every force is zero.")
    loaded = [stroke for stroke in found if stroke.forces.max() > least]
    # Only the first and the last can have been cut by the ends of the recording.
    whole = [it for it in loaded if not ((it is found[0] or it is found[-1]) and _flaw(it))] or loaded[:1]
    if len(whole) > 1 and _ends_loaded(whole[-1]) and not _ends_loaded(whole[0]):
        whole.pop()
    cut = len(loaded) - len(whole)
    notes = [f"{counted(cut, 'stroke')} cut short by the recording left out"] if cut else []
    if choice is None and len(whole) > 1:
        remedy = f'Write stroke = 1 for the first, or stroke = "{MEAN}", or stroke = "{ENVELOPE}".'
        raise refusal(f"it holds {len(whole)} strokes.", remedy)
    if isinstance(choice, int) and choice > len(whole):
        raise InputError(f"it has no stroke {choice}: it holds {counted(len(whole), 'stroke')} with a load.")
    taken = [whole[choice - 1]] if isinstance(choice, int) else whole
    if flaw := next(filter(None, map(_flaw, taken)), None):
        raise flaw
    if len(whole) > 1:
        which = f"stroke {choice}" if isinstance(choice, int) else f"the {choice}"
        notes.append(f"{which} of {len(whole)} strokes")
    travel = taken[0].travel
    forces = np.array([np.interp(travel, *stroke) for stroke in taken])
    return LoggedStroke(travel, forces.max(axis=0) if choice == ENVELOPE else forces.mean(axis=0)), notes


def _ends_loaded(stroke: LoggedStroke) -> bool:
    return bool(stroke.forces[-1] > LOADED * stroke.forces.max())


def _flaw(stroke: LoggedStroke) -> InputError | None:
    travel, is_loaded = stroke.travel, stroke.forces > LOADED * stroke.forces.max()
    if travel[-1] < -np.diff(travel[-2:]).sum() / 2:
        problem = f"it never reaches BDC: it ends {-np.degrees(travel[-1]):.3g} deg before it."
        return refusal(problem, "Check bdc_at, or give a log of the whole stroke.")
    if travel[0] >= 0:
        problem = f"it never reaches BDC: it starts {np.degrees(travel[0]):.3g} deg after it."
        return refusal(problem, "Check bdc_at, or give a log of the whole stroke.")
    if is_loaded[0]:
        remedy = 'Check bdc_at. Start the log before contact, or give its idle reading as tare = "...".'
        return refusal("it starts under load.", remedy)
    if (rows := int(np.sum(is_loaded & (travel <= 0)))) < _FEWEST_LOADED:
        problem = f"it has {counted(rows, 'row')} with a load before BDC, which is too few for a curve."
        return refusal(problem, "Check bdc_at, or log more finely.")
    return None
