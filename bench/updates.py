"""Closeness after a batch, with the defaults, beside the fastest way to start over."""

import math
import statistics
import sys
from collections import Counter
from dataclasses import dataclass, field

import common
import streams

# changes in a batch: how many batches
SIZES = {1: 41, 10: 11, 100: 7, 1_000: 3, 10_000: 3}
# The size of each row's batches, and whether their insertions are two steps apart.
ROWS = [*((size, True) for size in SIZES), (10, False), (100, False)]
# Single changes leave the graph much as it is, so a few restarts stand for all. Other batches each get theirs.
SINGLE_RESTARTS = 3
LAYOUTS = ["auto", "1", "2"]
SLOWEST = 1.2
FIRST_RUNS = 7
Row = list[str]


@dataclass(frozen=True)
class Case:
    """A graph, and by batch size how many times faster than a restart its median batch is to be."""

    graph: common.Graph
    targets: dict[int, int] = field(default_factory=dict)
    directed: bool = False


def check(graph: common.Graph, lines: list[streams.Line], others: list[streams.Line]) -> None:
    """Exit unless two runs have the same totals, for the versions that both have."""
    for got, want in zip(lines, others):
        if got.totals[0] != want.totals[0] or not math.isclose(got.totals[1], want.totals[1], rel_tol=1e-12):
            sys.exit(f"{graph.name}: a batch gives {got.totals} in one run, and {want.totals} in another")


def restart_seconds(graph: common.Graph, batches: list[str], ours: streams.Run, layouts: list[str]) -> dict[str, float]:
    """Return each layout's median time to compute each version afresh, and check ours against them."""
    medians = {}
    for groups in layouts:
        lines = streams.run(graph, "".join(batches), "--strategy", "recompute", "--groups", groups).lines[1:]
        check(graph, ours.lines[1:], lines)
        medians[groups] = statistics.median(line.seconds for line in lines)
    return medians


def batch_rows(case: Case) -> list[Row]:
    """Return a row for each size of batch, with insertions two steps apart, and two with insertions anywhere."""
    rows, layouts = [], LAYOUTS
    for size, nearby in ROWS:
        batches = streams.Churn(case.graph, case.directed).batches(SIZES[size], size, nearby)
        ours = streams.run(case.graph, "".join(batches))
        restarts = restart_seconds(case.graph, batches[:SINGLE_RESTARTS] if size == 1 else batches, ours, layouts)
        restart, seconds = min(restarts.values()), [line.seconds for line in ours.lines[1:]]
        layouts = [groups for groups in layouts if restarts[groups] < 1.3 * restart]
        ratio = restart / statistics.median(seconds)
        target = case.targets.get(size) if nearby else None
        methods = Counter(line.method for line in ours.lines[1:])
        rows.append([
            case.graph.name, f"{size:,}", "two steps apart" if nearby else "anywhere", f"{restart * 1000:.0f} ms",
            f"{statistics.median(seconds) * 1000:.1f} ms", f"{ratio:.2f}×", f"{restart / statistics.mean(seconds):.2f}×",
            f"{restart / max(seconds):.2f}×", ", ".join(f"{n} {method}" for method, n in methods.most_common()),
            common.at_least(ratio, target) if target else "time " + common.at_most(1 / ratio, SLOWEST),
        ])
    return rows


def first_result_row(graph: common.Graph) -> Row:
    """Compare the first exact result of a run that expects batches with that of one that does not."""
    turns = [(streams.run(graph, ""), streams.run(graph, None)) for _ in range(FIRST_RUNS)]
    seconds = [statistics.median(run.lines[0].seconds for run in runs) for runs in zip(*turns)]
    peaks = [statistics.median(run.peak_bytes for run in runs) for runs in zip(*turns)]
    slower, larger = seconds[0] / seconds[1], peaks[0] / peaks[1]
    return [
        graph.name, f"{seconds[0]:.2f} s", f"{slower:.2f}×", common.at_most(slower, SLOWEST),
        common.mebibytes(peaks[0]), f"{larger:.2f}×", common.at_most(larger, 2),
    ]


def large_graph() -> tuple[common.Graph, str]:
    """Return a graph whose distances fit in no memory, and a stream that deletes single edges from it."""
    graph = common.Graph("R-MAT scale 19", common.generated("rmat", "--scale", 19))
    return graph, streams.generated(graph, "--batches", 11, "--size", 1, "--insertions", 0)


def large_graph_row() -> Row:
    graph, stream = large_graph()
    run = streams.run(graph, stream)
    first, seconds = run.lines[0].seconds, [line.seconds for line in run.lines[1:]]
    ratio = first / statistics.median(seconds)
    return [
        graph.name, f"{first:.1f} s", f"{statistics.median(seconds) * 1000:.0f} ms", f"{ratio:.0f}×", f"{first / max(seconds):.0f}×",
        common.mebibytes(run.peak_bytes), common.at_least(ratio, 100),
    ]


def all_cases() -> list[Case]:
    weighted = common.Graph("BA 20,000, weighted", common.generated("ba", "--vertices", 20_000, "--degree", 4, "--weights", "1-100"))
    slashdot = common.graph("slashdot")
    return [
        Case(common.graph("enron"), {1: 25, 10: 8, 100: 4}),
        Case(common.Graph(slashdot.name, slashdot.path, ("--directed",)), {1: 50, 10: 15, 100: 4}, directed=True),
        Case(weighted), Case(common.graph("4elt")), Case(common.graph("california")),
    ]


def main() -> None:
    cases = all_cases()
    common.table(
        ["Graph", "Changes", "Insertions", "Restart", "Median batch", "Times faster", "Mean", "Worst", "Methods", "Target"],
        [row for case in cases for row in batch_rows(case)],
    )
    print("Half of the changes are deletions. Restart is the median batch of --strategy recompute with the fastest --groups.\n")
    common.table(
        ["Graph", "First result with --updates", "Beside none", "Target", "Peak memory", "Beside none", "Target"],
        [first_result_row(case.graph) for case in cases],
    )
    common.table(["Graph", "First computation", "Median deletion", "Times faster", "Worst", "Peak memory", "Target"], [large_graph_row()])


if __name__ == "__main__":
    main()
