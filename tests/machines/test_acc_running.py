"""What ACC programs do when they run."""

import re

import pytest

import asm
import avm
from common.diagnostics import Refused
from tests.support import ENGINES, ROOT, SHARED, command, load_source, run_source

DOCUMENT = SHARED / "sources" / "acc.txt"


def run(source, input="", **options):
    return run_source(source.replace("|", "\n"), input, machine="acc", **options)


@pytest.mark.parametrize(
    ("code", "plain", "classic", "wraps"),
    [
        ("NOOP", 0, 0, False),
        ("LOAD 5|ADD x|SUB -2|MULT x", 30, 30, False),
        ("LOAD -7|DIV 2", -3, -3, False),
        ("LOAD 7|DIV -2", -3, -3, False),
        ("LOAD -7|DIV -2", 3, 3, False),
        ("LOAD 32766|ADD 1", 32767, 32767, False),
        ("LOAD -32767|SUB 1", -32768, -32768, False),
        ("LOAD 32767|ADD 1", -32768, 32768, True),
        ("LOAD -32768|SUB 1", 32767, -32769, True),
        ("LOAD -32768|DIV -1", -32768, 32768, True),
        ("LOAD 300|MULT 300|DIV 2", 12232, 45000, True),
        ("LOAD 9|COPY y x|WRITE x|ADD y", 12, 12, False),
        ("PUSH|STACKR 0", 0, 0, False),
        ("PUSH|LOAD 4|STACKW 0|POP|LOAD 0|PUSH|STACKR 0", 4, 4, False),
        ("PUSH|LOAD 4|STACKW 0|PUSH|PUSH|PUSH|LOAD 0|STACKR x", 4, 4, False),
    ],
)
def test_the_accumulator_after(code, plain, classic, wraps):
    source = f"{code}|STOP|x 3|y 0"
    narrow, wide = run(source), run(source, classic=True)
    assert (narrow.status, narrow.value("ACC"), len(narrow.warnings)) == ("halted", plain, wraps)
    assert (wide.status, wide.value("ACC"), wide.warnings) == ("halted", classic, ())


@pytest.mark.parametrize(
    ("code", "value"),
    [
        ("LOAD 2147483647|ADD 1", -(2**31)),
        ("LOAD -2147483648|DIV -1", -(2**31)),
        ("LOAD 65536|MULT 65537", 65536),
    ],
)
def test_classic_wraps_at_32_bits(code, value):
    result = run(f"{code}|STOP", classic=True)
    assert result.value("ACC") == value
    assert "does not fit 32 bits" in result.warnings[0].message


@pytest.mark.parametrize("engine", ENGINES)
def test_only_the_first_wrap_warns(engine):
    result = run("a: ADD 1|MULT 1|BRZERO b|BR a|b: SUB 1|MULT -32768|STOP", engine=engine)
    (warning,) = result.warnings
    assert (warning.line, warning.message) == (
        1,
        "32767 + 1 = 32768 does not fit 16 bits, and wraps to -32768",
    )
    assert result.steps == 4 * 65536 + 2


@pytest.mark.parametrize(
    ("branch", "taken"),
    [
        ("BR", "111"),
        ("BRNEG", "100"),
        ("BRZNEG", "110"),
        ("BRZERO", "010"),
        ("BRZPOS", "011"),
        ("BRPOS", "001"),
    ],
)
def test_branches(branch, taken):
    source = f"READ x|LOAD x|{branch} yes|WRITE 0|STOP|yes: WRITE 1|STOP|x 0"
    assert [run(source, number).output.strip() for number in ("-1", "0", "1")] == list(taken)


def test_input_is_blank_separated_and_leaves_the_accumulator_alone():
    result = run("LOAD 3|a: READ x|WRITE x|SUB 1|BRPOS a|STOP|x 0", "\n +010\t-32768\r\n\n32767 unread")
    assert (result.status, result.output) == ("halted", "10\n-32768\n32767\n")


@pytest.mark.parametrize("engine", ENGINES)
def test_classic_prompts_once_for_each_read_even_the_one_that_fails(engine):
    result = run("a: READ x|WRITE x|BR a|x 0", "70000 " * 3000, classic=True, engine=engine)
    assert result.output == "Give number: Number is: 70000\n" * 3000 + "Give number: "
    assert result.status == "fault"


