"""Definition 2: layout, solutions and determinants, against matrices built by hand."""

import itertools
import math

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.linalg import spsolve

import stretchlib as sl
from stretchlib.theory import exact, exact_det, exact_inverse

both_kinds = pytest.mark.parametrize("stretch", [sl.stretch_rows, sl.stretch_columns])

A = np.array([[1, 2, 3, 4], [5, 7, 6, 8], [9, 10, 12, 11], [13, 15, 14, 17]])
D = [[[21, 22], [23, 25]], [[31, 32], [34, 33]]]
BLOCKS = [[0], [1, 2], [3]]


def nonsingular(rng, n):
    while exact_det(M := rng.integers(-4, 5, (n, n))) == 0:
        pass
    return M


def inverse_through(S):
    n, N = S.original.shape[0], S.matrix.shape[0]
    return exact(S.squeeze(np.eye(N))) @ exact_inverse(S.matrix) @ exact(S.stretch(np.eye(n)))


def test_row_template():
    expected = [
        [1, 2, 3, 4, 0, 0, 0, 0],
        [5, 7, 6, 8, 0, 0, 0, 0],
        [9, 0, 0, 0, -21, -22, 0, 0],
        [13, 0, 0, 0, -23, -25, 0, 0],
        [0, 10, 12, 0, 21, 22, -31, -32],
        [0, 15, 14, 0, 23, 25, -34, -33],
        [0, 0, 0, 11, 0, 0, 31, 32],
        [0, 0, 0, 17, 0, 0, 34, 33],
    ]
    assert_array_equal(sl.stretch_rows(A, [2, 3], BLOCKS, glue=D).matrix.toarray(), expected)


def test_column_template_does_not_transpose_the_glue():
    expected = [
        [1, 2, 3, 4, 0, 0, 0, 0],
        [5, 7, 0, 0, 6, 8, 0, 0],
        [9, 10, 0, 0, 12, 11, 0, 0],
        [13, 15, 0, 0, 0, 0, 14, 17],
        [0, 0, -21, -22, 21, 22, 0, 0],
        [0, 0, -23, -25, 23, 25, 0, 0],
        [0, 0, 0, 0, -31, -32, 31, 32],
        [0, 0, 0, 0, -34, -33, 34, 33],
    ]
    assert_array_equal(sl.stretch_columns(A, [2, 3], BLOCKS, glue=D).matrix.toarray(), expected)


def test_pieces_stand_where_the_last_cut_row_stood():
    expected = [
        [5, 7, 6, 8, 0, 0],
        [0, 2, 0, 4, -1, 0],
        [0, 10, 0, 11, 0, -1],
        [1, 0, 3, 0, 1, 0],
        [9, 0, 12, 0, 0, 1],
        [13, 15, 14, 17, 0, 0],
    ]
    S = sl.stretch_rows(A, [0, 2], [[3, 1], [0, 2]], glue=1)
    assert_array_equal(S.matrix.toarray(), expected)


@both_kinds
def test_lines_in_any_order_give_the_template_and_keep_their_glue(stretch):
    backwards = stretch(A, [-1, -2], BLOCKS, glue=[np.flip(part) for part in D])
    assert_array_equal(
        backwards.matrix.toarray(), stretch(A, [2, 3], BLOCKS, glue=D).matrix.toarray()
    )


@pytest.mark.parametrize(("n", "m"), [*itertools.product([1, 2, 5, 6], [1, 2, 3, 4, 9])])
def test_a_count_gives_contiguous_near_equal_blocks(n, m):
    pieces = sl.stretch_rows(np.ones((n, n)), [-1], m).matrix.toarray()[n - 1 :, :n]
    expected = np.array_split(np.arange(n), m)
    assert [np.flatnonzero(row).tolist() for row in pieces] == [b.tolist() for b in expected]


@both_kinds
@pytest.mark.parametrize(("lines", "blocks"), [([], 3), ([2, 3], 1), ([3], [range(4)])])
def test_nothing_to_cut(stretch, lines, blocks):
    S = stretch(A, lines, blocks)
    assert_array_equal(S.matrix.toarray(), A)
    assert_array_equal(S.squeeze(S.stretch([1, 2, 3, 4])), [1, 2, 3, 4])
    assert 0 in S.G.shape


@both_kinds
def test_empty_matrix(stretch):
    S = stretch(np.zeros((0, 0)), [], 2)
    assert S.matrix.shape == (0, 0)
    assert S.squeeze(S.stretch([])).shape == (0,)


