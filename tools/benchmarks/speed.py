"""Measures the solver's speed against its targets, and prints the table of the manual.

Y is the time of a plain sum over all pairs of 8,000 points, measured in the same run.
"""

import argparse
import itertools
import json
import os
import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import finufft
import numpy as np

from vcobim.arrays import Array, unit
from vcobim.program import core_count

READINGS = 7
TOLERANCE = 1e-4
Report = dict[str, Any]
VESSEL, SUSPENSION = "inputs/vessel.yaml", "tools/benchmarks/thousand-cells.yaml"
IDLE = "inputs/validation/settling-drop.yaml"  # too small to need memory


@dataclass(frozen=True)
class Row:
    work: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    note: str = ""

    def markdown(self) -> str:
        target = ""
        if self.at_most is not None:
            target = f"at most {self.at_most:g}" + (
                "" if self.value <= self.at_most else ": missed"
            )
        if self.at_least is not None:
            missed = "" if self.value >= self.at_least else ": missed"
            target = f"at least {self.at_least:g}{missed}"
        value = f"{self.value:.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"| {self.work} | {value} {self.unit} | {target} | {self.note} |"


def points_on_spheres(
    random: np.random.Generator, count: int = 8000, radius: float = 0.12
) -> Array:
    """Evenly spread over 17 spheres that do not overlap, in the periodic unit cube."""
    centers = [random.random(3)]
    while len(centers) < 17:
        candidate = random.random(3)
        offsets = (np.array(centers) - candidate + 0.5) % 1 - 0.5
        if np.linalg.norm(offsets, axis=1).min() > 2 * radius:
            centers.append(candidate)
    directions = unit(random.normal(size=(count, 3)))
    return np.asarray((np.array(centers)[np.arange(count) % 17] + radius * directions) % 1)


def finufft_seconds(points: Array, modes: list[int]) -> float:
    """To the modes and back with three components, as the grid stage goes; the best setting."""
    angles = [np.ascontiguousarray(2 * np.pi * (x - 0.5), np.float32) for x in points.T]
    strengths = np.ones((3, len(points)), np.complex64)
    best = np.inf
    for oversampling in (1.25, 2.0):
        plan = finufft.Plan(
            1, tuple(modes), 3, TOLERANCE, dtype="complex64", nthreads=1, upsampfac=oversampling
        )
        for _ in range(5):
            start = time.perf_counter()
            plan.setpts(*angles)
            plan.execute_adjoint(plan.execute(strengths))
            best = min(best, time.perf_counter() - start)
    return best


