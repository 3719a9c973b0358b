"""The ACC assembly language.

`lines` splits each line into labels and words, and `parser` makes instructions and variables of them.
It looks names up in `names`, and asks `guesses` what a line that is neither was meant to be.
"""

from collections.abc import Sequence

from asm.machines.acc.parser import Parser
from asm.machines.acc.writing import disassemble, format_lines
from asm.source import Source
from asm.syntax import Syntax, Translation
from common.image import Image
from common.isa import Instruction
from common.machines.acc import ISA
from common.sourcemap import SourceMap


class AccSyntax(Syntax):
    isa = ISA

    def translate(self, source: Source) -> Translation:
        return Parser(source).translate()

    def format(self, lines: Sequence[str], line_numbers: bool) -> list[str]:
        return format_lines(lines)

    def disassemble(
        self, image: Image, instructions: Sequence[Instruction | None], source_map: SourceMap | None
    ) -> list[str]:
        return disassemble(image.ints, list(filter(None, instructions)), source_map)


SYNTAX = AccSyntax()
