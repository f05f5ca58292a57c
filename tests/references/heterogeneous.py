"""The difference, Fourier and Bernstein schemes of Akhter, Arif, Alqahtani and Bhowmik (2025)."""

from typing import Any

import numpy as np
from common import Array, basis, iterate, largest, write
from numpy import cos, exp, pi, sin
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.interpolate import BPoly
from scipy.sparse.linalg import factorized, spsolve


def second_difference(cells: int, spacing: float) -> Any:
    """On nodes, with no flux by mirror images."""
    above = np.array([2] + [1] * (cells - 1))
    return sparse.diags([above[::-1], -2, above], [-1, 0, 1], shape=(cells + 1, cells + 1)) / spacing**2


def prey_rate(u: Array, v: Array) -> Array:
    return u * (1 - u) - v * u / (u + 0.3)


def predator_rate(u: Array, v: Array) -> Array:
    return 2 * v * u / (u + 0.3) - 0.8 * v


def predator_prey(scheme: str) -> list[float]:
    """u and v at x = 50 and t = 10."""
    h = 0.05
    x = np.linspace(0, 100, 201)
    diffusion = sparse.diags(2 + cos(pi * (x - 50) / 2)) @ second_difference(200, 0.5)
    invert = factorized((sparse.identity(201) - h * diffusion).tocsc())

    def step(u: Array, v: Array) -> Array:
        if scheme == "coupled":
            return iterate(
                lambda new: np.array([invert(u + h * prey_rate(*new)), invert(v + h * predator_rate(*new))]),
                np.array([u, v]),
            )
        if scheme == "semi-implicit":
            prey = invert(u + h * prey_rate(u, v))
            return np.array([prey, invert(v + h * predator_rate(prey, v))])
        prey = iterate(lambda new: invert(u + h * prey_rate(new, v)), u)
        return np.array([prey, iterate(lambda new: invert(v + h * predator_rate(prey, new)), v)])

    def rate(_: float, both: Array) -> Array:
        u, v = both.reshape(2, -1)
        return np.concatenate([diffusion @ u + prey_rate(u, v), diffusion @ v + predator_rate(u, v)])

    state = np.array([exp(-((x - 50) ** 2)), 0.4 + 0 * x])
    if scheme == "limit":
        state = solve_ivp(rate, (0, 10), state.ravel(), "DOP853", rtol=1e-12, atol=1e-14).y[:, -1].reshape(2, -1)
    else:
        for _ in range(200):
            state = step(*state)
    return list(state[:, 100])


def helmholtz(cells: int) -> float:
    """The centre value after one implicit Euler step from a bump."""
    offsets = np.linspace(-0.5, 0.5, cells + 1) ** 2
    rho2 = np.add.outer(offsets, offsets).ravel()
    line = second_difference(cells, 1 / cells)
    matrix = sparse.identity(rho2.size) - 0.01 * sparse.diags(1 + exp(-rho2)) @ sparse.kronsum(line, line)
    return float(spsolve(matrix.tocsc(), exp(-50 * rho2), permc_spec="MMD_AT_PLUS_A")[rho2.size // 2])


def fourier() -> list[float]:
    space = basis("periodic", (0, 100, 256))
    x = space.points[0]
    state = np.array([exp(-((x - 50) ** 2) / 2), 0.4 + 0 * x])
    for _ in range(200):
        explicit = state + 0.05 * np.array([prey_rate(*state), predator_rate(*state)])
        state = space.inverse(space.forward(explicit) / (1 + 0.05 * space.laplacian()))
    return list(state[:, 128])


def bernstein_error(points: str, degree: int, on_coefficients: bool = False) -> float:
    """The largest error at the collocation points, for the solution 1/2 + exp(-t) cos(pi x)/4."""
    x = np.linspace(0, 1, degree + 1)
    if points == "lobatto":
        x = (1 - cos(pi * x)) / 2
    polynomials = BPoly(np.eye(degree + 1)[:, None, :], [0, 1])
    values = polynomials(x)
    medium = (2 + sin(3 * x)) / 10
    diffusion = medium[:, None] * polynomials(x, 2)

    # The first and last equations say that the slope is 0.
    mass = values.copy()
    mass[[0, -1]] = polynomials(x, 1)[[0, -1]]
    collocate = np.linalg.inv(mass)[:, 1:-1]

    def exact(t: float) -> Array:
        return 0.5 + exp(-t) * cos(pi * x) / 4

    def rate(t: float, c: Array) -> Array:
        u = values @ c
        w = exact(t)
        reaction = values @ (c * (1 - c)) if on_coefficients else u * (1 - u)
        return collocate @ (diffusion @ c + reaction - w * (1 - w) + (medium * pi**2 - 1) * (w - 0.5))[1:-1]

    end = solve_ivp(rate, (0, 1), collocate @ exact(0)[1:-1], "Radau", rtol=1e-10, atol=1e-11).y[:, -1]
    return largest(values @ end - exact(1))


write(
    {
        "ImplicitTests.ThePredatorPreySchemesMatchTheReference": [
            value for scheme in ("coupled", "semi-implicit", "sequential", "limit") for value in predator_prey(scheme)
        ],
        "ImplicitTests.MultigridSolvesTheHelmholtzProblemInFewIterations": [helmholtz(n) for n in (32, 64, 128, 256)],
        "SpectralPaperTests.TheSemiImplicitFourierSchemeMatchesTheReference": fourier(),
        "PolynomialTests.CollocationHasItsErrors": [
            *(bernstein_error(points, degree) for points in ("lobatto", "equispaced") for degree in (4, 8)),
            *(bernstein_error("lobatto", degree, on_coefficients=True) for degree in (8, 16)),
        ],
    }
)
