"""Whether a budget holds, and what it buys on a million vertices and on roads."""

import os
import random
import statistics

import common
import reference
import runs

SEEDS = int(os.environ.get("SEEDS", 20))
CHECKED = 60  # vertices whose true closeness igraph gives
MOST_OVERRUN = 1.25


def budget(seconds: float) -> list[str]:
    return ["--budget", f"{1000 * seconds:.0f}ms"]


def true_scores(graph: common.Graph) -> dict[str, float]:
    """Return the closeness of some random vertices, by the default formula."""
    loaded, weights = reference.load(graph)
    sources = random.Random(1).sample(range(loaded.vcount()), CHECKED)
    components = loaded.connected_components()
    membership, sizes = components.membership, components.sizes()
    scores = zip(sources, loaded.closeness(sources, weights=weights))
    return {loaded.vs[v]["name"]: score * (sizes[membership[v]] - 1) / (loaded.vcount() - 1) for v, score in scores if sizes[membership[v]] > 1}


def accuracy(graph: common.Graph, seconds: float, most: float) -> tuple[list[str], runs.Run]:
    """Return a row over all seeds, and the run with the median half-width."""
    truth = true_scores(graph)
    done = [runs.run(graph, *budget(seconds), "--seed", seed, wanted=truth) for seed in range(1, SEEDS + 1)]
    covered = [abs(run.scores[v][0] - want) <= run.scores[v][1] for run in done for v, want in truth.items() if run.scores[v][1]]
    half_width, overrun = statistics.fmean(run.half_width for run in done), max(run.worked for run in done) / seconds
    row = [
        graph.name, f"{done[0].vertices:,}", f"{statistics.median(run.targets_done for run in done):,.0f}", f"{half_width:.2%}",
        f"≤ {most:.1%}: {'met' if half_width <= most else 'MISSED'}", f"{statistics.fmean(covered):.1%}",
        f"{overrun:.2f}×", common.at_most(overrun, MOST_OVERRUN), f"{max(run.peak_bytes for run in done) / 1e9:.2f} GB",
    ]
    return row, sorted(done, key=lambda run: run.half_width)[SEEDS // 2]


def coverage_on_roads() -> None:
    """The errors of one run move together, so it takes many seeds, and therefore a small graph, to tell coverage closely."""
    graph = common.graph("california")
    names = [str(v) for v in range(0, 21_000, 50)]
    exact = runs.run(graph, wanted=names)
    done = [runs.run(graph, *budget(exact.worked / 2), "--seed", seed, wanted=names) for seed in range(1, 10 * SEEDS + 1)]
    covered = [abs(score - exact.scores[v][0]) <= error for run in done for v, (score, error) in run.scores.items() if error]
    print(f"{graph.name}, with half the time that they need: {statistics.fmean(covered):.1%} coverage over {len(done)} seeds.\n")


def overruns(seconds: float) -> None:
    """Give each smaller graph half of the time that it needs, and the others the budget of the large ones."""
    cases = [(graph, runs.run(graph).worked / 2) for graph in [*runs.smaller_graphs(), common.graph("slashdot")]]
    rows = []
    for graph, allowed in [*cases, (common.graph("new_york"), seconds)]:
        run = runs.median(graph, *budget(allowed), count=3)
        overrun = run.worked / allowed
        rows.append([graph.name, f"{allowed:.2f} s", f"{run.half_width:.2%}", f"{overrun:.2f}×", common.at_most(overrun, MOST_OVERRUN)])
    common.table(["Graph", "Budget", "Mean half-width", "Time over budget", "Target"], rows)


def tenfold(small: runs.Run, seconds: float) -> None:
    """Give a graph with ten times the edges fifteen times the budget, in which it must reach the same error."""
    run = runs.run(common.Graph("R-MAT 23", common.generated("rmat", "--scale", 23, "--degree", 10)), *budget(15 * seconds))
    error, memory = run.half_width / small.half_width, run.peak_bytes / small.peak_bytes
    common.table(
        ["Vertices", "Time", "Mean half-width", "Beside R-MAT 20", "Target", "Memory", "Beside R-MAT 20", "Target"],
        [[
            f"{run.vertices:,}", f"{run.worked:.0f} s", f"{run.half_width:.2%}", f"{error:.2f}×", common.at_most(error, 1),
            f"{run.peak_bytes / 1e9:.1f} GB", f"{memory:.1f}×", common.at_most(memory, 10),
        ]],
    )


def main() -> None:
    rmat = common.Graph("R-MAT 20", common.generated("rmat", "--scale", 20))
    seconds = 2.5 * min(runs.run(rmat, *budget(1)).phases["load"] for _ in range(3))
    (row, typical), (roads, _) = accuracy(rmat, seconds, 0.01), accuracy(runs.weighted_new_york(), seconds, 0.015)
    header = ["Graph", "Vertices", "Targets", "Mean half-width", "Target", "Coverage", "Worst time over budget", "Target", "Memory"]
    common.table(header, [row, roads])
    print(f"The budget is {seconds:.1f} s, which is 2.5 times the loading of R-MAT 20. Coverage is over {SEEDS} seeds and {CHECKED} vertices.\n")
    coverage_on_roads()
    overruns(seconds)
    tenfold(typical, seconds)
