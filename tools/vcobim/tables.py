"""CSV tables, as columns of numpy arrays."""

import csv
import io
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from .arrays import Array
from .errors import InputError

TEXT_COLUMNS = {"name", "run", "status"}
# Text that a spreadsheet would take for a formula is written after an apostrophe.
GUARDED = ("=", "+", "-", "@", "'", "\t", "\r")
ROWS_AT_ONCE = 50_000


class Table(Mapping[str, Array]):
    """Columns by name. An empty field is NaN. `pandas.DataFrame(dict(table))` converts it."""

    def __init__(self, columns: Mapping[str, Array]) -> None:
        self._columns = dict(columns)

    def __getitem__(self, name: str) -> Array:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<Table of {self.row_count} rows: {', '.join(self)}>"

    @property
    def row_count(self) -> int:
        return len(next(iter(self.values()), ()))

    def rows(self, chosen: Array | slice) -> "Table":
        return Table({name: column[chosen] for name, column in self.items()})

    def where(self, **wanted: object) -> "Table":
        """The rows with these values, as in `where(name="rbc")` or `where(id=3)`."""
        return self.rows(np.all([self[name] == value for name, value in wanted.items()], axis=0))

    def split(self, column: str) -> list["Table"]:
        """One table for each value of a column, in the order of the values."""
        order = np.argsort(self[column], kind="stable")
        _, starts = np.unique(self[column][order], return_index=True)
        return [self.rows(part) for part in np.split(order, starts[1:]) if len(part)]


def _parse_column(name: str, fields: Sequence[str]) -> Array:
    if name not in TEXT_COLUMNS:
        try:
            return np.array([f or "nan" for f in fields], dtype=int if name == "id" else float)
        except ValueError:
            pass
    return np.array([field.removeprefix("'") for field in fields], dtype=str)


def read_table(path: Path) -> Table:
    """Reads a table that may still be growing: a last line that is not complete is left out."""
    data = path.read_bytes()
    text = data[: data.rfind(b"\n") + 1].decode("utf-8-sig", errors="replace")
    reader = csv.reader(io.StringIO(text, newline=""))
    header = next(reader, [])
    parts = [[_parse_column(name, [])] for name in header]
    while rows := list(islice(filter(None, reader), ROWS_AT_ONCE)):
        if any(len(row) != len(header) for row in rows):
            raise InputError(f"{path}: a row does not have the header's {len(header)} fields")
        for part, name, fields in zip(parts, header, zip(*rows, strict=True), strict=True):
            part.append(_parse_column(name, fields))
    return Table({name: np.concatenate(part) for name, part in zip(header, parts, strict=True)})


def read_rows(path: Path) -> list[dict[str, object]]:
    """The rows of a small table, as `write_table` takes them."""
    table = read_table(path)
    return [{name: table[name][row].item() for name in table} for row in range(table.row_count)]


def _format(value: object, digits: int) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.{digits}g}"
    if isinstance(value, str) and value.startswith(GUARDED):
        return "'" + value
    return "" if value is None else str(value)


def write_table(path: Path, rows: Iterable[Mapping[str, object]], digits: int = 8) -> None:
    """Replaces the file in one step. The columns are all that any row has."""
    rows = list(rows)
    header = list(dict.fromkeys(name for row in rows for name in row))
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    with partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_format(name, digits) for name in header)
        writer.writerows([_format(row.get(name), digits) for name in header] for row in rows)
    partial.replace(path)
