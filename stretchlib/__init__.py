"""Solve sparse linear systems with dense rows and columns by matrix stretching."""

from stretchlib._io import read_matrix
from stretchlib.arrow import ArrowMatrix, stretch_arrow
from stretchlib.solver import Factorization, factor, solve
from stretchlib.stretching import Stretching, stretch_columns, stretch_rows

__version__ = "0.1.0"

__all__ = [
    "ArrowMatrix",
    "Factorization",
    "Stretching",
    "factor",
    "read_matrix",
    "solve",
    "stretch_arrow",
    "stretch_columns",
    "stretch_rows",
]
