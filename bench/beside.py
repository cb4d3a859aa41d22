"""The rows of the suites closeness, updates, roads and service, on the present program and on the second release in turn.

    make bench SUITE=beside                    these four parts, in about 12 minutes
    make bench SUITE=beside PART=updates       one of them, or several with commas
    make bench SUITE=beside PART=rmat          deletions on R-MAT 19, which take minutes
    make bench SUITE=beside PART=renewal       how often a server's stated error falls on large roads, for WATCH seconds

ROWS=Enron takes only the trials whose names match a regular expression, and TURNS=9 gives each trial that many turns.
"""

import functools
import math
import os
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import closeness
import common
import release
import roads
import runs
import service
import serving
import streams
import updates

USUAL_PARTS = "closeness,updates,roads,service"
WATCH = float(os.environ.get("WATCH", 60))
POLL_SECONDS = 0.3  # the status page's wait while closeness is at work
LONGEST_GAP = 2  # seconds within which the stated error is to fall
NOISE = 1.1  # ratios up to this are common between two runs of one program
LOAD_TIME = "2s"  # three short loads in turn cancel more drift than one of the usual length


@dataclass(frozen=True)
class Figure:
    """One row's value in one turn. More is worse, unless it is a rate."""

    name: str
    value: float
    unit: str
    rate: bool = False


@dataclass(frozen=True)
class Trial:
    """What gives some rows for a program. It has so many turns, or fewer where those would take longer than its seconds."""

    name: str
    measure: Callable[[Path], list[Figure]]
    turns: int
    seconds: float


def take_turns(trial: Trial, programs: list[Path]) -> list[list[list[Figure]]]:
    """Return each program's figures, turn by turn. The programs also take turns at going first."""
    asked = int(os.environ.get("TURNS", 0))
    figures: list[list[list[Figure]]] = [[], []]
    began = time.perf_counter()
    for turn in range(1, (asked or trial.turns) + 1):
        for i in (0, 1) if turn % 2 else (1, 0):
            figures[i].append(trial.measure(programs[i]))
        after_another = (time.perf_counter() - began) * (turn + 1) / turn
        if not asked and after_another > trial.seconds:
            break
    return figures


def digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def rows_of(trial: Trial, programs: list[Path]) -> Iterator[list[str]]:
    present, released = take_turns(trial, programs)
    for i, figure in enumerate(present[0]):
        now = statistics.median(turn[i].value for turn in present)
        then = statistics.median(turn[i].value for turn in released)
        cost, old_cost = (then, now) if figure.rate else (now, then)
        ratio = f"{cost / old_cost:.2f}×" if old_cost else ""
        verdict = "WORSE" if cost > NOISE * old_cost else ""
        yield [trial.name, figure.name, f"{digits(now)} {figure.unit}", f"{digits(then)} {figure.unit}", ratio, str(len(present)), verdict]


def whole_run(graph: common.Graph, flags: tuple[str, ...], program: Path) -> list[Figure]:
    run = runs.run(graph, *flags, program=program)
    return [Figure("whole process", run.seconds, "s"), Figure("peak memory", run.peak_bytes / 2**20, "MiB")]


def closeness_trials() -> Iterator[Trial]:
    for graph in runs.smaller_graphs():
        yield Trial(graph.name, functools.partial(whole_run, graph, ()), closeness.RUNS, 15)
        for groups in "1", "2":
            yield Trial(f"{graph.name}, --groups {groups}", functools.partial(whole_run, graph, ("--groups", groups)), closeness.RUNS, 7)


def pair_cost(graph: common.Graph, program: Path) -> list[Figure]:
    run = runs.run(graph, program=program)
    return [Figure("whole process", run.seconds, "s"), Figure("a pair", 1e9 * run.cpu_seconds / run.vertices**2, "ns")]


def pair_cost_without_avx512(graph: common.Graph, program: Path) -> list[Figure]:
    with roads.without_avx512():
        return pair_cost(graph, program)


