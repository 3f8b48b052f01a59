"""Runs another solver, each at its best, and prints its cost and the seconds that it took as JSON.

Starting Python, importing and reading the input are left out of the time; computing distances is not.
"""

import csv
import json
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS = 6371.0088


def report(cost: float, began: float, optimal: bool) -> None:
    print(json.dumps({"cost": cost, "seconds": time.perf_counter() - began, "optimal": optimal}))


def points(path: str) -> NDArray[np.float64]:
    """Reads an array, or the coordinates of a TSPLIB file."""
    if path.endswith(".npy"):
        return np.asarray(np.load(path), dtype=np.float64)
    lines = Path(path).read_text().split("NODE_COORD_SECTION")[1].splitlines()
    return np.array([line.split()[1:] for line in lines if len(line.split()) == 3], dtype=np.float64)


def fasterpam(path: str, k: str) -> None:
    """The faster of two ways to the matrix, in column order, on all cores."""
    import kmedoids
    from sklearn.metrics import pairwise_distances

    x = points(path)
    began = time.perf_counter()
    if x.shape[1] > 3:
        single = (x - x.mean(axis=0)).astype(np.float32)
        matrix = single @ single.T
        squares = matrix.diagonal().copy()
        matrix *= -2
        matrix += squares[:, None]
        matrix += squares[None, :]
        np.sqrt(np.maximum(matrix, 0, out=matrix), out=matrix)
    else:
        matrix = pairwise_distances(x)
    found = kmedoids.fasterpam(matrix.T, int(k), random_state=0)
    report(float(found.loss), began, optimal=False)


def highs(model: str, limit: str, relaxed: str = "") -> None:
    """Solves an exported model to a gap of 0, or with a third argument its LP."""
    import highspy

    solver = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": float(limit), "solve_relaxation": bool(relaxed)}.items():
        solver.setOptionValue(option, value)
    solver.readModel(model)
    began = time.perf_counter()
    solver.run()
    report(solver.getInfo().objective_function_value, began, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def spopt(path: str, weight: str, k: str) -> None:
    """The p-median model on great-circle distances, solved by HiGHS."""
    import pulp
    from sklearn.metrics.pairwise import haversine_distances
    from spopt.locate import PMedian

    with open(path, newline="") as file:
        rows = list(csv.DictReader(file))
    began = time.perf_counter()
    matrix = EARTH_RADIUS * haversine_distances(np.radians([[float(row["lat"]), float(row["lon"])] for row in rows]))
    model = PMedian.from_cost_matrix(matrix, np.array([float(row[weight]) for row in rows]), p_facilities=int(k))
    model.solve(pulp.HiGHS(msg=False), results=False)
    report(model.problem.objective.value(), began, optimal=True)


def openblas(count: str, dim: str) -> None:
    """The best of some float32 products of all pairs, made a block at a time and thrown away."""
    x = np.random.default_rng(0).standard_normal((int(count), int(dim)), dtype=np.float32)
    other, block = x.copy(), 2000
    out, best = np.empty((block, len(x)), dtype=np.float32), float("inf")
    for _ in range(3):
        began = time.perf_counter()
        for first in range(0, len(x), block):
            np.matmul(x[first : first + block], other.T, out=out[: len(x) - first])
        best = min(best, time.perf_counter() - began)
    print(json.dumps({"cost": 0, "seconds": best, "optimal": False}))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
