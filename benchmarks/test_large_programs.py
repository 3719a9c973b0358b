"""Programs whose time is spread over much code, and the tiers at their worst."""

from itertools import count, pairwise
from time import perf_counter

import pytest

from avm.core.machine import Options
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.debugger import Debugger
from avm.engines.run import Run
from benchmarks import baseline
from benchmarks.large import endless, jump_table, routines, sum_of_cases
from benchmarks.measuring import ASM, AVM, KERNELS, best_seconds, process, source_of
from tests.support import EVALUATOR_ONLY, load_source

SIZES = {"ace": 30_000, "acc": 30_000, "3aa": 30_000, "scc150": 30_000, "lc3": 30_000, "decimal": 9_000}


def new_run(program, engine="auto", tuning=None, input=""):
    """On a machine of its own, so that nothing has been compiled for it."""
    machine = type(program.on_machine(Options()))(program, Options(quiet=True))
    return Run(machine, Limits(), Input(input), Output(len), engine, tuning)


@pytest.mark.parametrize("times", [30_000_000, 300_000_000])
@pytest.mark.parametrize(("program", "few", "many"), [(routines, 50, 500), (jump_table, 100, 1000)])
def test_the_same_steps_over_ten_times_the_code(benchmark, tmp_path, program, few, many, times):
    def whole_process(size):
        (tmp_path / "prog.asm").write_text(program(size))
        process([ASM, tmp_path / "prog.asm", "-o", built := tmp_path / f"{size}.avm"])
        expected = b"%d" % sum_of_cases(size, times)

        def run():
            assert process([AVM, built], str(times)).output == expected

        return run

    small, large = benchmark.pedantic(best_seconds, (whole_process(few), whole_process(many)))
    benchmark.extra_info.update(seconds=large, times_as_long=large / small)
    assert large / small <= 2


@pytest.mark.parametrize("machine", SIZES)
def test_from_half_a_second_after_loading(benchmark, machine):
    """The slowest of the three seconds that follow, against the plain loop on the Ace sieve."""
    program = load_source(endless(machine, SIZES[machine]), machine)

    def slowest_second():
        run, started, marks = new_run(program), perf_counter(), []
        for end in (0.5, 1.5, 2.5, 3.5):
            while perf_counter() - started < end:
                assert run.advance(10_000_000) == "running"
            marks.append((run.state.steps, perf_counter()))
        return min((b[0] - a[0]) / (b[1] - a[1]) for a, b in pairwise(marks))

    ours = benchmark.pedantic(slowest_second)
    sieve = load_source((KERNELS / "sieve.asm").read_text()).image.code
    plain = baseline.run(sieve, 1)[1] / best_seconds(lambda: baseline.run(sieve, 1))[0]
    benchmark.extra_info.update(million_a_second=ours / 1e6, times_as_fast=ours / plain)
    assert ours / plain >= 50
    exact, fast = new_run(program, "interp", EVALUATOR_ONLY), new_run(program)
    assert exact.advance(100_000) == fast.advance(100_000)
    assert exact.state.snapshot() == fast.state.snapshot()


@pytest.mark.parametrize("steps", [100_000, 1_000_000])
@pytest.mark.parametrize("name", ["spread20", "lc3"])
def test_generated_python_against_the_evaluator_alone(benchmark, name, steps):
    """A run that ends just after compiling gains nothing from it, so a little is allowed for that."""
    program = load_source(endless(name, 3000) if name == "lc3" else source_of(name).read_text())

    def run(tuning):
        assert new_run(program, "interp", tuning, "100000").advance(steps) == "running"

    alone, ours = benchmark.pedantic(best_seconds, (lambda: run(EVALUATOR_ONLY), lambda: run(None)))
    benchmark.extra_info.update(times_as_long=ours / alone)
    assert ours / alone <= 1.1


def test_leaving_a_call_backwards_at_any_depth(benchmark):
    def from_depth(depth):
        machine = load_source("CODE\nagain: iadd 1, r0\ncall again\n").on_machine(Options())
        debugger = Debugger(machine, input="")
        debugger.step(2 * depth)
        calls = count(depth, -1)

        def leave():
            assert debugger.reverse_finish().reason == "done"
            assert debugger.steps == 2 * next(calls) - 1

        return leave

    shallow, deep = benchmark.pedantic(best_seconds, (from_depth(5_000), from_depth(500_000)))
    benchmark.extra_info.update(deep_ms=1000 * deep, times_as_long=deep / shallow)
    assert deep / shallow <= 10
