"""The updaters on the streams that users have, beside both forced strategies and igraph.

SEED=2 draws other streams, and STREAMS=NY,ring keeps those whose names contain one of the words.
"""

import json
import math
import os
import random
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

import igraph  # type: ignore[import]

import changes
import common
import release
import updaters

SEED = int(os.environ.get("SEED", 1))
WORDS = os.environ.get("STREAMS", "").split(",")
# Under this share of a build, the ratio to the better strategy does not count.
NEGLIGIBLE = 0.01


@dataclass(frozen=True)
class Times:
    """What the batches of a stream cost one updater, without changing the graph."""

    mean: float
    p99: float
    rebuilt: float


def timeline(program: Path, graph: Path, stream: Path, *flags: object) -> dict[str, list[tuple[float, bool]]]:
    """Return each updater's seconds for each version, and whether it built that version afresh."""
    with tempfile.TemporaryDirectory() as out:
        common.timed([program, "run", graph, "--updates", stream, "--analyses", ",".join(updaters.UPDATERS), "--out", out, *flags])
        lines = [json.loads(line) for line in Path(out, "timeline.jsonl").read_text().splitlines()]
    entries = {name: [line[name][0] if name == "sssp" else line[name] for line in lines] for name in updaters.UPDATERS}
    return {name: [(entry["seconds"], entry["strategy"] == "recompute") for entry in own] for name, own in entries.items()}


def replay(folder: Path, strategy: str) -> dict[str, Times]:
    times = {}
    for name, versions in timeline(common.coordinator(), folder / "graph.txt", folder / "changes.txt", "--strategy", strategy).items():
        seconds, rebuilt = zip(*sorted(versions[1:]))
        times[name] = Times(statistics.fmean(seconds), seconds[math.ceil(0.99 * len(seconds)) - 1], statistics.fmean(rebuilt))
    return times


def igraph_seconds(edges: changes.Edges) -> dict[str, float]:
    graph = igraph.Graph.TupleList(((*pair, weight) for pair, weight in edges.items()), weights=True)
    source = graph.degree().index(graph.maxdegree())
    return {name: min(common.clocked(lambda: updaters.RECOMPUTE[name](graph, source))[1] for _ in range(3)) for name in updaters.UPDATERS}


def measure(title: str, stream: changes.Stream) -> list[list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "graph.txt").write_text("".join(f"{u} {v} {weight}\n" for (u, v), weight in stream.edges.items()))
        (folder / "changes.txt").write_text("".join(
            "".join(f"- {u} {v}\n" if weight is None else f"+ {u} {v} {weight}\n" for (u, v), weight in batch.items()) + "commit\n"
            for batch in stream.batches
        ))
        auto, update, static = (replay(folder, strategy) for strategy in ("auto", "update", "recompute"))
    rows = []
    for name, theirs in igraph_seconds(stream.midway()).items():
        ours, build = auto[name], static[name].mean
        regret = ours.mean / min(update[name].mean, build)
        rows.append([
            title, name, *map(updaters.milliseconds, (ours.mean, ours.p99)), f"{ours.rebuilt:.0%}",
            f"{build / ours.mean:,.1f}×", f"{theirs / ours.mean:,.1f}×",
            f"{regret:.2f}×", "negligible" if ours.mean < NEGLIGIBLE * build else common.at_most(regret, 1.5), common.at_most(ours.mean / build, 2),
        ])
    return rows


def beside_release() -> None:
    """Set the static builds and small random batches on R-MAT 20 beside those of the first release, on two threads."""
    graph, sizes, count = common.generated("rmat", "--scale", 20, "--weights", "1-100"), (1, 10, 100, 1000), 50
    with tempfile.TemporaryDirectory() as scratch:
        stream = Path(scratch, "changes.txt")
        generate = [common.coordinator(), "generate", "updates", graph, "--batches", count, "--weights", "1-100"]
        stream.write_text("".join(common.timed([*generate, "--size", size, "--seed", size]).stdout for size in sizes))
        programs = (common.coordinator(), release.first_release())
        runs = [[timeline(program, graph, stream, "--workers", 1, "--threads", 2) for program in programs] for _ in range(3)]

    def gain(name: str, first: int, length: int) -> float:
        now, old = (statistics.median(statistics.fmean(s for s, _ in run[side][name][first:first + length]) for run in runs) for side in (0, 1))
        return old / now

    common.table(["Updater", "Static build", "Target", *(f"Batches of {size:,}" for size in sizes)], [
        [
            name, f"{gain(name, 0, 1):.2f}×", common.at_least(gain(name, 0, 1), 2) if name in ("mst", "sssp") else "",
            *(f"{gain(name, 1 + i * count, count):.2f}×" for i in range(len(sizes))),
        ]
        for name in updaters.UPDATERS
    ])
    print("Each cell says how many times faster than the first release the mean is. No batch should be slower.\n")


def main() -> None:
    chosen = [title for title in changes.STREAMS if any(word in title for word in WORDS)]
    common.table(
        ["Stream", "Updater", "Mean ms", "p99 ms", "Rebuilt", "Our build ÷ mean", "igraph ÷ mean",
         "Mean ÷ better strategy", "Target", "In builds"],
        [row for title in chosen for row in measure(title, changes.STREAMS[title](random.Random(SEED)))],
    )
    print("Our build is the mean batch under --strategy recompute. igraph computes the graph as it is after half of the batches.\n")
    if not any(WORDS):
        beside_release()
