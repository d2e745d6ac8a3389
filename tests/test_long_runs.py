"""A run survives signals, crashes, damage and a full disk, and loses no row."""

import itertools
import os
import resource
import shutil
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from support.program import (
    QUICK,
    ROOT,
    Program,
    changed,
    contents,
    finish,
    read_rows,
    read_table,
    vectors,
    wait_until,
)
from support.small_cases import CAPSULE_FROM_FILE, OCTAHEDRON_OFF, SMALL_VESSEL, STRETCHED_DROP

OFTEN_SAVED = changed(STRETCHED_DROP, {"output.checkpoint_every": 1e-9})
ENDLESS = changed(SMALL_VESSEL, {"time.end": 1e5, "output.mesh_every": 1e5})
RESUME = ("run", "input.yaml", "--out", "out", "--resume")
NEVER = 10**9


def outcome(folder):
    """All that must not depend on interruptions."""
    files = {
        p.name: p.read_bytes() for p in folder.iterdir() if p.suffix in (".csv", ".vtp", ".pvd")
    }
    files["run.csv"] = [row | {"wall_seconds": ""} for row in read_rows(folder / "run.csv")]
    return files


def row_count(folder):
    path = folder / "run.csv"
    return path.read_bytes().count(b"\n") - 1 if path.exists() else 0


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    out = Program(tmp_path_factory.mktemp("unbroken")).run(STRETCHED_DROP)
    assert len(set(read_table(out / "objects.csv")["triangles"])) > 1, "it should be refined"
    return outcome(out)


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """The environment in which the disk fails at a given change."""
    library = tmp_path_factory.mktemp("faults") / "failing_disk.so"
    source = ROOT / "tests/faults/failing_disk.c"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", source, "-o", library], check=True)
    sanitizer = "verify_asan_link_order=0:exitcode=99"
    return lambda at: {"LD_PRELOAD": str(library), "FAULT_AT": str(at), "ASAN_OPTIONS": sanitizer}


def fault_points():
    """Every one of the first changes to the disk, and then some of each kind."""
    if QUICK:
        return itertools.count(8, 75)
    return itertools.chain(range(1, 22), (22 + k * k for k in itertools.count()))


def test_a_kill_at_any_write_loses_and_doubles_nothing(vcobim, unbroken, faulty):
    vcobim.write_case(OFTEN_SAVED)
    out = vcobim.folder / "out"
    for at in fault_points():
        child = vcobim.start("run", "input.yaml", "--out", "out", env=faulty(at))
        child.communicate()
        if child.returncode == 0:
            break
        assert child.returncode == -signal.SIGKILL
        vcobim(*RESUME, env=faulty(NEVER))
        assert outcome(out) == unbroken, f"killed at change {at}"
        shutil.rmtree(out)
    assert at > 60


@pytest.mark.once
def test_a_run_killed_again_and_again_gets_there(vcobim, unbroken, faulty):
    vcobim.write_case(OFTEN_SAVED)
    for attempt in range(200):
        child = vcobim.start(*RESUME, env=faulty(19 + attempt % 7))
        child.communicate()
        if child.returncode == 0:
            break
    assert child.returncode == 0
    assert attempt > 0
    assert outcome(vcobim.folder / "out") == unbroken


@pytest.mark.once
def test_a_kill_while_replacing_results_never_mixes_two_runs(vcobim, unbroken, faulty):
    other = changed(STRETCHED_DROP, {"numerics.refine": False, "output.mesh_every": 0.2})
    old = vcobim.run(other, out="old")
    vcobim.write_case(STRETCHED_DROP)
    for at in (1, 2, 3, 4, 6, 9, 13):
        out = Path(shutil.copytree(old, vcobim.folder / "out"))
        vcobim("run", "input.yaml", "--out", out, "--force", env=faulty(at), status=-signal.SIGKILL)
        child = vcobim.start(*RESUME)
        child.communicate()
        assert child.returncode in (0, 2)
        assert outcome(out) == (unbroken if child.returncode == 0 else outcome(old))
        shutil.rmtree(out)


