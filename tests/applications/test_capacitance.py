import numpy as np
import pytest

from stretchlib.applications import Embedding, woodbury_solve


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (4, 7)])
@pytest.mark.parametrize("shift", [0, 0.7])
@pytest.mark.parametrize("sides", [(), (3,)])
def test_solvers_agree_with_dense_ones(shape, shift, sides):
    rng = np.random.default_rng(0)
    inside = rng.random(shape) < 0.4
    inside[0, 0] = True
    e, y = Embedding(inside, shift), rng.normal(size=(inside.size, *sides))
    assert e.fast_solve(y) == pytest.approx(np.linalg.solve(e.B.toarray(), y))
    x = np.linalg.solve((e.B + e.U @ e.V.T).toarray(), y)
    assert woodbury_solve(e.fast_solve, e.U, e.V, y) == pytest.approx(x)


def test_harmonic_cubic_is_recovered_from_the_fence():
    i, j = np.indices((9, 12))
    inside, cubic = (i - 4) ** 2 + (j - 5) ** 2 < 11, i**3 - 3 * i * j**2
    e = Embedding(inside)
    x = woodbury_solve(e.fast_solve, e.U, e.V, (4 * cubic * e.fence).ravel())
    assert x[inside.ravel()] == pytest.approx(cubic[inside], abs=1e-10)


@pytest.mark.parametrize("inside", [[True], [[1, 0]], [[False]]])
def test_bad_region(inside):
    with pytest.raises(ValueError, match="inside must"):
        Embedding(inside)


def test_bad_arguments():
    with pytest.raises(ValueError, match="shift"):
        Embedding([[True]], np.nan)
    with pytest.raises(np.linalg.LinAlgError, match="singular"):
        Embedding([[True]], 4).fast_solve([1])
    with pytest.raises(ValueError, match="one shape"):
        woodbury_solve(lambda y: y, [[1]], [[1, 2]], [1])
