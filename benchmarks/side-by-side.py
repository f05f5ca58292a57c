#!/usr/bin/python3
"""Times rdhpc against hand-written C and other programs on the same problems, and prints the ratios.

The programs take turns, and each ratio is one of medians.

    benchmarks/side-by-side.py [--repeats N] [WORD ...]

It builds rdhpc and the baselines, and needs these Debian packages: gcc openmpi-bin libfftw3-dev libopenblas-serial-dev
petsc-dev python3-scipy lammps time. Words choose the rows whose names hold them, and "growth" the table of sizes.
"""

import argparse
import csv
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from random import Random

import numpy

ROOT = Path(__file__).resolve().parent.parent
BASELINES = ROOT / "benchmarks/baselines"
NATIVE = ["-march=native", "-mprefer-vector-width=512"] if os.uname().machine == "x86_64" else ["-mcpu=native"]
ENVIRONMENT = dict(os.environ, OMP_NUM_THREADS="1", OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
# The random methods draw other numbers than their baselines, and are allowed about four standard deviations.
TOLERANCES = {"implicit": 1e-7, "multiparticle": 0.016, "gillespie": 300, "lattice-gas": 0.002}


def rdhpc(model, column, *keys, ranks=1, mpi=False, **variables):
    """A function that runs a model, and gives its stepping time and the last value of one observable."""

    def run():
        start = ["mpiexec.openmpi", "-n", str(ranks)] if mpi else []
        options = [word for key in keys for word in ("--set", key)] + ([] if mpi else ["--threads", str(ranks)])
        command = [ROOT / "artifacts/bin/rdhpc", "run", model, "--out", "run", "--overwrite", "--quiet"]
        subprocess.run(
            ["time", "--output=peak", "--format=%M", *start, *command, *options],
            check=True,
            env=ENVIRONMENT | variables,
        )
        with open("run/observables.csv") as table, open("run/run.json") as record:
            return json.load(record)["seconds"]["stepping"], float(list(csv.DictReader(table))[-1][column])

    return run


def c_program(name, flags, *arguments, feed=lambda: ""):
    """The same for a baseline, which prints its seconds second and its answer last."""

    def run():
        subprocess.run(["cc", "-O3", BASELINES / f"{name}.c", *flags, "-lm", "-o", name], check=True)
        output = subprocess.check_output([f"./{name}", *map(str, arguments)], input=feed(), text=True, env=ENVIRONMENT)
        return float(output.split()[1]), float(output.split()[-1])

    return run


def numpy_sweeps(particles, steps):
    words = subprocess.check_output(
        [sys.executable, BASELINES / "binomial_sweep.py", str(particles), str(steps)], text=True
    ).split()
    return float(words[1]), float(words[-1])


def per_particle(side, particle_steps):
    """Gives the time of a side per million particle-steps, and no answer to compare."""
    return lambda: (side()[0] / particle_steps * 1e6, 0)


def lammps():
    output = subprocess.check_output(
        ["lmp", "-in", BASELINES / "soft-fluid.lammps", "-log", "none"], text=True, env=ENVIRONMENT
    )
    return float(output.rsplit("Loop time of", 1)[1].split()[0]), 0


def toeplitz(cells, steps, **launch):
    """Euler steps of a Grünwald derivative, each of which is one product and two sweeps."""
    keys = [f"parameters.cells={cells}", f"time.end={steps}*tau"]
    return rdhpc(BASELINES / "toeplitz.toml", "middle", *keys, **launch)


def subdiffusion(steps, *keys):
    return rdhpc(ROOT / "examples/subdiffusion.toml", "wall", f"time={{end=1, step={1 / steps}}}", "output={}", *keys)


def scipy_toeplitz(cells, steps):
    words = subprocess.check_output(
        [sys.executable, BASELINES / "toeplitz.py", str(cells), str(steps)], text=True
    ).split()
    return float(words[1]), float(words[-1])


def network(edges):
    """Both sides on a ring with random chords, five edges to a node."""
    nodes, file = edges // 5, Path(f"{edges}.txt").resolve()
    ours = rdhpc(BASELINES / "network.toml", "source", f"domain.graph='{file}'")

    def written():
        if not file.exists():
            pick = partial(Random(1).randrange, nodes)
            file.write_text("".join(f"{i % nodes} {(i + 1) % nodes if i < nodes else pick()}\n" for i in range(edges)))
        return ours()

    def scipy():
        words = subprocess.check_output(
            [sys.executable, BASELINES / "network.py", file, "1"], text=True, env=ENVIRONMENT
        ).split()
        return float(words[1]), float(words[-1])

    return written, scipy


def ring(species, source="0.01*{next}*(1 - {own})", scale=1):
    """Nanoseconds per value and step, for some species on 256² cells of which each feeds on the next."""
    steps, names = 8000 // species, [f"u{i}" for i in range(species)]
    tables = ", ".join(
        f"{own} = {{diffusion = 0.1, initial = '{scale}*(0.5 + 0.1*wave)', "
        f"source = '{source.format(own=own, next=other)}'}}"
        for own, other in zip(names, names[1:] + names[:1], strict=True)
    )
    keys = [*square(256), f"species={{{tables}}}", "reactions=[]", "observables={none=0}", f"time.end={steps}"]
    return per_particle(rdhpc(BASELINES / "gray-scott-2d.toml", "none", *keys), species * steps * 256**2 / 1e3)


def square(cells, axes="xy"):
    return [f"domain.{axis}=[0,{cells}]" for axis in axes] + [f"domain.cells={cells}"]


def petsc():
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "PETSc"], text=True).split()
    subprocess.run(
        ["mpicc.openmpi", "-O3", *NATIVE, BASELINES / "petsc_implicit.c", *flags, "-lm", "-o", "petsc"], check=True
    )
    options = """-n 512 -steps 10 -pc_type mg -pc_mg_levels 5 -pc_mg_galerkin both -mg_levels_ksp_type richardson
        -mg_levels_pc_type sor -mg_levels_ksp_max_it 1 -snes_lag_preconditioner 30 -snes_lag_preconditioner_persists
        -snes_rtol 1e-8 -ksp_rtol 1e-4"""
    words = subprocess.check_output(["./petsc", *options.split()], text=True, env=ENVIRONMENT).split()
    return float(words[words.index("seconds") + 1]), float(words[words.index("mean_v") + 1])


