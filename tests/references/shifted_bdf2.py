"""The shifted BDF2 scheme of Ge and Zhao for u_t = Laplacian u + u(1 - u) + g on a square, with wall values."""

from collections.abc import Callable

import numpy as np
from common import Array, basis, largest, write
from numpy import cos, pi, sin, sqrt
from scipy.integrate import solve_ivp

Field = Callable[[float], Array]
INNER = (slice(1, -1), slice(1, -1))


def mesh(steps: int, grading: float | None) -> Array:
    n = np.arange(steps + 1)
    if grading is None:
        return n / steps
    s = grading / 2 * steps * np.log((steps + 2) / (n + 1)) / (steps - n + 1)
    return 1 - np.tanh(s * (steps - n) / steps) / np.tanh(s)


def errors(exact: Field, source: Field, length: float, shift: float, times: Array) -> list[float]:
    """The largest and the L2 error at the end."""
    cells = len(exact(0)) - 1
    h = length / cells
    space = basis("dirichlet", (0, length, cells), (0, length, cells))
    eigenvalues = np.sum((2 / h * sin(np.array(space.waves) * h / 2)) ** 2, axis=0)

    def laplacian(inner: Array, t: float) -> Array:
        u = exact(t)
        u[INNER] = inner
        return (u[2:, 1:-1] + u[:-2, 1:-1] + u[1:-1, 2:] + u[1:-1, :-2] - 4 * inner) / h**2

    def rate(t: float, flat: Array) -> Array:
        u = flat.reshape(cells - 1, -1)
        return np.ravel(laplacian(u, t) + u * (1 - u) + source(t)[INNER])

    earlier = exact(0)[INNER]
    first = solve_ivp(rate, times[:2], earlier.ravel(), "DOP853", times[1:2], rtol=1e-10, atol=1e-12)
    u = first.y.reshape(earlier.shape)
    for before, now, after in zip(times[:-2], times[1:-1], times[2:], strict=True):
        step = after - now
        ratio = step / (now - before)
        a2 = (1 + 2 * shift * ratio) / (step * (1 + ratio))
        a0 = (2 * shift - 1) * ratio**2 / (step * (1 + ratio))
        extrapolated = u + shift * ratio * (u - earlier)
        known = (a0 + a2) * u - a0 * earlier + extrapolated * (1 - extrapolated) + source(now + shift * step)[INNER]
        known += (1 - shift) * laplacian(u, now) + shift * laplacian(0 * u, after)
        earlier = u
        u = space.inverse(space.forward(known) / (a2 + shift * eigenvalues))

    error = u - exact(1)[INNER]
    return [largest(error), h * float(np.linalg.norm(error))]


def forced(shift: float, grading: float | None) -> list[float]:
    line = sin(np.linspace(0, pi, 65))
    s = np.outer(line, line)
    coarse, fine = (
        errors(lambda t: sin(t) * s, lambda t: cos(t) * s + sin(t) * s * (1 + sin(t) * s), pi, shift, mesh(n, grading))
        for n in (10, 20)
    )
    return [coarse[0], *fine]


def front(cells: int) -> list[float]:
    x = np.linspace(-50, 50, cells + 1)
    profile = np.exp(np.subtract.outer(x, x) / sqrt(12))
    return errors(
        lambda t: 1 / np.square(1 + profile * np.exp(-5 * t / 6)), lambda _: 0 * profile, 100, sqrt(2), mesh(1000, 1.5)
    )


CASES = [(sqrt(2), None), (2, None), (pi, None), (2, 0.75), (2, 1.5)]
write(
    {
        "ShiftedBdf2Tests.TheWeightsAndTheMeshAreThoseOfTheFormulas": mesh(4, 0.75)[1:-1],
        "ShiftedBdf2Tests.TheErrorsMatchTheReference": [e for shift, grading in CASES for e in forced(shift, grading)],
        "ShiftedBdf2Tests.TheFrontWithMovingWallsMatchesTheReference": [e for n in (40, 80, 160) for e in front(n)],
    }
)
