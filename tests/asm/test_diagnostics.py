"""Messages and symbols as data: codes, related places, fixes that can be applied, and spans."""

import json
import re
from typing import get_args

import pytest

import asm
from asm.assembler import analyse
from asm.includes import Includes
from asm.mistakes import Code
from common.diagnostics import as_fields, from_fields
from tests.support import ROOT


def messages(source, **files):
    try:
        return asm.assemble(source, name="prog.asm", files=files).warnings
    except asm.Refused as refusal:
        return refusal.diagnostics


@pytest.mark.parametrize(
    ("source", "code", "fixed"),
    [
        ("CODE\n\tisbu 1, r1", "unknown-mnemonic", "CODE\n\tisub 1, r1"),
        ("CODE\r\nagain: bra agian\r\n", "undefined-name", "CODE\r\nagain: bra again\r\n"),
        ("\ufeffCODE hlt", "unknown-mnemonic", "\ufeffCODE halt"),
        ("CODE\nagain nop", "missing-colon", "CODE\nagain: nop"),
        ("CODE\niadd r1 r2", "unexpected-text", "CODE\niadd r1, r2"),
        ("CODE\nnop ; no", "unexpected-text", "CODE\nnop # no"),
        ("INT 1,000\nCODE nop", "comma-in-number", "INT 1000\nCODE nop"),
        (
            "INT n: 1\nCODE\n  icopy [n], r1 # c",
            "bad-operand",
            "INT n: 1\nCODE\n  icopy n, r1\n  icopy [r1], r1 # c",
        ),
        ("INT t: 1 2\nCODE\niprint t+1", "address-as-value", "INT t: 1 2\nCODE\nicopy t+1, r0\niprint [r0]"),
        (".equ SIZE 1\nCODE nop", "unexpected-text", ".equ SIZE, 1\nCODE nop"),
        (".equ SIZE, 1\nCODE iprint (SIEZ + 1)", "undefined-name", ".equ SIZE, 1\nCODE iprint (SIZE + 1)"),
        (
            ".macro go to\nbra to\n.endm\nCODE\nend: go edn",
            "undefined-name",
            ".macro go to\nbra to\n.endm\nCODE\nend: go end",
        ),
        ("WRITE x\nSTOP\nx: 0", "stray-colon", "WRITE x\nSTOP\nx 0"),
        ("WIRTE 1\nSTOP", "misleading", "WRITE 1\nSTOP"),
        ("goto end\nend stop", "unexpected-text", "goto con end\nend stop"),
        ("SET REGA \u22121\nPRT REGA", "foreign-character", "SET REGA -1\nPRT REGA"),
        ("DEF sum 0\nPRNT smu 0\nHALT 0 0", "undefined-name", "DEF sum 0\nPRNT sum 0\nHALT 0 0"),
        (".ORIG x3000\nADD R0, R0, x1F\n.END", "out-of-range", ".ORIG x3000\nADD R0, R0, -1\n.END"),
    ],
)
def test_a_fix_is_an_edit_that_removes_the_mistake(source, code, fixed):
    (found,) = messages(source)
    assert (found.code, found.fix.apply(source)) == (code, fixed)
    assert messages(fixed) == ()


def test_related_places_lead_to_the_definition_and_out_through_calls_and_includes():
    library = ".macro mark name\nname: nop\n.endm\nmark x\n"
    (found,) = messages('CODE\nx: nop\n.include "lib"\n', lib=library)
    assert [(each.kind, each.file, each.line) for each in found.related] == [
        ("definition", "prog.asm", 2),
        ("call", "lib", 4),
        ("include", "prog.asm", 3),
    ]
    assert from_fields(json.loads(json.dumps(as_fields(found)))) == found


def test_the_manual_explains_every_code():
    assert set(get_args(Code)) <= set(re.findall(r"`([a-z-]+)`", (ROOT / "docs/asm.md").read_text("utf-8")))


def spans(source, **files):
    found = analyse(source, "prog.asm", None, False, Includes(stored=files))
    assert found.diagnostics[0].severity == "error"
    return {each.name: [span[:3] for span in (each.span, *each.references)] for each in found.symbols}


@pytest.mark.parametrize("mistake", ["frob 1", ".endm", "iadd (1 / 0), r1"])
def test_symbols_keep_their_spans_in_a_file_with_errors(mistake):
    source = f'.include "lib"\nCODE\ntop: go top\n{mistake}\nicopy top+N, 5\n'
    assert spans(source, lib=".equ N, 2\n.macro go to\nbra to\n.endm\n") == {
        "top": [("prog.asm", 3, 1), ("prog.asm", 3, 9), ("prog.asm", 5, 7)],
        "N": [("lib", 1, 6), ("prog.asm", 5, 11)],
        "go": [("lib", 2, 8), ("prog.asm", 3, 6)],
    }


@pytest.mark.parametrize(
    ("source", "places"),
    [
        ("LOAD x\nFROB\nSTOP\nx 0", [(4, 1), (1, 6)]),
        ("adr x := con 1\nadr\nx con 0", [(3, 1), (1, 5)]),
        ("DEF x 0\nFROB\nPRNT x 0", [(1, 5), (3, 6)]),
        (".ORIG x3000\nLD R0, X\nADD\nx .FILL 0\n.END", [(4, 1), (2, 8)]),
    ],
)
def test_symbols_on_the_other_machines(source, places):
    assert [span[1:] for span in spans(source)["x"]] == places


def test_each_of_two_equal_lines_is_a_reference():
    assert spans(".equ N, 1\nCODE\niprint N\niprint N\nfrob")["N"] == [
        ("prog.asm", n, c) for n, c in ((1, 6), (3, 8), (4, 8))
    ]
