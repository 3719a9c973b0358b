"""The signed-decimal machine's instruction set."""

import re
from collections.abc import Mapping, Sequence

from common.image import Image
from common.isa import FAINT, LIKELY, STRONG, BadImage, Instruction, InstructionSet, Operand, any_of
from common.machines.signed_decimal import encoding, machine_language
from common.machines.signed_decimal.table import BY_MNEMONIC, CELL, DIRECTIVES, LABEL, NUMBER, ROWS
from common.objectfile import Section

_SHARED_WITH_OTHERS = ("ADD", "SUB", "DIV", "READ", "HALT")
_FIRST_WORDS = (*BY_MNEMONIC, *DIRECTIVES)
# A declaration, or an instruction whose unused operand is written out.
_UNMISTAKABLE = r"(?:DEF|ASG)\s+\w+\s+[+-]?[0-9].*|(?:MOV|READ|PRNT|HALT)\s+\+?\w+\s+0+"


class DecimalSet(InstructionSet):
    name = "decimal"
    title = "signed-decimal"
    rows = ROWS
    keywords = (*DIRECTIVES, "LT")
    comment_marks = ("#", ";", "//")
    suffix = ".ml"
    statement_pattern = rf"(?i){any_of(_FIRST_WORDS)}(?:\s+[+-]?\w+){{2,3}}|[+-]?[0-9\s]+"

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

    def evidence(self, statement: str) -> int:
        first, *rest = statement.upper().split()
        if "".join((first, *rest)) == machine_language.SEPARATOR or re.fullmatch(
            _UNMISTAKABLE, statement.upper()
        ):
            return STRONG
        if first in _FIRST_WORDS and (rest or first != "HALT"):  # a bare HALT is Ace's
            return FAINT if "," in statement or (first in _SHARED_WITH_OTHERS and len(rest) != 2) else LIKELY
        is_padded = len(rest) == 2 and any(re.fullmatch("0[0-9]{3}", word) for word in rest)
        return LIKELY if is_padded else 0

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
