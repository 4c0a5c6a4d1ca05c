import numpy as np
import pytest

from stretchlib.applications import MidpointScheme, continuation, newton


def circle(z):
    return [z @ z - 1], [2 * z]


def test_newton_gives_herons_iterates():
    iterates = newton(lambda z: (z**2 - 2, [2 * z]), [1])[:, 0]
    assert iterates[:4] == pytest.approx([1, 3 / 2, 17 / 12, 577 / 408], rel=1e-15)
    assert iterates[-1] == pytest.approx(np.sqrt(2), rel=1e-15)


def test_newton_reports_failure():
    with pytest.raises(RuntimeError, match="did not converge"):
        newton(lambda z: (z**2 + 1, [2 * z]), [0.3])
    with pytest.raises(RuntimeError, match="not finite"):
        newton(lambda z: ([np.inf], [[1]]), [0])


@pytest.mark.parametrize("sense", [1, -1])
def test_circle_is_followed_through_both_folds(sense):
    points, tangents = continuation(circle, [1.2, 0], np.sin(0.3), 21, direction=[0, 5 * sense])
    turned = np.exp(0.3j * sense * np.arange(22))
    assert points @ [1, 1j] == pytest.approx(turned, abs=1e-12)
    assert tangents @ [1, 1j] == pytest.approx(1j * sense * turned, abs=1e-12)


def test_bratu_branch_matches_its_closed_form():
    scheme = MidpointScheme(
        lambda u, lam, du: [du[0] - u[1], du[1] + lam * np.exp(u[0])],
        lambda u: u[:1],
        lambda u: u[:1],
        np.linspace(0, 1, 101),
        2,
    )
    points, tangents = continuation(scheme, np.zeros(203), 3, 15)
    a = np.arccosh(np.exp(points[1:, 100] / 2))
    assert points[1:, -1] == pytest.approx(8 * (a / np.cosh(a)) ** 2, abs=2e-3)
    assert tangents[0, -1] > 0 > tangents[-1, -1]


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("2 residuals", lambda: newton(circle, [1, 0])),
        ("tol", lambda: newton(circle, [1, 0], tol=np.nan)),
        ("maxiter", lambda: newton(circle, [1, 0], maxiter=0)),
        ("step", lambda: continuation(circle, [1, 0], np.inf, 1)),
        ("count", lambda: continuation(circle, [1, 0], 0.1, -1)),
        ("direction", lambda: continuation(circle, [1, 0], 0.1, 1, direction=[0, 0])),
        ("Jacobian", lambda: continuation(lambda z: (z, np.eye(2)), [1, 0], 0.1, 1)),
    ],
)
def test_bad_arguments(message, call):
    with pytest.raises(ValueError, match=message):
        call()
