"""The engines once they are running, against the plain loop and against each other."""

import subprocess
import sys
from functools import cache

import pytest

import avm
from benchmarks import baseline
from benchmarks.measuring import KERNELS, LOOPS, best_seconds
from common.machines import NAMES
from common.machines.ace import decode_word, encode_word
from tests.support import load_source

PRIMES = 9592  # below 100,000


@cache
def kernel(name):
    return load_source((KERNELS / f"{name}.asm").read_text())


def sieve(engine, rounds):
    result = avm.run(kernel("sieve"), str(rounds), engine=engine)
    assert result.output == str(PRIMES * rounds)
    return result.steps


def plain_sieve():
    output, steps = baseline.run(kernel("sieve").image.code, 1)
    assert output == str(PRIMES)
    return steps


def rates(*functions):
    """Millions of instructions a second. The first call, which compiles, only counts the steps."""
    steps = [function() for function in functions]
    return [count / seconds / 1e6 for count, seconds in zip(steps, best_seconds(*functions), strict=True)]


def test_the_plain_loop(benchmark):
    assert benchmark.pedantic(plain_sieve, rounds=3) == sieve("interp", 1)


def test_decoding_words(benchmark):
    # By name, or each new kernel would look like a regression.
    names = "ackermann collatz fibonacci mandelbrot matrix printing quicksort sieve strings"
    words = [word for name in names.split() for word in kernel(name).image.code] * 50
    decoded = benchmark.pedantic(lambda: [decode_word(word) for word in words], rounds=10)
    assert list(map(encode_word, decoded)) == words


@pytest.mark.parametrize(("engine", "rounds", "target"), [("interp", 2, 5), ("native", 200, 300)])
def test_sieve_against_the_plain_loop(benchmark, engine, rounds, target):
    plain, ours = rates(plain_sieve, lambda: sieve(engine, rounds))
    benchmark.pedantic(sieve, (engine, rounds), rounds=5)
    benchmark.extra_info.update(
        plain_million_a_second=plain, million_a_second=ours, times_as_fast=ours / plain
    )
    assert ours / plain >= target


def test_importing_wasmtime_and_making_the_sieves_interpreter(benchmark):
    def first_step():
        assert avm.run(load_source(source), "1", engine="native", max_steps=2).steps == 2

    source = (KERNELS / "sieve.asm").read_text()
    timed = (
        "import avm.api, time; t = time.perf_counter(); import avm.engines.native, wasmtime; "
        "print(time.perf_counter() - t)"
    )
    imports = [float(subprocess.check_output([sys.executable, "-c", timed])) for _ in range(3)]
    benchmark.pedantic(first_step, rounds=10, warmup_rounds=1)
    benchmark.extra_info.update(import_ms=1000 * min(imports), compile_ms=1000 * benchmark.stats["min"])


@pytest.mark.parametrize(
    ("name", "size", "expected"),
    [
        ("fibonacci", 34, "5702887"),
        ("ackermann", 5, "10225"),
        ("matrix", 40, "299915"),
        ("quicksort", 30, "983137"),
        ("collatz", 4, "43014848"),
        ("mandelbrot", 15, "26370855"),
        ("strings", 1000, "290000"),
    ],
)
def test_kernel(benchmark, name, size, expected):
    result = benchmark.pedantic(avm.run, (kernel(name), str(size)), rounds=5, warmup_rounds=1)
    assert result.output == expected


@pytest.mark.parametrize("machine", NAMES[1:])
def test_a_hot_loop_against_the_ace_sieve(benchmark, machine):
    program = load_source((LOOPS / f"{machine}.asm").read_text(), machine)

    def loop():
        result = avm.run(program, engine="native", max_steps=300_000_000)
        assert result.status == "limit"
        return result.steps

    ace, ours = rates(lambda: sieve("native", 200), loop)
    benchmark.pedantic(loop, rounds=5)
    benchmark.extra_info.update(million_a_second=ours, the_sieves=ace, share_of_the_sieve=ours / ace)
    assert ours / ace >= 1 / 3
    interp, native = (avm.run(program, engine=engine, max_steps=500_000) for engine in ("interp", "native"))
    assert interp == native
