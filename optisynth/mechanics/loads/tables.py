"""The arrays that the compiled load solver reads and writes. Rates are derivatives by the crank's travel."""

from typing import NamedTuple

from optisynth.arrays import Floats
from optisynth.mechanics.layout import Records, record_of

# The rows of a table of results, which has a column for each node.
WEIGHT, TRAVEL = range(2)
INWARD = 2  # 1 at the start of a piece of the turn, −1 at its end and 0 inside
RAM_FORCE, FORCE_SLOPE = 3, 4  # the force starts as its value at height 0, beside its slope by height
HEIGHT, RAM_RATE, TORQUE = range(5, 8)
LIFTING = 8  # the torque that raises the weights, less the counterbalance's
INERTIA, INERTIA_SLOPE = 9, 10  # reduced to the crank
SHAKING_X, SHAKING_Y, SHAKING = range(11, 14)
INERTIA_LOAD = 14  # Σ m·|a| of the links that the crank drives
TILT = 15  # the moment on the ram about the middle of its guide
MIDDLE = 16  # 1 in the middle of a Simpson panel, and 0 at its ends
RAM_MOMENT, MOMENT_SLOPE = 17, 18  # of the job about the load's line, laid out like its force
ROWS = 19
VECTOR = 8  # nodes are solved in multiples of this, so that no loop ends in slow single steps

# Each joint has a table of its own.
FORCE = 0  # in a bearing, or across a guide
RATE = 1  # of a pin's relative rotation, or of a guide's sliding
DUTY = 2  # force × |rate|
LOSS = 3  # friction work for each radian of the crank
GRIP = 4  # friction's moment or force for each newton of PRESSED, with the sign of the motion
PRESSED = 5  # the force that makes friction
FIRST, SECOND = 6, 7  # its parts: a pin's force in x and y, or the forces on a guide's two ends
STEP = 8  # how far PRESSED moved in the last round
JOINT_ROWS = 9

# What is kept of a row: its integral over the turn and over the forming phase, its largest magnitude,
# and its second difference there, which is large if the nodes are too far apart for the peak.
OVER_TURN, OVER_FORMING, PEAK, BEND, KEPT = range(5)

SOLVED, LOCKED, TOO_COARSE = range(3)


JOINT = record_of("sliding link other row shoe rail", "radius along_x along_y leverage centre")
"""A bearing of ``link`` on a pin of ``other``, or ``link`` sliding on it; ``row`` is its seat or slider.

A guide runs along a direction in ``other``. Its ``leverage`` is 1 / its length, and its middle lies
``centre`` above the origin of ``link``. Its ``radius`` is 1, so that radius × rate is always a sliding speed.
"""

BODY = record_of("anchor", "mass x y inertia")
"""A link, whose centre lies at (x, y) from its point ``anchor``, in its own axes."""

OPERATION = record_of(
    "ram job_only", "tdc bdc bottom speed direction counterbalance load_arm guide_arm least_force"
)
"""How a design runs. ``direction`` is −1 where the load drives the crank backward.
With ``job_only``, nothing acts outside the job, so few nodes are spent there.

The ram's anchor has y = ``bottom`` at BDC. To its right, the job acts at ``load_arm`` and the counterbalance
at ``guide_arm``. The job's force is never below ``least_force``, whatever the rounding.
"""

VERDICT = record_of("outcome used", "contact fault_travel growth")
"""``growth`` is the factor by which friction fed back on itself in the last round, where a design locks."""


class Machine(NamedTuple):
    """A batch of designs. ``friction`` is [design, joint, speed], at the sliding ``speeds`` [m/s]."""

    operations: Records
    bodies: Records
    joints: Records
    friction: Floats
    speeds: Floats
    working: Floats
    returning: Floats


class Scratch(NamedTuple):
    """Work arrays for one design at a time."""

    state: Floats
    system: Floats
    circle: Floats
    survey: Floats
    cuts: Floats
    applied: Floats
    loads: Floats
    seats: Floats
    guides: Floats
    change: Floats


class LoadSolution(NamedTuple):
    """By design: its verdict, what is kept of each row, and the tables, unless one serves all in turn."""

    verdicts: Records
    totals: Floats
    joint_totals: Floats
    rows: Floats
    joint_rows: Floats
