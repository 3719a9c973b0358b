"""What directives cost: many macro calls and explosions. Also 3AA's floats."""

import sys

import pytest

import asm
import avm
from benchmarks.measuring import best_seconds, peak_memory, process

REFUSE = """\
import asm, sys
try:
    asm.assemble(sys.stdin.read())
except asm.Refused as refusal:
    print(refusal.diagnostics[0].message)
"""
COUNTING = """\
loop adr sum := val sum {plus} con {one}
adr left := val left - con 1
if val left > con 0 then goto con loop
adr sum := {whole} val sum
stop
sum
left con {rounds}
"""


def many_calls(calls):
    """Each call has a label of its own, an expression and a nested call. It prints how many there are."""
    macros = (
        ".equ ONE, 1\n.macro add n\niadd n, r1\n.endm\n"
        ".macro step n, cell\nicmp r1, 0\nblt over\nadd (ONE + n - n)\nover: icopy table+cell, r0\n.endm\n"
    )
    lines = "".join(f"step {number}, {number % 100}\n" for number in range(calls))
    return f"{macros}INT\ntable: [100]\nCODE\n{lines}iprint r1\n"


def test_ten_times_the_calls(benchmark):
    few, many = many_calls(3_000), many_calls(30_000)
    small, large = best_seconds(lambda: asm.assemble(few), lambda: asm.assemble(many))
    assembly = benchmark.pedantic(asm.assemble, (many,), rounds=1)
    benchmark.extra_info.update(seconds=large, times_as_long=large / small)
    assert avm.run(assembly.text).output == "30000"
    assert large / small <= 12


@pytest.mark.parametrize(
    ("leaf", "argument"),
    [("nop\n", "a"), ("", "a"), ("x: iprint a\n", "(a + 1)"), ("", "(a + a)")],
    ids=["lines", "nothing", "labels", "arguments"],
)
def test_an_explosion_against_one_small_program(benchmark, leaf, argument):
    steps = "".join(f".macro m{n + 1} a\nm{n} {argument}\nm{n} a\n.endm\n" for n in range(60))
    explosion, python = f".macro m0 a\n{leaf}.endm\n{steps}CODE nop\nm60 1\n", [sys.executable, "-c", REFUSE]
    ours, usual = best_seconds(lambda: process(python, explosion), lambda: process(python, many_calls(1)))
    benchmark.pedantic(process, (python, explosion), rounds=2)
    (megabytes, output), (usual_megabytes, _) = (
        peak_memory(python, explosion),
        peak_memory(python, many_calls(1)),
    )
    benchmark.extra_info.update(seconds=ours, times_as_long=ours / usual, megabytes=megabytes)
    assert b"limit" in output or b"at most" in output
    assert ours / usual <= 5 and megabytes / usual_megabytes <= 2


def test_3aa_floats_against_ints(benchmark):
    rounds = 300_000_000
    ints = avm.load(asm.assemble(COUNTING.format(plus="+", one="1", whole="", rounds=rounds)).text)
    floats = avm.load(asm.assemble(COUNTING.format(plus="+f", one="1.0", whole="int", rounds=rounds)).text)

    def run(program):
        assert avm.run(program, engine="native").output == f"sum={rounds}\nleft=0\n"

    whole, fractional = best_seconds(lambda: run(ints), lambda: run(floats))
    benchmark.pedantic(run, (floats,), rounds=1)
    benchmark.extra_info.update(seconds=fractional, times_as_long=fractional / whole)
    assert fractional / whole <= 10  # the interpreter would take some hundred times as long
