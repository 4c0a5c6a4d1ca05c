"""The cost of Tables 1 and 2, found by running their code on numbers that keep count."""

from typing import Any

import numpy as np

from stretchlib._checks import Array, as_count
from stretchlib.arrow._matrix import adopted
from stretchlib.rivals._block import table_1
from stretchlib.rivals._deflated import smallest, table_2


def count_work(n: int, *, deflated: bool = False, right_sides: int = 1) -> tuple[int, int]:
    """Count what block elimination does with one border, besides factoring the band once.

    Parameters
    ----------
    n : int
        The order of the band, at least 1.
    deflated : bool, optional
        Count Table 2 instead of Table 1.
    right_sides : int, optional
        The number of right sides. With none, only the factorisation phase is counted.

    Returns
    -------
    solves : int
        The vectors to which the band's inverse, or its transpose, is applied.
    operations : int
        All other additions, subtractions, multiplications, divisions, square roots and
        comparisons of magnitudes.

    Examples
    --------
    >>> from stretchlib import rivals
    >>> rivals.count_work(100)
    (2, 601)
    """
    n, k = as_count(n, "n", least=1), as_count(right_sides, "right_sides")
    tally = _Tally()

    def filled(*shape: int) -> Array:
        return np.full(shape, tally, object)

    A, y = adopted(0, 0, filled(1, n), filled(n, 1), filled(1, n), filled(1, 1)), filled(n + 1, k)
    if deflated:
        smallest(filled(n), "last")
        table_2(A, filled(n), 0, tally.solve, lambda v: (v @ v) ** 0.5)(y)
    else:
        table_1(A, y, tally.solve, lambda schur, columns: columns / schur)
    return tally.solves, tally.operations


class _Tally:
    """A stand-in for every number at once. No count depends on a value, so it has none."""

    def __init__(self) -> None:
        self.solves = self.operations = 0

    def solve(self, columns: Array, adjoint: bool = False) -> Array:
        self.solves += columns.size // len(columns)
        return columns

    def _operate(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented  # NumPy comes back with the entries one by one
        self.operations += 1
        return self

    def _free(self) -> "_Tally":
        return self

    __add__ = __sub__ = __mul__ = __truediv__ = __rtruediv__ = __pow__ = _operate
    __lt__ = __gt__ = _operate
    __abs__ = conjugate = _free
