"""Flows through lumens of many shapes, however they are driven, against closed forms."""

import math

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

from support.launcher import ENVIRONMENT, needs_executor, needs_mpi
from support.program import changed, read_table, vectors

MU = 2
RIGID = {"type": "wall", "rigid": True}


def plane(normal, center, triangles=200, **more):
    keys = {"shape": "plane", "normal": normal, "center": center, "triangles": triangles}
    return {**RIGID, **keys, **more}


def tube(radius, triangles, **more):
    return {**RIGID, "shape": "tube", "radius": radius, "triangles": triangles, **more}


def case_of(cell, flow, probes=(), **objects):
    return {
        "fluid": {"viscosity": MU},
        "domain": {"cell": cell},
        "flow": flow,
        "objects": objects,
        "time": {"end": 0},
        "output": {"probes": list(probes)},
        "numerics": {"refine": False},
    }


SLIT = {"floor": plane("z", [0, 0, 1]), "lid": plane([0, 0, -1], [0, 0, 5])}
ON_SPRINGS = {"objects.pipe.rigid": None, "objects.pipe.spring": 100}
PIPE = case_of([4, 5, 5], {}, [[0, 2.5, 2.5]], pipe=tube(2, 300))
PIPE_CONDUCTANCE = math.pi * 2**4 / (8 * MU)
DROP = {"type": "drop", "shape": "sphere", "radius": 1, "triangles": 180, "surface_tension": 5}


class Solved:
    def __init__(self, out):
        self.out = out
        self.flow = read_table(out / "suspension.csv")
        self.run = read_table(out / "run.csv")
        self.gradient = vectors(self.run, "pressure_gradient_")

    @property
    def probes(self):
        return vectors(read_table(self.out / "probes.csv"), "u")

    def surface(self, frame=0):
        reader = vtkXMLPolyDataReader()
        reader.SetFileName(str(self.out / f"surfaces_{frame:06}.vtp"))
        reader.Update()
        data = reader.GetOutput()
        names = ("object_id", "wall_shear_stress")
        arrays = [data.GetPoints().GetData(), *map(data.GetPointData().GetArray, names)]
        return [vtk_to_numpy(array).copy() for array in arrays]


def solve(vcobim, case, *arguments, **options):
    return Solved(vcobim.run(case, "--force", *arguments, **options))


def near(value, relative):
    return pytest.approx(value, rel=relative, abs=0)


@pytest.mark.parametrize(
    "flow", [{"centerline": 3}, {"rate": 32}, {"pressure_gradient": [-3, 0, 0]}], ids=str
)
@pytest.mark.once
def test_a_slit_has_plane_poiseuille_flow(vcobim, flow):
    slit = solve(vcobim, case_of([4, 4, 6], flow, [[1, 1, 3], [1, 1, 2]], **SLIT))
    assert slit.probes[:, 0] == near([3, 2.25], 4e-3)
    assert slit.gradient[0, 0] == near(-3, 5e-3)
    assert slit.flow["flow_rate"] == near([32], 5e-3)
    assert slit.flow["wall_shear_stress"] == near([6], 5e-3)
    assert slit.flow["relative_viscosity"] == near([1], 2e-4)


def test_a_sliding_lid_leaves_no_pressure_gradient(vcobim):
    walls = {**SLIT, "lid": {**SLIT["lid"], "velocity": [4, 0, 0]}}
    lid = solve(vcobim, case_of([4, 4, 6], {}, [[0, 0, 2], [0, 0, 4]], **walls))
    assert lid.probes[:, 0] == near([1, 3], 3e-3)
    assert abs(lid.gradient[0, 0]) < 1e-4
    _, ids, stress = lid.surface()
    assert stress[:, 0] == near(np.where(ids == 0, MU, -MU), 3e-3)


def test_a_drop_between_sliding_walls_has_taylors_viscosity(vcobim):
    walls = {"floor": plane("z", [0, 0, 1]), "lid": plane("z", [0, 0, 11], velocity=[1, 0, 0])}
    drop = {**DROP, "center": [0, 0, 6], "triangles": 500, "viscosity_ratio": 5}
    case = case_of([8, 8, 20], {}, drop=drop, **walls)
    # A sphere that has yet to deform has 1 + 5 (lambda - 1) / (2 lambda + 3) times its share.
    share = 4 / 3 * math.pi / (8 * 8 * 10)
    assert solve(vcobim, case).flow["relative_viscosity"] - 1 == near([20 / 13 * share], 0.02)


