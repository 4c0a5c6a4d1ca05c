"""Theorems 7 and 9: operation counts in closed form, and an elimination that tests them."""

from stretchlib._checks import as_count
from stretchlib.theory._counted import Operations


def dense_operations(n: int) -> Operations:
    """Return Theorem 7's counts for a dense matrix.

    Parameters
    ----------
    n : int
        The order.

    Returns
    -------
    Operations

    Examples
    --------
    >>> from stretchlib.theory import dense_operations
    >>> dense_operations(3)
    Operations(factor=16, solve=15)
    """
    n = as_count(n, "n")
    return Operations(2 * (n**3 - n) // 3, 2 * n**2 - n)


def band_operations(n: int, l: int, u: int) -> Operations:
    """Return Theorem 7's counts for a band matrix.

    Parameters
    ----------
    n : int
        The order.
    l, u : int
        The bandwidths, with ``l + u < n``.

    Returns
    -------
    Operations

    Examples
    --------
    >>> from stretchlib.theory import band_operations
    >>> band_operations(50, 1, 1)
    Operations(factor=292, solve=342)
    """
    n, l, u = as_count(n, "n"), as_count(l, "l"), as_count(u, "u")
    if l + u >= n:
        raise ValueError(f"Theorem 7 needs l + u < n, but l + u = {l + u} and n = {n}")
    factor_ends = l * (4 * l**2 + 6 * l * u + 3 * u**2 + 6 * l + 3 * u + 2) // 3
    solve_ends = 2 * l**2 + 2 * l * u + u**2 + 2 * l + u
    return Operations(2 * l * (l + u + 1) * n - factor_ends, (4 * l + 2 * u + 1) * n - solve_ends)


def arrow_operations(n: int, l: int, u: int, d: int) -> Operations:
    """Return Theorem 9's counts for an arrow matrix whose rows are stretched.

    The count for the solve includes the dense columns, which the report's formula leaves out.

    Parameters
    ----------
    n : int
        The order of the band.
    l, u : int
        Its bandwidths, with ``0 < l + u < n``.
    d : int
        The depth of the border.

    Returns
    -------
    Operations

    Examples
    --------
    >>> from stretchlib.theory import arrow_operations
    >>> arrow_operations(50, 1, 1, 1)
    Operations(factor=1452, solve=949)
    """
    n, l, u, d = as_count(n, "n"), as_count(l, "l"), as_count(u, "u"), as_count(d, "d")
    if not 0 < l + u < n:
        raise ValueError(f"Theorem 9 needs 0 < l + u < n, but l + u = {l + u} and n = {n}")
    N = n + d * -(-n // (l + u))
    factor_ends = 13 * d**2 + 14 * d * l + 12 * d * u + 4 * l**2 + 6 * l * u + 3 * u**2
    factor_ends += 9 * d + 6 * l + 3 * u + 2
    solve_ends = 5 * d**2 + 6 * d * l + 4 * d * u + 2 * l**2 + 2 * l * u + u**2 + 3 * d + 2 * l + u
    return Operations(
        2 * (d + l) * (2 * d + l + u + 1) * N - (d + l) * factor_ends // 3,
        (6 * d + 4 * l + 2 * u + 1) * N - solve_ends,
    )
