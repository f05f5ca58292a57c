"""Theta schemes for complex diffusion on (0, pi)^2 with no flux, as in Araujo, Barbeiro and Serranho (2014)."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from common import Array, iterate, largest, write
from numpy import cos, exp, pi, sin
from scipy import sparse
from scipy.sparse.linalg import spsolve

GROWTH = -1 + 1j


class Problem:
    """u_t = div((base + u) grad u) + (GROWTH + 2 base) u + 2u^2 + source, with u = exp(GROWTH t) cos(x) cos(y)."""

    def __init__(self, nodes: Array, base: complex) -> None:
        spacings = np.diff(nodes)
        widths = (np.append(spacings, 0) + np.append(0, spacings)) / 2
        difference = sparse.diags([-1, 1], [0, 1], shape=(spacings.size, nodes.size))
        identity = sparse.identity(nodes.size)
        x, y = (axis.ravel() for axis in np.meshgrid(nodes, nodes, indexing="ij"))
        self.base = base
        self.linear = GROWTH + 2 * base
        self.volumes = np.kron(widths, widths)
        self.jumps = sparse.vstack([sparse.kron(difference, identity), sparse.kron(identity, difference)]).tocsr()
        self.conductances = np.concatenate([np.kron(1 / spacings, widths), np.kron(widths, 1 / spacings)])
        self.mode = cos(x) * cos(y) + 0j
        self.source = -((sin(x) * cos(y)) ** 2) - (cos(x) * sin(y)) ** 2

    def step(self, u: Array, t: float, h: float, theta: float, lagged: bool) -> Array:
        def solve(guess: Array) -> Array:
            frozen = theta * guess + (1 - theta) * u
            faces = sparse.diags(self.conductances * (abs(self.jumps) @ (self.base + frozen)) / 2)
            identity = sparse.identity(u.size)
            operator = self.linear * identity - sparse.diags(1 / self.volumes) @ self.jumps.T @ faces @ self.jumps
            rest = 2 * frozen**2 + self.source * exp(2 * GROWTH * (t + theta * h))
            return spsolve((identity - theta * h * operator).tocsc(), u + h * ((1 - theta) * operator @ u + rest))

        return solve(u) if lagged else iterate(solve, u, tolerance=1e-11)

    def run(self, end: float, steps: int, theta: float, lagged: bool) -> list[Array]:
        states = [self.mode]
        for n in range(steps):
            states.append(self.step(states[-1], n * end / steps, end / steps, theta, lagged))
        return states

    def squared_norm(self, u: Array) -> float:
        return float(self.volumes @ abs(u) ** 2)


def stretched_errors() -> Iterator[float]:
    schemes = [
        (0.5, False, [(8, 8), (16, 16), (32, 32)]),
        (1, True, [(8, 8), (16, 32), (32, 128)]),
        (1, False, [(8, 8), (16, 32)]),
        (0, True, [(16, 256)]),
    ]
    for theta, lagged, grids in schemes:
        for cells, steps in grids:
            s = np.linspace(0, 1, cells + 1)
            problem = Problem(pi * s + 0.15 * sin(2 * pi * s), 2 + 1j)
            yield largest(problem.run(0.25, steps, theta, lagged)[-1] - exp(GROWTH / 4) * problem.mode)


def published_case() -> list[float]:
    """The last squared norm and error, and the largest ratio of the two sides of the paper's bound on a step."""
    h = 0.1
    problem = Problem(np.linspace(0, pi, 41), 1j)
    states = problem.run(3, 30, theta=1, lagged=True)
    ratios = []
    for n, (old, new) in enumerate(pairwise(states), 1):
        constant = problem.linear.real + (largest(2 * old.real) ** 2 + largest(2 * old.imag) ** 2) / 2 + 1
        source = problem.squared_norm(problem.source * exp(2 * GROWTH * n * h))
        bound = (1 + 2 * h) * problem.squared_norm(old) + h / 2 * source
        ratios.append((1 - 2 * h * constant) * problem.squared_norm(new) / bound)
    return [problem.squared_norm(states[-1]), largest(states[-1] - exp(3 * GROWTH) * problem.mode), max(ratios)]


write(
    {
        "ComplexFieldTests.TheErrorOnAStretchedGridMatchesTheReference": stretched_errors(),
        "ComplexFieldTests.ThePublishedCaseIsIllPosedButKeepsItsNormBound": published_case(),
    }
)
