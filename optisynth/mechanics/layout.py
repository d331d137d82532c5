"""The arrays that the compiled solver reads and writes.

A design's *state* is an array [slot, row, lane]. A slot is a link, a point or a joint; a lane is one
position of the crank. Inner loops run over lanes and hold no trigonometry, so they vectorise.

Positions are measured by the *travel* t, the angle [rad] that the crank has turned from its assembly
angle in its own direction. Rates are derivatives by t: times ω or ω², they are speeds and accelerations.

A design's *shape* is an array of complex numbers, each a vector [m] in a link's own frame or a direction.
The tables of a `Program` describe one linkage, by indices into the state and the shape.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Shape = NDArray[np.complex128]
Records = NDArray[Any]
Record = Any

ROWS = 6
X, Y, VX, VY, AX, AY = range(ROWS)  # a point
COS, SIN, OMEGA, ALPHA = range(4)  # a link, or a pin joint's relative rotation
SLIDE = COS  # a sliding joint's displacement, whose rates are in OMEGA and ALPHA
GAUGE = -1  # the last slot holds rows of working values:
MARGIN, ERROR, DETERMINANT = range(3)

# The first entries of every shape: ±1, the crank's direction at t = 0, where its pivot is, and a length
# [m] that tells the linkage's size.
ROTATION, START, PIVOT, SIZE = range(4)

# What a step does. `first` and `second` are points already placed; arms are entries of the shape.
FIX = 0  # put `target` at `arm` in the frame
CRANK_POINT = 1  # put `target` at `arm` from the crank's pivot
CRANK_LINK = 2  # turn `link` with the crank
UPRIGHT = 3  # keep `link` parallel to the frame
PLACE = 4  # put `target` at `arm` from `first` in `link`
ORIENT = 5  # turn `link` so that `arm` runs from `first` to `second`
HINGE = 6  # three-pin dyad: `target` is |arm| from `first` and |arm_2| from `second`
GUIDE = 7  # slider dyad: `target` is |arm| from `first`, on the line through `arm_2` along `direction`
LOOPS = 8  # any other group, by Newton's method
CONFIRM = 9  # check the rules of a group that a shortcut has solved

# How much of the state is wanted: a step runs if its `detail` is at most this.
RAM_ONLY, PINS, EVERYTHING = range(3)

# What became of a design.
SOUND, APART, NO_ASSEMBLY, AMBIGUOUS, SINGULAR, JUMP, OPEN, UNRESOLVED, STILL = range(9)

SIDE, TOWARD, TILT = range(3)  # kinds of rule
STRUT, ALONG_X, ALONG_Y = range(3)  # kinds of tie


def record_of(indices: str, numbers: str = "") -> np.dtype[Any]:
    fields = [(name, np.int64) for name in indices.split()] + [(name, np.float64) for name in numbers.split()]
    return np.dtype((np.record, fields))


STEP = record_of("action detail group target link first second arm arm_2 direction rules")
"""A dyad takes the branch that the first ``rules`` of its group's rules allow."""

GROUP = record_of("first size first_rule last_rule")
"""A group has ``size`` joints and as many ties, both from the index ``first``."""

JOINT = record_of(
    "sliding slot link parent reference entry anchor direction carries first_place last_place"
    " seat parent_seat slider sense shoe"
)
"""A joint of a group's tree, between the point ``entry`` of ``parent`` and ``anchor`` of ``link``.

A pin's rotation is measured from ``reference``. ``carries`` has a bit for each link that the joint moves.
A *seat* is one link's share in one pin. ``sense`` is 1 where ``link`` is the one that slides, or else −1.
"""

TIE = record_of("kind head tail head_link tail_link arm link head_seat tail_seat own_head_seat own_tail_seat")
"""One equation that closes a loop: the strut ``link`` holds two points |arm| apart, or x or y agree."""

RULE = record_of("kind pin start end link value")


class Program(NamedTuple):
    """A linkage as tables. ``shortcut`` replaces ``steps`` for a design that is a parallelogram."""

    steps: Records
    shortcut: Records
    groups: Records
    joints: Records
    places: Records
    ties: Records
    rules: Records
