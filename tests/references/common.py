"""What the reference scripts share: their output, transforms, exponential time steppers, and linear elements."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from itertools import combinations
from math import factorial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.linalg import eigh

Array = NDArray[Any]
Rate = Callable[[Array, float], Array]


class Estimate(NamedTuple):
    """A value from random samples, and how far another such estimate may lie from it."""

    value: float
    within: float


def write(results: Mapping[str, Iterable[float | Estimate]]) -> None:
    """Prints, for each test, its reference values in the order in which its source lists them."""

    def plain(value: float | Estimate) -> object:
        if isinstance(value, Estimate):
            return {"value": plain(value.value), "within": float(f"{value.within:.2g}")}
        return float(f"{value:.15g}")

    lines = [f"  {json.dumps(test)}: {json.dumps([plain(v) for v in values])}" for test, values in results.items()]
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")


def largest(values: Array) -> float:
    return float(np.max(np.abs(values)))


def iterate(update: Callable[[Array], Array], guess: Array, tolerance: float = 1e-13) -> Array:
    """The fixed point of a contraction."""
    for _ in range(500):
        previous = guess
        guess = update(previous)
        if largest(guess - previous) <= tolerance:
            return guess
    raise ArithmeticError("The iteration did not converge.")


class Basis(NamedTuple):
    """Eigenfunctions of the Laplacian on a box. The transforms act on the last axes of an array."""

    points: list[Array]
    waves: list[Array]
    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]

    def laplacian(self, order: float = 2) -> Array:
        """The symbol of (-Laplacian)^(order/2)."""
        return np.sum(np.square(self.waves), axis=0) ** (order / 2)


def basis(walls: str, *axes: tuple[float, float, int]) -> Basis:
    """Sines on interior nodes, cosines on cell centres, or Fourier modes. An axis is (low, high, cells)."""
    points = []
    waves = []
    for low, high, cells in axes:
        index = np.arange(cells)
        spacing = (high - low) / cells
        if walls == "dirichlet":
            points.append(low + spacing * index[1:])
            waves.append(np.pi * index[1:] / (high - low))
        elif walls == "neumann":
            points.append(low + spacing * (index + 0.5))
            waves.append(np.pi * index / (high - low))
        else:
            points.append(low + spacing * index)
            waves.append(2 * np.pi * fft.fftfreq(cells, spacing))

    last = tuple(range(-len(axes), 0))
    grid = list(np.meshgrid(*points, indexing="ij"))
    modes = list(np.meshgrid(*waves, indexing="ij"))
    if walls == "dirichlet":
        return Basis(grid, modes, lambda u: fft.dstn(u, 1, axes=last), lambda c: fft.idstn(c, 1, axes=last))
    if walls == "neumann":
        return Basis(grid, modes, lambda u: fft.dctn(u, 2, axes=last), lambda c: fft.idctn(c, 2, axes=last))
    return Basis(grid, modes, lambda u: fft.fftn(u, axes=last), lambda c: fft.ifftn(c, axes=last).real)


def exponential_steps(scheme: str, linear: Array, rest: Rate, u: Array, h: float, steps: int) -> Array:
    """Second-order schemes for u' = linear*u + rest(u, t), with a diagonal linear part.

    They are those of Cox and Matthews (2002); etd-cn has the (1, 1) Pade form in place of the exponential. A two-step
    scheme starts with one step of its Runge-Kutta sibling.
    """
    z = h * linear
    if scheme == "etd-cn":
        growth = (2 + z) / (2 - z)
        phi1 = 2 / (2 - z)
        phi2 = 1 / (2 - z)
    else:
        growth = np.exp(z)
        divisor = np.where(z == 0, 1, z)
        phi1 = np.where(z == 0, 1, np.expm1(z) / divisor)
        phi2 = np.where(z == 0, 0.5, (np.expm1(z) - z) / divisor**2)

    earlier = np.zeros_like(u)
    for n in range(steps):
        t = n * h
        now = rest(u, t)
        if scheme == "etd2ab" and n > 0:
            u = growth * u + h * phi1 * now + h * phi2 * (now - earlier)
        elif scheme == "if2ab" and n > 0:
            u = growth * (u + 1.5 * h * now - 0.5 * h * growth * earlier)
        elif scheme in ("if2ab", "ifrk2"):
            u = growth * (u + h / 2 * now) + h / 2 * rest(growth * (u + h * now), t + h)
        elif scheme == "etd2rk-midpoint":
            half = np.exp(z / 2) * u + np.expm1(z / 2) / linear * now
            u = growth * u + h * phi1 * now + 2 * h * phi2 * (rest(half, t + h / 2) - now)
        else:
            stage = growth * u + h * phi1 * now
            u = stage + h * phi2 * (rest(stage, t + h) - now)
        earlier = now
    return u


def scalar_test_equation() -> list[float]:
    """u' = -5u + u^2 from 1/2, after ten steps of 0.1 by each scheme."""
    return [
        float(exponential_steps(scheme, np.array(-5.0), lambda u, _: u**2, np.array(0.5), 0.1, 10))
        for scheme in ("etd2ab", "etd2rk", "if2ab", "ifrk2", "etd2rk-midpoint")
    ]


def linear_elements(points: Array, simplices: Array) -> tuple[Array, Array]:
    """The stiffness and mass matrices, without the nodes of facets that belong to only one simplex."""
    corners = simplices.shape[1]
    stiffness = np.zeros((len(points), len(points)))
    mass = np.zeros_like(stiffness)
    for simplex in simplices:
        affine = np.column_stack([np.ones(corners), points[simplex, : corners - 1]])
        volume = abs(np.linalg.det(affine)) / factorial(corners - 1)
        gradients = np.linalg.inv(affine)[1:]
        stiffness[np.ix_(simplex, simplex)] += volume * gradients.T @ gradients
        mass[np.ix_(simplex, simplex)] += volume * (1 + np.eye(corners)) / (corners * (corners + 1))

    facets = Counter(facet for simplex in simplices for facet in combinations(sorted(simplex), corners - 1))
    free = np.setdiff1d(simplices, [facet for facet, count in facets.items() if count == 1])
    return stiffness[np.ix_(free, free)], mass[np.ix_(free, free)]


def implicit_euler_of_power(stiffness: Array, mass: Array) -> tuple[Array, float, float]:
    """Ten steps of 0.01 for u' = -(M^-1 S)^0.7 u from u = 1: the eigenvalues, the largest value and the L2 norm."""
    eigenvalues, vectors = eigh(stiffness, mass)
    modes = (1 + 0.01 * eigenvalues**0.7) ** -10 * (vectors.T @ mass.sum(axis=1))
    return eigenvalues, largest(vectors @ modes), float(np.linalg.norm(modes))
