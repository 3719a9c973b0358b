"""The instruction set of 3AA, the three-address machine. Code and data share one address space."""

import re
from collections.abc import Mapping, Sequence

from common.image import Image
from common.isa import Instruction, InstructionSet
from common.machines.three_address import encoding
from common.machines.three_address.table import CON, PLOTTER, ROWS, written

_QUOTED = r""""[^"]*"?|'.'"""
_COMMENT = r"//|#|;"  # of any machine
_UNMISTAKABLE = r":=|\bgoto\s+\w|\bthen\s+goto\b|\badr\s+\w+\s*=|^(\w+\s+)?if\s+(con|val)\s"
_BARE = {"stop": 2, "step": 1, "nop": 1, "STOP": 1}
_DATA = r"(\w+:?\s+)?con\s+\S"


class ThreeAddressSet(InstructionSet):
    name = encoding.MACHINE_NAME
    title = "3AA"
    rows = ROWS
    keywords = ("adr", "con", "val", "if", "then", PLOTTER)
    comment_marks = ("//",)

    def encode(self, instruction: Instruction) -> Sequence[int]:
        return encoding.encode(instruction)

    def decode(self, image: Image) -> Sequence[Instruction | None]:
        return encoding.decode(image)

    def cells(self, image: Image) -> Sequence[int]:
        return encoding.initial_cells(image)

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return sum(1 for _ in encoding.code_words(instructions[:address]))

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        return written(instruction.row, operand_texts(instruction, code, data))

    def evidence(self, line: str) -> int:
        statement = re.split(_COMMENT, re.sub(_QUOTED, "0", line))[0].strip().lstrip("0123456789").lstrip()
        if re.search(_UNMISTAKABLE, statement, re.IGNORECASE):
            return 3
        if data := re.match(_DATA, statement, re.IGNORECASE):
            # Elsewhere `con` may be a variable, declared or after a mnemonic.
            return 3 if data[1] and not re.fullmatch(r"[A-Z]{2,4}\s+", data[1]) else 2
        *label, last = statement.split() or [""]
        return _BARE.get(last, 0) if len(label) <= 1 and ":" not in statement else 0


def operand_texts(instruction: Instruction, code: Mapping[int, str], data: Mapping[int, str]) -> list[str]:
    """A `con` is only a number, unless it is where a jump goes."""
    row, operands = instruction
    texts = []
    for position, (mode, value) in enumerate(operands, 1):
        is_address = mode != CON or (row.flow == "jump" and position == len(operands))
        label = (data.get(value) or code.get(value)) if is_address else None
        texts.append(f"{mode} {label or value}")
    return texts


ISA = ThreeAddressSet()
