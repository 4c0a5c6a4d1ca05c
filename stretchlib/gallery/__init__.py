"""Test matrices: the report's, and the kinds that trouble other solvers."""

from stretchlib.gallery._arrows import (
    random_arrow,
    report_matrix,
    shooting_matrix,
    wilkinson_arrow,
)

__all__ = ["random_arrow", "report_matrix", "shooting_matrix", "wilkinson_arrow"]
