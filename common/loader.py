"""From an object file's lines to checked instructions, for the machine and the disassembler alike."""

from collections.abc import Sequence

from common.diagnostics import Diagnostic, Refused
from common.image import Image
from common.isa import BadImage, Instruction, InstructionSet
from common.limits import MAX_CELLS, MAX_INSTRUCTIONS, too_much_code
from common.non_programs import cause_of


def load_image(
    isa: InstructionSet, lines: Sequence[str], file: str
) -> tuple[Image, Sequence[Instruction | None]]:
    try:
        image = isa.read(lines, file)
    except Refused as refusal:
        raise cause_of(refusal, lines, file) from None
    try:
        instructions = isa.decode(image)
    except BadImage as problem:
        number = isa.line_of(image, problem.section, problem.index)
        shown = lines[number - 1] if 0 < number <= len(lines) else None
        raise Refused(Diagnostic(str(problem), file, number, source_line=shown)) from None
    if len(instructions) - instructions.count(None) > MAX_INSTRUCTIONS:
        raise Refused(Diagnostic(too_much_code(MAX_INSTRUCTIONS), file, 2))
    return image, instructions


def memory_with_stack(data_cells: int, stack_cells: int, file: str) -> int:
    """The size of a memory that has the stack after the data. Raises `Refused` beyond the limit."""
    size, room = data_cells + stack_cells, MAX_CELLS - data_cells
    if size > MAX_CELLS:
        message = f"data and stack need {size:,} memory cells, but the limit is {MAX_CELLS:,}"
        no_room = "the data fills memory: declare less, or use --stack 0 if the program needs no stack"
        raise Refused(Diagnostic(message, file, help=f"use --stack {room} or less" if room else no_room))
    return size