@pytest.mark.parametrize("at", [12] if QUICK else [1, 5, 9, 12, 20, 27])
def test_a_full_disk_is_an_error_and_leaves_whole_files(vcobim, unbroken, faulty, at):
    vcobim.write_case(OFTEN_SAVED)
    result = vcobim(*RESUME, env=faulty(at) | {"FAULT_FULL": "1"}, status=1)
    assert "No space left" in result.stderr
    out = vcobim.folder / "out"
    assert not list(out.glob("*.partial"))
    if at > 6:
        ElementTree.parse(out / "surfaces.pvd")
        assert unbroken["objects.csv"].startswith((out / "objects.csv").read_bytes())
        assert (out / "objects.csv").read_bytes().endswith(b"\n")
    assert "damaged" not in vcobim(*RESUME).stderr
    # A probe's row that could not be written comes from a new solution of the saved state.
    assert outcome(out) | {"probes.csv": b""} == unbroken | {"probes.csv": b""}
    assert read_table(out / "probes.csv")["time"].tolist() == [k / 5 for k in range(7)]


@pytest.mark.once
def test_a_limit_on_file_size_spares_the_last_checkpoint(vcobim):
    out = vcobim.run(STRETCHED_DROP, "--set", "time.end=0.4")
    before = (out / "checkpoint").read_bytes()

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    assert "too large" in vcobim(*RESUME, preexec_fn=limit, status=1).stderr
    assert (out / "checkpoint").read_bytes() == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_state_and_the_run_goes_on_exactly(vcobim, number):
    out = vcobim.folder / "out"
    child = vcobim.start("run", vcobim.write_case(ENDLESS), "--out", out)
    wait_until(lambda: row_count(out) >= 3, child)
    child.send_signal(number)
    assert "--resume" in finish(child, 128 + number).stdout
    end = f"time.end={(row_count(out) + 2) / 10}"
    assert "resuming at t = 0 s" not in vcobim(*RESUME, "--set", end).stdout
    assert outcome(out) == outcome(vcobim.run(ENDLESS, "--set", end, out="whole"))


def test_two_runs_cannot_share_a_folder(vcobim):
    out = vcobim.folder / "out"
    child = vcobim.start("run", vcobim.write_case(ENDLESS), "--out", out)
    wait_until(lambda: row_count(out) >= 1, child)
    for flag in ("--resume", "--force"):
        assert "another run" in vcobim("run", "input.yaml", "--out", out, flag, status=2).stderr
    vcobim("field", out, "--plane", "z", "--points", "4")
    child.terminate()
    finish(child, 128 + signal.SIGTERM)


@pytest.mark.once
def test_resuming_to_a_later_end_matches_one_run(vcobim, unbroken):
    out = vcobim.run(STRETCHED_DROP, "--set", "time.end=0.6")
    vcobim("run", out / "case.yaml", "--resume", "--set", "time.end=1.2")
    assert outcome(out) == unbroken


@pytest.mark.once
def test_a_longer_run_keeps_its_default_interval(vcobim):
    out = vcobim.run(
        changed(STRETCHED_DROP, {"output": None, "time.end": 0.1, "numerics.refine": False})
    )
    vcobim(*RESUME, "--set", "time.end=0.12")
    steps = np.diff(read_table(out / "run.csv")["time"])
    assert steps == pytest.approx(steps[0])


def test_resuming_a_finished_run_changes_nothing(vcobim):
    out = vcobim.run(STRETCHED_DROP)
    before = contents(out)
    vcobim(*RESUME)
    assert contents(out) == before


