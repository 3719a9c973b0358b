"""Described machines: their hot loops against the Ace sieve, and their start-up."""

import pytest

import asm
import avm
from benchmarks.measuring import LOOPS, start_up_against_attrs
from benchmarks.test_engines import rates, sieve
from tests.support import SAMPLES

TERN = SAMPLES / "machines" / "tern.py"


@pytest.mark.parametrize(
    ("loop", "machine", "total", "target"),
    [
        ("tern", TERN, "table[0]", 1 / 3),
        ("lc3", "lc3", "table[0]", 1 / 3),
        ("lmc_rewriting", "lmc", "sum", 1 / 500),
    ],
    ids=["an invented machine", "lc3 with data beside its code", "lmc that rewrites itself"],
)
def test_a_hot_loop_against_the_ace_sieve(benchmark, loop, machine, total, target):
    assembly = asm.assemble((LOOPS / f"{loop}.asm").read_text(), machine=machine)
    program = avm.load(assembly.text, machine=machine, map_text=assembly.map_text)

    def run():
        result = avm.run(program, engine="native", max_steps=int(900_000_000 * max(target, 0.05)))
        assert result.status == "limit"
        return result.steps

    ace, ours = rates(lambda: sieve("native", 200), run)
    benchmark.pedantic(run, rounds=3)
    benchmark.extra_info.update(million_a_second=ours, the_sieves=ace, share_of_the_sieve=ours / ace)
    assert ours / ace >= target
    interp, native = (avm.run(program, engine=engine, max_steps=500_000) for engine in ("interp", "native"))
    assert interp == native
    assert interp.value(total) == native.value(total) != 0


@pytest.mark.parametrize(("sample", "input"), [("lc3/hello", ""), ("lmc/countdown", "5")])
def test_a_tiny_file_against_importing_attrs(benchmark, sample, input):
    expected = (SAMPLES / f"{sample}.out").read_bytes()
    assert start_up_against_attrs(benchmark, SAMPLES / f"{sample}.avm", input, expected) <= 1.5
