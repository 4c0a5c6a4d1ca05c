import numpy as np
import pytest

from stretchlib import ArrowMatrix
from stretchlib.applications import MidpointScheme, newton


def string(u, lam, du):
    return [du[0] - u[1], du[1] + lam * u[0]]


def pinned(u):
    return u[:1]


def differences(system, z):
    steps = 1e-6 * np.eye(len(z))
    return np.array([system(z + e)[0] - system(z - e)[0] for e in steps]).T / 2e-6


@pytest.mark.parametrize("mode", [1, 2, 3])
def test_eigenpairs_match_their_closed_form(mode):
    x = np.linspace(0, 1, 31)
    scheme, omega = MidpointScheme(string, pinned, pinned, x, 2), mode * np.pi
    guess = scheme.pack([np.sin(omega * x), omega * np.cos(omega * x)], omega**2)
    u, lam = scheme.unpack(newton(scheme.constrained([1, 0]), guess)[-1])
    assert lam == pytest.approx((60 * np.tan(omega / 60)) ** 2, rel=1e-12)
    assert u[0] == pytest.approx(np.sqrt(2) * np.sin(omega * x), abs=1e-12)


@pytest.mark.parametrize("left", [0, 1, 2, 3])
@pytest.mark.parametrize("parameters", [0, 1, 2])
@pytest.mark.parametrize("n", [1, 4])
def test_jacobian_on_an_uneven_mesh(left, parameters, n):
    rng = np.random.default_rng(0)
    scheme = MidpointScheme(
        lambda u, lam, du: np.sin(du[::-1]) * u + (lam**2).sum() * u[0] * du,
        lambda u: u[:left] * u[2],
        lambda u: np.exp(u[left:] - u[0]),
        rng.uniform(0.5, 1, n + 1).cumsum(),
        3,
    )
    z = rng.uniform(-1, 1, 3 * (n + 1) + parameters)
    assert scheme(z)[1].toarray() == pytest.approx(differences(scheme, z), abs=1e-7)
    if parameters == 1:
        system = scheme.constrained([1, -2, 3])
        assert isinstance(system(z)[1], ArrowMatrix)
        assert system(z)[1].toarray() == pytest.approx(differences(system, z), abs=1e-7)


def test_constraint_is_the_trapezoidal_rule():
    x, u = np.array([0, 0.1, 0.5, 2]), np.arange(8.0).reshape(2, 4)
    scheme = MidpointScheme(string, pinned, pinned, x, 2)
    residual, _ = scheme.constrained([2, -1])(scheme.pack(u, 1))
    assert residual[-1] == pytest.approx(1 - np.trapezoid((2 * u[0] - u[1]) ** 2, x))


@pytest.mark.parametrize("x", [[0], [0, 0], [1, 0], [0, np.nan], [[0, 1]]])
def test_bad_mesh(x):
    with pytest.raises(ValueError, match="x must"):
        MidpointScheme(string, pinned, pinned, x, 2)


def test_bad_arguments():
    scheme = MidpointScheme(string, pinned, pinned, [0, 1], 2)
    for message, call in {
        "u must have shape": lambda: scheme.pack([1, 2]),
        "at least the 4": lambda: scheme([1, 2]),
        "w must have 2": lambda: scheme.constrained([1]),
        "one parameter": lambda: scheme.constrained([1, 0])(np.ones(4)),
        "F must return": lambda: MidpointScheme(lambda *_: [0], pinned, pinned, [0, 1], 2)([1] * 4),
        "2 conditions": lambda: MidpointScheme(string, pinned, np.sin, [0, 1], 2)([1] * 5),
    }.items():
        with pytest.raises(ValueError, match=message):
            call()
    with pytest.raises(TypeError, match="real"):
        scheme([1j] * 5)
