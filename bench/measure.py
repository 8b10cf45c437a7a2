"""Running jobs in turn, under limits, and keeping what they measured."""

import math
import os
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field

from bench.graphs import ROOT
from bench.jobs import Job

MEMORY_LIMIT = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 2 // 3


@dataclass
class Samples:
    """What the processes of one job measured. Times are in seconds."""

    first: list[float] = field(default_factory=list)  # the kernel's first run in each process
    later: list[float] = field(default_factory=list)  # its other runs
    process: list[float] = field(default_factory=list)  # from start to exit
    peak_bytes: list[int] = field(default_factory=list)
    answers: list[list[float]] = field(default_factory=list)
    failure: str | None = None

    @property
    def runs(self) -> list[float]:
        """The runs that count: the later ones, unless the kernel is so slow that it ran only once."""
        return self.later or self.first

    @property
    def seconds(self) -> float:
        """The kernel's median time."""
        return statistics.median(self.runs)

    @property
    def file_to_answer(self) -> float:
        """The time of a process that would run its kernel once."""
        return (sum(self.process) - sum(self.later)) / len(self.process)


@dataclass(frozen=True)
class Contest:
    """Jobs that take turns, so that a change in the machine's mood falls on all alike."""

    jobs: list[Job]
    rounds: int = 1
    patience: float = 40  # no further round starts after this many seconds
    timeout: int = 180  # for each process


@dataclass
class Results:
    """The samples of every job, by the job's name."""

    samples: dict[str, Samples] = field(default_factory=dict)

    def __getitem__(self, job: Job) -> Samples:
        return self.samples[str(job)]

    def hold(self, contest: Contest, jit: str) -> None:
        """Measures those of the contest's jobs that have no samples yet."""
        jobs = {job: job.command(jit) for job in contest.jobs if str(job) not in self.samples}
        start = time.monotonic()
        for _ in range(contest.rounds):
            for job, command in jobs.items():
                samples = self.samples.setdefault(str(job), Samples())
                if not samples.failure:
                    run(command, job.threads, contest.timeout, samples)
            if time.monotonic() - start > contest.patience:
                break
        for job in jobs:
            print(f"{job}: {self[job].failure or f'{self[job].seconds * 1000:.1f} ms'}", file=sys.stderr)

    def disagreements(self, jobs: list[Job]) -> list[str]:
        """A line for each of `jobs` that ever answered otherwise than the first with its program and graph."""
        models: dict[object, tuple[Job, list[float]]] = {}
        lines = {}
        for job in jobs:
            for answer in filter(None, self[job].answers):
                model, wanted = models.setdefault((job.program, job.graph), (job, answer))
                if len(answer) != len(wanted) or not all(map(math.isclose, answer, wanted)):
                    lines[job] = f"{job} answers {answer}, but {model.side} answers {wanted}"
        return list(lines.values())


def run(command: list[str], threads: int, timeout: int, samples: Samples) -> None:
    """Runs one process on `threads` cores, and adds what it measured to `samples`."""

    def confine() -> None:
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:threads])
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT, MEMORY_LIMIT))
        signal.alarm(timeout)

    environment = os.environ | {"OMP_NUM_THREADS": str(threads)}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        child = subprocess.Popen(
            command,
            cwd=ROOT,
            env=environment,
            stdout=output,
            stderr=errors,
            preexec_fn=confine,
        )
        _, status, usage = os.wait4(child.pid, 0)
        elapsed = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        lines, complaint = output.read().splitlines(), errors.read()

    if child.returncode == -signal.SIGALRM:
        samples.failure = f"over {timeout} s"
    elif child.returncode != 0 and "memory" in complaint.lower():
        samples.failure = "out of memory"
    elif child.returncode != 0:
        print(complaint, file=sys.stderr)
        samples.failure = f"status {child.returncode}"
    else:
        *timings, answer = lines
        first, *later = [float(line.removeprefix("seconds ")) for line in timings] or [elapsed]
        samples.first.append(first)
        samples.later += later
        samples.process.append(elapsed)
        samples.peak_bytes.append(usage.ru_maxrss * 1024)
        samples.answers.append([float(word) for word in answer.split()])
