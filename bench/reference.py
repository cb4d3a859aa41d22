"""Load the benchmark graphs into igraph, without any of Tidegraph's code."""

import gzip
import sys

try:
    import igraph
except ImportError:
    sys.exit(f"{sys.executable} has no igraph; install Debian's python3-igraph, or set PYTHON for make")

VERSION = igraph.__version__


def edges(graph):
    """Return the rows of a common.Graph: two names, and a weight if it has them.

    This reads the benchmarks' own files only: edge lists and unweighted METIS.
    """
    opener = gzip.open if graph.path.suffix == ".gz" else open
    with opener(graph.path, "rt") as file:
        rows = [line.split() for line in file if not line.startswith(("#", "%"))]
    if graph.path.suffix == ".graph":
        count = int(rows[0][0])
        edges = [(str(u), v) for u, row in enumerate(rows[1 : count + 1], 1) for v in row]
    else:
        edges = [row for row in rows if row and row[0].isdigit()]
        if "--columns" in graph.flags:
            roles = graph.flags[graph.flags.index("--columns") + 1].split(",")
            keep = [roles.index(role) for role in ("source", "target", "weight") if role in roles]
            edges = [[row[i] for i in keep] for row in edges]
    return edges


def load(graph):
    """Return a common.Graph as a simple undirected igraph.Graph, and its weights or None."""
    rows = edges(graph)
    weighted = len(rows[0]) > 2
    if weighted:
        rows = [(u, v, float(w)) for u, v, w in rows]
    loaded = igraph.Graph.TupleList(rows, weights=weighted)
    loaded.simplify(combine_edges="min")
    return loaded, loaded.es["weight"] if weighted else None
