"""Averages over objects, time and seeds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, area_vectors
from .results import Run, Tube
from .surfaces import Frame
from .tables import Table


class Spread(NamedTuple):
    low: float
    mean: float
    high: float


class Estimate(NamedTuple):
    mean: float
    error: float  # the standard error of the mean


def mean_with_error(values: Array) -> Estimate:
    """Of evenly spaced values, each of which may be correlated with its neighbours.

    The mean's variance is the sum of the autocovariances, up to where they first turn negative.
    Each was taken about the values' own mean, which makes it too small by that same variance.
    """
    count, mean = len(values), float(values.mean())
    if count < 2 or not np.isfinite(mean):
        return Estimate(mean, np.nan)
    power = np.abs(np.fft.rfft(values - mean, 2 * count)) ** 2
    covariances = np.fft.irfft(power)[:count] / count
    lags = max(1, int(np.argmax(covariances <= 0)))
    total = 2 * covariances[:lags].sum() - covariances[0]
    return Estimate(mean, float(np.sqrt(total * count / ((count - lags) * (count - lags + 1)))))


def pooled(estimates: Sequence[Estimate], weights: Sequence[float]) -> Estimate:
    """Of independent runs. If they differ by more than their errors allow, their scatter counts."""
    means, errors = np.transpose(estimates)
    shares = np.divide(weights, sum(weights))
    mean = float(shares @ means)
    scatter = shares @ (means - mean) ** 2 / (len(means) - 1) if len(means) > 1 else np.nan
    return Estimate(mean, float(np.sqrt(np.fmax(shares**2 @ errors**2, scatter))))


def averaging_start(run: Run, after: float | None) -> float:
    """`after`, or half the time reached if that is not given or the run is not yet past it."""
    return after if after is not None and after < run.time else run.time / 2


def averaged_rows(run: Run, name: str | None, column: str, after: float | None) -> Table:
    """From `averaging_start` on: of the named objects, or else of the table with the column."""
    table = run.table_with(column) if name is None else run.objects.where(name=name)
    return table.rows(table["time"] >= averaging_start(run, after))


def time_average(times: Array, values: Array) -> float:
    if len(times) == 1:
        return float(values[0])
    return float(np.average((values[1:] + values[:-1]) / 2, weights=np.diff(times)))


def by_time(table: Table, column: str) -> Array:
    """A column with a row for each time, and in it a value for each object."""
    return table[column].reshape(len(np.unique(table["time"])), -1)


def spread_in_time(table: Table, column: str) -> Spread:
    """The paper's error bar: the least and greatest value among the objects, averaged in time.

    A single object has no such spread, and gets its own least and greatest value.
    """
    times, values = np.unique(table["time"]), by_time(table, column)
    mean = time_average(times, values.mean(axis=1))
    if values.shape[1] == 1:
        return Spread(float(values.min()), mean, float(values.max()))
    low, high = values.min(axis=1), values.max(axis=1)
    return Spread(time_average(times, low), mean, time_average(times, high))


def spread(
    runs: Sequence[Run], name: str | None, column: str, after: float | None = None
) -> Spread:
    """As `spread_in_time`, over several runs, each weighted by the time that it contributes.

    `name` is that of the objects, or None for a column that describes the whole flow.
    """
    spreads, weights = [], []
    for run in runs:
        table = averaged_rows(run, name, column, after)
        if table.row_count:
            spreads.append(spread_in_time(table, column))
            weights.append(np.ptp(table["time"]))
    if not spreads:
        return Spread(np.nan, np.nan, np.nan)
    return Spread(*map(float, np.average(spreads, 0, weights if any(weights) else None)))


def window_means(times: Array, values: Array, window: float) -> tuple[Array, Array]:
    """The mean time and value in consecutive windows. The last row joins the window before it."""
    index = np.floor(times / window + 1e-9)
    if len(times) > 1:
        index[-1] = index[-2]
    _, group, counts = np.unique(index, return_inverse=True, return_counts=True)
    return np.bincount(group, times) / counts, np.bincount(group, values) / counts


def _sample_weights(order: int) -> Array:
    """Barycentric coordinates of the centres of the order² equal parts of a triangle."""
    upright = [(i + 1 / 3, j + 1 / 3) for i in range(order) for j in range(order - i)]
    inverted = [(i + 2 / 3, j + 2 / 3) for i in range(order) for j in range(order - i - 1)]
    uv = np.array(upright + inverted) / order
    return np.column_stack([uv, 1 - uv.sum(axis=1)])


def shell_fractions(frame: Frame, ids: list[int], tube: Tube, radii: Array) -> Array:
    """The share of each cylindrical shell, between neighbouring radii, that the objects fill.

    Their volume within r of the axis is the flux through their surfaces of the radial field
    min(ρ, r)² / 2ρ, whose divergence is one inside r and zero beyond.
    """
    corners = frame.points[frame.triangles_of(ids)]
    weights = _sample_weights(4)
    offsets = weights @ ((corners - tube.center) @ tube.across.T)
    areas = area_vectors(corners) @ tube.across.T / len(weights)
    flux = np.einsum("tsi,ti->ts", offsets, areas).ravel() / 2
    squared = np.maximum(np.sum(offsets**2, axis=2).ravel(), np.finfo(float).tiny)
    volumes = [flux @ (np.minimum(r**2, squared) / squared) for r in radii]
    return np.asarray(np.diff(volumes) / (np.pi * np.diff(radii**2) * tube.length))


def haematocrit_profile(
    run: Run, after: float | None = None, bins: int = 22
) -> tuple[Array, Array]:
    """The edges of radial bins, and the volume fraction of capsules in each, averaged in time."""
    tube = run.require_tube()
    radii = np.linspace(0, tube.radius, bins + 1)
    times = run.frame_times
    times = times[times >= min(averaging_start(run, after), times[-1])]
    frames = map(run.frame, times[:: len(times) // 200 + 1])
    profiles = [shell_fractions(f, f.ids_of_type("capsule"), tube, radii) for f in frames]
    return radii, np.mean(profiles, axis=0)
