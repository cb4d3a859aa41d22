"""Analyses that the package has never heard of, and programs that cannot describe theirs."""

from __future__ import annotations

import http.server
import json
import os
import sys
import tempfile
import threading
import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import tidegraph
from tidegraph._program import _binary

SCHEMA = {
    "tables": [
        {"name": "components", "columns": {"vertex": "vertex", "component": "vertex"}},
        {"name": "watch", "columns": {"guard": "vertex", "posts": "integer", "load": "number", "busy": "boolean"}},
    ],
    "vertex_keys": ["guard"],
    "flags": {"on-guard": {"vertices": True, "file": False, "repeatable": True}, "guards": {"vertices": True, "file": True, "repeatable": False}},
}

# The real program with one more table, which has a row for each guard that its flags name.
NEWER = f"""
if sys.argv[1] == "schema":
    print({json.dumps(SCHEMA)!r})
    sys.exit()
def values(flag):
    return [argument.split("=", 1)[1] for argument in sys.argv if argument.startswith(flag + "=")]
guards = values("--on-guard") + [name for path in values("--guards") for name in Path(path).read_text().split()]
Path(values("--out")[0], "watch.csv").write_text("guard,posts,load,busy\\n" + "".join(name + ",2,0.5,1\\n" for name in guards) + ",,,0\\n")
os.execv(REAL, [REAL, *(argument for argument in sys.argv[1:] if not argument.startswith(("--on-guard", "--guards")))])
"""

OLDER = """
if sys.argv[1] == "schema":
    sys.exit(2)
os.execv(REAL, [REAL, *sys.argv[1:]])
"""


@contextmanager
def program(script: str) -> Iterator[str]:
    """Puts a script in the program's place, and yields a folder for files."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "coordinator")
        path.write_text(f"#!{sys.executable}\nimport os, sys\nfrom pathlib import Path\nREAL = {_binary()!r}\n{script}")
        path.chmod(0o755)
        with mock.patch.dict(os.environ, TIDEGRAPH_COORDINATOR=str(path)):
            yield folder


@contextmanager
def server(answers: dict[str, str]) -> Iterator[tidegraph.Server]:
    """Connects to a server that has only these routes."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            answer = {"/api/status": "{}", **answers}.get(self.path.partition("?")[0])
            self.wfile.write(f"HTTP/1.0 200 OK\r\n\r\n{answer}".encode() if answer else b'HTTP/1.0 404 Not Found\r\n\r\n{"error": "no route"}')

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as listening:
        threading.Thread(target=listening.serve_forever, daemon=True).start()
        try:
            yield tidegraph.connect(f"127.0.0.1:{listening.server_port}")
        finally:
            listening.shutdown()


class Schemas(unittest.TestCase):
    def test_an_unknown_table_comes_through(self) -> None:
        with program(NEWER):
            results = tidegraph.analyse([(7, (1, 2)), ((1, 2), "1")], ["cc"], on_guard=[(1, 2), 7])
        self.assertEqual(list(results.tables), ["components", "watch"])
        want = {"guard": [(1, 2), 7, None], "posts": [2, 2, None], "load": [0.5, 0.5, None], "busy": [True, True, False]}
        self.assertEqual(results.watch.columns, want)
        self.assertEqual([type(cell) for cell in next(iter(results.watch)).values()], [tuple, int, float, bool])

    def test_flags_take_the_callers_vertices(self) -> None:
        with program(NEWER) as folder:
            self.assertEqual(tidegraph.analyse([(7, 1)], ["cc"], on_guard=1).watch.to_pandas()["guard"].tolist(), [1, None])
            Path(folder, "guards.txt").write_text("1")
            self.assertEqual(tidegraph.analyse([(7, 1)], ["cc"], guards=Path(folder, "guards.txt")).watch["guard"], [1, None])

    def test_an_unknown_table_comes_from_a_server(self) -> None:
        with server({"/api/schema": json.dumps(SCHEMA), "/api/results/watch.csv": "guard,posts,load,busy\n07,1,2,0\n"}) as newer:
            self.assertEqual(list(newer.table("watch")), [{"guard": "07", "posts": 1, "load": 2.0, "busy": False}])
            with self.assertRaisesRegex(tidegraph.NotFound, "choose from components, watch"):
                newer.table("nothing")

    def test_programs_without_a_schema(self) -> None:
        with program(OLDER):
            self.assertEqual(tidegraph.analyse([(7, 1)], ["cc"]).components["component"], [7, 7])
        with server({"/api/results/blocks.csv": "source,target,block\n1,2,0\n"}) as older:
            self.assertEqual(list(older.table("blocks")), [{"source": "1", "target": "2", "block": 0}])

    def test_a_table_that_was_left_out(self) -> None:
        results = tidegraph.analyse([(1, 2)], ["cc"])
        with self.assertRaisesRegex(AttributeError, "no table mst, because its analysis was left out"):
            results.mst
        self.assertFalse(hasattr(results, "nothing"))
