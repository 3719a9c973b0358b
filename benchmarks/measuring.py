"""Timing things side by side."""

import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

KERNELS = Path(__file__).with_name("kernels")
COMPILED = Path(__file__).with_name("compiled")
LOOPS = Path(__file__).with_name("loops")
ASM, AVM = (str(Path(sysconfig.get_path("scripts"), name)) for name in ("asm", "avm"))

# A child's peak starts at the size of its parent, and pytest is larger than what is to be measured.
_SMALL_PARENT = """\
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(end=f"\\n{peak / (1e6 if sys.platform == 'darwin' else 1e3)}")
"""


class Process(NamedTuple):
    seconds: float
    output: bytes


def source_of(name):
    """A kernel, or a compiled program."""
    return next(path for folder in (KERNELS, COMPILED) if (path := folder / f"{name}.asm").exists())


def best_seconds(*functions, rounds=3):
    """Each function's best time. They take turns, so that a busy spell on the computer hits them alike."""
    best = [float("inf")] * len(functions)
    for _ in range(rounds):
        for index, function in enumerate(functions):
            started = perf_counter()
            function()
            best[index] = min(best[index], perf_counter() - started)
    return best


def process(command, input=""):
    """A whole process's seconds and output. Its streams are files, so that no other process competes."""
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as output:
        given.write(input.encode())
        given.seek(0)
        started = perf_counter()
        subprocess.run(list(map(str, command)), stdin=given, stdout=output, check=True)
        seconds = perf_counter() - started
        output.seek(0)
        return Process(seconds, output.read())


def peak_memory(command, input=""):
    """A whole process's megabytes and output."""
    output, _, megabytes = process([sys.executable, "-c", _SMALL_PARENT, *command], input).output.rpartition(
        b"\n"
    )
    return float(megabytes), output


def start_up_against_attrs(benchmark, object_file, input, expected):
    """How many times as long a short run of `avm` takes as importing attrs."""

    def run():
        assert process([AVM, object_file], input).output == expected

    ours, theirs = best_seconds(run, lambda: process([sys.executable, "-c", "import attrs"]), rounds=20)
    benchmark.pedantic(run, rounds=10)
    benchmark.extra_info.update(ms=1000 * ours, times_as_long=ours / theirs)
    return ours / theirs
