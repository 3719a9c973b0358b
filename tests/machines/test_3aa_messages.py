"""What the assembler and the loader say about faulty 3AA files."""

import re

import pytest

import asm
import avm
from asm.detection import machine_of
from tests.support import SAMPLES, run_source


def messages(source):
    try:
        return asm.assemble(source, machine="3aa").warnings
    except asm.Refused as refusal:
        return refusal.diagnostics


@pytest.mark.parametrize(
    ("line", "column", "said"),
    [
        ("adr x = con 1", 7, "expected ':='"),
        ("N = con 1", 3, "never uses = alone"),
        ("if val x = con 1 then goto con end", 10, "write =="),
        ("if val x =< con 1 then goto con end", 10, "write <="),
        ("if val x then goto con end", 10, "expected a comparison"),
        ("if val x < con 1 goto con end", 18, "expected 'then'"),
        ("if val x < con 1 then GOTO con end", 23, "lower case"),
        ("If val x < con 1 then goto con end", 1, "lower case"),
        ("loop val x < con 1 then goto con end", 6, "expected 'if'"),
        ("loop: nop", 5, "no colon"),
        ("ADR x := con 1", 1, "lower case"),
        ("loop ard x := con 1", 6, "did you mean adr?"),
        ("loop x := con 1", 6, "starts with adr"),
        ("val x := con 1", 1, "starts with adr"),
        ("x := val x + con 1", 10, "start with adr"),
        ("y val x", 7, "before the program runs"),
        ("adr x := 5", 10, "write con 5"),
        ("adr x := x", 10, "val x is what the cell holds"),
        ("adr x := vla x", 10, "did you mean val?"),
        ("adr x :=", 9, "found the end of the line"),
        ("adr x := val val val x", 18, "val is a keyword"),
        ("adr x := con -x", 14, "con 0 - con x"),
        ("adr x := con 1 + con 2 + con 3", 24, "at most two operands"),
        ("adr x := con 1 ; note", 16, "a comment starts with //"),
        ("goto end", 6, "write goto con end"),
        ("Goto val x", 1, "lower case"),
        ("goto con ende", 10, "did you mean end?"),
        ("nop nop", 5, "a line of its own"),
        ("step con 2", 1, "step is a keyword"),
        ("y 5", 3, "write y con 5"),
        ("y con 1, 2", 8, "a line of its own"),
        ("y con 1.5x", 7, "is not a number"),
        ("y con 0x", 7, "is not a number"),
        ("y con 9223372036854775808", 7, "does not fit 64 bits"),
        ("y con 0x10000000000000000", 7, "does not fit 64 bits"),
        ("y con " + "9" * 5000, 7, "does not fit 64 bits"),
        ("y con 1 % con 0", 15, "division by zero"),
        ('y con ""', 7, "must not be empty"),
        ('y con "abc', 7, "no closing quote"),
        ('y con "ab" + con 1', 7, "cannot be an operand"),
        ('N := con "ab"', 10, "cannot be an operand"),
        ('adr x := con "a"', 14, "cannot be an operand"),
        ("y con 'ab'", 7, "exactly one character"),
        ("y con ''", 7, "exactly one character"),
        ("y con '\\n'", 7, "con 10"),
        ("y con \u201ca\u201d", 7, "curly quote"),
        ('y con "a\u201d', 9, "curly quote"),
        ("y con \u20131", 7, "typographic dash"),
        ("N := con N + con 1", 10, "circular definition"),
        ("adr PLOTTER := con 1 , con 2", 5, "PLOTTER con 0"),
        ("adr x := con 1 $ con 2", 5, "must assign to PLOTTER"),
        ("PLOTTER := con 100", 1, "can only name a data cell"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_one_mistake_gets_one_error(line, column, said):
    (found,) = messages(f"nop\n{line}\nend stop\nx con 0")
    assert (found.severity, found.line, found.column) == ("error", 2, column)
    assert said in f"{found.message} {found.help}"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("if val x >> con 1 then goto con end", "means not equal"),
        ("goto val end", "labels an instruction"),
        ("adr end := con 1", "labels an instruction"),
        ("goto con x", "labels a data cell"),
        ("STOP", "write stop"),
        ("stpo", "did you mean st"),
        ("GOTO con end", "write goto"),
    ],
)
def test_warnings(line, said):
    (found,) = messages(f"nop\n{line}\nend stop\nx con 0")
    assert (found.severity, found.line, said in f"{found.message} {found.help}") == ("warning", 2, True)


def test_all_errors_come_in_one_run_without_cascades():
    source = "a: nop\ngoto con a\nN := con 1 / con 0\nM := con 1 / con N\nb con M\nb con 2\nb := con 3\ncon c"
    assert [found.line for found in messages(source)] == [1, 3, 6, 7, 8]


def test_a_long_circle_gets_one_short_message():
    circle = [f"c{number} := con c{(number + 1) % 5000}" for number in range(5000)]
    (found,) = messages("\n".join([*circle, "stop", "x con c17"]))
    assert found.message.startswith("circular definition: 'c0' needs 'c1'")
    assert len(found.message) < 120


def test_a_program_needs_an_instruction():
    assert [found.message for found in messages("x con 1")] == ["the program has no instruction"]


@pytest.mark.parametrize(
    ("counts", "items", "line", "said"),
    [
        ("0 0 0 1", "7f000000", 3, "unknown opcode 7f"),
        ("0 0 0 1", "01000001", 3, "does not use"),
        ("0 0 0 2", "40400000,00000000", 3, "cannot have the mode 4"),
        ("0 0 0 3", "10110000,00000000,00000000", 3, "cannot have the mode 1"),
        ("0 0 0 2", "01000000,40100000", 4, "the code ends before"),
        ("0 0 0 3", "40900000,00000000,00000001", 3, "but fits one"),
        ("0 0 0 4", "30411000,00000000,00000000,00000000", 3, "must assign to PLOTTER"),
        ("0 0 0 2", "01000000,00ffffff", 4, "more data than"),
        ("0 0 0 2", "01000000,00000000", 4, "not empty"),
        ("1 0 0 1", "5,01000000", 3, "gives this int a cell"),
        ("1 0 0 1", "5,00000001", 4, "no instruction"),
        ("1 0 0 2", "9223372036854775808,01000000,00000001", 3, "does not fit 64 bits"),
        ("0 1 0 1", "1.5,01000000", 3, "no doubles"),
        ("0 0 1 1", "x,01000000", 3, "expected a label"),
        ("0 0 1 1", "0 x,01000000", 3, "no data cell"),
        ("0 0 1 1", "9 x,01000000", 3, "no data cell"),
        ("2 0 2 2", "1,2,1 x,2 x,01000000,00000002", 6, "must differ in name"),
    ],
)
def test_the_loader_names_the_line(counts, items, line, said):
    with pytest.raises(avm.Refused) as refusal:
        avm.load("\n".join(["# avm machine 3aa 1", counts, *items.split(",")]))
    (found,) = refusal.value.diagnostics
    assert (found.line, said in found.message) == (line, True)


@pytest.mark.parametrize(
    "source",
    [
        "stop",
        "10 stop",
        "nop\nstop",
        "step\nstop",
        "x con 5",
        "SUM con 0\nstop",
        "N := con 1",
        "loop goto con loop",
        "goto loop",
        "adr x = con 1\nSTOP",
        "ADR X := CON 1\nSTOP\nX CON 0",
        "adr x := con 1\nstop\nx 0\ny 0",
        "loop: adr x := con 1\nend: stop\nx: con 0",
        "// ADD x, then PRT it\n// SET REGA 1\n// a\n// b\nstop\nx con 1",
        'stop\ncon "a # b"',
        "nop\nnop\nnop\nnop\nstop",
    ],
)
def test_tiny_and_broken_files_are_told_from_their_content(source):
    assert machine_of(source.splitlines(), "prog.asm", None) == "3aa"


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("3aa/*.asm")), ids=lambda path: path.stem)
def test_samples_are_recognised_in_any_letter_case(path):
    text = path.read_text()
    assert {machine_of(form.splitlines(), "x", None) for form in (text, text.upper(), text.lower())} == {
        "3aa"
    }


@pytest.mark.parametrize("source", ["READ con\nWRITE con\nSTOP\ncon 0", "COPY con val\nSTOP\ncon 1\nval 2"])
def test_another_machine_may_call_its_variables_con_and_val(source):
    assert machine_of(source.splitlines(), "prog.asm", None) == "acc"


@pytest.mark.parametrize(
    ("line", "wrong", "result"),
    [
        ("adr y := val -n", "val -n", -5),
        ("adr y := - val n", "- val n", -5),
        ("adr y := -7", "-7", -7),
        ("adr y := con 1,000", "1,000", 1000),
        ("y := val n + con 1", "y := val n + con 1", 6),
        ("val y := con 3", "val y := con 3", 3),
        ("goto p", "goto p", 0),
        ("goto end", "goto end", 0),
    ],
)
def test_a_proposed_fix_does_what_was_meant(line, wrong, result):
    source = "{}\nend stop\nn con 5\np con end\ny\n"
    with pytest.raises(asm.Refused) as refusal:
        asm.assemble(source.format(line), machine="3aa")
    (error,) = refusal.value.diagnostics
    fix = re.split("write |as in ", error.help)[-1]
    assert run_source(source.format(line.replace(wrong, fix))).value("y") == result