@pytest.mark.parametrize("damage", ["flipped", "cut", "empty", "missing"][: 1 if QUICK else 4])
def test_a_damaged_checkpoint_falls_back_on_the_one_before(vcobim, unbroken, damage):
    checkpoint = vcobim.run(OFTEN_SAVED, "--set", "time.end=0.6") / "checkpoint"
    data = bytearray(checkpoint.read_bytes())
    data[len(data) // 2] ^= damage == "flipped"
    checkpoint.write_bytes({"cut": data[:-100], "empty": b""}.get(damage, data))
    if damage == "missing":
        checkpoint.unlink()
    assert "falling back on the earlier" in vcobim(*RESUME).stderr
    assert outcome(checkpoint.parent) == unbroken


def spoil_both_checkpoints(out):
    for path in out.glob("checkpoint*"):
        path.write_bytes(path.read_bytes()[:-1])


def remove_both_checkpoints(out):
    for path in out.glob("checkpoint*"):
        path.unlink()


def edit_table(out):
    table = out / "objects.csv"
    table.write_bytes(table.read_bytes().replace(b"\n", b"\r\n"))


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (spoil_both_checkpoints, "damaged"),
        (remove_both_checkpoints, "no checkpoint"),
        (edit_table, "objects.csv was changed"),
    ],
)
def test_results_that_cannot_be_continued_are_left_alone(vcobim, harm, message):
    out = vcobim.run(STRETCHED_DROP, "--set", "time.end=0.2")
    harm(out)
    before = contents(out)
    assert message in vcobim(*RESUME, status=2).stderr
    assert contents(out) == before


def test_a_checkpoint_alone_is_enough_to_go_on(vcobim, unbroken):
    first = vcobim.run(STRETCHED_DROP, "--set", "time.end=0.6", out="first")
    (vcobim.folder / "out").mkdir()
    shutil.copy(first / "checkpoint", vcobim.folder / "out")
    assert "objects.csv is gone" in vcobim(*RESUME).stdout
    header, *rows = (vcobim.folder / "out/objects.csv").read_bytes().splitlines(keepends=True)
    assert (first / "objects.csv").read_bytes() + b"".join(rows) == unbroken["objects.csv"]
    assert header.startswith(b"time,id,name")


def test_a_change_that_cannot_be_continued_is_named(vcobim):
    out = vcobim.run(STRETCHED_DROP, "--set", "time.end=0.4")
    before = contents(out)
    for key, value in [("fluid.viscosity", 2), ("objects.drop.triangles", 320), ("time.end", 0.2)]:
        assert key in vcobim(*RESUME, "--set", f"{key}={value}", status=2).stderr
    assert contents(out) == before


def test_mesh_files_may_move_but_not_change(vcobim):
    mesh = vcobim.folder / CAPSULE_FROM_FILE["objects"]["gem"]["file"]
    mesh.write_text(OCTAHEDRON_OFF)
    out = vcobim.run(CAPSULE_FROM_FILE)
    mesh.write_text(OCTAHEDRON_OFF.replace("-1 0 0", "-2 0 0"))
    assert "objects.gem.file" in vcobim(*RESUME, status=2).stderr
    mesh.unlink()
    vcobim(*RESUME, "--set", "time.end=0.4")
    moved = out.rename(vcobim.folder / "moved")
    expected = (moved / "objects.csv").read_bytes()
    vcobim.run(moved / "case.yaml", "--force", out="moved")
    assert (moved / "objects.csv").read_bytes() == expected
    assert len(list((moved / "case_files").iterdir())) == 1


def test_a_new_case_starts_from_a_checkpoint(vcobim):
    developed = read_table(vcobim.run(STRETCHED_DROP, out="developed") / "objects.csv")
    still = changed(STRETCHED_DROP, {"flow": None, "start_from": "developed", "time.end": 0.2})
    out = vcobim.run(still)
    relaxing = read_table(out / "objects.csv")
    assert relaxing["time"][0] == 0
    assert relaxing["area"][0] == pytest.approx(developed["area"][-1], rel=1e-9)
    assert np.all(np.diff(relaxing["taylor_deformation"]) < 0)

    shutil.rmtree(vcobim.folder / "developed")
    vcobim(*RESUME, "--set", "time.end=0.4")
    again = vcobim.run(out / "case.yaml", out="again")
    assert (again / "objects.csv").read_bytes() == (out / "objects.csv").read_bytes()


