"""Runs and times whole commands."""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

REPORTGEN = (sys.executable, "-c", "from reportgen.cli import main; main()")


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_bytes: int
    output: str
    processor_seconds: float


def timed(command: tuple[object, ...], folder: Path) -> Timing:
    start = time.perf_counter()
    # An installed package has its bytecode, as R's packages do.
    settings = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with subprocess.Popen([*map(str, command)], cwd=folder, env=settings, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command} ended with status {process.returncode}.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Timing(time.perf_counter() - start, peak, output, usage.ru_utime + usage.ru_stime)


def side_by_side(commands: list[tuple[object, ...]], folder: Path, repeats: int) -> list[Timing]:
    """The commands take turns, so that a change in the machine's load falls on all. Each gets its median."""
    rounds = [[timed(command, folder) for command in commands] for _ in range(repeats)]
    return [
        Timing(
            statistics.median(run.seconds for run in runs),
            max(run.peak_bytes for run in runs),
            runs[-1].output,
            statistics.median(run.processor_seconds for run in runs),
        )
        for runs in zip(*rounds, strict=True)
    ]
