"""Other ways to solve bordered systems, for comparison. None of them checks its answer."""

from stretchlib.rivals._pivoting import DenseLU

__all__ = ["DenseLU"]
