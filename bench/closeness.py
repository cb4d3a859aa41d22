"""Exact closeness: the whole process with 2 workers, beside igraph."""

import csv
import math
import random
import sys
import tempfile
from pathlib import Path

import common
import reference

SOURCES = 1000
TARGETS = {"enron": 15, "4elt": 10, "california": 10}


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


def measure(graph, target):
    """Time and check one graph, and return its row of the table."""
    loaded, weights = reference.load(graph)
    sources = random.Random(1).sample(range(loaded.vcount()), min(SOURCES, loaded.vcount()))
    scores, seconds = common.clocked(lambda: loaded.closeness(sources, weights=weights))
    theirs = seconds * loaded.vcount() / len(sources)
    with tempfile.TemporaryDirectory() as out:
        ours = common.median_run(
            [common.coordinator(), "run", graph.path, *graph.flags,
             "--analyses", "closeness", "--workers", 2, "--out", out]
        )
        check(graph, loaded, sources, scores, Path(out) / "closeness.csv")
    ratio = theirs / ours.seconds
    return [
        graph.name, f"{loaded.vcount():,}", f"{loaded.ecount():,}", f"{theirs:.1f} s", f"{ours.seconds:.2f} s",
        f"{ours.cpu_seconds:.2f} s", common.mebibytes(ours.peak_bytes), f"{ratio:.1f}×", common.at_least(ratio, target),
    ]


def main():
    common.table(
        ["Graph", "Vertices", "Edges", "igraph", "Tidegraph", "CPU", "Largest process", "Ratio", "Target"],
        [measure(common.graph(key), target) for key, target in TARGETS.items()],
    )
    print("Tidegraph: the whole process with 2 workers, median of 3 runs.")
    print(f"igraph {reference.VERSION}: one thread, without loading, scaled up from {SOURCES:,} random sources.")
    print("The two agree on those sources.\n")


if __name__ == "__main__":
    main()
