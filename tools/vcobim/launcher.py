"""Runs a sweep's members side by side, and stops them cleanly on a signal."""

import os
import signal
import subprocess
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .plan import Member

POLL_SECONDS = 0.05
RECORD_SECONDS = 30  # so little CPU time goes unrecorded if the machine dies
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@dataclass(frozen=True)
class Slot:
    """A place for one run at a time."""

    threads: int
    gpu: str | None = None


def log_path(folder: Path, name: str) -> Path:
    return folder / "logs" / f"{name}.log"


def _cost_path(folder: Path, name: str) -> Path:
    return folder / "logs" / f"{name}.cpu-seconds"


def cpu_seconds(folder: Path, name: str) -> float | None:
    """What a member has cost, over all the times that it was started, if that is on record."""
    path = _cost_path(folder, name)
    return float(path.read_text()) if path.exists() else None


def case_arguments(case: Path, member: Member) -> list[str]:
    return [str(case.absolute()), *(word for s in member.settings for word in ("--set", s))]


def _cpu_seconds_so_far(pid: int) -> float:
    try:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return 0.0
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class Job:
    """A member while it runs. `run --resume` starts it, continues it or finds it done."""

    def __init__(self, command: list[str], folder: Path, name: str, slot: Slot) -> None:
        self.folder, self.name, self.slot = folder, name, slot
        self._spent = (cpu_seconds(folder, name) or 0.0) if (folder / name).exists() else 0.0
        self._recorded_at = time.monotonic()
        self._size_before = self._table_size()
        options = ["--out", str((folder / name).absolute()), "--threads", str(slot.threads)]
        options += ["--backend", "cuda"] if slot.gpu else []
        with log_path(folder, name).open("ab") as log:
            # In a session of its own it gets each signal once, from us, and has time to save.
            self.process = subprocess.Popen(
                [*command, *options, "--resume"],
                env=os.environ | ({"CUDA_VISIBLE_DEVICES": slot.gpu} if slot.gpu else {}),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def _table_size(self) -> int:
        table = self.folder / self.name / "run.csv"
        return table.stat().st_size if table.exists() else -1

    def _record(self, seconds: float) -> None:
        path = _cost_path(self.folder, self.name)
        partial = path.with_name(path.name + ".partial")
        partial.write_text(f"{self._spent + seconds:.2f}\n")
        partial.replace(path)
        self._recorded_at = time.monotonic()

    def poll(self) -> int | None:
        """The exit status, once there is one."""
        pid, status, usage = os.wait4(self.process.pid, os.WNOHANG)
        if pid:
            self.process.returncode = os.waitstatus_to_exitcode(status)
            if self._table_size() != self._size_before:
                self._record(usage.ru_utime + usage.ru_stime)
        elif time.monotonic() - self._recorded_at > RECORD_SECONDS:
            self._record(_cpu_seconds_so_far(self.process.pid))
        return self.process.returncode

    def outcome(self) -> str:
        status = self.process.returncode
        if status == 0:
            return "already done" if self._table_size() == self._size_before else "done"
        if status < 0 or status > 128:
            return "stopped"
        lines = log_path(self.folder, self.name).read_text(errors="replace").strip().splitlines()
        return f"failed: {lines[-1] if lines else status}"


@contextmanager
def _caught_signals() -> Iterator[list[int]]:
    """Collects the signals that ask us to stop. One that is ignored, as under nohup, stays so."""
    caught: list[int] = []
    wanted = [number for number in STOP_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    before = {n: signal.signal(n, lambda number, _: caught.append(number)) for n in wanted}
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


class Launcher:
    def __init__(self, program: str, case: Path, folder: Path, slots: Sequence[Slot]) -> None:
        self.program, self.case, self.folder = program, case, folder
        self.free = list(slots)
        self.running: list[Job] = []
        self.failures = 0

    def _start(self, member: Member) -> None:
        command = [self.program, "run", *case_arguments(self.case, member)]
        self.running.append(Job(command, self.folder, member.name, self.free.pop(0)))
        print(f"{member.name}: started; see {log_path(self.folder, member.name)}", flush=True)

    def _collect(self) -> None:
        time.sleep(POLL_SECONDS)
        for job in [job for job in self.running if job.poll() is not None]:
            self.running.remove(job)
            self.free.append(job.slot)
            self.failures += job.process.returncode != 0
            print(f"{job.name}: {job.outcome()}", flush=True)

    def _stop(self) -> None:
        for job in self.running:
            os.kill(job.process.pid, signal.SIGTERM)
        while self.running:
            self._collect()

    def run(self, members: Sequence[Member]) -> int:
        """Returns an exit status: 0, 1 if any run failed, or 128 + the signal that stopped us."""
        waiting = deque(members)
        (self.folder / "logs").mkdir(parents=True, exist_ok=True)
        with _caught_signals() as caught:
            try:
                while (waiting or self.running) and not caught:
                    while waiting and self.free:
                        self._start(waiting.popleft())
                    self._collect()
            finally:
                self._stop()
        return 128 + caught[0] if caught else min(self.failures, 1)
