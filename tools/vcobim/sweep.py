"""Checks a sweep, runs it, and gathers one table."""

import json
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np

from . import averages
from .errors import InputError
from .launcher import Launcher, Slot, case_arguments, cpu_seconds
from .plan import Member, Plan, spell
from .program import core_count
from .results import Run, has_results, load
from .tables import write_table

TUBE_COLUMNS = ("relative_viscosity", "discharge_haematocrit")
OBJECT_COLUMNS = ("radial_position", "asphericity", "taylor_deformation", "ux", "uy", "uz")


def make_slots(runs: int, jobs: int | None, threads: int | None, gpus: Sequence[str]) -> list[Slot]:
    """By default one run on each GPU, or else on each core; spare cores become threads."""
    cores = core_count()
    jobs = max(1, min(runs, jobs or len(gpus) or cores // (threads or 1)))
    threads = threads or max(1, cores // jobs)
    return [Slot(threads, gpus[index % len(gpus)] if gpus else None) for index in range(jobs)]


def _check(program: str, plan: Plan, member: Member) -> None:
    command = [program, "check", *case_arguments(plan.case, member)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        raise InputError(f"{member.name}: {done.stderr.strip()}")


def run_sweep(
    program: str, plan: Plan, members: Sequence[Member], folder: Path, slots: Sequence[Slot]
) -> int:
    """Returns an exit status. A bad value is refused now, not hours later when its turn comes."""
    if has_results(folder):
        raise InputError(f"{folder} holds a single run; choose another folder with --out")
    later = [m for m in members if not has_results(folder / m.name)]
    with ThreadPoolExecutor(len(slots)) as pool:
        list(pool.map(lambda member: _check(program, plan, member), later))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "sweep.json").write_text(json.dumps({"varied": list(plan.vary)}) + "\n", "utf-8")
    return Launcher(program, plan.case, folder, slots).run(members)


def _averages(run: Run, after: float | None) -> dict[str, object]:
    row: dict[str, object] = {"averaged_from": averages.averaging_start(run, after)}
    subjects: list[tuple[str | None, str]] = list(product(run.names, OBJECT_COLUMNS))
    subjects += [(None, column) for column in TUBE_COLUMNS if run.tube]
    for name, column in subjects:
        low, mean, high = averages.spread([run], name, column, after)
        if np.isfinite(mean):
            stem = column if name is None else f"{name}.{column}"
            row |= {stem: mean, f"{stem}.low": low, f"{stem}.high": high}
    return row


def member_run(folder: Path, member: Member) -> Run | None:
    return load(folder / member.name) if has_results(folder / member.name) else None


def member_row(
    folder: Path, member: Member, run: Run | None, after: float | None
) -> dict[str, object]:
    row: dict[str, object] = {"run": member.name}
    row |= {k: v if type(v) in (int, float) else spell(v) for k, v in member.choices.items()}
    if run is None:
        return row | {"status": "not started"}
    is_done = run.time >= run.case["time"]["end"] * (1 - 1e-9)
    seconds = cpu_seconds(folder, member.name)
    row |= {
        "status": "done" if is_done else "unfinished",
        "time": run.time,
        "core_hours": None if seconds is None else seconds / 3600,
        "min_gap": float(np.fmin.reduce(run.run["min_gap"])),
    }
    return row | _averages(run, after)


def gather(plan: Plan, folder: Path, path: Path, after: float | None, digits: int = 8) -> None:
    """Writes a row for each member, whether done, unfinished or not started."""
    rows = (member_row(folder, m, member_run(folder, m), after) for m in plan.members())
    write_table(path, rows, digits)
