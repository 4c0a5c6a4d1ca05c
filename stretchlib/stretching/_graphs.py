"""Graphs of a sparsity pattern: Section 1's occupancy graph and Definition 3's."""

from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from stretchlib._checks import MatrixLike, Sparse, as_sparse

if TYPE_CHECKING:
    import networkx as nx


def row_graph(A: MatrixLike, *, loops: bool = False) -> "nx.Graph":
    """Return the graph that joins two rows when they have nonzeros in a common column.

    Parameters
    ----------
    A : sparse or array_like, shape (m, n)
        Any matrix. A column with k nonzeros makes k(k - 1)/2 edges.
    loops : bool, optional
        Also join each nonzero row to itself.

    Returns
    -------
    networkx.Graph
        On vertices 0 to m - 1. An edge's ``weight`` counts the common columns.

    Examples
    --------
    >>> from stretchlib.stretching import row_graph
    >>> list(row_graph([[1, 1, 0], [1, 1, 1], [0, 0, 1]]).edges(data="weight"))
    [(0, 1, 2), (1, 2, 1)]
    """
    pattern = (as_sparse(A, "A", square=False) != 0).astype(np.int64)
    return _graph(pattern @ pattern.T, loops)


def column_graph(A: MatrixLike, *, loops: bool = False) -> "nx.Graph":
    """Return the row graph of the transpose.

    Parameters
    ----------
    A : sparse or array_like, shape (m, n)
        Any matrix.
    loops : bool, optional
        Also join each nonzero column to itself.

    Returns
    -------
    networkx.Graph
        On vertices 0 to n - 1. An edge's ``weight`` counts the common rows.

    Examples
    --------
    >>> from stretchlib.stretching import column_graph
    >>> list(column_graph([[1, 1, 0], [0, 1, 1]]).edges)
    [(0, 1), (1, 2)]
    """
    return row_graph(as_sparse(A, "A", square=False).T, loops=loops)


def occupancy_graph(A: MatrixLike) -> "nx.Graph":
    """Return the graph that joins j and k when ``A[j, k]`` or ``A[k, j]`` is nonzero.

    Parameters
    ----------
    A : ArrowMatrix, sparse or array_like, shape (n, n)
        A square matrix.

    Returns
    -------
    networkx.Graph
        On vertices 0 to n - 1, with no loops.

    Examples
    --------
    >>> from stretchlib.stretching import occupancy_graph
    >>> list(occupancy_graph([[1, 0, 0], [0, 1, 0], [1, 1, 1]]).edges)
    [(0, 2), (1, 2)]
    """
    pattern = as_sparse(A, "A") != 0
    return _graph((pattern + pattern.T).astype(np.int64), loops=False)


def _graph(weights: Sparse, loops: bool) -> "nx.Graph":
    import networkx as nx

    upper = sp.triu(weights, k=0 if loops else 1, format="csr").sorted_indices().tocoo()
    graph = nx.empty_graph(weights.shape[0])
    graph.add_weighted_edges_from(
        zip(upper.row.tolist(), upper.col.tolist(), upper.data.tolist(), strict=True)
    )
    return graph
