"""Encoding and decoding are inverses, and decoding refuses every other word."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from common.isa import Instruction, Operand
from common.machines.ace import FORMS, ROWS, TYPES, allows, decode_word, encode_word

RANGES = {
    "small": (-32, 31),
    "large": (-8192, 8191),
    "register": (0, 63),
    "memory": (0, 63),
    "absolute": (0, 2**22 - 1),
    "relative": (-(2**21), 2**21 - 1),
}


def operand(modes):
    return st.one_of([st.builds(Operand, st.just(mode), st.integers(*RANGES[mode])) for mode in modes])


@st.composite
def instructions(draw):
    row = draw(st.sampled_from(ROWS))
    form = FORMS[row.mnemonic]
    if form == "jump":
        return Instruction(row, (draw(operand(("absolute", "relative", "register"))),))
    operands = []
    for position in range(len(TYPES[row.mnemonic])):
        after_large = operands and operands[0].mode == "large"
        has_room = form != "three" and (position == 0 or (form == "compare" and not after_large))
        modes = ["small", "register", "memory", *["large"] * has_room]
        operands.append(draw(operand([mode for mode in modes if allows(row.mnemonic, position, mode)])))
    if form == "binary" and operands[0].mode == "large":
        operands[1] = operands[2]
    return Instruction(row, tuple(operands))


def test_there_are_64_instructions():
    assert len({row.opcode for row in ROWS}) == len({row.mnemonic for row in ROWS}) == 64


@settings(max_examples=300)
@given(instructions())
def test_decoding_undoes_encoding(instruction):
    assert decode_word(encode_word(instruction)) == instruction


def test_encoding_undoes_decoding_for_every_mix_of_modes():
    seen = set()
    for row, *operand_bytes in product(ROWS, *[(0x00, 0x3F, 0x41, 0x85, 0xFF)] * 3):
        word = int.from_bytes([row.opcode, *operand_bytes])
        try:
            instruction = decode_word(word)
        except ValueError:
            continue
        assert encode_word(instruction) == word
        seen.add(instruction.row)
    assert seen == set(ROWS)


@pytest.mark.parametrize(
    ("word", "reason"),
    [
        (0x80000000, "unknown opcode 80"),
        (0x00000001, "not zero"),
        (0x02850100, "not zero"),
        (0x31810182, "not zero"),
        (0x02C50000, "from memory"),
        (0x31810005, "operand 2 of icopy"),
        (0x46810000, "operand 1 of dprint"),
        (0x27814082, "no room"),
        (0x744001C1, "no room"),
    ],
)
def test_words_that_are_no_instruction(word, reason):
    with pytest.raises(ValueError, match=reason):
        decode_word(word)
