"""The SCC150 machine, from its source text to its output."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import asm
import avm
from common.diagnostics import Refused
from common.machines.scc150 import ISA
from tests.random_programs.scc150 import program
from tests.support import ENGINES, SAMPLES, SHARED, command, run_source

DOCUMENT = SHARED / "sources" / "scc150.txt"
ETHIOPIAN = (SAMPLES / "scc150" / "ethiopian.asm").read_text()

programs = st.integers(0, 10**6).map(lambda seed: program(random.Random(seed))[0])


def printed(source, **options):
    result = run_source(source, machine="scc150", quiet=True, **options)
    assert result.status == "halted"
    return result.output


def errors(source, machine="scc150"):
    with pytest.raises(Refused) as refusal:
        asm.assemble(source, machine=machine)
    return refusal.value.diagnostics


@pytest.mark.skipif(not DOCUMENT.exists(), reason="the machine's document is not here")
def test_the_documents_example_gives_the_documents_output():
    source, opening = re.findall(r"```\n(.*?)```", DOCUMENT.read_text(), re.DOTALL)[:2]
    countdown = "".join(f"REGA = {number}\n" for number in range(20, 0, -1))
    assert run_source(source).output == opening.partition("\n")[2] + countdown + "... DONE!\n"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("start", "mnemonic", "value", "result"),
    [
        (1, "SET", -7, -7),
        (12, "AND", 10, 8),
        (12, "OR", -16, -4),
        (2**31 - 1, "ADD", 1, -(2**31)),
        (-(2**31), "SUB", 1, 2**31 - 1),
        (3, "SHL", 31, -(2**31)),
        (3, "SHL", 33, 6),
        (1, "SHL", -1, -(2**31)),
        (-9, "SHR", 1, -5),
        (9, "SHR", 32, 9),
    ],
)
def test_operations_on_numbers_and_registers(start, mnemonic, value, result, engine):
    source = f"""SET REGA {start}\n{mnemonic} REGA {value}\nPRT REGA
        SET REGB {start}\nSET REGX {value}\n{mnemonic} REGB REGX\nPRT REGB"""
    assert printed(source, engine=engine) == f"REGA = {result}\nREGB = {result}\n"


def test_any_letter_case_and_blanks_are_accepted():
    assert printed("\tset\xa0 RegC +007//x\r\nprt regc\r\nprt insp") == "REGC = 7\nINSP = 2\n"


@pytest.mark.parametrize(("classic", "gap"), [(False, "  "), (True, " ")])
def test_the_listing_shows_lines_as_typed_but_no_final_blanks(classic, gap):
    output = run_source("# a\\n é\n \n\tprt  rega // b\n//\n\n \n", classic=classic).output
    listing = f"0:{gap}# a\\n é\n1:\n2:{gap}\tprt  rega // b\n3:{gap}//\n"
    assert output == f"PROGRAM:\n{listing}RUNNING PROGRAM ...\nREGA = 0\n... DONE!\n"


@pytest.mark.parametrize("target", [2, 3, 2**31 - 1])
def test_leaving_the_program_ends_it_and_is_no_step(target):
    result = run_source(f"JMP {target}\nPRT REGA", max_steps=1, quiet=True)
    assert (result.status, result.steps, result.output) == ("halted", 1, "")


def test_a_run_that_meets_a_limit_is_not_done():
    endless = run_source("NOP\nJMP 0", max_steps=101)
    assert (endless.status, endless.error.line) == ("limit", 2)
    assert endless.output.endswith("RUNNING PROGRAM ...\n")
    cut = run_source("PRT REGA", max_output=11)
    assert (cut.status, cut.output) == ("limit", "PROGRAM:\n0:")


@given(st.integers(-40_000, 40_000), st.integers(-40_000, 40_000))
@settings(max_examples=25)
def test_the_ethiopian_sample_multiplies(a, b):
    source = f"SET REGA {a}\nSET REGB {b}\n" + ETHIOPIAN.split("\n", 2)[2]
    assert printed(source) == f"REGC = {a * b}\n"


def test_without_a_file_prog_txt_is_run(tmp_path):
    missing = command("avm", "--machine", "scc150", cwd=tmp_path)
    assert missing.code == 1 and missing.stderr.startswith("prog.txt")
    (tmp_path / "prog.txt").write_text("PRT REGB\n")
    assert command("avm", "--machine", "scc150", "--quiet", cwd=tmp_path) == (0, "REGB = 0\n", "")


@pytest.mark.parametrize(
    ("line", "column", "words"),
    [
        ("STE REGA 1", 1, "did you mean SET?"),
        ("MUL REGA 2", 1, "the mnemonics are NOP, SET"),
        ("SET REGA", 5, "missing operand"),
        ("NOP 1", 5, "NOP takes no operand"),
        ("PRT REGA # why", 10, "a comment starts with //"),
        ("; why", 1, "a comment starts with //"),
        ("SET REGA, 1", 9, "not commas"),
        ("SET INSP 0", 5, "only PRT may name INSP"),
        ("ADD REGA INSP", 10, "only PRT may name INSP"),
        ("SET REGD 1", 5, "the registers are REGA, REGB, REGC, REGX"),
        ("SET RGEB 1", 5, "did you mean REGB?"),
        ("SET 1 REGA", 5, "expected a register"),
        ("PRT 5", 5, "expected a register"),
        ("SET REGA 0x10", 10, "only the digits 0 to 9"),
        ("SET REGA 2147483648", 10, "does not fit 32 bits"),
        pytest.param("SET REGA " + "9" * 5000, 10, "does not fit 32 bits", id="a huge number"),
        ("SET REGA \u20135", 10, "typographic dash"),
        ("JMP -1", 5, "negative line"),
        ("JMP REGA", 5, "expected a line number"),
        ("top: NOP", 1, "no labels"),
        ("1:  NOP", 1, "does not start with its number"),
    ],
)
def test_a_mistake_gets_one_located_message(line, column, words):
    (error,) = errors(f"SET REGA 1\n{line}\nPRT REGA", machine=None)
    assert (error.line, error.column) == (2, column)
    assert words in str(error)


@pytest.mark.parametrize("mnemonic", ["XOR", "NOR", "NAND", "NOT", "ROR", "CMP"])
def test_an_operation_that_the_machine_lacks_is_no_misspelling(mnemonic):
    (error,) = errors(f"{mnemonic} REGA 1")
    assert error.help.startswith("the mnemonics are")


def test_all_mistakes_are_reported_and_an_empty_file_is_one():
    assert [error.line for error in errors("SET\n\nNOP\nJMP x")] == [1, 4]
    assert "empty" in errors("\n\n")[0].message


@pytest.mark.parametrize(
    "source", ["JMP 3", "add rega 1", "SUB REGA REGB", "# hi\nprt insp", "NOP\nNOP\nJMP 0"]
)
def test_a_tiny_file_is_told_from_its_content(source):
    assert asm.assemble(source).machine == "scc150"


@pytest.mark.parametrize("source", ["PRT 5", "SHL REGA", "SUB REGD 1", "SET A 1", "STE REGA 1", "JMP top"])
def test_a_lone_mistake_still_gets_this_machines_message(source):
    assert errors(source, machine=None) == errors(source)


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("0 0 1 2\nNOP\n000a0000\n00000000", 4, "no SCC150 instruction"),
        ("0 0 1 2\nNOP\n00000000\n00000001", 4, "no SCC150 instruction"),
        ("0 0 1 2\nSET\n000105ff\n00000000", 4, "no SCC150 instruction"),
        ("0 0 1 2\nJMP\n0008ff00\nffffffff", 4, "no SCC150 instruction"),
        ("0 0 1 1\nNOP\n00000000", 4, "lacks its second word"),
        ("0 0 0 2\n00000000\n00000000", 3, "one string for each instruction"),
        ("1 0 1 2\n5\nNOP\n00000000\n00000000", 3, "no memory"),
    ],
)
def test_the_loader_names_the_line_of_what_is_wrong(body, line, words):
    with pytest.raises(Refused) as refusal:
        avm.load(f"# avm machine scc150 1\n{body}\n")
    assert refusal.value.diagnostics[0].line == line
    assert words in str(refusal.value)


def test_the_disassembler_believes_the_words_and_not_the_listing():
    text = asm.assemble("set rega 5 // five\nPRT REGA").text.replace("PRT REGA", "PRT REGB")
    assert asm.disassemble(text) == "set rega 5 // five\nPRT REGA\n"


@given(programs)
@settings(max_examples=30)
def test_decoding_and_disassembling_lose_nothing(source):
    assembly = asm.assemble(source)
    words = [word for instruction in ISA.decode(assembly.image) for word in ISA.encode(instruction)]
    assert words == assembly.image.code
    for map_text in (None, assembly.map_text):
        assert asm.assemble(asm.disassemble(assembly.text, map_text=map_text)).text == assembly.text


def test_formatting_keeps_every_line_in_its_place():
    tidy = "# top\n\nSET REGA 5              // Five\n  what  ever\n"
    assert asm.format_source("  # top\n \n set  rega\t5// Five\n  what  ever\n\n") == tidy


@given(programs)
@settings(max_examples=30)
def test_formatting_is_idempotent_and_keeps_comments_and_meaning(source):
    tidy = asm.format_source(source.lower().replace(" R", "\t R"))
    assert asm.format_source(tidy) == tidy
    assert tidy.count("a comment") == source.count("a comment")
    assert asm.assemble(tidy).image.code == asm.assemble(source).image.code


@given(st.lists(st.sampled_from(["SET", "JMP", "PRT", "REGA", "INSP", "//", *"1-,#:ß²\n  "])))
def test_junk_assembles_or_gets_located_messages(pieces):
    try:
        avm.load(asm.assemble("NOP\n" + "".join(pieces), machine="scc150").text)
    except Refused as refusal:
        assert all(error.line > 1 and error.column for error in refusal.diagnostics)
