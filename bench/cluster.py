"""Closeness on one machine under each transport, schedule and number of workers."""

import json
import os
import secrets
import shutil
import socket
import subprocess

import common

MPI = common.ROOT / "bin" / "coordinator-mpi"
RUNS = 5


def run(graph, transport, *flags, workers=2):
    """Return the summary of a run, with the time of its closeness phase and of the whole process."""
    command = [MPI if transport == "MPI" else common.coordinator(), "run", graph.path, *graph.flags]
    command += ["--analyses", "closeness", "--json", "--groups", 1, "--workers", workers, *flags]
    joined = []
    if transport == "MPI":
        command += ["--launcher", "mpirun"]
    elif transport == "TLS":
        with socket.create_server(("127.0.0.1", 0)) as probe:
            address = f"127.0.0.1:{probe.getsockname()[1]}"
        os.environ["TIDEGRAPH_SECRET"] = secrets.token_hex(16)
        command += ["--listen", address]
        joined = [subprocess.Popen([common.coordinator(), "worker", "--join", address, "--join-timeout", "10s"]) for _ in range(workers)]
    timing = common.timed(command)
    for worker in joined:
        worker.wait()
    summary = json.loads(timing.stdout)
    rounds = next(phase["seconds"] for phase in summary["phases"] if phase["name"] == "closeness")
    return {**summary, "rounds_seconds": rounds, "process_seconds": timing.seconds}


def medians(graph, transports, schedule):
    """Return the median run of each transport. They take turns, so that a slow minute hits all alike."""
    turns = [[run(graph, transport, "--schedule", schedule) for transport in transports] for _ in range(RUNS)]
    return {transport: common.median_by(lambda s: s["rounds_seconds"], runs) for transport, runs in zip(transports, zip(*turns))}


def cells(s):
    return [f"{s['process_seconds']:.2f} s", f"{s['rounds_seconds']:.2f} s", f"{s['rounds']:,}", f"{s['bytes_exchanged'] / 1e6:,.1f} MB"]


def main():
    transports = ["sockets", "TLS"]
    if shutil.which("mpirun") and shutil.which("mpicc"):
        subprocess.run(["go", "build", "-tags", "mpi", "-o", MPI, "./cmd/coordinator"], cwd=common.ROOT, check=True)
        transports.append("MPI")
    graphs, costs = [common.graph("california"), common.graph("enron")], ["Process", "Closeness", "Rounds", "Exchanged"]
    rows = []
    for graph in graphs:
        for schedule in "pairwise", "ring", "serial":
            runs = medians(graph, transports, schedule)
            for transport, summary in runs.items():
                ratio = summary["rounds_seconds"] / runs["sockets"]["rounds_seconds"]
                rows.append([graph.name, schedule, transport, *cells(summary), f"{ratio:.2f}×", common.at_most(ratio, 1.3) if transport == "MPI" else ""])
    common.table(["Graph", "Schedule", "Transport", *costs, "Closeness / sockets", "Target"], rows)
    common.table(
        ["Graph", "Workers", *costs],
        [[graph.name, workers, *cells(run(graph, "sockets", workers=workers))] for graph in graphs for workers in (1, 2, 4, 8, 16)],
    )
    print(f"Medians of {RUNS} runs with 2 workers, then single runs. TLS is workers started by hand, on loopback.\n")
