"""Fractional powers of finite-element pencils, as in Maros and Izsak (2020), by dense eigendecomposition."""

from collections.abc import Callable

import numpy as np
from common import Array, implicit_euler_of_power, linear_elements, write
from numpy import pi
from numpy.polynomial import polynomial
from scipy.linalg import eigh


class Line:
    """Lagrange elements on (0, 1), with equally spaced nodes and zeros at the ends."""

    def __init__(self, degree: int, cells: int) -> None:
        s, w = np.polynomial.legendre.leggauss(degree + 4)
        s = (s + 1) / 2
        shapes = np.linalg.inv(polynomial.polyvander(np.linspace(0, 1, degree + 1), degree))
        values = np.zeros((degree * cells + 1, cells, s.size))
        slopes = np.zeros_like(values)
        for cell in range(cells):
            nodes = slice(degree * cell, degree * (cell + 1) + 1)
            values[nodes, cell] = polynomial.polyval(s, shapes)
            slopes[nodes, cell] = cells * polynomial.polyval(s, polynomial.polyder(shapes))
        self.nodes = np.linspace(0, 1, degree * cells + 1)[1:-1]
        self.x = np.add.outer(np.arange(cells), s).ravel() / cells
        self.weights = np.tile(w / (2 * cells), cells)
        self.values = values[1:-1].reshape(self.nodes.size, -1)
        slopes = slopes[1:-1].reshape(self.nodes.size, -1)
        self.mass = (self.values * self.weights) @ self.values.T
        self.stiffness = (slopes * self.weights) @ slopes.T


def sine_error(degree: int, power: float, cells: int, damping: Callable[[Array], Array]) -> float:
    """The L2 error at t = 0.1, where the damping of a mode is a function of its rate."""
    line = Line(degree, cells)
    eigenvalues, vectors = eigh(line.stiffness, line.mass)
    u = vectors @ (damping(eigenvalues**power) * (vectors.T @ line.mass @ np.sin(pi * line.nodes)))
    error = u @ line.values - np.exp(-0.1 * pi ** (2 * power)) * np.sin(pi * line.x)
    return float(np.sqrt(line.weights @ error**2))


def implicit_euler_error(steps: int) -> float:
    return sine_error(3, 0.7, 32, lambda rate: (1 + 0.1 / steps * rate) ** -steps)


def bilinear_square() -> tuple[Array, float, float]:
    line = Line(1, 16)
    stiffness = np.kron(line.stiffness, line.mass) + np.kron(line.mass, line.stiffness)
    return implicit_euler_of_power(stiffness, np.kron(line.mass, line.mass))


def triangulated_square() -> float:
    points = np.array([(i, j) for i in range(17) for j in range(17)]) / 16
    corners = [17 * i + j for i in range(16) for j in range(16)]
    triangles = np.array([(k, k + side, k + 18) for k in corners for side in (1, 17)])
    return implicit_euler_of_power(*linear_elements(points, triangles))[1]


EIGENVALUES, TOP, NORM = bilinear_square()
write(
    {
        "FiniteElementTests.TheErrorInSpaceHasTheOrderOfTheElements": [
            sine_error(degree, power, cells, lambda rate: np.exp(-0.1 * rate))
            for degree in (1, 2)
            for power in (0.3, 0.7)
            for cells in (8, 32)
        ],
        "FiniteElementTests.ImplicitEulerHasOrderOne": [implicit_euler_error(10), implicit_euler_error(40)],
        "FiniteElementTests.KrylovsMethodSolvesTheSquare": [TOP, TOP, triangulated_square()],
        "FiniteElementTests.TheSeriesConvergesAndFindsRepeatedEigenvalues": [
            TOP,
            NORM,
            EIGENVALUES[0],
            EIGENVALUES[-1],
        ],
    }
)
