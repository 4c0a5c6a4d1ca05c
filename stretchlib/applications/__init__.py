"""Where bordered systems come from: differential equations and their solvers (Section 7)."""

from stretchlib.applications._capacitance import Embedding, woodbury_solve
from stretchlib.applications._midpoint import MidpointScheme
from stretchlib.applications._newton import continuation, newton

__all__ = ["Embedding", "MidpointScheme", "continuation", "newton", "woodbury_solve"]
