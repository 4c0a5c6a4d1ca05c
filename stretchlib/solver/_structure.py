"""Find a matrix's dense rows and columns, and the band that is left without them."""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from stretchlib._checks import Array, Sparse
from stretchlib.arrow import ArrowMatrix


@dataclass(frozen=True)
class Structure:
    """What the solver found in a matrix; see `Factorization.structure`.

    The *core* is what remains once each dense row and column is set aside, together with the
    column or row of the same index.

    Attributes
    ----------
    dense_rows, dense_columns : tuple of int
        Their indices in the caller's matrix.
    bandwidths : (int, int)
        The core's lower and upper bandwidths.
    reordered : bool
        Whether those are after a reverse Cuthill-McKee reordering.

    Examples
    --------
    >>> import stretchlib as sl
    >>> from stretchlib import gallery
    >>> sl.factor(gallery.report_matrix(1.0).tocsr()).structure
    Structure(dense_rows=(50,), dense_columns=(50,), bandwidths=(1, 1), reordered=False)
    """

    dense_rows: tuple[int, ...]
    dense_columns: tuple[int, ...]
    bandwidths: tuple[int, int]
    reordered: bool
    _position: Array | None = field(default=None, repr=False, compare=False)
    _core_entries: int = field(default=0, repr=False, compare=False)

    def _border(self) -> Array:
        return np.array(sorted({*self.dense_rows, *self.dense_columns}), np.intp)

    def _positions(self, n: int) -> Array:
        """Return where each index goes to make an arrow matrix."""
        return np.arange(n) if self._position is None else self._position


def find_structure(A: ArrowMatrix | Sparse) -> Structure:
    """Take an arrow matrix at its word; search a CSR matrix, in about linear time."""
    if isinstance(A, ArrowMatrix):
        given = tuple(range(A.n, A.n + A.d))
        return Structure(given, given, (A.l, A.u), reordered=False)
    from stretchlib.solver._kernels.patterns import core_extent, count_columns

    counts = np.zeros(A.shape[0], A.indices.dtype)
    count_columns(A.indices, counts)
    rows, columns = _dense(np.diff(A.indptr)), _dense(counts)
    in_core = np.ones(A.shape[0], bool)
    in_core[rows] = in_core[columns] = False
    core, border = np.flatnonzero(in_core), np.flatnonzero(~in_core)

    def structure(order: Array, reordered: bool) -> Structure:
        position = np.empty(A.shape[0], np.intp)
        position[np.concatenate([order, border])] = np.arange(A.shape[0])
        l, u, entries = core_extent(A.indices, A.indptr, position, len(core))
        dense = tuple(rows.tolist()), tuple(columns.tolist())
        return Structure(*dense, (l, u), reordered, position, entries)

    found = structure(core, reordered=False)
    width = sum(found.bandwidths)
    if width <= 2 or (width + 1) * len(core) <= 1.6 * found._core_entries:
        return found
    pattern = A[core][:, core] != 0
    order = reverse_cuthill_mckee((pattern + pattern.T).tocsr(), symmetric_mode=True)
    shuffled = structure(core[order], reordered=True)
    return shuffled if sum(shuffled.bandwidths) < width else found


def _dense(counts: Array) -> Array:
    """Return the lines that stand out from the rest, and whose clique would outweigh n."""
    n = len(counts)
    long = np.flatnonzero(counts > 2 * np.sqrt(n))
    if not long.size:
        return long
    typical = np.median(counts) if 2 * long.size >= n or n < 10_000 else 0
    return long[counts[long] > min(3 * typical, (typical + n) / 2)]
