"""The SDP by CSDP and SDPA, and the DNN relaxation by CVXPY with SCS. Each returns a value and its seconds."""

import re
import subprocess
import time

import cvxpy
import numpy as np
import scipy.sparse
from eigen_peers import load
from harness import CORES, Problem


def run_solver(pattern: str, *command: str) -> tuple[float, float]:
    """These solvers exit with a status of their own on reduced accuracy, which the comparison of values judges."""
    start = time.perf_counter()
    output = subprocess.run(command, check=False, stdout=subprocess.PIPE, text=True).stdout
    return -float(re.findall(pattern, output)[-1]), time.perf_counter() - start


def csdp(file: str) -> tuple[float, float]:
    return run_solver(r"Dual objective value: (\S+)", "csdp", file)


def sdpa(file: str) -> tuple[float, float]:
    return run_solver(r"objValPrimal = (\S+)", "sdpa", "-ds", file, "-o", "sdpa.out", "-numThreads", str(CORES))


def scs(problem: Problem) -> tuple[float, float]:
    """The facially reduced model on the paper's sparse V̂, to cutbound's tolerance."""
    adjacency, sizes = load(problem.graph), np.array(problem.sizes)
    order, sets, start = sizes.sum(), len(sizes), time.perf_counter()
    factors = [np.vstack([np.eye(size - 1), -np.ones(size - 1)]) for size in (sets, order)]
    mean = np.repeat(sizes / order, order)[:, None]
    face = scipy.sparse.csr_array(scipy.sparse.bmat([[np.ones((1, 1)), None], [mean, scipy.sparse.kron(*factors)]]))
    lifted = face @ cvxpy.Variable((face.shape[1],) * 2, PSD=True) @ face.T
    cost = np.pad(np.kron(np.pad(1 - np.eye(sets - 1), (0, 1)), adjacency.toarray()), (1, 0)) / 2
    gangster = np.pad(np.kron(1 - np.eye(sets), np.eye(order)), (1, 0))
    fixed, free = np.nonzero(np.triu(gangster)), np.nonzero(np.triu(1 - gangster))
    constraints = [lifted[0, 0] == 1, lifted[fixed] == 0, lifted[free] >= 0]
    programme = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum(cvxpy.multiply(cost, lifted))), constraints)
    return float(programme.solve(cvxpy.SCS, eps=1e-5)), time.perf_counter() - start
