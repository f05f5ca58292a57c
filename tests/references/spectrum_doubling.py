"""u_t = -epsilon (-Laplacian)^(1/2) u + c u_x + r u + f by spectrum doubling (Yuan, Zegeling and Gu 2025)."""

from collections.abc import Callable

import numpy as np
from common import Array, basis, largest, write
from numpy import cos, exp, pi, sin
from scipy.fft import fft, fftfreq, ifft

END = 2


def boundary_value_method(
    half: Array, local: Array, u: Array, slope: Array, forcing: Callable[[float], Array], steps: int
) -> Array:
    """For each mode, u'' = (half^2 - local^2) u + 2 local u' + forcing, at the end.

    The midpoint rule, closed by backward Euler, is block tridiagonal. Elimination from the last row leaves
    y[n] = R[n] y[n - 1] + s[n].
    """
    h = END / steps
    jacobian = np.moveaxis(np.array([[0 * half, 1 + 0 * half], [half**2 - local**2, 2 * local]]), -1, 0)

    def load(n: int) -> Array:
        return np.stack([0 * u, forcing(n * h)], axis=-1)[..., None]

    gain = np.linalg.inv(np.eye(2) - h * jacobian)
    rows = [(gain, gain @ (h * load(steps)))]
    for n in range(steps - 1, 0, -1):
        later_gain, later_offset = rows[-1]
        gain = np.linalg.inv(later_gain - 2 * h * jacobian)
        rows.append((gain, gain @ (2 * h * load(n) - later_offset)))

    y = np.stack([u, slope], axis=-1)[..., None]
    for gain, offset in reversed(rows):
        y = gain @ y + offset
    return y[:, 0, 0]


class Circle:
    """The symbols of the two parts of the equation on 2*steps points, exactly and by central differences."""

    def __init__(self, steps: int, epsilon: complex, c: float, r: complex) -> None:
        h = pi / steps
        k = fftfreq(2 * steps, 1 / (2 * steps))
        self.steps = steps
        self.x = h * np.arange(2 * steps)
        self.exact_half = epsilon * abs(k)
        self.exact_local = 1j * c * k + r
        self.half = epsilon * 2 / h * abs(sin(k * h / 2))
        self.local = 1j * c * sin(k * h) / h + r

    def solve(self, start: Array, exact_start: bool = True) -> Array:
        rate = self.exact_local - self.exact_half if exact_start else self.local - self.half
        u = fft(start)
        return ifft(boundary_value_method(self.half, self.local, u, rate * u, lambda _: 0 * u, self.steps))


def poisson_kernel(rho: float, x: Array) -> Array:
    return (1 - rho**2) / (1 - 2 * rho * cos(x) + rho**2)


def poisson_error(epsilon: float, c: float, r: float, exact_start: bool, steps: int) -> float:
    circle = Circle(steps, epsilon, c, r)
    exact = exp(r * END) * poisson_kernel(0.5 * exp(-epsilon * END), circle.x + c * END)
    return largest(circle.solve(poisson_kernel(0.5, circle.x), exact_start) - exact)


def forced_error(steps: int) -> float:
    """For u = cos(t) sin(2x), whose source is f = -sin(t) a + cos(t) b."""
    circle = Circle(steps, 0.5, 0.3, -0.2)
    a = fft(sin(2 * circle.x))
    b = fft(1.2 * sin(2 * circle.x) - 0.6 * cos(2 * circle.x))

    def forcing(t: float) -> Array:
        return -cos(t) * a - sin(t) * b - (circle.exact_local + circle.exact_half) * (cos(t) * b - sin(t) * a)

    slope = (circle.exact_local - circle.exact_half) * a + b
    u = ifft(boundary_value_method(circle.half, circle.local, a, slope, forcing, steps))
    return largest(u - cos(END) * sin(2 * circle.x))


def line_error(cells: int, steps: int) -> float:
    space = basis("dirichlet", (-50, 50, cells))
    x = space.points[0]
    h = 100 / cells
    half = 0.1 * 2 / h * sin(space.waves[0] * h / 2)
    start = space.forward(1 / (1 + x**2))
    slope = space.forward(-0.1 * (1 - x**2) / (1 + x**2) ** 2)
    u = space.inverse(boundary_value_method(half, 0 * half, start, slope, lambda _: 0 * half, steps))
    return largest((u - 1.2 / (1.44 + x**2))[abs(x) <= 5 + h / 2])


def schrodinger_error(steps: int) -> float:
    circle = Circle(steps, 0.5j, 0, -1j)
    start = poisson_kernel(0.5, circle.x)
    exact = ifft(exp(END * (circle.exact_local - circle.exact_half)) * fft(start))
    return largest(circle.solve(start) - exact)


write(
    {
        "SpectrumDoublingTests.BothStartsAreOfSecondOrder": [
            poisson_error(epsilon, c, r, exact_start, steps)
            for epsilon, c, r in ((0.1, 0, 0), (0.1, 0, -0.5), (0.01, 1, 0))
            for exact_start in (True, False)
            for steps in (64, 128)
        ],
        "SpectrumDoublingTests.ASourceIsDifferentiatedForTheUser": [forced_error(64), forced_error(128)],
        "SpectrumDoublingTests.TheLineIsCutOffWithAWarning": [line_error(1000, 20), line_error(2000, 40)],
        "SpectrumDoublingTests.TheSchrodingerFormConverges": [schrodinger_error(64), schrodinger_error(128)],
    }
)
