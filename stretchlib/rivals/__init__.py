"""Other ways to solve bordered systems, for comparison. None of them checks its answer."""

from stretchlib.rivals._block import block_elimination
from stretchlib.rivals._counting import count_work
from stretchlib.rivals._deflated import deflated_block_elimination
from stretchlib.rivals._pivoting import DenseLU

__all__ = ["DenseLU", "block_elimination", "count_work", "deflated_block_elimination"]
