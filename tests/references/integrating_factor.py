"""Lawson's schemes for v_t = Laplacian v - kappa Laplacian^2 v + v - v^3, as in Wang and Zhai (2023)."""

import numpy as np
from common import Array, Basis, basis, write
from numpy import cos, exp, pi, sin, tanh

# For each order, the rows of the Butcher tableau below the first, and then the weights.
TABLEAUX: dict[int, list[list[float]]] = {
    1: [[1]],
    2: [[1], [1 / 2, 1 / 2]],
    3: [[2 / 3], [2 / 9, 4 / 9], [1 / 4, 3 / 16, 9 / 16]],
    4: [[1 / 2], [0, 1 / 2], [0, 0, 1], [1 / 6, 1 / 3, 1 / 3, 1 / 6]],
}


def solve(space: Basis, kappa: float, v: Array, h: float, steps: int, order: int = 4) -> Array:
    linear = -space.laplacian() - kappa * space.laplacian(4)
    for _ in range(steps):
        old = space.forward(v)
        rates = []
        times = [0.0]
        for row in TABLEAUX[order]:
            rates.append(space.forward(v - v * v * v))
            now = sum(row)
            modes = exp(now * h * linear) * old
            for weight, rate, then in zip(row, rates, times, strict=True):
                modes += h * weight * exp((now - then) * h * linear) * rate
            v = space.inverse(modes)
            times.append(now)
    return v


def energy(space: Basis, kappa: float, v: Array, area: float) -> float:
    curvature = space.inverse(-space.laplacian() * space.forward(v))
    return float(area * np.mean(kappa / 2 * curvature**2 - v * curvature / 2 + (v**2 - 1) ** 2 / 4))


def smooth_field() -> list[float]:
    space = basis("periodic", (-16, 16, 128), (-16, 16, 128))
    x, y = space.points
    start = 0.1 - 0.2 * cos(pi * (x - 12) / 16) * sin(pi * (y - 12) / 16)
    start += 0.1 * cos(pi * (x + 10) / 32) ** 2 * sin(pi * (y + 3) / 32) ** 2
    start -= 0.2 * sin(pi * x / 8) ** 2 * cos(pi * (y - 6) / 8)
    v = solve(space, 0.01, start, 1 / 64, 64)
    return [v[64, 64], v.mean(), energy(space, 0.01, start, 32**2), energy(space, 0.01, v, 32**2)]


def damped_wave(kappa: float) -> float:
    space = basis("periodic", (-4, 4, 256))
    return float(solve(space, kappa, sin(pi * space.points[0]), 0.01, 20).max())


def ring(kappa: float) -> list[float]:
    space = basis("periodic", (-1, 1, 256), (-1, 1, 256))
    radius = np.hypot(space.points[0], space.points[1])
    width = 5 * (2 / 256) / np.arctanh(0.9)
    start = -1 + tanh((0.4 - radius) / width) - tanh((0.3 - radius) / width)
    return [energy(space, kappa, v, 4) for v in (start, solve(space, kappa, start, 0.001, 28))]


write(
    {
        "SpectralPaperTests.TheEnergyAndTheFieldMatchTheReference": smooth_field(),
        "SpectralPaperTests.HyperdiffusionDampsAWave": [damped_wave(kappa) for kappa in (0, 1e-4, 0.1)],
        "SpectralPaperTests.AUniformStateFollowsItsRungeKuttaScheme": [
            solve(basis("periodic", (0, 1, 1)), 0, np.array([0.1]), 0.1, 10, order)[0] for order in TABLEAUX
        ],
        "SpectralPaperTests.TheEnergyOfARingFallsAtEveryStep": ring(1e-4) + ring(0.004),
    }
)
