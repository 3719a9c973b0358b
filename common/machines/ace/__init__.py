"""The Ace machine's instruction set."""

import re
from collections.abc import Mapping, Sequence

from common.image import Image
from common.isa import BadImage, Instruction, InstructionSet, Operand
from common.machines.ace import encoding
from common.machines.ace.table import BY_MNEMONIC, FORMS, REGISTER_NAMES, ROWS

SECTIONS = ("INT", "DOUBLE", "STRING", "CODE")

_SHARED_WITH_OTHERS = ("halt", "nop")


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
        for index, value in enumerate(image.ints):
            if not -(2**31) <= value < 2**31:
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
        row, operands = instruction
        if FORMS[row.mnemonic] == "binary" and operands[0].mode != encoding.SMALL:
            a, b, c = operands
            operands = (a, c) if b == c else (a, b, c)
        shown = ", ".join(_operand_text(operand, address, code) for operand in operands)
        return f"{row.mnemonic} {shown}".rstrip()

    def evidence(self, line: str) -> int:
        statement = re.sub(r"^\s*(?:\w+\s*:\s*)*", "", line.partition("#")[0])
        first, *rest = statement.lower().split() or [""]
        if first in _SHARED_WITH_OTHERS:
            return 0 if rest else 1
        if first.upper() in SECTIONS or first in BY_MNEMONIC:
            # Other machines' programs may well have a variable called `code` or `ret`.
            is_storage = len(rest) == 1 and (rest[0].isdigit() or rest[0] in ("con", ":="))
            return 1 if is_storage else 3
        return 3 if re.search(r'^["\[]|,\s*\[?r[0-9]', statement) else 0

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
