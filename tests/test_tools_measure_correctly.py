"""The Python tools' tables, averages and rasteriser, against values that geometry gives."""

from pathlib import Path

import numpy as np
import pytest

from vcobim import Frame, InputError, Table, averages, ensemble, margination, raster, units
from vcobim.plan import Plan, read_plan
from vcobim.results import Tube
from vcobim.sweep import make_slots
from vcobim.tables import read_table, write_table

pytestmark = pytest.mark.once


def sphere(radius, center, n=60):
    theta, phi = np.meshgrid(np.linspace(0, np.pi, n), np.arange(2 * n) * np.pi / n, indexing="ij")
    points = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
    here = np.arange(2 * n * n).reshape(n, 2 * n)
    east = np.roll(here, -1, axis=1)
    quads = np.stack([here[:-1], here[1:], east[1:], east[:-1]], -1).reshape(-1, 4)
    points = radius * points.reshape(-1, 3) + center
    triangles = np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])
    ids = np.zeros(len(points), int)
    return Frame(0, points, triangles, 0 * points, 0 * points, ids, ["ball"], ["capsule"], None)


def test_the_haematocrit_profile_of_a_sphere_on_the_axis_is_that_of_napkin_rings():
    tube = Tube(np.array([0, 3.0, 4.0]), np.array([1.0, 0, 0]), radius=2, length=5)
    radii = np.linspace(0, 2, 11)
    within = 4 / 3 * np.pi * (1 - np.maximum(1 - radii**2, 0) ** 1.5)
    expected = np.diff(within) / (np.pi * np.diff(radii**2) * 5)
    found = averages.shell_fractions(sphere(1, [7, 3, 4]), [0], tube, radii)
    assert found == pytest.approx(expected, abs=1e-3)


def test_a_sphere_off_the_axis_leaves_the_inner_shells_empty():
    tube = Tube(np.zeros(3), np.array([1.0, 0, 0]), radius=4, length=5)
    found = averages.shell_fractions(sphere(1, [0, 0, 2]), [0], tube, np.array([0, 1, 3, 4.0]))
    assert found == pytest.approx([0, 4 / 3 / (8 * 5), 0], abs=1e-4)


def test_error_bars_are_the_time_averages_of_the_innermost_and_outermost_object():
    # Two objects swap places, and the last interval is twice as long as the first.
    table = Table({"time": np.repeat([0.0, 1, 3], 2), "r": np.array([1.0, 5, 7, 3, 3, 7])})
    assert averages.spread_in_time(table, "r") == pytest.approx((8 / 3, 14 / 3, 20 / 3))


def test_window_means_average_out_whole_periods():
    times = np.arange(400) / 100
    middles, means = averages.window_means(times, 2 + np.sin(2 * np.pi * times), 1)
    assert middles == pytest.approx([0.495, 1.495, 2.495, 3.495])
    assert means == pytest.approx(2)


def test_two_triangles_cover_each_pixel_of_their_square_once():
    square = np.array([[1.5, 2, 0], [11.5, 2, 0], [11.5, 12, 0], [1.5, 12, 0]])
    counts = [len(raster.rasterise(square[[t]], 20, 20).pixel) for t in ([0, 1, 2], [0, 2, 3])]
    assert sum(counts) == 100
    assert len(raster.rasterise(square[[[0, 1, 2], [0, 2, 3]]], 20, 20).pixel) == 100


def test_crossing_triangles_hide_each_other_on_either_side_of_their_intersection():
    flat = np.array([[-50, -50, 4.5], [90, -50, 4.5], [-50, 90, 4.5]])
    tilted = np.column_stack([flat[:, :2], flat[:, 0]])
    found = raster.rasterise(np.array([flat, tilted]), 10, 10)
    assert (found.triangle.reshape(10, 10) == (np.arange(10) < 4.5)).all()


def test_a_growing_table_is_read_up_to_its_last_whole_row(tmp_path):
    (tmp_path / "t.csv").write_text('time,name,x\n0,"a,""b",\n1,007,2\n2,c,3.1', "utf-8")
    table = read_table(tmp_path / "t.csv")
    assert list(table["name"]) == ['a,"b', "007"]
    np.testing.assert_array_equal(table["x"], [np.nan, 2])


def test_text_that_looks_like_a_formula_stays_text(tmp_path):
    names = ["=1+1", "-x", "'quoted", "Zelle é"]
    write_table(tmp_path / "t.csv", ({"name": name, "x": -1.5} for name in names))
    assert "\n'=1+1,-1.5\n" in (tmp_path / "t.csv").read_text("utf-8")
    assert list(read_table(tmp_path / "t.csv")["name"]) == names


