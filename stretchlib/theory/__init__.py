"""The report's bounds and operation counts, and the arithmetic that checks them."""

from stretchlib.theory._exact import exact, exact_det, exact_inverse
from stretchlib.theory._reference import reference_solution, relative_error

__all__ = ["exact", "exact_det", "exact_inverse", "reference_solution", "relative_error"]
