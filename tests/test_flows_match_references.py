"""The quick part of `make validate`."""

import math

import numpy as np
import pytest

from support.program import BINARY
from validate import exact, fundamental, lift, page, shear, spectral, steady
from validate.runner import Runner


@pytest.fixture
def run(tmp_path):
    return Runner(BINARY, tmp_path)


@pytest.mark.parametrize("triangles", [1280, pytest.param(5120, marks=pytest.mark.once)])
@pytest.mark.parametrize("case", exact.CASES)
def test_exact_flows(run, case, triangles):
    assert steady.exact_flow_error(run, case, triangles) < steady.EXACT_LIMITS[case][triangles]


@pytest.mark.once
@pytest.mark.parametrize("ratio", [0, 4])
def test_fundamental_solutions_give_hadamard_and_rybczynskis_speed(ratio):
    drop = fundamental.Ellipsoid(np.ones(3), np.ones(3), 1, ratio, excess_density=1)
    problem = fundamental.Problem([drop], 1, np.eye(3)[2], np.zeros(3), np.zeros((3, 3)), None)
    found = fundamental.Flow(problem, 100).centroid_velocity(drop)
    assert found == pytest.approx([0, 0, 2 / 3 * (1 + ratio) / (2 + 3 * ratio)], abs=1.2e-5)


@pytest.mark.once
def test_a_coarse_fit_comes_near_the_stored_exact_flow():
    case = "bubble-and-drop-in-shear"
    names, problem, probes = exact.read_case(case)
    stored = exact.stored_reference(case)
    wanted = [stored["centroid_velocity"][name] for name in names] + stored["probe_velocity"]
    found = exact.velocities(problem, probes, 150)
    assert np.abs(found - wanted).max() < 0.004 * stored["disturbance_scale"]


@pytest.mark.parametrize("rigid", [pytest.param(False, marks=pytest.mark.once), True])
def test_an_empty_vessel_carries_poiseuilles_flow(run, rigid):
    errors = steady.poiseuille_errors(run, rigid, 630)
    assert errors == pytest.approx((0, 0), abs=steady.POISEUILLE_LIMITS[630])


@pytest.mark.once
def test_sliding_planes_give_couettes_flow(run):
    assert steady.couette_error(run) < steady.COUETTE_LIMIT


@pytest.mark.parametrize("ratio", [0, 1, 10])
def test_a_drop_settles_as_hadamard_and_rybczynski_found(run, ratio):
    ours, wanted = steady.settling_speeds(run, ratio, 1280)
    assert ours == pytest.approx(wanted, rel=steady.SETTLING_LIMITS[ratio])


@pytest.mark.once
@pytest.mark.parametrize("fraction", [0.001, 0.125, 0.343])
def test_an_array_of_spheres_has_the_published_drag(run, fraction):
    ours = steady.array_drag(run, fraction, 1280)
    assert ours == pytest.approx(steady.published_drag(fraction), rel=steady.ARRAY_LIMITS[fraction])


@pytest.mark.once
@pytest.mark.parametrize("ratio", [1, 10])
def test_a_drop_in_weak_shear_follows_taylor(run, ratio):
    ours = shear.drop_deformation(run, ratio, 1280)
    assert ours == pytest.approx(shear.taylor_deformation(ratio), rel=shear.TAYLOR_LIMITS[ratio])


@pytest.mark.once
def test_a_sheared_bubble_leaves_a_wall_as_chan_and_leal_found(run):
    assert lift.drift(run, 0, 1280) == pytest.approx(lift.chan_and_leal(0), rel=lift.LIMIT)


@pytest.mark.once
def test_a_capsule_deforms_as_published(run):
    ours = shear.capsule_deformation(run, 0.1, 0, 320)
    assert abs(shear.beyond(ours, *shear.CAPSULES[0.1][1:])) < 0.02


@pytest.mark.once
def test_the_spectral_capsule_follows_small_deformation_theory():
    """To first order, D = (25/4) Ca."""
    assert spectral.spectral_deformation(1e-3, 0.1, 3) == pytest.approx(25e-3 / 4, rel=2.5e-4)


@pytest.mark.once
def test_a_strongly_sheared_capsule_matches_the_spectral_one(run):
    wanted = spectral.spectral_deformation(0.2, 8.6, 10)
    assert shear.capsule_deformation(run, 0.2, 0, 720) == pytest.approx(wanted, rel=0.007)


@pytest.mark.parametrize("integrator", shear.INTEGRATORS)
def test_an_integrator_has_its_order(run, integrator):
    order = page.order_of_errors(*shear.step_differences(run, integrator))
    assert order > shear.INTEGRATORS[integrator][0] - shear.ORDER_SHORTFALL


@pytest.mark.once
def test_the_default_integrators_order_is_not_that_of_bs3_in_disguise(run):
    shortest = shear.INTEGRATORS["auto"][1] / 4
    default, explicit = (
        shear.final_positions(run, name, shortest, True) for name in ("auto", "bs3")
    )
    assert np.abs(default - explicit).max() > 1e-9


def test_what_is_said_of_a_range_follows_from_the_value():
    said = [shear.against_range(value, 2, 4) for value in (1, 3, 5, math.nan)]
    assert said[:3] == ["50.0 % below", "within", "25.0 % above"]
    assert "nan" in said[3]


def test_renewing_one_section_keeps_the_others_and_nan_misses(tmp_path):
    path, first, second = tmp_path / "page.md", page.Section(), page.Section()
    first.say("Kept.")
    second.say(second.within(math.nan, 0.04))
    page.update_page(path, ["A", "B"], {"A": first, "B": first})
    page.update_page(path, ["A", "B"], {"B": second})
    assert path.read_text().endswith("## A\n\nKept.\n\n## B\n\n4 %: **missed**\n")
    assert not second.met
