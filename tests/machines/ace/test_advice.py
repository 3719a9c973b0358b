"""Advice that proposes code is followed, and the result is run. Warnings come only where they should."""

import re

import pytest

import asm
from tests.support import ROOT, ace_errors, marked, run_source

# The routine has the arguments 11 and 22 and the local 33. Afterwards r0, r1 and r2 are printed, and then x.
AROUND = """INT
size:   5
x:      6
table:  [200] 70, 71, 72, 73
DOUBLE
a:      1.5
b:      2.0
STRING
text:   "hi"
CODE
        ipush 11
        ipush 22
        call routine
        halt
routine: ipush 33
        icopy 1, r0
        icopy 2, R1
        icopy '#', r2
here:   {}
done:   icopy ',', r40
        iprint r0
        iprint r1
        iprint r2
        icopy x, r40
        iprint [r40]
        ret
"""


def fixed(source, diagnostic):
    """The source, with the proposed instructions in place of the one that is marked."""
    proposed = re.fullmatch("(?:write|.*?:) (.*)", diagnostic.help)[1]
    lines = source.split("\n")
    label = re.match(r"(?:\w+:)?", lines[diagnostic.line - 1])[0]
    lines[diagnostic.line - 1] = label + proposed.replace(" then ", "\n")
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("wrong", "printed"),
    [
        ("icopy r0, [x]", "1 2 35 1"),
        ("icopy r0, x", "1 2 35 1"),
        ("icopy [size], r1", "1 5 35 6"),
        ("icopy [size], [x]", "1 2 35 5"),
        ("icopy size, x", "1 2 35 0"),
        ("icopy [1], r0", "6 2 35 6"),
        ("icopy [fp-3], r1", "1 22 35 6"),
        ("icopy [ FP - 4 ], r1", "1 11 35 6"),
        ("icopy [fp+-3], r1", "1 22 35 6"),
        ("iprint [a]", "1.5 1 2 35 6"),
        ("sprint x", "6 1 2 35 6"),
        ("dtoi [b], [a]\nicopy a, r40\niprint [r40]", "2 1 2 35 6"),
        ("iadd 100, [x], r1", "1 106 35 6"),
        ("iadd 100000, x", "1 2 35 100006"),
        ("icmp [x], 100000\nblt done\niprint 0", "1 2 35 6"),
        ("icopy [sp-1], r0", "33 2 35 6"),
        ("icopy [fp+0], r0", "33 2 35 6"),
        ("icopy -3(fp), r1", "1 22 35 6"),
        ("icopy (r0), r1", "1 6 35 6"),
        ("icopy [r1+2], r1", "1 72 35 6"),
        ("icopy [r1+r0], r0", "71 2 35 6"),
        ("icopy [r1-r0], r0", "6 2 35 6"),
        ("icopy [r2-32], r2", "1 2 71 6"),
        ("icopy [r1+100], r1", "1 0 35 6"),
        ("icopy [table+r1], r1", "1 72 35 6"),
        ("icopy [r1+table], r0", "72 2 35 6"),
        ("icopy [table+3], r0", "73 2 35 6"),
        ("icopy table[r0], r0", "71 2 35 6"),
        ("icopy r2, [r0+0]", "1 2 35 35"),
        ("iadd [fp-3], [fp-4], r0", "33 2 35 6"),
        ("iadd [size], r0", "6 2 35 6"),
        ("iadd 1, x", "1 2 35 7"),
        ("iadd size, x", "1 2 35 11"),
        ("isub r0, [x], [x]", "1 2 35 5"),
        ("icopy 9, size+1", "1 2 35 9"),
        ("iread x", "1 2 35 9"),
        ("iprint [x]", "6 1 2 35 6"),
        ("sprint text", "hi 1 2 35 6"),
        ("slen text, r0", "2 2 35 6"),
        ("dadd a, b\nicopy b, r40\ndprint [r40]", "3.5 1 2 35 6"),
        ("dtoi [b], x", "1 2 35 2"),
        ("bra [done]\niprint 0", "1 2 35 6"),
        ("iadd 100, r0, r1", "1 101 35 6"),
        ("isub 100, 300, r1", "1 200 35 6"),
        ("imul 10000, r1", "1 20000 35 6"),
        ("icmp 200, 100\nbgt done\niprint 0", "1 2 35 6"),
    ],
)
def test_the_fix_does_what_was_meant(wrong, printed):
    source = AROUND.format(wrong)
    (diagnostic,) = ace_errors(source)
    assert run_source(fixed(source, diagnostic), "9").output == printed.replace(" ", "")


