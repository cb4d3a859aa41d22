"""Analyses of a graph as it is."""

from __future__ import annotations

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, overload

from . import _graphs, _table
from ._errors import Error, NotFound
from ._graphs import USUAL_WEIGHT, Graph, Input, Weight
from ._program import Program, schema, settings
from ._progress import Showing
from ._schema import BASIC, BASIC_COLUMNS
from ._table import Table

# The keys are the caller's vertices, of whatever type they have.
Scores = dict[Any, float]


@dataclass(frozen=True, repr=False)
class Results:
    """A table for each result file, as in results.closeness, with the JSON of summary.json and timeline.jsonl."""

    tables: dict[str, Table]
    summary: dict[str, Any]
    timeline: list[dict[str, Any]]
    _known: tuple[str, ...] = tuple(BASIC.tables)  # the tables of all analyses

    @property
    def exact(self) -> bool:
        """Is false if the budget ran out. The column error of closeness then says how far off each score may be."""
        return bool(self.summary["exact"])

    def __getattr__(self, name: str) -> Table:
        tables: dict[str, Table] = vars(self).get("tables", {})  # a copy that is being made has none yet
        if name in tables:
            return tables[name]
        raise AttributeError(f"there is no table {name}" + (", because its analysis was left out" if name in vars(self).get("_known", ()) else ""))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        return f"<Results for {self.summary['vertices']:,} vertices, {'exact' if self.exact else 'estimated'}: {', '.join(self.tables)}>"


def _run(given: Input, folder: str, flags: Iterable[str], progress: Showing) -> None:
    Program("run", given, [*flags, f"--out={folder}"]).wait(progress)


def _read(given: Input, folder: str, name: str, types: Mapping[str, str], only: Iterable[str] | None = None) -> Table:
    with Path(folder, f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return _table.read_table(file, types, given.names, only)


def analyse(
    graph: Graph, analyses: Iterable[str] | None = None, *, weight: Weight = USUAL_WEIGHT, directed: bool | None = None,
    sources: Iterable[Hashable] = (), budget: float | str | None = None, report: str | os.PathLike[str] | None = None,
    progress: Showing = True, **options: object,
) -> Results:
    """Runs some analyses, which by default are closeness, cc, mst, bcc and sssp.

    weight names the lengths of the edges, and None ignores them. sources are those of sssp. After budget seconds, closeness stops
    and gives estimates. report is a path for a page with pictures. Any other flag of `coordinator run` is a keyword, as in formula="raw".
    """
    if "out" in options:
        raise TypeError("analyse() returns its tables, and takes no out")
    known = schema()
    # A file of the caller's knows the vertices by their text.
    in_file = "updates" in options or any(known.flag(name).file for name in options)
    with tempfile.TemporaryDirectory(prefix="tidegraph-") as folder:
        given = _graphs.prepare(graph, weight, directed, folder, shown=report is not None or in_file)
        if "around" in options:
            options["around"] = given.names.name(options["around"])
        _run(given, folder, settings(given, analyses, sources, {"budget": budget, "export": report and "html", **options}, known), progress)
        if report is not None:
            shutil.copyfile(Path(folder, "report.html"), report)
        with Path(folder, "timeline.jsonl").open(encoding="utf-8") as lines:
            return Results(
                {name: _read(given, folder, name, types) for name, types in known.tables.items() if Path(folder, f"{name}.csv").exists()},
                known.translate(json.loads(Path(folder, "summary.json").read_bytes()), given.names),
                [known.translate(json.loads(line), given.names) for line in lines],
                tuple(known.tables),
            )


def _scores(graph: Graph, column: str, distance: Weight, directed: bool | None, formula: str, progress: Showing) -> Scores:
    """As in NetworkX, the distances are those to each vertex."""
    with tempfile.TemporaryDirectory(prefix="tidegraph-") as folder:
        given = _graphs.prepare(graph, distance, directed, folder)
        _run(given, folder, ["--analyses=closeness", "--direction=in", f"--formula={formula}"], progress)
        if not json.loads(Path(folder, "summary.json").read_bytes())["exact"]:
            raise Error("a signal stopped the program before its scores were exact")
        table = _read(given, folder, "closeness", BASIC_COLUMNS, ("vertex", column))
    return dict(zip(table["vertex"], table[column]))


def _score_of(graph: Graph, u: Hashable, distance: Weight, directed: bool | None, wf_improved: bool, progress: Showing) -> float:
    """One search against the arcs is enough for one vertex."""
    edges = _graphs.edges_of(graph, distance, directed)
    if u not in edges.vertices:
        raise (sys.modules["networkx"].NodeNotFound if _graphs.is_networkx(graph) else NotFound)(f"{u!r} is not in the graph")
    with tempfile.TemporaryDirectory(prefix="tidegraph-") as folder:
        edges.ends = [(head, tail) for tail, head in edges.ends]
        given = _graphs.write(edges, folder)
        edges.ends = [(tail, head) for head, tail in edges.ends]  # for an error to name
        _run(given, folder, settings(given, ["sssp"], [u], {}, BASIC), progress)
        paths = json.loads(Path(folder, "summary.json").read_bytes())["sssp"][0]
    reached, farness = int(paths["reached"]), float(paths["farness"])
    return reached / farness * (reached / (len(edges.vertices) - 1) if wf_improved else 1) if farness else 0.0


@overload
def closeness_centrality(
    G: Graph, u: None = None, distance: Weight = None, wf_improved: bool = True, *, directed: bool | None = None, progress: Showing = True,
) -> Scores:
    ...


@overload
def closeness_centrality(
    G: Graph, u: Hashable, distance: Weight = None, wf_improved: bool = True, *, directed: bool | None = None, progress: Showing = True,
) -> Scores | float:
    ...


def closeness_centrality(
    G: Graph, u: Hashable = None, distance: Weight = None, wf_improved: bool = True, *, directed: bool | None = None, progress: Showing = True,
) -> Scores | float:
    """Returns what NetworkX's function of this name does: the closeness of every vertex, or of u alone."""
    G, distance = _graphs.by_direction(G, distance, backwards=True)
    if u is not None and not _graphs.is_path(G):
        return _score_of(G, u, distance, directed, wf_improved, progress)
    scores = _scores(G, "closeness", distance, directed, "wf" if wf_improved else "reachable", progress)
    if u is not None and str(u) not in scores:
        raise NotFound(f"{u!r} is not in the graph")
    return scores if u is None else scores[str(u)]


def harmonic_centrality(G: Graph, distance: Weight = None, *, directed: bool | None = None, progress: Showing = True) -> Scores:
    """Returns what NetworkX's function of this name does: for every vertex, the sum of 1 / d over its distances d from the others."""
    G, distance = _graphs.by_direction(G, distance, backwards=False)
    return _scores(G, "harmonic", distance, directed, "wf", progress)
