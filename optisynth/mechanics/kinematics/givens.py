"""Small linear systems, one in each lane, by Givens rotations: stable, with no pivoting to break the loop.

A *system* of n equations is an array [n, 2n + 1 or more, lane]. The matrix is in the first n columns, and
the right-hand side in the last. After `factor`, R is on and above the diagonal; the cosine and sine that
cleared entry (r, c) are in columns c and n + c, and column n + r holds the reciprocal of the diagonal.
"""

from math import sqrt

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import lanes, routine

RIGHT = -1


@routine
def factor(system: Floats, lo: int, hi: int) -> None:
    n = len(system)
    for c in range(n):
        upper = system[c]
        for r in range(c + 1, n):
            lower = system[r]
            for i in lanes(lo, hi):
                # The tiny shift makes the rotation of two zeros the identity.
                a, b = upper[c, i] + 1e-100, lower[c, i]
                length = sqrt(a * a + b * b)
                scale = 1 / length
                upper[c, i], lower[c, i], lower[n + c, i] = length, a * scale, b * scale
            for k in range(c + 1, n):
                _rotate(upper[k], lower[k], lower[c], lower[n + c], 1.0, lo, hi)
        for i in lanes(lo, hi):
            upper[n + c, i] = 1 / upper[c, i]


@routine
def solve(system: Floats, lo: int, hi: int) -> None:
    """Replace the right-hand side b of a factored system with the x of A x = b."""
    n = len(system)
    for c in range(n):
        for r in range(c + 1, n):
            _rotate(system[c, RIGHT], system[r, RIGHT], system[r, c], system[r, n + c], 1.0, lo, hi)
    for r in range(n - 1, -1, -1):
        for i in lanes(lo, hi):
            system[r, RIGHT, i] *= system[r, n + r, i]
        for k in range(r):
            for i in lanes(lo, hi):
                system[k, RIGHT, i] -= system[k, r, i] * system[r, RIGHT, i]


@routine
def solve_transposed(system: Floats, lo: int, hi: int) -> None:
    """Replace the right-hand side b of a factored system with the x of Aᵀ x = b."""
    n = len(system)
    for r in range(n):
        for i in lanes(lo, hi):
            system[r, RIGHT, i] *= system[r, n + r, i]
        for k in range(r + 1, n):
            for i in lanes(lo, hi):
                system[k, RIGHT, i] -= system[r, k, i] * system[r, RIGHT, i]
    for c in range(n - 1, -1, -1):
        for r in range(n - 1, c, -1):
            _rotate(system[c, RIGHT], system[r, RIGHT], system[r, c], system[r, n + c], -1.0, lo, hi)


@routine
def _rotate(a: Floats, b: Floats, cos: Floats, sin: Floats, sense: float, lo: int, hi: int) -> None:
    for i in lanes(lo, hi):
        a[i], b[i] = cos[i] * a[i] + sense * sin[i] * b[i], cos[i] * b[i] - sense * sin[i] * a[i]
