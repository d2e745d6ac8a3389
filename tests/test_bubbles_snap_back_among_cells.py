"""A slack bubble that a cell has dented snaps back when its tension rises."""

import numpy as np
import pytest
import yaml

from support.program import ROOT, changed
from validate import sound
from vcobim import load

SHIPPED = yaml.safe_load((ROOT / "inputs/bubble-in-sound.yaml").read_text("utf-8"))
SQUEEZED = changed(
    SHIPPED,
    {
        "flow.gradient": [[-850, 0, 0], [0, 425, 0], [0, 0, 425]],
        "objects.bubble.triangles": 180,
        "objects.bubble.center": [3.4e-6, 0, 0],
        "objects.bubble.coating.initial_tension": 2.5e-6,
        "objects.cell": {"preset": "red-cell", "triangles": 180, "center": [-3e-6, 0, 0]},
        "time.end": 6e-4,  # the tension returns at 0.5 ms
        "output.every": 5e-5,
    },
)


@pytest.mark.once
def test_the_default_repulsion_bears_it(vcobim):
    results = load(vcobim.run(SQUEEZED))
    repulsion, gaps = results.case["repulsion"], results.run["min_gap"]
    assert len(gaps) == 13
    assert (gaps > 2 * repulsion["min_distance"]).all()
    bubble = sound.Bubble(initial_tension=2.5e-6)
    swing = bubble.tension(sound.reference_radii(bubble).max())
    assert repulsion["strength"] == pytest.approx(0.01 * swing / 4e-6, rel=0.01)


def edges_of_bubble(frame):
    corners = frame.points[frame.triangles_of(frame.ids_of_type("bubble"))]
    return np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)


@pytest.mark.once
def test_its_nodes_do_not_crowd_on_the_rim_of_the_dent(vcobim):
    slack = {"objects.bubble.triangles": 1280, "time.end": 4.9e-4}
    results = load(vcobim.run(changed(SQUEEZED, slack)))
    finest = edges_of_bubble(results.frame(0)).mean() / 4  # after four levels of refinement
    assert edges_of_bubble(results.frame()).min() > finest / 2


def test_the_default_counts_the_swing_of_a_coating_with_two_tensions(vcobim):
    coating = {"soft_tension": 0.01, "stiff_tension": 0.05, "soft_radius": 2e-6}
    changes = {
        "ultrasound": None,
        "objects.bubble.gas": None,
        "objects.bubble.coating": coating,
        "objects.bubble.flux": 1e-15,
        "time.end": 0,
    }
    strength = load(vcobim.run(changed(SQUEEZED, changes))).case["repulsion"]["strength"]
    assert strength == pytest.approx(0.01 * 0.04 / 4e-6)


@pytest.mark.once
def test_a_weak_repulsion_stops_the_run_and_is_named(vcobim):
    case = vcobim.write_case(changed(SQUEEZED, {"repulsion.strength": 1}))
    said = vcobim("run", case, "--out", "weak", status=1).stderr
    assert "cannot be kept apart" in said and "higher repulsion.strength" in said
