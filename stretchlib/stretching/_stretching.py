"""A stretched matrix together with the maps that make it useful."""

from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from stretchlib._checks import Array, MatrixLike, Sparse, as_permutation, as_sparse, as_vectors
from stretchlib.stretching._graphs import column_graph, row_graph
from stretchlib.stretching._side import Side

if TYPE_CHECKING:
    import networkx as nx

Kind: TypeAlias = Literal["row", "column", "mixed"]


class Stretching:
    """A larger, sparser matrix that solves the equations of a smaller one.

    If ``S.matrix @ z == S.stretch(y)``, then ``x = S.squeeze(z)`` solves ``A @ x == y``.
    Get one from `stretch_rows`, `stretch_columns` or `stretch_arrow`, not by calling the class.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array, shape (N, N)
        The stretched matrix.
    original : scipy.sparse.csr_array, shape (n, n)
        The first matrix, before any stretching.
    kind : {"row", "column", "mixed"}
        What was stretched. A mixed stretching has none of `Y`, `X`, `B`, `G` and `P`.

    Examples
    --------
    >>> import numpy as np, stretchlib as sl
    >>> S = sl.stretch_rows([[2, 0], [1, 1]], [1], 2)
    >>> S
    <Stretching: row, order 2 -> 3, 5 nonzeros>
    >>> S.squeeze(np.linalg.solve(S.matrix.toarray(), S.stretch([2, 4])))
    array([1., 3.])
    """

    def __init__(
        self, _original: Sparse, _matrix: Sparse, _kind: Kind, _rows: Side, _columns: Side, /
    ) -> None:
        self.original = _original
        self.matrix = sp.csr_array(_matrix)
        self.matrix.sort_indices()
        self.kind = _kind
        self._rows = _rows
        self._columns = _columns

    def __repr__(self) -> str:
        n, N = self.original.shape[0], self.matrix.shape[0]
        return f"<Stretching: {self.kind}, order {n} -> {N}, {self.matrix.nnz} nonzeros>"

    def stretch(self, y: ArrayLike, *, split: Any = None) -> Array:
        """Turn right sides of the original equations into those of the stretched ones.

        Parameters
        ----------
        y : array_like, shape (n,) or (n, k)
            Right sides.
        split : array_like, shape (N,) or (N, n), optional
            The share of its entry of `y` that each stretched row gets, or any right inverse
            of `Y`. By default the last piece of a row gets it all.

        Returns
        -------
        ndarray, shape (N,) or (N, k)

        Examples
        --------
        >>> import stretchlib as sl
        >>> S = sl.stretch_rows([[2, 0], [1, 1]], [1], 2)
        >>> S.stretch([2, 4]), S.stretch([2, 4], split=[1, 0.25, 0.75])
        (array([2., 0., 4.]), array([2., 1., 3.]))
        """
        y = as_vectors(y, self.original.shape[0], "y")
        return self._rows.chosen_spread(split, "split") @ y

    def squeeze(self, z: ArrayLike, *, weights: Any = None) -> Array:
        """Recover solutions of the original equations from those of the stretched ones.

        Parameters
        ----------
        z : array_like, shape (N,) or (N, k)
            Stretched solutions.
        weights : array_like, shape (N,) or (n, N), optional
            The weight of each stretched unknown in the average of its copies, or any left
            inverse of `X`. By default the last copy is taken.

        Returns
        -------
        ndarray, shape (n,) or (n, k)

        Examples
        --------
        >>> import stretchlib as sl
        >>> S = sl.stretch_columns([[2, 1], [0, 1]], [1], 2)
        >>> S.squeeze([1, 3, 5]), S.squeeze([1, 3, 5], weights=[1, 0.5, 0.5])
        (array([1., 5.]), array([1., 4.]))
        """
        z = as_vectors(z, self.matrix.shape[0], "z")
        return self._columns.chosen_spread(weights, "weights", transposed=True).T @ z

    def reorder(
        self, rows: ArrayLike | None = None, columns: ArrayLike | None = None
    ) -> "Stretching":
        """Return the same stretching with the matrix ``S.matrix[rows][:, columns]``.

        Parameters
        ----------
        rows, columns : array_like of int, shape (N,), optional
            Permutations. An omitted one leaves that order alone.

        Returns
        -------
        Stretching

        Examples
        --------
        >>> import stretchlib as sl
        >>> sl.stretch_rows([[2, 0], [1, 1]], [1], 2).reorder(rows=[2, 0, 1]).stretch([2, 4])
        array([4., 2., 0.])
        """
        N = self.matrix.shape[0]
        down = np.arange(N) if rows is None else as_permutation(rows, N, "rows")
        across = np.arange(N) if columns is None else as_permutation(columns, N, "columns")
        sides = self._rows.reordered(down), self._columns.reordered(across)
        return Stretching(self.original, self.matrix[down][:, across], self.kind, *sides)

    def glue_graph(self) -> "nx.Graph":
        """Return the row graph of the glue columns, or the column graph of the glue rows.

        Returns
        -------
        networkx.Graph
            Its vertices number the rows (or columns) of `matrix`, and it has no loops. A mixed
            stretching gives both graphs in one, on vertices ``("row", i)`` and ``("column", j)``.

        Examples
        --------
        >>> import numpy as np, stretchlib as sl
        >>> list(sl.stretch_rows(np.eye(3), [2], 3).glue_graph().edges)
        [(2, 3), (3, 4)]
        """
        import networkx as nx

        if self.kind != "mixed":
            return row_graph(self.G) if self.kind == "row" else column_graph(self.G)
        rows = row_graph(self.matrix @ self._columns.glue.T)
        columns = column_graph(self._rows.glue @ self.matrix)
        return nx.union(
            nx.relabel_nodes(rows, lambda i: ("row", i)),
            nx.relabel_nodes(columns, lambda j: ("column", j)),
        )

    @property
    def Y(self) -> Sparse:
        """The (n, N) matrix of a row stretching with ``Y @ B == A`` and ``Y @ G == 0``."""
        self._require("Y", "row")
        return self._rows.fold.astype(self.matrix.dtype)

    @property
    def X(self) -> Sparse:
        """The (N, n) matrix of a column stretching with ``B @ X == A`` and ``G @ X == 0``."""
        self._require("X", "column")
        return self._transposed().Y.T.tocsr()

    @property
    def B(self) -> Sparse:
        """The original's entries, rearranged: (N, n) for rows, (n, N) for columns."""
        self._require("B", "row", "column")
        if self.kind == "column":
            return self._transposed().B.T.tocsr()
        return self.matrix @ self._columns.fold.T

    @property
    def G(self) -> Sparse:
        """The glue: (N, N - n) for rows, (N - n, N) for columns."""
        self._require("G", "row", "column")
        if self.kind == "column":
            return self._transposed().G.T.tocsr()
        return self.matrix @ self._columns.glue.T

    @property
    def P(self) -> Sparse:
        """The permutation with ``matrix @ P == [B G]``, or ``P @ matrix == [B; G]``."""
        self._require("P", "row", "column")
        if self.kind == "column":
            return self._transposed().P.T.tocsr()
        transpose = sp.vstack([self._columns.fold, self._columns.glue])
        return transpose.T.tocsr().astype(self.matrix.dtype)

    def _require(self, name: str, *kinds: Kind) -> None:
        if self.kind not in kinds:
            raise AttributeError(f"Definition 1 gives a {self.kind} stretching no matrix {name}")

    def _transposed(self) -> "Stretching":
        opposite: dict[Kind, Kind] = {"row": "column", "column": "row", "mixed": "mixed"}
        return Stretching(
            self.original.T.tocsr(), self.matrix.T, opposite[self.kind], self._columns, self._rows
        )


def current_matrix(A: MatrixLike) -> Sparse:
    """Return the matrix that a further stretching of `A` works on."""
    return A.matrix if isinstance(A, Stretching) else as_sparse(A, "A")


def continued(A: MatrixLike, step: Stretching) -> Stretching:
    """Chain `step` to `A` if that is a stretching, so that it maps to the first matrix."""
    if not isinstance(A, Stretching):
        return step
    kind = A.kind if A.kind == step.kind else "mixed"
    sides = A._rows.then(step._rows), A._columns.then(step._columns)
    return Stretching(A.original, step.matrix, kind, *sides)
