"""The signed-decimal machine's two languages: assembly, and the machine language that it becomes."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import asm
import avm
from common.diagnostics import Refused
from common.image import Image
from common.machines.signed_decimal import ISA
from tests.random_programs.signed_decimal import program
from tests.support import command

CUT, WORD_CUT = "+99 9999 9999", "+9999999999"

programs = st.integers(0, 10**6).map(lambda seed: program(random.Random(seed))[0])


def lines(text):
    return text.replace("|", "\n") + "\n"


def assemble(text, **options):
    return asm.assemble(lines(text), **options)


def refusal(action, *arguments, **options):
    with pytest.raises(Refused) as caught:
        action(*arguments, **options)
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("statement", "word"),
    [
        ("MOV 42 0", "+0000420000"),
        ("MOV x y", "+0100010002"),
        ("MOV 0 y", "+0200000002"),
        ("MOV x 0", "+0300010000"),
        ("ADD 9999 y", "+1299990002"),
        ("sub x y", "-1100010002"),
        ("MUL x y", "+2100010002"),
        ("DIV 3 y", "-2200030002"),
        ("SQR x y", "+3100010002"),
        ("SQRT x y", "-3100010002"),
        ("EQU x end", "+4100010001"),
        ("NEQU 3 end", "-4200030001"),
        ("GTE x 7", "+5300010007"),
        ("SLT x end", "-5100010001"),
        ("LT x end", "-5100010001"),
        ("ATA x y", "+6300010002"),
        ("CFA 3 y", "-6000030002"),
        ("READ y 0", "+7300020000"),
        ("PRNT y 0", "-7300020000"),
        ("PRNT 8 0", "-7000080000"),
        ("HALT 0 0", "+9000000000"),
    ],
)
def test_each_statement_becomes_its_documented_word(statement, word):
    text = assemble(f"DEF w -12|DEF x +3|DEF y 9999 2|{statement}|ASG end 0").text
    assert text == lines(f"-000000012|+000010003|+000029999|+000039999|{WORD_CUT}|{word}|{WORD_CUT}")


@pytest.mark.parametrize(
    "layout", ["{d}|{cut}|{c}|{cut}", "{d}|{cut}|{c}", "{d}|{c}|{cut}", "{c} ; a|{d} // b|# c"]
)
def test_separators_may_be_left_out(layout):
    text = assemble(layout.format(d="DEF x 5", c="PRNT x 0", cut=CUT)).text
    assert text == lines(f"+000000005|{WORD_CUT}|-7300000000|{WORD_CUT}")


def test_input_lines_lose_only_their_blanks():
    assembly = assemble(f"HALT 0 0|{CUT}|+0 0000 0012|0 0001 0000 # why|-5")
    assert assembly.text.endswith(lines("+000000012|000010000|-5")) and not assembly.warnings


def test_names_keep_their_case_and_labels_are_apart_from_symbols():
    assembly = assemble("DEF n 1|DEF N 2|DEF add 3|HALT 0 0|ASG add 0|EQU add add|PRNT N 0")
    assert assembly.image.code[1:] == [4100020001, -7300010000]


@pytest.mark.parametrize(
    ("text", "line", "column", "words"),
    [
        ("MVO x 0", 4, 1, "did you mean MOV?"),
        ("DFE y 0|PRNT y 0", 4, 1, "did you mean DEF?"),
        ("ADD x", 4, 5, "missing operand"),
        ("HALT", 4, 1, "the form is HALT 0000 0000"),
        ("ADD x x x", 4, 9, "ADD takes two operands"),
        ("ADD x, x", 4, 6, "not commas"),
        ("PRNT X 0", 4, 6, "did you mean x?"),
        ("PRNT total 0", 4, 6, "undeclared symbol 'total'"),
        ("EQU x tpo", 4, 7, "undefined label 'tpo'"),
        ("EQU x x", 4, 7, "a jump needs a label"),
        ("ADD top x", 4, 5, "is a label"),
        ("ADD 1 0005", 4, 7, "cannot store its result in a number"),
        ("ADD 1 0000", 4, 7, "cannot store its result in a number"),
        ("MOV x 5", 4, 7, "0000 for the accumulator"),
        ("READ 5 0", 4, 6, "cannot store its result in a number"),
        ("PRNT x 1", 4, 8, "does not use this operand"),
        ("PRNT 10000 0", 4, 6, "0 to 9999"),
        ("PRNT -1 0", 4, 6, "declare a negative number with DEF"),
        ("PRNT 1.5 0", 4, 6, "expected a name or a number"),
        ("DEF y \u22121|PRNT y 0", 4, 7, "typographic dash"),
        ("DEF y|PRNT y 0", 4, 5, "missing operand"),
        ("DEF y 10000|PRNT y 0", 4, 7, "-9999 to 9999"),
        ("DEF y 0 0", 4, 9, "a count is 1 to"),
        ("DEF y 0 10000", 4, 5, "needs 10,001 cells"),
        ("DEF 1y 0", 4, 5, "expected a name"),
        ("DEF x 1", 4, 5, "duplicate symbol"),
        ("ASG top 0", 4, 5, "duplicate label"),
        ("ASG end|EQU 0 end", 4, 5, "the form is ASG label 0000"),
        ("end: HALT 0 0|EQU 0 end", 4, 1, "ASG end 0000"),
        ("+99 9999 999|12", 4, 1, "not quite a separator"),
        ("12|13", 4, 1, "input follows the code"),
        (f"{CUT}|1x", 5, 1, "expected a number as input"),
        (f"{CUT}|+100 0000 0000", 5, 1, "more than ten digits"),
        (f"{CUT}|PRNT x 0|HALT 0 0|{CUT}|5", 5, 1, "stands in the input part"),
    ],
)
def test_a_mistake_gets_one_located_message(text, line, column, words):
    (error,) = refusal(assemble, f"DEF x 0|ASG top 0|PRNT x 0|{text}")
    assert (error.line, error.column) == (line, column)
    assert words in str(error)


def test_the_code_has_1_to_10_000_instructions():
    full = "MOV 1 0|" * 9_999
    assert len(assemble(full + "HALT 0 0").image.code) == 10_000
    assert refusal(assemble, full + "HALT 0 0|HALT 0 0")[0].line == 10_001
    assert "over four digits" in refusal(assemble, full + "EQU 0 end|ASG end 0")[0].message
    assert "no code" in refusal(assemble, "DEF x 0")[0].message


@pytest.mark.parametrize(
    ("text", "classic", "warned"),
    [
        (f"{CUT}|SUB 1 x|SUB 2 x", False, [3]),
        (f"{CUT}|SUB 1 x", True, []),
        ("SUB 1 x", False, []),
        ("MOV 0 x|MOV 5 x", False, [3]),
        (f"HALT 0 0|{CUT}|12 13|{CUT}", False, [4, 5]),
    ],
)
def test_what_is_easily_misread_gets_a_warning(text, classic, warned):
    assert [found.line for found in assemble(f"DEF x 0|{text}", classic=classic).warnings] == warned


@pytest.mark.parametrize("source", ["HALT 0000 0000", "halt 0 0", "def x 1|add 1 x", "DEF x 0|READ x 0"])
def test_a_tiny_file_is_told_from_its_content(source):
    assert assemble(source).machine == "decimal"


@pytest.mark.parametrize(
    "text",
    [
        f"-000020007|{WORD_CUT}|-7300020000|{WORD_CUT}",
        f"-0000020007|{WORD_CUT}|-7100020000|+9300000000",
        f"|-0 0002 0007 |{CUT}||-73 0002 0000|{CUT}",
        "+000050001|-000020007|-7300020000",
        f"7300020000|-7300020000|{WORD_CUT}|-7",
        f"{WORD_CUT}|+7300020000|-7300020000|{WORD_CUT}|-000000007",
        f"+000000002|-000030007|{WORD_CUT}|-6100000001|+0200000009|-7300090000",
        f"-000030007|{WORD_CUT}|-6200020001|+0200000009|-7300090000",
    ],
)
def test_machine_language_loads_as_people_write_it(text):
    assert avm.run(lines(text)).output == "-7\n"
    assert avm.run(asm.assemble(asm.disassemble(lines(text))).text).output == "-7\n"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (f"{WORD_CUT}||+8000000000", 3, "opcode +8"),
        (f"{WORD_CUT}|-0000010000", 2, "opcode -0"),
        (f"{WORD_CUT}|-0000000000", 2, "opcode -0"),
        (f"{WORD_CUT}|+1400000000", 2, "a flag is 0, 1, 2 or 3"),
        (f"{WORD_CUT}|+1000010005", 2, "stores its result"),
        (f"{WORD_CUT}|+900000000", 2, "expected an instruction"),
        (f"+12|{WORD_CUT}|+9000000000", 1, "expected a line of data"),
        (f"+9000000000|{WORD_CUT}|12345678901", 3, "at most ten digits"),
        (f"+000000001|{WORD_CUT}", 2, "no code"),
        pytest.param("+9000000000|" * 10_001, 10_001, "limit of 10,000", id="too long"),
        ("", 1, "no code"),
    ],
)
def test_the_loader_names_the_line_of_what_is_wrong(text, line, words):
    (error,) = refusal(avm.load, lines(text), name="prog.ml")
    assert error.line == line and words in error.message


def test_the_commands_write_and_run_an_ml_file(tmp_path):
    (tmp_path / "p.asm").write_text(lines("DEF x 0|PRNT 1 0|DIV 1 x"))
    assert command("asm", "p.asm", cwd=tmp_path).code == 0
    (tmp_path / "p.ml").write_text("# a comment\n\n" + (tmp_path / "p.ml").read_text())
    code, stdout, stderr = command("avm", "p.ml", cwd=tmp_path)
    assert (code, stdout) == (3, "1\n")
    assert stderr.startswith("p.ml:6: error: division by zero")


@given(st.sampled_from(ISA.rows), st.sampled_from([1, 2, 3]), st.integers(0, 10**8 - 1))
def test_a_decoded_word_encodes_to_the_same_instruction(row, flag, operands):
    flag = 1 if "cell" in row.shape or row.mnemonic == "MOV" else flag
    (instruction,) = ISA.decode(Image("decimal", [int(f"{row.opcode:+}{flag}{operands:08}")]))
    assert instruction.row == row and ISA.decode(Image("decimal", ISA.encode(instruction))) == [instruction]


@given(programs)
@settings(max_examples=30)
def test_decoding_and_disassembling_lose_nothing(source):
    assembly = asm.assemble(source)
    assert ISA.read(assembly.text.split(), "prog.ml") == assembly.image
    assert [word for each in ISA.decode(assembly.image) for word in ISA.encode(each)] == assembly.image.code
    for map_text in (None, assembly.map_text):
        again = asm.disassemble(assembly.text, map_text=map_text)
        assert asm.assemble(again).text == assembly.text
        assert ("ASG top 0000" in again) == bool(map_text)


def test_formatting_pads_numbers_and_leaves_nonsense_alone():
    messy = " def  x -1;Why|+9999999999|\tmov 5\t0|  what  ever|+99 99999999| +0  0000 0012||"
    tidy = f"DEF  x -0001            ;Why|{CUT}|MOV  0005 0000|  what  ever|{CUT}|+0 0000 0012"
    assert asm.format_source(lines(messy)) == lines(tidy)


@given(programs)
@settings(max_examples=30)
def test_formatting_is_idempotent_and_keeps_comments_and_meaning(source):
    commented = re.sub("\n", "\t// a  comment\n", source.lower())
    tidy = asm.format_source(commented)
    assert asm.format_source(tidy) == tidy
    assert tidy.count("// a  comment") == source.count("\n")
    assert asm.assemble(tidy).text == asm.assemble(source).text


@given(st.lists(st.sampled_from(["DEF", "ASG", "MOV", "EQU", CUT, *"x01-,#:ß²\n  "])))
def test_junk_assembles_or_gets_located_messages(pieces):
    try:
        avm.load(assemble("HALT 0 0|" + "".join(pieces), machine="decimal").text)
    except Refused as refused:
        assert all(error.line > 1 and error.column for error in refused.diagnostics)
