"""Runs the program, and sees to it that it ends."""

from __future__ import annotations

import collections
import functools
import os
import re
import subprocess
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from . import _schema
from ._errors import Error, InputError, Notice
from ._graphs import Input
from ._progress import Display, Progress, Showing
from ._schema import Schema

_PAGE = re.compile(r"notice: the status page is at (\S+)/")
_REFUSED = 2  # the exit status


def _binary() -> str:
    path = os.environ.get("TIDEGRAPH_COORDINATOR") or str(Path(__file__).with_name("coordinator"))
    if not os.path.isfile(path):
        raise Error(f"{path} is missing; install the wheel that `make wheel` builds, or name the program in TIDEGRAPH_COORDINATOR")
    return path


def schema() -> Schema:
    """Returns that of the program."""
    return _schema_of(_binary())


@functools.cache
def _schema_of(binary: str) -> Schema:
    printed = subprocess.run([binary, "schema"], stdin=subprocess.DEVNULL, capture_output=True)
    if printed.returncode == _REFUSED:
        return _schema.BASIC
    if printed.returncode:
        raise Error(printed.stderr.decode(errors="replace").strip() or f"the program ended with status {printed.returncode}")
    return _schema.parse(printed.stdout)


def _several(values: object) -> Iterable[object]:
    return values if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def settings(given: Input, analyses: Iterable[str] | None, sources: Iterable[object], options: Mapping[str, object], known: Schema) -> list[str]:
    """Turns keywords into flags: max_size=3 is --max-size=3, True is a bare flag, and None and False are none."""
    flags = [f"--source={given.names.name(source)}" for source in _several(sources)]
    keywords: dict[str, object] = {"analyses": analyses, **options}
    for name, value in keywords.items():
        flag, spelt = known.flag(name), "--" + name.replace("_", "-")
        if value is not None and (flag.vertices or flag.repeatable):
            for item in _several(value) if flag.repeatable else [value]:
                flags.append(f"{spelt}={given.names.name(item) if flag.vertices and not flag.file else item}")
            continue
        if name in ("budget", "pace", "step", "window") and isinstance(value, (int, float)):
            value = f"{value:.9f}s"
        elif isinstance(value, Iterable) and not isinstance(value, str):
            value = ",".join(map(str, value))
        if value is not None and value is not False:
            flags.append(spelt + ("" if value is True else f"={value}"))
    return flags


class Program:
    """A coordinator with its workers. They end with Python, however that ends."""

    def __init__(self, command: str, given: Input, flags: Iterable[str], environment: Mapping[str, str] | None = None) -> None:
        self.url: str | None = None
        self._given, self._progress = given, Progress()
        self._notices: collections.deque[str] = collections.deque(maxlen=100)
        self._said: collections.deque[str] = collections.deque(maxlen=100)
        self._ended = threading.Event()
        # In a session of its own it is spared the terminal's Ctrl-C, which is for Python to act on.
        self._process = subprocess.Popen(
            [_binary(), command, "--raw-names", "--progress-lines", f"--parent={os.getpid()}", *flags, *given.arguments],
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8", errors="replace",
            env={**os.environ, **(environment or {})}, start_new_session=True,
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        """Local workers share the pipe, so it ends only once they have."""
        assert self._process.stderr
        with self._process.stderr as lines:
            for line in map(str.rstrip, lines):
                if page := _PAGE.fullmatch(line):
                    self.url = page[1]
                elif counts := re.fullmatch(r"progress: \d+ (\d+) (\d+) ([\d.]+)", line):
                    self._progress = Progress(int(counts[1]), int(counts[2]), float(counts[3]) or None)
                elif line.startswith("notice: "):
                    self._notices.append(line.removeprefix("notice: "))
                else:
                    self._said.append(line.removeprefix("coordinator: "))
        self._process.wait()
        self._ended.set()

    def has_ended(self) -> bool:
        return self._ended.is_set()

    def failure(self) -> Error:
        """Says why the program has ended."""
        status = self._process.returncode
        message = "\n".join(self._said) or f"the program ended with status {status}"
        return InputError(self._given.reword(message)) if status == _REFUSED else Error(message)

    def wait(self, showing: Showing, until: Callable[[], bool] | None = None) -> None:
        """Waits until the program has succeeded, or is as wanted. Any exception, such as that of Ctrl-C, ends it."""
        try:
            with Display(showing) as display:
                while not self._ended.wait(0.02 if until else 0.2) and not (until and until()):
                    display.show(self._progress)
            if self.has_ended() and (until or self._process.returncode):
                raise self.failure()
            while self._notices:
                notice = self._notices.popleft()
                if self._given.edges is None or self._given.edges.vertices:  # nobody needs to be told that their graph is empty
                    warnings.warn(notice, Notice, stacklevel=4)
        except BaseException:
            self.stop(0)
            raise

    def stop(self, patience: float) -> None:
        """Gives the program so many seconds to save its work and exit."""
        try:
            if patience:
                self._process.terminate()
                self._ended.wait(patience)
        finally:
            self._process.kill()
            self._ended.wait(30)