def test_a_failed_run_keeps_its_results_and_its_last_good_state(vcobim):
    unstable = changed(STRETCHED_DROP, {"time": {"end": 4000, "integrator": "rk4", "step": 40}})
    vcobim.write_case(changed(unstable, {"output": {"every": 40}}))
    result = vcobim("run", "input.yaml", "--out", "out", status=1)
    assert "drop" in result.stderr
    assert "are saved in out" in result.stdout
    table = read_table(vcobim.folder / "out/objects.csv")
    assert np.isfinite(vectors(table)).all()
    vcobim("field", "out", "--points", "3")


@pytest.mark.once
def test_memory_stays_flat(vcobim, faulty):
    def peak_after(rows):
        """Not the present size, which rises and falls by a megabyte within every row."""
        wait_until(lambda: row_count(vcobim.folder / "out") >= rows, child)
        status = Path(f"/proc/{child.pid}/status").read_text()
        return 1024 * int(status.partition("VmHWM:")[2].split()[0])

    busy = {"output": {"every": 0.01, "mesh_every": 0.02, "checkpoint_every": 0.02}}
    case = vcobim.write_case(changed(ENDLESS, busy))
    child = vcobim.start("run", case, "--out", "out", env=faulty(NEVER))
    early = peak_after(50)
    assert peak_after(300) - early < 600_000  # a leak of one array of nodes a row would show


def test_a_version_1_checkpoint_still_opens(vcobim):
    out = vcobim.folder / "out"
    out.mkdir()
    shutil.copy(ROOT / "tests/data/version-1.checkpoint", out / "checkpoint")
    case = ROOT / "tests/data/version-1.yaml"
    vcobim.run(case, "--resume", "--set", "time.end=0.101")
    then, now = read_table(ROOT / "tests/data/version-1.csv"), read_table(out / "objects.csv")
    assert now["time"].tolist() == [0.101] * 3
    moved_on = (vectors(then) + 0.001 * vectors(then, "u"))[-3:]
    assert vectors(now) == pytest.approx(moved_on, abs=2e-5)
    assert now["volume"] == pytest.approx(then["volume"][-3:], rel=1e-12)


@pytest.mark.once
@pytest.mark.skipif(not shutil.which("mpirun"), reason="needs MPI")
class TestSeveralRanks:
    def test_a_run_continues_on_another_count(self, vcobim):
        whole = read_table(vcobim.run(SMALL_VESSEL, out="whole") / "objects.csv")
        vcobim.run(SMALL_VESSEL, "--set", "time.end=0.1")
        assert vcobim(*RESUME, "--set", "time.end=0.3", ranks=2).stdout.count("resuming") == 1
        vcobim(*RESUME)
        parts = read_table(vcobim.folder / "out/objects.csv")
        assert parts["time"].tolist() == whole["time"].tolist()
        assert vectors(parts) == pytest.approx(vectors(whole), abs=1e-3)

    def test_a_refusal_on_rank_0_ends_all(self, vcobim):
        vcobim.run(SMALL_VESSEL, "--set", "time.end=0")
        result = vcobim("run", "input.yaml", "--out", "out", ranks=2, status=2)
        assert result.stderr.count("already holds results") == 1

    def test_a_write_that_fails_on_rank_0_ends_all(self, vcobim):
        out = vcobim.folder / "out"
        case = vcobim.write_case(changed(ENDLESS, {"output.checkpoint_every": 0}))
        child = vcobim.start("run", case, "--out", out, ranks=2)
        wait_until(lambda: row_count(out) >= 2, child)
        out.rename(vcobim.folder / "moved")
        assert "vcobim: cannot write" in finish(child, 1).stderr

    def test_a_signal_to_one_rank_stops_all(self, vcobim):
        out = vcobim.folder / "out"
        child = vcobim.start("run", vcobim.write_case(ENDLESS), "--out", out, ranks=2)
        wait_until(lambda: row_count(out) >= 2, child)
        ranks = Path(f"/proc/{child.pid}/task/{child.pid}/children").read_text().split()
        os.kill(int(ranks[-1]), signal.SIGTERM)
        finish(child, 128 + signal.SIGTERM)
        assert (out / "checkpoint.previous").exists()
