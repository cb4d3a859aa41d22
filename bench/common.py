"""What the benchmark suites share: the binary, the graphs, timing and tables."""

import os
import platform
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("TIDEGRAPH_DATA") or ROOT.parent / "shared" / "data")
CACHE = ROOT / "bin" / "graphs"  # ignored by git


@dataclass(frozen=True)
class Graph:
    """A graph file, and the flags that the coordinator needs to read it."""

    name: str
    path: Path
    flags: tuple = ()


@dataclass(frozen=True)
class Timing:
    """One process, from start to exit, with the children that it reaped."""

    seconds: float
    cpu_seconds: float
    peak_bytes: int  # of the largest single process, not their sum
    stdout: str


# key: (name, file under DATA/graphs, flags, `coordinator generate` arguments of its stand-in)
GRAPHS = {
    "enron": ("Enron", "email-Enron.txt.gz", "--undirected", "ba --vertices 36000 --degree 5"),
    "slashdot": ("Slashdot", "soc-Slashdot0902.txt.gz", "", "ba --vertices 82000 --degree 6"),
    "new_york": ("NY roads", "NY.gr.xz", "", "grid --rows 514 --cols 514"),
    "northwest": ("NW roads", "NW.gr.xz", "", "grid --rows 1100 --cols 1100"),
    "4elt": ("4elt", "4elt.graph", "", "grid --rows 125 --cols 125"),
    "california": ("California roads", "cal.cedge", "--columns skip,source,target,weight", "grid --rows 145 --cols 145 --weights 1-100"),
    "pgp": ("PGP", "PGPgiantcompo.graph", "", "ba --vertices 10000 --degree 2"),
}


def coordinator():
    """Return the path of the built coordinator."""
    path = ROOT / "bin" / "coordinator"
    if not path.exists():
        sys.exit(f"{path} is missing; run `make build`")
    return path


def graph(key):
    """Return a public graph of GRAPHS, or a generated stand-in if it is absent."""
    name, file, flags, stand_in = GRAPHS[key]
    path = DATA / "graphs" / file
    if path.exists():
        return Graph(name, path, tuple(flags.split()))
    arguments = stand_in.split()
    return Graph(f"{arguments[0]} in place of {name}", generated(*arguments))


def generated(*arguments):
    """Return a cached file with the output of `coordinator generate ARGUMENTS`."""
    path = CACHE / ("-".join(str(a).lstrip("-") for a in arguments) + ".txt")
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}.partial.txt")
        timed([coordinator(), "generate", *arguments, "--out", partial])
        partial.replace(path)
    return path


# A child's peak memory starts at its parent's size, so commands are started
# from this small interpreter and not from the one that holds the graphs.
_STOPWATCH = """
import os, sys, time
start = time.perf_counter()
_, status, use = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
figures = time.perf_counter() - start, use.ru_utime + use.ru_stime, use.ru_maxrss
os.write(int(sys.argv[1]), " ".join(map(str, figures)).encode())
sys.exit(os.waitstatus_to_exitcode(status))
"""


def timed(command):
    """Run a command and return its Timing. Exit with its errors if it fails."""
    command = [str(word) for word in command]
    with tempfile.TemporaryFile() as figures:
        done = subprocess.run(
            [sys.executable, "-I", "-S", "-c", _STOPWATCH, str(figures.fileno()), *command],
            stdin=subprocess.DEVNULL, capture_output=True, text=True, pass_fds=[figures.fileno()],
        )
        if done.returncode:
            sys.exit(f"{shlex.join(command)} failed:\n{done.stderr}")
        figures.seek(0)
        seconds, cpu_seconds, peak = map(float, figures.read().split())
    unit = 1 if sys.platform == "darwin" else 1024
    return Timing(seconds, cpu_seconds, int(peak) * unit, done.stdout)


def median_by(key, runs):
    """Return the run with the median key."""
    ordered = sorted(runs, key=key)
    return ordered[len(ordered) // 2]


def median_run(command, runs=3):
    """Run a command several times and return the Timing with the median time."""
    return median_by(lambda t: t.seconds, (timed(command) for _ in range(runs)))


def clocked(function):
    """Call function() and return its result and the seconds it took."""
    start = time.perf_counter()
    result = function()
    return result, time.perf_counter() - start


def at_least(value, target):
    """Return the target cell for a ratio that must reach target."""
    return f"≥ {target:.3g}×: {'met' if value >= target else 'MISSED'}"


def at_most(value, target):
    """Return the target cell for a ratio that must not pass target."""
    return f"≤ {target:g}×: {'met' if value <= target else 'MISSED'}"


def mebibytes(count):
    """Format a number of bytes."""
    return f"{count / 2**20:.0f} MiB"


def table(header, rows):
    """Print a Markdown table whose columns also line up as plain text."""
    cells = [[str(cell) for cell in row] for row in [header, *rows]]
    widths = [max(3, *map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |")
    print(flush=True)


def hardware():
    """Describe this machine in one line."""
    model = platform.processor() or platform.machine()
    cpuinfo = Path("/proc/cpuinfo")
    for line in cpuinfo.read_text().splitlines() if cpuinfo.exists() else []:
        if line.startswith("model name"):
            model = line.partition(":")[2].strip()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return f"{model}, {cores} cores, {memory / 2**30:.0f} GiB, {platform.system()} {platform.machine()}"
