"""Exact closeness beside the first release, in nanoseconds for each pair, and what AVX-512 gains."""

import contextlib
import math
import os
import random
import sys
from collections.abc import Iterator
from pathlib import Path

import common
import reference
import release
import runs

RIVAL_SOURCES = 100
# The release needs minutes for New York. Without FULL=1 it is stopped after so many seconds, and scaled up by its targets.
RELEASE_SECONDS = 30
WITHOUT_AVX512 = "cpu.avx512f=off"


def pair_cost(run: runs.Run) -> str:
    """Format the processor time of the whole run for each ordered pair of vertices."""
    return f"{1e9 * run.cpu_seconds / run.vertices ** 2:.2f} ns"


def release_seconds(graph: common.Graph, groups: str) -> float:
    """Return how long the release takes on a graph that needs minutes."""
    budget = [] if os.environ.get("FULL") else ["--budget", f"{RELEASE_SECONDS}s"]
    run = runs.run(graph, "--groups", groups, *budget, program=release.first_release())
    return run.seconds + run.phases["closeness"] * (run.vertices / run.targets_done - 1)


def new_york() -> None:
    graph = runs.weighted_new_york()
    loaded, weights = reference.load(graph)
    sources = random.Random(1).sample(range(loaded.vcount()), RIVAL_SOURCES)
    scores, seconds = common.clocked(lambda: loaded.closeness(sources, weights=weights))
    wanted = {loaded.vs[source]["name"]: score for source, score in zip(sources, scores)}
    ours = runs.run(graph, wanted=wanted)
    for name, score in wanted.items():  # the graph is connected, so the formulas agree
        if not math.isclose(ours.scores[name][0], score, rel_tol=1e-9):
            sys.exit(f"vertex {name} has {ours.scores[name]}, but igraph gives {score}")
    old, theirs = min(release_seconds(graph, groups) for groups in ("1", "auto")), seconds * loaded.vcount() / RIVAL_SOURCES
    common.table(
        ["Graph", "Tidegraph", "Method", "A pair", "The release", "Ratio", "Target", "igraph", "Ratio", "Target"],
        [[
            graph.name, f"{ours.seconds:.1f} s", ours.method, pair_cost(ours), f"{old:.0f} s", f"{old / ours.seconds:.1f}×",
            common.at_least(old / ours.seconds, 8), f"{theirs:,.0f} s", f"{theirs / ours.seconds:.0f}×", common.at_least(theirs / ours.seconds, 300),
        ]],
    )


def has_avx512() -> bool:
    cpuinfo = Path("/proc/cpuinfo")
    return cpuinfo.exists() and "avx512_vbmi2" in cpuinfo.read_text()


@contextlib.contextmanager
def without_avx512() -> Iterator[None]:
    """Turn it off in the programs that are started meanwhile."""
    os.environ["GODEBUG"] = WITHOUT_AVX512
    yield
    del os.environ["GODEBUG"]


def avx512_gain(graph: common.Graph, ours: runs.Run) -> str:
    if not has_avx512():
        return "absent"
    with without_avx512():
        slower = runs.median(graph)
    return f"{slower.seconds / ours.seconds:.2f}×"


def smaller() -> None:
    rows = []
    for graph, target in zip(runs.smaller_graphs(), (1, 1, 1, 1, 2)):
        old = min(runs.median(graph, "--groups", groups, program=release.first_release()).seconds for groups in ("1", "auto"))
        ours = runs.median(graph)
        rows.append([
            graph.name, f"{ours.seconds:.2f} s", ours.method, pair_cost(ours), f"{old:.2f} s", f"{old / ours.seconds:.2f}×",
            common.at_least(old / ours.seconds, target), avx512_gain(graph, ours),
        ])
    common.table(["Graph", "Tidegraph", "Method", "A pair", "The release", "Ratio", "Target", "Gain of AVX-512"], rows)


def main() -> None:
    smaller()
    new_york()
    print("Whole processes. The release has the better of --groups 1 and --groups auto. A pair is in processor time, over all cores.")
    print(f"igraph is scaled up from {RIVAL_SOURCES} sources, on which it agrees.\n")
