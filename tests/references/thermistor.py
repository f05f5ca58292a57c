"""The L1 formula with Legendre-Galerkin elements on (-1, 1), as in Sidi Ammi and Torres (2016)."""

from collections.abc import Callable

import numpy as np
from common import Array, iterate, largest, write
from numpy import cos, pi
from numpy.polynomial import legendre
from scipy.special import erfcx, gamma

SAMPLES = np.linspace(-1, 1, 201)


class Galerkin:
    def __init__(self, degree: int, dirichlet: bool) -> None:
        identity = np.eye(degree + 1)
        self.functions = identity[:, :-2] - identity[:, 2:] if dirichlet else identity
        self.x, self.weights = legendre.leggauss(2 * degree)
        self.values = legendre.legval(self.x, self.functions)
        slopes = legendre.legval(self.x, legendre.legder(self.functions))
        self.mass = (self.values * self.weights) @ self.values.T
        self.stiffness = (slopes * self.weights) @ slopes.T

    def load(self, f: Array) -> Array:
        return self.values @ (self.weights * f)

    def heating(self, resistivity: Array) -> Array:
        return self.load(resistivity) / (self.weights @ resistivity) ** 2

    def sample(self, coefficients: Array) -> Array:
        return coefficients @ legendre.legval(SAMPLES, self.functions)


def l1(space: Galerkin, order: float, load: Callable[[Array, float], Array], start: Array, steps: int) -> Array:
    """The solution at t = 1. The load is a function of u at the quadrature points, and of t."""
    scale = gamma(2 - order) / steps**order
    weights = np.diff(np.arange(steps + 1) ** (1 - order))
    inverse = np.linalg.inv(space.mass + scale * space.stiffness)

    def step(history: Array, t: float) -> Array:
        return iterate(lambda c: inverse @ (space.mass @ history + scale * load(c @ space.values, t)), history)

    c = np.linalg.solve(space.mass, space.load(start))
    increments = np.zeros((steps, c.size))
    for k in range(steps):
        increments[k] = step(c - weights[k:0:-1] @ increments[:k], (k + 1) / steps) - c
        c = c + increments[k]
    return space.sample(c)


def smooth_error(order: float, steps: int) -> float:
    space = Galerkin(20, dirichlet=False)
    wave = cos(pi * space.x)

    def load(u: Array, t: float) -> Array:
        linear = (2 * t ** (2 - order) / gamma(3 - order) + pi**2 * t**2) * wave
        return space.heating(1 + u**2) + space.load(linear - (1 + t**4 * wave**2) / (2 + t**4) ** 2)

    return largest(l1(space, order, load, 0 * wave, steps) - cos(pi * SAMPLES))


def ordinary_start_error(steps: int) -> float:
    space = Galerkin(20, dirichlet=False)
    u = l1(space, 0.5, lambda u, _: space.load(np.ones_like(u)), cos(pi * space.x), steps)
    return largest(u - 1 / gamma(1.5) - erfcx(pi**2) * cos(pi * SAMPLES))


def heating_up(dirichlet: bool) -> list[float]:
    """u(0, 1) after 200 and 400 steps, and its limit by Richardson's rule for errors in h and h^1.5."""
    space = Galerkin(24, dirichlet)
    counts = np.array([200, 400, 800])
    start = cos(pi * space.x / 2) ** 2
    middles = [l1(space, 0.5, lambda u, _: 4 * space.heating(1 + u**2), start, n)[100] for n in counts]
    limit = np.linalg.solve(counts[:, None] ** np.array([0, -1, -1.5]), middles)[0]
    return [middles[0], middles[1], limit]


def steady_error(degree: int) -> float:
    space = Galerkin(degree, dirichlet=True)
    c = iterate(
        lambda c: np.linalg.solve(space.stiffness, 8 * space.heating(np.exp(c @ space.values))),
        np.zeros(degree - 1),
        tolerance=1e-15,
    )
    return largest(space.sample(c) - 2 * np.log(np.sqrt(2) / np.cosh(np.arcsinh(1) * SAMPLES)))


write(
    {
        "MemoryTests.ASmoothSolutionConvergesWithOrderTwoMinusAlpha": [
            smooth_error(order, steps) for order in (0.3, 0.5, 0.8) for steps in (40, 80, 160)
        ],
        "MemoryTests.AnOrdinaryStartGivesOrderOne": [ordinary_start_error(steps) for steps in (100, 200, 400)],
        "MemoryTests.TheThermistorHeatsUp": heating_up(dirichlet=False) + heating_up(dirichlet=True),
        "MemoryTests.ItsSteadyStateConvergesSpectrally": [steady_error(degree) for degree in (8, 12, 16)],
    }
)
