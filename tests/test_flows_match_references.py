"""The quick part of `make validate`."""

import math

import pytest

from support.program import BINARY
from validate import blood, page, shear, spectral, steady
from validate.runner import Runner


@pytest.fixture
def run(tmp_path):
    return Runner(BINARY, tmp_path)


@pytest.mark.parametrize("case", steady.EXACT_CASES)
def test_exact_flows(run, case):
    assert steady.exact_flow_error(run, case, 1280) < 0.02


@pytest.mark.once
@pytest.mark.parametrize("case", steady.EXACT_CASES)
def test_exact_flows_on_a_fine_mesh(run, case):
    assert steady.exact_flow_error(run, case, 5120) < 0.007


@pytest.mark.parametrize("rigid", [pytest.param(False, marks=pytest.mark.once), True])
def test_an_empty_vessel_carries_poiseuilles_flow(run, rigid):
    assert steady.poiseuille_errors(run, rigid, 630) == pytest.approx((0, 0), abs=0.04)


def test_sliding_planes_give_couettes_flow(run):
    assert steady.couette_error(run) < 0.01


@pytest.mark.parametrize("ratio", [0, 1, 10])
def test_a_drop_settles_as_hadamard_and_rybczynski_found(run, ratio):
    ours, wanted = steady.settling_speeds(run, ratio, 1280)
    assert ours == pytest.approx(wanted, rel=0.01)


@pytest.mark.once
@pytest.mark.parametrize(
    ("fraction", "drag"), [(0.001, steady.hasimoto_drag(0.001)), (0.125, 4.292), (0.343, 15.4)]
)
def test_an_array_of_spheres_has_the_published_drag(run, fraction, drag):
    assert steady.array_drag(run, fraction, 1280) == pytest.approx(drag, rel=0.02)


@pytest.mark.once
@pytest.mark.parametrize("ratio", [1, 10])
def test_a_drop_in_weak_shear_follows_taylor(run, ratio):
    ours = shear.drop_deformation(run, ratio, 1280)
    assert ours == pytest.approx(shear.taylor_deformation(ratio), rel=0.04)


@pytest.mark.once
def test_a_capsule_deforms_as_published(run):
    ours = shear.capsule_deformation(run, 0.1, 0, 320)
    assert abs(shear.beyond(ours, *shear.CAPSULES[0.1][1:])) < 0.04


@pytest.mark.once
def test_the_spectral_capsule_follows_small_deformation_theory():
    """To first order, D = (25/4) Ca."""
    assert spectral.spectral_deformation(1e-3, 0.1, 3) == pytest.approx(25e-3 / 4, rel=1e-3)


@pytest.mark.once
def test_a_strongly_sheared_capsule_matches_the_spectral_one(run):
    wanted = spectral.spectral_deformation(0.2, 8.6, 8)
    assert shear.capsule_deformation(run, 0.2, 0, 720) == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize("integrator", shear.INTEGRATORS)
def test_an_integrator_has_its_order(run, integrator):
    order = page.order_of_errors(*shear.step_differences(run, integrator))
    assert order > shear.INTEGRATORS[integrator][0] - 0.3


def test_pries_law_gives_its_published_values():
    discharge = blood.pries_discharge(22, 0.16)
    assert discharge == pytest.approx(0.2478, abs=1e-4)
    assert blood.pries_viscosity(22, discharge) == pytest.approx(1.2537, abs=1e-4)


def test_renewing_one_section_keeps_the_others_and_nan_misses(tmp_path):
    path, first, second = tmp_path / "page.md", page.Section(), page.Section()
    first.say("Kept.")
    second.say(second.within(math.nan, 0.04))
    page.update_page(path, ["A", "B"], {"A": first, "B": first})
    page.update_page(path, ["A", "B"], {"B": second})
    assert path.read_text().endswith("## A\n\nKept.\n\n## B\n\n4 %: **missed**\n")
    assert not second.met
