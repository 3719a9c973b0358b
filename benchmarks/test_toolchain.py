"""The assembler, the loader, start-up, and how they scale."""

import pytest

import asm
import avm
from benchmarks.measuring import (
    ASM,
    AVM,
    best_seconds,
    peak_memory,
    process,
    source_of,
    start_up_against_attrs,
)
from tests.support import SAMPLES

HOT_LOOP = "icopy 200000000, r3\nhot: isub 1, r3\nicmp r3, 0\nbgt hot\n"


def long_program(lines, middle=""):
    """Labels, branches and memory, run once through. It prints how many groups of five lines it has."""
    group = "l{0}: iadd 1, r1\nicopy {1}, [r0]\nicmp [r0], r2\nblt l{0}\nixor r1, r4, r{2}\n"
    groups = [group.format(number, number % 8000, 5 + number % 50) for number in range(lines // 5)]
    groups.insert(len(groups) // 2, middle)
    return f"INT\ncell: 0\nCODE\n{''.join(groups)}iprint r1\n"


def test_assembling_20000_lines(benchmark):
    assembly = benchmark.pedantic(asm.assemble, (long_program(20_000),), rounds=5)
    assert avm.run(assembly.text).output == "4000"


def test_loading_20000_words(benchmark):
    program = benchmark.pedantic(avm.load, (asm.assemble(long_program(20_000)).text,), rounds=10)
    assert avm.run(program).output == "4000"


def test_a_tiny_file_against_importing_attrs(benchmark):
    assert start_up_against_attrs(benchmark, SAMPLES / "ace/hello.avm", "", b"Hello, world!\n") <= 1.5


def test_starting_spread20_against_importing_attrs(benchmark, tmp_path):
    """It is asked for no rounds, so it only sets up its data."""
    process([ASM, source_of("spread20"), "-o", built := tmp_path / "spread20.avm"])
    expected = avm.run(built.read_text(), input="0", engine="interp").output.encode()
    assert start_up_against_attrs(benchmark, built, "0", expected) <= 1.5


@pytest.mark.parametrize("stage", ["asm", "avm"])
def test_200000_lines_against_20000(benchmark, tmp_path, stage):
    def command(lines):
        return [ASM, tmp_path / f"{lines}.asm"] if stage == "asm" else [AVM, tmp_path / f"{lines}.avm"]

    for lines in (20_000, 200_000):
        (tmp_path / f"{lines}.asm").write_text(long_program(lines))
        process([ASM, tmp_path / f"{lines}.asm"])
        assert process([AVM, tmp_path / f"{lines}.avm"]).output == b"%d" % (lines // 5)
    small, large = best_seconds(lambda: process(command(20_000)), lambda: process(command(200_000)), rounds=2)
    benchmark.pedantic(process, (command(200_000),), rounds=2)
    time, memory = large / small, peak_memory(command(200_000))[0] / peak_memory(command(20_000))[0]
    benchmark.extra_info.update(seconds=large, times_as_long=time, times_the_memory=memory)
    assert max(time, memory) <= 12


def test_one_hot_loop_in_200000_cold_lines(benchmark):
    cold, both = (asm.assemble(long_program(200_000, middle)).text for middle in ("", HOT_LOOP))
    alone = asm.assemble(long_program(0, HOT_LOOP)).text

    def running(text, output):
        def run():
            assert avm.run(text).output == output

        return run

    seconds = best_seconds(running(cold, "40000"), running(alone, "0"), running(both, "40000"), rounds=2)
    benchmark.pedantic(running(both, "40000"), rounds=2)
    ratio = seconds[2] / (seconds[0] + seconds[1])
    benchmark.extra_info.update(seconds=seconds[2], times_the_two_apart=ratio)
    assert ratio <= 1.5
