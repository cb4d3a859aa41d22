"""Servers, retries, and the end of the processes."""

import http.client
import http.server
import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path

import networkx as nx

import tidegraph
from test_analyses import ODD_VERTICES


def is_alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return state != "" and not state.startswith("Z")


def descendants(pid):
    children = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, text=True).stdout.split()
    return [found for child in map(int, children) for found in (child, *descendants(child))]


class Servers(unittest.TestCase):
    def test_batches_queries_and_events(self):
        graph = nx.path_graph(ODD_VERTICES[:8])
        with tidegraph.serve(graph) as server:
            events = server.events(timeout=20)
            added = list(zip(ODD_VERTICES[7:], ODD_VERTICES[8:]))
            self.assertEqual(server.apply(add=[*added, (1, "1", 2.5)], wait=True), 1)
            self.assertEqual(server.apply([("+", "gone", 1), ("-", "gone")], remove=[((1, 2), ("1", 2))], add=[("alone",)]), 2)
            graph.add_edges_from([*added, (1, "1", {"weight": 2.5})])
            graph.add_node("alone")
            graph.remove_edge((1, 2), ("1", 2))
            server.wait()
            want = nx.closeness_centrality(graph, distance="weight")
            got = {row["vertex"]: round(row["closeness"], 9) for row in server.table("closeness")}
            self.assertEqual(got, {v: round(c, 9) for v, c in want.items()})
            self.assertAlmostEqual(want[server.top(1)[0]["vertex"]], max(want.values()))
            self.assertEqual(server.distance(1, (1, 2)), (3.5, [1, "1", (1, 2)]))
            self.assertEqual(server.distance(1, "alone"), (math.inf, []))
            self.assertEqual(server.vertex("1")["cc"], {"component": 1})
            self.assertEqual(next(events)["version"], 1)
            self.assertEqual(next(events)["changes"]["cc"]["split"]["first"], [{"component": ("1", 2), "from": 1}])
            self.assertEqual([event["version"] for event in server.events(after=0, timeout=0.3)], [1, 2])
            with self.assertRaisesRegex(tidegraph.InputError, "line 2.*negative"):
                server.apply(add=[(7, 8), (8, 9, -1)])
            with self.assertRaisesRegex(tidegraph.NotFound, "no vertex"):
                server.vertex(7)
            with tidegraph.connect(server.url, server.token) as guest:
                self.assertIn("=SUM(A1)", guest.table("components")["vertex"])
            with self.assertRaisesRegex(tidegraph.Error, "token"):
                tidegraph.connect(server.url, "not the server's token")
            server.pause()
            with self.assertRaises(TimeoutError):
                server.wait(server.apply(add=[(1, "alone")]), timeout=0.2)
            with self.assertRaisesRegex(tidegraph.Error, "paused"):
                server.wait()
            server.resume()
            workers = [worker["pid"] for worker in server.status()["workers"]]
        self.assertFalse(any(map(is_alive, workers)))
        with self.assertRaisesRegex(tidegraph.Error, "closed"):
            server.status()

    def test_a_server_that_cannot_start(self):
        with self.assertRaisesRegex(tidegraph.InputError, r"the edge \(1, 2\).*negative"):
            tidegraph.serve([(1, 2, -1)])

    def test_batches_lose_their_weights_with_the_graph(self):
        with tidegraph.serve([(1, 2, 7)], weight=None) as server:
            server.apply(add=[(2, 3, 5)])
            self.assertEqual(server.distance(1, 3).distance, 2)

    def test_a_stopped_program_gives_no_estimates_for_scores(self):
        def stop(progress):
            if progress.done and not stopped:
                stopped.append(os.kill(descendants(os.getpid())[0], signal.SIGTERM))

        stopped = []
        with self.assertRaisesRegex(tidegraph.Error, "before its scores were exact"):
            tidegraph.closeness_centrality([(v, (v * k + 1) % 300007) for v in range(300007) for k in (2, 3)], progress=stop)

    def test_state(self):
        with tempfile.TemporaryDirectory() as folder:
            with tidegraph.serve(state=Path(folder, "state"), directed=True) as server:
                server.apply(add=[("a", "b")], key="first")
            with self.assertWarns(tidegraph.Notice), tidegraph.serve(state=Path(folder, "state")) as server:
                self.assertEqual(server.apply(add=[("a", "b")], key="first"), 1)
                self.assertEqual(server.distance("b", "a").path, [])

    def test_a_batch_whose_answer_is_lost_is_applied_once(self):
        keys = []

        class Forgetful(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                behind = http.client.HTTPConnection(server.url.removeprefix("http://"))
                behind.request(self.command, self.path, self.rfile.read(int(self.headers.get("Content-Length", 0))), dict(self.headers))
                answer = behind.getresponse().read()
                behind.close()
                if self.command == "POST":
                    keys.append(self.headers["Idempotency-Key"])
                if self.command == "GET" or len(keys) > 2:
                    self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + answer)

            do_POST = do_GET

        with tidegraph.serve() as server, http.server.HTTPServer(("127.0.0.1", 0), Forgetful) as proxy:
            threading.Thread(target=proxy.serve_forever, daemon=True).start()
            self.assertEqual(tidegraph.connect(f"127.0.0.1:{proxy.server_port}", server.token).apply(add=[("a", "b")]), 1)
            self.assertEqual((len(keys), len(set(keys)), server.status()["version"]), (3, 1, 1))
            proxy.shutdown()

    def test_no_process_outlives_python(self):
        long_run = "tidegraph.closeness_centrality([(v, (v * k + 1) % 300007) for v in range(300007) for k in (2, 3)], progress=False)"
        for script, ending in [(long_run, signal.SIGINT), (long_run, signal.SIGKILL), ("s = tidegraph.serve(); time.sleep(60)", signal.SIGKILL)]:
            with self.subTest(script=script, ending=ending), tempfile.TemporaryDirectory() as folder:
                prelude = f"import signal, tempfile, time, tidegraph; signal.signal(2, signal.default_int_handler); tempfile.tempdir = {folder!r}; "
                python = subprocess.Popen([sys.executable, "-c", prelude + script], stderr=subprocess.PIPE, text=True)
                deadline = time.monotonic() + 30
                while len(started := descendants(python.pid)) < 2 and time.monotonic() < deadline:
                    time.sleep(0.05)
                python.send_signal(ending)
                said = python.communicate(timeout=30)[1]
                while ending == signal.SIGKILL and any(map(is_alive, started)) and time.monotonic() < deadline:
                    time.sleep(0.05)
                self.assertGreater(len(started), 1)
                self.assertFalse(any(map(is_alive, started)))
                self.assertEqual("KeyboardInterrupt" in said, ending == signal.SIGINT)
