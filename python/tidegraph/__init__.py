"""Exact closeness and other analyses of large, changing graphs.

A graph is a path, a NetworkX or igraph graph, a pandas DataFrame of edges, or a list of edges. Results have the caller's own vertex objects.
"""

from ._analyse import Results, analyse, closeness_centrality, harmonic_centrality
from ._errors import Error, InputError, NotFound, Notice
from ._progress import Progress
from ._server import Route, Server, connect, serve
from ._table import Table

__all__ = [
    "Error", "InputError", "NotFound", "Notice", "Progress", "Results", "Route", "Server", "Table",
    "analyse", "closeness_centrality", "connect", "harmonic_centrality", "serve",
]
