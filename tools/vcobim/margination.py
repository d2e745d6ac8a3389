"""How long objects spend in a vessel's cell-free layer, and a figure of their paths."""

import numpy as np
from matplotlib.figure import Figure

from . import averages, plots
from .results import Run
from .tables import Table
from .units import unit_for

ABREAST = 4  # panels


def layer_share(table: Table, radius: float) -> averages.Estimate:
    """The share of the rows' times that the objects' centroids are beyond a radius."""
    beyond = averages.by_time(table, "radial_position") > radius
    return averages.mean_with_error(beyond.mean(axis=1))


def layer_columns(run: Run, radius: float, after: float | None) -> dict[str, object]:
    """For each name, in a tube."""
    columns: dict[str, object] = {}
    for name in run.names if run.tube else []:
        share = layer_share(averages.averaged_rows(run, name, "radial_position", after), radius)
        columns |= {f"{name}.layer_share": share.mean, f"{name}.layer_share.error": share.error}
    return columns


def draw_paths(series: Table, radius: float) -> Figure:
    """A panel for each run in a study's thinned table. A crowd is a band, from least to most."""
    names = list(dict.fromkeys(series["run"]))
    columns, rows = min(len(names), ABREAST), -(-len(names) // ABREAST)
    figure = Figure(figsize=(1.5 + 3 * columns, 0.6 + 2.6 * rows), layout="constrained")
    x_unit = unit_for("time", series["time"])
    y_unit = unit_for("radial_position", radius)
    top = 1.1 * max(radius, np.nanmax(series["radial_position.high"])) / y_unit.size
    for index, name in enumerate(names):
        axes, run = figure.add_subplot(rows, columns, index + 1), series.where(run=name)
        in_crowd = np.array([str(i) in ("", "nan") for i in run["id"]])
        for crowd in run.rows(in_crowd).split("name"):
            low, high = (crowd[f"radial_position.{end}"] / y_unit.size for end in ("low", "high"))
            axes.fill_between(crowd["time"] / x_unit.size, low, high, color=plots.CROWD_COLOUR)
        paths = run.rows(~in_crowd).split("id")
        for place, path in enumerate(paths):
            x, y = path["time"] / x_unit.size, path["radial_position"] / y_unit.size
            axes.plot(x, y, color=plots.curve_colour(place, len(paths)), lw=1.4)
        axes.axhline(radius / y_unit.size, color="0.3", lw=1, ls="--")
        axes.set_title(name, fontsize="medium", parse_math=False)
        axes.set_ylim(0, top)
        axes.margins(x=0)
        plots.finish(axes, x_unit.label("time"), y_unit.label("radial position"))
    return figure
