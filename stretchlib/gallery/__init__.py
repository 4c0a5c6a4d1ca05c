"""Test matrices: the report's, and the kinds that trouble other solvers."""

from stretchlib.gallery._arrows import random_arrow, report_matrix, shooting_matrix, wilkinson_arrow
from stretchlib.gallery._hard_cases import hard_cases
from stretchlib.gallery._problems import (
    bordered_laplacian,
    cyclic_band,
    fold_jacobian,
    markov_chain,
    spectral_operator,
)

__all__ = [
    "bordered_laplacian",
    "cyclic_band",
    "fold_jacobian",
    "hard_cases",
    "markov_chain",
    "random_arrow",
    "report_matrix",
    "shooting_matrix",
    "spectral_operator",
    "wilkinson_arrow",
]
