"""The default integrator against Bogacki-Shampine, which stability holds to short steps."""

import numpy as np
import pytest

from support.launcher import HAS_MPI
from support.program import changed, read_table, vectors
from support.scenes import final, scene, sphere

SHEAR = {"flow.gradient": [[0, 1, 0], [0, 0, 0], [0, 0, 0]]}
STIFF_CAPSULE = {"membrane": {"shear_modulus": 1, "bending_modulus": 2}}
TUBE = {"type": "wall", "shape": "tube", "radius": 2, "triangles": 96, "spring": 400}
BUBBLE = {"triangles": 320, "surface_tension": 1}

CASES = {
    "bending": scene({"cell": sphere("capsule", triangles=320, **STIFF_CAPSULE)}, 1, SHEAR),
    "springs": scene(
        {"tube": TUBE, "drop": sphere("drop", [2, 3, 2.5], 0.7, surface_tension=2)},
        1,
        {"domain.cell": [4, 5, 5], "flow.centerline": 1, "numerics.refine": False},
    ),
    "film between bubbles": scene(
        {
            "left": sphere("bubble", [-1.05, 0, 0], force=[0.2, 0, 0], **BUBBLE),
            "right": sphere("bubble", [1.05, 0, 0], force=[-0.1, 0, 0], **BUBBLE),
        },
        8,
        {"repulsion": {"strength": 1}, "numerics.refine": False},
    ),
}

# For each case: the least gain in evaluations, and the most error in position and in deformation.
LIMITS = {
    "bending": (5.5, 1e-7, 5e-4),
    "springs": (4, 4e-4, 5e-3),
    "film between bubbles": (3.2, 1.5e-3, 0.03),
}


def history(vcobim, case):
    out = vcobim.run(case, "--force")
    return read_table(out / "objects.csv"), final(out, "run")["evaluations"][0]


@pytest.mark.once
@pytest.mark.parametrize("name", CASES)
def test_the_same_motion_takes_far_fewer_evaluations(vcobim, name):
    gain, distance, share = LIMITS[name]
    expected, explicit = history(vcobim, changed(CASES[name], {"time.integrator": "bs3"}))
    found, evaluations = history(vcobim, CASES[name])
    assert evaluations < explicit / gain
    np.testing.assert_allclose(vectors(found), vectors(expected), atol=distance, equal_nan=False)
    deformation = expected["taylor_deformation"]
    assert abs(found["taylor_deformation"] - deformation).max() < share * deformation.max()


RANKS = 2 if HAS_MPI else 1


def assert_resumes(vcobim, first_part, case, whole):
    vcobim.run(first_part, out="parts", ranks=RANKS)
    parts = vcobim.run(case, "--resume", out="parts", ranks=RANKS)
    assert (parts / "objects.csv").read_bytes() == (whole / "objects.csv").read_bytes()


def pressed_particles(end, integrator="auto"):
    pair = {
        f"b{x}": sphere("particle", [1.1 * x, 0, 0], triangles=320, force=[-6 * x, 0, 0])
        for x in (-1, 1)
    }
    settings = {"output.every": 2, "output.mesh_every": 8, "repulsion.range": 0.03}
    return scene(pair, end, settings | {"time.integrator": integrator})


@pytest.mark.once
def test_a_contact_does_not_set_the_step_and_resumes(vcobim):
    short = final(vcobim.run(pressed_particles(8, "exponential")), "run")
    whole = vcobim.run(pressed_particles(8), out="whole", ranks=RANKS)
    found = final(whole, "run")
    assert found["dt"] > 5 * short["dt"]
    assert found["min_gap"] == pytest.approx(short["min_gap"], rel=6e-3)  # the facets rock
    assert_resumes(vcobim, pressed_particles(4), pressed_particles(8), whole)


def pressed_taut_bubbles(end, atol):
    """They differ a little, or only rounding would start the mode that bends their film."""
    pair = {
        f"b{x}": sphere(
            "bubble", [1.055 * x, 0, 0], 1, 720, force=[-6 * x, 0, 0], surface_tension=1000 + x
        )
        for x in (-1, 1)
    }
    repulsion = {"range": 0.25, "strength": 10}
    settings = {"output.every": 0.02, "output.mesh_every": 0.2, "repulsion": repulsion}
    return scene(pair, end, settings | {"time.atol": atol, "numerics.refine": False})


@pytest.mark.once
def test_a_film_that_rings_is_found_whatever_the_tolerance_and_resumes(vcobim):
    """A tolerance sets how widely a film rings, but not the gap at which the forces balance."""
    tight = final(vcobim.run(pressed_taut_bubbles(0.4, 1e-4)), "run")
    whole = vcobim.run(pressed_taut_bubbles(0.4, 1e-3), out="whole", ranks=RANKS)
    loose = final(whole, "run")
    assert loose["evaluations"] < 1.5 * tight["evaluations"]
    assert loose["min_gap"] == pytest.approx(tight["min_gap"], rel=0.01)
    assert_resumes(vcobim, pressed_taut_bubbles(0.2, 1e-3), pressed_taut_bubbles(0.4, 1e-3), whole)
