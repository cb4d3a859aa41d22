"""The papers' batch-parallel methods on large batches, beside our own static builds.

GRAPHS=NY keeps the graphs whose names contain one of the words, and SCALE=16 shrinks R-MAT for a trial.
"""

import json
import os
import statistics
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import common
import release
import runs

PROGRAM = common.ROOT / "bin" / "updaters"
SCALE = int(os.environ.get("SCALE", 20))
WORDS = os.environ.get("GRAPHS", "").split(",")
ANALYSES = ("cc", "mst", "bcc", "sssp")
PAPERS = ("cc=levels", "cc=rooted-tree", "mst=rooted-tree", "bcc=cycles", "sssp=buckets")
LOCAL = ("mst=link-cut", "bcc=search")
CHOSEN, RESTARTS = (tuple(f"{name}={how}" for name in ANALYSES) for how in ("auto", "restart"))
SIZE, MIX = 100_000, 75  # where the targets are set
LEAST_GAIN = {"mst": 3, "bcc": 2}


@dataclass(frozen=True)
class Batch:
    """The mean batch of one method."""

    seconds: float
    cpu: float
    in_loops: float
    joules: float
    change: float  # the seconds of changing the graph, which the others leave out
    ran: str


# Rows are keyed by the size of a batch, its percentage of insertions and the threads, and then by method.
Rows = dict[tuple[int, int, int], dict[str, Batch]]


def measure(graph: object, methods: Iterable[str], **flags: object) -> Rows:
    options = [f"--{name}={value}" for name, value in flags.items()]
    command = [PROGRAM, f"--graph={graph}", f"--scale={SCALE}", "--methods=" + ",".join(methods), *options]
    rows: Rows = {}
    for r in map(json.loads, common.timed(command).stdout.splitlines()):
        batch = Batch(**r["batch"], change=r["change"]["seconds"], ran=", ".join(dict.fromkeys(r["ran"])))
        rows.setdefault((r["size"], r["insertions"], r["threads"]), {})[r["method"]] = batch
    return rows


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.1f}"


def scaling() -> None:
    measured = measure("rmat", PAPERS + LOCAL, sizes=SIZE, mixes=MIX, threads="1,2,0", batches=5)
    rows = []
    for method in PAPERS + LOCAL:
        one, two, in_turns = (measured[SIZE, MIX, threads][method] for threads in (1, 2, 0))
        gain, serial = one.seconds / two.seconds, 1 - in_turns.in_loops / in_turns.seconds
        rows.append([
            method, milliseconds(one.seconds), milliseconds(two.seconds), f"{gain:.2f}×", common.at_least(gain, 1.6),
            f"{serial:.0%}", f"≤ 10%: {'met' if serial <= 0.1 else 'MISSED'}",
        ])
    common.table(["Method", "One thread, ms", "Two", "Gain", "Target", "Outside parallel loops", "Target"], rows)


def beside_rebuilding() -> None:
    measured = measure("rmat", CHOSEN + RESTARTS, sizes=SIZE, mixes=MIX, batches=5)[SIZE, MIX, 2]
    rows = []
    for name, chosen, restart in zip(ANALYSES, CHOSEN, RESTARTS):
        ours, afresh = (measured[method].change + measured[method].seconds for method in (chosen, restart))
        target = common.at_least(afresh / ours, LEAST_GAIN[name]) if name in LEAST_GAIN else ""
        rows.append([name, measured[chosen].ran, milliseconds(ours), milliseconds(afresh), f"{afresh / ours:.2f}×", target])
    common.table(["Updater", "auto takes", "With changing the graph, ms", "Rebuilding", "Gain", "Target"], rows)


def changing() -> None:
    def seconds(program: Path) -> float:
        command = [program, "--scale", SCALE, "--updaters", "cc", "--sizes", SIZE, "--mixes", MIX, "--repeats", 5]
        return float(json.loads(common.timed(command).stdout)["change"])

    programs = (PROGRAM, release.built("bench/updaters"))
    turns = [[seconds(program) for program in programs] for _ in range(3)]
    now, old = (statistics.median(turn[side] for turn in turns) for side in (0, 1))
    print(f"Changing the graph takes {milliseconds(now)} ms, and {milliseconds(old)} ms in the first release;", common.at_most(now / old, 0.5) + "\n")


def experiment(title: str, graph: object) -> None:
    def cell(row: dict[str, Batch], method: str) -> str:
        ours, build = row[method], row[method.partition("=")[0] + "=restart"]
        return f"{build.seconds / ours.seconds:.2f}× {ours.cpu:.3f} s" + (f" {ours.joules:.1f} J" if ours.joules else "")

    measured = measure(graph, PAPERS + CHOSEN + RESTARTS, sizes="10000,100000,1000000", mixes="100,75,50", batches=2)
    common.table(
        [title, "Insertions", *PAPERS, *CHOSEN],
        [[f"{size:,}", f"{mix}%", *(cell(row, method) for method in PAPERS + CHOSEN)] for (size, mix, _), row in measured.items()],
    )


def main() -> None:
    subprocess.run(["go", "build", "-o", f"{PROGRAM.parent}/", "./bench/updaters"], cwd=common.ROOT, check=True)
    if not any(WORDS):
        print(f"R-MAT {SCALE}, batches of {SIZE:,} with {MIX}% insertions. Means include the first batch after the build.\n")
        scaling()
        beside_rebuilding()
        changing()
    for title, graph in (("R-MAT, scale-free", "rmat"), ("R-MAT, uniform", "rmat-er"), ("NY roads", runs.weighted_new_york().path)):
        if any(word in title for word in WORDS):
            experiment(title, graph)
    print("Each cell says how many times faster than our static build a batch is, and its processor time, without changing the graph.")
    print("Joules follow where the kernel's power counters can be read.\n")