def roads_trials() -> Iterator[Trial]:
    for graph in runs.smaller_graphs():
        yield Trial(graph.name, functools.partial(pair_cost, graph), 5, 8)
        if roads.has_avx512():
            yield Trial(f"{graph.name}, without AVX-512", functools.partial(pair_cost_without_avx512, graph), 5, 5)
    graph = runs.weighted_new_york()
    yield Trial(graph.name, functools.partial(pair_cost, graph), 3, 120)


class Stream:
    """Batches for a graph, which are drawn when first needed. Both programs must find the same totals for them."""

    def __init__(self, graph: common.Graph, draw: Callable[[], str], *flags: str) -> None:
        self.graph = graph
        self.text = functools.cache(draw)
        self.flags = flags
        self.first: streams.Run | None = None

    def run(self, program: Path) -> streams.Run:
        run = streams.run(self.graph, self.text(), *self.flags, program=program)
        self.first = self.first or run
        updates.check(self.graph, run.lines, self.first.lines)
        return run

    def batch_times(self, program: Path) -> list[Figure]:
        times = [1000 * line.seconds for line in self.run(program).lines[1:]]
        return [Figure("median batch", statistics.median(times), "ms"), Figure("mean batch", statistics.mean(times), "ms")]

    def first_result(self, program: Path) -> list[Figure]:
        run = self.run(program)
        return [Figure("first result", run.lines[0].seconds, "s"), Figure("peak memory", run.peak_bytes / 2**20, "MiB")]

    def first_result_and_batches(self, program: Path) -> list[Figure]:
        run = self.run(program)
        times = [1000 * line.seconds for line in run.lines[1:]]
        return [
            Figure("first result", run.lines[0].seconds, "s"), Figure("median batch", statistics.median(times), "ms"),
            Figure("worst batch", max(times), "ms"), Figure("peak memory", run.peak_bytes / 2**20, "MiB"),
        ]


def churn(case: updates.Case, count: int, size: int, nearby: bool) -> str:
    return "".join(streams.Churn(case.graph, case.directed).batches(count, size, nearby))


def updates_trials() -> Iterator[Trial]:
    for case in updates.all_cases():
        graph = case.graph
        yield Trial(f"{graph.name}, with --updates", Stream(graph, lambda: "").first_result, updates.FIRST_RUNS, 5)
        restarts = Stream(graph, functools.partial(churn, case, updates.SINGLE_RESTARTS, 1, True), "--strategy", "recompute")
        yield Trial(f"{graph.name}, restart", restarts.batch_times, 3, 5)
        for size, nearby in updates.ROWS:
            stream = Stream(graph, functools.partial(churn, case, updates.SIZES[size], size, nearby))
            yield Trial(f"{graph.name}, {size:,} {'two steps apart' if nearby else 'anywhere'}", stream.batch_times, 3, 5)


def rmat_trials() -> Iterator[Trial]:
    graph, text = updates.large_graph()
    yield Trial(graph.name, Stream(graph, lambda: text).first_result_and_batches, 1, math.inf)


# What bench/load prints: the row's name, the factor to its unit, the unit, and whether it is a rate.
LOAD_FIGURES = {
    "queries": ("queries", 1, "a second", True), "batches": ("batches", 1, "a second", True), "p99": ("query p99", 1000, "ms", False),
    "lag": ("median lag", 1000, "ms", False), "worst_lag": ("worst lag", 1000, "ms", False), "behind": ("median behind", 1, "versions", False),
}


def load_trial(name: str, keys: str, analyses: str = service.ALL, durable: bool = False, **flags: int) -> Trial:
    """Return the trial of one load on Enron, with a row for each of some keys of LOAD_FIGURES."""

    def measure(program: Path) -> list[Figure]:
        with tempfile.TemporaryDirectory() as state:
            with service.enron(*(["--state", state] if durable else []), analyses=analyses, program=program) as server:
                found = service.load(server, **flags, **{"for": LOAD_TIME})
        figures = []
        for key in keys.split():
            row, factor, unit, rate = LOAD_FIGURES[key]
            figures.append(Figure(row, factor * found[key], unit, rate))
        return figures

    return Trial(name, measure, 3, 20)


def resting(program: Path) -> list[Figure]:
    with service.enron(program=program) as server:
        return [Figure("processor time", 100 * service.resting_share(server), "% of a core")]


