"""Dense results on the public graphs and meshes under RDHPC_DATA. Gmsh reads the meshes."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from common import Array, implicit_euler_of_power, linear_elements, write
from scipy import sparse
from scipy.io import mmread
from scipy.sparse.csgraph import connected_components

DATA = Path(os.environ["RDHPC_DATA"])


def arcs(file: str) -> Array:
    """The labels of the two ends of each arc."""
    path = DATA / "graphs" / file
    if file.endswith(".mtx"):
        return np.transpose(sparse.coo_matrix(mmread(path)).nonzero()) + 1
    if file.startswith("roget"):
        lines = re.findall(r"^(\d+)[^:\n]*:(.*)$", path.read_text().replace("\\\n", " "), re.MULTILINE)
        return np.array([(int(source), int(target)) for source, targets in lines for target in targets.split()])
    return np.loadtxt(path, dtype=int)


class Graph:
    """u' = -A^(1/2) u on the largest strong component, where A is the transposed out-degree Laplacian."""

    def __init__(self, file: str) -> None:
        ends = arcs(file)
        weights = sparse.csr_matrix((np.ones(len(ends)), tuple(ends.T)), shape=(ends.max() + 1,) * 2)
        component = connected_components(weights, connection="strong")[1]
        self.labels = np.flatnonzero(component == np.bincount(component).argmax())
        adjacency = 1.0 * (weights[self.labels][:, self.labels].toarray() > 0)
        matrix = (np.diag(adjacency.sum(axis=1)) - adjacency).T
        self.is_symmetric = np.array_equal(matrix, matrix.T)
        eigenvalues, vectors = np.linalg.eigh(matrix) if self.is_symmetric else np.linalg.eig(matrix)
        order = np.argsort(abs(eigenvalues))
        self.eigenvalues = eigenvalues[order]
        self.eigenvalues[0] = 0
        self.vectors = vectors[:, order]

    def spread(self, start: int, t: float) -> list[float]:
        """The value at the start, and the norm."""
        unit = 1.0 * (self.labels == start)
        modes = unit @ self.vectors if self.is_symmetric else np.linalg.solve(self.vectors, unit)
        u = np.real(self.vectors @ (np.exp(-t * np.sqrt(self.eigenvalues)) * modes))
        return [u[self.labels == start][0], float(np.linalg.norm(u))]

    def spectrum(self) -> list[float]:
        stationary = self.vectors[:, 0].real
        return [abs(self.eigenvalues[1]), abs(self.eigenvalues[-1]), stationary[0] / stationary.sum()]


def mesh_results(name: str) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy.msh"
        command = ["gmsh", f"{DATA}/meshes/{name}.msh", "-0", "-save_all", "-format", "msh22", "-o", str(copy)]
        subprocess.run(command, check=True, capture_output=True)
        text = copy.read_text()

    def rows(section: str) -> list[list[str]]:
        return [line.split() for line in text.split(f"${section}\n")[1].split("$")[0].splitlines()[1:]]

    place = {row[0]: i for i, row in enumerate(rows("Nodes"))}
    tetrahedra = [row[-4:] for row in rows("Elements") if row[1] == "4"]
    cells = tetrahedra or [row[-3:] for row in rows("Elements") if row[1] == "2"]
    simplices = np.array([[place[tag] for tag in cell] for cell in cells])
    eigenvalues, top, norm = implicit_euler_of_power(*linear_elements(np.array(rows("Nodes"), float)[:, 1:], simplices))
    return [eigenvalues[0], top, norm]


ROADS = Graph("minnesota.mtx")
VOTES = Graph("wiki-Vote-scc.txt")
THESAURUS = Graph("roget_dat.txt")
write(
    {
        "GraphTests.PublishedGraphsGiveTheDenseResults": [
            *ROADS.spread(1, 1),
            *ROADS.spread(1, 10),
            *VOTES.spread(3, 1),
            *THESAURUS.spread(1, 1),
            *Graph("GD01_b.mtx").spread(1, 1),
            *Graph("chesapeake.mtx").spread(1, 1),
        ],
        "GraphTests.TheSpectrumAndTheStationaryStateAreReported": VOTES.spectrum() + THESAURUS.spectrum(),
        "FiniteElementTests.PublishedMeshesGiveTheDenseResults": [
            value for name in ("square", "annulus", "box", "cuubat") for value in mesh_results(name)
        ],
    }
)
