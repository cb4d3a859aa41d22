"""Larger graphs in little memory, the bytes exchanged, and a model of larger clusters."""

import json

import closeness
import common

CORES = 32
LATENCY = 20e-6
LARGE = 5_000_000


def run(graph, *flags):
    timing = common.timed([common.coordinator(), "run", graph.path, *graph.flags, "--analyses", "closeness", "--json", *flags])
    summary = json.loads(timing.stdout)
    return timing, summary, {phase["name"]: phase["seconds"] for phase in summary["phases"]}


def model(graph, summary, cpu_seconds):
    """Project the measured graph's kind to LARGE vertices. Work and bytes grow with the square of the vertices."""
    growth, n = (LARGE / summary["vertices"]) ** 2, summary["vertices"]
    bytes_a_ghost = summary["bytes_exchanged"] / summary["partition"]["ghosts"]
    floods = LARGE / 512
    levels = summary["rounds"] / (n / 512)
    rows = []
    for nodes in 16, 256, 1024:
        parts = json.loads(common.timed([common.coordinator(), "partition", graph.path, nodes, "--json", "--out", common.CACHE / "parts.csv"]).stdout)
        work = cpu_seconds * growth / nodes / CORES
        waits = floods * levels / CORES * (nodes - 1) * LATENCY
        sent = bytes_a_ghost * parts["ghosts"] * growth / nodes
        times = [max(work, 8 * sent / rate) + waits for rate in (1e9, 100e9)]
        rows.append([nodes, f"{parts['ghosts'] / n:.1f}", *(f"{t:,.1f} s" for t in (work, waits, *times))])
    common.table(["Nodes", "Ghosts a vertex", "Work", "Latency", "1 Gbit/s", "100 Gbit/s"], rows)
    print(f"A model, not a measurement: {LARGE:,} vertices, {CORES} cores a node, one group, {LATENCY * 1e6:.0f} µs a message.")
    print("With as many groups as nodes, only the work remains.\n")


def main():
    graph = closeness.scale_free(50_000)
    _, four, _ = run(graph, "--workers", 4, "--groups", 1)
    sent = four["bytes_exchanged"] / 1e9
    print(f"With 4 parts, {graph.name} exchanges {sent:.2f} GB; the target is at most 4: {'met' if sent <= 4 else 'MISSED'}.\n")
    model(graph, four, run(graph, "--workers", 1, "--threads", 1)[2]["closeness"])
    rows = []
    for key in "slashdot", "new_york":
        graph = common.graph(key)
        timing, summary, phases = run(graph, "--workers", 2, "--memory", "2GiB", "--verify")
        rows.append([
            graph.name, f"{summary['vertices']:,}", f"{timing.seconds - phases['verify']:.1f} s", common.mebibytes(timing.peak_bytes),
            "yes" if summary["exact"] else "NO", summary["verification"]["sources"],
        ])
    common.table(["Graph", "Vertices", "Time", "Largest process", "Exact", "Sources verified"], rows)
    print("With --memory 2GiB and 2 workers.\n")
