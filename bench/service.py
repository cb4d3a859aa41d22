"""A server under load on Enron: readers beside a writer, the lag of closeness, and a graph whose vertices come and go."""

import contextlib
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import common
import release
import serving
from serving import Server

LOAD = common.ROOT / "bin" / "load"
UPDATERS = "cc,mst,bcc,sssp"
ALL = "closeness," + UPDATERS
IDLE_SECONDS = 5
LAG_RATES = (10, 100, 1000)  # batches a second
LIVE, TURNOVER = 200, 100  # vertices in the churning graph, and how many of them a batch replaces


def enron(*flags: str, analyses: str = ALL, program: Path | None = None) -> contextlib.AbstractContextManager[Server]:
    graph = common.graph("enron")
    return serving.serve(program or common.coordinator(), graph.path, *graph.flags, "--analyses", analyses, *flags)


def load(server: Server, **flags: int | str) -> dict[str, float]:
    """Run the client once closeness is exact. Its "share" is the part of all processor time that the client took."""
    server.settle()
    before = server.cpu_seconds()
    run = common.timed([LOAD, "-port", server.port, *(f"-{name}={value}" for name, value in flags.items())])
    return {**json.loads(run.stdout), "share": run.cpu_seconds / (run.cpu_seconds + server.cpu_seconds() - before)}


def resting_share(server: Server) -> float:
    """Return the share of a core that all processes use while there is nothing to do."""
    server.settle()
    before = server.cpu_seconds()
    time.sleep(IDLE_SECONDS)
    return (server.cpu_seconds() - before) / IDLE_SECONDS


def readers_and_writer() -> None:
    with enron() as server:
        vertices, idle = load(server, readers=8, kinds=1), load(server, readers=8)
        busy, alone = load(server, readers=8, writers=1), load(server, writers=1)
        resting = resting_share(server)
    with enron(analyses=UPDATERS) as server:
        plain_busy, plain_alone = load(server, readers=8, writers=1), load(server, writers=1)
    with enron(program=release.first_release()) as server:
        released = load(server, readers=8, kinds=1)
    rates = [
        ("Queries a second beside a writer, and idle", busy["queries"], idle["queries"], 1 / 3),
        ("Batches a second beside readers, with and without closeness", busy["batches"], plain_busy["batches"], 1 / 3),
        ("Batches a second alone, with and without closeness", alone["batches"], plain_alone["batches"], 1 / 3),
        ("Vertex queries a second, and those of the first release", vertices["queries"], released["queries"], 3),
    ]
    rows = [[name, f"{a:,.0f}", f"{b:,.0f}", f"{a / b:.2f}×", common.at_least(a / b, target)] for name, a, b, target in rates]
    slower = busy["p99"] / idle["p99"]
    tails = [f"{run['p99'] * 1000:.1f} ms" for run in (busy, idle)]
    rows.insert(1, ["Query p99 beside a writer, and idle", *tails, f"{slower:.2f}×", common.at_most(slower, 5)])
    common.table(["Measure", "Measured", "Beside", "Ratio", "Target"], rows)
    print(f"The client takes {idle['share']:.0%} of the processor time, and {vertices['share']:.0%} for vertex queries.")
    print(f"Idle, all processes use {resting:.1%} of a core; the target is under 2%.\n")


def lag() -> None:
    rows = []
    for rate in LAG_RATES:
        with enron() as server:
            run = load(server, writers=2, rate=rate)
        lags = [f"{run[name] * 1000:.0f} ms" for name in ("lag", "worst_lag")]
        rows.append([f"{rate:,}", f"{run['batches']:,.0f}", *lags, f"{run['behind']:.0f}"])
    common.table(["Batches a second", "Reached", "Median lag", "Worst lag", "Median versions behind"], rows)


def durability() -> None:
    with enron() as server:
        fleeting = load(server, readers=8, writers=8, size=1000)["batches"]
    with tempfile.TemporaryDirectory() as state, enron("--state", state) as server:
        durable = load(server, readers=8, writers=8, size=1000)["batches"]
    print(f"8 writers of 1,000 changes beside 8 readers: {fleeting:.0f} batches a second, and {durable:.0f} with --state;", end=" ")
    print(f"{durable / fleeting:.2f}×", common.at_least(durable / fleeting, 0.5) + "\n")


def large_batches() -> None:
    def rate(program: Path) -> float:
        with enron(analyses=UPDATERS, program=program) as server:
            return load(server, writers=8, size=1000)["batches"]

    now, released = rate(common.coordinator()), rate(release.first_release())
    print(f"8 writers of 1,000 changes without closeness: {now:.0f} batches a second, and {released:.0f} in the first release;", end=" ")
    print(f"{now / released:.2f}×", common.at_least(now / released, 2) + "\n")


def churn(total: int, program: Path) -> tuple[float, float, float]:
    """Return the memory, size of the state and time to restart once so many vertices have come and gone."""
    with tempfile.TemporaryDirectory() as folder:
        start, state = Path(folder, "graph.txt"), Path(folder, "state")
        start.write_text("".join(f"v{v - 1} v{v}\n" for v in range(1, LIVE)))
        flags = ("--state", str(state), "--out", str(Path(folder, "out")))
        with serving.serve(program, start, "--undirected", "--analyses", ALL, *flags) as server:
            for first in range(LIVE, LIVE + total, TURNOVER):
                server.post("".join(f"+ v{v - 1} v{v}\n- v{v - LIVE}\n" for v in range(first, first + TURNOVER)))
            server.settle()
            memory = server.memory()
        size, restarts = sum(file.stat().st_size for file in state.iterdir()), []
        for _ in range(5):
            with serving.serve(program, *flags) as server:
                restarts.append(server.seconds_to_start)
    return memory, size, statistics.median(restarts)


def turnover() -> None:
    measures = (("Memory of all processes, MiB", 2**-20), ("State, MiB", 2**-20), ("Restart, ms", 1000))
    common.table(
        ["Vertices come and gone", "100,000", "1,000,000", "Ratio", "Target"],
        [
            [name, f"{few * unit:.1f}", f"{many * unit:.1f}", f"{many / few:.2f}×", common.at_most(many / few, 1.3)]
            for (name, unit), few, many in zip(measures, churn(100_000, common.coordinator()), churn(1_000_000, common.coordinator()))
        ],
    )


def build_client() -> None:
    subprocess.run(["go", "build", "-o", LOAD, "./bench/load"], cwd=common.ROOT, check=True)


def main() -> None:
    build_client()
    readers_and_writer()
    lag()
    durability()
    large_batches()
    turnover()
