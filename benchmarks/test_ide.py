"""Kernels of about a second in the IDE in Chromium, against the command. They need `make web` first."""

import json
import shutil
from pathlib import Path

import pytest

from benchmarks.measuring import AVM, process, source_of

WEB = Path(__file__).parent.parent / "web"
INPUTS = {"sieve": "1200", "fibonacci": "40", "mandelbrot": "160", "spread20": "100000"}
ROUNDS = 3
MOST_TIMES_THE_COMMAND = 5

pytestmark = pytest.mark.skipif(
    not shutil.which("node") or not (WEB / "dist").is_dir(), reason="the IDE is not built: run make web"
)


@pytest.mark.parametrize("kernel", INPUTS)
def test_run_in_chromium(benchmark, kernel):
    source, input = source_of(kernel), INPUTS[kernel]
    command_seconds, ide_seconds = [], []

    def race():
        seconds, output = process([AVM, source], input)
        in_ide = json.loads(process(["node", WEB / "scripts" / "time-run.mjs", source, input]).output)
        assert in_ide["output"] == output.decode() != ""
        command_seconds.append(seconds)
        ide_seconds.append(in_ide["seconds"])

    benchmark.pedantic(race, rounds=ROUNDS)
    command, ide = min(command_seconds), min(ide_seconds)
    benchmark.extra_info.update(command_seconds=command, ide_seconds=ide, times_as_long=ide / command)
    assert ide / command <= MOST_TIMES_THE_COMMAND