@pytest.mark.parametrize(
    ("source", "input", "line", "text"),
    [
        ("DIV 0|STOP", "", 1, "division by zero"),
        ("LOAD 4|DIV x|STOP|x 0", "", 2, "x = 0"),
        ("a: PUSH|BR a", "", 1, "stack overflow: the stack is full at 1,000 cells"),
        ("PUSH|POP|POP|STOP", "", 3, "stack underflow"),
        ("STACKW 0|STOP", "", 1, "offset 0 is outside the stack, which is empty"),
        ("PUSH|STACKR 1|STOP|x 0", "", 2, "offset 1 is outside the stack, which holds 1 cell"),
        ("PUSH|STACKR -1|STOP", "", 2, "offset -1 is outside"),
        ("STACKR -1|STOP", "", 1, "offset -1 is outside"),
        ("PUSH|PUSH|STACKW x|STOP|x -1", "", 3, "offset -1 is outside the stack, which holds 2 cells"),
        ("NOOP|NOOP", "", 2, "ran past its last instruction"),
        ("BR end|STOP|end:", "", 2, "a label after the last instruction"),
        ("READ x|STOP|x 0", " \n", 1, "the input has ended"),
        ("READ x|STOP|x 0", "1.5", 1, "the input has '1.5'"),
        ("READ x|STOP|x 0", "1_0", 1, "the input has '1_0'"),
        ("READ x|STOP|x 0", "32768", 1, "does not fit 16 bits"),
    ],
)
def test_faults(source, input, line, text):
    result = run(source, input)
    assert (result.status, result.error.line) == ("fault", line)
    assert text in str(result.error)


@pytest.mark.parametrize(("stack", "cells"), [(None, 1000), (0, 0), (1, 1), (5000, 5000)])
def test_the_stack_has_exactly_its_size(stack, cells):
    result = run("a: PUSH|ADD 1|STACKW 0|BR a", stack=stack)
    assert (result.status, result.value("ACC"), result.value("TOS")) == ("fault", cells, cells - 1)


def test_a_stack_beyond_the_memory_limit_is_refused():
    with pytest.raises(Refused, match="the limit is 16,777,216"):
        run("STOP|x 0", stack=16_777_216)


@pytest.mark.parametrize(("source", "line"), [("NOOP\nWRITE 40000\nSTOP", 4), ("WRITE x\nSTOP\nx 40000", 3)])
def test_an_object_file_with_wide_numbers_needs_classic_to_run(source, line):
    text = asm.assemble(source, classic=True).text
    assert avm.run(text, classic=True).output == "Number is: 40000\n"
    with pytest.raises(Refused, match="run this program with --classic") as refusal:
        avm.run(text)
    assert refusal.value.diagnostics[0].line == line


def test_with_no_file_the_program_comes_from_standard_input(tmp_path):
    (tmp_path / "numbers").write_text("41")
    source = "READ x\nWRITE x\nSTOP\nx 0\n"
    assert command("avm", "--machine", "acc", "--input", tmp_path / "numbers", stdin=source) == (
        0,
        "41\n",
        "",
    )


def test_the_benchmark_loop_counts_primes():
    source = (ROOT / "benchmarks" / "loops" / "acc.asm").read_text().replace("30000", "100")
    result = avm.run(load_source(source), max_steps=10_000)
    assert (result.status, result.value("found"), result.warnings) == ("limit", 25, ())


@pytest.mark.skipif(not DOCUMENT.exists(), reason="the machine's document is not here")
@pytest.mark.parametrize(
    ("index", "input", "output"),
    [
        (0, "4", "5"),
        (1, "1 20 300", "321"),
        (2, "1", "1"),
        (2, "0", ""),
        (3, "5", "5 4 3 2"),
        (4, "30 12", "42"),
        (5, "3 10 20 -5", "25"),
    ],
)
def test_the_examples_of_the_document(index, input, output):
    blocks = re.findall(r"```\n(.*?)```", DOCUMENT.read_text("utf-8"), re.DOTALL)
    # A page break cuts some programs in two. Each starts with a READ, and ends with its storage.
    programs = re.findall(r"^ *READ [Xx]\n.*?STOP\n(?:\w 0\n)+", "".join(blocks), re.DOTALL | re.MULTILINE)
    assert len(programs) == 6
    result = run_source(programs[index], input)
    assert (result.status, result.output.split()) == ("halted", output.split())
