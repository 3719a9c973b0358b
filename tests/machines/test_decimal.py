"""What the signed-decimal machine's instructions do."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.random_programs.signed_decimal import program
from tests.support import ENGINES, SAMPLES, run_source

MOST = 9_999_999_999


def run(code, input="", **options):
    """`code` has a bar between its lines, and starts at line 5."""
    source = "DEF a 0\nDEF b 0\nDEF r 0\nDEF list 7 3\n" + code.replace("|", "\n")
    return run_source(source, input, machine="decimal", **options)


def calculate(accumulator, mnemonic, value, **options):
    return run(f"READ a 0|READ b 0|MOV a 0|{mnemonic} b r", f"{accumulator} {value}", **options)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("accumulator", "mnemonic", "value", "result"),
    [
        (MOST - 1, "ADD", 1, MOST),
        (10, "SUB", 3, 7),
        (1 - MOST, "SUB", 1, -MOST),
        (-3, "MUL", MOST // 3, -MOST),
        (2, "DIV", 7, 3),
        (2, "DIV", -7, -3),
        (-2, "DIV", 7, -3),
        (5, "SQR", -99_999, 9_999_800_001),
        (5, "SQRT", 9_999_800_000, 99_998),
        (5, "SQRT", 9_999_800_001, 99_999),
        (5, "SQRT", 0, 0),
        (5, "MOV", 8, 8),
    ],
)
def test_a_result_goes_to_its_cell_and_the_accumulator_stays(accumulator, mnemonic, value, result, engine):
    done = calculate(accumulator, mnemonic, value, engine=engine)
    assert (done.status, done.value("r"), done.value("ACC")) == ("halted", result, accumulator)


@pytest.mark.parametrize(
    ("accumulator", "mnemonic", "value", "words"),
    [
        (MOST, "ADD", 1, "10000000000 has more than ten digits"),
        (-MOST, "SUB", 1, "-10000000000 has more than ten digits"),
        (100_000, "MUL", -100_000, "more than ten digits"),
        (2**32, "MUL", 2**32, f"{2**64} has more than ten digits"),  # 0 in 64 bits
        (0, "SQR", 2**32, f"{2**64} has more than ten digits"),
        (0, "DIV", 5, "division by zero"),
        (0, "SQRT", -1, "negative"),
        (0, "ATA", 9998, "address 10000 is outside memory"),
        (0, "CFA", -3, "address -1 is outside memory"),
    ],
)
def test_a_fault_names_its_cause_and_line_and_stores_nothing(accumulator, mnemonic, value, words):
    done = calculate(accumulator, mnemonic, value)
    assert (done.status, done.error.line, done.value("r")) == ("fault", 8, 0)
    assert words in done.error.message


@pytest.mark.parametrize(
    ("mnemonic", "taken"), [("EQU", [5]), ("NEQU", [4, 6]), ("GTE", [5, 6]), ("SLT", [4]), ("lt", [4])]
)
def test_jumps_compare_the_operand_with_the_accumulator(mnemonic, taken):
    for value in (4, 5, 6):
        for operand in (value, "a"):
            done = run(f"READ a 0|MOV 5 0|{mnemonic} {operand} end|PRNT 1 0|ASG end 0", str(value))
            assert (done.status, done.output) == ("halted", "" if value in taken else "1\n")


def test_mov_of_a_number_to_a_cell_stores_the_accumulator():
    done = run("MOV 9 0|MOV 0 a|MOV 5 b|MOV list 0")
    assert [done.value(name) for name in ("a", "b", "ACC")] == [9, 9, 7]


def test_an_index_is_a_symbols_value_or_a_number_and_may_leave_its_array():
    done = run("READ a 0|MOV 42 0|ATA a list|ATA 9996 list|CFA 1 list|MOV 0 r|CFA 2 3", "2")
    assert [done.value(name) for name in (4, 5, 9999, "r", "ACC")] == [7, 42, 42, 7, 42]


def test_classic_reverses_sub_and_echoes_reads():
    done = calculate(10, "SUB", 3, classic=True)
    assert (done.value("r"), done.output) == (-7, "value read is 10\nvalue read is 3\n")


def test_read_takes_the_files_input_and_then_standard_input():
    done = run("ASG top 0|READ a 0|PRNT a 0|EQU 0 top|+99 9999 9999|-0 0001 0002|7", "+08\n\n-9 10")
    assert (done.status, done.output) == ("fault", "-10002\n7\n8\n-9\n10\n")
    assert "the input has ended, after 5 numbers" in done.error.message


@pytest.mark.parametrize(
    ("typed", "words"), [("1.5", "not a whole"), ("-10000000000", "more than ten digits")]
)
def test_bad_input_is_a_fault(typed, words):
    done = run("READ a 0", typed)
    assert done.status == "fault" and words in done.error.message


@pytest.mark.parametrize(
    ("code", "steps"),
    [("PRNT 1 0", 1), ("PRNT 1 0|HALT 0 0|PRNT 2 0", 2), ("PRNT 1 0|EQU 0 9999|PRNT 2 0", 2)],
)
def test_halt_is_a_step_and_leaving_the_code_is_none(code, steps):
    done = run(code, max_steps=steps)
    assert (done.status, done.steps, done.output) == ("halted", steps, "1\n")


@given(st.lists(st.integers(-MOST, MOST - 1), max_size=12))
@settings(max_examples=25)
def test_the_sort_sample_sorts(numbers):
    code = (SAMPLES / "decimal" / "sort.asm").read_text().rpartition("+99 9999 9999")[0]
    done = run_source(code, " ".join(map(str, [len(numbers), *numbers])))
    assert list(map(int, done.output.split())) == sorted(numbers)


def test_random_programs_mostly_run_long_and_sometimes_fault():
    runs = [run_source(*program(random.Random(seed)), max_steps=1500) for seed in range(20)]
    assert sum(done.steps > 1000 for done in runs) > len(runs) / 2
    assert any(done.status == "fault" for done in runs)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("input", "numbers"),
    [
        ("+0 0000 0012\n-1 0002 0003\n4", [12, -100020003, 4]),
        ("5\n\n  +0\t0000  0012 \n6 7", [5, 12, 6]),
        ("1 2000 3000", [1, 2000, 3000]),
        ("+1 2000 300", [1, 2000, 300]),
        ("+1 2000 3000 4", [1, 2000, 3000]),
        ("9 +1 2000 3000", [9, 1, 2000]),
    ],
)
def test_a_line_of_input_in_the_documents_layout_is_one_number(input, numbers, engine):
    done = run("READ a 0|READ b 0|READ r 0", input, engine=engine)
    assert (done.status, [done.value(name) for name in "abr"]) == ("halted", numbers)
