"""Diffusion on an undirected graph with SciPy: network.py EDGES TIME. Prints the seconds, and the value at node 0."""

import sys
import time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

edges = np.loadtxt(sys.argv[1], dtype=int)
arcs = sparse.csr_matrix((np.ones(len(edges)), edges.T))
weights = (arcs + arcs.T).sign()
operator = (weights - sparse.diags(np.ravel(weights.sum(axis=1)))).tocsr()
start = np.eye(1, operator.shape[0])[0]

began = time.perf_counter()
result = expm_multiply(float(sys.argv[2]) * operator, start)
print("seconds", time.perf_counter() - began, "value", result[0])
