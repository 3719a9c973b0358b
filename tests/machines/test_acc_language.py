"""What the ACC assembler accepts, what it refuses, and its source tools."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import asm
import avm
from common.diagnostics import Refused
from common.image import Image
from common.machines.acc import BY_MNEMONIC, ISA
from tests.random_programs.acc import program
from tests.support import ROOT, SAMPLES, run_source


def assemble(source, classic=False):
    return asm.assemble(source.replace("|", "\n"), machine="acc", classic=classic)


def messages(source, classic=False):
    try:
        return assemble(source, classic).warnings
    except Refused as refusal:
        return refusal.diagnostics


@pytest.mark.parametrize(
    "source",
    [
        "WRITE x|STOP|x 7",
        "x 7|WRITE x|STOP",
        "BR go|x 7|go:|y 0||WRITE x|STOP",
        "\t WRITE\t\tx \t|| \t|STOP\r\nx\xa07\f|\v|",
        "BR c|STOP|a: b:c:WRITE 7|d:STOP",
        "BR x|STOP|x: WRITE x|STOP|x 7",
        "BR l|L: STOP|l: WRITE X|STOP|x 1|X 7",
        "WRITE +007|STOP|end:",
        "WRITE x|STOP|x +07",
        "BR stop|stop: WRITE abcdefg8|STOP|abcdefg8 7",
        "COPY REGA halt|WRITE REGA|STOP|halt 7|REGA 0",
    ],
)
@pytest.mark.parametrize("classic", [False, True])
def test_layouts_that_mean_the_same(source, classic):
    assert not messages(source, classic)
    result = run_source(source.replace("|", "\n"), classic=classic)
    assert result.output == ("Number is: 7\n" if classic else "7\n")


@pytest.mark.parametrize(
    ("source", "place", "text"),
    [
        ("STORE t|STOP", (1, 7), "undeclared variable 't'"),
        ("STORE T12|STOP|T11 0", (1, 7), "help: add the line T12 0"),
        ("LOAD cuont|STOP|count 0", (1, 6), "did you mean count?"),
        ("LOAD X|STOP|x 0", (1, 6), "did you mean x?"),
        ("LOAD a|a: STOP", (1, 6), "makes a a label, not a variable"),
        ("BR a|STOP|a 0", (1, 4), "makes a a variable, not a label"),
        ("BR out|STOP", (1, 4), "undefined label 'out'"),
        ("BR 1|STOP", (1, 4), "never to an address"),
        ("BR a:|a: STOP", (1, 4), "colon only where it is defined"),
        ("READ|STOP", (1, 1), "missing operand: READ needs a variable"),
        ("a: BRNEG |BR a|STOP", (1, 4), "BRNEG needs a label"),
        ("COPY x|STOP|x 0", (1, 1), "COPY needs two variables"),
        ("STACKR|STOP", (1, 1), "needs an offset"),
        ("LOAD STOP|STOP", (1, 6), "STOP is an instruction"),
        ("WRITE x|STOP|x: 0", (3, 1), "a storage directive has no colon"),
        ("WRITE x|STOP|x:0", (3, 1), "write x 0"),
        ("WRITE x|STOP|x", (3, 1), "has no initial value"),
        ("WRITE x|STOP|x y", (3, 3), "expected a number as the initial value"),
        ("STOP|x 1.5", (2, 3), "expected a number as the initial value"),
        ("WRITE y|STOP|x 0 y 0", (3, 5), "text after the initial value"),
        ("WRITE x|BR a|STOP|a: x 0", (4, 1), "cannot have a label"),
        ("STOP|x 0|x 1", (3, 1), "duplicate variable 'x': line 2"),
        ("BR a|a NOOP|STOP", (2, 1), "has no colon"),
        ("BR a|a|STOP", (2, 1), "has no colon"),
        ("BR a|a : STOP", (2, 3), "with no space"),
        ("BR a|a: LAOD x|STOP|x 0", (2, 4), "did you mean LOAD?"),
        ("a: JMP a|STOP", (1, 4), "did you mean BR?"),
        ("NOOP|STPO", (2, 1), "unknown mnemonic 'STPO'"),
        ("load x|STOP|x 0", (1, 1), "load must be LOAD"),
        ("a: write 1|STOP", (1, 4), "write must be WRITE"),
        ("NOOP|Stop", (2, 1), "Stop must be STOP"),
        ("STORE 5|STOP", (1, 7), "STORE needs a variable, but '5' is a number"),
        ("READ -1|STOP", (1, 6), "is a number"),
        ("COPY x 5|STOP|x 0", (1, 8), "is a number"),
        ("COPY x, x|STOP|x 0", (1, 6), "only white space"),
        ("LOAD 2147483648|STOP", (1, 6), "does not fit"),
        ("STOP|x -2147483649", (2, 3), "does not fit"),
        pytest.param(f"LOAD {'9' * 5000}|STOP", (1, 6), "does not fit", id="5,000 digits"),
        ("LOAD 0x10|STOP", (1, 6), "whole and decimal"),
        ("LOAD - 5|STOP", (1, 6), "a sign stands directly before its digits"),
        ("LOAD 0x10|STOP", (1, 6), "expected a variable or a number, found '0x10'"),
        ("STORE 0x10|STOP", (1, 7), "expected a variable, found"),
        ("LOAD --5|STOP", (1, 6), "a number has one sign"),
        ("LOAD x|STOP|x +-5", (3, 3), "a number has one sign"),
        ("LOAD x|STOP|x : 0", (3, 1), "write x 0"),
        ("LOAD x|STOP|x :-1", (3, 1), "write x -1"),
        ("LOAD x|STOP|x := 7", (3, 1), "write x 7"),
        ("L: BRZ L|STOP", (1, 4), "did you mean BRZERO?"),
        ("L: BRN L|STOP", (1, 4), "did you mean BRNEG?"),
        ("L: BRNZERO L|STOP", (1, 4), "the mnemonics are"),
        ("LOAD \u0663|STOP", (1, 6), "U+0663"),
        ("LOAD \u20135|STOP", (1, 6), "typographic dash"),
        ("STORE $t|STOP|$t 0", (3, 1), "cannot name a variable"),
        ("BR 1a|1a: STOP", (2, 1), "cannot name a label"),
        ("STOP|x\u200b 0", (2, 2), "zero width space"),
        ("// note: one|STOP", (1, 1), "no comments"),
        ("#note: 1|STOP", (1, 1), "no comments"),
        (": NOOP|STOP", (1, 1), "expected an instruction"),
        ("x 0", (1, None), "no instructions"),
        ("", (1, None), "no instructions"),
    ],
)
@pytest.mark.parametrize("classic", [False, True])
def test_one_mistake_gets_one_error(source, place, text, classic):
    (found,) = messages(source, classic)
    assert (found.severity, found.line, found.column) == ("error", *place)
    assert text in str(found)


@pytest.mark.parametrize(
    ("source", "line", "text"),
    [
        ("BR d|d: WRITE 7|d: STOP", 3, "duplicate label 'd'"),
        ("WRITE 7 8|STOP", 1, "text after the instruction: '8'"),
        ("WRITE 7 // seven|STOP", 1, "no comments"),
        ("WRITE 7|NOOP a: WRITE 8|STOP", 2, "NOOP takes no operand"),
        ("WRITE 7|STOP 0", 2, "STOP takes no operand"),
        ("WRITE 7|STOP: STOP", 2, "reserved"),
    ],
)
def test_classic_only_warns(source, line, text):
    for classic, severity in ((False, "error"), (True, "warning")):
        (found,) = messages(source, classic)
        assert (found.severity, found.line) == (severity, line)
        assert text in str(found)
    assert run_source(source.replace("|", "\n"), classic=True).output == "Number is: 7\n"


def test_ignored_text_declares_nothing():
    assert [found.line for found in messages("WRITE x|STOP x 0")] == [2]
    undeclared, ignored = messages("WRITE x|STOP x 0", classic=True)
    assert (undeclared.severity, undeclared.line, ignored.severity) == ("error", 1, "warning")


@pytest.mark.parametrize(
    ("source", "line", "text"),
    [
        ("LOAD abcdefgh1|LOAD abcdefgh1|STOP|abcdefgh1 0", 4, "longer than 8"),
        ("BR _a|_a: STOP", 2, "underscore"),
        ("write 1|STOP", 1, "write WRITE"),
        ("MUL 2|STOP", 1, "write MULT"),
        ("STOP|STACKR -1", 2, "negative stack offset"),
        ("NOOP|NOOP|x 0", 2, "no STOP"),
    ],
)
def test_warnings(source, line, text):
    (found,) = assemble(source).warnings
    assert found.line == line
    assert text in str(found)


def test_long_names_differ_in_all_their_characters():
    source = "WRITE temporary2\nSTOP\ntemporary1 1\ntemporary2 2"
    assert run_source(source).output == "2\n"


def test_the_word_has_16_bits_or_32():
    assert not messages("LOAD 32767|LOAD -32768|STOP")
    wide = "LOAD 32768|LOAD -32769|LOAD 2147483647|STOP|x -2147483648"
    assert [found.line for found in messages(wide) if "--classic" in found.help] == [1, 2, 3, 5]
    assert not messages(wide, classic=True)


def test_a_faulty_line_hides_no_other_error():
    assert [found.line for found in messages("STORE t|READ|a LOAD t|BR b|STOP|v: 0")] == [1, 2, 3, 4, 6]


def test_the_object_file():
    text = assemble("a: LOAD -2|COPY y x|BRNEG a|STOP|x 5|y -1").text
    words = "00000110 fffffffe 00000012 00000001 00000000 00000003 00000000 00000000"
    assert text.splitlines() == ["# avm machine acc 1", "2 0 0 8", "5", "-1", *words.split()]


@pytest.mark.parametrize(
    ("image", "line", "text"),
    [
        (Image("acc", [1, 0xFF]), 4, "no ACC instruction"),
        (Image("acc", [0x210, 0]), 3, "no ACC instruction"),
        (Image("acc", [0x12, 0], [0]), 4, "ends before the operand of COPY"),
        (Image("acc", [0x111, 0]), 3, "STORE cannot take a number"),
        (Image("acc", [0x100]), 3, "STOP cannot take a number"),
        (Image("acc", [0x12, 0, 1], [0]), 6, "no variable at address 1"),
        (Image("acc", [2, 2]), 4, "outside the code"),
        (Image("acc", [0], [0, 2**31]), 4, "does not fit 32 bits"),
        (Image("acc", [0], [0], [], ["text"]), 4, "only ints"),
    ],
)
def test_the_loader_names_the_faulty_line(image, line, text):
    with pytest.raises(Refused, match=text) as refusal:
        avm.load(ISA.write(image))
    assert refusal.value.diagnostics[0].line == line


def test_formatting():
    source = "a:LOAD\t1|  b:  c:|  what is  this|ADD 1  2||longlabel1: COPY  x  x|   x   +01||"
    assert asm.format_source(source.replace("|", "\n"), machine="acc").splitlines() == [
        "a:        LOAD   1",
        "b: c:",
        "  what is  this",
        "ADD 1  2",
        "",
        "longlabel1: COPY   x x",
        "x         +01",
    ]


def test_disassembly_has_real_or_invented_names():
    assembly = assemble("a: b: WRITE n|BRPOS end|BR b|end:|n 3")
    named = asm.disassemble(assembly.text, map_text=assembly.map_text)
    assert " ".join(named.split()) == "a: b: WRITE n BRPOS end BR a end: n 3"
    assert " ".join(asm.disassemble(assembly.text).split()) == "L0: WRITE V0 BRPOS L3 BR L0 L3: V0 3"


@pytest.mark.parametrize("seed", range(25))
def test_round_trips(seed):
    assembly = assemble(program(random.Random(seed))[0])
    decoded = ISA.decode(assembly.image)
    assert [word for instruction in decoded for word in ISA.encode(instruction)] == assembly.image.code
    for map_text in (None, assembly.map_text):
        assert assemble(asm.disassemble(assembly.text, map_text=map_text)).text == assembly.text
    assert assemble(asm.format_source("\n".join(assembly.source_map.source))).text == assembly.text


def test_random_programs_use_every_instruction():
    words = {word for seed in range(25) for word in program(random.Random(seed))[0].split()}
    assert words >= set(BY_MNEMONIC)


def test_samples_get_no_warning():
    assert {assemble(path.read_text()).warnings for path in (SAMPLES / "acc").glob("*.asm")} == {()}


PIECES = [*BY_MNEMONIC, "load", "x", "x:", "_y", "0", "-1", "99999", ":", ",", "//", "\u2013", "\xe9", "\x1a"]
SOUP = st.lists(st.tuples(st.sampled_from(PIECES), st.sampled_from(["", " ", "\t", "\n", "\n"])), max_size=14)


@given(SOUP, st.booleans())
def test_junk_gets_located_messages_and_formatting_leaves_them_alone(pieces, classic):
    source = "NOOP\n" + "".join(map("".join, pieces))
    tidy = asm.format_source(source, machine="acc")
    assert asm.format_source(tidy, machine="acc") == tidy
    before, after = (
        [(found.line, found.message) for found in messages(text, classic)] for text in (source, tidy)
    )
    assert before == after
    assert all(1 <= line <= source.count("\n") + 1 for line, _ in before)


def test_the_manual_has_every_row_of_the_table():
    manual = (ROOT / "docs/machines/acc.md").read_text("utf-8")
    for row in ISA.rows:
        assert f"| `{f'{row.mnemonic} {row.shape}'.strip()}` | `{row.opcode:02x}` | {row.meaning} |" in manual