def sheared_drops(side: int, triangles: int, end: float) -> Report:
    """A case: side³ drops in unbounded shear, near the points of a lattice."""
    lattice = np.array(list(itertools.product(range(side), repeat=3))) - (side - 1) / 2
    centers = 3 * lattice + np.random.default_rng(3).uniform(-0.3, 0.3, lattice.shape)
    drop = {"type": "drop", "shape": "sphere", "radius": 1, "triangles": triangles}
    drop |= {"surface_tension": 1, "viscosity_ratio": 3}
    return {
        "fluid": {"viscosity": 1},
        "flow": {"gradient": [[0, 0.1, 0], [0, 0, 0], [0, 0, 0]]},
        "objects": {f"drop{k}": {**drop, "center": x} for k, x in enumerate(centers.tolist())},
        "time": {"end": end},
        "output": {"every": 1, "mesh_every": 1},
        "numerics": {"refine": False},
    }


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Bench:
    def __init__(self, build: Path, duration: str) -> None:
        self.build, self.duration = build, duration
        self.folder = build / "bench"
        self.folder.mkdir(exist_ok=True)

    def output_of(self, *command: object) -> str:
        as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        words, env = [str(word) for word in command], os.environ | as_root
        done = subprocess.run(words, env=env, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(f"{' '.join(words)}\n{done.stderr}")
        return done.stdout

    def call(self, *command: object) -> Report:
        return dict(json.loads(self.output_of(*command)))

    def vessel(self, name: str, *options: str, threads: int = 1, ranks: int = 1) -> Report:
        crowded = ["--oversubscribe"] if ranks > core_count() else []
        launcher = ["mpirun", *crowded, "-n", ranks] if ranks > 1 else []
        command = [*launcher, self.build / "vcobim", "bench", "--backend", "cpu", "--json"]
        command += ["--threads", threads, "--out", self.folder / f"{name}.json", *options]
        return dict(self.call(*command)["runs"][0])

    @cached_property
    def plain(self) -> Report:
        """The first millisecond on one core, against which the other vessels are measured."""
        return self.vessel("one-core")

    def _sum(self, name: str, points: Array, target: float) -> Iterator[Row]:
        path = self.folder / "points.txt"
        np.savetxt(path, np.hstack([points, np.random.default_rng(2).normal(size=points.shape)]))
        command = [self.build / "vcobim", "bench", "sum", path, "--cell", "1,1,1", "--baseline"]
        whole = self.call(*command, "--tolerance", TOLERANCE, "--threads", 1, "--backend", "cpu")
        y = whole["y_seconds"]
        yield Row(f"periodic sum, {name}", whole["seconds"] / y, "Y", target, note=f"Y = {y:.4f} s")
        grid = self.call(self.build / "tools/benchmarks/grid_stage", path, TOLERANCE)
        theirs = finufft_seconds(points, grid["modes"]) / y
        note = f"FINUFFT {finufft.__version__}: {theirs:.3g} Y for the same points and modes"
        yield Row("its grid stage", grid["seconds"] / y, "Y", note=note)

    def sums(self) -> Iterator[Row]:
        random = np.random.default_rng(1)
        yield from self._sum("8,000 points on 17 spheres", points_on_spheres(random), 0.25)
        yield from self._sum("100,000 uniform points", random.random((100_000, 3)), 3)

    def cost(self) -> Iterator[Row]:
        run = self.vessel("vessel", "--time", self.duration)
        hours = run["cpu_seconds"] / run["simulated_seconds"] / 3600
        note = f"{hours:.2g} core-hours a simulated second, over the first {self.duration}"
        yield Row(
            "the paper's vessel, a simulated ms", run["y_per_simulated_ms"], "Y", 30, note=note
        )
        yield Row(
            "one evaluation of it", run["y_per_evaluation"], "Y", note=f"{run['nodes']} nodes"
        )

    def dense(self) -> Iterator[Row]:
        settings = ["rbc.count=41", "rbc.viscosity_ratio=5", "bubble.count=0"]
        options = [word for setting in settings for word in ("--set", f"objects.{setting}")]
        run = self.vessel("dense", *options, "--skip", "80 ms", "--time", "20 ms")
        note = f"{run['evaluations']} evaluations of {run['y_per_evaluation']:.2g} Y"
        work = "41 cells of viscosity ratio 5, a simulated ms from 80 to 100"
        yield Row(work, run["y_per_simulated_ms"], "Y", 35, note=note)

    def serial(self) -> Iterator[Row]:
        for work, case, steps, most in (
            ("the vessel", VESSEL, 50, 3),
            ("1,000 red cells", SUSPENSION, 10, 1),
        ):
            found = self.call(self.build / "tools/benchmarks/serial_share", case, steps)
            note = f"{found['regions_per_step']:.0f} parallel regions a step"
            share = 100 * found["serial_share"]
            yield Row(f"the serial share of a step of {work}", share, "%", most, note=note)

    def parallel(self) -> Iterator[Row]:
        """A shared machine's speed drifts, so each reading has its own run on one core."""
        ways = {"two threads": (2, 1, 1.7)} if core_count() > 1 else {}
        if ways and shutil.which("mpirun"):
            ways["two MPI ranks"] = (1, 2, 1.5)
        gains: dict[str, list[float]] = {name: [] for name in ways}
        for _ in range(READINGS if ways else 0):
            alone = self.vessel("one-core")["evaluations_per_second"]
            for name, (threads, ranks, _target) in ways.items():
                run = self.vessel(name.replace(" ", "-"), threads=threads, ranks=ranks)
                gains[name].append(run["evaluations_per_second"] / alone)
        for name, found in gains.items():
            note = f"the median of {READINGS} readings, from {min(found):.2f} to {max(found):.2f}"
            median = float(np.median(found))
            yield Row(f"{name} against one", median, "times", at_least=ways[name][2], note=note)

    def _vessel_seconds(self, length: int, rigid: bool) -> float:
        """The CPU time of `vcobim run` for 2 ms, start-up included."""
        changes = {"domain.cell": f"[{24 * length} um, 26 um, 26 um]", "time.end": "2 ms"}
        changes |= {"output.every": "1 ms", "output.mesh_every": "2 ms"}
        for key, count in {"vessel.triangles": 630, "rbc.count": 15, "bubble.count": 2}.items():
            changes[f"objects.{key}"] = str(count * length)
        if rigid:
            changes |= {"objects.vessel.spring": "null", "objects.vessel.rigid": "true"}
        command = [self.build / "vcobim", "run", VESSEL, "--out", self.folder / "run", "--force"]
        settings = [word for change in changes.items() for word in ("--set", "=".join(change))]
        start = children_cpu_seconds()
        self.output_of(*command, "--backend", "cpu", "--threads", 1, *settings)
        return children_cpu_seconds() - start

    def _longer(self, length: int, rigid: bool, most: float | None) -> Row:
        """The short run is the mean of some before and after, since a machine's speed drifts."""
        times = [self._vessel_seconds(n, rigid) for n in (1, 1, length, 1, 1)]
        long = times.pop(2)
        short = sum(times) / len(times)
        work = f"2 ms of a vessel {length} times as long, {'rigid' if rigid else 'on springs'}"
        return Row(work, long / short, "times", most, note=f"{long:.3g} s against {short:.3g} s")

    def long(self) -> Iterator[Row]:
        for rigid in (False, True):
            yield self._longer(10, rigid, 13)

    def huge(self) -> Iterator[Row]:
        yield self._longer(100, False, None)

    def _suspension(self, cells: int, steps: int, threads: int = 1, ranks: int = 1) -> Report:
        side = 78 * (cells / 1000) ** (1 / 3)
        options = ["--set", f"objects.rbc.count={cells}", "--steps", str(steps)]
        options += ["--set", f"domain.cell=[{side} um, {side} um, {side} um]"]
        name = f"cells-{cells}-threads-{threads}-ranks-{ranks}"
        return self.vessel(name, SUSPENSION, *options, threads=threads, ranks=ranks)

    def host(self) -> Iterator[Row]:
        """Ten steps hold one round of refinement."""
        alone = self._suspension(1000, 10)
        seconds = alone["host_seconds_per_evaluation"]
        note = f"{1e3 * seconds:.3g} ms, of {1e3 / alone['evaluations_per_second']:.0f} ms in all"
        work = "the host's part of an evaluation of 1,000 red cells"
        yield Row(work, alone["host_y_per_evaluation"], "Y", 1, note=note)
        if core_count() > 1:
            gain = seconds / self._suspension(1000, 10, threads=2)["host_seconds_per_evaluation"]
            yield Row("two threads against one, on that", gain, "times", at_least=1.7)

    def ranks(self) -> Iterator[Row]:
        if not shutil.which("mpirun"):
            return
        runs = {count: self._suspension(400, 4, ranks=count) for count in (1, 2, 8)}
        idle = {
            count: self.vessel("idle", IDLE, "--time", "1", "--steps", "1", ranks=count)
            for count in (1, 8)
        }
        used = {n: runs[n]["peak_memory_mib"] - idle[n]["peak_memory_mib"] for n in idle}
        work = "400 red cells: the largest of 8 ranks, in the memory of a single one"
        note = f"{used[8]:.0f} of {used[1]:.0f} MiB"
        yield Row(work, 100 * used[8] / used[1], "%", 35, note=note)
        cpu = {n: sum(r["cpu_seconds"] for r in runs[n]["by_rank"]) for n in runs}
        sent = runs[8]["bytes_per_evaluation"], runs[8]["messages_per_evaluation"]
        note = f"each sends up to {sent[0] / 1e6:.2g} MB in {sent[1]:.0f} messages an evaluation"
        yield Row("the CPU time of 8 ranks against 2", cpu[8] / cpu[2], "times", 1.4, note=note)

    def _drops_seconds(self, side: int, triangles: int, end: float) -> float:
        """CPU time on one core, from the program's start to its end."""
        path = self.folder / f"drops-{side**3}-{triangles}.yaml"
        path.write_text(json.dumps(sheared_drops(side, triangles, end)), "utf-8")
        command = [self.build / "vcobim", "run", path, "--out", path.with_suffix(""), "--force"]
        before = children_cpu_seconds()
        self.output_of(*command, "--backend", "cpu", "--threads", 1)
        return children_cpu_seconds() - before

    def unbounded(self) -> Iterator[Row]:
        for work, sizes, most in (
            ("512 viscous drops against 64, in unbounded fluid", ((4, 320), (8, 320)), 12),
            ("one viscous drop of 81,920 triangles against 5,120", ((1, 5120), (1, 81920)), 24),
        ):
            readings = [[self._drops_seconds(*size, 0) for size in sizes] for _ in range(3)]
            small, large = np.median(readings, axis=0)
            note = f"{large:.3g} s against {small:.3g} s, for the start-up and the first solution"
            yield Row(work, large / small, "times", most, note=note)
            small, large = (self._drops_seconds(*size, 1) for size in sizes)
            note = f"{large:.3g} s against {small:.3g} s, start-up included"
            yield Row("the same, up to the time μa/γ", large / small, "times", most, note=note)

    def viscous(self) -> Iterator[Row]:
        run = self.vessel("viscous-cells", "--set", "objects.rbc.viscosity_ratio=5")
        cost, plain = (r["cpu_seconds"] / r["simulated_seconds"] for r in (run, self.plain))
        yield Row("red cells of viscosity ratio 5 against 1", cost / plain, "times", 4)


PARTS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    part.__name__: part
    for part in (
        Bench.sums,
        Bench.cost,
        Bench.dense,
        Bench.parallel,
        Bench.serial,
        Bench.viscous,
        Bench.unbounded,
        Bench.host,
        Bench.ranks,
        Bench.long,
        Bench.huge,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--time", default="10 ms", help="simulated time for the vessel's cost")
    parser.add_argument("--build", type=Path, default=Path("build"))
    options = parser.parse_args()
    bench = Bench(options.build, options.time)
    lines = ["| Work | Measured | Target | Note |", "|---|---|---|---|"]
    print(*lines, sep="\n", flush=True)
    for row in (row for part in options.only for row in PARTS[part](bench)):
        lines.append(row.markdown())
        print(lines[-1], flush=True)
    (bench.folder / "table.md").write_text("\n".join(lines) + "\n", "utf-8")
    print(f"\nThe table and each run's JSON are in {bench.folder}.")


if __name__ == "__main__":
    main()
