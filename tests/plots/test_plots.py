"""What the figures draw, by counting their parts."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import stretchlib as sl
from stretchlib import gallery, plots, rivals, solver


def squares(ax):
    return {part.get_gid(): len(part.get_paths()) for part in ax.collections}


def test_entries_are_coloured_by_origin():
    A = gallery.report_matrix(1.0, 12)
    assert squares(plots.pattern(A)) == {"band": 34, "border": 25}
    stretched = {"band": 34, "border": 25, "glue": 10}
    assert squares(plots.pattern(sl.stretch_arrow(A), border=1)) == stretched
    assert squares(plots.before_and_after(solver.inspect(A))[1]) == stretched
    assert squares(plots.pattern(sl.stretch_arrow(A, columns=True))) == stretched | {"glue": 20}


def test_fill_is_what_the_matrix_lacked():
    M = gallery.random_arrow(5, 0, 0, 1).toarray()[::-1, ::-1]
    assert squares(plots.pattern(M, lu=rivals.DenseLU(M, reach=0))) == {"band": 16, "fill": 20}


def test_a_slider_holds_its_frames_and_closes_its_figures():
    def draw(n):
        plots.pattern(np.eye(n))

    page = plots.slider(draw, [2, 3, 4], label="<n>", alt="identity", start=-1)._repr_html_()
    assert page.count("data:image/webp") == 3 and 'value="2"' in page and "<n>" not in page
    assert not plt.get_fignums()
    with pytest.raises(ValueError, match="one figure"):
        plots.slider(str, [1], label="n", alt="nothing")


def test_a_heavy_slider_is_refused():
    def noise(seed):
        plots.panels(height=7).imshow(np.random.default_rng(seed).random((600, 600)))

    with pytest.raises(ValueError, match="kB"):
        plots.slider(noise, range(4), label="seed", alt="noise")
