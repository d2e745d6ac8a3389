"""The result files have the promised columns, times and values, and VTK reads them."""

import math
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPolyDataReader

from support.program import ROOT, Program, changed, read_rows, read_table, vectors
from support.small_cases import SETTLING_DROP, SMALL_VESSEL, STRETCHED_DROP

HEADERS = {
    "objects.csv": "time,id,name,x,y,z,ux,uy,uz,radial_position,volume,area,flux,asphericity,"
    "taylor_deformation,tension,triangles,spin_x,spin_y,spin_z,extent_x,extent_y,extent_z",
    "run.csv": "time,step,dt,evaluations,gmres_iterations,pressure_gradient_x,"
    "pressure_gradient_y,pressure_gradient_z,min_gap,wall_seconds",
    "probes.csv": "time,id,x,y,z,ux,uy,uz",
}
# Hadamard and Rybczynski, for equal viscosities: 4/15 of (excess weight x radius^2 / viscosity).
SETTLING_SPEED = 4 / 15 * 0.5 * 3 / 2


def read_vtk(path):
    ElementTree.parse(path)
    reader = vtkXMLImageDataReader() if path.suffix == ".vti" else vtkXMLPolyDataReader()
    complaints = []
    for event in ("ErrorEvent", "WarningEvent"):
        reader.AddObserver(event, lambda _, name: complaints.append(name))
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints
    return reader.GetOutput()


def frames(out):
    entries = ElementTree.parse(out / "surfaces.pvd").iter("DataSet")
    return {float(entry.get("timestep")): read_vtk(out / entry.get("file")) for entry in entries}


def at_points(data, name):
    return vtk_to_numpy(data.GetPointData().GetArray(name))


def corners_of(surface, body):
    points = vtk_to_numpy(surface.GetPoints().GetData())
    triangles = vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    return points[triangles[vtk_to_numpy(surface.GetCellData().GetArray("object_id")) == body]]


def areas_of(corners):
    sides = corners[:, 1:] - corners[:, :1]
    return np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2


def settling_flow(points):
    """Around and within the settling drop, in the frame of the fluid far away."""
    r = np.linalg.norm(points, axis=1, keepdims=True)
    u = np.array([0, 0, -SETTLING_SPEED])
    along = (points @ u)[:, None] * points
    outside = 5 / 8 * (u / r + along / r**3) + (u / r**3 - 3 * along / r**5) / 8
    inside = u + (u * (1 - 2 * r**2) + along) / 4
    return np.where(r > 1, outside, inside)


@pytest.fixture(scope="module")
def vessel(tmp_path_factory):
    return Program(tmp_path_factory.mktemp("vessel")).run(SMALL_VESSEL)


@pytest.fixture(scope="module")
def settling(tmp_path_factory):
    case = changed(SETTLING_DROP, {"output.probes": [[2, 0, 1], [0.2, 0.3, 0]]})
    return Program(tmp_path_factory.mktemp("settling")).run(case)


@pytest.mark.parametrize("name", HEADERS)
def test_the_columns_are_as_promised(vessel, name):
    assert (vessel / name).read_text().splitlines()[0] == HEADERS[name]


def test_each_closed_object_has_a_row_at_each_time(vessel):
    rows = [(row["time"], row["id"], row["name"]) for row in read_rows(vessel / "objects.csv")]
    assert rows == [(t, i, "cell") for t in ("0", "0.1", "0.2", "0.3", "0.4") for i in "12"]


def test_rows_and_surfaces_come_at_their_multiples_and_at_the_end(vcobim):
    times = {"time.end": 0.35, "output.every": 0.1, "output.mesh_every": 0.15}
    out = vcobim.run(changed(STRETCHED_DROP, times))
    for name in HEADERS:
        assert read_table(out / name)["time"].tolist() == [0, 0.1, 0.2, 0.3, 0.35]
    assert list(frames(out)) == [0, 0.15, 0.3, 0.35]


