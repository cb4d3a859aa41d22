"""Change streams for the benchmark graphs, and the timeline of a run through one."""

import json
import random
import tempfile
from dataclasses import dataclass
from pathlib import Path

import common
import reference


@dataclass(frozen=True)
class Line:
    """What the timeline says of closeness at one version."""

    seconds: float
    method: str
    totals: tuple[int, float]


@dataclass(frozen=True)
class Run:
    """The lines of a run, and the peak memory of all its processes."""

    lines: list[Line]
    peak_bytes: int


def run(graph: common.Graph, stream: str | None, *flags: str, program: Path | None = None) -> Run:
    """Compute closeness with the defaults but for flags, through the text of a change stream if there is one."""
    with tempfile.TemporaryDirectory() as folder:
        updates, out = Path(folder, "updates.txt"), Path(folder, "out")
        if stream is not None:
            updates.write_text(stream)
            flags = ("--updates", str(updates), *flags)
        common.timed([program or common.coordinator(), "run", graph.path, *graph.flags, "--analyses", "closeness", "--out", out, *flags])
        lines = []
        for text in (out / "timeline.jsonl").read_text().splitlines():
            line = json.loads(text)
            entry = line["closeness"]
            lines.append(Line(line["seconds"], entry["method"], (entry["reached"], entry["farness"])))
        return Run(lines, json.loads((out / "summary.json").read_text())["peak_memory_bytes"])


def generated(graph: common.Graph, *flags: str | int) -> str:
    """Return the text of `coordinator generate updates` for a graph."""
    return str(common.timed([common.coordinator(), "generate", "updates", graph.path, *graph.flags, *flags]).stdout)


class Churn:
    """Draws batches of half deletions and half insertions, each for the graph that the last one left."""

    def __init__(self, graph: common.Graph, directed: bool) -> None:
        self.directed, self.rng = directed, random.Random(1)
        self.arcs: dict[str, dict[str, float]] = {}
        self.edges: list[tuple[str, str]] = []
        for u, v, *weight in reference.edges(graph):
            if u != v and v not in self.arcs.get(u, ()):
                self.insert(u, v, float(weight[0]) if weight else 1)
        self.vertices = list(self.arcs)

    def insert(self, u: str, v: str, weight: float) -> None:
        self.arcs.setdefault(u, {})[v] = weight
        self.arcs.setdefault(v, {})
        if not self.directed:
            self.arcs[v][u] = weight
        self.edges.append((u, v))

    def deletion(self) -> str:
        at = self.rng.randrange(len(self.edges))
        u, v = self.edges[at]
        self.edges[at] = self.edges[-1]
        self.edges.pop()
        del self.arcs[u][v]
        if not self.directed:
            del self.arcs[v][u]
        return f"- {u} {v}\n"

    def insertion(self, nearby: bool) -> str:
        """Join two vertices that are two steps apart, or else any two. The weight is that of a random edge."""
        while True:
            u, via = self.rng.choice(self.edges)
            if not self.directed and self.rng.random() < 0.5:
                u, via = via, u
            v = self.rng.choice(list(self.arcs[via]) or [u])
            if not nearby:
                u, v = self.rng.choices(self.vertices, k=2)
            if u != v and v not in self.arcs[u]:
                a, b = self.rng.choice(self.edges)
                self.insert(u, v, self.arcs[a][b])
                return f"+ {u} {v} {self.arcs[u][v]!r}\n"

    def batches(self, count: int, size: int, nearby: bool) -> list[str]:
        """Return the text of each batch. Deletions and insertions take turns, across batches too."""
        changes = [self.insertion(nearby) if i % 2 else self.deletion() for i in range(count * size)]
        return ["".join(changes[i:i + size]) + "commit\n" for i in range(0, len(changes), size)]
