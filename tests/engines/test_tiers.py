"""When the native engine takes over, what it compiles, and what happens without it."""

import gc
import os
import random
import subprocess
import sys

import pytest

from avm import Refused
from avm.core.machine import Options
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.engines import wasm_runtime
from avm.engines.run import Run
from avm.engines.tuning import EAGER
from avm.engines.wasmtime_runtime import Wasmtime
from benchmarks.large import endless, jump_table, routines, sum_of_cases
from benchmarks.one_pass import compile_to_ace
from tests.support import ENGINES, ROOT, SAMPLES, command, load_source, run_source

KERNELS = ROOT / "benchmarks" / "kernels"
COUNTING = "CODE\nloop: iadd 1, r1\nbra loop\n"


def finished(source, input="", engine="auto", max_steps=None, tuning=None):
    machine = load_source(source, "ace").on_machine(Options())
    printed = []
    run = Run(machine, Limits(max_steps), Input(input), Output(printed.append), engine, tuning)
    run.advance()
    return run, "".join(printed)


@pytest.mark.parametrize(
    ("kernel", "size", "expected"),
    [
        ("sieve", 20, "191840"),
        ("fibonacci", 30, "832040"),
        ("ackermann", 1, "2045"),
        ("matrix", 2, "14995.75"),
        ("quicksort", 4, None),
        ("collatz", 1, "10753712"),
    ],
)
def test_auto_moves_hot_code_over_in_mid_run(kernel, size, expected):
    run, output = finished((KERNELS / f"{kernel}.asm").read_text(), str(size))
    assert output == (expected or str(sum_of_medians(size)))
    assert 0.8 * run.state.steps < run.tiers.native_steps < run.state.steps


def sum_of_medians(rounds):
    seed, total = 1, 0
    for _ in range(rounds):
        total += sorted([seed := (seed * 75 + 74) % 65537 for _ in range(50_000)])[25_000]
    return total


def test_a_short_run_never_starts_the_native_engine():
    assert finished(COUNTING, max_steps=500)[0].tiers.native is None


def test_a_loop_that_seldom_needs_python_stays_native():
    source = "CODE\nloop: iadd 1, r1\nimod 5000, r1\nicmp r1, 0\nbne loop\nitos r1, [r0]\nbra loop\n"
    run, _ = finished(source, max_steps=20_000_000)
    assert run.tiers.native_steps > 18_000_000


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("limit", [0, 1, 2, 1_000_001, 1_000_002])
def test_the_step_limit_is_exact(engine, limit):
    result = run_source(COUNTING, engine=engine, max_steps=limit)
    assert (result.status, result.steps, result.value("r1")) == ("limit", limit, (limit + 1) // 2)


@pytest.mark.parametrize("engine", ENGINES)
def test_more_prints_than_the_native_buffer_holds(engine):
    source = (KERNELS / "printing.asm").read_text()
    expected = "".join(f"{number} {number % 7}\n" for number in range(100_000))
    assert run_source(source, "100000", engine=engine).output == expected
    assert run_source(source, "100000", engine=engine, max_output=700_001).output == expected[:700_001]


@pytest.mark.parametrize("engine", ["interp", "native"])
def test_a_tangle_of_jumps_deeper_than_loops_may_nest(engine):
    """Threaded code: each of 40 handlers jumps through a table to any other."""
    order = random.Random(1).choices(range(40), k=512)
    step = "iadd 1, r0\niand 511, r0\nicopy [r0], r1\nbra r1\n"
    handlers = "".join(f"h{number}: iadd {number}, r2\n{step}" for number in range(40))
    table = "".join(f"h{number}\n" for number in order)
    source = f"INT\n{table}CODE\nicopy [r0], r1\nbra r1\n{handlers}"
    run, _ = finished(source, engine=engine, max_steps=2 + 5 * 512 * 800)
    assert run.state.memory.registers[2] == 800 * sum(order)
    assert engine == "interp" or run.tiers.native_steps > run.state.steps / 2


def test_a_result_outlives_the_native_engine():
    result = run_source("INT\nx: 1\nCODE\nicopy 41, [r0]\n", engine="native")
    gc.collect()
    assert result.value("x") == 41


def test_without_wasmtime_auto_interprets_and_native_says_why(tmp_path):
    (tmp_path / "wasmtime.py").write_text("raise RuntimeError('no library for this platform')")
    options = {"env": {**os.environ, "PYTHONPATH": str(tmp_path)}}
    sieve = SAMPLES / "ace" / "sieve.avm"
    auto = command("avm", sieve, "--max-steps", 2_000_000, **options)
    assert (auto.code, "2,000,000 steps" in auto.stderr) == (4, True)
    native = command("avm", sieve, "--engine", "native", **options)
    assert (native.code, "no library for this platform" in native.stderr) == (1, True)


@pytest.mark.parametrize("engine", ["interp", "native"])
def test_a_long_loop_without_jumps_back_is_compiled(engine):
    body = "iadd 1, r1\nicmp r1, 0\nblt +2\nixor r1, r2\n" * 400
    run, _ = finished(f"CODE\nloop:\n{body}bra loop\n", engine=engine, max_steps=600_000, tuning=EAGER)
    assert (run.tiers.native or run.tiers.python).compiled_steps > 400_000


def test_a_large_program_runs_natively_long_before_it_is_compiled():
    run, _ = finished(endless("ace", 30_000), max_steps=1_000_000)
    assert (run.tiers.native_steps > 990_000, run.tiers.native.compiled_steps) == (True, 0)


@pytest.mark.parametrize("program", [routines, jump_table])
def test_many_routines_and_many_cases_stay_in_compiled_code(program):
    run, output = finished(program(500), "20000000")
    assert output == str(sum_of_cases(500, 20_000_000))
    assert run.tiers.native.compiled_steps > 0.9 * run.state.steps


POINTER_INTO_A_FRAME = """
table = [0] * 100
def main(n):
    local = [0] * 4
    i = 0
    while i < n:
        table[105 + i % 2] = i
        i = i + 1
    print(local[1] + local[2])
"""


def test_a_guess_that_keeps_failing_is_given_up():
    """The index leaves its array, and reaches the frame of `main`."""
    run, output = finished(compile_to_ace(POINTER_INTO_A_FRAME), "5000000")
    assert output == "9999997\n"
    assert run.tiers.native.compiled_steps > 0.9 * run.state.steps


class BrokenRuntime(Wasmtime):
    def put_region(self, number, function):
        raise KeyError(number)


def test_a_bug_in_the_compiler_is_reported_under_native_and_survived_under_auto(monkeypatch):
    monkeypatch.setattr(wasm_runtime, "new_runtime", BrokenRuntime)
    run, _ = finished(COUNTING, max_steps=5000, tuning=EAGER)
    assert (run.state.memory.registers[1], run.tiers.failure) == (2500, "KeyError(1)")
    with pytest.raises(Refused, match="a bug in avm and not in the program: KeyError"):
        finished(COUNTING, engine="native", max_steps=5000, tuning=EAGER)


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_native_code_runs_under_a_cap_on_memory():
    sieve = SAMPLES / "ace" / "sieve.avm"
    capped = ["bash", "-c", 'ulimit -v 600000 && exec "$@"', "-", sys.executable, "-m", "avm"]
    printed = subprocess.check_output([*capped, sieve, "--engine", "native"])
    assert printed == sieve.with_suffix(".out").read_bytes()