def comparisons():
    flat, cube = BASELINES / "gray-scott-2d.toml", BASELINES / "gray-scott-3d.toml"
    small = [*square(512), "time.end=2000"]
    random = ROOT / "examples/random-diffusion.toml"
    ensemble = rdhpc(random, "middle", "domain.cells=80", "time.step=1e-4")

    fractional, with_fftw = BASELINES / "spectral-2d.toml", c_program("spectral", [*NATIVE, "-lfftw3"], 512, 50)
    large = [fractional, "mean_v", *square(2048), "time.end=4"]

    def gray_scott(*size):
        return c_program("gray_scott", [*NATIVE, "-fopenmp"], *size)

    def sweeps(particles, steps=30):
        keys = [f"species.u.initial={particles}", f"time.end={steps}*tau"]
        return rdhpc(BASELINES / "drift-diffusion.toml", "dispersion", *keys), lambda: numpy_sweeps(particles, steps)

    fluid, dpd = per_particle(lammps, 24_000 * 500), [BASELINES / "dpd-fluid.toml", "water_temperature"]

    def binding(particles, end, **launch):
        side = 50 * (particles / 25_000) ** (1 / 3)
        keys = [f"domain.{axis}=[0,{side}]" for axis in "xyz"] + [
            f"species.{name}.count={particles // 2}" for name in "AB"
        ]
        return rdhpc(BASELINES / "binding-3d.toml", "bound", f"time.end={end}", *keys, **launch)

    def on_sphere(molecules, *keys, steps=500):
        keys = [f"species.A.count={molecules}", "time.step=1e-6", f"time.end={steps}e-6", *keys]
        return per_particle(rdhpc(BASELINES / "free-sphere.toml", "molecules", *keys), molecules * steps)

    in_box = on_sphere(10**5, "surfaces={}", "species.A={diffusion=1, count=100000}", "solver.method=brownian")

    def on_balls(count):
        """A shell of evenly spaced balls, each of which overlaps some twenty others."""
        golden, radius = math.pi * (3 - 5**0.5), 4.5 / count**0.5
        heights = [1 - (2 * i + 1) / count for i in range(count)]
        balls = [
            [(1 - z * z) ** 0.5 * math.cos(golden * i), (1 - z * z) ** 0.5 * math.sin(golden * i), z, radius]
            for i, z in enumerate(heights)
        ]

        def run():
            numpy.save("balls.npy", balls)
            return on_sphere(
                10**5, f"surfaces.cell={{metaballs='{Path('balls.npy').resolve()}', threshold=0.5}}", steps=200
            )()

        return run

    def on_membranes(molecules, steps):
        """Binding at one density on a sphere that grows with the molecules."""
        keys = [f"parameters.molecules={molecules}", f"time.end={steps}e-4"]
        return per_particle(rdhpc(BASELINES / "membrane-binding.toml", "bound", *keys), molecules * steps)

    def draws():
        rdhpc(random, "middle", "time.end=0", "ensemble.keep_runs=true")()
        return Path("run/runs.csv").read_text()

    return {
        "explicit 512², against C": (rdhpc(flat, "mean_v", *small), gray_scott(2, 512, 2000)),
        "explicit 4096², against C": (rdhpc(flat, "mean_v"), gray_scott(2, 4096, 64)),
        "explicit 256³, against C": (rdhpc(cube, "mean_v"), gray_scott(3, 256, 32)),
        "4096² on two threads, against one": (rdhpc(flat, "mean_v", ranks=2), rdhpc(flat, "mean_v")),
        "4096² on two MPI ranks, against one": (rdhpc(flat, "mean_v", ranks=2, mpi=True), rdhpc(flat, "mean_v")),
        "5 species against 1, ns per value": (ring(5), ring(1)),
        "20 species against 1, ns per value": (ring(20), ring(1)),
        "exp in the rate against none, ns per value": (ring(1, "0.01*exp(-{next})*(1 - {own})"), ring(1)),
        "a field below 1e-308 against one near 1, ns per value": (
            ring(1, "-1e-4*{own}", 1e-310),
            ring(1, "-1e-4*{own}"),
        ),
        "implicit 512², against PETSc": (rdhpc(BASELINES / "implicit-2d.toml", "mean_v"), petsc),
        "spectral 512², against C with FFTW": (rdhpc(fractional, "mean_v"), with_fftw),
        "spectral 512² without FFTW, against the same": (
            rdhpc(fractional, "mean_v", RDHPC_FFTW_LIBRARY="none"),
            with_fftw,
        ),
        "spectral 2048² on two MPI ranks, against one": (rdhpc(*large, ranks=2, mpi=True), rdhpc(*large)),
        "ensemble, against C at -O3": (ensemble, c_program("random_diffusion", [], feed=draws)),
        "ensemble, against C for this processor": (ensemble, c_program("random_diffusion", NATIVE, feed=draws)),
        "multiparticle, 10 to a cell, against NumPy": sweeps(10),
        "multiparticle, 1,000 to a cell, against NumPy": sweeps(1000),
        # Binding leaves 22,200 of the particles on average.
        "brownian binding, µs per particle-step, against LAMMPS": (
            per_particle(binding(25_000, 10), 22_200 * 1000),
            fluid,
        ),
        "brownian soft spheres, µs per particle-step, against LAMMPS": (
            per_particle(rdhpc(BASELINES / "soft-spheres.toml", "energy"), 24_000 * 500),
            fluid,
        ),
        "brownian, 10⁷ particles against 10⁴, µs per particle-step": (
            per_particle(binding(10**7, 0.2), 10**7 * 20),
            per_particle(binding(10**4, 20), 8_500 * 2000),
        ),
        "brownian, 10⁶ particles on two MPI ranks, against one": (
            binding(10**6, 1.5, ranks=2, mpi=True),
            binding(10**6, 1.5),
        ),
        **{
            f"toeplitz, {steps} products of {cells:,}, against SciPy": (
                toeplitz(cells, steps),
                partial(scipy_toeplitz, cells, steps),
            )
            for cells, steps in [(2**10, 10_000), (2**16, 200), (10**6, 10)]
        },
        **{
            f"toeplitz, 10^{power} unknowns against a tenth, ns per point": (
                per_particle(toeplitz(10**power, 2 * 10 ** (8 - power)), 2e5),
                per_particle(toeplitz(10 ** (power - 1), 2 * 10 ** (9 - power)), 2e5),
            )
            for power in (4, 5, 6)
        },
        "toeplitz, 10^6 on two MPI ranks, against one": (toeplitz(10**6, 100, ranks=2, mpi=True), toeplitz(10**6, 100)),
        "legendre, 2,000 steps at 256² nodes, against their two products in OpenBLAS": (
            per_particle(rdhpc(BASELINES / "tensor-product.toml", "middle"), 1e6),
            per_particle(c_program("matrix_product", [*NATIVE, "-lopenblas"], 256, 4000), 1e6),
        ),
        "memory, 10⁵ steps against 10⁴, µs per step": (
            per_particle(subdiffusion(10**5), 10**5),
            per_particle(subdiffusion(10**4), 10**4),
        ),
        "memory, 10⁴ steps, against the full history": (
            subdiffusion(10**4),
            subdiffusion(10**4, "solver.history=full"),
        ),
        "dpd fluid, µs per particle-step, against LAMMPS": (per_particle(rdhpc(*dpd), 24_000 * 500), fluid),
        "dpd fluid on two MPI ranks, against one": (rdhpc(*dpd, ranks=2, mpi=True), rdhpc(*dpd)),
        "surface, a free step on a sphere against one in a box, µs": (on_sphere(10**5), in_box),
        "surface, 10⁴ metaballs against 10², µs per particle-step": (on_balls(10**4), on_balls(10**2)),
        "surface, binding of 10⁶ molecules against 10⁴, µs per particle-step": (
            on_membranes(10**6, 20),
            on_membranes(10**4, 2000),
        ),
        "graph of 10⁶ edges, against SciPy": network(10**6),
        "gillespie, against C": (rdhpc(BASELINES / "dimers.toml", "dimers"), c_program("dimers", NATIVE)),
        "lattice-gas, against C": (
            rdhpc(
                ROOT / "examples/lattice-predator-prey.toml",
                "predation_rate",
                "time.end=4000",
                "output={observe_every=2000}",
            ),
            c_program("predator_prey", NATIVE),
        ),
    }


