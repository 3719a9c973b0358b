"""The signed-decimal machine. A word has a sign and ten digits: the opcode, the flag and two operands.

`instructions` says what each one does, and `machine_language` reads and writes the object file.
"""

from collections.abc import Mapping, Sequence

from common.image import Image
from common.isa import BadImage, Instruction, InstructionSet, Operand
from common.machines.signed_decimal.instructions import (
    ARRAY,
    BY_OPCODE,
    CELL,
    DIRECTIVES,
    LABEL,
    NUMBER,
    UNUSED,
    WORD_FORMAT,
    decimal,
)
from common.objectfile import Section

# By flag: whether the first operand is an address, and whether the second is.
_ADDRESSED = ((False, False), (True, True), (False, True), (True, False))


class DecimalSet(InstructionSet):
    name, title, rows = decimal.name, decimal.title, decimal.rows
    keywords = (*DIRECTIVES, "LT")
    comment_marks = ("#", ";", "//")
    suffix = ".ml"

    def encode(self, instruction: Instruction) -> Sequence[int]:
        row, (first, second) = instruction
        flag = _ADDRESSED.index((first.mode == CELL, second.mode in (CELL, LABEL)))
        digits = abs(row.opcode) * 10**9 + flag * 10**8 + first.value * 10**4 + second.value
        return (-digits if row.opcode < 0 else digits,)

    def decode(self, image: Image) -> Sequence[Instruction]:
        return [_decode(self.word_text(word), address) for address, word in enumerate(image.code)]

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        shown = (_operand_text(operand, code, data) for operand in instruction.operands)
        return " ".join((instruction.row.mnemonic, *shown))

    def target(self, instruction: Instruction, address: int) -> int | None:
        mode, value = instruction.operands[1]
        return value if mode == LABEL else None

    def cells(self, image: Image) -> Sequence[int]:
        return image.ints

    def word_text(self, word: int) -> str:
        return WORD_FORMAT.format(word)

    def write(self, image: Image) -> str:
        from common.machines.signed_decimal import machine_language

        return machine_language.write(image)

    def read(self, lines: Sequence[str], file: str) -> Image:
        from common.machines.signed_decimal import machine_language

        return machine_language.read(lines, file)

    def line_of(self, image: Image, section: Section, index: int) -> int:
        """Only code is asked for: `read` itself finds what is wrong in the other parts."""
        from common.machines.signed_decimal.machine_language import DecimalImage

        assert isinstance(image, DecimalImage)
        return image.word_lines[index]

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return address


def _decode(digits: str, address: int) -> Instruction:
    """What the machine does not look at, such as the flag of HALT, is dropped."""
    opcode, flag, values = digits[:2], int(digits[2]), (int(digits[3:7]), int(digits[7:]))
    row = BY_OPCODE.get(int(opcode))
    if row is None:
        raise BadImage(f"no instruction has the opcode {opcode}", address)
    if flag >= len(_ADDRESSED):
        raise BadImage(f"the flag of this {row.mnemonic} is {flag}, but a flag is 0, 1, 2 or 3", address)
    operands = []
    for role, is_address, value in zip(row.shape.split(), _ADDRESSED[flag], values, strict=True):
        if not is_address and (role == "cell" or (role == "place" and value)):
            message = f"the flag {flag} makes {value:04} a number, but {row.mnemonic} stores its result there"
            raise BadImage(message, address)
        mode = ARRAY if role == "array" else NUMBER if not is_address else LABEL if role == "label" else CELL
        operands.append(Operand(NUMBER, 0) if role == UNUSED else Operand(mode, value))
    return Instruction(row, tuple(operands))


def _operand_text(operand: Operand, code: Mapping[int, str], data: Mapping[int, str]) -> str:
    mode, value = operand
    number = f"{value:04}"
    if mode == NUMBER:
        return number
    if mode == LABEL:
        return code.get(value, number)
    return data.get(value, f"[{value}]" if mode == CELL else number)


ISA = DecimalSet()