@pytest.mark.once
def test_a_square_duct_has_boussinesqs_flow_rate(vcobim):
    sides = {"left": plane("y", [0, 1, 0], 300), "right": plane([0, -1, 0], [0, 5, 0], 300)}
    floors = {name: {**wall, "triangles": 300} for name, wall in SLIT.items()}
    duct = solve(vcobim, case_of([3, 6, 6], {"pressure_gradient": [-3, 0, 0]}, **floors, **sides))
    series = sum(math.tanh(n * math.pi / 2) / n**5 for n in range(1, 99, 2))
    rate = 3 * 4**4 / (12 * MU) * (1 - 192 / math.pi**5 * series)
    assert duct.flow["flow_rate"] == near([rate], 6e-3)
    assert duct.flow["wall_shear_stress"] == near([3], 2e-3)


ANNULUS = {"core": tube(1, 200), "pipe": tube(2, 400)}


@pytest.mark.once
def test_an_annulus_has_its_flow_rate_and_a_stress_on_each_wall(vcobim):
    ring = solve(vcobim, case_of([2, 5, 5], {"pressure_gradient": [-8, 0, 0]}, **ANNULUS))
    assert ring.flow["flow_rate"] == near([math.pi / MU * (15 - 9 / math.log(2))], 0.035)
    _, ids, stress = ring.surface()
    zero = 1.5 / math.log(2)  # the squared radius at which the stress vanishes
    assert stress[ids == 0, 0].mean() == near(4 * (zero - 1), 0.012)
    assert stress[ids == 1, 0].mean() == near(4 * (2 - zero / 2), 0.012)


@pytest.mark.once
def test_a_turning_core_drives_taylor_couette_flow(vcobim):
    walls = {**ANNULUS, "core": {**ANNULUS["core"], "angular_velocity": [3, 0, 0]}}
    radii = np.array([1.3, 1.6])
    case = case_of([2, 5, 5], {}, [[0, 2.5 + r, 2.5] for r in radii], **walls)
    ring = solve(vcobim, changed(case, {"time.end": 0.3, "output.every": 0.3}))
    assert ring.probes[-2:, 2] == near(4 / radii - radii, 0.026)
    (start, _, _), (end, ids, stress) = ring.surface(0), ring.surface(1)
    assert np.array_equal(start, end)
    size = np.linalg.norm(stress, axis=1)
    assert [size[ids == 0].mean(), size[ids == 1].mean()] == near([8 * MU, 2 * MU], 0.01)


def test_a_paddle_turns_as_a_rigid_body(vcobim):
    paddle = {**RIGID, "shape": "ellipsoid", "semi_axes": [2, 1, 1], "triangles": 80}
    paddle |= {"angular_velocity": [0, 0, math.pi / 2], "velocity": [1, 0, 0], "center": [1, 2, 3]}
    case = changed(case_of([9, 9, 9], {}, paddle=paddle), {"time.end": 1})
    turned = solve(vcobim, changed(case, {"output": {"every": 1, "mesh_every": 1}}))
    objects = read_table(turned.out / "objects.csv")
    centre, spin = vectors(objects)[0], vectors(objects, "spin_")
    x, y, z = (turned.surface(0)[0] - centre).T
    assert turned.surface(1)[0] - centre == pytest.approx(np.array([1 - y, x, z]).T, abs=1e-12)
    assert spin[-1] == pytest.approx([0, 0, math.pi / 2], abs=1e-12)


@pytest.mark.parametrize("side", [5, 9])
def test_wall_shear_stress_is_the_lumens_alone(vcobim, side):
    case = changed(PIPE, {"domain.cell": [4, side, side], "flow.centerline": 1, "output": {}})
    pipe = solve(vcobim, case)
    assert pipe.flow["wall_shear_stress"] == near([MU], 0.025)
    assert pipe.surface()[2][:, 0] == near(MU, 0.03)


