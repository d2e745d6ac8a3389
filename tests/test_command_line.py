"""Commands, flags and exit statuses; and that bad input writes and removes nothing."""

import json
import os
import pty
import re

import numpy as np
import pytest

from support.program import ROOT, changed, contents, finish, read_table
from support.small_cases import CAPSULE_FROM_FILE, OCTAHEDRON_OFF, SETTLING_DROP, STRETCHED_DROP

COMMANDS = ["run", "check", "init", "reference", "field", "bench", "bench sum"]
# Hasimoto's constant for a simple cubic array, for a Stokeslet without 1/(8 pi mu).
CUBIC_SELF_TERM = -2.837297 * 4 / 3


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_explains_itself(vcobim, command):
    assert command in vcobim("--help").stdout
    text = vcobim(*command.split(), "--help").stdout
    assert text.startswith(f"Usage: vcobim {command}")
    manual = (ROOT / "docs/running.md").read_text()
    assert [flag for flag in re.findall(r"^  (--\w+)", text, re.M) if flag not in manual] == []


def test_the_version_lists_the_backends(vcobim):
    text = vcobim("--version").stdout
    assert re.match(r"vcobim \d+\.\d+\.\d+\n", text)
    assert "cpu: available" in text
    assert "cuda" in text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "command is missing"),
        ("rnu input.yaml", "unknown command"),
        ("run", "CASE is missing"),
        ("run absent.yaml", "absent.yaml"),
        ("run .", "directory"),
        ("run input.yaml other.yaml", "unexpected"),
        ("run input.yaml --forc", "unknown option"),
        ("run input.yaml --out", "needs a value"),
        ("run input.yaml --out --force", "needs a value"),
        ("run input.yaml --force=no", "takes no value"),
        ("run input.yaml --threads 0", "--threads"),
        ("run input.yaml --threads 1.5", "--threads"),
        ("run input.yaml --threads 99999", "threads"),
        ("run input.yaml --backend gpu", "--backend"),
        ("run input.yaml --set time.end", "KEY=VALUE"),
        ("run input.yaml --set time.edn=1", "time.e"),
        ("run input.yaml --set start_from=absent", "start_from"),
        ("run input.yaml --set start_from=input.yaml", "checkpoint"),
        ("run input.yaml --out input.yaml", "Not a directory"),
        ("run input.yaml --out input.yaml/deeper/out", "Not a directory"),
        ("check input.yaml --set objects.drop.radius=-1", "radius"),
        ("field absent", "absent"),
        ("bench input.yaml", "--time"),
        ("bench --lengths 0", "--lengths"),
        ("bench sum input.yaml", "--cell"),
        ("bench sum input.yaml --cell 1,1", "--cell"),
        ("bench sum input.yaml --cell 1,-1,1", "--cell"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(vcobim, words, message):
    case = vcobim.write_case(SETTLING_DROP)
    assert message in vcobim(*words.split(), status=2).stderr
    assert list(vcobim.folder.iterdir()) == [case]


def test_a_case_too_large_for_the_machine_is_refused(vcobim):
    huge = {"domain.cell": [1e3] * 3, "objects.drop.count": 150_000, "objects.drop.center": None}
    case = vcobim.write_case(changed(SETTLING_DROP, huge | {"objects.drop.triangles": 1280}))
    if os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE") > 100e9:
        pytest.skip("it might fit")
    assert "memory" in vcobim("run", case, status=2).stderr


def test_a_run_says_what_it_chose_and_mended_and_where_the_results_are(vcobim):
    mesh = vcobim.folder / CAPSULE_FROM_FILE["objects"]["gem"]["file"]
    mesh.write_text(OCTAHEDRON_OFF.replace("3 0 2 4", "3 2 0 4"))
    result = vcobim("run", vcobim.write_case(CAPSULE_FROM_FILE, "gem.yaml"), "--backend", "cpu")
    assert re.search(r"backend: cpu", result.stdout, re.I)
    assert re.search(r"flip|orient|turn|revers", result.stdout)
    assert "results/gem" in result.stdout
    assert "remaining" in result.stderr
    assert "\r" not in result.stderr
    assert (vcobim.folder / "results/gem/objects.csv").exists()


def test_on_a_terminal_the_progress_line_is_rewritten(vcobim):
    ours, theirs = pty.openpty()
    finish(vcobim.start("run", vcobim.write_case(STRETCHED_DROP), stderr=theirs))
    shown = os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    assert re.match(rb"\rt = .* remaining", shown)
    assert b"\n" not in shown


def test_a_quiet_run_prints_nothing(vcobim):
    result = vcobim("run", vcobim.write_case(STRETCHED_DROP), "--quiet")
    assert result.stdout + result.stderr == ""


def test_results_are_replaced_only_by_force_and_only_for_a_good_case(vcobim):
    out = vcobim.run(STRETCHED_DROP)
    for name in ("notes.txt", "surfaces_mine.vtp", "surfaces_000002.vtp.bak"):
        (out / name).write_text("mine")
    before = contents(out)
    assert "--force" in vcobim("run", "input.yaml", "--out", out, status=2).stderr
    twin = "objects.twin=" + json.dumps(STRETCHED_DROP["objects"]["drop"] | {"center": [1, 0, 0]})
    vcobim.run(STRETCHED_DROP, "--force", "--set", twin, status=2)
    assert contents(out) == before

    vcobim.run(SETTLING_DROP, "--force")
    assert read_table(out / "objects.csv")["time"].tolist() == [0]
    gone = {path.name for path in before.keys() - contents(out).keys()}
    assert gone == {"surfaces_000001.vtp", "surfaces_000002.vtp"}


def test_the_users_own_case_is_never_replaced(vcobim):
    vcobim.write_case(SETTLING_DROP, "case.yaml")
    before = contents(vcobim.folder)
    assert "your own" in vcobim("run", "case.yaml", "--out", ".", "--force", status=2).stderr
    assert contents(vcobim.folder) == before


def test_the_starting_case_runs_and_is_not_overwritten(vcobim):
    vcobim("init", "drop.yaml")
    assert (vcobim.folder / "drop.yaml").read_text() == vcobim("init").stdout
    vcobim("init", "drop.yaml", status=2)
    vcobim("run", "drop.yaml", "--set", "time.end=0")


def test_check_reports_the_vessel_and_writes_nothing(vcobim):
    text = vcobim("check", ROOT / "inputs/vessel.yaml").stdout
    # 15 cells of 98 to 101 cubic micrometres, in a tube of radius 11 and length 24.
    assert float(re.search(r"haematocrit: (\S+) %", text)[1]) == pytest.approx(16.4, abs=0.5)
    for phrase in ("capillary number", "Reynolds number", "memory", "run time", "triangles"):
        assert phrase in text
    assert not list(vcobim.folder.iterdir())


@pytest.mark.parametrize(("viscosity", "doubtful"), [(1e-3, True), (1e6, False)])
def test_check_warns_of_inertia(vcobim, viscosity, doubtful):
    fluid = {"fluid.viscosity": viscosity, "fluid.density": 1000}
    text = vcobim("check", vcobim.write_case(changed(STRETCHED_DROP, fluid))).stdout
    assert ("Stokes flow is doubtful" in text) == doubtful


@pytest.mark.parametrize(
    "text",
    [
        "0.4 0.2 0.6 1 0 -3\n",
        "\ufeff# x y z fx fy fz\r\n\r\n  4E-1\t.2 +0.6 1. 0 -3 # one\r\n",
        "# old line ends\r0.4,0.2,0.6,1,0,-3",
    ],
)
def test_bench_sum_gives_hasimotos_constant(vcobim, text):
    (vcobim.folder / "points").write_bytes(text.encode())
    result = vcobim(
        "bench", "sum", "points", "--cell", "2,2,2", "--tolerance", "1e-8", "--out", "u"
    )
    assert json.loads(result.stdout)["seconds"] > 0
    expected = CUBIC_SELF_TERM / 2 * np.array([1, 0, -3])
    assert np.loadtxt(vcobim.folder / "u") == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no points"),
        (b"0 0 0 1 0 0\n0 0 0 1 0\n", "points:2"),
        (b"0 0 nan 1 0 0\n", "not a finite number"),
        (b"0,5 0,5 0,5 1 0 0\n", "decimal comma"),
        ("0 0 0 1 0 0\n".encode("utf-16"), "UTF-8"),
    ],
)
def test_bench_sum_names_a_bad_row(vcobim, data, message):
    (vcobim.folder / "points").write_bytes(data)
    result = vcobim("bench", "sum", "points", "--cell", "1,1,1", "--out", "u", status=2)
    assert message in result.stderr
    assert not (vcobim.folder / "u").exists()


