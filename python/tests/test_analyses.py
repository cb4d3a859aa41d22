"""The installed package beside NetworkX and igraph."""

import contextlib
import io
import json
import random
import re
import tempfile
import unittest
from pathlib import Path

import igraph
import networkx as nx
import pandas as pd

import tidegraph

ODD_VERTICES = [
    1, "1", (1, 2), ("1", 2), 2.5, "", " ", 'say "hi"\\', "a\nb", "=SUM(A1)", "&amp;", "#", "NA", "<b>", frozenset({3}), "\ud800", "1 (2)",
]


def random_graph(seed, kind):
    rng, graph = random.Random(seed), kind()
    graph.add_nodes_from(ODD_VERTICES + list(range(10, 10 + rng.randrange(30))))
    vertices = list(graph)
    for _ in range(rng.randrange(3 * len(vertices))):
        graph.add_edge(rng.choice(vertices), rng.choice(vertices), **rng.choice([{}, {"km": rng.choice([0, 1, 2.5, rng.random(), 1e6])}]))
    return graph


class Analyses(unittest.TestCase):
    def assertScores(self, got, want):
        self.assertEqual(set(got), set(want))
        for vertex, score in want.items():
            self.assertAlmostEqual(got[vertex], score, delta=1e-9 * score, msg=repr(vertex))

    def test_the_installed_copy_is_under_test(self):
        self.assertIn("site-packages", tidegraph.__file__)

    def test_drop_ins(self):
        for seed, kind in enumerate([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph] * 3):
            graph, distance, wf = random_graph(seed, kind), [None, "km", "absent"][seed % 3], seed % 5 > 1
            with self.subTest(seed=seed):
                want = nx.closeness_centrality(graph, None, distance, wf)
                got = tidegraph.closeness_centrality(graph, None, distance, wf)
                self.assertScores(got, want)
                self.assertEqual(list(got), list(graph))
                self.assertAlmostEqual(tidegraph.closeness_centrality(graph, (1, 2), distance, wf), want[1, 2], delta=1e-9 * want[1, 2])
                self.assertScores(tidegraph.harmonic_centrality(graph, distance), nx.harmonic_centrality(graph, distance=distance))

    def test_a_function_as_the_distance(self):
        def length(u, v, data):
            return None if data.get("km") == 1 else len(data) + len(str(u))

        for kind in (nx.Graph, nx.DiGraph, nx.MultiGraph):
            graph = random_graph(1, kind)
            want = nx.closeness_centrality(graph, distance=length)
            self.assertScores(tidegraph.closeness_centrality(graph, distance=length), want)
            self.assertAlmostEqual(tidegraph.closeness_centrality(graph, 1, length), want[1])
            self.assertScores(tidegraph.harmonic_centrality(graph, length), nx.harmonic_centrality(graph, distance=length))

    def test_tiny_graphs(self):
        self.assertEqual(tidegraph.closeness_centrality(nx.Graph()), {})
        self.assertEqual(tidegraph.closeness_centrality(nx.empty_graph(1), 0), 0)
        self.assertEqual(len(tidegraph.analyse([]).components), 0)
        with self.assertRaises(nx.NodeNotFound):
            tidegraph.closeness_centrality(nx.path_graph(2), "0")

    def test_every_kind_of_graph(self):
        edges = [(0, 1, 2.5), (1, 2, 1), (2, 0, 7), (2, 3, 4)]
        for directed in (False, True):
            graph = nx.DiGraph() if directed else nx.Graph()
            graph.add_weighted_edges_from(edges)
            want = nx.closeness_centrality(graph, distance="weight")
            frame = pd.DataFrame(edges, columns=["source", "target", "weight"])
            gap = frame.assign(weight=[2.5, None, 7, 4])
            for given in (edges, iter(edges), graph.edges, graph.edges(data=True), frame, gap, frame[["weight", "target", "source"]]):
                got = tidegraph.closeness_centrality(given, distance="weight", directed=directed)
                self.assertScores(got, want)
                self.assertEqual({type(vertex) for vertex in got}, {int})
            self.assertScores(tidegraph.closeness_centrality(igraph.Graph.TupleList(edges, directed, weights=True), distance="weight"), want)
            with tempfile.TemporaryDirectory() as folder:
                frame.rename(columns={"weight": "km"}).to_csv(Path(folder, "edges.csv"), index=False)
                got = tidegraph.closeness_centrality(Path(folder, "edges.csv"), distance="km", directed=directed)
            self.assertScores(got, {str(vertex): score for vertex, score in want.items()})
        self.assertEqual(tidegraph.harmonic_centrality([("a", "b"), ("alone",)]), {"a": 1, "b": 1, "alone": 0})

    def test_all_tables_and_the_report(self):
        graph = random_graph(5, nx.Graph)
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        nx.set_node_attributes(graph, {vertex: (i, i * i) for i, vertex in enumerate(graph)}, "pos")
        with tempfile.TemporaryDirectory() as folder:
            results = tidegraph.analyse(graph, weight="km", sources=["1"], report=Path(folder, "r.html"), verify=True)
            drawing = json.loads(re.search('id="data">(.*?)</script>', Path(folder, "r.html").read_text())[1])["drawing"]
        self.assertTrue(results.exact and drawing["from_file"] and {"(1, 2)", 'say "hi"\\', "&amp;"} < set(drawing["names"]))
        self.assertScores({row["vertex"]: row["closeness"] for row in results.closeness}, nx.closeness_centrality(graph, distance="km"))
        self.assertEqual(len(set(results.components["component"])), nx.number_connected_components(graph))
        self.assertAlmostEqual(sum(results.mst["weight"]), nx.minimum_spanning_tree(graph, "km").size("km"))
        self.assertEqual(set(results.cut_vertices["vertex"]), set(nx.articulation_points(graph)))
        self.assertEqual({frozenset(row.values()) for row in results.bridges}, set(map(frozenset, nx.bridges(graph))))
        self.assertEqual(len(set(results.blocks["block"])), len(list(nx.biconnected_components(graph))))
        self.assertScores(dict(zip(results.sssp["vertex"], results.sssp["distance"])), nx.shortest_path_length(graph, "1", weight="km"))
        self.assertIn(results.summary["closeness"]["top"][0]["vertex"], graph)
        self.assertEqual(results.closeness.to_pandas()["vertex"].tolist(), list(graph))
        self.assertNotIn("<b>", tidegraph.analyse([("<b>", 1)], ["cc"]).components._repr_html_())
        self.assertEqual(tidegraph.analyse([(1, 2)], ["sssp"]).sssp.to_pandas()["parent"].tolist(), [None, 1])

    def test_a_budget_gives_errors_and_progress(self):
        seen = []
        edges = igraph.Graph.Erdos_Renyi(300_000, m=900_000)
        results = tidegraph.analyse(edges, ["closeness"], budget=1.5, progress=seen.append)
        self.assertFalse(results.exact)
        self.assertGreater(max(results.closeness["error"]), 0)
        self.assertGreater(len(seen), 1)
        with contextlib.redirect_stderr(io.StringIO()) as shown:
            tidegraph.analyse(edges, ["closeness"], budget="1500ms")
        self.assertIn("tidegraph: ", shown.getvalue())

    def test_bad_input(self):
        for graph, options, message in [
            ([("a", "b", 1), ("b", (1, 2), -1)], {}, r"^the edge \('b', \(1, 2\)\): .*negative"),
            ([(1, 2, float("nan"))], {}, r"the edge \(1, 2\)"),
            ([(1, 2, "far away")], {}, r"the edge \(1, 2\).*far_away"),
            (["ab"], {}, "no edge"),
            (pd.DataFrame({"a": [1, None], "b": [2, 3]}), {}, "row 1"),
            (pd.DataFrame({"a": [1], "b": [2]}), {"weight": "km"}, "no column 'km'"),
            ("no such file.txt", {}, "no such file.txt"),
            ([(1, 2)], {"formula": "best"}, "--formula"),
            ([(1, 2)], {"sources": ["1"]}, "'1' is not in the graph"),
        ]:
            with self.subTest(message), self.assertRaisesRegex(tidegraph.InputError, message):
                tidegraph.analyse(graph, **options)

    def test_a_guess_about_a_file_is_a_warning(self):
        with tempfile.TemporaryDirectory() as folder, self.assertWarnsRegex(tidegraph.Notice, "strength"):
            Path(folder, "g.csv").write_text("source,target,similarity\na,b,0.5\n")
            tidegraph.analyse(Path(folder, "g.csv"))
