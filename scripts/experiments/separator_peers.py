"""Vertex separators by METIS and KaHIP, and graphs to try them on."""

import ctypes
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import kahip
import numpy as np
import pymetis
import scipy.io
import scipy.sparse
import scipy.spatial
from eigen_peers import load
from harness import ask
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching


def from_pairs(pairs: Any) -> Any:
    order = pairs.max() + 1
    one_way = scipy.sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(order, order))
    graph = scipy.sparse.csr_array(one_way + one_way.T > 0, dtype=float)
    largest = connected_components(graph)[1]
    kept = largest == np.bincount(largest).argmax()
    return graph[kept][:, kept]


def graphs() -> Iterator[tuple[str, Any]]:
    draw = np.random.default_rng(1)
    triangles = scipy.spatial.Delaunay(draw.random((8000, 2))).simplices
    yield "Delaunay, 8,000 points", from_pairs(np.r_[triangles[:, :2], triangles[:, 1:], triangles[:, ::2]])
    yield (
        "geometric, 5,000 points",
        from_pairs(scipy.spatial.KDTree(draw.random((5000, 2))).query_pairs(0.025, output_type="ndarray")),
    )
    ask("generate", "grid", "14x14x14", "-o", "cube.csr")
    yield "14 × 14 × 14 grid", load("cube.csr")


def save(graph: Any) -> str:
    scipy.io.mmwrite("separator.mtx", graph, field="pattern")
    return "separator.mtx"


def metis(graph: Any) -> tuple[int, float]:
    """The best of ten bisections. A minimum cover of the cut edges is as large as a maximum matching of them."""
    adjacency, sizes, start = pymetis.CSRAdjacency(graph.indptr, graph.indices), [], time.perf_counter()
    for seed in range(10):
        sides = np.array(pymetis.part_graph(2, adjacency, options=pymetis.Options(seed=seed, ufactor=200))[1], bool)
        sizes.append(int((maximum_bipartite_matching(graph[sides][:, ~sides]) >= 0).sum()))
    return min(sizes), time.perf_counter() - start


def kahip_strong(graph: Any) -> tuple[int, float]:
    """The wheel wraps only partitioning, so this calls `node_separator` of its C interface."""
    library = ctypes.CDLL(str(next(Path(kahip.__path__[0]).glob("*.so"))))
    offsets, targets = (np.ctypeslib.as_ctypes(array.astype(np.int32)) for array in (graph.indptr, graph.indices))
    order, parts, imbalance = ctypes.c_int(graph.shape[0]), ctypes.c_int(2), ctypes.c_double(0.2)
    size, members, at, start = ctypes.c_int(), ctypes.c_void_p(), ctypes.byref, time.perf_counter()
    library.node_separator(
        at(order),
        None,
        offsets,
        None,
        targets,
        at(parts),
        at(imbalance),
        True,
        0,
        int(kahip.STRONG),
        at(size),
        at(members),
    )
    return size.value, time.perf_counter() - start
