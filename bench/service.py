"""A server under load on Enron, without closeness: throughput, latency, memory and idle CPU. Linux only."""

import contextlib
import json
import os
import re
import subprocess
import tempfile
import time
import urllib.error
import urllib.request
from pathlib import Path

import common

LOAD = common.ROOT / "bin" / "load"
IDLE_SECONDS = 5


@contextlib.contextmanager
def server(*flags):
    """Yield the port of a server that is ready, and the ids of its processes."""
    graph = common.graph("enron")
    command = [common.coordinator(), "serve", graph.path, *graph.flags, "--analyses", "cc,mst,bcc,sssp", "--http", "127.0.0.1:0", *flags]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            port = re.search(r":(\d+)/", process.stderr.readline())[1]
            for _ in range(600):
                with contextlib.suppress(urllib.error.HTTPError):
                    status = json.load(urllib.request.urlopen(f"http://127.0.0.1:{port}/api/status"))
                    break
                time.sleep(0.05)
            yield port, [process.pid, *(worker["pid"] for worker in status["workers"])]
        finally:
            process.terminate()


def load(port, *flags):
    return json.loads(common.timed([LOAD, "-port", port, *flags]).stdout)


def stat(pids, *fields):
    """Add up fields of /proc/PID/stat, counted from the state."""
    return sum(int(Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[i]) for pid in pids for i in fields)


def main():
    subprocess.run(["go", "build", "-o", LOAD, "./bench/load"], cwd=common.ROOT, check=True)
    with server() as (port, _):
        fleeting = load(port)
    with tempfile.TemporaryDirectory() as state, server("--state", state) as (port, pids):
        durable, memory = load(port), []
        for _ in range(5):
            load(port, "-size", 4, "-batches", 20_000, "-readers", 0)
            memory.append(stat(pids, 21) * os.sysconf("SC_PAGE_SIZE"))
        ticks = stat(pids, 11, 12)
        time.sleep(IDLE_SECONDS)
        idle = (stat(pids, 11, 12) - ticks) / os.sysconf("SC_CLK_TCK") / IDLE_SECONDS
    ratio = durable["changes"] / fleeting["changes"]
    common.table(
        ["Server", "Changes a second", "Queries a second", "Query p99", "Target"],
        [
            [name, f"{run['changes']:,.0f}", f"{run['queries']:,.0f}", f"{run['p99'] * 1000:.1f} ms", target]
            for name, run, target in [("in memory", fleeting, ""), ("--state", durable, f"{ratio:.2f}× " + common.at_least(ratio, 0.5))]
        ],
    )
    print("8 writers with batches of 1,000, and 8 readers of vertices, distances and the status.")
    print("Memory of all processes after each 20,000 small batches:", ", ".join(map(common.mebibytes, memory)))
    print(f"Idle, all processes use {idle:.1%} of a core; the target is under 2%.\n")
