"""Settings shared by the unit tests, the doctests and the notebooks."""

import matplotlib
import pytest

matplotlib.use("Agg")


def pytest_collectstart(collector):
    # Notebooks store plain text only; every rich output has a text twin, which is compared.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
