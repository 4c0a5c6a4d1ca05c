"""Bordered band matrices and their stretching (Section 5)."""

from stretchlib.arrow._matrix import ArrowMatrix
from stretchlib.arrow._partition import Partition, partitions
from stretchlib.arrow._shuffle import stretch_arrow

__all__ = ["ArrowMatrix", "Partition", "partitions", "stretch_arrow"]
