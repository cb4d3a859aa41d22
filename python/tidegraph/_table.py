"""The result files, as tables."""

from __future__ import annotations

import csv
import html
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ._names import Names

NAMES = ("closeness", "components", "mst", "blocks", "cut_vertices", "bridges", "sssp")
_VERTICES = ("vertex", "component", "source", "target", "parent")
_INTEGERS = ("reached", "block")
_SHOWN = 10


class Table:
    """Rows under named columns. table["vertex"] is a column, and iterating gives each row as a dictionary."""

    def __init__(self, columns: dict[str, list[Any]]) -> None:  # Any, since a cell is a number or a vertex of the caller's own type
        self.columns = columns

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, column: str) -> list[Any]:
        return self.columns[column]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row)) for row in zip(*self.columns.values()))

    def to_pandas(self) -> Any:
        """Returns a DataFrame. It needs pandas."""
        import pandas  # type: ignore[import]

        def series(name: str, cells: list[Any]) -> Any:
            # Left to itself, pandas would make floats of integer vertices beside a None or a float.
            return pandas.Series(cells, dtype=object if name in _VERTICES and len(set(map(type, cells))) != 1 else None if cells else float)

        return pandas.DataFrame({name: series(name, cells) for name, cells in self.columns.items()})

    def __repr__(self) -> str:
        return f"<Table of {len(self):,} rows: {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[object]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

        rows = "".join(row("td", cells.values()) for cells in itertools.islice(self, _SHOWN))
        return f"<table>{row('th', self.columns)}{rows}</table><p>{len(self):,} rows</p>"


def read_table(lines: Iterable[str], names: Names, only: Iterable[str] | None = None) -> Table:
    rows = csv.reader(lines)
    header = next(rows)
    cells = list(rows)

    def parser(column: str) -> Callable[[str], object]:
        if column in _VERTICES:
            return lambda name: names.vertex(name) if name else None
        if column in _INTEGERS:
            return lambda text: round(float(text))
        return float

    return Table({column: list(map(parser(column), (row[i] for row in cells))) for i, column in enumerate(header) if only is None or column in only})


# The keys under which the program's JSON has a vertex, or a list of them.
_VERTEX_KEYS = (*_VERTICES, "into", "from", "tree", "path")


def translate(value: Any, names: Names, key: str = "") -> Any:
    """Puts the caller's objects in place of the names in an answer. Any stands for what JSON can hold."""
    if isinstance(value, dict):
        return {inner: translate(item, names, inner) for inner, item in value.items()}
    if isinstance(value, list):
        return [translate(item, names, key) for item in value]
    return names.vertex(value) if isinstance(value, str) and value and key in _VERTEX_KEYS else value
