"""Fractional operators on Legendre polynomials, and linearised Crank-Nicolson (Adv. Difference Equ. 2019:350)."""

from collections.abc import Callable

import numpy as np
from common import Array, iterate, largest, write
from scipy.integrate import solve_ivp
from scipy.special import eval_jacobi, eval_legendre, gamma, poch, roots_jacobi


def modal_stiffness(riesz: bool, order: float, degree: int) -> Array:
    """For the functions L_k - L_(k+2), whose derivatives of order/2 are weighted Jacobi polynomials."""
    k = np.arange(degree - 1)[:, None]
    mu = 1 - order / 2
    scale = (2 * k + 3) / poch(k + 2, mu)

    def left(x: Array) -> Array:
        return -scale * eval_jacobi(k + 1, -mu, mu, x)

    x, weights = roots_jacobi(degree + 1, mu, mu)
    mixed = (left(x) * weights) @ (scale * eval_jacobi(k + 1, mu, -mu, x)).T
    if riesz:
        return (mixed + mixed.T) / (2 * np.cos(np.pi * order / 2))
    x, weights = roots_jacobi(degree + 1, 0, 2 * mu)
    same = (left(x) * weights) @ left(x).T
    return ((1 + (-1) ** (k + k.T)) * same - mixed - mixed.T) / 4


def lobatto(degree: int) -> tuple[Array, Array]:
    """The interior Gauss-Lobatto nodes, and their weights."""
    x = roots_jacobi(degree - 1, 1, 1)[0]
    return x, 2 / (degree * (degree + 1) * eval_legendre(degree, x) ** 2)


def nodal_operator(riesz: bool, order: float, degree: int) -> Array:
    x, weights = lobatto(degree)
    k = np.arange(degree - 1)
    to_modes = np.linalg.inv(eval_legendre(k, x[:, None]) - eval_legendre(k + 2, x[:, None]))
    return to_modes.T @ modal_stiffness(riesz, order, degree) @ to_modes / weights[:, None]


def entries_and_eigenvalues(riesz: bool) -> list[float]:
    lowest = [np.linalg.eigvals(nodal_operator(riesz, order, 64)).real.min() for order in (1.5, 1.7)]
    return [*modal_stiffness(riesz, 1.5, 8)[0, [0, 2]], *lowest]


X, WEIGHTS = lobatto(32)
BUMP = np.outer((1 - X**2) ** 2, (1 - X**2) ** 2)
CENTRE = (15, 15)


def crank_nicolson(
    operator: Array, beta: float, decay: float, source: Callable[[float], Array], v: Array, h: float, steps: int
) -> tuple[Array, Array]:
    """u_t = -Au + u(1 - u)(u - 0.1) - v + source and v_t = beta u - decay v, from u = BUMP."""
    eigenvalues, vectors = np.linalg.eig(operator)
    inverse = np.linalg.inv(vectors)
    damping = 1 / (1 + decay * h / 2)
    divisor = 2 / h + damping * beta * h / 2 + np.add.outer(eigenvalues, eigenvalues)

    def midpoint(known: Array, extrapolated: Array) -> Array:
        factor = (1 - extrapolated) * (extrapolated - 0.1)
        return iterate(
            lambda mean: vectors @ (inverse @ (known + factor * mean) @ inverse.T / divisor) @ vectors.T, extrapolated
        )

    u = BUMP
    earlier = BUMP
    for n in range(steps):
        mean = midpoint(2 * u / h - damping * v + source((n + 0.5) * h), (3 * u - earlier) / 2)
        v = 2 * damping * (v + beta * mean * h / 2) - v
        earlier = u
        u = 2 * mean - u
    return u, v


def order_in_time() -> list[float]:
    operator = 0.01 * nodal_operator(False, 1.5, 32)

    def rate(_: float, both: Array) -> Array:
        u, v = both.reshape(2, *BUMP.shape)
        return np.ravel([u * (1 - u) * (u - 0.1) - v - operator @ u - u @ operator.T, 0.5 * u - v])

    limit = solve_ivp(rate, (0, 2), np.ravel([BUMP, 0 * BUMP]), "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
    limit_u, limit_v = limit.reshape(2, *BUMP.shape)
    runs = [crank_nicolson(operator, 0.5, 1, lambda _: 0 * BUMP, 0 * BUMP, 2 / n, n) for n in (20, 40, 80)]
    errors = [np.sqrt(WEIGHTS @ (u - limit_u) ** 2 @ WEIGHTS) for u, _ in runs]
    return [*(u[CENTRE] for u, _ in runs), runs[2][1][CENTRE], limit_u[CENTRE], limit_v[CENTRE], *errors]


def riesz_error(steps: int) -> float:
    """The largest nodal error, for u = v = exp(-t) BUMP."""

    def one_side(z: Array) -> Array:
        return 8 * z**0.5 / gamma(1.5) - 24 * z**1.5 / gamma(2.5) + 24 * z**2.5 / gamma(3.5)

    along_x = np.outer((one_side(1 + X) + one_side(1 - X)) / (2 * np.cos(0.75 * np.pi)), (1 - X**2) ** 2)

    def source(t: float) -> Array:
        w = np.exp(-t) * BUMP
        return 0.1 * np.exp(-t) * (along_x + along_x.T) - w * (1 - w) * (w - 0.1)

    u, _ = crank_nicolson(0.1 * nodal_operator(True, 1.5, 32), 1, 2, source, BUMP, 1 / steps, steps)
    return largest(u - BUMP / np.e)


write(
    {
        "PolynomialTests.BothFormsHaveTheirEntriesAndEigenvalues": (
            entries_and_eigenvalues(False) + entries_and_eigenvalues(True)
        ),
        "PolynomialTests.TheLinearisedStepperIsOfSecondOrder": order_in_time(),
        "PolynomialTests.TheRieszFormMeetsAnExactSolution": [riesz_error(steps) for steps in (20, 40, 80)],
    }
)
