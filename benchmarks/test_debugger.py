"""The debugger and the observers against a plain run, and going back against interpreting the way there."""

import json
from time import perf_counter

import pytest

import avm
from avm.core.machine import Options
from avm.core.state import Limits
from avm.debugger import Debugger
from benchmarks.measuring import ASM, AVM, KERNELS, LOOPS, best_seconds, peak_memory, process, source_of
from common.machines import NAMES
from tests.support import load_source

STEPS = 10_000_000
ROUNDS = "10000"  # more than those steps reach

PROGRAMS = {name: KERNELS / "sieve.asm" if name == "ace" else LOOPS / f"{name}.asm" for name in NAMES}
PROGRAMS["spread20"] = source_of("spread20")

LONG_INPUTS = {"sieve": "150", "fibonacci": "37", "spread20": "100000"}  # 400 to 600 million steps
# Each stops in the last round of the sieve, or else at the line that prints the result.
STOPS = {
    "breakpoint": "break {last_print}",
    "condition": "break strike if r1 == 1 && r7 > 99990",
    "watchpoint": "watch r6 if r6 == 1438800",
    "ignore": "break strike\nignore 1 39900000",
}
MOST_TIMES_A_PLAIN_RUN = 4

# Each lap rewrites a part of every page of the stack, or all of many long strings.
REWRITERS = {
    "cells": """\
CODE
        icopy   1040000, r2
lap:    iadd    1, r0
        inew    r1
cell:   icopy   r0, [r1]
        iadd    1000, r1
        icmp    r1, r2
        blt     cell
        bra     lap
""",
    "strings": """\
STRING
letter: "x"
CODE
        icopy   50000, r2
lap:    icopy   200, r1
cell:   smul    r2, [r0], [r1]
        icopy   100, r3
wait:   isub    1, r3
        icmp    r3, 0
        bgt     wait
        isub    1, r1
        icmp    r1, 0
        bgt     cell
        bra     lap
""",
}


@pytest.mark.parametrize("arrival", ["step", "continue"])
@pytest.mark.parametrize("machine", PROGRAMS)
def test_back(benchmark, machine, arrival):
    program = load_source(PROGRAMS[machine].read_text(), machine if machine in NAMES else "ace")
    (interpreting,) = best_seconds(lambda: avm.run(program, ROUNDS, engine="interp", max_steps=STEPS))

    debugger = Debugger(program.on_machine(Options()), input=ROUNDS, limits=Limits(max_steps=STEPS))
    started = perf_counter()
    debugger.step(STEPS) if arrival == "step" else debugger.resume()
    arriving = perf_counter() - started
    there = debugger.state.snapshot()
    assert there.steps == STEPS

    def back():
        debugger.back()
        return debugger.last_change

    assert benchmark.pedantic(back, rounds=20)
    debugger.go_to(STEPS)
    assert debugger.state.snapshot() == there

    first, median = benchmark.stats.stats.data[0], benchmark.stats["median"]
    benchmark.extra_info.update(
        first_back_ms=first * 1000,
        median_back_ms=median * 1000,
        times_as_fast_as_interpreting=interpreting / median,
        arriving_times_as_long=arriving / interpreting,
    )
    assert max(first, median) < interpreting / 20


@pytest.mark.parametrize("name", ["sieve", *REWRITERS])
def test_memory_of_a_whole_session(benchmark, name, tmp_path):
    (tmp_path / "prog.asm").write_text(REWRITERS.get(name) or PROGRAMS["ace"].read_text())
    (tmp_path / "script").write_text(f"step {STEPS}\nback\nback {STEPS // 2}\nprint steps\n")
    command = [AVM, "debug", tmp_path / "prog.asm", "--script", tmp_path / "script"]
    megabytes, output = benchmark.pedantic(peak_memory, (command, ROUNDS))
    benchmark.extra_info.update(megabytes=megabytes)
    assert output.decode().splitlines()[-1] == f"steps = {STEPS // 2 - 1}"
    assert megabytes < 200


def built(kernel, folder):
    process([ASM, "-g", source_of(kernel), "-o", folder / "prog.avm"])
    return folder / "prog.avm"


def against_a_plain_run(benchmark, program, input, command):
    """Whole processes. Gives what the plain run and the command have printed."""
    outputs = {}

    def run(name, words):
        return lambda: outputs.update({name: process(words, input).output.decode()})

    runs = run("plain", [AVM, program]), run("tool", command)
    plain, tool = benchmark.pedantic(best_seconds, runs)
    benchmark.extra_info.update(plain_seconds=plain, times_a_plain_run=tool / plain)
    assert tool / plain <= MOST_TIMES_A_PLAIN_RUN
    return outputs["plain"], outputs["tool"]


@pytest.mark.parametrize(
    ("kernel", "stop"),
    [*(("sieve", stop) for stop in STOPS), ("fibonacci", "breakpoint"), ("spread20", "breakpoint")],
)
def test_continue(benchmark, kernel, stop, tmp_path):
    program, lines = built(kernel, tmp_path), source_of(kernel).read_text().splitlines()
    last_print = max(number for number, line in enumerate(lines, 1) if "iprint" in line)
    script = f"{STOPS[stop].format(last_print=last_print)}\ncontinue\nprint steps\ndelete\ncontinue\n"
    (tmp_path / "script").write_text(script)
    command = [AVM, "debug", program, "--script", tmp_path / "script"]
    result, shown = against_a_plain_run(benchmark, program, LONG_INPUTS[kernel], command)
    assert int(shown.partition("steps = ")[2].split()[0]) > 399_000_000
    assert f"\n{result.rstrip()}\nThe program has ended." in shown


@pytest.mark.parametrize("kernel", LONG_INPUTS)
def test_profile_and_statistics(benchmark, kernel, tmp_path):
    program, report = built(kernel, tmp_path), tmp_path / "report.txt"
    command = [AVM, program, "--profile", "--stats-json", "--report", report]
    result, printed = against_a_plain_run(benchmark, program, LONG_INPUTS[kernel], command)
    steps = avm.run(program.read_text(), LONG_INPUTS[kernel]).steps
    heading, *_, statistics = report.read_text().splitlines()
    assert (printed, json.loads(statistics)["total"]) == (result, steps)
    assert f": {steps} steps;" in heading
