"""Finding the border and the band. `make test` also runs this with bounds checking on."""

import numpy as np
import pytest
import scipy.sparse as sp
from oracles import omega_in_eps, random_vectors

import stretchlib as sl
from stretchlib import gallery


def solved(A):
    F, b = sl.factor(A), random_vectors(A.shape[0])
    assert omega_in_eps(A, F.solve(b), b) <= 100
    return F


@pytest.mark.parametrize(
    ("n", "l", "u", "d"),
    [(12, 1, 1, 1), (300, 3, 1, 2), (300, 0, 0, 1), (300, 1, 1, 40), (900, 20, 20, 3)],
)
def test_a_sparse_arrow_goes_to_the_kernel(n, l, u, d):
    F = solved(gallery.random_arrow(n, l, u, d, dominant=True).tocsr())
    assert F.method == "band, rows stretched"
    assert F.structure.dense_rows == F.structure.dense_columns == tuple(range(n, n + d))
    assert F.structure.bandwidths == (l, u)


def test_dense_lines_anywhere_and_in_unequal_numbers():
    M = gallery.random_arrow(400, 2, 2, 0, dominant=True).toarray()
    M[[0, 123, 399]] += random_vectors((3, 400))
    M[:, 77] += random_vectors(400)
    F = solved(sp.csc_array(M))
    assert (F.structure.dense_rows, F.structure.dense_columns) == ((0, 123, 399), (77,))
    assert (F.method, F.structure.bandwidths) == ("band, rows stretched", (2, 2))


@pytest.mark.parametrize(("n", "d"), [(500, 2), (6000, 0)])
def test_a_band_hidden_by_a_permutation(n, d):
    order = np.random.default_rng(0).permutation(n + d)
    F = solved(gallery.random_arrow(n, 3, 3, d, dominant=True).tocsr()[order][:, order])
    assert F.method.startswith("band") and F.structure.reordered
    assert F.structure.bandwidths == (3, 3)
    assert F.structure.dense_rows == tuple(np.flatnonzero(order >= n))


def test_a_cyclic_band_folds_into_a_plain_one():
    F = solved(gallery.cyclic_band(6000, 1, 1))
    assert (F.method, F.structure.bandwidths) == ("band", (2, 2))


def test_a_full_matrix_has_no_dense_rows_to_stretch():
    F = solved(random_vectors((60, 60)))
    assert (F.method, F.structure.dense_rows, F.nnz) == ("SuperLU", (), 3600)
