"""Runs of closeness with their summaries, and the graphs that the suites roads and large share."""

import csv
import json
import lzma
import random
import tempfile
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import common


@dataclass(frozen=True)
class Run:
    """One process that has written its results."""

    seconds: float
    cpu_seconds: float
    phases: dict[str, float]
    # worked leaves out loading and writing, as a budget does.
    worked: float
    vertices: int
    targets_done: int
    half_width: float
    peak_bytes: int
    method: str
    # scores has the closeness and the error of the vertices that were asked for.
    scores: dict[str, tuple[float, float]]


def run(graph: common.Graph, *flags: object, program: Path | None = None, wanted: Collection[str] = ()) -> Run:
    """Run closeness alone, with the defaults but for flags."""
    with tempfile.TemporaryDirectory() as out:
        timing = common.timed([program or common.coordinator(), "run", graph.path, *graph.flags, "--analyses", "closeness", "--out", out, *flags])
        summary = json.loads((Path(out) / "summary.json").read_text())
        with open(Path(out) / "closeness.csv", newline="") as file:
            scores = {row[0]: (float(row[1]), float(row[6])) for row in (csv.reader(file) if wanted else []) if row[0] in wanted}
    phases = {phase["name"]: phase["seconds"] for phase in summary["phases"]}
    closeness = summary["closeness"]
    return Run(
        timing.seconds, timing.cpu_seconds, phases, summary["seconds"] - phases["load"] - phases["write"], summary["vertices"],
        closeness["progress"]["targets_done"], closeness["mean_relative_error"], summary["peak_memory_bytes"],
        summary["partition"].get("method", ""), scores,
    )


def median(graph: common.Graph, *flags: object, program: Path | None = None, count: int = 5) -> Run:
    """Return the run with the median time."""
    return sorted((run(graph, *flags, program=program) for _ in range(count)), key=lambda r: r.seconds)[count // 2]


def weighted_new_york() -> common.Graph:
    """Return the roads of New York with seeded lengths from 100 to 3,000, since the public file has none."""
    plain = common.graph("new_york")
    if plain.path.suffix != ".xz":
        return common.Graph(plain.name + ", weighted", common.generated("grid", "--rows", 514, "--cols", 514, "--weights", "100-3000"))
    path = common.CACHE / "new-york-weighted.txt"
    if not path.exists():
        common.CACHE.mkdir(parents=True, exist_ok=True)
        lengths = random.Random(1)
        with lzma.open(plain.path, "rt") as file:
            path.write_text("".join(f"{line.strip()} {lengths.randint(100, 3000)}\n" for line in file if line[0].isdigit()))
    return common.Graph(plain.name + ", weighted", path)


def smaller_graphs() -> list[common.Graph]:
    """Return the graphs of the suite closeness."""
    return [
        common.graph("enron"), common.Graph("BA", common.generated("ba", "--vertices", 50_000, "--degree", 4)),
        common.Graph("BA, weighted", common.generated("ba", "--vertices", 20_000, "--degree", 4, "--weights", "1-100")),
        common.graph("4elt"), common.graph("california"),
    ]
