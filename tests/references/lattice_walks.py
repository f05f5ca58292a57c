"""Master equations of the walks of Chubynsky and Slater (2012), and of Vigelius and Meyer (2012)."""

from math import prod

import numpy as np
from common import largest, write
from numpy import cos, exp, pi


def wall_error(scheme: str, waves: list[float], cells: int) -> float:
    """At t = 1/32. With walls half a cell away, the sampled mode is an eigenvector of each step."""
    x = (np.arange(cells) + 0.5) / cells
    dimensions = len(waves)
    cosines = cos(pi * np.array(waves) / cells)
    if scheme == "ordinary":
        factor = cosines.mean()
    elif scheme == "product":
        factor = np.prod((2 + cosines) / 3)
    else:
        pairs = (cosines.sum() ** 2 - np.sum(cosines**2)) / 2
        factor = (
            1 + (4 - dimensions) / 9 * (cosines.sum() - dimensions) + (pairs - dimensions * (dimensions - 1) / 2) / 9
        )

    # The second axis of the cube has a sine.
    phases = [0, pi / 2, 0] if dimensions == 3 else [0, 0]
    peak = prod(largest(cos(pi * k * x - phase)) for k, phase in zip(waves, phases, strict=True))
    steps = (2 * dimensions if scheme == "ordinary" else 6) * cells**2 // 32
    return float(peak * abs(factor**steps - exp(-(pi**2) * np.sum(np.square(waves)) / 32)))


def sweeps(diffusion: float, velocity: float, h: float) -> list[float]:
    """The lengths of the sweeps up to t = 4, of which the last is shortened."""
    peclet = velocity * h / (2 * diffusion)
    longest = h / velocity * (1 / np.tanh(peclet) - 1 / peclet)
    return [longest] * int(4 / longest) + [4 % longest]


def fokker_planck_variance(diffusion: float, velocity: float) -> float:
    return sum(2 * diffusion * step - (velocity * step) ** 2 for step in sweeps(diffusion, velocity, 0.5))


def density_error(first_passage: bool, h: float) -> float:
    """For D = 1 and v = 3, from a point."""
    x = np.arange(-16, 40 + h / 2, h)
    density = (x == 0) / h
    for step in sweeps(1, 3, h):
        shift = 3 * step / h
        even = step / h**2 + (shift**2 / 2 if first_passage else 0)
        density = np.convolve(density, [even - shift / 2, 1 - 2 * even, even + shift / 2], "same")
    return largest(density - exp(-((x - 12) ** 2) / 16) / np.sqrt(16 * pi))


WALLS: list[tuple[str, list[float]]] = [
    ("product", [1, 2]),
    ("compact", [1, 2]),
    ("ordinary", [1, 2]),
    ("product", [1, 1, 0.5]),
    ("compact", [1, 1, 0.5]),
]
write(
    {
        "LatticeWalkTests.WallsKeepTheOrder": [wall_error(*case, cells) for case in WALLS for cells in (8, 16, 32)],
        "MultiparticlePaperTests.TheFokkerPlanckSchemeLosesDiffusionToDrift": [
            fokker_planck_variance(1, 3),
            fokker_planck_variance(0.5, -1),
        ],
        "MultiparticlePaperTests.TheDensityConvergesAtFourthOrSecondOrder": [
            density_error(first_passage, h) for first_passage in (True, False) for h in (0.5, 0.25, 0.125)
        ],
    }
)
