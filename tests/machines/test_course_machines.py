"""What ACC, SCC150 and signed decimal have in common: native input and output, size limits and directives."""

import random

import pytest

import asm
import avm
from avm.core.machine import Options
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.engines.run import Run
from common.limits import MAX_INSTRUCTIONS
from tests.support import load_source, run_source

ITERATIONS = 8000
ACC_ECHO = "top: READ x|WRITE x|BR top|x 0"
DECIMAL_ECHO = "DEF x 0|ASG top 0|READ x 0|PRNT x 0|EQU 0 top"


def run_natively(source, machine, input, classic=False):
    """The output, and the share of the steps that were native once the first third had warmed the engine."""
    program, printed = load_source(source.replace("|", "\n"), machine), []
    options = Options(classic=classic, quiet=True)
    run = Run(program.on_machine(options), Limits(3 * ITERATIONS), input, Output(printed.append), "native")
    run.advance(ITERATIONS)
    native, steps = run.tiers.native_steps, run.state.steps
    run.advance()
    return "".join(printed), (run.tiers.native_steps - native) / (run.state.steps - steps)


@pytest.mark.parametrize(
    ("machine", "source", "typed", "classic", "printed"),
    [
        ("acc", ACC_ECHO, "-7 ", False, "-7\n"),
        ("acc", ACC_ECHO, "70000\n", True, "Give number: Number is: 70000\n"),
        ("scc150", "SET REGA -7|PRT REGA|JMP 0", "", False, "REGA = -7\n"),
        ("decimal", DECIMAL_ECHO, "-7 ", False, "-7\n"),
        ("decimal", DECIMAL_ECHO, "9999999999\n", True, "value read is 9999999999\n9999999999\n"),
        ("decimal", DECIMAL_ECHO, " -1 0002\t0003\n", False, "-100020003\n"),
        ("decimal", DECIMAL_ECHO + "|+99 9999 9999" + "|-0 0000 0007" * ITERATIONS, "", False, "-7\n"),
    ],
    ids=["acc", "acc classic", "scc150", "decimal", "decimal classic", "in groups", "from the file"],
)
def test_reading_and_printing_stay_in_native_code(machine, source, typed, classic, printed):
    output, native_share = run_natively(source, machine, Input(typed * ITERATIONS), classic)
    assert output == printed * ITERATIONS
    assert native_share > 0.99


@pytest.mark.parametrize("seed", range(6))
def test_only_a_whole_line_in_groups_is_one_number_wherever_the_input_is_cut(seed):
    lines = {
        "+1 2345 6789": [123456789],
        "\t-0  0000\t0012 ": [-12],
        "-5 1234": [-5, 1234],
        "-5 1234 567": [-5, 1234, 567],
        "-5 1234 56789": [-5, 1234, 56789],
        "-5 -123 5678": [-5, -123, 5678],
        "-5 1234 5678 9": [-5, 1234, 5678, 9],
        "9 -5 1234 5678": [9, -5, 1234, 5678],
        "15 1234 5678": [15, 1234, 5678],
        "-5\n1234 5678": [-5, 1234, 5678],
        "": [],
    }
    rng = random.Random(seed)
    chosen = rng.choices(list(lines), [30, 30, *[1] * (len(lines) - 2)], k=6000)
    text, size = "\n".join(chosen), rng.randint(200, 400)
    pieces = (text[start : start + size] for start in range(0, len(text), size))
    output, native_share = run_natively(DECIMAL_ECHO, "decimal", Input(fetch=lambda _: next(pieces, "")))
    assert list(map(int, output.split())) == [number for line in chosen for number in lines[line]]
    assert native_share > 0.5


def test_the_input_in_a_decimal_file_takes_no_cell_of_the_programs():
    done = run_source("DEF x 0\nREAD x 0\nCFA 9999 1\n+99 9999 9999\n5\n6\n", machine="decimal")
    assert (done.value("x"), done.status) == (5, "fault")
    with pytest.raises(KeyError):
        done.value(10_000)


def test_the_limit_of_an_acc_object_file():
    words = MAX_INSTRUCTIONS + 1
    with pytest.raises(avm.Refused, match="longer than the limit of 2,097,151 instructions"):
        avm.load(f"# avm machine acc 1\n0 0 0 {words}\n" + "00000001\n" * words)


@pytest.mark.parametrize(("start", "line"), [("", 10_001), ("+000000001\n+9999999999\n", 10_003)])
@pytest.mark.parametrize("words", [10_001, 50_000])
def test_too_much_decimal_code_is_refused_at_its_first_extra_line(start, line, words):
    with pytest.raises(avm.Refused, match=f":{line}: error: the code is longer than the limit of 10,000 "):
        avm.load(start + "+9000000000\n" * words)


def test_a_full_decimal_machine_may_have_any_amount_of_input():
    data = "".join(f"+0{address:04}0001\n" for address in range(10_000))
    parts = [data, "+7300000000\n" * 10_000, "+1234567890\n" * 40_000]
    program = avm.load("+9999999999\n".join(parts))
    assert (len(program.image.strings), avm.run(program).value(0)) == (40_000, 1234567890)


@pytest.mark.parametrize(
    ("machine", "body", "after", "output"),
    [
        ("acc", "BR over|STOP|over: WRITE n", "STOP", "6\n7\n"),
        ("scc150", "SET REGA n|PRT REGA", "NOP", "REGA = 6\nREGA = 7\n"),
        ("decimal", "EQU 0 over|HALT 0 0|ASG over 0|PRNT n 0", "HALT 0 0", "6\n7\n"),
    ],
)
def test_constants_and_macros(machine, body, after, output):
    source = f".equ SIX, 6|.macro show n|{body}|.endm|show SIX|show (SIX + 1)|{after}".replace("|", "\n")
    assert asm.assemble(source).machine == machine
    assert run_source(source, quiet=True).output == output
