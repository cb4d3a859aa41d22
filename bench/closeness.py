"""Exact closeness: the whole process with 2 workers, beside igraph, graph-tool and gonum."""

import csv
import math
import multiprocessing
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import common
import reference

SOURCES = 1000
RIVAL_SOURCES = 100
RUNS = 9  # they are short, so a moment of load on the host would decide a median of few
GONUM = common.ROOT / "bin" / "gonum"


def check(graph, loaded, sources, scores, results):
    """Exit unless the results file agrees with igraph's scores, which are r/S."""
    with open(results, newline="") as file:
        rows = {row["vertex"]: row for row in csv.DictReader(file)}
    components = loaded.connected_components()
    membership, sizes = components.membership, components.sizes()
    for source, score in zip(sources, scores):
        name = loaded.vs[source]["name"]
        reached = sizes[membership[source]] - 1
        want = score * reached / (len(rows) - 1) if reached else 0
        row = rows[name]
        if int(row["reached"]) != reached or not math.isclose(float(row["closeness"]), want, rel_tol=1e-9):
            sys.exit(f"{graph.name}: got {row}, but igraph gives closeness {want} with {reached} reached")


def scale_free(vertices, *flags):
    name = f"BA {vertices:,}" + (", weighted" if flags else "")
    return common.Graph(name, common.generated("ba", "--vertices", vertices, "--degree", 4, *flags))


def graph_tool_share(job):
    """Return the seconds for some sources, in a process of its own."""
    import graph_tool
    import graph_tool.centrality

    edges, weights, sources = job
    graph_tool.openmp_set_num_threads(1)
    g = graph_tool.Graph(directed=False)
    g.add_edge_list(edges)
    lengths = g.new_edge_property("double", vals=weights) if weights else None
    return common.clocked(lambda: [graph_tool.centrality.closeness(g, lengths, g.vertex(v)) for v in sources])[1]


def graph_tool_seconds(loaded, weights, sources):
    """Return graph-tool's time on two cores, or None without it. It takes no list of sources, so each core gets a process."""
    try:
        with multiprocessing.Pool(2) as pool:
            shares = pool.map(graph_tool_share, [(loaded.get_edgelist(), weights, sources[i::2]) for i in range(2)])
    except ImportError:
        return None
    return max(shares) * loaded.vcount() / len(sources)


def gonum_seconds(loaded, weights):
    rows = "".join(f"{u} {v} {weights[i] if weights else 1}\n" for i, (u, v) in enumerate(loaded.get_edgelist()))
    return float(subprocess.run([GONUM], input=rows, text=True, capture_output=True, check=True).stdout)


def measure(graph, *targets):
    """Time and check one graph, and yield a row for each layout."""
    loaded, weights = reference.load(graph)
    sources = random.Random(1).sample(range(loaded.vcount()), min(SOURCES, loaded.vcount()))
    scores, seconds = common.clocked(lambda: loaded.closeness(sources, weights=weights))
    theirs = seconds * loaded.vcount() / len(sources)
    rivals = [theirs, graph_tool_seconds(loaded, weights, sources[:RIVAL_SOURCES]), gonum_seconds(loaded, weights)]
    for groups, target in zip(("1", "auto"), targets):
        with tempfile.TemporaryDirectory() as out:
            ours = common.median_run(
                [common.coordinator(), "run", graph.path, *graph.flags, "--analyses", "closeness", "--workers", 2, "--groups", groups, "--out", out],
                runs=RUNS,
            )
            check(graph, loaded, sources, scores, Path(out) / "closeness.csv")
        ratio = theirs / ours.seconds
        yield [
            graph.name, *(f"{rival:.1f} s" if rival else "absent" for rival in rivals), groups, f"{ours.seconds:.2f} s",
            f"{ours.cpu_seconds:.2f} s", common.mebibytes(ours.peak_bytes), f"{ratio:.1f}×", common.at_least(ratio, target),
        ]


def main():
    subprocess.run(["go", "build", "-o", GONUM, "./bench/gonum"], cwd=common.ROOT, check=True)
    cases = [
        (common.graph("enron"), 50, 90), (scale_free(50_000), 60, 120), (scale_free(20_000, "--weights", "1-100"), 30, 50),
        (common.graph("california"), 25, 25), (common.graph("4elt"), 20, 20),
    ]
    common.table(
        ["Graph", "igraph", "graph-tool", "gonum", "Groups", "Tidegraph", "CPU", "Largest process", "Ratio to igraph", "Target"],
        [row for case in cases for row in measure(*case)],
    )
    print(f"Tidegraph: the whole process with 2 workers, median of {RUNS} runs. The others leave out loading, and are scaled up:")
    print(f"igraph {reference.VERSION} from {SOURCES:,} sources, on which it agrees; graph-tool from {RIVAL_SOURCES} on two cores; gonum from 10.\n")
