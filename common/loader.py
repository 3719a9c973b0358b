"""From an object file's lines to checked instructions, for the machine and the disassembler alike."""

from collections.abc import Sequence

from common.diagnostics import Diagnostic, Refused
from common.image import Image
from common.isa import BadImage, Instruction, InstructionSet
from common.limits import MAX_INSTRUCTIONS, too_much_code


def load_image(
    isa: InstructionSet, lines: Sequence[str], file: str
) -> tuple[Image, Sequence[Instruction | None]]:
    image = isa.read(lines, file)
    try:
        instructions = isa.decode(image)
    except BadImage as problem:
        number = isa.line_of(image, problem.section, problem.index)
        shown = lines[number - 1] if 0 < number <= len(lines) else None
        raise Refused(Diagnostic(str(problem), file, number, source_line=shown)) from None
    if len(instructions) - instructions.count(None) > MAX_INSTRUCTIONS:
        raise Refused(Diagnostic(too_much_code(MAX_INSTRUCTIONS), file, 2))
    return image, instructions
