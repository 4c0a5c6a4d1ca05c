"""The report's bounds and operation counts, and the arithmetic that checks them."""

from stretchlib.theory._bounds import (
    a_priori_bound,
    constants,
    normwise_backward_error,
    perturbation_bound,
    random_stretching,
)
from stretchlib.theory._counted import Operations, counted_solve
from stretchlib.theory._counting import arrow_operations, band_operations, dense_operations
from stretchlib.theory._exact import exact, exact_det, exact_inverse
from stretchlib.theory._reference import reference_solution, relative_error

__all__ = [
    "Operations",
    "a_priori_bound",
    "arrow_operations",
    "band_operations",
    "constants",
    "counted_solve",
    "dense_operations",
    "exact",
    "exact_det",
    "exact_inverse",
    "normwise_backward_error",
    "perturbation_bound",
    "random_stretching",
    "reference_solution",
    "relative_error",
]
