"""The arrays of a servo's motion. Torques, speeds and inertias are those at the crank.

The crank's *path* is a whole turn, or a pendulum's two swings. It is cut into *cells*, between *nodes*. A
table has a column for each node, which serves the cell that starts there too. The last node is the first
again, a cycle later, and is repeated to the table's end. *Progress* is the travel of a crank that never
turned back.
"""

from optisynth.mechanics.layout import record_of

# The rows of a path. At a node:
PROGRESS, TRAVEL, HEIGHT = range(3)
RATE, BEND = 3, 4  # the first and second derivatives of the ram's height, by travel
INERTIA = 5  # of the links
STOP = 6  # one of the places below, where the crank may stand, or else 0
# In a cell:
SENSE = 7  # 1 forward, −1 on a pendulum's way back
WORK = 8  # against the job, the weights and the counterbalance
WORKING = 9  # 1 on the way to BDC
OPENING = 10  # 1 or 2 in an opening that a feeder uses, or else 0
PATH_ROWS = 11

FIRST_TOP, SECOND_TOP, BOTTOM = 1, 2, 3  # a top has the number of its opening

# The rows of a motion. At a node:
SPEED = 0
WAIT = 1  # the time for which the crank stands there
# In a cell, as means:
DURATION, TORQUE, RAM_ACCELERATION = 2, 3, 4
MOTION_ROWS = 5

# The rows of a problem, whose unknown is the *energy* x = ω²/2 of a unit inertia at each node.
WIDTH = 0
AHEAD, BEHIND, LOAD = 1, 2, 3  # a cell's torque is AHEAD·x₊ − BEHIND·x + LOAD
RAM_AHEAD, RAM_BEHIND = 4, 5  # and the ram's acceleration RAM_AHEAD·x₊ − RAM_BEHIND·x
CAP = 6  # the most that x may be; 0 at a stop
WINDOW = 7  # as OPENING
PROBLEM_ROWS = 8

NO_CAP = 5e5  # stands in where nothing limits the speed: 1000 rad/s

FOUND, STALLS, TOO_SLOW, TOO_HOT, NEVER_COOL, UNBOUNDED, NOT_FOUND = range(7)

COURSE = record_of("swings holds", "start end feed_height slows_at")
"""From the travel ``start`` to ``end``, and with 2 ``swings`` back again. It ``holds`` at BDC or not.

``slows_at`` is the height [m] at which a limit on the ram's speed begins, or else infinite.
"""

LIMITS = record_of(
    "parts",
    "rotor speed torque power rms zone_start zone_end zone_speed acceleration hold feed_time period",
)
"""What a motion must keep to. A limit that does not apply is infinite, and a time that is not asked for is 0.

A cycle makes 1 or 2 ``parts``. ``hold``, ``feed_time`` and ``period`` are for each of them.
"""

FINDING = record_of("outcome", "place torque rms period")
"""Where a design fails: the travel of a stall, and the peak torque, RMS torque or period that would do."""
