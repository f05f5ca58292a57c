"""The steps of toeplitz.toml by SciPy's matmul_toeplitz. Only the products are timed.

toeplitz.py CELLS STEPS
"""

import sys
import time

import numpy as np
from scipy.linalg import matmul_toeplitz

cells, steps = map(int, sys.argv[1:])
weights = np.cumprod(np.r_[1, 1 - 2.5 / np.arange(1, cells)])
row = np.r_[weights[1], weights[0], np.zeros(cells - 3)]
u = np.sin(np.pi * np.arange(1, cells) / cells) ** 2
seconds = 0
for _ in range(steps):
    start = time.perf_counter()
    product = matmul_toeplitz((weights[1:], row), u)
    seconds += time.perf_counter() - start
    u += 0.5 * product
print("seconds", seconds, "middle", u[cells // 2 - 1])
