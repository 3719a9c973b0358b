"""Directives on described machines, whose labels, numbers and parentheses differ."""

import pytest

import asm
from tests.support import SAMPLES

TERN = str(SAMPLES / "machines/tern.py")
BRACKETS = """
from common.description import Bits, Description

machine = Description(
    "brackets", "Brackets", words=Bits(16), cells=256, registers="A", numbers={"$": 16, "%": 2},
    directives={".equ": "constant", ".org": "origin", ".word": "words", ".space": "space"},
)
for code, operand in enumerate(["#{n:unsigned}", "{n:address}", "({n:address})", "{n:address}(X)"]):
    machine.instruction("LDA " + operand, f"{code:08b} n(8)", meaning="load")(lambda m, n: None)
"""
FILES = {"routine.asm": "f RET\n", "block.asm": ".ORIG x4000\n.FILL (3 + 4)\n.END\n"}


def lines(text):
    return text.replace(" | ", "\n") + "\n"


def block(text):
    return f".ORIG x3000 | {text} | .END"


def check(source, plain, machine=None):
    """The source, its expansion and its tidied form all give the bytes of the plain program."""
    assembly = asm.assemble(lines(source), machine=machine, files=FILES)
    tidy = asm.format_source(lines(source), machine=machine, files=FILES)
    for text in (lines(plain), assembly.expanded, tidy):
        assert asm.assemble(text, machine=machine, files=FILES).text == assembly.text
    return assembly.warnings


@pytest.mark.parametrize(
    ("source", "plain"),
    [
        (".equ N, 3 | LDA x | OUT | HLT | x DAT (n * 2)", "LDA 3 | OUT | HLT | DAT 6"),
        ("LDA t+1 | HLT | t DAT (e - t) | e DAT (5 % 3)", "LDA 3 | HLT | DAT 1 | DAT 2"),
        ("LDA sub+1 | LDA (sub - 1) | HLT | sub DAT 1", "LDA 4 | LDA 2 | HLT | DAT 1"),
        (".equ b, 1 | LDA a-b // it's (so | HLT | a-b DAT b", "LDA 2 | HLT | DAT 1"),
        (".macro m | l OUT | BRP L | .endm | top m | M | BRA top", "OUT | BRP 0 | OUT | BRP 2 | BRA 0"),
        (
            ".macro m | .l INP | ok? BRP .l | BRZ ok? | .endm | m | m",
            "INP | BRP 0 | BRZ 1 | INP | BRP 3 | BRZ 4",
        ),
        (".macro cell n, v | n DAT v | .endm | LDA x | HLT | cell x, 5", "LDA 2 | HLT | DAT 5"),
        (".macro m a | LDA a | LDA (a * 2) | .endm | m t+1 | t HLT", "LDA 3 | LDA 6 | HLT"),
        (".macro m a | LDA a | .endm | m a-b | a-b HLT", "LDA 1 | HLT"),
    ],
)
def test_lmc(source, plain):
    assert check(source, plain) == ()


@pytest.mark.parametrize(
    ("source", "plain"),
    [
        ("LD R0, t+1 | LEA R1, (T - 1) | t .FILL t+2", "LD R0, 2 | LEA R1, -1 | .FILL x3004"),
        ("LD R0, x+1 | x .FILL 1", "LD R0, 1 | .FILL 1"),
        (".equ NEXT, t+1 | t LD R0, NEXT", "LD R0, 0"),
        ("LD R0, ASCII-0 | ASCII-0 .FILL n(a) | n(a) .FILL x-30", "LD R0, 0 | .FILL x3002 | .FILL -48"),
        ("LD R0, a-b | a-b | a .FILL 1 | b .FILL (2)", "LD R0, 0 | .FILL 1 | .FILL 2"),
        (".equ N, #-3 | ADD R0,R0,#N | ADD R0,R0,#-N | BR n", "ADD R0,R0,-3 | ADD R0,R0,3 | BR -3"),
        ("ADD R0,R0,#(#2 * x3) | TRAP (x20+5) | .BLKW ('b' - 'a')", "ADD R0,R0,6 | HALT | .FILL 0"),
        (".macro m n | .FILL n | .FILL (n * 2) | .endm | m #-2", ".FILL -2 | .FILL -4"),
        ('.macro m t | BR x | .STRINGZ t | x | .endm | m ";" | m ""', 'BR 2 | .STRINGZ ";" | BR 1 | .FILL 0'),
        ('JSR f | HALT | .include "routine.asm"', "JSR 1 | HALT | RET"),
    ],
)
def test_lc3(source, plain):
    assert check(block(source), block(plain)) == ()


