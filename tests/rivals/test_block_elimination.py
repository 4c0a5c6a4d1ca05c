import numpy as np
import pytest
import scipy.linalg

import stretchlib as sl
from stretchlib import gallery
from stretchlib.rivals import block_elimination, count_work, deflated_block_elimination
from stretchlib.theory import reference_solution, relative_error

both = pytest.mark.parametrize("method", [block_elimination, deflated_block_elimination])
BANDS = [(1, 0, 0), (1, 1, 1), (1, 2, 0), (2, 1, 1), (2, 3, 4), (9, 0, 0), (9, 0, 2), (30, 3, 2)]


def sides(A, *k):
    return np.random.default_rng(0).uniform(-1, 1, (A.shape[0], *k))


def error(method, A, **options):
    y = sides(A, 5)
    return relative_error(method(A, y, **options), reference_solution(A, y))


@pytest.mark.parametrize("band", [(0, 1, 1), *BANDS])
@pytest.mark.parametrize("d", [0, 1, 3])
@pytest.mark.parametrize("k", [(), (0,), (1,), (4,)])
def test_block_elimination_matches_a_dense_solve(band, d, k):
    A = gallery.random_arrow(*band, d, dominant=True)
    y = sides(A, *k)
    x = block_elimination(A, y)
    np.testing.assert_allclose(x, np.linalg.solve(A.toarray(), y), atol=1e-11, strict=True)


@pytest.mark.parametrize("band", BANDS)
@pytest.mark.parametrize("k", [(), (0,), (4,)])
@pytest.mark.parametrize(
    "options", [{}, {"pivot": "first"}, {"pivot": 0}, {"iterations": 2, "refine": 1}]
)
def test_deflation_matches_a_dense_solve(band, k, options):
    A = gallery.random_arrow(*band, 1, dominant=True)
    y = sides(A, *k)
    x = deflated_block_elimination(A, y, **options)
    np.testing.assert_allclose(x, np.linalg.solve(A.toarray(), y), atol=1e-11, strict=True)


@both
@pytest.mark.parametrize("matrix_type", ["f4", "f8", "c8", "c16"])
@pytest.mark.parametrize("side_type", ["f4", "f8", "c8"])
def test_types_promote_and_arguments_are_left_alone(method, matrix_type, side_type):
    A = gallery.random_arrow(12, 1, 1, 1, dominant=True, dtype=matrix_type)
    y = sides(A, 2).astype(side_type)
    before = A.toarray(), y.copy()
    x = method(A, y)
    assert x.dtype == np.result_type(matrix_type, side_type)
    assert abs(A @ x - y).max() < 200 * np.finfo(x.dtype).eps
    assert (A.toarray() == before[0]).all() and (y == before[1]).all()


def test_one_band_solve_takes_all_the_columns_in_place(monkeypatch):
    calls, solve_banded = [], scipy.linalg.solve_banded

    def spy(l_and_u, ab, b, **options):
        x = solve_banded(l_and_u, ab, b, **options)
        calls.append((b.shape, options["check_finite"], np.shares_memory(x, b)))
        return x

    monkeypatch.setattr(scipy.linalg, "solve_banded", spy)
    A = gallery.random_arrow(20, 2, 1, 3, dominant=True)
    block_elimination(A, sides(A, 4))
    assert calls == [((20, 7), False, True)]


@both
def test_an_ill_conditioned_band_costs_digits_that_refinement_restores(method):
    A = gallery.report_matrix(0.37)
    assert error(method, A) > 1e-11
    assert error(method, A, refine=1) < 1e-13


@pytest.mark.parametrize("options", [{"pivot": "first"}, {"pivot": 0}, {"iterations": 1}])
def test_a_good_singular_vector_repairs_deflation_only_for_short_bands(options):
    assert error(deflated_block_elimination, gallery.report_matrix(0.37), **options) < 1e-13
    assert error(deflated_block_elimination, gallery.report_matrix(0.37, 250), **options) > 1


def test_complex_deflation_projects_with_the_conjugate():
    real = gallery.report_matrix(0.37)
    phases = np.exp(1j * np.arange(50))
    A = sl.ArrowMatrix((1, 1), real.ab * [[1j], [1], [-1j]], phases, phases, 1)
    y = sides(A)
    x = deflated_block_elimination(A, y, iterations=1)
    assert relative_error(x, np.linalg.solve(A.toarray(), y)) < 1e-12


@both
def test_overflow_shows_in_the_result(method):
    A = gallery.report_matrix(0.37, 5000)
    assert not np.isfinite(method(A, sides(A), refine=1)).all()


@both
@pytest.mark.parametrize("n", [1, 3])
def test_a_singular_band_is_named(method, n):
    with pytest.raises(np.linalg.LinAlgError, match="band B is singular"):
        method(gallery.report_matrix(0.0, n), np.ones(n + 1))


@both
def test_a_singular_matrix_with_a_regular_band(method):
    with pytest.raises(np.linalg.LinAlgError, match=r"computed .* is singular"):
        method(sl.ArrowMatrix((0, 0), [[1, 1]], [1, 1], [1, 1], 2), [1, 2, 3])


@pytest.mark.parametrize(
    "method, d", [(block_elimination, 0), (block_elimination, 2), (deflated_block_elimination, 1)]
)
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_right_sides_must_be_finite(method, d, bad):
    A = gallery.random_arrow(4, 0, 1, d, dominant=True)
    for i in range(4 + d):
        y = sides(A, 2)
        y[i, 1] = bad
        with pytest.raises(ValueError, match=rf"y\[{i}, 1\]"):
            method(A, y)


@both
def test_bad_arguments(method):
    A = gallery.report_matrix(5.0, 3)
    with pytest.raises(TypeError, match="ArrowMatrix"):
        method(A.toarray(), np.ones(4))
    for y in 1.0, np.ones(3), np.ones((4, 1, 1)):
        with pytest.raises(ValueError, match="shape"):
            method(A, y)
    with pytest.raises(ValueError, match="refine"):
        method(A, np.ones(4), refine=-1)


@pytest.mark.parametrize(
    "name, value", [("pivot", "middle"), ("pivot", 3), ("pivot", -1), ("iterations", 0.5)]
)
def test_bad_options_of_deflation(name, value):
    with pytest.raises(ValueError, match=name):
        deflated_block_elimination(gallery.report_matrix(5.0, 3), np.ones(4), **{name: value})


@pytest.mark.parametrize("n, d", [(4, 0), (4, 2), (0, 1)])
def test_deflation_needs_a_band_and_one_border(n, d):
    with pytest.raises(ValueError, match="d = 1 and n > 0"):
        deflated_block_elimination(gallery.random_arrow(n, 1, 1, d), np.ones(n + d))


@pytest.mark.parametrize("k", [0, 1, 3])
def test_counted_work_is_that_of_tables_1_and_2(k):
    for deflated, solves, per_row in (False, 1 + k, 2 + 4 * k), (True, 3 + k, 15 + 10 * k):
        short, long = (count_work(n, deflated=deflated, right_sides=k) for n in (1, 11))
        assert short[0] == long[0] == solves
        assert long[1] - short[1] == 10 * per_row