def test_values_that_do_not_apply_are_empty(settling, vessel):
    (run,), (drop,) = read_rows(settling / "run.csv"), read_rows(settling / "objects.csv")
    assert {key for key, value in (run | drop).items() if value == ""} == {
        *(f"pressure_gradient_{axis}" for axis in "xyz"),
        *("dt", "min_gap", "radial_position"),
    }
    assert not (settling / "suspension.csv").exists()
    run, cell = read_rows(vessel / "run.csv")[-1], read_rows(vessel / "objects.csv")[-1]
    assert {key for key, value in (run | cell).items() if value == ""} == {"tension"}


def test_the_tables_hold_a_settling_drops_flow(settling):
    drop, probes = read_table(settling / "objects.csv"), read_table(settling / "probes.csv")
    assert drop["uz"] == pytest.approx(-SETTLING_SPEED, rel=0.016)
    assert drop["volume"] == pytest.approx(4 / 3 * math.pi)
    assert drop["area"] == pytest.approx(4 * math.pi, rel=0.005)
    assert drop["tension"] == 1
    expected = settling_flow(vectors(probes))
    assert vectors(probes, "u") == pytest.approx(expected, abs=0.014 * SETTLING_SPEED)


def test_the_suspension_table_holds_the_haematocrit(vessel):
    table = read_table(vessel / "suspension.csv")
    assert table["tube_haematocrit"][0] == pytest.approx(2 * 4 / 3 / (3**2 * 6), rel=1e-12)
    assert table["apparent_viscosity"][-1] == 1.5 * table["relative_viscosity"][-1]


def test_a_closed_wall_has_a_row(vcobim):
    ball = {"type": "wall", "shape": "sphere", "radius": 1, "triangles": 80, "rigid": True}
    case = changed(SETTLING_DROP, {"objects.ball": ball | {"center": [5, 0, 0]}})
    out = vcobim.run(case)
    assert read_table(out / "objects.csv")["name"].tolist() == ["drop", "ball"]
    assert read_table(out / "run.csv")["min_gap"] == pytest.approx(3, abs=0.07)


def test_surfaces_carry_velocity_and_traction(settling):
    (surface,) = frames(settling).values()
    points = vtk_to_numpy(surface.GetPoints().GetData())
    normals = points / np.linalg.norm(points, axis=1, keepdims=True)
    expected = settling_flow(normals)
    assert at_points(surface, "velocity") == pytest.approx(expected, abs=0.011 * SETTLING_SPEED)
    jump = np.sum(at_points(surface, "traction") * normals, axis=1)
    assert np.polyfit(points[:, 2], jump, 1)[0] == pytest.approx(0.5 * 3, rel=0.018)


def test_a_spanning_wall_is_drawn_cut_open(vessel):
    wall = corners_of(frames(vessel)[0], 0)
    assert areas_of(wall).sum() == pytest.approx(2 * math.pi * 3 * 6, rel=0.008)
    assert np.ptp(wall[:, :, 0], axis=1).max() < 3


def test_objects_are_drawn_in_the_cell_and_listed_where_they_are(vcobim):
    far = {"objects.cell.count": None, "objects.cell.center": [61, 3.5, 3.5], "time.end": 0}
    out = vcobim.run(changed(SMALL_VESSEL, far))
    (surface,) = frames(out).values()
    cell = read_table(out / "objects.csv")
    assert cell["x"] == pytest.approx(61)
    assert corners_of(surface, 1).mean(axis=(0, 1)) == pytest.approx([1, 3.5, 3.5], abs=1e-4)
    assert areas_of(corners_of(surface, 1)).sum() == pytest.approx(cell["area"][0], rel=1e-12)
    assert surface.GetFieldData().GetArray("image_shift").GetTuple(1) == (-60, 0, 0)


def test_names_stay_text_everywhere(vcobim):
    names = ['a,"b"', "=1+1", "+1", "-x", "@é <&>", "'q", "1e3", "no: #"]
    drop = SETTLING_DROP["objects"]["drop"] | {"triangles": 20}
    objects = {name: drop | {"center": [4 * i, 0, 0]} for i, name in enumerate(names)}
    out = vcobim.run(changed(SETTLING_DROP, {"objects": objects}))
    written = [row["name"] for row in read_rows(out / "objects.csv")]
    assert [name.removeprefix("'") for name in written] == names
    assert not any(name[0] in "=+-@" for name in written)
    assert list(yaml.safe_load((out / "case.yaml").read_bytes())["objects"]) == names
    stored = frames(out)[0].GetFieldData().GetAbstractArray("object_names")
    assert [stored.GetValue(i) for i in range(len(names))] == names


