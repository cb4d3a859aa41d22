"""What the program's text stands for. The program says so itself, so this package needs to know no analysis."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ._names import Names

# The keys under which the program's JSON has a vertex or a list of them, whatever the analyses.
_COMMON_KEYS = frozenset({"vertex", "source", "target", "path"})


@dataclass(frozen=True)
class Flag:
    """A flag of an analysis. If it has vertices, they are its values, or else the file that it names lists them."""

    vertices: bool = False
    file: bool = False
    repeatable: bool = False


@dataclass(frozen=True)
class Schema:
    """tables has the type of each column: "vertex", "integer", "boolean" or "number", which is also that of one that it lacks."""

    tables: Mapping[str, Mapping[str, str]]
    vertex_keys: frozenset[str]
    flags: Mapping[str, Flag] = field(default_factory=dict)

    def flag(self, keyword: str) -> Flag:
        return self.flags.get(keyword.replace("_", "-"), Flag())

    def translate(self, value: Any, names: Names, key: str = "") -> Any:
        """Puts the caller's objects in place of the names in an answer. Any stands for what JSON can hold."""
        if isinstance(value, dict):
            return {inner: self.translate(item, names, inner) for inner, item in value.items()}
        if isinstance(value, list):
            return [self.translate(item, names, key) for item in value]
        return names.vertex(value) if isinstance(value, str) and value and key in self.vertex_keys else value


def parse(text: bytes) -> Schema:
    """Reads what `coordinator schema` prints, and /api/schema answers."""
    found = json.loads(text)
    return Schema(
        {table["name"]: table["columns"] for table in found["tables"]},
        _COMMON_KEYS.union(found["vertex_keys"]),
        {name: Flag(flag["vertices"], flag["file"], flag["repeatable"]) for name, flag in found["flags"].items()},
    )


BASIC_COLUMNS = {**dict.fromkeys(("vertex", "component", "source", "target", "parent"), "vertex"), "reached": "integer", "block": "integer"}

# Every program has at least this, and one that cannot print its schema has no more.
BASIC = Schema(
    dict.fromkeys(("closeness", "components", "mst", "blocks", "cut_vertices", "bridges", "sssp"), BASIC_COLUMNS),
    _COMMON_KEYS.union(("component", "parent", "into", "from", "tree")),
)