@pytest.mark.parametrize("operand", ["[r0]", "[target]", "[r0+0]"])
def test_a_jump_through_memory(operand):
    source = f"INT\n0\ntarget: there\nCODE\nicopy 1, r0\nbra {operand}\nhalt\nthere: iprint r0\n"
    assert run_source(fixed(source, *ace_errors(source))).output == "1"


def test_a_fix_goes_after_the_label():
    assert "after the label: icopy x, r3 then iprint [r3]" in ace_errors(AROUND.format("iprint [x]"))[0].help


def test_no_register_is_proposed_when_all_are_in_use():
    uses = "".join(f"inew r{number}\n" for number in range(62))
    (diagnostic,) = ace_errors(f"INT x: 1\nCODE\n{uses}iprint [x]")
    assert "uses every register" in diagnostic.help and "r0" not in diagnostic.help


@pytest.mark.parametrize(
    "wrong", ["iadd [x], 1", "icopy [r1*2], r0", "icopy [r99+1], r0", "icopy [x], r1, r2"]
)
def test_no_code_is_proposed_that_would_be_wrong_too(wrong):
    assert " then " not in (ace_errors(AROUND.format(wrong))[0].help or "")


@pytest.mark.parametrize(
    ("wrong", "help"),
    [
        ("icopy [a], r1", "a is in the DOUBLE section, but icopy needs an int here"),
        ("dadd a, x", "x is in the INT section, but dadd needs a double here"),
        ("slen [size], r1", "size is in the INT section, but slen needs a string here"),
        ("icopy 5, r64", "they are r0 to r63"),
        ("dprint R99", "they are r0 to r63"),
        ("icopy 1,000, r1", "a comma separates two operands, so write 1000"),
    ],
)
def test_the_help_names_a_cause_that_no_address_would_fix(wrong, help):
    assert [diagnostic.help for diagnostic in ace_errors(AROUND.format(wrong))] == [help]


def test_a_proposed_label_is_free():
    assert "call it ret_2" in ace_errors("CODE\nret: nop\nret_1: nop")[0].help


def warnings(text):
    return asm.assemble(text.replace("|", "\n"), machine="ace", strict=True).warnings


@pytest.mark.parametrize(
    ("data", "place", "meant"),
    [
        ("INT x: 1,000", "1,000", "1000"),
        ("INT x: -1,000,000 # a million", "-1,000,000", "-1000000"),
        ("INT x: 100,000", "100,000", "100000"),
        ("INT x: 1,500", "1,500", "1500"),
        ("INT x: 65,536", "65,536", "65536"),
        ("INT x: [4] 5, 2,000", "2,000", "2000"),
        ("DOUBLE d: 2,5", "2,5", "2.5"),
        ("DOUBLE d: -3,14159", "-3,14159", "-3.14159"),
        ("DOUBLE d: 6,02e23", "6,02e23", "6.02e23"),
        ("DOUBLE d: 1,000.5", "1,000.5", "1000.5"),
        ("DOUBLE d: 1,250", "1,250", "1250 or 1.250"),
    ],
)
def test_a_comma_inside_a_number(data, place, meant):
    (warning,) = warnings(data + "|CODE halt")
    assert (warning.severity, marked(warning)) == ("warning", place)
    assert warning.help.startswith(f"write {meant};")


