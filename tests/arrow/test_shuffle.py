from itertools import product

import numpy as np
import pytest

import stretchlib as sl
from stretchlib.arrow import partitions
from stretchlib.gallery import random_arrow

both_ways = pytest.mark.parametrize("columns", [False, True])
SMALL = sl.ArrowMatrix((1, 1), [[0, 2, 2], [1, 1, 1], [3, 3, 0]], [4, 4, 4], [5, 5, 5], 6)


def bandwidths(M):
    i, j = M.nonzero()
    return (i - j).max(), (j - i).max()


def assert_solves(S, A):
    X = np.random.default_rng(0).uniform(-1, 1, (A.shape[0], 2))
    Z = np.linalg.solve(S.matrix.toarray(), S.stretch(A @ X))
    assert np.allclose(S.squeeze(Z), X, rtol=0, atol=1e-9)


def test_rows_written_out():
    assert sl.stretch_arrow(SMALL, glue=9).matrix.toarray().tolist() == [
        [1, 2, 0, 0, 4],
        [5, 5, -9, 0, 0],
        [3, 1, 0, 2, 4],
        [0, 3, 0, 1, 4],
        [0, 0, 9, 5, 6],
    ]


def test_rows_and_columns_written_out():
    assert sl.stretch_arrow(SMALL, columns=True, glue=9).matrix.toarray().tolist() == [
        [1, 2, 4, 0, 0, 0],
        [5, 5, 0, -9, 0, 0],
        [0, 0, -9, 0, 0, 9],
        [3, 1, 0, 0, 2, 4],
        [0, 3, 0, 0, 1, 4],
        [0, 0, 0, 9, 5, 6],
    ]


@both_ways
@pytest.mark.parametrize("n", [0, 1, 3, 8])
@pytest.mark.parametrize(("l", "u"), [(0, 0), (1, 0), (0, 2), (2, 1), (4, 4)])
@pytest.mark.parametrize("d", [0, 1, 3])
def test_order_and_solution(n, l, u, d, columns):
    A = random_arrow(n, l, u, d, dominant=True)
    S = sl.stretch_arrow(A, columns)
    m = max(int(np.ceil(n / max(l + u, 1))), 1)
    assert S.matrix.shape == (n + d * (2 * m - 1 if columns else m),) * 2
    assert S.matrix.nnz == A.tocsr().nnz + 2 * d * (m - 1) * (1 + columns)
    assert np.array_equal(S.original.toarray(), A.toarray())
    assert_solves(S, A)


@pytest.mark.parametrize(("l", "u"), list(product(range(3), repeat=2))[1:])
@pytest.mark.parametrize("d", [1, 2])
def test_bandwidths_for_every_partition(l, u, d):
    for n in range(2 * (l + u) + 1, 3 * (l + u) + 1):
        A = random_arrow(n, l, u, d, dominant=True)
        for blocks in partitions(n, l, u):
            rows, both = (sl.stretch_arrow(A, cut, a=blocks.rows[0]) for cut in (False, True))
            assert bandwidths(rows.matrix[:, :-d]) == (l + d, u)
            assert bandwidths(rows.matrix)[0] == l + d
            lower, upper = bandwidths(both.matrix)
            assert lower == l + 2 * d and upper == l + 2 * u + d
            assert_solves(rows, A)
            assert_solves(both, A)


def test_diagonal_core_becomes_a_band():
    A = random_arrow(9, 0, 0, 2)
    assert bandwidths(sl.stretch_arrow(A).matrix[:, :-2]) == (3, 0)
    assert max(bandwidths(sl.stretch_arrow(A, columns=True).matrix)) <= 4


def test_default_partition_has_the_largest_a():
    A = random_arrow(9, 2, 2, 1)
    default, first, last = (sl.stretch_arrow(A, a=a).matrix.toarray() for a in (None, 0, 1))
    assert np.array_equal(default, last) and not np.array_equal(default, first)


def test_definition_1_holds():
    A = random_arrow(9, 2, 1, 2)
    S = sl.stretch_arrow(A)
    assert np.array_equal((S.Y @ S.B).toarray(), A.toarray()) and not (S.Y @ S.G).toarray().any()
    assert (S.kind, sl.stretch_arrow(A, columns=True).kind) == ("row", "mixed")


@pytest.mark.parametrize(("norm", "row", "column"), [(1, 9, 18), (np.inf, 21, 10.5)])
def test_default_glue_comes_from_the_first_matrix(norm, row, column):
    assert sl.stretch_arrow(SMALL, norm=norm).matrix[1, 2] == -row
    M = sl.stretch_arrow(SMALL, columns=True, norm=norm).matrix
    assert (M[1, 3], M[2, 2]) == (-row, -column)


@both_ways
def test_matrices_as_glue(columns):
    A, glue = random_arrow(6, 1, 1, 2, dominant=True), [[[1, 2], [0, 1]], [[0, 1j], [3, 0]]]
    assert_solves(sl.stretch_arrow(A, columns, glue=glue), A)


@both_ways
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128])
def test_type_is_kept(dtype, columns):
    assert sl.stretch_arrow(random_arrow(7, 1, 1, 2, dtype=dtype), columns).matrix.dtype == dtype


@both_ways
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"a": 2}, "a must lie between 0 and 1"),
        ({"a": -1}, "a must be at least 0"),
        ({"a": 0.5}, "a must be an integer"),
        ({"norm": 2}, "norm must be 1 or"),
        ({"glue": 0}, "singular"),
        ({"glue": np.nan}, "finite"),
        ({"glue": [[[0]]]}, "singular"),
        ({"glue": [[[1]], [[1]]]}, "1 matrices"),
    ],
)
def test_bad_options(options, message, columns):
    with pytest.raises(ValueError, match=message):
        sl.stretch_arrow(SMALL, columns, **options)


@pytest.mark.parametrize("columns", [[3], np.array([0]), "no", 2])
def test_columns_is_a_flag_not_indices(columns):
    with pytest.raises(TypeError, match="columns must be True or False"):
        sl.stretch_arrow(SMALL, columns)


def test_other_matrices_are_sent_to_stretch_rows():
    with pytest.raises(TypeError, match="see stretch_rows"):
        sl.stretch_arrow(SMALL.tocsr())
