"""The experiments of Santos et al. on edge deletions: early, late and spread, beside restarting."""

import json
import random
import tempfile
from pathlib import Path

import common
import streams

VERTICES = 50_000
DELETIONS = [10, 100, 1_000]
# name: (batches, the time between two as a share of an undisturbed computation)
MOMENTS = {"early": (1, 0.1), "late": (1, 0.9), "spread": (10, 0.1)}
WINS = {("late", 10), ("spread", 10), ("spread", 100)}
SLOWEST = 1.2
RUNS = 3


def directed_scale_free(folder):
    """Return a scale-free graph with arcs turned at random; as generated they would form no cycle."""
    rng, path = random.Random(1), Path(folder, "arcs.txt")
    lines = common.generated("ba", "--vertices", VERTICES, "--degree", 4).read_text().splitlines()
    pairs = [line.split() for line in lines if line[:1].isdigit()]
    path.write_text("".join("{} {}\n".format(*rng.sample(pair, 2)) for pair in pairs))
    return common.Graph("directed scale-free", path, ("--directed",))


def settle(graph, stream, *flags):
    """Return the seconds from the start of the rounds until the last version is exact, and its totals."""
    command = [common.coordinator(), "run", graph.path, *graph.flags, "--analyses", "closeness", "--workers", 2]
    path = graph.path.with_name("deletions.txt")
    path.write_text(stream)
    summary = json.loads(common.timed([*command, "--updates", path, "--json", *flags]).stdout)
    seconds = next(phase["seconds"] for phase in summary["phases"] if phase["name"] == "closeness")
    return seconds, (summary["closeness"]["reached"], summary["closeness"]["farness"])


def main():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        graph = directed_scale_free(folder)
        undisturbed = sorted(settle(graph, "")[0] for _ in range(3))[1]
        for moment, (batches, share) in MOMENTS.items():
            pace = ("--pace", f"{undisturbed * share:.6f}s")
            for deletions in DELETIONS:
                stream = streams.generated(graph, "--batches", batches, "--size", deletions // batches, "--insertions", 0)
                turns = [(settle(graph, stream, *pace), settle(graph, stream, *pace, "--strategy", "recompute")) for _ in range(RUNS)]
                (ours, totals), (restarting, expected) = (common.median_by(lambda run: run[0], runs) for runs in zip(*turns))
                if totals != expected:
                    raise SystemExit(f"{deletions} {moment} deletions give {totals}, but restarting gives {expected}")
                target = common.at_least(restarting / ours, 1) if (moment, deletions) in WINS else "time " + common.at_most(ours / restarting, SLOWEST)
                rows.append([moment, f"{deletions:,}", f"{ours:.2f} s", f"{restarting:.2f} s", f"{restarting / ours:.2f}×", target])
    common.table(["Moment", "Deletions", "Absorbing", "Restarting", "Speed-up", "Target"], rows)
    print(f"A directed scale-free graph of {VERTICES:,} vertices with 2 workers; undisturbed it takes {undisturbed:.2f} s.")
    print("Early is at a tenth of that time, late at nine tenths, and spread is a batch at every tenth.")
    print(f"Each figure is the median of {RUNS} runs, from the first round until the last version is exact. Restarting keeps the partition.\n")


if __name__ == "__main__":
    main()
