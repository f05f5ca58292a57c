"""The mixed Galerkin method for a nonlocal bar (J. Sci. Comput., doi:10.1007/s10915-016-0316-4), with dense matrices.

Stage 1 solves (I_L + I_R) v = f for v constant on dual cells. Stage 2 solves -(left D_L + right D_R) u = v for a
piecewise linear u. The differences of powers cancel badly, so they are taken in extended precision.
"""

from collections.abc import Callable

import numpy as np
from common import Array, largest, write
from numpy import log, pi, sqrt
from scipy.integrate import quad
from scipy.linalg import toeplitz
from scipy.special import beta, gamma, hyp2f1

SIDES = gamma(1.5)

# Loads take both x and 1 - x, so that neither end loses digits.
Load = Callable[[Array, Array], Array]


def integral_matrix(exponent: float, cells: int) -> Array:
    edges = np.clip(np.arange(cells + 2, dtype=np.longdouble) - 0.5, 0, cells)
    antiderivative = abs(np.subtract.outer(edges, edges)) ** (2 - exponent)
    entries = -np.diff(np.diff(antiderivative, axis=0), axis=1).astype(float)
    return entries / gamma(3 - exponent) / cells ** (2 - exponent)


def derivative_matrix(order: float, left: float, right: float, cells: int) -> Array:
    powers = np.maximum(np.arange(-cells, cells + 1, dtype=np.longdouble), 0) ** (3 - order)
    differences = np.diff(powers, 4).astype(float)
    from_left = toeplitz(differences[cells - 2 :], differences[cells - 2 :: -1])
    return -(left * from_left + right * from_left.T) * cells ** (order - 1) / gamma(4 - order)


class Solution:
    def __init__(self, exponent: float, order: float, sides: tuple[float, float], load: Load, cells: int) -> None:
        # Gauss points on each half cell, crowded as s^4 towards the two ends.
        s, w = np.polynomial.legendre.leggauss(24)
        s = (s + 1) / 2
        self.x = (np.arange(2 * cells)[:, None] + s) / (2 * cells)
        self.weights = np.tile(w / (4 * cells), (2 * cells, 1))
        self.x[0] = s**4 / (2 * cells)
        self.weights[0] *= 4 * s**3
        self.x[-1] = 1 - self.x[0, ::-1]
        self.weights[-1] = self.weights[0, ::-1]
        self.mirrored = self.x[::-1, ::-1]
        self.f = load(self.x, self.mirrored)

        halves = np.pad(np.sum(self.weights * self.f, axis=1), 1)
        self.loads = halves[::2] + halves[1::2]
        self.v = np.linalg.solve(integral_matrix(exponent, cells), self.loads)
        self.second_loads = np.convolve(self.v, [1, 6, 1], "valid") / (8 * cells)
        self.u = np.pad(np.linalg.solve(derivative_matrix(order, *sides, cells), self.second_loads), 1)
        self.nodes = np.linspace(0, 1, cells + 1)
        self.u_at_points = np.interp(self.x, self.nodes, self.u)

    def integral(self, values: Array) -> float:
        return float(np.sum(self.weights * values))


def logarithm(x: Array, y: Array) -> Array:
    return log((1 + sqrt(y)) / sqrt(x))


