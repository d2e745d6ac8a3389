"""Every case in inputs/ solves, and every study starts as described and draws its figure."""

import shutil

import numpy as np
import pytest

from support.program import BINARY, ROOT
from vcobim import load, load_all
from vcobim.cli import main
from vcobim.plan import read_plan
from vcobim.tables import read_table

pytestmark = pytest.mark.once

INPUTS = ROOT / "inputs"


def stem(path):
    return path.stem


def start(study, folder, *more):
    words = ["study", study, "--out", folder, "--program", BINARY, "--jobs", 1, "--threads", 1]
    assert main([str(word) for word in [*words, *more]]) == 0


@pytest.mark.parametrize("case", sorted(INPUTS.glob("*.yaml")), ids=stem)
def test_a_case_says_what_it_shows_and_solves(vcobim, case):
    assert case.read_text("utf-8").startswith("# ")
    result = vcobim("run", case, "--out", "out", "--set", "time.end=0")
    assert "warning" not in result.stdout + result.stderr
    run = load(vcobim.folder / "out")
    velocity = run.frame().velocity
    assert np.isfinite(velocity).all() and velocity.any()
    assert np.isfinite(run.frame().traction).all()
    assert all(np.isfinite(run.objects[name]).all() for name in ("x", "ux", "volume", "spin_x"))
    alone = len(run.frame().names) == 1 and "cell" not in run.case.get("domain", {})
    gap = run.run["min_gap"][0]
    assert np.isnan(gap) if alone else gap > 0


@pytest.mark.parametrize("study", sorted(INPUTS.glob("studies/*.yaml")), ids=stem)
def test_a_study_starts_and_draws_its_figure(study, tmp_path):
    plan = read_plan(study)
    members = plan.members()
    ends = {members[-1].name} | ({members[0].name} if study.stem == "delta" else set())
    end = 1e-7 if study.stem == "viscosity" else 0  # which has no value until the springs stretch
    start(study, tmp_path, "--set", f"time.end={end}", *(f"--only={name}" for name in ends))
    table = read_table(tmp_path / f"{study.stem}-runs.csv")
    done = table.where(status="done")
    assert set(done["run"]) == ends and table.row_count == len(members)
    runs = load_all(tmp_path)
    assert ("bubble" in runs[0].names) == (study.stem != "viscosity")
    assert all(np.isfinite(done[f"{name}.ux"]).all() for name in runs[0].names)
    assert len({str(run.case) for run in runs}) == len(ends)
    # The paper's range is an eighth of a red cell's radius, also where there are no red cells.
    assert all(run.case["repulsion"]["range"] == 0.5e-6 for run in runs if run.tube)
    assert (tmp_path / f"{study.stem}.png").stat().st_size > 0


def test_the_tables_kept_with_the_manual_are_small():
    assert sum(path.stat().st_size for path in ROOT.glob("docs/**/*.csv")) < 2e6


def test_a_study_that_is_shared_among_machines_keeps_the_others_runs(tmp_path):
    study, report = INPUTS / "studies/switch-on.yaml", tmp_path / "report"
    small = ["--set", "time.end=0", "--set", "objects.rbc.count=5", "--report", report, "--keep"]
    start(study, tmp_path / "here", *small, "--only", "seed=1")
    first = [(report / name).read_text("utf-8") for name in ("switch-on-runs.csv", "switch-on.csv")]
    start(study, tmp_path / "there", *small, "--only", "seed=3")
    runs = read_table(report / "switch-on-runs.csv")
    assert list(runs["status"]) == ["done", "not started", "done", "not started"]
    assert first[0].splitlines()[1] in (report / "switch-on-runs.csv").read_text("utf-8")
    assert (report / "switch-on.csv").read_text("utf-8").startswith(first[1])
    bubbles = load(tmp_path / "there/seed=3").objects.where(name="bubble")
    assert runs["bubble.layer_share"][2] == np.mean(bubbles["radial_position"] > 7e-6)
    assert (report / "switch-on-paths.png").stat().st_size > 0
    means = read_table(report / "switch-on-means.csv")
    assert (list(means["seeds"]), list(means["seeds_done"])) == ([4], [2])
    wanted = np.nanmean(runs["bubble.radial_position"])
    assert means["bubble.radial_position"][0] == pytest.approx(wanted, rel=1e-3)


def test_a_run_that_was_copied_by_itself_is_reported_with_no_cost(tmp_path):
    study, name = INPUTS / "studies/shear.yaml", "delta=0.3"
    start(study, tmp_path / "there", "--set", "time.end=0", "--only", name)
    shutil.copytree(tmp_path / "there" / name, tmp_path / "here" / name)
    start(study, tmp_path / "here", "--no-run")
    done = read_table(tmp_path / "here/shear-runs.csv").where(status="done")
    assert list(done["run"]) == [name] and np.isnan(done["core_hours"][0])
    assert (tmp_path / "here/shear.png").stat().st_size > 0
