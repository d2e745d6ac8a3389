"""Bubbles with a gas, in ultrasound."""

import re

import numpy as np
import pytest
import yaml

from support.program import BINARY, ROOT, changed, read_table
from validate import sound
from validate.runner import Runner

SHIPPED = yaml.safe_load((ROOT / "inputs/bubble-in-sound.yaml").read_text("utf-8"))
COARSE = changed(SHIPPED, {"objects.bubble.triangles": 180, "time.end": 1e-3})


def check(vcobim, changes, status=0):
    done = vcobim("check", vcobim.write_case(changed(COARSE, changes)), status=status)
    return done.stdout + done.stderr


@pytest.mark.once
@pytest.mark.parametrize("name", sound.BUBBLES)
def test_the_radius_follows_an_independent_solution(tmp_path, name):
    assert sound.radius_error(Runner(BINARY, tmp_path), sound.BUBBLES[name]) < sound.RADIUS_LIMIT


def test_check_gives_each_bubbles_range_and_warns_of_inertia(vcobim):
    report = check(vcobim, {})
    assert "0.9440 to 1.0328" in report
    assert "warning" not in report
    assert "inertia, which at this frequency" in check(vcobim, {"ultrasound.frequency": 3e5})
    (vcobim.folder / "sizes.csv").write_text("x,y,z,size\n0,0,0,1\n1e-5,0,0,0.5\n")
    listed = {"objects.bubble.center": None, "objects.bubble.positions": {"file": "sizes.csv"}}
    ranges = re.findall(r"or (\S+) to (\S+) of", check(vcobim, listed))
    for found, radius in zip(ranges, (2e-6, 1e-6), strict=True):
        wanted = sound.reference_radii(sound.Bubble(radius)) / radius
        assert [float(x) for x in found] == pytest.approx([wanted.min(), wanted.max()], abs=1e-4)


def test_tension_flux_and_flow_belong_to_the_radius(vcobim):
    changes = {"flow": None, "ultrasound.start": 3e-4, "output.probes": [[0, 0, 2e-5]]}
    out = vcobim.run(changed(COARSE, changes | {"time.end": 4e-3}))
    table, bubble = read_table(out / "objects.csv"), sound.Bubble()
    radii = np.cbrt(table["volume"] * 3 / (4 * np.pi))
    assert table["tension"] == pytest.approx([bubble.tension(r) for r in radii], abs=1e-9)
    speeds = [bubble.speed(max(t - 3e-4, 0), r) for t, r in zip(table["time"], radii, strict=True)]
    fluxes = 4 * np.pi * radii**2 * speeds
    assert table["flux"] == pytest.approx(fluxes, abs=1e-4 * fluxes.max())
    source = fluxes / (4 * np.pi * 2e-5**2)
    assert read_table(out / "probes.csv")["uz"] == pytest.approx(source, abs=1e-3 * source.max())


@pytest.mark.once
def test_long_steps_give_the_shapes_of_short_ones_and_resume(vcobim):
    def deformation(folder):
        return read_table(folder / "objects.csv")["taylor_deformation"]

    whole = vcobim.run(COARSE, out="whole")
    short = vcobim.run(changed(COARSE, {"time.step": 5e-6}), out="short")
    assert deformation(short).max() > 0.07
    assert deformation(whole) == pytest.approx(deformation(short), abs=1.5e-3)
    assert read_table(whole / "run.csv")["step"][-1] < 45
    vcobim.run(changed(COARSE, {"time.end": 3e-4}), out="parts")
    parts = vcobim.run(COARSE, "--resume", out="parts")
    assert (parts / "objects.csv").read_bytes() == (whole / "objects.csv").read_bytes()


@pytest.mark.once
def test_a_bubble_deforms_as_its_tension_runs_out(vcobim):
    """For small deformations dD/dt = 5/6 (shear rate - D σ/μR), and σ falls steadily to zero."""
    bubble, shear, exponent = sound.Bubble(), 5000, 3 * sound.EXPONENT
    radius = bubble.radius / np.sqrt(1 + bubble.initial_tension / sound.ELASTICITY)
    at_rest = sound.AMBIENT + 2 * bubble.initial_tension / bubble.radius
    gas = at_rest * (bubble.radius / radius) ** exponent
    phase, pace = np.arcsin((gas - sound.AMBIENT) / bubble.amplitude), 2 * np.pi * bubble.frequency
    squeezing = bubble.amplitude * pace * np.cos(phase)
    slope = 2 * sound.ELASTICITY * squeezing / (exponent * gas + 4 * sound.ELASTICITY / radius)
    wanted = shear * np.sqrt(5 / 12 * np.pi * sound.VISCOSITY * radius / slope)
    changes = {
        "flow.gradient": [[0, shear, 0], [0, 0, 0], [0, 0, 0]],
        "objects.bubble.triangles": 720,
        "time.end": float(phase / pace),
        "output": {"every": 1e-3},
    }
    table = read_table(vcobim.run(changed(COARSE, changes)) / "objects.csv")
    assert table["taylor_deformation"][-1] == pytest.approx(wanted, rel=0.04)


@pytest.mark.once
@pytest.mark.parametrize("tension", [0, 0.02])
def test_a_period_costs_less_than_thirty_steps(vcobim, tension):
    changes = {"objects.bubble.coating.initial_tension": tension, "output": {"every": 1.25e-3}}
    table = read_table(vcobim.run(changed(COARSE, changes | {"time.end": 5e-3})) / "run.csv")
    assert table["evaluations"][-1] < 5 * 30 * 3


def test_check_warns_of_a_shell_without_tension_in_silence(vcobim):
    slack = {"objects.bubble.coating.initial_tension": 0}
    for silence in ({"ultrasound": None}, {"ultrasound.start": 1e-3}):
        assert "warning: bubble has no tension in silence" in check(vcobim, slack | silence)
        assert "warning" not in check(vcobim, silence)
    assert "warning" not in check(vcobim, slack)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ultrasound.amplitude": 4e5}, "ultrasound.amplitude.*would grow"),
        ({"objects.bubble.flux": 1e-18}, "gas.*flux"),
        ({"objects.bubble.gas": None}, "coating.viscosity.*gas"),
        ({"objects.bubble.coating.initial_tension": 0.1}, "above clean_tension"),
        ({"objects.bubble.coating.soft_tension": 0.1}, "soft_tension.*elasticity"),
        ({"flow": None, "domain.cell": [2e-5] * 3}, "do not cancel"),
    ],
)
def test_what_cannot_be_solved_is_refused(vcobim, changes, words):
    assert re.search(words, check(vcobim, changes, status=2))
