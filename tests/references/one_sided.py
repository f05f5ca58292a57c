"""u_t = D^a u - f on (0, 1), by the Green's function and Grunwald schemes of Hernandez-Martinez and others (2015)."""

from collections.abc import Callable, Iterator

import numpy as np
from common import Array, Rate, largest, write
from numpy import exp
from scipy.integrate import solve_ivp
from scipy.special import binom, gamma

SCHEMES = ("grunwald", "caputo", "riemann-liouville")
Ends = Callable[[Array, float], list[float]]


def derivative(scheme: str, order: float, cells: int, slopes_given: bool = False) -> Array:
    """The matrix that takes u at all nodes, and then one number for each end, to D^a u at all nodes.

    The two numbers are u' at the ends if the slopes are given, and otherwise D^a u there.
    """
    n = cells
    lag = np.subtract.outer(np.arange(n + 1), np.arange(n + 1))
    if scheme == "grunwald":
        matrix = np.zeros((n + 1, n + 3))
        matrix[1:n, : n + 1] = np.where(lag >= -1, (-1.0) ** (lag + 1) * binom(order, lag + 1), 0)[1:n] * n**order
        matrix[[0, n], [n + 1, n + 2]] = 1
        return matrix

    # u - u(0) = c*shape + I^a D^a u, by the trapezoid rule. The unknowns are D^a u and c.
    x = np.linspace(0, 1, n + 1)
    system = np.zeros((n + 2, n + 2))
    system[:n, : n + 1] = np.maximum(lag[1:], 0) ** (order - 1) / gamma(order) / n**order
    system[:n, 0] /= 2
    system[:n, n + 1] = x[1:] if scheme == "caputo" else x[1:] ** (order - 1)
    if slopes_given:
        # u'(0) = c and u'(1) = c + I^(a - 1) D^a u, whose singular kernel takes product weights.
        m = np.arange(n - 1, 0, -1)
        first = (n - 1) ** order - (n - order) * n ** (order - 1)
        weights = np.concatenate([[first], (m + 1) ** order - 2 * m**order + (m - 1) ** order, [1]])
        system[n + 1, : n + 1] = weights / gamma(order + 1) / n ** (order - 1)
        system[n:, n + 1] = 1
    else:
        system[[n, n + 1], [0, n]] = 1
    right_side = np.eye(n + 2, n + 3, k=1)
    right_side[:n, 0] = -1
    return np.linalg.solve(system, right_side)[:-1]


def of_power(k: int, order: float, x: Array) -> Array:
    return gamma(k + 1) / gamma(k + 1 - order) * x ** (k - order)


def steady(scheme: str, order: float, slope: Array, offset: Array, right_value: float) -> Array:
    """Solves D^a u = slope*u + offset, with u(0) = 0."""
    n = offset.size - 1
    matrix = derivative(scheme, order, n)[1:n]
    u = np.zeros(n + 1)
    u[n] = right_value
    known = matrix @ np.append(u, (slope * u + offset)[[0, n]])
    u[1:n] = np.linalg.solve(matrix[:, 1:n] - np.diag(slope[1:n]), offset[1:n] - known)
    return u


def steady_errors() -> Iterator[float]:
    x = np.linspace(0, 1, 102)
    inverse = np.append(0, 6 / gamma(2.2) / x[1:] ** 2.8)
    cases = [
        (1.8, inverse, inverse * x**3 * (x - 1), x**3),
        (1.5, 0 * x, of_power(5, 1.5, x) - of_power(4, 1.5, x), x**4 * (x - 1)),
        (1.2, 1 + 0 * x, x**3 - x**2 + of_power(2, 1.2, x) - of_power(3, 1.2, x), x**2 * (1 - x)),
    ]
    for order, slope, offset, exact in cases:
        for scheme in SCHEMES:
            yield largest(steady(scheme, order, slope, offset, exact[-1]) - exact)


def transient_error(scheme: str, order: float, shape: Array, sink: Rate, slopes: Ends | None = None) -> float:
    """At t = 1, for u = exp(-t)*shape. Without slopes, the ends have the exact values."""
    matrix = derivative(scheme, order, shape.size - 1, slopes is not None)

    def rate(t: float, u: Array) -> Array:
        ends = (sink(u, t) - exp(-t) * shape)[[0, -1]] if slopes is None else slopes(u, t)
        return matrix @ np.append(u, ends) - sink(u, t)

    return largest(solve_ivp(rate, (0, 1), shape, "Radau", rtol=1e-10, atol=1e-12).y[:, -1] - shape / np.e)


def linear_errors(order: float, power: int, sign: int) -> list[float]:
    x = np.linspace(0, 1, 102)
    shape = x**power + sign * x ** (power - 1)
    load = of_power(power, order, x) + sign * of_power(power - 1, order, x) + shape
    return [transient_error(scheme, order, shape, lambda _, t: exp(-t) * load) for scheme in SCHEMES]


def end_error(ends: str, cells: int) -> float:
    x = np.linspace(0, 1, cells + 1)
    shape = 1 + x + x**3

    def sink(u: Array, t: float) -> Array:
        reaction = 0 if ends == "neumann" else u**2 - (exp(-t) * shape) ** 2
        return reaction + exp(-t) * (shape + of_power(3, 1.5, x))

    slopes: dict[str, Ends] = {
        "robin": lambda u, t: [2 * u[0] - exp(-t), 7 * exp(-t) - u[-1]],
        "neumann": lambda _, t: [exp(-t), 4 * exp(-t)],
    }
    return transient_error("caputo", 1.5, shape, sink, slopes.get(ends))


write(
    {
        "OneSidedTests.SteadyErrorsFallAtThePublishedOrders": steady_errors(),
        "OneSidedTests.TransientErrorsAreReproduced": linear_errors(1.5, 5, 1) + linear_errors(1.8, 4, -1),
        "OneSidedTests.EachDerivativeHasItsOwnNullSpace": [
            steady("grunwald", 1.5, np.zeros(101), np.zeros(101), 1)[50]
        ],
        "OneSidedTests.EveryKindOfEndConverges": [
            end_error(ends, cells) for ends in ("dirichlet", "robin", "neumann") for cells in (50, 100)
        ],
    }
)
