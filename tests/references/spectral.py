"""Fourier spectral schemes: Bueno-Orovio, Kay and Burrage (2012); Harris, Biala and Khaliq (2022)."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from common import Array, Basis, Rate, basis, exponential_steps, largest, scalar_test_equation, write
from numpy import cos, exp, pi, sin


def heat(walls: str, cells: int, three_point: bool = False) -> Array:
    """u_t = -(-Laplacian)^(3/4) u on (-1, 1) at t = 0.1, from a bump or a step."""
    space = basis(walls, (-1, 1, cells))
    x = space.points[0]
    k = space.waves[0]
    if three_point:
        k = cells * sin(k / cells)
    start = exp(-25 * x**2 / (1 - x**2)) if walls == "dirichlet" else np.tanh(25 * x / np.sqrt(1 - x**2))
    return space.inverse(exp(-0.1 * k**1.5) * space.forward(start))


def symbol_errors() -> Iterator[float]:
    for cells in (32, 64):
        yield largest(heat("neumann", cells) - heat("neumann", 27 * cells)[13::27])
    for cells in (65, 129):
        yield largest(heat("dirichlet", cells, three_point=True) - heat("dirichlet", 27 * cells)[26::27])


def fixed_point_steps(
    space: Basis, decay: Array, reaction: Callable[[Array], Array], u: Array, h: float
) -> Iterator[Array]:
    """Backward Euler, with two fixed-point sweeps for the reaction in each step."""
    while True:
        old = u
        for _ in range(2):
            u = space.inverse(space.forward(old + h * reaction(u)) / (1 + h * decay))
        yield u


def merging_time(order: float) -> float:
    """When the Allen-Cahn solution first has a single interface."""
    space = basis("neumann", (-1, 1, 256))
    x = space.points[0]
    start = 0.5 * sin(1.5 * pi * x) * (cos(pi * x) - 1)
    states = fixed_point_steps(space, 0.01 * space.laplacian(order), lambda u: u - u * u * u, start, 0.1)
    return next(0.1 * n for n, u in enumerate(islice(states, 20_000), 1) if np.sum(u[1:] * u[:-1] < 0) == 1)


def fitzhugh_nagumo() -> list[float]:
    def reaction(state: Array) -> Array:
        u, v = state
        return np.array([u * (1 - u) * (u - 0.1) - v, 0.01 * (0.5 * u - v)])

    space = basis("neumann", (0, 2.5, 256), (0, 2.5, 256))
    x, y = space.points
    decay = np.multiply.outer([1e-4, 0], space.laplacian(1.7))
    start = np.array([(x < 1.25) & (y < 1.25), 0.1 * (y > 1.25)])
    u, v = next(islice(fixed_point_steps(space, decay, reaction, start, 0.5), 199, None))
    return [u.mean(), v.mean()]


def gray_scott() -> list[float]:
    def reaction(state: Array) -> Array:
        u, v = state
        return np.array([0.03 * (1 - u) - u * v * v, u * v * v - 0.091 * v])

    space = basis("neumann", (0, 1, 400), (0, 1, 400))
    x, y = space.points
    patch = (abs(x - 0.5) < 0.04) & (abs(y - 0.5) < 0.04)
    decay = np.multiply.outer([2e-5, 1e-5], space.laplacian(1.7))
    start = np.array([1 - 0.5 * patch, 0.25 * patch])
    u, v = next(islice(fixed_point_steps(space, decay, reaction, start, 1), 99, None))
    return [u.mean(), v.max()]


def solve(scheme: str, space: Basis, decay: Array, reaction: Rate, start: Array, end: float, steps: int) -> Array:
    def rest(modes: Array, t: float) -> Array:
        return space.forward(reaction(space.inverse(modes), t))

    return space.inverse(exponential_steps(scheme, -decay, rest, space.forward(start), end / steps, steps))


def manufactured_error(scheme: str, steps: int) -> float:
    space = basis("neumann", (0, 1, 16), (0, 2, 16))
    mode = cos(pi * space.points[0]) * cos(pi * space.points[1])

    def reaction(u: Array, t: float) -> Array:
        w = 1 + exp(-t) * mode
        return u * (1 - u) - w * (1 - w) + (0.5 * (2 * pi**2) ** 0.75 - 1) * (w - 1)

    return largest(solve(scheme, space, 0.5 * space.laplacian(1.5), reaction, 1 + mode, 1, steps) - 1 - mode / np.e)


def predator_prey(order: float, second_start: bool) -> list[float]:
    def reaction(state: Array, _: float) -> Array:
        u, v = state
        eaten = v * 2.5 * u / (1 + 2.5 * u)
        return np.array([u * (1 - u) - eaten, 2 * eaten - 0.6 * v])

    space = basis("neumann", (0, 900, 192), (0, 300, 64))
    x, y = space.points
    if second_start:
        u = 6 / 35 - 2e-7 * (x - 180) * (x - 720) - 6e-7 * (y - 90) * (y - 210)
        v = 116 / 245 - 3e-5 * (x - 450) - 6e-5 * (y - 135)
    else:
        u = 6 / 35 - 2e-7 * (x - 0.1 * y - 225) * (x - 0.1 * y - 675)
        v = 116 / 245 - 3e-5 * (x - 450) - 1.2e-4 * (y - 150)
    u, v = solve("etd-cn", space, space.laplacian(order), reaction, np.array([u, v]), 50, 500)
    return [u.mean(), v.mean(), u.max()]


def stiff_forced_error(scheme: str, steps: int) -> float:
    space = basis("dirichlet", (0, 1, 52))
    x = space.points[0]
    shape = sin(2 * pi * x) ** 3
    forcing = 2.5 * (3 * (1 + (2 * pi) ** 1.5) * sin(2 * pi * x) - (1 + (6 * pi) ** 1.5) * sin(6 * pi * x))

    def reaction(u: Array, t: float) -> Array:
        return t**1.5 * forcing + 1.5 * t**0.5 * shape - 10 * u

    return largest(solve(scheme, space, 10 * space.laplacian(1.5), reaction, 0 * x, 1, steps) - shape)


write(
    {
        "SpectralPaperTests.FractionalHeatMatchesItsSeries": heat("dirichlet", 64)[[31, 39]],
        "SpectralPaperTests.TheErrorOfEachSymbolMatchesTheReference": symbol_errors(),
        "SpectralPaperTests.InterfacesMergeOnTime": [merging_time(order) for order in (2, 1.5, 1.3)],
        "SpectralPaperTests.SystemsMatchTheReference": fitzhugh_nagumo() + gray_scott(),
        "SpectralPaperTests.SecondOrderErrorsMatchTheReference": [
            manufactured_error(scheme, steps) for scheme in ("etd-cn", "etd2rk") for steps in (10, 20, 40, 80)
        ],
        "SpectralPaperTests.PredatorsAndPreyMatchTheReference": (
            predator_prey(2, False) + predator_prey(1.5, False) + predator_prey(1.5, True)
        ),
        "SpectralPaperTests.AScalarEquationMatchesTheReferenceAtSecondOrder": scalar_test_equation(),
        "SpectralPaperTests.AStiffForcedProblemMatchesTheReference": [
            stiff_forced_error(scheme, steps)
            for scheme in ("etd2ab", "etd2rk", "if2ab", "ifrk2")
            for steps in (8, 1000)
        ],
    }
)
