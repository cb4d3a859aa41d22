"""The result files, as tables."""

from __future__ import annotations

import csv
import html
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from ._names import Names
from ._schema import BASIC_COLUMNS

_SHOWN = 10


class Table:
    """Rows under named columns. table["vertex"] is a column, and iterating gives each row as a dictionary."""

    # Any, since a cell is a number, None, or a vertex of the caller's own type.
    def __init__(self, columns: dict[str, list[Any]], types: Mapping[str, str] = BASIC_COLUMNS) -> None:
        self.columns = columns
        self._types = types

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
            mixed = self._types.get(name) == "vertex" and len(set(map(type, cells))) != 1
            return pandas.Series(cells, dtype=object if mixed else None if cells else float)

        return pandas.DataFrame({name: series(name, cells) for name, cells in self.columns.items()})

    def __repr__(self) -> str:
        return f"<Table of {len(self):,} rows: {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[object]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

        rows = "".join(row("td", cells.values()) for cells in itertools.islice(self, _SHOWN))
        return f"<table>{row('th', self.columns)}{rows}</table><p>{len(self):,} rows</p>"


def read_table(lines: Iterable[str], types: Mapping[str, str], names: Names, only: Iterable[str] | None = None) -> Table:
    """An empty cell is None."""
    rows = csv.reader(lines)
    header = next(rows)
    cells = list(rows)
    parsers: dict[str, Callable[[str], object]] = {
        "vertex": names.vertex, "integer": lambda text: round(float(text)), "boolean": lambda text: float(text) != 0,
    }

    def parse(i: int) -> list[object]:
        parser = parsers.get(types.get(header[i], "number"), float)
        return [parser(row[i]) if row[i] else None for row in cells]

    return Table({column: parse(i) for i, column in enumerate(header) if only is None or column in only}, types)
