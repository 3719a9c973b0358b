"""The Ace machine's instruction set."""

from collections.abc import Mapping, Sequence

from common import objectfile
from common.image import Image
from common.isa import BadImage, Instruction, InstructionSet, Operand
from common.machines.ace import encoding
from common.machines.ace.table import (
    BY_MNEMONIC,
    BY_OPCODE,
    FORMS,
    FP,
    REGISTER_NAMES,
    REGISTER_NUMBERS,
    ROWS,
    TYPES,
)
from common.runs import Runs, first_outside

__all__ = ["BY_MNEMONIC", "BY_OPCODE", "FORMS", "FP", "ISA", "REGISTER_NUMBERS", "SECTIONS", "TYPES"]

SECTIONS = ("INT", "DOUBLE", "STRING", "CODE")


class AceSet(InstructionSet):
    name = "ace"
    title = "Ace"
    rows = ROWS
    registers = REGISTER_NAMES
    keywords = SECTIONS
    comment_marks = ("#",)

    def encode(self, instruction: Instruction) -> Sequence[int]:
        return (encoding.encode_word(instruction),)

    def decode(self, image: Image) -> Sequence[Instruction]:
        if (index := first_outside(image.ints, range(-(2**31), 2**31))) is not None:
            raise BadImage("this int does not fit 32 bits", index, "ints")
        decoded = {}
        for word in dict.fromkeys(image.code):
            try:
                decoded[word] = encoding.decode_word(word)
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
        if FORMS[row.mnemonic] == "binary" and operands[0].mode != encoding.SMALL:
            a, b, c = operands
            operands = (a, c) if b == c else (a, b, c)
        return [(operand, _operand_text(operand, address, code)) for operand in operands]

    def target(self, instruction: Instruction, address: int) -> int | None:
        mode, value = instruction.operands[0] if instruction.operands else (None, 0)
        return address + value if mode == encoding.RELATIVE else value if mode == encoding.ABSOLUTE else None

    def read(self, lines: Sequence[str], file: str) -> Image:
        return objectfile.read(lines, file, self.name, one_word_each=True)

    def cells(self, image: Image) -> Sequence[int | float | str]:
        return Runs(image.ints, image.doubles, image.strings)

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return address


def _operand_text(operand: Operand, address: int, labels: Mapping[int, str]) -> str:
    mode, value = operand
    if mode == encoding.RELATIVE:
        return labels.get(address + value, f"{value:+}")
    if mode == encoding.REGISTER:
        return REGISTER_NAMES[value]
    return f"[{REGISTER_NAMES[value]}]" if mode == encoding.MEMORY else str(value)


ISA = AceSet()
