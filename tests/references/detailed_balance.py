"""Boltzmann integrals for the harmonic repulsions of Frohner and Noe (2018), with a reaction radius of 2."""

from collections.abc import Callable
from math import exp, factorial, pi

from common import write
from scipy.integrate import quad


def boltzmann(stiffness: float, cutoff: float) -> Callable[[float], float]:
    return lambda r: exp(-stiffness / 2 * min(r - cutoff, 0) ** 2)


def over_ball(f: Callable[[float], float], radius: float = 2) -> float:
    return float(quad(lambda r: 4 * pi * r * r * f(r), 0, radius, points=[1], limit=200)[0])


def calibration(stiffness: float, side: float, rate: float) -> list[float]:
    """The effective and the excluded volume, and the intrinsic rate."""
    effective = over_ball(boltzmann(stiffness, 2))
    excluded = 32 * pi / 3 - effective
    return [effective, excluded, rate * (1 - excluded / side**3) / effective]


def mean_bound_without_forces() -> float:
    weights = [21.6**-c / (factorial(c) * factorial(20 - c) ** 2) for c in range(21)]
    return sum(c * weight for c, weight in enumerate(weights)) / sum(weights)


def catalyst_acceptance() -> float:
    """The overlap of the two normalised pair densities."""
    before = boltzmann(5, 1)
    after = boltzmann(5, 2)
    volume_before = over_ball(before)
    volume_after = over_ball(after)
    return over_ball(lambda r: min(before(r) / volume_before, after(r) / volume_after))


write(
    {
        "DetailedBalanceTests.TheRateIsSharedOverTheEffectiveVolume": calibration(5, 16, 0.32)
        + calibration(10, 20, 0.05),
        "DetailedBalanceTests.OnePairBindsWhereItPartsOnlyInBalance": [
            over_ball(boltzmann(5, 2), 1.5) / over_ball(boltzmann(5, 2))
        ],
        "DetailedBalanceTests.ManyParticlesWithoutForcesFollowTheirExactLaw": [mean_bound_without_forces()],
        "DetailedBalanceTests.ACatalystKeepsTheEquilibriumOfItsRates": [catalyst_acceptance()],
    }
)