@pytest.mark.once
def test_bench_gives_consistent_figures_as_a_table_and_as_json(vcobim):
    result = vcobim("bench", "--steps", "1", "--backend", "cpu", "--out", "bench.json")
    assert "evaluations a second" in result.stdout
    assert "real_space" in result.stdout
    report = json.loads((vcobim.folder / "bench.json").read_text())
    (run,) = report["runs"]
    assert (run["backend"], run["objects"], run["steps"]) == ("cpu", 18, 1)
    per_evaluation = sum(run["stage_seconds_per_evaluation"].values())
    assert per_evaluation * run["evaluations_per_second"] == pytest.approx(1, rel=1e-3)
    cpu_seconds = run["y_per_simulated_ms"] * report["y_seconds"] * run["simulated_seconds"] * 1e3
    assert cpu_seconds == pytest.approx(run["cpu_seconds"], rel=1e-3)


@pytest.mark.once
def test_bench_measures_only_what_follows_the_skipped_time(vcobim):
    case = ROOT / "inputs/drop-in-shear.yaml"
    fixed = ["--set", "time={end: 0.05, step: 0.01, integrator: rk4}", "--backend", "cpu"]
    result = vcobim("bench", case, *fixed, "--skip", "0.04", "--json")
    (run,) = json.loads(result.stdout)["runs"]
    assert (run["steps"], run["simulated_seconds"]) == (1, pytest.approx(0.01))
    assert "leaves nothing" in vcobim("bench", case, *fixed, "--skip", "0.05", status=2).stderr