def print_limits(seconds):
    """Gray-Scott takes 25 operations a point in 2D and 29 in 3D, and single steps would move 32 bytes."""
    subprocess.run(["cc", "-O3", *NATIVE, BASELINES / "limits.c", "-o", "limits"], check=True)
    turns = [subprocess.check_output("./limits", text=True).split() for _ in range(3)]
    flops, bandwidth = (max(float(words[place]) for words in turns) for place in (1, 3))
    print(
        f"\n| problem | share of {flops / 1e9:.0f} Gflop/s "
        f"| share of {bandwidth / 1e9:.0f} GB/s, if every step went through memory |\n|---|---|---|"
    )
    for size, updates, operations in [
        ("512²", 512**2 * 2000, 25),
        ("4096²", 4096**2 * 64, 25),
        ("256³", 256**3 * 32, 29),
    ]:
        if taken := seconds.get(f"explicit {size}, against C"):
            print(
                f"| explicit {size} | {100 * updates * operations / taken / flops:.0f} % "
                f"| {100 * updates * 32 / taken / bandwidth:.0f} % |"
            )


def print_growth():
    problems = {
        "explicit, 1296² and 4096²": ("gray-scott-2d", "mean_v", square(1296), square(4096)),
        "explicit, 119³ and 256³": ("gray-scott-3d", "mean_v", square(119, "xyz"), square(256, "xyz")),
        "spectral, 512² and 1600²": ("spectral-2d", "mean_v", square(512), square(1600)),
        "implicit, 512² and 1600²": ("implicit-2d", "mean_v", square(512), square(1600)),
        "dpd, 24,000 and 240,000": ("dpd-fluid", "water_temperature", [], ["domain.z=[0,200]"]),
    }
    print("\n| problem | seconds | at ten times the size | MB | at ten times the size |\n|---|---|---|---|---|")
    for name, (model, column, *sizes) in problems.items():
        small, large = [
            (rdhpc(BASELINES / f"{model}.toml", column, *keys)()[0], int(Path("peak").read_text()) * 1.024e-3)
            for keys in sizes
        ]
        print(f"| {name} | {small[0]:.3g} | {large[0]:.3g} | {small[1]:.0f} | {large[1]:.0f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("words", nargs="*")
    options = parser.parse_args()
    subprocess.run(ROOT / "cmake-free-build/build.sh", check=True, stdout=sys.stderr)

    print("| problem | rdhpc | baseline | our speed over the baseline's |\n|---|---|---|---|")
    seconds = {}
    for name, sides in comparisons().items():
        if options.words and not any(word in name for word in options.words):
            continue
        turns = [[side() for side in sides] for _ in range(options.repeats)]
        allowed = next((limit for word, limit in TOLERANCES.items() if name.startswith(word)), 1e-10)
        if any(abs(ours[1] - theirs[1]) > allowed for ours, theirs in turns):
            sys.exit(f"{name}: the answers differ: {turns}")
        ours, theirs = (statistics.median(turn[side][0] for turn in turns) for side in (0, 1))
        print(f"| {name} | {ours:.3g} | {theirs:.3g} | {theirs / ours:.2f} |", flush=True)
        seconds[name] = ours

    if any(name.startswith("explicit") for name in seconds):
        print_limits(seconds)
    if not options.words or "growth" in options.words:
        print_growth()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
