"""Absorbing batches: each beside the first computation of the same run."""

import json
import random
import statistics
import tempfile
import time
from pathlib import Path

import common
import reference

# edges in a batch: (how many times they are deleted and put back, least speed-up)
SMALL = {1: (40, 50), 10: (8, 5)}
SIZES = [100, 1_000, 10_000, 100_000]
SLOWEST = 1.3
RUNS = 3
# A virtual machine hands freed pages back to its host after two seconds, and they then cost several times
# as much. Without a pause, a first computation would get the cheap pages of the run before, and a batch would not.
PAUSE = 4


def timeline(graph, stream, *flags):
    """Run a graph through the text of a change stream and return its timeline."""
    with tempfile.TemporaryDirectory() as folder:
        updates, out = Path(folder, "updates.txt"), Path(folder, "out")
        updates.write_text(stream)
        common.timed(
            [common.coordinator(), "run", graph.path, *graph.flags, "--analyses", "closeness",
             "--workers", 2, "--updates", updates, "--out", out, *flags]
        )
        return [json.loads(line) for line in (out / "timeline.jsonl").read_text().splitlines()]


def rested_timeline(graph, stream):
    time.sleep(PAUSE)
    return timeline(graph, stream)


def generated_stream(graph, *flags):
    """Return the text of `coordinator generate updates` for a graph."""
    return common.timed([common.coordinator(), "generate", "updates", graph.path, *graph.flags, *flags]).stdout


def edges_of(graph):
    """Return the edges of a graph as (name, name, weight)."""
    loaded, weights = reference.load(graph)
    names = loaded.vs["name"]
    return [(names[u], names[v], weights[i] if weights else 1) for i, (u, v) in enumerate(loaded.get_edgelist())]


def small_batches(graph):
    """Yield the rows for random edges that are deleted and then put back."""
    edges, rng = edges_of(graph), random.Random(1)
    for size, (repeats, target) in SMALL.items():
        stream = ""
        for _ in range(repeats):
            chosen = rng.sample(edges, size)
            stream += "".join(f"- {u} {v}\n" for u, v, _ in chosen) + "commit\n"
            stream += "".join(f"+ {u} {v} {w}\n" for u, v, w in chosen) + "commit\n"
        first, *lines = timeline(graph, stream)
        for line in lines[1::2]:
            if any(line["closeness"][total] != first["closeness"][total] for total in ("reached", "farness")):
                raise SystemExit(f"{graph.name}: version {line['version']} has the loaded graph's edges but not its totals")
        for what, chosen in ("delete", lines[::2]), ("put back", lines[1::2]):
            seconds = [line["seconds"] for line in chosen]
            median = statistics.median(seconds)
            ratio = first["seconds"] / median
            yield [
                graph.name, f"{what} {size}", f"{first['seconds']:.2f} s", f"{median * 1000:.1f} ms",
                f"{max(seconds) * 1000:.1f} ms", f"{ratio:.1f}×", common.at_least(ratio, target),
            ]


def changed_graph(graph, stream, folder):
    """Return the graph that a stream of insertions and deletions leaves. Self-loops keep its lone vertices."""
    edges = {frozenset((u, v)): (u, v, w) for u, v, w in edges_of(graph)}
    lines = [f"{v} {v} 1\n" for v in dict.fromkeys(v for edge in edges.values() for v in edge[:2])]
    for sign, u, v, *weight in (line.split() for line in stream.splitlines() if line[:1] in ("+", "-")):
        if sign == "+":
            edges[frozenset((u, v))] = (u, v, *(weight or [1]))
        else:
            del edges[frozenset((u, v))]
    path = Path(folder, "changed.txt")
    path.write_text("".join(lines + [f"{u} {v} {w}\n" for u, v, w in edges.values()]))
    return common.Graph(graph.name, path, ("--undirected",))


def large_batches(graph, *weights):
    """Yield a row for one half-and-half batch of each size, beside a first computation of the graph that it leaves."""
    for size in SIZES:
        stream = generated_stream(graph, "--batches", 1, "--size", size, *weights)
        with tempfile.TemporaryDirectory() as folder:
            changed = changed_graph(graph, stream, folder)
            turns = [(rested_timeline(graph, stream)[1], rested_timeline(changed, "")[0]) for _ in range(RUNS)]
        batch, afresh = (common.median_by(lambda line: line["seconds"], lines) for lines in zip(*turns))
        if batch["closeness"]["farness"] != afresh["closeness"]["farness"]:
            raise SystemExit(f"{graph.name}: {size} changes give other totals than starting over")
        ratio = batch["seconds"] / afresh["seconds"]
        yield [
            graph.name, f"{size:,}", f"{afresh['seconds']:.2f} s", f"{batch['seconds']:.2f} s",
            batch["closeness"]["strategy"], f"{ratio:.2f}×", common.at_most(ratio, SLOWEST),
        ]


def main():
    weights = ("--weights", "1-100")
    scale_free = common.Graph("BA 20,000, weighted", common.generated("ba", "--vertices", 20_000, "--degree", 4, *weights))
    graphs = [(common.graph("enron"), ()), (common.graph("4elt"), ()), (scale_free, weights)]
    common.table(
        ["Graph", "Batch", "First computation", "Median", "Slowest", "Speed-up", "Target"],
        [row for graph, _ in graphs for row in small_batches(graph)],
    )
    common.table(
        ["Graph", "Changes", "Starting over", "Batch", "Strategy", "Ratio", "Target"],
        [row for graph, flags in graphs for row in large_batches(graph, *flags)],
    )
    print(f"Times are from timeline.jsonl, with 2 workers. A large batch is the median of {RUNS} runs, half insertions between random vertices.")
    print("Starting over is a first computation of the changed graph that keeps its tiles, as the batch does.\n")


if __name__ == "__main__":
    main()
