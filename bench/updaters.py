"""Time the batch updaters against igraph's recomputation and their own static algorithms.

FULL=1 runs every size, mix and thread count. UPDATERS=cc,mst picks updaters,
GRAPHS=rmat,grid picks graphs, and SCALE=14 shrinks graphs and batches for a trial.
"""

import json
import os
import statistics
import tempfile
from pathlib import Path

import common
import reference

FULL = os.environ.get("FULL") == "1"
SCALE = int(os.environ.get("SCALE", "20"))
GRAPHS = os.environ.get("GRAPHS", "rmat,grid,rmat10").split(",")
UPDATERS = os.environ.get("UPDATERS", "cc,mst,bcc,sssp").split(",")
GROWTH_UPDATERS = ("cc", "mst")  # the only ones run on the large graph
REPEATS = 3

RECOMPUTE = {
    "cc": lambda g, _: g.connected_components(),
    "mst": lambda g, _: g.spanning_tree(weights="weight", return_tree=False),
    "sssp": lambda g, source: g.distances(source, weights="weight"),
    "bcc": lambda g, _: g.articulation_points(),
}

# (graph, size of a half-and-half batch): the least speed-up over igraph
TARGETS = {
    ("rmat", 1000): {"cc": 500, "mst": 500, "sssp": 500, "bcc": 100},
    ("grid", 100): {"cc": 50, "mst": 50},
}

# kind of change: bcc's least speed-up over its own static algorithm
BCC_TARGETS = {"insert-only": 93, "insertions": 11, "non-tree deletions": 8, "tree deletions": 2.8}


def selection(graph):
    """Return the flags that choose the batches for a graph."""
    if graph == "rmat10":
        return ["--sizes", "1000", "--threads", "1,2" if FULL else "2"]
    sizes = [10**power for power in range(7) if 10**power <= 2**SCALE and (FULL or power != 1)]
    flags = ["--sizes", ",".join(map(str, sizes)), "--mixes", "50,100,75,0", "--repeats", REPEATS]
    return flags + (["--threads", "1,2", "--patience", "1m"] if FULL else ["--threads", "2", "--mixed-up-to", "1000"])


def igraph_seconds(path, result, updaters):
    """Return igraph's time for each updater's analysis of a dumped graph."""
    graph = reference.igraph.Graph.Read_Edgelist(f"{path}.edges", directed=False)
    graph.add_vertices(result["vertices"] - graph.vcount())
    with open(f"{path}.weights") as weights:
        graph.es["weight"] = list(map(float, weights))
    return {
        name: statistics.median(common.clocked(lambda: RECOMPUTE[name](graph, result["source"]))[1] for _ in range(REPEATS))
        for name in updaters
    }


def measure(program, graph, updaters):
    """Return the program's results for a graph, and dump it for igraph unless it is the large one."""
    command = [program, "--graph", graph, "--scale", SCALE, "--updaters", ",".join(updaters), *selection(graph)]
    if graph != "rmat10":
        command += ["--dump", program.with_name(graph)]
    return [json.loads(line) for line in common.timed(command).stdout.splitlines()]


def milliseconds(seconds):
    return f"{seconds * 1000:,.{3 if seconds < 0.01 else 1}f}"


def batch_row(r):
    speed_up, cost = r["igraph"] / r["total"], r["total"] / (r["change"] + r["static"])
    target = r["insertions"] == 50 and TARGETS.get((r["graph"], r["size"]), {}).get(r["updater"])
    return [
        r["updater"], r["threads"], f"{r['size']:,}", f"{r['insertions']}%", f"{r['recomputed']}/{r['batches']}",
        *(milliseconds(r[key]) for key in ("change", "total", "mean", "worst", "static", "igraph")),
        f"{speed_up:,.1f}×", common.at_least(speed_up, target) if target else "", f"{cost:.2g}×", common.at_most(cost, 1.3),
    ]


def batch_table(results, igraph):
    common.table(
        ["updater", "threads", "batch", "insertions", "recomputed", "change ms", "total ms", "mean", "worst", "static ms", "igraph ms",
         "igraph / total", "target", "total / (change + static)", "target"],
        (batch_row(r | {"igraph": igraph[r["updater"]]}) for r in results),
    )


def kind_table(results):
    rows = []
    for r in results:
        speed_up = r["static"] / r["total"]
        rows.append([
            r["updater"], r["threads"], r["size"], r["kind"], f"{r['recomputed']}/{r['batches']}",
            *(milliseconds(r[key]) for key in ("change", "total", "mean", "worst", "static")),
            f"{speed_up:,.1f}×", common.at_least(speed_up, BCC_TARGETS[r["kind"]]) if r["updater"] == "bcc" else "",
        ])
    common.table(
        ["updater", "threads", "batch", "changes", "recomputed", "change ms", "total ms", "mean", "worst", "static ms", "static / total", "target"],
        rows,
    )


def memory_table(results):
    first = results[0]
    parts = {"graph": first["graph_bytes"]} | {r["updater"]: r["updater_bytes"] for r in results}
    rows = [[name, f"{size / first['edges']:.1f}", ""] for name, size in parts.items()]
    if "cc" in parts and "mst" in parts:
        together = (parts["graph"] + parts["cc"] + parts["mst"]) / first["edges"]
        target = "" if first["graph"] == "grid" else f"≤ 64: {'met' if together <= 64 else 'MISSED'}"
        rows.append(["graph, cc and mst", f"{together:.1f}", target])
    common.table(["memory", "bytes an edge", "target"], rows)


def growth_table(small, large):
    def key(r):
        return r["updater"], r["threads"], r["size"], r["insertions"]

    before = {key(r): r["total"] for r in small}
    rows = []
    for r in large:
        growth = r["total"] / before[key(r)]
        target = common.at_most(growth, 3)
        rows.append([*key(r)[:3], milliseconds(before[key(r)]), milliseconds(r["total"]), f"{growth:.2f}×", target])
    common.table(["updater", "threads", "batch", "rmat ms", "rmat10 ms", "growth", "target"], rows)


def main():
    print(f"Medians; the total includes changing the graph. Each batch meets the untouched graph. igraph {reference.VERSION}.\n", flush=True)
    measured = {}
    with tempfile.TemporaryDirectory() as directory:
        program = Path(directory) / "updaters"
        common.timed(["go", "build", "-C", common.ROOT, "-o", program, "./bench/updaters"])
        for graph in GRAPHS:
            updaters = [name for name in UPDATERS if graph != "rmat10" or name in GROWTH_UPDATERS]
            if not updaters:
                continue
            results = measure(program, graph, updaters)
            mixes = measured[graph] = [r for r in results if not r["kind"]]
            print(f"### {graph}: {results[0]['vertices']:,} vertices, {results[0]['edges']:,} edges\n")
            memory_table(results)
            if kinds := [r for r in results if r["kind"]]:
                kind_table(kinds)
            if graph != "rmat10":
                batch_table(mixes, igraph_seconds(program.with_name(graph), results[0], updaters))
            elif "rmat" in measured:
                growth_table(measured["rmat"], mixes)
