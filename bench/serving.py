"""Starts servers on loopback for the suites service and beside, and measures their processes. Linux only."""

import contextlib
import json
import os
import re
import subprocess
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Server:
    """A server that is ready."""

    port: str
    pids: list[int]
    seconds_to_start: float

    def post(self, batch: str, query: str = "") -> None:
        urllib.request.urlopen(f"http://127.0.0.1:{self.port}/api/batches{query}", batch.encode(), timeout=120).close()

    def poll(self) -> tuple[bool, float]:
        """Ask what the status page asks, and return whether closeness is exact, and its mean relative error."""
        with urllib.request.urlopen(f"http://127.0.0.1:{self.port}/api/status", timeout=120) as answer:
            status = json.load(answer)
        with urllib.request.urlopen(f"http://127.0.0.1:{self.port}/api/timeline?last=120", timeout=120) as answer:
            answer.read()
        return status["exact"], status["closeness"]["mean_relative_error"]

    def settle(self) -> None:
        """Wait until closeness is exact."""
        for _ in range(6000):
            if _status(self.port)[0]:
                return
            time.sleep(0.02)
        raise TimeoutError("closeness did not become exact")

    def memory(self) -> int:
        """Return the resident bytes of all its processes."""
        return self._stat(21) * os.sysconf("SC_PAGE_SIZE")

    def cpu_seconds(self) -> float:
        return (self._stat(11) + self._stat(12)) / os.sysconf("SC_CLK_TCK")

    def _stat(self, field: int) -> int:
        """Add up a field of /proc/PID/stat, counted from the state."""
        return sum(int(Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[field]) for pid in self.pids)


def _status(port: str) -> tuple[bool, list[int]]:
    """Return whether closeness is exact, and the ids of the workers' processes."""
    with urllib.request.urlopen(f"http://127.0.0.1:{port}/api/status", timeout=120) as answer:
        status = json.load(answer)
    return status["exact"], [worker["pid"] for worker in status["workers"]]


@contextlib.contextmanager
def serve(program: Path, *arguments: str | Path, exact: bool = True) -> Iterator[Server]:
    """Yield a server whose closeness is exact, or without exact one that has given its first status."""
    began = time.perf_counter()
    command: list[str | Path] = [program, "serve", *arguments, "--http", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            port = next(found[1] for line in process.stderr or () if (found := re.search(r"127\.0\.0\.1:(\d+)/", line)))
            for _ in range(60_000):
                with contextlib.suppress(urllib.error.HTTPError):
                    workers = _status(port)[1]
                    break
                time.sleep(0.002)
            server = Server(port, [process.pid, *workers], time.perf_counter() - began)
            if exact:
                server.settle()
            yield server
        finally:
            process.terminate()
