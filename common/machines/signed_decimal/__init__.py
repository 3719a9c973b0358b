"""The signed-decimal machine's instruction set."""

import re
from collections.abc import Mapping, Sequence

from common.image import Image
from common.isa import BadImage, Instruction, InstructionSet, Operand
from common.machines.signed_decimal import encoding, machine_language
from common.machines.signed_decimal.table import BY_MNEMONIC, CELL, DIRECTIVES, LABEL, NUMBER, ROWS
from common.objectfile import Section

_SHARED_WITH_OTHERS = ("ADD", "SUB", "DIV", "READ", "HALT")


class DecimalSet(InstructionSet):
    name = "decimal"
    title = "signed-decimal"
    rows = ROWS
    keywords = (*DIRECTIVES, "LT")
    comment_marks = ("#", ";", "//")
    suffix = ".ml"

    def encode(self, instruction: Instruction) -> Sequence[int]:
        return (encoding.encode_word(instruction),)

    def decode(self, image: Image) -> Sequence[Instruction]:
        instructions = []
        for index, word in enumerate(image.code):
            try:
                instructions.append(encoding.decode_word(word))
            except ValueError as problem:
                raise BadImage(str(problem), index) from None
        return instructions

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        shown = (_operand_text(operand, code, data) for operand in instruction.operands)
        return " ".join((instruction.row.mnemonic, *shown))

    def evidence(self, line: str) -> int:
        statement = machine_language.COMMENT.split(line.upper(), 1)[0]
        first, *rest = statement.replace(",", " ").split() or [""]
        if "".join((first, *rest)) == machine_language.SEPARATOR:
            return 3
        if re.search(r"[:=\[\"']|\b(?:CON|REG[ABCX]|INSP)\b", statement):
            return 0
        if first in _SHARED_WITH_OTHERS:
            return 2 if len(rest) == 2 else 0
        if first in BY_MNEMONIC or first in DIRECTIVES:
            # With one number after it, the word may be a variable of ACC.
            return 3 if len(rest) > 1 and "," not in statement else 1
        is_padded = len(rest) == 2 and any(re.fullmatch("0[0-9]{3}", word) for word in rest)
        return int(is_padded)

    def cells(self, image: Image) -> Sequence[int]:
        return image.ints

    def word_text(self, word: int) -> str:
        return machine_language.word_text(word)

    def write(self, image: Image) -> str:
        return machine_language.write(image)

    def read(self, lines: Sequence[str], file: str) -> Image:
        return machine_language.read(lines, file)

    def line_of(self, image: Image, section: Section, index: int) -> int:
        """Only code is asked for: `read` itself finds what is wrong in the other parts."""
        assert isinstance(image, machine_language.DecimalImage)
        return image.word_lines[index]

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return address


def _operand_text(operand: Operand, code: Mapping[int, str], data: Mapping[int, str]) -> str:
    mode, value = operand
    number = f"{value:04}"
    if mode == NUMBER:
        return number
    if mode == LABEL:
        return code.get(value, number)
    return data.get(value, f"[{value}]" if mode == CELL else number)


ISA = DecimalSet()