def smooth_errors(cells: int) -> list[float]:
    """For u = x^2 (1 - x)^2: the nodal and L2 errors of u, and the energy errors of u and v."""

    def load(x: Array, y: Array) -> Array:
        singular = (4 * x**3 - 6 * x**2 + 2 * x) * logarithm(x, y) + (4 * x**2 - 10 * x / 3 + 2 / 15) * sqrt(y)
        return -(singular + pi * (2 * x**3 - 3 * x**2 + 0.5)) / sqrt(pi)

    def left(z: Array) -> Array:
        return 2 * z**0.5 / gamma(1.5) - 12 * z**1.5 / gamma(2.5) + 24 * z**2.5 / gamma(3.5)

    found = Solution(0.5, 1.5, (SIDES, SIDES), lambda x, y: load(x, y) + load(y, x), cells)
    u = (found.x * found.mirrored) ** 2
    v = -SIDES * (left(found.x) + left(found.mirrored))

    # The forms are a(v, w) = (f, w) and b(u, w) = (v, w) for the exact solution, and the discrete v is a projection.
    u_energy = found.integral(v * (u - 2 * found.u_at_points)) + found.second_loads @ found.u[1:-1]
    v_energy = found.integral(found.f * v) - found.loads @ found.v
    nodal = largest(found.u - (found.nodes * (1 - found.nodes)) ** 2)
    return [nodal, sqrt(found.integral((found.u_at_points - u) ** 2)), sqrt(u_energy), sqrt(v_energy)]


def singular_error(cells: int) -> float:
    def load(x: Array, y: Array) -> Array:
        return -((y - x) * (logarithm(x, y) - logarithm(y, x)) - 2 * (sqrt(x) + sqrt(y))) / sqrt(pi)

    found = Solution(0.5, 1.5, (SIDES, SIDES), load, cells)
    return float(sqrt(found.integral((found.u_at_points - found.x * found.mirrored) ** 2)))


def unequal_error(cells: int) -> float:
    """For u = x^2 (1 - x)^3, expanded in powers of x for D_L and of 1 - x for D_R."""

    def term(power: int, z: Array, rest: Array) -> Array:
        r = power - 1.7
        integral = beta(r + 1, 0.7) * z ** (r + 0.7) + rest**0.7 * hyp2f1(-r, 1, 1.7, rest) / 0.7
        return -gamma(power + 1) / gamma(r + 1) * integral / gamma(0.7)

    def load(x: Array, y: Array) -> Array:
        from_left = term(2, x, y) - 3 * term(3, x, y) + 3 * term(4, x, y) - term(5, x, y)
        return from_left + 0.25 * (term(3, y, x) - 2 * term(4, y, x) + term(5, y, x))

    found = Solution(0.3, 1.7, (1, 0.25), load, cells)
    return largest(found.u - found.nodes**2 * (1 - found.nodes) ** 3)


def even_load() -> list[float]:
    """v and u at 1/2 for f = 1; u from the Green's function of the fractional Laplacian on (-1, 1)."""

    def v(y: float) -> float:
        return float(gamma(0.5) * np.cos(pi / 4) / pi * ((1 - y * y) / 4) ** -0.25)

    def green(y: float) -> float:
        reach = (1 - y * y) / (y * y)
        integral = reach**0.75 / 0.75 * hyp2f1(0.5, 0.75, 1.75, -reach)
        return float(sqrt(y) * integral / (2**1.5 * gamma(0.75) ** 2))

    # D_L + D_R is -sqrt(2) times the fractional Laplacian, and the interval is half as long.
    return [v(0), 2 * quad(lambda y: green(y) * v(y), 0, 1)[0] / sqrt(2) / 2**1.5]


A = integral_matrix(0.3, 8)
B = derivative_matrix(1.7, 1, 0.25, 8)
write(
    {
        "MixedGalerkinTests.TheMatricesHaveTheirEntries": [
            A[0, 0],
            A[0, 1],
            A[0, 8],
            A[1, 1],
            B[0, 0],
            B[1, 0],
            B[0, 1],
        ],
        "MixedGalerkinTests.ASmoothSolutionConverges": [e for cells in (64, 256, 1024) for e in smooth_errors(cells)],
        "MixedGalerkinTests.ASingularLoadConvergesSlowly": [singular_error(256), singular_error(1024)],
        "MixedGalerkinTests.AnEvenLoadGivesTheKnownSolutionByEverySolver": even_load(),
        "MixedGalerkinTests.UnequalSidesTakeTheNormalEquations": [unequal_error(cells) for cells in (64, 128, 256)],
    }
)
