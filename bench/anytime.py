"""Closeness under --budget: its error and coverage, and a large graph in little memory."""

import csv
import json
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

import common

SEEDS = 20
PLOT_SEEDS = 2
PLOT_SHARES = (0.05, 0.1, 0.2, 0.5, 0.8)
PLOT = common.ROOT / "docs" / "anytime.svg"
MOST_ERROR = 0.02
MOST_WORKER_BYTES = 1.5 * 2**30


@dataclass(frozen=True)
class Run:
    """The results of one process."""

    scores: dict  # vertex: (closeness, error)
    summary: dict
    timing: common.Timing


@dataclass(frozen=True)
class Accuracy:
    """Means over the vertices of some runs."""

    error: float  # relative
    margin: float  # the relative half-width
    coverage: float  # among the vertices that claim an error
    seconds: float  # of a whole process


def run(graph, *flags):
    with tempfile.TemporaryDirectory() as out:
        timing = common.timed(
            [common.coordinator(), "run", graph.path, *graph.flags,
             "--analyses", "closeness", "--workers", 2, "--out", out, *flags]
        )
        with open(Path(out) / "closeness.csv", newline="") as file:
            scores = {row["vertex"]: (float(row["closeness"]), float(row["error"])) for row in csv.DictReader(file)}
        return Run(scores, json.loads((Path(out) / "summary.json").read_text()), timing)


def accuracy(runs, exact):
    errors, margins, covered, seconds = [], [], [], []
    for estimated in runs:
        seconds.append(estimated.timing.seconds)
        for vertex, (want, _) in exact.scores.items():
            got, margin = estimated.scores[vertex]
            if margin == 0 and abs(got - want) > 1e-9 * want:
                raise SystemExit(f"vertex {vertex} claims exactly {got}, but its closeness is {want}")
            if want:
                errors.append(abs(got - want) / want)
                margins.append(margin / want)
            if margin:
                covered.append(abs(got - want) <= margin)
    return Accuracy(*map(statistics.fmean, (errors, margins, covered or [1], seconds)))


def budgeted(graph, exact, share, seeds):
    """Return the Accuracy of runs whose budget is a share of the exact run's time."""
    budget = f"{share * exact.timing.seconds * 1000:.0f}ms"
    return accuracy((run(graph, "--budget", budget, "--seed", seed) for seed in range(1, seeds + 1)), exact)


def plot(curves):
    """Write PLOT from {graph name: [Accuracy at each of PLOT_SHARES]}."""
    try:
        import matplotlib
    except ImportError:
        print("matplotlib is missing, so the plot was not drawn.\n")
        return
    matplotlib.use("svg")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "anytime", "font.size": 9})
    from matplotlib import pyplot, ticker

    figure, axes = pyplot.subplots(figsize=(6.4, 3.4), layout="constrained")
    for (name, curve), marker in zip(curves.items(), "os^"):
        # A run that finished has no error to put on a logarithmic axis.
        points = [(share, a.error) for share, a in zip(PLOT_SHARES, curve) if a.margin]
        axes.plot([x for x, _ in points], [y for _, y in points], marker=marker, label=name)
    axes.set(xlabel="Budget, as a share of the exact run's time", ylabel="Mean relative error of closeness", yscale="log")
    axes.xaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(lambda y, _: f"{100 * y:g}%")
    axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    figure.savefig(PLOT, metadata={"Date": None})
    print(f"The plot is in {PLOT.relative_to(common.ROOT)}.\n")


def errors():
    scale_free = common.generated("ba", "--vertices", 20000, "--degree", 4, "--weights", "1-100")
    targeted = [common.graph("enron"), common.Graph("Weighted scale-free", scale_free)]
    rows, curves = [], {}
    for graph in [*targeted, common.graph("california")]:
        exact = run(graph)
        fifth = budgeted(graph, exact, 0.2, SEEDS if graph in targeted else PLOT_SEEDS)
        curves[graph.name] = [fifth if s == 0.2 else budgeted(graph, exact, s, PLOT_SEEDS) for s in PLOT_SHARES]
        if graph not in targeted:
            continue
        verdict = f"≤ {MOST_ERROR:.0%}: {'met' if fifth.error <= MOST_ERROR else 'MISSED'}"
        rows.append([
            graph.name, f"{exact.timing.seconds:.2f} s", f"{fifth.seconds:.2f} s", f"{fifth.error:.2%}",
            f"{fifth.margin:.2%}", f"{fifth.coverage:.1%}", verdict,
        ])
    common.table(["Graph", "Exact run", "Budgeted run", "Mean error", "Mean half-width", "Coverage", "Target"], rows)
    print(f"The budget is a fifth of the exact run's whole process; 2 workers, {SEEDS} seeds.")
    print("Coverage leaves out the vertices that are already exact.\n")
    common.table(
        ["Mean error at a budget of", *(f"{share:.0%}" for share in PLOT_SHARES)],
        [[name, *(f"{a.error:.2%}" for a in curve)] for name, curve in curves.items()],
    )
    plot(curves)


def memory():
    graph = common.graph("new_york")
    result = run(graph, "--memory", "1GiB", "--budget", "60s")
    peak = max(worker["peak_memory_bytes"] for worker in result.summary["workers"])
    margin = statistics.fmean(error / score for score, error in result.scores.values() if score)
    common.table(
        ["Graph", "Vertices", "Time", "Exact", "Mean half-width", "Largest worker", "Target"],
        [[
            graph.name, f"{len(result.scores):,}", f"{result.timing.seconds:.1f} s",
            "yes" if result.summary["exact"] else "no", f"{margin:.2%}", common.mebibytes(peak),
            f"≤ {common.mebibytes(MOST_WORKER_BYTES)}: {'met' if peak <= MOST_WORKER_BYTES else 'MISSED'}",
        ]],
    )
    print("With --memory 1GiB --budget 60s and 2 workers.\n")


def main():
    errors()
    memory()


if __name__ == "__main__":
    main()
