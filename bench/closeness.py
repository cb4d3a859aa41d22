"""Exact closeness: the whole process with the defaults, beside igraph, graph-tool and gonum."""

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
LAYOUT = 1.1  # how far the default may be behind the best --groups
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


def measure(graph, target, judged):
    """Time and check one graph in each layout, and return its row."""
    loaded, weights = reference.load(graph)
    sources = random.Random(1).sample(range(loaded.vcount()), min(SOURCES, loaded.vcount()))
    scores, seconds = common.clocked(lambda: loaded.closeness(sources, weights=weights))
    theirs = seconds * loaded.vcount() / len(sources)
    rivals = [theirs, graph_tool_seconds(loaded, weights, sources[:RIVAL_SOURCES]), gonum_seconds(loaded, weights)]
    timings = {}
    for groups in "auto", "1", "2":
        with tempfile.TemporaryDirectory() as out:
            flags = ["--groups", groups] if groups != "auto" else []
            timings[groups] = common.median_run(
                [common.coordinator(), "run", graph.path, *graph.flags, "--analyses", "closeness", *flags, "--out", out], runs=RUNS
            )
            check(graph, loaded, sources, scores, Path(out) / "closeness.csv")
    ours = timings["auto"]
    ratio, behind = theirs / ours.seconds, ours.seconds / min(timings["1"].seconds, timings["2"].seconds)
    return [
        graph.name, *(f"{rival:.1f} s" if rival else "absent" for rival in rivals), f"{ours.seconds:.2f} s",
        common.mebibytes(ours.peak_bytes), f"{ratio:.1f}×", common.at_least(ratio, target),
        f"{timings['1'].seconds:.2f} s", f"{timings['2'].seconds:.2f} s", f"{behind:.2f}×", common.at_most(behind, LAYOUT) if judged else "",
    ]


def main():
    subprocess.run(["go", "build", "-o", GONUM, "./bench/gonum"], cwd=common.ROOT, check=True)
    cases = [
        (common.graph("enron"), 90, True), (scale_free(50_000), 120, True), (scale_free(20_000, "--weights", "1-100"), 50, True),
        (common.graph("california"), 25, False), (common.graph("4elt"), 20, False),
    ]
    common.table(
        ["Graph", "igraph", "graph-tool", "gonum", "Tidegraph", "Largest process", "Ratio to igraph", "Target",
         "--groups 1", "--groups 2", "Default beside the better", "Target"],
        [measure(*case) for case in cases],
    )
    print(f"Tidegraph: the whole process with the defaults, median of {RUNS} runs. The others leave out loading, and are scaled up:")
    print(f"igraph {reference.VERSION} from {SOURCES:,} sources, on which it agrees; graph-tool from {RIVAL_SOURCES} on two cores; gonum from 10.\n")
