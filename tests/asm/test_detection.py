"""Telling a file's machine from its content, also when the file is tiny or full of mistakes."""

import random
import re
import tomllib
from importlib import import_module

import pytest

import asm
from asm import detection
from common.detect import object_machine
from common.diagnostics import Refused
from common.machines import MODULES, NAMES, instruction_set
from tests.support import ROOT, SAMPLES, command

PROGRAMS = [path for machine in NAMES for path in sorted((SAMPLES / machine).glob("*.asm"))]
every_sample = pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: f"{path.parent.name}/{path.stem}")


def machine_of(source):
    try:
        return detection.machine_of(source.splitlines(), "prog.asm", None)
    except Refused as refusal:
        return refusal.diagnostics[0].message


def with_typos(source, rng):
    """About one word in four loses a letter."""

    def mistake(word):
        cut = rng.randrange(len(word[0]))
        return word[0][:cut] + word[0][cut + 1 :] if rng.random() < 0.25 else word[0]

    return re.sub(r"[A-Za-z]{2,}", mistake, source)


def test_every_machine_has_samples():
    assert {path.parent.name for path in PROGRAMS} == set(NAMES)


@every_sample
def test_a_sample_in_any_letter_case_and_with_typos(path):
    source, rng = path.read_text("utf-8"), random.Random(1)
    variants = [source, source.lower(), source.upper(), *(with_typos(source, rng) for _ in range(5))]
    assert {machine_of(variant) for variant in variants} == {path.parent.name}


@every_sample
def test_an_object_file_whatever_its_name_and_its_disassembly(path):
    text = asm.assemble(path.read_text("utf-8")).text
    assert {object_machine(text.splitlines(), name) for name in ("p", "p.asm", "p.avm", "p.ml")} == {
        path.parent.name
    }
    assert machine_of(asm.disassemble(text)) == path.parent.name


TINY = {
    "ace": [
        "CODE hlt",
        "halt",
        "CODE|halt",
        "iprint 5|halt",
        "CODE|iprnt 5|halt",
        "icopy 1, r0",
        "INT|x: 5",
        "CODE|stop: bra stop",
        "INT|load: 1|store: 2|write: 3|CODE|halt",
        "# LOAD x|# STORE x|# STOP|CODE|nop",
        "iprint 5",
        "iprnt 5",
        "CODE|read r1|write r1|halt",
        "CODE|add r1|load r2|stop",
        "CODE|nop|hlat",
        "INT|code|ADD 5|CODE|code: halt|ADD: nop",
        "INT|table: LOAD STORE|t: STOP|CODE|LOAD: nop|STORE: nop|STOP: halt",
        'STRING|"adr x := con 1"|"adr y := con 2"|CODE|halt',
    ],
    "acc": [
        "STOP",
        "NOOP",
        "PUSH",
        "WRITE 1",
        "READ x",
        "ADD 1",
        "READ|STOP",
        "a:STOP",
        "write 1|stop",
        "read x|stop|x 0",
        "LAOD x|STOP|x 0",
        "READ x|STPO|x 0",
        "STOP|x: 0|y: 0|z: 0",
        "READ x junk|ADD x junk|STOP|x 0",
        "READ x // x := the input|STOP|x 0",
        "// a := b + c|LOAD b|STOP|b 0",
        "ADD x, y|SUB x, y|STOP|x 0|y 0",
        "WRITE x|HALT|x 0",
        "a: NOP|JMP a|STOP",
        "x 0|y 0",
        "Out STOP",
        "L : STOP",
        "STOP // end",
        "STOP|iprint 5|ipush 1|bra 2|CODE 0|INT 0",
        "STOP|PRNT 5|DEF 1|JMP 0|con 1|con2 2",
        "MOV x y|STOP|x 0|y 0",
    ],
    "3aa": [
        "stop",
        "x con 1|stop",
        "x := 1",
        "val x := con 1|stop",
        "val x = con 1|stop|x con 0",
        "LOAD con 1|STORE con 2|stop",
        "// LOAD x|// STORE x|stop",
        "// swaps r0, r1|// uses r2, r3|adr r0 := val r1|stop|r0|r1",
        "adr code := con 1|stop|code|string",
        "adr CODE := con 1|stop|INT|CODE|STRING|STOP|PUSH|ret",
        "adr a := con 1|adr b := con 2|stop" + "|x 0" * 10,
        "nop|x",
    ],
    "scc150": [
        "JMP 0",
        "PRT REGA",
        "prt rega",
        "ADD REGA 1",
        "ADD REGA|SUB REGB|PRT REGA",
        "SET REGZ 1",
        "STE REGA 1|PRT REGA",
        "NOP|JMP 0",
        "SET REGA 1|PRT REGA|STOP",
        "// add, r1|SET REGA 5",
        "NOP",
    ],
    "decimal": [
        "HALT 0000 0000",
        "halt 0 0",
        "DEF x 0001",
        "PRNT 0005 0000",
        "READ x 0000",
        "DEF x 1|ADD x|HALT 0 0",
        "DEF x 1|READ x|PRNT x|HALT",
        "DEF x 1|STOP 0000 0000",
        "+99 9999 9999|HLT 0000 0000",
        "PRNT 5",
        "DEF con 1|PRNT con 0000",
        "DEF REGA 1|ADD REGA REGA|SUB REGA REGA",
    ],
    "lmc": [
        "HLT",
        "INP|OUT|HLT",
        "inp|sta x|hlt|x dat",
        "LDA x|OUT|COB|x DAT 5",
        "INP|ADD x|OTU|HLT|x DAT 1",
    ],
    "lc3": [
        ".ORIG x3000",
        ".ORIG x3000|HALT|.END",
        ".orig x3000|.end",
        ".ORIG x3000|.FILL 5",
        "LEA R0, text|PUTS|HALT",
    ],
}


