"""The Ace machine: its 64 instructions, and their words.

A row's shape names its operands with their types: `i` an int, `d` a double, `s` a string.
`a` and `b` are read, and `c` is written.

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

from collections.abc import Mapping, Sequence
from typing import Literal

from common import objectfile
from common.image import Image
from common.isa import BadImage, Flow, Instruction, InstructionSet, Operand, Row
from common.numbers import wrap
from common.runs import Runs, first_outside

Form = Literal["none", "jump", "source", "target", "unary", "compare", "binary", "three"]

FORMS: dict[str, Form] = {}
TYPES: dict[str, str] = {}  # a letter for each operand
ROWS: list[Row] = []

_OPERANDS = {"source": "a", "target": "c", "unary": "ac", "compare": "ab", "binary": "abc", "three": "abc"}
_GROUPS = ("control", "int", "double", "string")


def _row(opcode: int, mnemonic: str, form: Form, types: str, meaning: str, flow: Flow = "next") -> None:
    names = zip(_OPERANDS.get(form, ""), types, strict=True)
    shape = "label" if form == "jump" else ", ".join(name if t == "i" else f"[{name}]" for name, t in names)
    ROWS.append(Row(mnemonic, opcode, shape, meaning, _GROUPS[opcode >> 5], flow))
    FORMS[mnemonic], TYPES[mnemonic] = form, types


# fmt: off
_row(0x00, "halt",    "none",    "",    "stop the program", "halt")
_row(0x01, "nop",     "none",    "",    "do nothing")
_row(0x02, "bra",     "jump",    "",    "jump", "jump")
_row(0x03, "bgt",     "jump",    "",    "jump if the last comparison found a > b", "jump")
_row(0x04, "bge",     "jump",    "",    "jump if the last comparison found a >= b", "jump")
_row(0x05, "blt",     "jump",    "",    "jump if the last comparison found a < b", "jump")
_row(0x06, "ble",     "jump",    "",    "jump if the last comparison found a <= b", "jump")
_row(0x07, "beq",     "jump",    "",    "jump if the last comparison found a = b", "jump")
_row(0x08, "bne",     "jump",    "",    "jump unless the last comparison found a = b", "jump")
_row(0x09, "beof",    "jump",    "",    "jump if a read has met the end of the input", "jump")
_row(0x0A, "call",    "jump",    "",    "push the return address and fp, set fp = sp, and jump", "call")
_row(0x0B, "ret",     "none",    "",    "set sp = fp, pop fp, and pop the address to go on at", "return")

_row(0x20, "inew",    "target",  "i",   "c = 0")
_row(0x21, "iabs",    "unary",   "ii",  "c = a without its sign")
_row(0x22, "ipush",   "source",  "i",   "push the int a")
_row(0x23, "ipop",    "target",  "i",   "pop an int into c")
_row(0x24, "icmp",    "compare", "ii",  "compare the ints a and b")
_row(0x25, "iread",   "target",  "i",   "read an int into c")
_row(0x26, "iprint",  "source",  "i",   "print the int a")
_row(0x27, "iadd",    "binary",  "iii", "c = b + a")
_row(0x28, "isub",    "binary",  "iii", "c = b - a")
_row(0x29, "imul",    "binary",  "iii", "c = b * a")
_row(0x2A, "idiv",    "binary",  "iii", "c = b / a, rounded toward zero")
_row(0x2B, "imod",    "binary",  "iii", "c = the remainder of b / a, with the sign of b")
_row(0x2C, "iand",    "binary",  "iii", "c = b and a, bit by bit")
_row(0x2D, "ior",     "binary",  "iii", "c = b or a, bit by bit")
_row(0x2E, "ixor",    "binary",  "iii", "c = b exclusive-or a, bit by bit")
_row(0x2F, "ilshift", "binary",  "iii", "c = b shifted left by a bits")
_row(0x30, "irshift", "binary",  "iii", "c = b shifted right by a bits, keeping its sign")
_row(0x31, "icopy",   "unary",   "ii",  "c = a")
_row(0x32, "itod",    "unary",   "id",  "c = the int a as a double")
_row(0x33, "itos",    "unary",   "is",  "c = the int a as a string")

_row(0x40, "dnew",    "target",  "d",   "c = 0.0")
_row(0x41, "dabs",    "unary",   "dd",  "c = a without its sign")
_row(0x42, "dpush",   "source",  "d",   "push the double a")
_row(0x43, "dpop",    "target",  "d",   "pop a double into c")
_row(0x44, "dcmp",    "compare", "dd",  "compare the doubles a and b")
_row(0x45, "dread",   "target",  "d",   "read a double into c")
_row(0x46, "dprint",  "source",  "d",   "print the double a, to 15 digits")
_row(0x47, "dadd",    "binary",  "ddd", "c = b + a")
_row(0x48, "dsub",    "binary",  "ddd", "c = b - a")
_row(0x49, "dmul",    "binary",  "ddd", "c = b * a")
_row(0x4A, "ddiv",    "binary",  "ddd", "c = b / a")
_row(0x51, "dtoi",    "unary",   "di",  "c = the double a as an int, rounded toward zero")
_row(0x52, "dcopy",   "unary",   "dd",  "c = a")
_row(0x53, "dtos",    "unary",   "ds",  "c = the double a as a string")

_row(0x60, "snew",    "target",  "s",   "c = the empty string")
_row(0x61, "slen",    "unary",   "si",  "c = the number of characters in a")
_row(0x62, "spush",   "source",  "s",   "push the string a")
_row(0x63, "spop",    "target",  "s",   "pop a string into c")
_row(0x64, "scmp",    "compare", "ss",  "compare the strings a and b, by code point")
_row(0x65, "sread",   "target",  "s",   "read the rest of the line into c")
_row(0x66, "sprint",  "source",  "s",   "print the string a")
_row(0x67, "sadd",    "binary",  "sss", "c = b followed by a")
_row(0x68, "ssub",    "binary",  "sss", "c = b without the first occurrence of a")
_row(0x69, "smul",    "binary",  "iss", "c = b repeated a times")
_row(0x6B, "slshift", "binary",  "iss", "c = b without its first a characters")
_row(0x6C, "srshift", "binary",  "iss", "c = b without its last a characters")
_row(0x71, "stoi",    "unary",   "si",  "c = the int that the string a spells")
_row(0x72, "stod",    "unary",   "sd",  "c = the double that the string a spells")
_row(0x73, "scopy",   "unary",   "ss",  "c = a")
_row(0x74, "sindex",  "three",   "isi", "c = the code point at index a of b")
_row(0x75, "sinsert", "three",   "iis", "put the code point a into c, before index b")
_row(0x76, "sslice",  "three",   "iis", "c = its own part from index a up to, not including, b")
# fmt: on

BY_MNEMONIC = {row.mnemonic: row for row in ROWS}
BY_OPCODE = {row.opcode: row for row in ROWS}

FP, SP = 62, 63
REGISTER_NAMES = (*(f"r{number}" for number in range(FP)), "fp", "sp")
REGISTER_NUMBERS = {**{f"r{number}": number for number in range(64)}, "fp": FP, "sp": SP}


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
        return jump_word(row, *operands[0])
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


def jump_word(row: Row, mode: str, value: int) -> int:
    return row.opcode << 24 | (mode == RELATIVE) << JUMP_BITS | value & (1 << JUMP_BITS) - 1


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


SECTIONS = ("INT", "DOUBLE", "STRING", "CODE")


class AceSet(InstructionSet):
    name = "ace"
    title = "Ace"
    rows = ROWS
    registers = REGISTER_NAMES
    keywords = SECTIONS
    has_typed_instructions = True
    comment_marks = ("#",)

    def encode(self, instruction: Instruction) -> Sequence[int]:
        return (encode_word(instruction),)

    def decode(self, image: Image) -> Sequence[Instruction]:
        if (index := first_outside(image.ints, range(-(2**31), 2**31))) is not None:
            raise BadImage("this int does not fit 32 bits", index, "ints")
        decoded = {}
        for word in dict.fromkeys(image.code):
            try:
                decoded[word] = decode_word(word)
            except ValueError as problem:
                raise BadImage(str(problem), image.code.index(word)) from None
        return [decoded[word] for word in image.code]

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        shown = ", ".join(text for _, text in self.operand_texts(instruction, address, code))
        return f"{instruction.row.mnemonic} {shown}".rstrip()

    def operand_texts(
        self, instruction: Instruction, address: int, code: Mapping[int, str]
    ) -> list[tuple[Operand, str]]:
        """The operands that the source has: `iadd a, c, c` is written `iadd a, c`."""
        row, operands = instruction
        if FORMS[row.mnemonic] == "binary" and operands[0].mode != SMALL:
            a, b, c = operands
            operands = (a, c) if b == c else (a, b, c)
        return [(operand, _operand_text(operand, address, code)) for operand in operands]

    def target(self, instruction: Instruction, address: int) -> int | None:
        mode, value = instruction.operands[0] if instruction.operands else (None, 0)
        return address + value if mode == RELATIVE else value if mode == ABSOLUTE else None

    def read(self, lines: Sequence[str], file: str) -> Image:
        return objectfile.read(lines, file, self.name, one_word_each=True)

    def cells(self, image: Image) -> Sequence[int | float | str]:
        return Runs(image.ints, image.doubles, image.strings)

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return address


def _operand_text(operand: Operand, address: int, labels: Mapping[int, str]) -> str:
    mode, value = operand
    if mode == RELATIVE:
        return labels.get(address + value, f"{value:+}")
    if mode == REGISTER:
        return REGISTER_NAMES[value]
    return f"[{REGISTER_NAMES[value]}]" if mode == MEMORY else str(value)


ISA = AceSet()