def test_a_wall_that_leaks_gets_a_warning_with_the_remedy(vcobim):
    def output(side):
        case = changed(PIPE, {"domain.cell": [4, side, side], "flow.centerline": 1})
        result = vcobim("run", vcobim.write_case(case), "--out", "out", "--force")
        return result.stdout + result.stderr

    assert "leaks" not in output(5)
    warning = output(30)
    assert all(part in warning for part in ("wall pipe leaks", "triangles", "domain.cell"))


@pytest.mark.once
def test_the_flow_rate_past_a_clot_is_what_probes_add_up_to(vcobim):
    roots, weights = np.polynomial.legendre.leggauss(6)
    angles = np.arange(16) * math.pi / 8
    probes = [[0, 2.5 + r * math.cos(a), 2.5 + r * math.sin(a)] for r in roots + 1 for a in angles]
    clot = {**RIGID, "shape": "sphere", "radius": 1.2, "center": [3, 2.5, 0.6], "triangles": 320}
    case = case_of([6, 5, 5], {"rate": 5}, probes, pipe=tube(2, 800), clot=clot)
    narrowed = solve(vcobim, case)
    total = 2 * math.pi * (weights * (roots + 1)) @ narrowed.probes[:, 0].reshape(6, 16).mean(1)
    assert total == near(5, 1e-3)
    assert narrowed.flow["flow_rate"] == near([5], 1e-3)


def test_the_flow_round_a_post_is_the_cells_mean_flow(vcobim):
    bubble = {**DROP, "type": "bubble", "center": [0.2, 0.5, 2]}
    cell = [[0, 0, 4], [6, 0, 0], [0, 6, 0]]
    case = case_of(cell, {"mean": [2, 0, 0]}, post=tube(1.5, 400), bubble=bubble)
    assert solve(vcobim, case).flow["flow_rate"] == near([2 * 6 * 4], 3e-3)


@pytest.mark.parametrize("wall", [{}, ON_SPRINGS], ids=["rigid", "springs"])
class TestDrives:
    @staticmethod
    def loaded(wall, flow):
        drop = {**DROP, "viscosity_ratio": 4, "center": [2, 2.5, 2.8], "force": [-9, 0, 0]}
        times = {"time.end": 0.1, "output.every": 0.025, "output.mesh_every": 1}
        return changed(PIPE, {**wall, **times, "flow": flow, "objects.drop": drop})

    def test_a_pulsing_pressure_gives_poiseuilles_flow(self, vcobim, wall):
        wave = {"mean": 0.5, "amplitude": 1, "frequency": 0.25}
        flow = {"pressure_gradient": [-4, 0, 0], "waveform": wave}
        pipe = solve(
            vcobim, changed(PIPE, {**wall, "flow": flow, "time.end": 3, "output.every": 1})
        )
        push = 4 * np.array([0.5, 1.5, 0.5, -0.5])
        assert pipe.gradient[:, 0] == near(-push, 2e-4)
        assert pipe.probes[:, 0] == near(push * 2**2 / (4 * MU), 0.02)

    @pytest.mark.once
    def test_a_pressure_gradient_holds_with_a_drop(self, vcobim, wall):
        pipe = solve(vcobim, self.loaded(wall, {"pressure_gradient": [-4, 0, 0]}))
        assert pipe.gradient[:, 0] == near([-4] * 5, 2e-4)
        assert (pipe.flow["flow_rate"] < 0.97 * 4 * PIPE_CONDUCTANCE).all()

    @pytest.mark.once
    def test_a_rate_follows_its_table_and_resumes_without_it(self, vcobim, wall):
        table = vcobim.folder / "pump.csv"
        table.write_bytes("Zeit (ms);Faktor\r\n0;1\r\n25;2,0\r\n75;0,5\r\n".encode("utf-16"))
        case = self.loaded(wall, {"rate": 6, "waveform": {"file": "pump.csv"}})
        whole = solve(vcobim, case, out="whole")
        assert whole.flow["flow_rate"] == near(6 * np.array([1, 2, 1.25, 0.5, 2]), 6e-3)
        vcobim.run(case, "--set", "time.end=0.05")
        table.unlink()
        parts = vcobim.run(case, "--resume")
        for name in ("objects.csv", "suspension.csv"):
            assert (parts / name).read_bytes() == (whole.out / name).read_bytes()

    @pytest.mark.once
    @pytest.mark.parametrize(
        ("backend", "ranks"),
        [pytest.param("cpu", 2, marks=needs_mpi), pytest.param("cuda", 1, marks=needs_executor)],
    )
    def test_backends_and_ranks_agree(self, vcobim, wall, backend, ranks):
        coarse = {"objects.pipe.triangles": 100, "objects.drop.triangles": 80, "time.end": 0.025}
        alone = solve(vcobim, changed(self.loaded(wall, {"rate": 6}), coarse))
        words = ["run", "input.yaml", "--out", "other", "--backend", backend]
        vcobim(*words, ranks=ranks, env=ENVIRONMENT)
        other = Solved(vcobim.folder / "other")
        assert other.gradient[:, 0] == near(alone.gradient[:, 0], 2e-4)
        assert other.flow["wall_shear_stress"] == near(alone.flow["wall_shear_stress"], 2e-4)


