"""Settings shared by the unit tests, the doctests and the notebooks."""

import matplotlib
import pytest
from nbval.kernel import RunningKernel

matplotlib.use("Agg")


def pytest_configure(config):
    # nbval runs cells with no history, and IPython then ignores the ";" that silences a cell.
    def execute(self, cell_input, allow_stdin=None):
        return self.kc.execute(cell_input, allow_stdin=allow_stdin, stop_on_error=False)

    RunningKernel.execute_cell_input = execute


def pytest_make_parametrize_id(val, argname):
    # Archives hold the time of their making, and parallel workers must agree on test names.
    return argname if isinstance(val, bytes) else None


def pytest_collectstart(collector):
    # Notebooks store plain text only; every rich output has a text twin, which is compared.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "text/latex")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
