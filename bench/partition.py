"""Cut, balance, ghosts and time of `coordinator partition`, beside gpmetis."""

import csv
import json
import re
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path
from statistics import geometric_mean, mean, median

import common
import reference

GRAPHS = ["enron", "4elt", "california", "pgp"]
PARTS = [2, 4, 16]
SEEDS = [1, 2, 3]
MOST_CUT, MOST_IMBALANCE, MOST_TIME = 1.15, 0.03, 3


def rate(neighbours, parts, k):
    """Count a partition's cut, ghosts and imbalance, in one way for both programs."""
    crossing = [(parts[u], v) for u, row in enumerate(neighbours) for v in row if parts[u] != parts[v]]
    imbalance = max(Counter(parts).values()) * k / len(parts) - 1
    return {"cut": len(crossing) // 2, "ghosts": len(set(crossing)), "imbalance": imbalance}


def run_tidegraph(graph, names, neighbours, k, seed, out):
    command = [common.coordinator(), "partition", graph.path, k, *graph.flags, "--seed", seed, "--out", out, "--json"]
    summary = json.loads(common.timed(command).stdout)
    with open(out, newline="") as file:
        part_of = {row["vertex"]: int(row["part"]) for row in csv.DictReader(file)}
    figures = rate(neighbours, [part_of[name] for name in names], k)
    if any(summary[key] != figures[key] for key in ("cut", "ghosts")):
        sys.exit(f"{graph.name}: the command printed {summary}, but its file has {figures}")
    return figures | {"seconds": summary["seconds"]}


def run_gpmetis(path, neighbours, k, seed):
    report = common.timed(["gpmetis", f"-seed={seed}", path, k]).stdout
    parts = [int(word) for word in Path(f"{path}.part.{k}").read_text().split()]
    seconds = float(re.search(r"Partitioning:\s+([\d.]+)", report)[1])
    return rate(neighbours, parts, k) | {"seconds": max(seconds, 0.001)}  # it prints whole milliseconds


def summarise(runs):
    ways = {"cut": mean, "ghosts": mean, "imbalance": max, "seconds": median}
    return {key: way(run[key] for run in runs) for key, way in ways.items()}


def compare(graph, scratch):
    """Yield the graph's name, k, our figures and those of gpmetis, for each k."""
    loaded, _ = reference.load(graph)
    names, neighbours = loaded.vs["name"], loaded.get_adjlist()
    path = scratch / "metis.graph"
    lines = (" ".join(str(v + 1) for v in row) + "\n" for row in neighbours)
    path.write_text(f"{loaded.vcount()} {loaded.ecount()}\n" + "".join(lines))
    for k in PARTS:
        ours = [run_tidegraph(graph, names, neighbours, k, seed, scratch / "parts.csv") for seed in SEEDS]
        theirs = [run_gpmetis(path, neighbours, k, seed) for seed in SEEDS]
        yield graph.name, k, summarise(ours), summarise(theirs)


def main():
    if not shutil.which("gpmetis"):
        print("Skipped: gpmetis is missing; install Debian's metis.\n")
        return
    with tempfile.TemporaryDirectory() as scratch:
        cases = [case for key in GRAPHS for case in compare(common.graph(key), Path(scratch))]
    rows, cuts, times = [], [], []
    for name, k, ours, theirs in cases:
        cuts.append(max(ours["cut"], 1) / max(theirs["cut"], 1))
        times.append(ours["seconds"] / theirs["seconds"])
        cut, ghosts = (f"{ours[key]:,.0f} / {theirs[key]:,.0f}" for key in ("cut", "ghosts"))
        rows.append([
            name, k, cut, f"{cuts[-1]:.2f}×", ghosts, f"{ours['imbalance']:.1%} / {theirs['imbalance']:.1%}",
            f"{ours['seconds'] * 1000:.0f} / {theirs['seconds'] * 1000:.0f}", f"{times[-1]:.1f}×",
        ])
    common.table(["Graph", "k", "Cut", "Cut ratio", "Ghosts", "Imbalance", "Time (ms)", "Time ratio"], rows)
    cut, imbalance = geometric_mean(cuts), max(ours["imbalance"] for _, _, ours, _ in cases)
    balanced = "met" if imbalance <= MOST_IMBALANCE + 1e-12 else "MISSED"
    common.table(["Measure", "Value", "Target"], [
        ["Cut ratio, geometric mean", f"{cut:.2f}×", common.at_most(cut, MOST_CUT)],
        ["Imbalance, worst", f"{imbalance:.2%}", f"≤ {MOST_IMBALANCE:.0%}: {balanced}"],
        ["Time ratio, worst", f"{max(times):.1f}×", common.at_most(max(times), MOST_TIME)],
    ])
    print(f"Pairs are Tidegraph / gpmetis over {len(SEEDS)} seeds: mean cut and ghosts, worst imbalance, median time.")
    print("Times leave out reading and writing. gpmetis has one thread; Tidegraph runs its tries in parallel.\n")


if __name__ == "__main__":
    main()
