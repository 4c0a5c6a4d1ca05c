"""One small matrix of each kind that people bring to solvers' bug trackers."""

import numpy as np
import scipy.sparse as sp

from stretchlib._checks import Sparse
from stretchlib.arrow import ArrowMatrix
from stretchlib.gallery import _arrows as arrows
from stretchlib.gallery import _problems as problems


def hard_cases() -> dict[str, ArrowMatrix | Sparse]:
    """Return awkward but well-posed matrices, by name. `solve` takes each with no warning.

    Returns
    -------
    dict
        From a description to an `ArrowMatrix` or a sparse array, of order 2002 at most.

    Examples
    --------
    >>> from stretchlib import gallery
    >>> gallery.hard_cases()["diagonal core with a zero"]
    <ArrowMatrix: n=200, l=0, u=0, d=1, float64>
    """
    n = 200
    report, ones = arrows.report_matrix(1.0, n).tocsr(), np.ones(n)
    wild = sp.diags_array(10 ** np.random.default_rng(0).uniform(-150, 150, n + 1))
    return {
        "ill-conditioned core": arrows.report_matrix(1.0, n),
        "Neumann Laplacian, 1-D": problems.bordered_laplacian(n),
        "Neumann Laplacian, 2-D": problems.bordered_laplacian(30, 30),
        "Jacobian at a fold": problems.fold_jacobian(n),
        "Markov chain": problems.markov_chain(n, row=n // 2),
        "spectral operator": problems.spectral_operator(n),
        "cyclic band": problems.cyclic_band(n, 2, 1),
        "diagonal core": arrows.random_arrow(n, 0, 0, 2, dominant=True),
        "diagonal core with a zero": ArrowMatrix((0, 0), [np.arange(n) - 7], ones, ones, 0),
        "no lower band": arrows.random_arrow(n, 0, 3, 2, dominant=True),
        "no upper band": arrows.random_arrow(n, 3, 0, 2, dominant=True),
        "no border": arrows.random_arrow(n, 2, 2, 0),
        "band wider than the matrix": arrows.random_arrow(5, 4, 6, 1),
        "border deeper than the band": arrows.random_arrow(n, 1, 1, 12),
        "entries near overflow": report * 1e307,
        "entries near underflow": report * 1e-307,
        "rows of wildly different scale": wild @ report,
        "columns of wildly different scale": report @ wild,
        "growth: shooting": arrows.shooting_matrix(2000),
        "growth: Wilkinson-like": arrows.wilkinson_arrow(2000),
    }
