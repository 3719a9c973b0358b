"""Programs that assemble, and the exact words and data that they give."""

from pathlib import Path

import pytest

import asm

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT.parent / "shared" / "sources" / "ace-example.asm"


def assemble(text):
    return asm.assemble(text, machine="ace", strict=True)


def words(text):
    return " ".join(f"{word:08x}" for word in assemble(text).image.code)


@pytest.mark.skipif(not EXAMPLE.exists(), reason="the machine's own document is not at hand")
def test_the_documents_example_byte_for_byte():
    assert assemble(EXAMPLE.read_text()).text.encode() == EXAMPLE.with_suffix(".avm").read_bytes()


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("ret", "0b000000"),
        ("iprint -32", "26200000"),
        ("iprint -33", "267fdf00"),
        ("iread [sp]", "250000ff"),
        ("icopy 'A', fp", "314041be"),
        ("icopy '#', r0 # a comment", "31402380"),
        ("icopy -'\\n', r0", "31360080"),
        ("icopy ',', r0\nicopy ':', r0\nicopy '\"', r0", "31402c80 31403a80 31402280"),
        ("icopy 0xffffffff, r0", "313f0080"),
        ("icopy +017, r0", "310f0080"),
        ("icmp 1000, 5", "2443e805"),
        ("icmp 5, 1000", "240543e8"),
        ("iadd 1, r2", "27400182"),
        ("iadd 1, r2, r2", "27018282"),
        ("iadd 32, [r2], [r2]", "274020c2"),
        ("iadd 32, sp, r63", "274020bf"),
        ("iadd r1, [r2]", "2781c2c2"),
        ("isub r1, -1, r2", "28813f82"),
        ("smul 2, [r1]", "694002c1"),
        ("sslice 1, r2, [r3]", "760182c3"),
        ("icopy 8192, [r1]", "310100c1 2f400dc1 2d4000c1"),
        ("icopy 67108863, r1", "315fff81 2f400d81 2d5fff81"),
        ("icopy 67108864, r1", "31010081 2f400d81 2d400081 2f400d81 2d400081"),
        ("here: bra here", "02400000"),
        ("bra 1\nbra +1\nbra -2\ncall r5", "02000001 02400001 027ffffe 0a850000"),
        ("icopy 1, r0\nbra 1", "31010080 02000001"),
        ("bra end\nicopy 8192, r1\nend:", "02400004 31010081 2f400d81 2d400081"),
        ("a: b :c:icopy\xa0b,[ R1 ]", "310000c1"),
        ("HALT\nIcopy SP, Fp", "00000000 31bf00be"),
        ("nop\nR1: Ret: icopy R1, r1\nbra Ret\nRET", "01000000 31010081 027fffff 0b000000"),
        ("nop\nr64: ipush r64", "01000000 22010000"),
    ],
)
def test_words(code, expected):
    assert words("CODE\n" + code) == expected


@pytest.mark.parametrize(
    ("data", "cells"),
    [
        ("INT 1 2, 3,\n4", [1, 2, 3, 4]),
        ("INT -2147483648 -0x80000000 037777777777 0 -0", [-(2**31), -(2**31), -1, 0, 0]),
        ("INT a: [3] 1 2 b: [0] c: [0x2] a, c\n9", [1, 2, 0, 0, 3, 9]),
        ("INT\na:\n[2] 1\n2", [1, 0, 2]),
        ("INT s DOUBLE 010 5. .5 -0.0 1E+2 STRING s: [1]", [6, 10.0, 5.0, 0.5, -0.0, 100.0, ""]),
        ("int\ncode: code\nstring", [0]),
        (r'STRING "a:" "#\0\1012\x41\u20ac\U0001F600\a\v\?\\"', ["a:", "#\0A2A\u20ac\U0001f600\a\v?\\"]),
        ('STRING "\u201c\u2028\f\u201d"', ["\u201c\u2028\f\u201d"]),
    ],
)
def test_data(data, cells):
    image = assemble(data + "\nCODE halt").image
    assert repr([*image.ints, *image.doubles, *image.strings]) == repr(cells)


def copied_value(code, address):
    """What the one or three words at an address leave in their register."""
    first = code[address]
    value = first >> 8 & 0x3FFF if first & 0x400000 else first >> 16 & 0x3F
    is_wide = code[address + 1] >> 24 == 0x2F
    return value << 13 | code[address + 2] >> 8 & 0x1FFF if is_wide else value


@pytest.mark.parametrize(("gap", "length"), [(8190, 8192), (8191, 8195)])
def test_a_copy_of_a_code_label_widens_only_when_it_must(gap, length):
    code = assemble("CODE\nicopy far, r0\n" + "nop\n" * gap + "far: halt").image.code
    assert (len(code), copied_value(code, 0)) == (length, length - 1)


def test_each_widened_copy_pushes_the_next_label_out_of_range():
    count = 2000
    copies = "".join(f"icopy t{number}, r0\n" for number in range(count))
    targets = "".join(f"t{number}: nop\nnop\n" for number in range(count))
    assembly = assemble("CODE\n" + copies + "nop\n" * (8194 - 3 * count) + targets)
    values = [copied_value(assembly.image.code, 3 * number) for number in range(count)]
    assert values == [symbol.value for symbol in assembly.source_map.symbols]
    assert values[0] == 8194


def test_a_wide_copy_after_a_label_does_not_move_it():
    text = "CODE\nicopy near, r0\n" + "nop\n" * 8190 + "near: icopy far, r0\nfar: halt"
    code = assemble(text).image.code
    assert (copied_value(code, 0), copied_value(code, 8191)) == (8191, 8194)


def test_the_map_knows_lines_labels_and_sizes():
    source_map = assemble("INT\na: [3]\n7\nb: 1, 2\nDOUBLE 1.0\nCODE\ngo: icopy 9000, r0\nhalt").source_map
    assert source_map.code_lines == [7, 7, 7, 8]
    assert source_map.data_lines == [(0, 2), (3, 3), (4, 4), (6, 5)]
    assert source_map.symbols == [("a", "data", 0, 2, 3), ("b", "data", 4, 4, 2), ("go", "code", 0, 7, 1)]


@pytest.mark.parametrize("path", sorted(ROOT.glob("samples/ace/*.asm")), ids=lambda path: path.name)
def test_samples_are_tidy(path):
    text = path.read_text("utf-8")
    assert asm.format_source(text, machine="ace") == text
