"""The spellings of RARS and GNU as, compilers' labels, and Ace's unsigned hex."""

import pytest

import asm

OWN_WORDS = """
from common.description import Bits, Description

machine = Description(
    "own", "Own", words=Bits(16), cells=256, registers="A", numbers={"%": 16},
    directives={".set": "words", ".word": "words"},
)
machine.instruction(".eqv {n:unsigned}", "00000001 n(8)")(lambda m, n: None)
"""


def text_of(source, **options):
    return asm.assemble(source.replace(" | ", "\n") + "\n", **options).text


@pytest.mark.parametrize(
    ("source", "plain"),
    [
        (".eqv R r1 | .eqv CELL [R] | CODE | iadd 1, CELL", "CODE | iadd 1, [r1]"),
        (".eqv N 3 + 4 | CODE | iprint (N * 2)", "CODE | iprint 11"),
        ('.eqv N 3 | STRING "N" | CODE | iprint N', 'STRING "N" | CODE | iprint 3'),
        (".macro m (%a, %b) | iadd %a, %b | .end_macro | CODE | m(1, r1) | m (2 r2) | m 3, r3",
         "CODE | iadd 1, r1 | iadd 2, r2 | iadd 3, r3"),
        (".macro m %a | iprint %a | .end_macro | CODE | m (1 + 2) | m ([r1]) | m(-4)",
         "CODE | iprint 3 | iprint [r1] | iprint -4"),
        (".macro m () | nop | .end_macro | CODE | m() | m", "CODE | nop | nop"),
        (".macro m a, b | iprint (a %b) | .endm | CODE | m 7, 4", "CODE | iprint 3"),
        (".set a, 9 | .macro m (%a) | iprint (a %a) | iprint a | .endm | CODE | m (+ 1)",
         "CODE | iprint 10 | iprint 9"),
        (r".macro m n | at\n: bra at\n | .endm | CODE | m 1 | bra at1", "CODE | bra +0 | bra -1"),
        (".macro m | .L1: bra .L1 | .endm | CODE | m | m", "CODE | bra +0 | bra +0"),
        ("INT .a: 1 | _b: (_b - .a) .a+1 | CODE | halt", "INT 1 1 1 | CODE | halt"),
        ("INT (0xFFFFFFFF / 2) (037777777777) | DOUBLE (0x7fffffff + 1) | CODE | halt",
         "INT 2147483647 -1 | DOUBLE 2147483648 | CODE | halt"),
        (".set N, 2 | .macro m (%v) | WRITE %v | .end_macro | m (N) | STOP", "WRITE 2 | STOP"),
        (r".eqv R REGA | .macro m v | SET R \v | .endm | m 3", "SET REGA 3"),
        (".macro m (%v) | adr %v := con 1 | .end_macro | m(x) | stop | x", "adr x := con 1 | stop | x"),
        (".macro m (%v) | PRNT %v 0 | .end_macro | m (5) | HALT 0 0", "PRNT 5 0 | HALT 0 0"),
        (".ORIG x3000 | .macro m (%r) | NOT %r, %r | .end_macro | m(R1) | .END",
         ".ORIG x3000 | NOT R1, R1 | .END"),
        (".macro m n | x con n.5 | .endm | stop | m 1", "stop | x_1 con 1.5"),
        (".set LDA .eqv | .eqv BRA .set | HLT", "LDA 1 | BRA 0 | HLT"),
    ],
)  # fmt: skip
def test_it_is_the_plain_program(source, plain):
    expanded = asm.assemble(source.replace(" | ", "\n")).expanded
    assert text_of(source) == text_of(plain) == asm.assemble(expanded).text


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("CODE | icopy (0xFFFFFFFF + 1), r1", "does not fit 32 bits"),
        (".eqv N | CODE | nop", "the text to put in its place"),
        (".eqv N 1 | .eqv N 2 | CODE | nop", "defines it already"),
        (".macro m a | iprint %a | .endm | CODE | m 1", "expected an operand"),
        (
            ".eqv A0 1 | " + "".join(f".eqv A{n + 1} A{n} A{n} | " for n in range(40)) + "CODE | nop",
            "at most",
        ),
    ],
)
def test_mistakes(source, words):
    with pytest.raises(asm.Refused, match=words):
        text_of(source)


def test_a_descriptions_own_words_win(tmp_path):
    (path := tmp_path / "own.py").write_text(OWN_WORDS)
    assert asm.assemble(".set 1, %ab\n.eqv 2\n", machine=path).image.code == [1, 0xAB, 0x102]
    with pytest.raises(asm.Refused, match="the name of a parameter"):
        text_of(".macro m %ab | .endm | .word 1", machine=path)
