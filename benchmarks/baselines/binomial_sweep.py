"""drift-diffusion.toml in NumPy.  Usage: binomial_sweep.py PARTICLES_PER_CELL STEPS"""

import sys
import time

import numpy as np

TAU, DIFFUSION, VELOCITY = 0.125, 1.0, {1: 1.0, 0: -0.5}
random = np.random.default_rng(1)
counts = np.full((512, 512), int(sys.argv[1]))

start = time.perf_counter()
for _ in range(int(sys.argv[2])):
    for axis, velocity in VELOCITY.items():
        shift = velocity * TAU
        up, down = (DIFFUSION * TAU + sign * shift / 2 + shift**2 / 2 for sign in (1, -1))
        ups = random.binomial(counts, up)
        counts -= ups
        downs = random.binomial(counts, down / (1 - up))
        counts += np.roll(ups, 1, axis) + np.roll(downs, -1, axis) - downs
print("seconds", time.perf_counter() - start, "dispersion", counts.var() / counts.mean())
