"""Turns the kinds of graph that callers have into a file and flags for the program. It imports none of their libraries."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional, Union

from ._errors import InputError
from ._names import Labels, Names, Numbers

# Any stands for the types of NetworkX, igraph and pandas, none of which need be installed.
Graph = Any
# The name of the edges' attribute or column with their lengths, a function as NetworkX takes it, or None for no weights.
Weight = Union[Hashable, Callable[[Any, Any, Any], Optional[float]]]
USUAL_WEIGHT = "weight"


@dataclass
class Edges:
    """A graph in memory. The ends are places in vertices, from 1, and weights is None without any."""

    vertices: list[Hashable]
    directed: bool
    ends: list[tuple[int, int]] = field(default_factory=list)
    weights: list[object] | None = None
    # Each vertex's attributes, among which may be its coordinates.
    attributes: Iterable[Mapping[str, object]] = ()


def is_path(graph: Graph) -> bool:
    return isinstance(graph, (str, bytes, os.PathLike))


def is_networkx(graph: Graph) -> bool:
    return hasattr(graph, "adjacency") and hasattr(graph, "is_multigraph")


def edges_of(graph: Graph, weight: Weight, directed: bool | None) -> Edges:
    if is_networkx(graph):
        edges = _from_networkx(graph, weight)
    elif callable(weight):
        raise InputError("only the weights of a NetworkX graph can be a function")
    elif hasattr(graph, "get_edgelist"):
        edges = _from_igraph(graph, weight)
    elif hasattr(graph, "columns") and hasattr(graph, "iloc"):
        edges = _from_list(_rows(graph, weight), weight)
    elif isinstance(graph, Mapping) and callable(graph):  # NetworkX's view of the edges
        edges = _from_list(graph(data=True), weight)
    elif isinstance(graph, Iterable) and not isinstance(graph, Mapping) and not hasattr(graph, "shape"):
        edges = _from_list(graph, weight)
    else:
        raise TypeError(f"a graph is a path, a NetworkX or igraph graph, a DataFrame or a list of edges, not {type(graph).__name__}")
    if directed and not edges.directed and (is_networkx(graph) or hasattr(graph, "get_edgelist")):
        edges.ends += [(v, u) for u, v in edges.ends]
        edges.weights = edges.weights and 2 * edges.weights
    edges.directed = edges.directed if directed is None else directed
    return edges


def _from_networkx(graph: Graph, weight: Weight) -> Edges:
    edges = Edges(list(graph), graph.is_directed(), attributes=graph.nodes.values())
    place = {vertex: i for i, vertex in enumerate(edges.vertices, 1)}
    if weight is None:
        edges.ends = [(place[u], place[v]) for u, v in graph.edges()]
        return edges
    if callable(weight):  # in a multigraph it is given all the edges between two vertices at once
        weighted = ((u, v, weight(u, v, graph[u][v])) for u, v in graph.edges())
    else:
        weighted = ((u, v, data.get(weight, 1)) for u, v, data in graph.edges(data=True))
    edges.weights = []
    for u, v, length in weighted:
        if length is not None:  # which is how NetworkX hides an edge
            edges.ends.append((place[u], place[v]))
            edges.weights.append(length)
    return edges


def by_direction(graph: Graph, weight: Weight, *, backwards: bool) -> tuple[Graph, Weight]:
    """NetworkX calls a function for each direction in which it crosses an edge, and for closeness it searches backwards."""
    if not callable(weight) or not is_networkx(graph):
        return graph, weight
    length = weight
    return graph.to_directed(as_view=True), (lambda u, v, data: length(v, u, data)) if backwards else length


def _from_igraph(graph: Graph, weight: Weight) -> Edges:
    named = "name" in graph.vs.attributes() and len(set(graph.vs["name"])) == graph.vcount()
    edges = Edges(graph.vs["name"] if named else list(range(graph.vcount())), graph.is_directed(), attributes=(v.attributes() for v in graph.vs))
    edges.ends = [(u + 1, v + 1) for u, v in graph.get_edgelist()]
    if weight in graph.es.attributes():
        edges.weights = [1 if length is None else length for length in graph.es[weight]]
    elif weight not in (None, USUAL_WEIGHT):
        raise InputError(f"the edges have no attribute {weight!r}")
    return edges


def _rows(frame: Graph, weight: Weight) -> Iterable[tuple[object, ...]]:
    """Takes one column at a time, since a whole row would turn integer vertices into floats beside their weights."""
    titles = [str(title).lower() for title in frame.columns]
    lengths = [i for i, title in enumerate(frame.columns) if title == weight or weight == USUAL_WEIGHT == titles[i]][:1]
    if not lengths and weight not in (None, USUAL_WEIGHT):
        raise InputError(f"the DataFrame has no column {weight!r}")
    others = [i for i, title in enumerate(titles) if i not in lengths and title != USUAL_WEIGHT]
    pairs = [[titles.index(title) for title in pair] for pair in (("source", "target"), ("from", "to"), ("src", "dst")) if set(pair) <= set(titles)]
    ends = pairs[0] if pairs else others[:2]
    if len(ends) < 2:
        raise InputError("a DataFrame needs two columns for the ends of its edges")
    missing = frame.iloc[:, ends].isna().any(axis=1)
    if missing.any():
        raise InputError(f"row {missing.idxmax()!r} of the DataFrame lacks an end of its edge")
    return zip(*(frame.iloc[:, i].tolist() for i in ends), *(frame.iloc[:, i].astype(object).fillna(1).tolist() for i in lengths))


def _from_list(rows: Iterable[Any], weight: Weight) -> Edges:
    """A row is a vertex alone, two ends, or two ends with a weight or a dictionary of attributes."""
    place: dict[Hashable, int] = {}
    ends, weights = [], []
    for row in rows:
        if isinstance(row, (str, bytes)) or not hasattr(row, "__len__") or not 1 <= len(row) <= 3:
            raise InputError(f"{row!r} is no edge; write (u, v), (u, v, weight), or (u,) for a vertex alone")
        u = place.setdefault(row[0], len(place) + 1)
        if len(row) > 1:
            ends.append((u, place.setdefault(row[1], len(place) + 1)))
            length = row[2] if len(row) > 2 and row[2] is not None else 1
            weights.append(length.get(weight, 1) if isinstance(length, dict) else length)
    return Edges(list(place), False, ends, None if weight is None else weights)


def number(weight: Any) -> str:
    """Returns a weight as one word. One that is no number is left for the program to refuse."""
    try:
        return repr(float(weight))
    except (TypeError, ValueError, OverflowError):
        return "<" + re.sub(r"\s+", "_", ascii(weight)[:40]) + ">"


def _coordinates(attributes: Mapping[str, Any]) -> str:
    try:
        x, y = attributes["pos"] if "pos" in attributes else (attributes["x"], attributes["y"])
        return f" {float(x)} {-float(y)}"  # Pajek's y grows downwards
    except (KeyError, TypeError, ValueError):
        return ""


@dataclass
class Input:
    """A graph as the program takes it."""

    arguments: list[str]
    names: Names
    # edges is None for the caller's own file. Otherwise the first of them is on first_line.
    edges: Edges | None = None
    first_line: int = 0

    def reword(self, message: str) -> str:
        """Puts the edge in place of the line of a file that the caller has never seen."""
        place = re.search(re.escape(self.arguments[-1]) + r":(\d+)", message) if self.edges else None
        if not place or not self.edges or not 0 <= int(place[1]) - self.first_line < len(self.edges.ends):
            return message
        u, v = (self.edges.vertices[end - 1] for end in self.edges.ends[int(place[1]) - self.first_line])
        return message.replace(place[0], f"the edge {(u, v)!r}")


def prepare(graph: Graph, weight: Weight, directed: bool | None, folder: str, *, shown: bool = False) -> Input:
    """With shown, the vertices get names and coordinates that are fit for a page."""
    if not is_path(graph):
        given = write(edges_of(graph, weight, directed), folder, shown=shown)
        if weight is None:
            given.arguments.insert(0, "--unweighted")  # for later batches
        return given
    flags = [] if directed is None else ["--directed" if directed else "--undirected"]
    if weight is None:
        flags.append("--unweighted")
    elif not isinstance(weight, str):
        raise InputError("the weights of a file are named by text")
    elif weight != USUAL_WEIGHT:
        flags.append(f"--columns=weight={weight}")
    return Input([*flags, os.path.abspath(os.fsdecode(graph))], Names())


def write(edges: Edges, folder: str, *, shown: bool = False) -> Input:
    """Writes Pajek's format, which declares its vertices and leaves nothing to be guessed."""
    names = Labels(edges.vertices) if shown else Numbers(edges.vertices)
    path, escapes = Path(folder, "graph.net"), str.maketrans({"&": "&amp;", '"': "&quot;", "\\": "&#92;"})
    with path.open("w", encoding="utf-8") as file:
        file.write(f"*Vertices {len(edges.vertices)}\n")
        if shown:
            attributes = iter(edges.attributes)
            for i, v in enumerate(edges.vertices, 1):
                file.write(f'{i} "{names.name(v).translate(escapes)}"{_coordinates(next(attributes, {}))}\n')
        file.write("*Arcs\n" if edges.directed else "*Edges\n")
        if edges.weights is None:
            file.writelines(f"{u} {v}\n" for u, v in edges.ends)
        else:
            file.writelines(f"{u} {v} {number(w)}\n" for (u, v), w in zip(edges.ends, edges.weights))
    return Input(["--format=pajek", "--directed" if edges.directed else "--undirected", str(path)], names, edges, 3 + shown * len(edges.vertices))
