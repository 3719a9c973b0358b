"""Ace instructions as words.

     31      24 23      16 15       8 7        0
    |  opcode  |    A     |    B     |    C     |

The top two bits of an operand byte give its mode:

    00 small literal   6 bits, signed
    01 large literal   these 6 bits and the next byte, signed
    10 register
    11 memory          the cell whose address is in the register

A jump spreads over all three bytes: 00 and an absolute address, 01 and a signed offset, or a register.

A decoded instruction has exactly the operands of its row's shape, so a binary one always has three.
One with a large `a` has no room for `b`, which is then the same as `c`.
"""

from common.isa import Instruction, Operand
from common.machines.ace.table import BY_OPCODE, FORMS, TYPES
from common.numbers import wrap

SMALL, LARGE, REGISTER, MEMORY = _MODES = "small", "large", "register", "memory"
ABSOLUTE, RELATIVE = "absolute", "relative"
SMALL_BITS, LARGE_BITS, JUMP_BITS = 6, 14, 22

_NO_OPERAND = Operand(SMALL, 0)
# The width of an operand in each mode, its top two bits, and the bits left for its value.
_FIELDS = {
    SMALL: (8, 0x00, 0x3F),
    LARGE: (16, 0x4000, 0x3FFF),
    REGISTER: (8, 0x80, 0x3F),
    MEMORY: (8, 0xC0, 0x3F),
}


def encode_word(instruction: Instruction) -> int:
    """The word of an instruction whose operands fit their modes."""
    row, operands = instruction
    form = FORMS[row.mnemonic]
    if form == "jump" and operands[0].mode != REGISTER:
        mode, value = operands[0]
        return row.opcode << 24 | (mode == RELATIVE) << JUMP_BITS | value & (1 << JUMP_BITS) - 1
    if form == "target":
        operands = (_NO_OPERAND, _NO_OPERAND, *operands)
    elif form in ("unary", "binary") and operands[0].mode == LARGE:
        operands = (operands[0], operands[-1])
    elif form == "unary":
        operands = (operands[0], _NO_OPERAND, operands[1])
    word, shift = row.opcode << 24, 24
    for mode, value in operands:
        width, mode_bits, value_mask = _FIELDS[mode]
        shift -= width
        word |= (mode_bits | value & value_mask) << shift
    return word


def decode_word(word: int) -> Instruction:
    """Raises `ValueError`, saying why, for a word that is no instruction."""
    row = BY_OPCODE.get(word >> 24)
    if row is None:
        raise ValueError(f"unknown opcode {word >> 24:02x}")
    form = FORMS[row.mnemonic]
    if form == "jump":
        operands = [_jump_target(word)]
    else:
        operands = _operands(word, form, len(TYPES[row.mnemonic]))
        for position, (operand, type_) in enumerate(zip(operands, TYPES[row.mnemonic], strict=True)):
            if not allows(row.mnemonic, position, operand.mode):
                needed = "a register or [register]" if type_ == "i" else "[register]"
                raise ValueError(f"operand {position + 1} of {row.mnemonic} must be {needed}")
    instruction = Instruction(row, tuple(operands))
    if encode_word(instruction) != word:
        raise ValueError(f"a byte that {row.mnemonic} does not use is not zero")
    return instruction


def allows(mnemonic: str, position: int, mode: str) -> bool:
    """Doubles and strings live in memory, and a result cannot go into a literal."""
    types = TYPES[mnemonic]
    if types[position] != "i":
        return mode == MEMORY
    is_target = position == len(types) - 1 and FORMS[mnemonic] not in ("source", "compare")
    return mode in (REGISTER, MEMORY) or not is_target


def _jump_target(word: int) -> Operand:
    mode = _MODES[word >> JUMP_BITS & 3]
    if mode == MEMORY:
        raise ValueError("a jump cannot take its target from memory")
    if mode == REGISTER:
        return Operand(REGISTER, word >> 16 & 63)
    if mode == LARGE:
        return Operand(RELATIVE, wrap(word, JUMP_BITS))
    return Operand(ABSOLUTE, word & (1 << JUMP_BITS) - 1)


def _operands(word: int, form: str, count: int) -> list[Operand]:
    def at(byte: int, may_be_large: bool = False) -> Operand:
        shift = 16 - 8 * byte
        mode = _MODES[word >> shift + 6 & 3]
        if mode == LARGE:
            if not may_be_large:
                raise ValueError(f"byte {'ABC'[byte]} holds a large literal, for which there is no room")
            return Operand(LARGE, wrap(word >> shift - 8, LARGE_BITS))
        return Operand(mode, wrap(word >> shift, SMALL_BITS) if mode == SMALL else word >> shift & 63)

    if form in ("none", "target"):
        return [at(2)] if count else []
    a = at(0, may_be_large=form != "three")
    if form == "source":
        return [a]
    if form == "unary" or a.mode == LARGE:
        return [a] + [at(2)] * (count - 1)
    return [a, at(1, may_be_large=True)] if form == "compare" else [a, at(1), at(2)]
