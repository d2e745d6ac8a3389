"""A study is a sweep with a figure, and a table small enough to keep beside it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from . import ensemble, margination, plots
from .ensemble import Row
from .errors import InputError
from .plan import Plan, check_keys
from .results import Run
from .sweep import member_row, member_run
from .tables import Table, read_rows, read_table, write_table
from .units import parse_length, parse_time

FIGURE_KEYS = {
    "panels": list,
    "after": object,
    "window": object,
    "column": str,
    "key": str,
    "label": str,
    "log": bool,
    "layer": object,
}
THINNED_COLUMNS = ("radial_position", "asphericity")
THINNED_ROWS = 1000  # for a whole study: about 100 kB
LEAST_BINS = 50
DIGITS = 4


@dataclass(frozen=True)
class Layout:
    panels: list[str]
    options: plots.Options
    layer: float | None = None  # the distance from the axis at which the cell-free layer starts


def read_layout(plan: Plan) -> Layout:
    check_keys(f"{plan.name}: figure", plan.figure, FIGURE_KEYS)
    given = dict(plan.figure)
    panels = given.pop("panels", [])
    if not panels or not set(panels) <= set(plots.CHARTS):
        raise InputError(f"{plan.name}: figure.panels must list some of: {', '.join(plots.CHARTS)}")
    for key in given.keys() & {"after", "window"}:
        given[key] = parse_time(given[key])
    if len(plan.vary) == 1:  # the runs at hand may all have the same value
        given.setdefault("key", next(iter(plan.vary)))
    layer = parse_length(given.pop("layer")) if "layer" in given else None
    return Layout(panels, plots.Options(**given), layer)


def _series(run: Run) -> Iterator[tuple[dict[str, object], Table]]:
    """Each object's rows, but those of a crowd together."""
    for name in run.names:
        table = run.objects.where(name=name)
        objects = table.split("id")
        for part in objects if len(objects) < plots.CROWD else [table]:
            own_id = None if len(objects) >= plots.CROWD else int(part["id"][0])
            yield {"name": name, "id": own_id}, part


def _thin(table: Table, bins: int) -> Iterator[dict[str, object]]:
    """The least, mean and greatest values in consecutive spans of time."""
    times = np.unique(table["time"])
    for span in np.array_split(times, min(bins, len(times))):
        part = table.rows((table["time"] >= span[0]) & (table["time"] <= span[-1]))
        row: dict[str, object] = {"time": float(span.mean())}
        for column in THINNED_COLUMNS:
            values = part[column]
            row[column] = float(values.mean())
            row |= {f"{column}.low": float(values.min()), f"{column}.high": float(values.max())}
        yield row


def _thinned_rows(name: str, run: Run, run_count: int) -> list[Row]:
    series = list(_series(run))
    bins = max(LEAST_BINS, THINNED_ROWS // max(1, len(series) * run_count))
    return [{"run": name} | head | row for head, table in series for row in _thin(table, bins)]


def _rows_by_run(path: Path) -> dict[str, list[Row]]:
    """Of an earlier report."""
    rows: dict[str, list[Row]] = {}
    for row in read_rows(path) if path.exists() else []:
        rows.setdefault(str(row.get("run")), []).append(row)
    return rows


def report(
    plan: Plan, layout: Layout, folder: Path, target: Path, keep: bool = False
) -> list[Path]:
    """Writes the figures and the tables for as much of the study as has run.

    With `keep`, a run that is not in the folder keeps its rows in the target's tables.
    """
    members, after = plan.members(), layout.options.after
    runs = {m.name: run for m in members if (run := member_run(folder, m))}
    if not runs:
        raise InputError(f"{folder} holds no run of this study yet")
    target.mkdir(parents=True, exist_ok=True)
    endings = (".png", "-runs.csv", ".csv", "-means.csv", "-paths.png")
    figure, summary, series, means, paths = (target / (plan.name + end) for end in endings)
    old_summary, old_series = (_rows_by_run(path) if keep else {} for path in (summary, series))
    summary_rows: list[Row] = []
    series_rows: list[Row] = []
    for member in members:
        run = runs.get(member.name)
        row = member_row(folder, member, run, after)
        if run is None:
            exact = {key: row[key] for key in member.choices}
            summary_rows += [old | exact for old in old_summary.get(member.name, [row])]
            series_rows += old_series.get(member.name, [])
            continue
        if layout.layer is not None:
            row |= margination.layer_columns(run, layout.layer, after)
        summary_rows.append(row | ensemble.error_columns(run, after))
        series_rows += _thinned_rows(member.name, run, len(members))
    write_table(summary, summary_rows, DIGITS)
    write_table(series, series_rows, DIGITS)
    written = [summary, series]
    if plan.seeds:
        write_table(means, ensemble.pooled_rows(members, summary_rows), DIGITS)
        written.append(means)
    # The figures come last, so that one that cannot be drawn leaves no table out of date.
    if layout.layer is not None:
        plots.save(margination.draw_paths(read_table(series), layout.layer), paths)
        written.append(paths)
    plots.save(plots.draw(layout.panels, list(runs.values()), layout.options), figure)
    return [figure, *written]
