"""The program knows vertices by names, which are text. These stand between them and the caller's objects."""

from __future__ import annotations

import re
import threading
from collections.abc import Hashable, Iterable

from ._errors import InputError

_UNPRINTABLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff]+")


class Names:
    """The vertices of a file, or of someone else's server, are their names."""

    def name(self, vertex: Hashable) -> str:
        name = str(vertex)
        if not name or "\n" in name or "\r" in name:
            raise InputError(f"{vertex!r} cannot name a vertex: it is empty, or has a line break")
        return name

    def vertex(self, name: str) -> Hashable:
        return name


class Numbers(Names):
    """Objects go by their places in a list, from 1. That is the quickest way where nobody sees the names."""

    def __init__(self, vertices: list[Hashable]) -> None:
        self._vertices = vertices

    def name(self, vertex: Hashable) -> str:
        try:
            return str(self._vertices.index(vertex) + 1)
        except ValueError:
            raise InputError(f"{vertex!r} is not in the graph") from None

    def vertex(self, name: str) -> Hashable:
        return self._vertices[int(name) - 1]


class Labels(Names):
    """Objects go by their text, for pages and messages. Those with the same text, such as 1 and "1", get a number after it."""

    def __init__(self, vertices: Iterable[Hashable]) -> None:
        self._names: dict[Hashable, str] = {}
        self._vertices: dict[str, Hashable] = {}
        self._repeats: dict[str, int] = {}
        self._lock = threading.Lock()
        for vertex in vertices:
            self.name(vertex)

    def name(self, vertex: Hashable) -> str:
        with self._lock:
            if vertex not in self._names:
                name = text = _UNPRINTABLE.sub(" ", str(vertex)[:200]).strip() or "(blank)"
                while name in self._vertices:
                    self._repeats[text] = self._repeats.get(text, 1) + 1
                    name = f"{text} ({self._repeats[text]})"
                self._names[vertex], self._vertices[name] = name, vertex
            return self._names[vertex]

    def vertex(self, name: str) -> Hashable:
        """A vertex that was added in another way, as on the status page, is its name."""
        return self._vertices.get(name, name)
