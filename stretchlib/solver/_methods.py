"""Which ways of factoring suit a matrix, and in what order to try them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from stretchlib._checks import Array, Sparse
from stretchlib.arrow import ArrowMatrix
from stretchlib.solver._band import BandFactors, band_factors
from stretchlib.solver._cutting import cut_along, cut_into_blocks
from stretchlib.solver._diagnosis import require_structural_rank
from stretchlib.solver._equations import Equations, rows_scaled
from stretchlib.solver._factors import Breakdown, Embedded, Factors, RowScaled
from stretchlib.solver._library_factors import (
    QRFactors,
    SuperLUFactors,
    elimination_positions,
    first_dense_pivot,
)
from stretchlib.solver._sizes import Sizes
from stretchlib.solver._structure import Structure

# Fill depends on the pivots, so no formula predicts it. Within these limits a second
# factorization is cheap, and the methods are compared by trying them.
_SMALL_ORDER = 5_000
_SMALL_FILL = 4_000_000

_QR_ORDER = 2_000
_FALLBACK_BAND_ENTRIES = 50_000_000

Method = tuple[str, Callable[[], Factors]]


class Methods:
    """The ways to factor the scaled matrix of some equations."""

    def __init__(self, equations: Equations, structure: Structure) -> None:
        self.equations, self.structure = equations, structure
        self.rows = np.array(structure.dense_rows, np.intp)
        self.columns = np.array(structure.dense_columns, np.intp)
        self.border = structure._border()
        self.core_order = equations.n - len(self.border)
        self.sizes = Sizes.of(*structure.bandwidths, len(self.border))

    def __iter__(self) -> Iterator[Method]:
        """Yield the cheapest method, then those that may succeed where it was spoiled."""
        band: Method = ("band, rows stretched" if len(self.border) else "band", self._band)
        if self._band_is_evident():
            yield band
        else:
            require_structural_rank(self.equations.csr)
            yield from self._by_fill(band)
            if len(self.columns):
                yield "SuperLU, rows and columns stretched", self._superlu_stretched_twice
        affordable = self.sizes.entries(self.core_order) <= _FALLBACK_BAND_ENTRIES
        if len(self.border) and (affordable or self._band_is_evident()):
            yield "band, rows and columns stretched", self._band_stretched_twice
        elif affordable and not self._band_is_narrow():
            yield band
        if self.equations.n <= _QR_ORDER:
            yield "dense QR", lambda: QRFactors(self.equations.scaled())

    def _band_is_narrow(self) -> bool:
        """Tell whether the kernel would store a modest multiple of the entries of A."""
        width, n = sum(self.structure.bandwidths), self.core_order
        filled = width <= 8 or (width + 1) * n <= 3 * self.structure._core_entries
        modest = self.sizes.entries(n) <= 10 * self.equations.csr.nnz
        return filled and modest and width < min(n, 400)

    def _band_is_evident(self) -> bool:
        """Tell whether to use the kernel without asking what SuperLU would store."""
        if isinstance(self.equations.matrix, ArrowMatrix):
            return True
        cells = (sum(self.structure.bandwidths) + 1) * self.core_order
        arrow = len(self.border) > 0 and cells <= 2 * self.structure._core_entries
        return self._band_is_narrow() and (arrow or self.equations.n > _SMALL_ORDER)

    def _by_fill(self, band: Method) -> Iterator[Method]:
        """Yield the methods for a general matrix, the sparsest factors first."""
        scaled: Method = ("SuperLU", lambda: SuperLUFactors(self.equations.scaled()))
        plain = ("SuperLU", self._superlu_unscaled) if self._scales_are_tame() else scaled
        first = ("SuperLU, rows stretched", self._superlu_stretched) if len(self.rows) else plain
        candidates = [band, first] if self._band_is_narrow() else [first]
        built = {method: _tried(method) for method in candidates}
        if len(self.rows) and self._plain_is_cheap(built[first]):
            built[plain] = _tried(plain)

        def cost(method: Method) -> float:
            factors = built[method]
            # Stretching has linear time and stable pivots in its favour, so it wins near ties.
            return (factors.nnz if factors else np.inf) / (1.2 if method in candidates else 1)

        ranked = sorted(built, key=lambda method: cost(method) / (1.01 if method is band else 1))
        best = built[ranked[0]]
        built.clear()
        yield (ranked[0][0], lambda: best) if best else ranked[0]
        yield from ranked[1:]
        if not len(self.rows) and plain is not scaled:
            yield scaled

    def _plain_is_cheap(self, stretched: Factors | None) -> bool:
        """Tell whether the dense rows' fill is bounded well enough to risk plain SuperLU."""
        A, size = self.equations.csr, stretched.nnz if stretched else 0
        budget = max(_SMALL_FILL, 16 * size)
        if (np.diff(A.indptr)[self.rows].astype(float) ** 2).sum() <= budget:
            return True
        if size > _SMALL_FILL / 2 or not self._scales_are_tame():
            return False
        return (A.shape[0] - first_dense_pivot(A, self.rows)) ** 2 <= budget

    def _scales_are_tame(self) -> bool:
        limit = float(np.finfo(self.equations.dtype).max) ** 0.25
        return bool(1 / limit < self.equations.scale.min() <= self.equations.scale.max() < limit)

    def _band(self) -> Factors:
        A, scale = self.equations.matrix, self.equations.scale
        if isinstance(A, ArrowMatrix):
            return BandFactors(A, scale)
        return band_factors(A, scale, self.structure._positions(len(scale)), len(self.border))

    def _band_stretched_twice(self) -> Factors:
        """Leave no dense column, so that growth has a bound that does not depend on n."""
        n, w = self.equations.n, self.sizes.w
        M, position = self.equations.scaled(), self.structure._positions(n)
        for _ in "rows", "columns":
            M, position = cut_into_blocks(M, self.border, position, w, max(self.core_order // w, 1))
            M = M.T.tocsr()
        places = np.empty(len(position), np.intp)
        places[np.argsort(position, kind="stable")] = np.arange(len(position))
        return self._enlarged(band_factors(M, np.ones(len(places)), places, 0), M)

    def _superlu_unscaled(self) -> Factors:
        """Make the pivots that plain `splu` makes, and so no more fill."""
        return RowScaled(SuperLUFactors(self.equations.csr), self.equations.scale)

    def _superlu_stretched(self) -> Factors:
        M, damping = self.equations.scaled(), np.ones(self.equations.n)
        # Large dense columns leave the scaled core small, and the pieces would win every pivot.
        core = abs(M.data) * np.isin(M.indices, self.columns, invert=True)
        typical = max(np.median(np.maximum.reduceat(core, M.indptr[:-1])), np.finfo(M.dtype).eps)
        damping[self.rows] = min(2.0 ** np.frexp(typical)[1], 1)
        M, _ = cut_along(rows_scaled(M, damping), self.rows, self.elimination_order)
        return RowScaled(self._enlarged(SuperLUFactors(M), M), 1 / damping)

    def _superlu_stretched_twice(self) -> Factors:
        M, position = cut_along(self.equations.scaled(), self.rows, self.elimination_order)
        M = cut_along(M.T.tocsr(), self.columns, position)[0].T
        return self._enlarged(SuperLUFactors(M), M)

    @cached_property
    def elimination_order(self) -> Array:
        """The position of each column in the core's own elimination, the dense ones last."""
        n = self.equations.n
        sparse_rows, sparse_columns = np.ones(n), np.ones(n)
        sparse_rows[self.rows] = sparse_columns[self.columns] = 0
        pattern = self.equations.csr != 0
        core = sp.diags_array(sparse_rows) @ pattern @ sp.diags_array(sparse_columns)
        position = elimination_positions(core).astype(np.intp)
        position[self.columns] = n
        return position

    def _enlarged(self, factors: Factors, M: Sparse) -> Factors:
        return Embedded(factors, np.arange(self.equations.n), M.shape[0])


def _tried(method: Method) -> Factors | None:
    with suppress(Breakdown):
        return method[1]()
    return None
