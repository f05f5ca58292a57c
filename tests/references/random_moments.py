"""u_t = (a exp(-x) u_x)_x + c u with random a and c, as in Casaban, Company and Jodar (2021)."""

import numpy as np
from common import Array, write
from numpy import exp


def exact(a: Array, c: Array, x: Array, t: float) -> Array:
    return exp(c * t) * (a * t * exp(x) + exp(2 * x) / 2)


def scheme(a: Array, c: Array, cells: int, steps: int) -> Array:
    """Explicit Euler on the expanded form, at t = 1. Each row belongs to one pair of the columns a and c."""
    x = np.linspace(0, 1, cells + 1)
    u = exact(a, c, x, 0)
    for n in range(1, steps + 1):
        curvature = np.diff(u, 2) * cells**2
        slope = (u[:, 2:] - u[:, :-2]) * cells / 2
        u[:, 1:-1] += (a * exp(-x[1:-1]) * (curvature - slope) + c * u[:, 1:-1]) / steps
        u[:, [0, -1]] = exact(a, c, x[[0, -1]], n / steps)
    return u


def one_realisation(cells: int, steps: int) -> list[float]:
    half = np.array([[0.5]])
    u = scheme(half, half, cells, steps)[0]
    error = u - exact(half, half, np.linspace(0, 1, cells + 1), 1)[0]
    return [u[cells // 2], np.sqrt(np.mean(error[1:-1] ** 2))]


# Gauss quadrature over both truncated laws: a is normal(0.5, 0.1) on [0.4, 0.6], and c is beta(2, 4) on [0.45, 0.55].
NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)
A = np.repeat(0.5 + 0.1 * NODES, 16)[:, None]
C = np.tile(0.5 + 0.05 * NODES, 16)[:, None]
DENSITY = np.kron(WEIGHTS, WEIGHTS) * np.ravel(exp(-50 * (A - 0.5) ** 2) * C * (1 - C) ** 3)


def moments(values: Array) -> list[float]:
    """The mean and the standard deviation."""
    mean = np.average(values.ravel(), weights=DENSITY)
    return [float(mean), float(np.sqrt(np.average((values.ravel() - mean) ** 2, weights=DENSITY)))]


write(
    {
        "RandomMomentTests.OneRealisationMatchesTheReference": [
            value for cells in (10, 20, 40, 80) for value in one_realisation(cells, 5 * cells**2 // 4)
        ],
        "RandomMomentTests.TruncationIsConditioning": [moments(A)[1], *moments(C)],
        "RandomMomentTests.TheMomentsAreWithinFourSigma": [
            *moments(scheme(A, C, 20, 500)[:, 10]),
            *moments(exact(A, C, np.array(0.25), 1)),
            *moments(exact(A, C, np.array(0.75), 1)),
        ],
    }
)
