"""Timing things side by side."""

import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

KERNELS = Path(__file__).with_name("kernels")
LOOPS = Path(__file__).with_name("loops")
ASM, AVM = (str(Path(sysconfig.get_path("scripts"), name)) for name in ("asm", "avm"))


def best_seconds(*functions, rounds=3):
    """Each function's best time. They take turns, so that a busy spell on the computer hits them alike."""
    best = [float("inf")] * len(functions)
    for _ in range(rounds):
        for index, function in enumerate(functions):
            started = perf_counter()
            function()
            best[index] = min(best[index], perf_counter() - started)
    return best


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: bytes


def process(command, input=""):
    """Run a whole process. Its output goes to a file, so that no reader competes with it."""
    with tempfile.TemporaryFile() as output:
        started = perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdin=subprocess.PIPE, stdout=output)
        child.stdin.write(input.encode())
        child.stdin.close()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        assert child.returncode == 0, command
        output.seek(0)
        return Process(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output.read())