def test_the_resolved_case_gives_the_same_results(vcobim, vessel):
    again = vcobim.run(vessel / "case.yaml")
    for name in ("objects.csv", "suspension.csv", "case.yaml"):
        assert (again / name).read_bytes() == (vessel / name).read_bytes()


def test_the_field_on_a_grid_is_the_drops_flow(vcobim, settling):
    box = ("--from", "-2.1,-1.5,-3", "--to", "2.4,1.7,2", "--points", "6,5,4")
    vcobim("field", settling, *box, "--out", "grid.vti")
    image = read_vtk(vcobim.folder / "grid.vti")
    assert image.GetDimensions() == (6, 5, 4)
    assert image.GetBounds() == pytest.approx((-2.1, 2.4, -1.5, 1.7, -3, 2))
    points = np.array([image.GetPoint(i) for i in range(image.GetNumberOfPoints())])
    expected = settling_flow(points)
    assert at_points(image, "velocity") == pytest.approx(expected, abs=0.018 * SETTLING_SPEED)
    inside = np.linalg.norm(points, axis=1) < 1
    assert inside.any()
    assert (at_points(image, "object_id") == np.where(inside, 0, -1)).all()


@pytest.mark.once
def test_a_large_plane_spans_several_compressed_blocks(vcobim, settling):
    vcobim("field", settling, "--plane", "y=3000 mm", "--points", "220", "--out", "plane.vti")
    image = read_vtk(vcobim.folder / "plane.vti")
    assert image.GetDimensions()[1] == 1
    last = np.array([image.GetPoint(image.GetNumberOfPoints() - 1)])
    assert last[0, 1] == 3
    assert at_points(image, "velocity")[-1] == pytest.approx(settling_flow(last)[0], abs=3e-5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--points", "9999,9999,9999"], "limit"),
        (["--points", "2000000000"], "limit"),
        (["--points", "3,3"], "--points"),
        (["--plane", "w"], "--plane"),
        (["--plane", "z=1 s"], "--plane"),
        (["--from", "9,9,9"], "lower to a higher"),
    ],
)
def test_a_bad_grid_is_refused(vcobim, settling, flags, message):
    assert message in vcobim("field", settling, *flags, status=2).stderr
    assert not (settling / "field.vti").exists()


def test_each_kind_of_capsule_has_its_share_of_the_volume(vcobim):
    small = {**SMALL_VESSEL["objects"]["cell"], "radius": 0.5, "count": 3}
    case = changed(SMALL_VESSEL, {"objects.small, =red": small, "time.end": 0})
    row = read_table(vcobim.run(case) / "suspension.csv")
    each = 4 / 3 / (3**2 * 6)
    assert row["tube_haematocrit_cell"] == pytest.approx([2 * each])
    assert row["tube_haematocrit_small, =red"] == pytest.approx([3 / 8 * each])
    assert row["tube_haematocrit"] == pytest.approx([19 / 8 * each])


@pytest.mark.parametrize("name", ["vessel", "lid"])
def test_a_folder_of_the_first_release_goes_on_with_its_own_columns(vcobim, name):
    stored = ROOT / "tests/data/first-release"
    out = shutil.copytree(stored / name, vcobim.folder / "out")
    case = stored / f"{name}.yaml"
    result = vcobim("run", case, "--out", "out", "--resume", "--set", "time.end=0.2")
    assert "objects.csv goes on with the columns that it has" in result.stdout
    for table in (stored / name).glob("*.csv"):
        text = (out / table.name).read_text()
        assert text.startswith(table.read_text())
        assert len({line.count(",") for line in text.splitlines()}) == 1
    objects = read_table(out / "objects.csv")
    assert objects["time"].tolist() == [0, 0.1, 0.2]
    assert objects["triangles"].tolist() == [80] * 3
    assert objects["x"][2] - objects["x"][1] == pytest.approx(0.1 * objects["ux"][1], rel=0.003)
    vcobim("run", case, "--out", "out", "--resume", "--set", "time.end=0.3")
    assert read_table(out / "objects.csv")["time"][-1] == 0.3