def test_a_waveform_scales_a_gradient(vcobim):
    flow = {"gradient": [[0, 2, 0], [0, 0, 0], [0, 0, 0]]}
    flow["waveform"] = {"mean": 0, "amplitude": 3, "frequency": 1}
    case = {"fluid": {"viscosity": 1}, "flow": flow, "time": {"end": 0.75}}
    out = vcobim.run({**case, "output": {"every": 0.25, "probes": [[0, 1, 0]]}})
    assert read_table(out / "probes.csv")["ux"] == pytest.approx([0, 6, 0, -6], abs=1e-12)


@pytest.mark.parametrize(
    ("changes", "key", "cause"),
    [
        ({"flow.pressure_gradient": [0, 0, 1]}, "flow.pressure_gradient", "across them"),
        ({"flow": {"rate": 1, "mean": [1, 0, 0]}}, "flow.mean", "together with"),
        ({"flow.rate": 1, "objects": {}}, "flow.rate", "needs a wall"),
        ({"flow.waveform": {"amplitude": 1, "frequency": 1}}, "flow.waveform", "none does"),
        ({"flow": {"rate": 1, "waveform": {"file": "back.csv"}}}, "back.csv:3", "must rise"),
        ({"objects.lid.angular_velocity": [0, 0, 1]}, "lid.angular_velocity", "cannot turn"),
        ({"objects": {"t": tube(1, 99, angular_velocity=[0, 1, 0])}}, "t.angular", "own axis"),
    ],
)
def test_a_drive_that_cannot_work_is_refused(vcobim, changes, key, cause):
    (vcobim.folder / "back.csv").write_text("t,f\n1,1\n0,2\n")
    case = vcobim.write_case(changed(case_of([4, 4, 6], {}, **SLIT), changes))
    message = vcobim("check", case, status=2).stderr
    assert key in message and cause in message


@pytest.mark.parametrize("lumen", ["pipe", "slit"])
def test_springs_that_have_not_stretched_give_no_viscosity(vcobim, lumen):
    """The repulsion of a drop beside the wall pushes on it, but the wall holds no flow back."""
    walls = SLIT if lumen == "slit" else {"pipe": tube(2, 300)}
    springs = {name: wall | {"rigid": False, "spring": 100} for name, wall in walls.items()}
    drop = DROP | {"center": [1.3, 2.5, 2.1 if lumen == "slit" else 1.6]}
    case = case_of([4, 5, 5.5 if lumen == "slit" else 5], {"mean": [1, 0, 0]}, **springs, drop=drop)
    case["repulsion"] = {"range": 0.4, "strength": 1}
    flow = solve(vcobim, changed(case, {"time.end": 1, "output.every": 1})).flow
    for column in ("flow_rate", "apparent_viscosity", "relative_viscosity"):
        assert np.isnan(flow[column][0]) and flow[column][1] > 0
    assert np.isnan(flow["discharge_haematocrit"][0])
