"""A whole call of the Python package on a graph in memory, conversion included, beside igraph."""

import functools
import math
import os
import random
import statistics
import sys

import common
import reference

SOURCES, RUNS = 1000, 9


def main() -> None:
    os.environ["TIDEGRAPH_COORDINATOR"] = str(common.coordinator())
    sys.path.insert(0, str(common.ROOT / "python"))
    import tidegraph

    graph = common.graph("enron")
    loaded, _ = reference.load(graph)
    sources = random.Random(1).sample(range(loaded.vcount()), SOURCES)
    wanted, seconds = common.clocked(lambda: loaded.closeness(sources))
    theirs, names, rows = seconds * loaded.vcount() / SOURCES, loaded.vs["name"], []
    edges = [(names[u], names[v]) for u, v in loaded.get_edgelist()]
    for kind, given in ("igraph", loaded), ("NetworkX", loaded.to_networkx()), ("a list of edges", edges):
        runs = [common.clocked(functools.partial(tidegraph.closeness_centrality, given, wf_improved=False, progress=False)) for _ in range(RUNS)]
        for source, want in zip(sources, wanted):
            if not math.isclose(runs[0][0][source if kind == "NetworkX" else names[source]], want, rel_tol=1e-9):
                sys.exit(f"vertex {names[source]} differs from igraph's {want}")
        ours = statistics.median(seconds for _, seconds in runs)
        rows.append([graph.name, kind, f"{ours:.2f} s", f"{theirs:.0f} s", f"{theirs / ours:.0f}×", common.at_least(theirs / ours, 40)])
    common.table(["Graph", "Given as", "closeness_centrality", "igraph", "Ratio", "Target"], rows)
    print(f"Medians of {RUNS} calls. igraph is scaled up from {SOURCES:,} sources, on which it agrees.\n")
