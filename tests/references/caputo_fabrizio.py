"""The derivative with a Gaussian kernel of Owolabi and Atangana (2017), of order 1.5 on (0, 1)."""

import numpy as np
from common import Array, largest, scalar_test_equation, write
from scipy.linalg import expm, toeplitz
from scipy.special import erf


def operator(cells: int) -> Array:
    """From the values at nodes 1 to cells, the second difference of their convolution at the interior nodes."""
    weights = np.diff(erf(3 * np.arange(cells + 1) / cells)) / 2
    convolution = np.vstack([np.zeros(cells), np.tril(toeplitz(weights))])
    return np.diff(convolution, 2, axis=0) * cells**2


def of_a_square(cells: int) -> list[float]:
    x = np.arange(1, cells + 1) / cells
    derivative = operator(cells) @ x**2
    return [derivative[cells // 2 - 1], largest(derivative - erf(3 * x[:-1]))]


def etd2rk_error(cells: int) -> float:
    """For u = exp(-t) x^2 (1 - x), at t = 1."""
    h = 0.01
    n = cells - 1
    x = np.arange(1, cells) / cells
    p = x**2 * (1 - x)
    of_p = (1 - 3 * x) * erf(3 * x) + (1 - np.exp(-9 * x**2)) / np.sqrt(np.pi)

    # The top rows of the exponential of [[Z, I, 0], [0, 0, I], [0, 0, 0]] are exp(Z), phi1(Z) and phi2(Z).
    augmented = np.eye(3 * n, k=n)
    augmented[:n, :n] = h * operator(cells)[:, :-1]
    growth, phi1, phi2 = np.hsplit(expm(augmented)[:n], 3)

    def rest(u: Array, t: float) -> Array:
        return u**2 - np.exp(-2 * t) * p**2 - np.exp(-t) * (p + of_p)

    u = p
    for t in h * np.arange(100):
        stage = growth @ u + h * phi1 @ rest(u, t)
        u = stage + h * phi2 @ (rest(stage, t + h) - rest(u, t))
    return largest(u - p / np.e)


write(
    {
        "CaputoFabrizioTests.TheOperatorTakesASquareToTheErrorFunction": of_a_square(100) + of_a_square(200),
        "CaputoFabrizioTests.EachExponentialStepperIsOfSecondOrder": scalar_test_equation(),
        "CaputoFabrizioTests.BothTogetherConverge": [etd2rk_error(cells) for cells in (50, 100, 200)],
    }
)
