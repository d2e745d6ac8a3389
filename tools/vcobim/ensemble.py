"""A study's measures with their standard errors, for each run and over its seeds."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from . import averages
from .plan import Member
from .results import Run
from .sweep import TUBE_COLUMNS

Row = dict[str, object]
ERROR = ".error"


def error_columns(run: Run, after: float | None) -> Row:
    """In a tube: of the objects' mean distance from the axis, and of the flow's own columns."""
    columns: Row = {}
    subjects: list[tuple[str, str | None, str]] = [
        (f"{name}.radial_position", name, "radial_position") for name in run.names
    ]
    subjects += [(column, None, column) for column in TUBE_COLUMNS]
    for stem, name, column in subjects if run.tube else []:
        table = averages.averaged_rows(run, name, column, after)
        means = averages.by_time(table, column).mean(axis=1)
        columns[stem + ERROR] = averages.mean_with_error(means).error
    return columns


def _number(row: Mapping[str, object], column: str) -> float:
    value = row.get(column)
    return float(value) if isinstance(value, int | float) else np.nan


def _pooled_columns(rows: Sequence[Row]) -> Iterator[tuple[str, float]]:
    stems = dict.fromkeys(c.removesuffix(ERROR) for row in rows for c in row if c.endswith(ERROR))
    for stem in stems:
        found = [averages.Estimate(_number(r, stem), _number(r, stem + ERROR)) for r in rows]
        found = [estimate for estimate in found if np.isfinite(estimate.mean)]
        if found:
            mean, error = averages.pooled(found, [1] * len(found))
            yield from ((stem, mean), (stem + ERROR, error))


def pooled_rows(members: Sequence[Member], rows: Sequence[Row]) -> list[Row]:
    """From a row for each member, one for those that differ only in their seed.

    Only finished runs count, since the others have averaged over another span of time.
    """
    groups: dict[str, list[tuple[Member, Row]]] = {}
    for member, row in zip(members, rows, strict=True):
        name = ",".join(part for part in member.name.split(",") if not part.startswith("seed="))
        groups.setdefault(name, []).append((member, row))
    pooled = []
    for name, group in groups.items():
        member, first = group[0]
        done = [row for _, row in group if row.get("status") == "done"]
        head: Row = {"run": name or "all"} | {k: first[k] for k in member.choices if k != "seed"}
        head |= {"seeds": len(group), "seeds_done": len(done)}
        pooled.append(head | dict(_pooled_columns(done)))
    return pooled
