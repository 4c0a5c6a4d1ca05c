"""Theorem 8: the blockings that make a band matrix block bidiagonal."""

from typing import NamedTuple

import numpy as np

from stretchlib._checks import Array, as_count


class Partition(NamedTuple):
    """The sizes of Theorem 8's blocks.

    Attributes
    ----------
    rows : ndarray of int, shape (m + 1,)
        ``a, l + u, ..., l + u, c``. One of the two ends may be zero.
    columns : ndarray of int, shape (m,)
        ``a + u, l + u, ..., l + u, l + c``.

    Examples
    --------
    >>> from stretchlib.arrow import partitions
    >>> partitions(6, 1, 1)
    [Partition(rows=array([1, 2, 2, 1]), columns=array([2, 2, 2]))]
    """

    rows: Array
    columns: Array


def partitions(n: int, l: int, u: int) -> list[Partition]:
    """List Theorem 8's partition for every valid pair (a, c), by increasing a.

    A pair is valid if ``0 <= a <= l``, ``0 <= c <= u`` and ``a + c == n - (m - 1)(l + u)``,
    where ``m = ceil(n / (l + u))``.

    Parameters
    ----------
    n : int
        The order of the band matrix.
    l, u : int
        Its bandwidths, with ``0 < l + u < n``.

    Returns
    -------
    list of Partition

    Examples
    --------
    >>> from stretchlib.arrow import partitions
    >>> [p.rows.tolist() for p in partitions(7, 2, 1)]
    [[0, 3, 3, 1], [1, 3, 3, 0]]
    """
    n, l, u = as_count(n, "n"), as_count(l, "l"), as_count(u, "u")
    if not 0 < l + u < n:
        raise ValueError(f"Theorem 8 needs 0 < l + u < n, but l + u = {l + u} and n = {n}")
    ends = (n - 1) % (l + u) + 1
    return [blocks_of_width(n, l, u, l + u, a) for a in range(max(0, ends - u), min(l, ends) + 1)]


def blocks_of_width(n: int, l: int, u: int, width: int, a: int | None = None) -> Partition:
    """Extend Theorem 8 to any n, and to blocks of any ``width >= max(l + u, 1)``."""
    m = max(-(-n // width), 1)
    ends = n - (m - 1) * width
    largest = min(width - u, ends)
    if a is None:
        a = largest
    elif not max(0, ends - u) <= as_count(a, "a") <= largest:
        raise ValueError(f"a must lie between {max(0, ends - u)} and {largest} here, not {a}")
    cuts = a + width * np.arange(m)
    return Partition(np.diff(np.r_[0, cuts, n]), np.diff(np.r_[0, cuts[:-1] + u, n]))