@pytest.mark.parametrize(
    ("name", "value", "symbol", "shown"),
    [
        ("radial_position", 11e-6, "µm", 11),
        ("time", 1500, "s", 1500),
        ("volume", 94e-18, "µm³", 94),
        ("objects.b.oscillation.frequency", 1e4, "kHz", 10),
        ("domain.cell.0", 2.4e-5, "µm", 24),
        ("pressure_gradient_x", 2e5, "kPa/m", 200),
        ("asphericity", 0.015, "", 0.015),
        ("step", 2e4, "", 2e4),
        ("time.step", 2e-6, "µs", 2),
        ("fluid.gravity.2", -9.81, "m/s²", -9.81),
        ("objects.b.excess_density", 2000, "kg/m³", 2000),
    ],
)
def test_axes_get_a_fitting_unit(name, value, symbol, shown):
    unit = units.unit_for(name, [0, value, np.nan])
    assert (unit.symbol, value / unit.size) == (symbol, pytest.approx(shown))


def test_times_may_carry_a_unit():
    assert [units.parse_time(t) for t in (2, "5 ms", "20us", "1 min")] == [2, 5e-3, 2e-5, 60]
    with pytest.raises(InputError, match="not a time"):
        units.parse_time("5 mm")


def test_a_sweep_crosses_values_with_seeds_and_names_folders_safely(tmp_path):
    plan = Plan("p", tmp_path, vary={"flow.centerline": ["1 mm/s", "2 mm/s"]}, seeds=[1, 2])
    names = [member.name for member in plan.members()]
    assert names == [f"centerline={v}mm_s,seed={s}" for s in (1, 2) for v in (1, 2)]
    assert [m.matches("seed=1") for m in Plan("p", tmp_path, seeds=[1, 10]).members()] == [1, 0]
    with pytest.raises(InputError, match="share the folder"):
        Plan("p", tmp_path, seeds=[1, 1]).members()


def test_a_misspelt_key_of_a_sweep_file_is_named(tmp_path):
    (tmp_path / "s.yaml").write_text("case: c.yaml\nseed: [1, 2]\n")
    with pytest.raises(InputError, match="unknown key 'seed'; did you mean 'seeds'"):
        read_plan(tmp_path / "s.yaml")


def test_runs_are_dealt_out_to_gpus_and_cores(monkeypatch):
    monkeypatch.setattr("vcobim.sweep.core_count", lambda: 8)
    assert [(s.gpu, s.threads) for s in make_slots(9, None, None, "01")] == [("0", 4), ("1", 4)]
    assert [s.threads for s in make_slots(20, None, None, [])] == [1] * 8
    assert [s.threads for s in make_slots(2, None, None, [])] == [4] * 2
    assert [s.threads for s in make_slots(20, None, 4, [])] == [4] * 2


def test_the_share_of_time_in_the_layer_counts_every_object():
    # One object is always outside, and the other for a third of each turn: sin > 1/2.
    times = (np.arange(1200) + 0.5) / 120
    paths = np.column_stack([8 + 0 * times, 6 + 2 * np.sin(2 * np.pi * times)])
    table = Table({"time": np.repeat(times, 2), "radial_position": paths.ravel()})
    assert margination.layer_share(table, 7).mean == pytest.approx(2 / 3)


def test_seeds_are_pooled_and_unfinished_runs_left_out():
    members = Plan("p", Path("case.yaml"), vary={"a.b": [1, 2]}, seeds=[1, 2, 3, 4]).members()
    shares = {1: [0.2, 0.4, 0.9, 0.0], 2: [0.5, 0.5, 0.5, 0.5]}
    rows = [
        member.choices
        | {"status": "done" if member.choices["seed"] < 4 else "unfinished"}
        | {"share": shares[member.choices["a.b"]][member.choices["seed"] - 1], "share.error": 0.03}
        for member in members
    ]
    scattered, alike = ensemble.pooled_rows(members, rows)
    assert [scattered[key] for key in ("run", "a.b", "seeds", "seeds_done")] == ["b=1", 1, 4, 3]
    assert scattered["share"] == pytest.approx(0.5)
    assert scattered["share.error"] == pytest.approx(np.sqrt((0.09 + 0.01 + 0.16) / (2 * 3)))
    assert alike["share.error"] == pytest.approx(0.03 / np.sqrt(3))
