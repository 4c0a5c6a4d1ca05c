"""Draw the README's picture: the last frame of the front page's elimination."""

import matplotlib.pyplot as plt

import stretchlib as sl
from stretchlib import gallery, plots

A = gallery.report_matrix(t=1.0, n=30)
S = sl.stretch_arrow(A)
plots.elimination({"as given": A, "stretched": S}, S.matrix.shape[0], border=1)
plt.savefig("book/_static/elimination.png", dpi=90, metadata={"Software": None})
