"""Time one piece of work in a new process, where every cache is cold."""

import importlib
import pkgutil
import re
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

REPEATS = 5
_LONG_SECONDS = 2  # work that takes longer is timed once
_COMMAND_SECONDS = 8  # a command that has had so long gets no more turns


class Timing(NamedTuple):
    seconds: float
    megabytes: float | None  # by which the work raised the process's peak
    answer: Any


def cold(work, *arguments, repeats=REPEATS):
    """The run with the median time. Imports are done before the clock starts, for both sides alike."""
    runs = []
    while len(runs) < repeats and not (runs and runs[0].seconds > _LONG_SECONDS):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            runs.append(pool.submit(_timed, work, arguments).result())
    return _median(runs)


def whole_commands(*commands):
    """The median run of each command line of Python, with the commands taking turns. It answers in text."""
    runs = [[] for _ in commands]
    for _ in range(2 * REPEATS + 1):
        for arguments, done in zip(commands, runs, strict=True):
            if sum(run.seconds for run in done) < _COMMAND_SECONDS:
                start = time.perf_counter()
                ended = subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.PIPE)
                done.append(Timing(time.perf_counter() - start, None, ended.stdout.decode()))
    return list(map(_median, runs))


def _median(runs):
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _timed(work, arguments):
    for package in ("notation", "basis", "solving"):
        path = importlib.import_module(name := f"symbolic_hybrid.{package}").__path__
        for module in pkgutil.walk_packages(path, f"{name}."):
            importlib.import_module(module.name)
    # SymPy imports these when it first adds, and first integrates.
    for name in ("sympy.tensor.tensor", "sympy.integrals.manualintegrate", *getattr(work, "imports", ())):
        importlib.import_module(name)
    before, start = _peak(), time.perf_counter()
    answer = work(*arguments)
    return Timing(time.perf_counter() - start, _peak() - before, answer)


def _peak():
    """Linux only. getrusage would not do, as a new process inherits its parent's peak there."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