@pytest.mark.parametrize(("machine", "source"), [(machine, s) for machine in TINY for s in TINY[machine]])
def test_tiny_and_broken_programs(machine, source):
    assert machine_of(source.replace("|", "\n")) == machine


@pytest.mark.parametrize(
    "template",
    [
        "WRITE {0}|STOP|{0} 0",
        "READ {0}|STOP|{0} -1",
        "ADD {0}|SUB {0}|DIV {0}|STOP|{0} 0",
        "COPY {0} x|STOP|{0} 0|x 0",
        "BR {0}|{0}: STOP",
        "BR {0}|{0}:|STOP",
        "READ {0}|STOP|{0}: 0",
    ],
)
def test_acc_names_may_be_any_machines_keywords(template):
    sets = [instruction_set(name) for name in NAMES if name != "acc"]
    words = {word for isa in sets for word in (*isa.keywords, *isa.registers, *(row[0] for row in isa.rows))}
    names = {spelling for word in words if word.isalnum() for spelling in (word.lower(), word.upper())}
    assert [
        name for name in sorted(names) if machine_of(template.format(name).replace("|", "\n")) != "acc"
    ] == []


@pytest.mark.parametrize("mark", ["#", "//", ";"])
@pytest.mark.parametrize("machine", NAMES)
def test_comments_are_no_evidence_and_use_up_nothing(machine, mark):
    remarks = ("iadd r1, r2", "LOAD x", "adr x := con 1", "SET REGA 1", "DEF x 0001")
    comments = "".join(f" {mark} {remark}\n" for remark in remarks) * 4100
    assert machine_of(comments + TINY[machine][0]) == machine


def test_the_code_may_follow_thousands_of_lines_that_tell_nothing():
    assert machine_of("".join(f"cell{number}\n" for number in range(5000)) + "goto con 0") == "3aa"


def keywords_of(machine):
    isa = instruction_set(machine)
    words = (*isa.keywords, *isa.registers[:5], *(row.mnemonic for row in isa.rows))
    return {spelling for word in words if word.isalnum() for spelling in (word.lower(), word.upper())}


def with_foreign_names(source, machine, rng):
    names = [symbol.name for symbol in asm.assemble(source, machine=machine).source_map.symbols]
    names = [name for name in dict.fromkeys(names) if name != "PLOTTER"]
    reserved = keywords_of(machine)
    if machine in ("acc", "3aa"):  # these reserve only their own spelling
        reserved = {word for word in reserved if word.isupper() == (machine == "acc")} | {"PLOTTER"}
    foreign = sorted(set().union(*map(keywords_of, NAMES)) - reserved - set(names))
    if instruction_set(machine).labels_ignore_case:
        foreign = [name for name in foreign if name.islower()]
    renamed = dict(zip(names, rng.sample(foreign, len(names)), strict=True))
    return re.sub(r"""["'].*?["']|\w+""", lambda word: renamed.get(word[0], word[0]), source)


@pytest.mark.parametrize("machine", NAMES)
def test_a_valid_program_is_its_machines_whatever_its_names(machine):
    program = import_module(f"tests.random_programs.{MODULES[machine]}").program
    for seed in range(30):
        rng = random.Random(seed)
        source = with_foreign_names(program(rng)[0], machine, rng)
        assert asm.assemble(source).machine == machine, source


@pytest.mark.parametrize("machine", NAMES)
def test_the_conformance_cases(machine):
    cases = tomllib.loads((ROOT / "tests" / "cases" / f"{machine}.toml").read_text("utf-8"))["case"]
    told = [
        case for case in cases if case.get("source", "").strip() and "--machine" not in case.get("flags", ())
    ]
    assert {machine_of(case["source"]) for case in told} == {machine}


@pytest.mark.parametrize(
    ("text", "name", "machine"),
    [
        ("# any comment|0 0 0 1|00000000", "p", "ace"),
        ("# avm machine acc 1|0 0 0 1|00000000", "p.ml", "acc"),
        ("+9999999999||-7300010000", "p.avm", "decimal"),
        ("STOP", "p.avm", "ace"),
        ("STOP", "p.ML", "decimal"),
        ("# avm machine acc 1|STOP", "p.avm", "acc"),
        ("# a comment|STOP", "p.asm", None),
        ("", "p.asm", None),
    ],
)
def test_content_tells_an_object_file_before_its_name_does(text, name, machine):
    assert object_machine(text.split("|"), name) == machine


def test_a_typo_gets_the_machines_own_error(tmp_path):
    (tmp_path / "p.asm").write_text("READ x\nWIRTE x\nSTOP\nx 0\n")
    done = command("avm", "p.asm", cwd=tmp_path)
    assert done.code == 1
    assert done.stderr.startswith("p.asm:2:1: error: unknown mnemonic 'WIRTE'")


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("Dear diary, today", "--machine"),
        ("nop", "could be 3aa or scc150"),
        (" \n", "empty"),
        ("# c", "no line"),
        ("hello", "no line"),
    ],
)
def test_where_the_content_does_not_tell_a_message_says_so(source, text):
    with pytest.raises(Refused, match=text):
        asm.assemble(source)
