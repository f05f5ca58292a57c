"""Calibration of the lambda-rho model of Lipkova, Zygalakis, Chapman and Erban (2011), in units of its radius."""

import numpy as np
from common import Array, Estimate, write
from numpy import exp, pi, sqrt
from scipy.optimize import brentq
from scipy.special import erfc


class Pair:
    """Solves p(r) = integral of K(r, s) (c + (1 - c) p)(s) ds for the chance p that a pair at distance r binds.

    K is one step of diffusion, of length gamma, and c is the probability of binding for s < 1. Beyond the last node
    p falls as 1/r, unless a pair is given up there.
    """

    def __init__(self, gamma: float, probability: float, given_up_at: float | None = None) -> None:
        self.gamma = gamma
        self.has_tail = given_up_at is None
        self.end = given_up_at or 1 + 12 * gamma
        edges = np.append(np.linspace(0, 1, int(2 / gamma) + 2), np.linspace(1, self.end, 25)[1:])
        nodes, weights = np.polynomial.legendre.leggauss(8)
        self.s = np.ravel(edges[:-1, None] + np.outer(np.diff(edges), (nodes + 1) / 2))
        self.weights = np.outer(np.diff(edges), weights / 2).ravel()
        self.c = probability * (self.s < 1)
        step = self.step(self.s)
        self.p = np.linalg.solve(np.eye(self.s.size) - step * (1 - self.c), step @ self.c)

    def step(self, distances: Array) -> Array:
        r = np.maximum(distances, 1e-9)[:, None]
        s = self.s
        g = self.gamma
        kernel = -s / (r * g * sqrt(2 * pi)) * exp(-((r - s) ** 2) / (2 * g * g)) * np.expm1(-2 * r * s / (g * g))
        matrix = kernel * self.weights
        if self.has_tail:
            beyond = erfc((self.end - r) / (g * sqrt(2))) - erfc((self.end + r) / (g * sqrt(2)))
            matrix[:, -1:] += s[-1] / (2 * r) * beyond
        return matrix

    def rebinding(self, distance: float) -> float:
        return float(self.step(np.array([distance]))[0] @ (self.c + (1 - self.c) * self.p))

    def kappa(self, distance: float) -> float:
        irreversible = 4 * pi * np.sum(self.weights * self.c * (1 - self.p) * self.s**2)
        return float(irreversible / (1 - self.rebinding(distance)))


def probability_for(kappa: float, distance: float) -> float:
    return float(brentq(lambda probability: Pair(1, probability).kappa(distance) - kappa, 0, 1, xtol=1e-16))


def short_steps(distance: float) -> list[float]:
    """The closed forms for beta = 2."""
    outside = 1 - np.tanh(2) / 2
    rebinding = outside / distance if distance >= 1 else 1 - np.sinc(2j * distance / pi).real / np.cosh(2)
    return [4 * pi * outside / (1 - rebinding), rebinding]


def table_row(gamma: float, probability: float, distance: float) -> list[float]:
    pair = Pair(gamma, probability)
    return [pair.kappa(distance), pair.rebinding(distance)]


PAPER_KAPPA = 1.660539e-3 / 8
PAPER_PROBABILITY = probability_for(PAPER_KAPPA, 1)
ROWS = [(0.5, 0.5, 4.4258), (0.5, 0.25, 0.8887), (1, 0.25, 0), (1, 0.5, 0), (1, 0.75, 0), (1, 1, 0)]
write(
    {
        "LambdaRhoTests.ShortStepsHaveClosedForms": [v for distance in (0, 0.5, 1, 2) for v in short_steps(distance)],
        "LambdaRhoTests.FiniteStepsTendToThem": [2 * Pair(0.05, 2 * 0.05**2).kappa(0.5) / 0.05**2, short_steps(0.5)[0]],
        "LambdaRhoTests.TheRateFollowsFromTheProbability": [value for row in ROWS for value in table_row(*row)],
        "LambdaRhoTests.AnyOneConstantFollowsFromTheOthers": [
            PAPER_KAPPA,
            PAPER_PROBABILITY,
            Pair(1, PAPER_PROBABILITY).rebinding(1),
            probability_for(1e4 * PAPER_KAPPA, 1),
            probability_for(1e4 * PAPER_KAPPA, 0),
        ],
        "LambdaRhoTests.TheShareThatRebindsIsThatOfTheIntegralEquation": [
            # The test lists the share among 200,000 sampled pairs, whose standard error is 0.0009.
            Estimate(Pair(1, 0.5, given_up_at=10).rebinding(0), within=0.0009)
        ],
    }
)
