"""Stretch an arrow matrix and shuffle the result into a band."""

from typing import Any

import numpy as np

from stretchlib._checks import Array
from stretchlib.arrow._matrix import ArrowMatrix
from stretchlib.arrow._partition import Partition, blocks_of_width
from stretchlib.stretching._glue import glue_diagonal, optimal_glue, require_norm
from stretchlib.stretching._simple import cut_columns, cut_rows
from stretchlib.stretching._stretching import Stretching, continued


def stretch_arrow(
    A: ArrowMatrix,
    columns: bool = False,
    *,
    glue: Any = None,
    norm: float = 1,
    a: int | None = None,
) -> Stretching:
    """Cut the dense rows along Theorem 8's blocks and shuffle the pieces into the band.

    There are ``m = ceil(n / (l + u))`` blocks. Beyond the theorem's range, a diagonal B gets
    blocks of one column, and a B with ``n <= l + u`` is a single block.

    Parameters
    ----------
    A : ArrowMatrix
        The matrix.
    columns : bool, optional
        Cut the dense columns too, into m pieces each.
    glue, norm : optional
        As for `stretch_rows`.
    a : int, optional
        The height of the first block of rows, which selects among `arrow.partitions`.
        The default is the largest valid one.

    Returns
    -------
    Stretching
        Of order n + dm, with bandwidths (l + d, u) and d dense columns at the right.
        With `columns`, of order n + d(2m - 1) and purely banded.

    Examples
    --------
    >>> import stretchlib as sl
    >>> from stretchlib import gallery
    >>> A = gallery.report_matrix(1.0, n=50)
    >>> sl.stretch_arrow(A).matrix.shape, sl.stretch_arrow(A, columns=True).matrix.shape
    ((75, 75), (99, 99))
    """
    if not isinstance(A, ArrowMatrix):
        raise TypeError(f"A must be an ArrowMatrix, not {type(A).__name__}; see stretch_rows")
    if not np.isscalar(columns) or columns not in (False, True):
        raise TypeError(f"columns must be True or False, not {columns!r}; see stretch_columns")
    require_norm(norm)
    blocks = blocks_of_width(A.n, A.l, A.u, max(A.l + A.u, 1), a)
    return stretch_along(A, blocks, columns, glue, norm)


def stretch_along(
    A: ArrowMatrix, blocks: Partition, columns: bool, glue: Any, norm: float = 1
) -> Stretching:
    """Stretch and shuffle along a given partition."""
    matrix, d, m = A.tocsr(), A.d, len(blocks.columns)
    border = np.arange(A.n, A.n + d)
    row_blocks = np.repeat(np.arange(m + 1), blocks.rows)
    column_blocks = np.repeat(np.arange(m), blocks.columns)
    pieces = np.repeat(np.arange(m), d)
    links, last = pieces[: d * (m - 1)], pieces[d * (m - 1) :]

    sigma = optimal_glue(matrix, "row", norm) if glue is None else glue
    D = glue_diagonal(sigma, m - 1, d, A.dtype)
    S = cut_rows(matrix, border, np.r_[column_blocks, last], m, D)
    if not columns:
        return S.reorder(_shuffle(row_blocks, pieces), _shuffle(column_blocks, last, links))

    sigma = optimal_glue(matrix, "column", norm) if glue is None else glue
    D = glue_diagonal(sigma, m - 1, d, A.dtype)
    block_of = np.r_[np.minimum(row_blocks, m - 1), pieces]
    S = continued(S, cut_columns(S.matrix, border, block_of, m, D))
    return S.reorder(_shuffle(row_blocks, pieces, links), _shuffle(column_blocks, pieces, links))


def _shuffle(*decks: Array) -> Array:
    """Interleave decks of block numbers: block 0 of each deck, then block 1 of each, ..."""
    return np.argsort(np.concatenate(decks), kind="stable")
