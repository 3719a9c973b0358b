"""The instruction set of 3AA, the three-address machine. Code and data share one address space."""

from collections.abc import Mapping, Sequence

from common.image import Image
from common.isa import Instruction, InstructionSet
from common.machines.three_address import encoding, words
from common.machines.three_address.size_limit import refuse_oversized
from common.machines.three_address.table import CON, FLOAT, PLOTTER, ROWS, float_in, written

_HEADER = f"# avm machine {encoding.MACHINE_NAME} "


class ThreeAddressSet(InstructionSet):
    name = encoding.MACHINE_NAME
    title = "3AA"
    rows = ROWS
    keywords = ("adr", "con", "val", "if", "then", PLOTTER)
    comment_marks = ("//",)

    def encode(self, instruction: Instruction) -> Sequence[int]:
        return words.encode(instruction)

    def decode(self, image: Image) -> Sequence[Instruction | None]:
        return encoding.decode(image)

    def cells(self, image: Image) -> Sequence[int | float]:
        return encoding.initial_cells(image)

    def write(self, image: Image) -> str:
        text = super().write(image)
        return _HEADER + "2" + text[len(_HEADER) + 1 :] if isinstance(image, encoding.FloatImage) else text

    def read(self, lines: Sequence[str], file: str) -> Image:
        """Version 2 has the same layout as version 1."""
        refuse_oversized(lines, file)
        if not lines or lines[0].rstrip() != _HEADER + "2":
            return super().read(lines, file)
        image = super().read([_HEADER + "1", *lines[1:]], file)
        return encoding.FloatImage(image.machine, image.code, image.ints, image.doubles, image.strings)

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return sum(1 for _ in encoding.code_words(instructions[:address]))

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        return written(instruction.row, operand_texts(instruction, code, data))

    def target(self, instruction: Instruction, address: int) -> int | None:
        row, operands = instruction
        return operands[-1].value if row.flow == "jump" and operands[-1].mode == CON else None


def operand_texts(instruction: Instruction, code: Mapping[int, str], data: Mapping[int, str]) -> list[str]:
    """A `con` is only a number, unless it is where a jump goes."""
    row, operands = instruction
    texts = []
    for position, (mode, value) in enumerate(operands, 1):
        is_address = mode != CON or (row.flow == "jump" and position == len(operands))
        label = (data.get(value) or code.get(value)) if is_address else None
        texts.append(
            f"{CON} {float_in(operands[position - 1])}" if mode == FLOAT else f"{mode} {label or value}"
        )
    return texts


ISA = ThreeAddressSet()