def test_empty_blocks_hold_only_glue():
    S = sl.stretch_rows([[5]], [0], [[], [0], []], glue=[2, 3])
    assert_array_equal(S.matrix.toarray(), [[0, -2, 0], [5, 2, -3], [0, 0, 3]])


@both_kinds
@pytest.mark.parametrize("seed", range(25))
def test_any_lines_partition_and_glue_invert_exactly(stretch, seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 7), rng.integers(1, 5)
    M, lines = nonsingular(rng, n), rng.permutation(n)[: rng.integers(1, min(n, 3) + 1)]
    blocks = np.split(rng.permutation(n), np.sort(rng.integers(0, n + 1, m - 1)))
    S = stretch(M, lines, blocks, glue=[nonsingular(rng, len(lines)) for _ in range(m - 1)])
    assert S.matrix.shape == 2 * (n + len(lines) * (m - 1),)
    assert_array_equal(inverse_through(S), exact_inverse(M))


@both_kinds
@pytest.mark.parametrize(("d", "m"), [*itertools.product([1, 2, 3], [1, 2, 3, 4])])
def test_theorem_4_with_its_sign(stretch, d, m):
    rng = np.random.default_rng([d, m])
    M, glue = nonsingular(rng, 5), [nonsingular(rng, d) for _ in range(m - 1)]
    S = stretch(M, rng.permutation(np.arange(5 - d, 5)), m, glue=glue)
    assert exact_det(S.matrix) == exact_det(M) * math.prod(map(exact_det, glue))


@both_kinds
def test_a_singular_matrix_stays_singular(stretch):
    S = stretch(np.ones((3, 3)), [2], 3)
    assert np.linalg.matrix_rank(S.matrix.toarray()) == 3


@pytest.mark.parametrize("kinds", ["rr", "cc", "rc", "cr", "rrr", "rcr", "crc", "rrcc"])
@pytest.mark.parametrize("seed", range(4))
def test_iterated_stretchings_map_to_the_first_matrix(kinds, seed):
    rng = np.random.default_rng(seed)
    S = M = nonsingular(rng, 4)
    N = 4
    for kind in kinds:
        stretch = sl.stretch_rows if kind == "r" else sl.stretch_columns
        S = stretch(S, rng.permutation(N)[:2], np.array_split(rng.permutation(N), 2))
        N += 2
        S = S.reorder(rng.permutation(N), rng.permutation(N))
    assert S.kind == ("mixed" if len(set(kinds)) > 1 else {"r": "row", "c": "column"}[kinds[0]])
    assert_array_equal(S.original.toarray(), M)
    assert_array_equal(inverse_through(S), exact_inverse(M))


@both_kinds
@pytest.mark.parametrize("form", ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
@pytest.mark.parametrize("family", ["array", "matrix"])
def test_sparse_formats(stretch, form, family):
    S = stretch(getattr(sp, f"{form}_{family}")(A), [3], 2)
    assert isinstance(S.matrix, sp.csr_array)
    assert_array_equal(S.matrix.toarray(), stretch(A.tolist(), [3], 2).matrix.toarray())


@both_kinds
def test_arrow_matrix(stretch):
    arrow = sl.ArrowMatrix((0, 0), [[2, 3]], [[4], [5]], [[6, 7]], [[8]])
    expected = stretch([[2, 0, 4], [0, 3, 5], [6, 7, 8]], [2], 2)
    assert_array_equal(stretch(arrow, [2], 2).matrix.toarray(), expected.matrix.toarray())


def test_duplicates_are_summed_and_stored_zeros_dropped():
    M = sp.coo_array(([1, 2, 0, 4], ([0, 0, 1, 1], [0, 0, 0, 1])))
    S = sl.stretch_rows(M, [1], 2, glue=1)
    assert S.matrix.nnz == 4
    assert_array_equal(S.matrix.toarray(), [[3, 0, 0], [0, 0, -1], [0, 4, 1]])


@both_kinds
@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "c16", "i1", "u8", "?"])
def test_dtypes(stretch, dtype):
    M = np.tri(4).astype(dtype)
    working = M.dtype if M.dtype.kind in "fc" else np.float64
    if M.dtype.kind == "c":
        M[-1] *= 1 + 2j
    S = stretch(stretch(M, [3], 2), [0], 2)
    y = S.stretch(M.sum(axis=1).astype(working))
    x = S.squeeze(np.linalg.solve(S.matrix.toarray(), y))
    assert S.matrix.dtype == S.B.dtype == S.G.dtype == S.P.dtype == y.dtype == x.dtype == working
    assert_allclose(x, 1, rtol=100 * np.finfo(working).eps)