def test_a_comma_inside_an_operand():
    assert [each.line for each in warnings("CODE|iadd 1,000, r1|iadd 1,000, r1")] == [2, 3]


def test_a_comma_inside_a_blocks_size():
    assert "without commas" in ace_errors("INT x: [1,000]\nCODE halt")[0].help


def test_a_thousands_separator_is_not_blamed_on_a_leading_zero():
    assert "leading 0" not in "".join(each.help for each in ace_errors("INT x: 1,080\nCODE halt"))


@pytest.mark.parametrize(
    "data",
    [
        *("INT 1,2,3", "INT 100,200", "INT 50,100,150", "INT 1,10,100,1000", "INT 2,5", "INT 1, 000"),
        *("INT 0,000,001", "INT [2] 1,500", "INT 1,200,|2,300,", "INT 1 2 # 1,000", 'STRING "1,000", "2,5"'),
        *("DOUBLE 1,2,3", "DOUBLE 100,200", "DOUBLE 1.5,2.5", "DOUBLE 2, 5", "DOUBLE [2] 2,5", "DOUBLE 1,-1"),
    ],
)
def test_a_table_gets_no_warning(data):
    assert not warnings(data + "|CODE|iadd 1,0,r1")


@pytest.mark.parametrize(
    "routine",
    ["iprint 2", "beq on|ret|on: iprint 2", "call g|bra on|g: ret|on: iprint 2", "iprint 2|bne f"],
)
def test_a_routine_that_runs_off_the_end(routine):
    text = f"CODE|call f|iprint 1|halt|f: {routine}"
    (warning,) = warnings(text)
    assert (warning.line, warning.help[:8]) == (text.count("|") + 1, "add ret ")
    assert "'f'" in warning.message
    assert run_source(text.replace("|", "\n") + "\nret").output == "21"


@pytest.mark.parametrize(
    "code",
    [
        "iprint 1",
        "bra main|f: ret|main: call f|iprint 1",
        "call f|halt|f: halt",
        "call f|halt|f: bra f",
        "call f|halt|f: bra end|nop|end:",
        "call f|halt|f: ret|nop",
        "call f|halt|out: ret|f: blt f|bge out",
        "call f|halt|fail: halt|f: call fail",
        "call r1|iprint 1",
    ],
)
def test_a_program_that_ends_as_it_means_to(code):
    assert not warnings("CODE|" + code)


@pytest.mark.parametrize(
    ("instruction", "printed"),
    [
        ("iprint x", "6 1 2 35 6"),
        ("iprint table+1", "71 1 2 35 6"),
        ("iprint a", "1.5 1 2 35 6"),
        ("iprint text", "hi 1 2 35 6"),
        ("imul x, r1", "1 12 35 6"),
        ("imod size, x, r1", "1 1 35 6"),
    ],
)
def test_an_address_in_place_of_a_value(instruction, printed):
    source = AROUND.format(instruction).replace("size: ", "0 size: ")
    (warning,) = asm.assemble(source, strict=True).warnings
    assert "is the address" in warning.message
    assert run_source(fixed(source, warning)).output == printed.replace(" ", "")


def test_a_jump_to_a_label_and_an_offset():
    assert not warnings("CODE|go: bra go+4|icopy 100000, r1|halt")
    assert "address -1, before the code" in ace_errors("CODE\nnop\ngo: bra go-2")[0].message


def test_addresses_have_their_uses():
    assert not warnings("INT t: 1 2 end:|CODE|go: iadd t, r1|icmp r1, t|ipush t|iprint end|iprint go")


def test_our_own_programs_get_no_warning():
    paths = [*ROOT.glob("samples/ace/*.asm"), *ROOT.glob("benchmarks/kernels/*.asm")]
    assert paths
    for path in paths:
        assert not asm.assemble(path.read_text("utf-8"), name=str(path), include=[path.parent]).warnings
