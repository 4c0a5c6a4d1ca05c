"""Band elimination on numbers that count what is done to them."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stretchlib._checks import Array, MatrixLike, as_count, as_dense, as_numbers, as_vectors


class Operations(NamedTuple):
    """Numbers of comparisons, divisions, multiplications and subtractions, added together.

    Attributes
    ----------
    factor : int
        Those of the factorization.
    solve : int
        Those of the two substitutions, for one right side.

    Examples
    --------
    >>> from stretchlib.theory import dense_operations
    >>> dense_operations(2).solve
    6
    """

    factor: int
    solve: int


def counted_solve(
    A: MatrixLike, y: ArrayLike, l: int | None = None, u: int | None = None, d: int = 0
) -> tuple[Array, Operations]:
    """Solve a small system by partial pivoting, and count each operation as it happens.

    The elimination works on every position of the band as pivoting may widen it, zero or not.
    It knows nothing of the formulas of Theorems 7 and 9.

    Parameters
    ----------
    A : ArrowMatrix, sparse or array_like, shape (n, n)
        The matrix.
    y : array_like, shape (n,)
        The right side.
    l, u : int, optional
        The lower and upper bandwidths. An omitted one is unlimited.
    d : int, optional
        The number of last columns that may be dense above the band.

    Returns
    -------
    x : ndarray, shape (n,)
        The solution, computed in double precision, with no check and no refinement.
    operations : Operations
        What it cost.

    Raises
    ------
    ValueError
        If `A` has a nonzero outside the band and the dense columns.
    numpy.linalg.LinAlgError
        If all the candidates for a pivot are zero.

    Examples
    --------
    >>> from stretchlib.theory import counted_solve
    >>> counted_solve([[1, 1, 0], [2, 1, 1], [0, 2, 1]], [2, 4, 3], l=1, u=1)
    (array([1., 1., 1.]), Operations(factor=10, solve=13))
    """
    A, y = as_dense(A, "A"), as_numbers(y, "y")
    n = len(A)
    if y.shape != (n,):
        raise ValueError(f"y must have shape ({n},), not {y.shape}")
    y = as_vectors(y, n, "y")
    l = n if l is None else as_count(l, "l")
    u = n if u is None else as_count(u, "u")
    d = as_count(d, "d")
    _require_shape(A, l, u, d)

    tally = _Tally()
    rows = [[_Number(entry, tally) for entry in row] for row in A.tolist()]
    x = [_Number(entry, tally) for entry in y.tolist()]
    below = [[i for i in range(k + 1, n) if i <= k + l] for k in range(n)]
    right = [[j for j in range(k + 1, n) if j <= k + l + u or j >= n - d] for k in range(n)]
    pivots = _factor(rows, below, right)
    factor = tally.count
    _substitute(rows, pivots, below, right, x)
    solution = np.array([entry.value for entry in x], np.result_type(A, y, np.float64))
    return solution, Operations(factor, tally.count - factor)


def _require_shape(A: Array, l: int, u: int, d: int) -> None:
    if d > len(A):
        raise ValueError(f"d must be at most the order {len(A)}, not {d}")
    i, j = A.nonzero()
    outside = (i - j > l) | ((j - i > u) & (j < len(A) - d))
    if outside.any():
        raise ValueError(
            f"A[{i[outside][0]}, {j[outside][0]}] is nonzero, but lies outside "
            f"the band (l={l}, u={u}) and the d={d} dense columns"
        )


@dataclass
class _Tally:
    count: int = 0


def _counted(operation: Callable[[Any, Any], Any]) -> Callable[["_Number", "_Number"], "_Number"]:
    def method(left: "_Number", right: "_Number") -> "_Number":
        left.tally.count += 1
        return _Number(operation(left.value, right.value), left.tally)

    return method


@dataclass(slots=True)
class _Number:
    """A scalar with no arithmetic but the counted kind."""

    value: complex
    tally: _Tally

    __sub__ = _counted(operator.sub)
    __mul__ = _counted(operator.mul)
    __truediv__ = _counted(operator.truediv)

    def outweighs(self, other: "_Number") -> bool:
        self.tally.count += 1
        return abs(self.value) > abs(other.value)


def _factor(A: list[list[_Number]], below: list[list[int]], right: list[list[int]]) -> list[int]:
    """Factor in place, and return the row exchanged at each step."""
    pivots = []
    for k in range(len(A)):
        p = k
        for i in below[k]:
            if A[i][k].outweighs(A[p][k]):
                p = i
        if A[p][k].value == 0:
            raise np.linalg.LinAlgError(f"no nonzero pivot in column {k}")
        pivots.append(p)
        # Earlier multipliers stay put, as in LINPACK: exchanged, they would leave the band.
        A[k][k:], A[p][k:] = A[p][k:], A[k][k:]
        for i in below[k]:
            A[i][k] = A[i][k] / A[k][k]
            for j in right[k]:
                A[i][j] = A[i][j] - A[i][k] * A[k][j]
    return pivots


def _substitute(
    LU: list[list[_Number]],
    pivots: list[int],
    below: list[list[int]],
    right: list[list[int]],
    x: list[_Number],
) -> None:
    """Turn the right side `x` into the solution."""
    for k, p in enumerate(pivots):
        x[k], x[p] = x[p], x[k]
        for i in below[k]:
            x[i] = x[i] - LU[i][k] * x[k]
    for k in reversed(range(len(x))):
        for j in right[k]:
            x[k] = x[k] - LU[k][j] * x[j]
        x[k] = x[k] / LU[k][k]
