"""Names for the array types in annotations."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Lookup = Callable[[str], Floats]
"""Gives a batch's values of a name."""