@both_kinds
def test_inputs_are_neither_changed_nor_shared(stretch):
    M, lines, glue = sp.csr_array(A.astype(float)), np.array([-1, 2]), np.array(D, float)
    S = stretch(M, lines, BLOCKS, glue=glue)
    assert_array_equal(M.toarray(), A)
    assert_array_equal(lines, [-1, 2])
    assert_array_equal(glue, D)
    before = S.matrix.toarray()
    M.data[:] = glue[:] = 0
    assert_array_equal(S.matrix.toarray(), before)
    assert_array_equal(S.original.toarray(), A)


def test_large_arrow_stays_sparse():
    n, m = 100_000, 25_000
    ones = np.ones((n - 1, 1))
    M = sp.block_array([[4 * sp.eye_array(n - 1), ones], [-ones.T, [[1]]]], format="csr")
    blocks = np.arange(n).reshape(m, 4)
    S = sl.stretch_rows(M, [-1], blocks, glue=1)
    S = sl.stretch_columns(S, [n - 1], m, glue=1)
    assert S.matrix.nnz == M.nnz + 4 * (m - 1)
    assert max((S.matrix != 0).sum(axis=axis).max() for axis in (0, 1)) <= 7
    x = np.random.default_rng(0).uniform(1, 2, n)
    assert_allclose(S.squeeze(spsolve(S.matrix, S.stretch(M @ x))), x, rtol=1e-8)


@both_kinds
@pytest.mark.parametrize(
    ("M", "error", "message"),
    [
        (np.ones((2, 3)), ValueError, "A must be a square"),
        ([1, 2], ValueError, "A must be a square"),
        ([[1, 2], [3]], ValueError, "A is ragged"),
        ([[1, np.nan], [0, 1]], ValueError, r"A\[0, 1\] is nan"),
        (sp.csc_array([[1, 0], [np.inf, 1]]), ValueError, r"A\[1, 0\] is inf"),
        ([["a", "b"], ["c", "d"]], TypeError, "A must hold numbers"),
        (None, TypeError, "A must hold numbers"),
    ],
)
def test_bad_matrix(stretch, M, error, message):
    with pytest.raises(error, match=message):
        stretch(M, [0], 2)


@pytest.mark.parametrize("name", ["rows", "columns"])
@pytest.mark.parametrize(
    ("lines", "error", "message"),
    [
        ([4], ValueError, "has index 4, out of range"),
        ([-5], ValueError, "has index -5, out of range"),
        ([3, -1], ValueError, "has index 3 more than once"),
        ([1.5], ValueError, "must hold integer"),
        ([True, False, False, True], ValueError, "must hold integer"),
        ([[0, 1]], ValueError, "must be a flat list"),
        (["last"], TypeError, "must hold integer"),
    ],
)
def test_bad_lines(name, lines, error, message):
    with pytest.raises(error, match=f"{name} {message}"):
        getattr(sl, f"stretch_{name}")(A, lines, 2)


@both_kinds
@pytest.mark.parametrize(
    ("blocks", "error", "message"),
    [
        (0, ValueError, "at least 1"),
        (2.5, ValueError, "an integer"),
        (None, TypeError, "an integer"),
        ("two", TypeError, "an integer"),
        ([], ValueError, "non-empty sequence"),
        ([0, 1, 2, 3], ValueError, "index arrays"),
        ([[0, 1], [3]], ValueError, "2 is missing"),
        ([[], []], ValueError, "0 is missing"),
        ([[0, 1], [1, 2, 3]], ValueError, "1 more than once"),
        ([[0, 1], [2, 4]], ValueError, "out of range"),
        ([[0, 1], [2.0, 3.0]], ValueError, "integer indices"),
        ([[False, True], [2, 3]], ValueError, "integer indices"),
    ],
)
def test_bad_blocks(stretch, blocks, error, message):
    with pytest.raises(error, match=f"blocks .*{message}"):
        stretch(A, [3], blocks)


def test_blocks_may_differ_in_integer_type():
    S = sl.stretch_rows(A, [3], [np.array([0, 1], np.uint64), [2, -1]])
    assert_array_equal(S.matrix.toarray(), sl.stretch_rows(A, [3], 2).matrix.toarray())


@both_kinds
def test_glue_is_keyword_only(stretch):
    with pytest.raises(TypeError, match="positional"):
        stretch(A, [3], 2, 1.0)
