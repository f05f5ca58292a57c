"""Semi-implicit Euler with white noise on (0, 1) up to t = 1, as in Liu, Khan and Yan (2016)."""

import numpy as np
from common import Array, Estimate, basis, write


def mean_at_middle(count: int) -> float:
    """Without noise, on so many cells and steps. The source is taken at the start of each step."""
    space = basis("dirichlet", (0, 1, count))
    x = space.points[0]
    u = 10 * x**2 * (1 - x) ** 2
    forcing = 1.5 * u - 10 * (2 - 12 * x + 12 * x**2)
    for n in range(count):
        explicit = u + (np.exp(n / count) * forcing - 0.5 * u) / count
        u = space.inverse(space.forward(explicit) / (1 + space.laplacian() / count))
    return float(u[count // 2 - 1])


def response(order: float, cells: int, steps: int, decay: float = 0) -> Array:
    """By mode and step, what a unit increment of noise in that step adds at the end."""
    implicit = 1 / (1 + (np.pi * np.arange(1, cells)[:, None]) ** order / steps)
    return implicit * (implicit * (1 - decay / steps)) ** np.arange(steps - 1, -1, -1)


def variance_at_middle() -> float:
    # Only odd modes have a value at the middle, where their square is 2.
    return float(2 * np.sum(response(2, 32, 32, decay=0.5)[::2] ** 2) / 32)


def strong_error(ratio: int) -> float:
    coarse = np.repeat(response(1.5, 64, 1024 // ratio), ratio, axis=1)
    return float(np.sqrt(np.sum((coarse - response(1.5, 64, 1024)) ** 2) / 1024))


def nonlinear() -> list[Estimate]:
    """The means of u(1/2) and of the integral of u^2, within four sigma of another estimate from as many paths."""
    paths = 40_000
    space = basis("dirichlet", (0, 1, 32))
    implicit = space.inverse(space.forward(np.eye(31)) / (1 + 0.01 * 0.1 * space.laplacian(1.5)))
    random = np.random.Generator(np.random.PCG64(0))
    u = np.tile(np.sin(np.pi * space.points[0]), (paths, 1))
    for _ in range(100):
        u = (u + 0.01 * (u - u * u * u) + 0.5 * np.sqrt(0.01 * 32) * random.standard_normal(u.shape)) @ implicit
    samples = [u[:, 15], np.sum(u**2, axis=1) / 32]
    return [Estimate(one.mean(), 4 * one.std() * np.sqrt(2 / paths)) for one in samples]


write(
    {
        "NoiseTests.WithoutNoiseTheMeanMatchesTheReference": [mean_at_middle(count) for count in (4, 16, 32)],
        "NoiseTests.TheMeanAndVarianceAreThoseOfTheScheme": [mean_at_middle(32), variance_at_middle()],
        "NoiseTests.TheMeanSquareIsTheSumOverTheModes": [
            np.sum(response(order, 64, 100) ** 2) / 100 for order in (2, 1.5, 1.2)
        ],
        "NoiseTests.ANonlinearEquationMatchesTheReference": nonlinear(),
        "NoiseTests.ConvergeGivesTheStrongErrorOnOnePath": [strong_error(ratio) for ratio in (64, 16, 4)],
    }
)