@pytest.mark.parametrize("rest", [".ORIG x4000 | .FILL N | .END | .equ N, 7", '.include "block.asm"'])
def test_an_end_directive_ends_only_its_block(rest):
    assert check(f"{block('HALT')} | {rest}", f"{block('HALT')} | .ORIG x4000 | .FILL 7 | .END") == ()


def test_text_outside_the_blocks_holds_no_expressions():
    warnings = check(f"== lab (a b) | {block('.FILL (1)')} | notes (by me) a+b", block(".FILL 1"))
    assert [found.message[-10:] for found in warnings] == ["is ignored"] * 2


def test_an_offset_is_worked_out_with_its_sign():
    source = ".equ N, 4 | load r1, [r2 - N] | load r1, [r2+(N*2)] | load r1, [sp+N-1] | load r1, [sp-N+9]"
    plain = "load r1, [r2 - 4] | load r1, [r2 + 8] | load r1, [sp + 3] | load r1, [sp + 5]"
    assert check(source, plain, TERN) == ()


@pytest.mark.parametrize(
    ("source", "plain"),
    [
        (".equ N, 5 | LDA #N | LDA N | LDA (N) | LDA N(X)", "LDA #5 | LDA 5 | LDA (5) | LDA 5(X)"),
        ("N .equ 5 | LDA #(N+1) | LDA (N * 2) | t: LDA t+1", "LDA #6 | LDA (10) | LDA 3"),
        ("N .equ 3 | .space (N * 2) | t: LDA t", ".space 6 | LDA 6"),
        (".org ($10+%11) | .word (1+2), (3) | .space (1+1)", ".org 19 | .word 3, 3 | .space 2"),
        (".macro m a | LDA a | LDA #(a * 2) | .endm | t: m t+1", "LDA 1 | LDA #2"),
    ],
)
def test_a_machine_with_parentheses_and_constants_of_its_own(tmp_path, source, plain):
    (tmp_path / "brackets.py").write_text(BRACKETS)
    assert check(source, plain, str(tmp_path / "brackets.py")) == ()


@pytest.mark.parametrize("operand", ["(", "()", "(1 +", "(1 +)", "#$(10)", "%(1)"])
def test_a_mistake_with_parentheses(tmp_path, operand):
    (tmp_path / "brackets.py").write_text(BRACKETS)
    with pytest.raises(asm.Refused) as refusal:
        asm.assemble(f"LDA 1\nLDA {operand}", machine=str(tmp_path / "brackets.py"))
    assert [found.line for found in refusal.value.diagnostics] == [2]


@pytest.mark.parametrize(
    ("source", "line", "words"),
    [
        ("t .BLKW 400 | LD R0, t+1", 3, "error: 't+1' is out of reach"),
        ("ADD R0, R0, (4 * 4)", 2, "error: '16' does not fit"),
        ("t .BLKW (t + 1)", 2, "cannot depend on a label"),
        ("LD R0, tabel+1 | table .FILL 0", 2, "did you mean table?"),
        (".macro push r | .endm | psuh R1", 4, "did you mean push?"),
        ("nl | HALT | .macro nl | OUT | .endm", 2, "error: the macro nl is called before its definition"),
        (".macro newline | OUT | .endm | newlin | HALT", 5, "warning: 'newlin' is taken for a label"),
        ("LD R0, x-1 | x .FILL 0", 2, "write (x - 1)"),
    ],
)
def test_a_mistake_gets_one_message(source, line, words):
    try:
        (found,) = asm.assemble(lines(block(source))).warnings
    except asm.Refused as refusal:
        (found,) = refusal.diagnostics
    assert found.line == line and words in str(found)
