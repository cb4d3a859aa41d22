"""A graph that changes, kept by a server."""

from __future__ import annotations

import functools
import io
import json
import math
import os
import secrets
import tempfile
import time
import weakref
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from . import _graphs, _schema, _table
from ._errors import Error, InputError, NotFound
from ._graphs import USUAL_WEIGHT, Graph, Input, Weight
from ._http import LOST, Busy, Client
from ._names import Names
from ._program import Program, schema, settings
from ._progress import Display, Progress, Showing
from ._table import Table

# The JSON of the HTTP API, with the caller's objects in place of names.
Answer = dict[str, Any]
_LONGEST_BATCH = 16 << 20


class Route(NamedTuple):
    """A shortest path. Where there is none, the distance is infinite and the path empty."""

    distance: float
    path: list[Hashable]


class Server:
    """What serve and connect return. Leaving a `with` block closes it. Several threads may use it at once."""

    def __init__(self, client: Client, names: Names, token: str | None, progress: Showing, program: Program | None = None) -> None:
        self.url, self.token = client.url, token
        self._client, self._names, self._progress = client, names, progress
        self._stop = weakref.finalize(self, _stop, program, os.getpid())

    def __enter__(self) -> Server:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stops a server that serve has started. One that was only connected to goes on."""
        self._client.closed = True
        self._stop()

    @functools.cached_property
    def _known(self) -> _schema.Schema:
        try:
            return _schema.parse(self._client.call("/api/schema"))
        except NotFound:
            return _schema.BASIC

    def _get(self, path: str, **query: object) -> Answer:
        answer: Answer = self._known.translate(json.loads(self._client.call(path, None, None, **query)), self._names)
        return answer

    def _line(self, sign: str, parts: Sequence[Any]) -> str:
        if sign not in ("+", "-") or isinstance(parts, str) or not 1 <= len(parts) <= (3 if sign == "+" else 2):
            raise InputError(f"{sign!r} with {parts!r} is no change; add (u,), (u, v) or (u, v, weight), and remove (u,) or (u, v)")
        names = ('"' + self._names.name(vertex).replace('"', '""') + '"' for vertex in parts[:2])
        return " ".join([sign, *names, *map(_graphs.number, parts[2:])]) + "\n"

    def apply(
        self, changes: Iterable[Sequence[Any]] = (), *, add: Iterable[Sequence[Any]] = (), remove: Iterable[Sequence[Any]] = (), wait: bool = False,
        key: str | None = None,
    ) -> int:
        """Applies one batch, whole or not at all, and returns its version.

        add and remove list edges as (u, v) or (u, v, weight), and vertices as (u,). changes has such tuples with "+" or "-" in
        front, for when their order matters. They come first, then remove, and then add. A retry never applies a batch twice. To
        make that hold across your own restarts too, give the batch a key. With wait, this returns only once closeness is exact.
        """
        lines = [self._line(change[0], change[1:]) for change in changes]
        lines += [self._line("-", e) for e in remove]
        lines += [self._line("+", e) for e in add]
        body = "".join(lines).encode()
        if len(body) > _LONGEST_BATCH:
            raise InputError(f"the batch has {len(body) >> 20} MiB as text, and a server takes {_LONGEST_BATCH >> 20}; send it in parts")
        version = int(json.loads(self._client.call("/api/batches", body, {"Idempotency-Key": key or secrets.token_hex(16)}))["version"])
        if wait:
            self.wait(version)
        return version

    def wait(self, version: int | None = None, timeout: float | None = None) -> None:
        """Waits until closeness is exact for a version or a later one, by default the present one. The other analyses always are."""
        deadline, pause = time.monotonic() + (math.inf if timeout is None else timeout), 0.001
        with Display(self._progress) as display:
            while True:
                status = self.status()
                version = status["version"] if version is None else version
                exact = status["exact"] or status["closeness_version"] < status["version"] and status["closeness"]["mean_relative_error"] == 0
                if exact and status.get("closeness_version", status["version"]) >= version:
                    return
                if status["paused"] and timeout is None:
                    raise Error("closeness is paused, by pause() or because the budget is spent; call resume() first")
                if time.monotonic() > deadline:
                    raise TimeoutError(f"closeness is not exact for version {version} after {timeout} s")
                display.show(Progress(*(status["progress"][key] for key in ("targets_done", "targets", "seconds_left"))))
                time.sleep(pause)
                pause = min(1.5 * pause, 0.25)

    def status(self) -> Answer:
        """Returns the version, the totals of each analysis, and the progress."""
        return self._get("/api/status")

    def top(self, count: int = 10) -> list[Answer]:
        """Returns the most central vertices, with the errors of their scores."""
        return list(self._get("/api/closeness", top=count)["top"])

    def vertex(self, vertex: Hashable) -> Answer:
        """Returns what each analysis knows of a vertex."""
        return self._get("/api/vertex", id=self._names.name(vertex))

    def distance(self, source: Hashable, target: Hashable) -> Route:
        """Returns a shortest path in the present version."""
        found = self._get("/api/distance", **{"from": self._names.name(source), "to": self._names.name(target)})
        return Route(math.inf if found["distance"] is None else found["distance"], found["path"])

    def table(self, name: str) -> Table:
        """Returns one of the tables of analyse, as it is now. Call wait first if closeness must be exact."""
        if name not in self._known.tables:
            raise NotFound(f"there is no table {name!r}; choose from {', '.join(self._known.tables)}")
        text = self._client.call(f"/api/results/{name}.csv", raw_names="true").decode()
        return _table.read_table(io.StringIO(text, newline=""), self._known.tables[name], self._names)

    def pause(self) -> None:
        """Suspends closeness. Batches and queries go on."""
        self._client.call("/api/pause", b"")

    def resume(self) -> None:
        """Continues closeness."""
        self._client.call("/api/resume", b"")

    def events(self, after: int | None = None, timeout: float | None = None) -> Iterator[Answer]:
        """Yields what each version has changed, from the one after a version on. The default is the version at this call.

        It ends when the server is closed, or when no event has come for timeout seconds. If some events
        are no longer held, one with "reset": True takes their place, and you should query the state again.
        """
        return self._events(self.status()["version"] if after is None else after, math.inf if timeout is None else timeout)

    def _events(self, last: int, timeout: float) -> Iterator[Answer]:
        deadline = time.monotonic() + timeout
        pauses = self._client.pauses()
        while not self._client.closed and (left := deadline - time.monotonic()) > 0:
            if next(pauses, True) and not self._client.closed:
                raise Error(f"{self.url} has stopped answering")
            try:
                # A short silence ends the stream, so that the deadline and a close are noticed. The next goes on from the same event.
                with self._client.open("/api/events", {"Last-Event-ID": str(last)}, timeout=min(left, 2)) as stream:
                    pauses, kind = self._client.pauses(), b""
                    for line in stream:
                        if self._client.closed:
                            return
                        if line.startswith(b"event: "):
                            kind = line.split()[1]
                        elif line.startswith(b"data: ") and line.endswith(b"\n"):
                            event = self._known.translate(json.loads(line[6:]), self._names)
                            last = event["version"]
                            yield {**event, "reset": True} if kind == b"reset" else event
                            deadline = time.monotonic() + timeout
            except (*LOST, Busy):
                continue


def _stop(program: Program | None, owner: int) -> None:
    if program and os.getpid() == owner:  # a forked child has no say
        program.stop(patience=30)


def serve(
    graph: Graph = (), analyses: Iterable[str] | None = None, *, weight: Weight = USUAL_WEIGHT, directed: bool | None = None,
    sources: Iterable[Hashable] = (), progress: Showing = True, **options: object,
) -> Server:
    """Starts a private server, on loopback and with a token of its own.

    The arguments are those of analyse, and the flags those of `coordinator serve`.
    With state=FOLDER it keeps its graph there. The vertices must then be text, so the graph is a path or is left out.
    """
    token = secrets.token_hex(16)
    with tempfile.TemporaryDirectory(prefix="tidegraph-") as folder:
        if options.get("state") is None or _graphs.is_path(graph):
            given = _graphs.prepare(graph, weight, directed, folder, shown=True)
        elif isinstance(graph, tuple) and not graph:
            given = Input([], Names())
            options = {"directed": directed, "undirected": directed is False, "unweighted": weight is None, **options}
        else:
            raise InputError("a state directory cannot keep Python's objects; give a path, or leave the graph out and add its edges by name")
        flags = settings(given, analyses, sources, {"http": "127.0.0.1:0", **options}, schema())
        program = Program("serve", given, flags, {"TIDEGRAPH_TOKEN": token})
        program.wait(progress, until=lambda: _is_ready(program.url))
    return Server(Client(str(program.url), token, 30, program), given.names, token, progress, program)


def _is_ready(url: str | None) -> bool:
    if url is None:
        return False
    try:
        with Client(url, None, 0).open("/healthz", {}, timeout=5):
            return True
    except (*LOST, Busy):
        return False


def connect(url: str = "http://127.0.0.1:8080", token: str | None = None, *, patience: float = 30, progress: Showing = True) -> Server:
    """Connects to a running server, whose vertices are text. The token defaults to TIDEGRAPH_TOKEN. Calls are repeated for patience seconds."""
    token = token or os.environ.get("TIDEGRAPH_TOKEN")
    server = Server(Client(url, token, patience), Names(), token, progress)
    server.status()
    return server