def turnover(total: int, program: Path) -> list[Figure]:
    memory, size, restart = service.churn(total, program)
    return [Figure("memory", memory / 2**20, "MiB"), Figure("state", size / 2**20, "MiB"), Figure("restart", 1000 * restart, "ms")]


def service_trials() -> Iterator[Trial]:
    service.build_client()
    yield load_trial("8 readers of vertices", "queries", readers=8, kinds=1)
    yield load_trial("8 readers", "queries p99", readers=8)
    yield load_trial("8 readers and a writer", "queries p99 batches", readers=8, writers=1)
    yield load_trial("A writer", "batches", writers=1)
    yield load_trial("8 readers and a writer, without closeness", "batches", service.UPDATERS, readers=8, writers=1)
    yield load_trial("A writer, without closeness", "batches", service.UPDATERS, writers=1)
    for rate in service.LAG_RATES:
        yield load_trial(f"{rate:,} batches a second", "batches lag worst_lag behind", writers=2, rate=rate)
    yield load_trial("8 readers and 8 writers of 1,000", "batches", readers=8, writers=8, size=1000)
    yield load_trial("8 readers and 8 writers of 1,000, with --state", "batches", durable=True, readers=8, writers=8, size=1000)
    yield load_trial("8 writers of 1,000, without closeness", "batches", service.UPDATERS, writers=8, size=1000)
    yield Trial("Idle", resting, 1, math.inf)
    for total in 100_000, 1_000_000:
        yield Trial(f"{total:,} vertices come and go", functools.partial(turnover, total), 3, 10)


def wanted(name: str) -> bool:
    return re.search(os.environ.get("ROWS", ""), name) is not None


def renewal_row(graph: common.Graph, name: str, program: Path) -> list[str]:
    """Watch a server from its first status on. A fall is a new lowest error, and the wait at the end counts as a gap."""
    with serving.serve(program, graph.path, *graph.flags, exact=False) as server:
        exact, first = server.poll()
        began = time.perf_counter()
        now = last_fall = began
        lowest, falls, longest = first, 0, 0.0
        while not exact and now - began < WATCH:
            time.sleep(POLL_SECONDS)
            exact, error = server.poll()
            now = time.perf_counter()
            longest = max(longest, now - last_fall)
            if error < lowest:
                lowest, last_fall = error, now
                falls += 1
    return [
        graph.name, name, f"{server.seconds_to_start:.1f} s", f"{now - began:.1f} s", f"{first:.1%}", "exact" if exact else f"{lowest:.2%}",
        str(falls), f"{longest:.1f} s", f"≤ {LONGEST_GAP} s: {'met' if longest <= LONGEST_GAP else 'MISSED'}",
    ]


def renewal(programs: list[Path]) -> None:
    graphs = [graph for graph in (runs.weighted_new_york(), common.graph("northwest")) if wanted(graph.name)]
    common.table(
        ["Graph", "Program", "First status", "Watched", "First error", "Last error", "Falls", "Longest gap", "Target"],
        [renewal_row(graph, name, program) for graph in graphs for name, program in zip(("present", "release"), programs)],
    )


TRIALS = {"closeness": closeness_trials, "updates": updates_trials, "roads": roads_trials, "service": service_trials, "rmat": rmat_trials}


def main() -> None:
    parts = (os.environ.get("PART") or USUAL_PARTS).split(",")
    for part in parts:
        if part not in (*TRIALS, "renewal"):
            sys.exit(f"there is no part {part!r}; choose from {', '.join(TRIALS)}, renewal")
    programs = [common.coordinator(), release.second_release()]
    for part in parts:
        print(f"### {part}\n", flush=True)
        if part == "renewal":
            renewal(programs)
            continue
        rows = [row for trial in TRIALS[part]() if wanted(trial.name) for row in rows_of(trial, programs)]
        common.table(["Trial", "Row", "Present", "Release", "Ratio", "Turns", ""], rows)
        print(f"Medians over the turns. A ratio above 1 means that the present program is worse, and above {NOISE} it is marked.\n")
