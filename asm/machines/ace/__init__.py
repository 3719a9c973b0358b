"""The Ace assembly language.

`parser` walks the lines, and hands values to `data` and instructions to `statements`. Once `layout`
has given the labels their addresses, `code` has `words` encode what was waiting for them.
"""

from collections.abc import Sequence

from asm.machines.ace.disassembler import disassemble
from asm.machines.ace.formatter import format_lines
from asm.machines.ace.parser import Parser
from asm.source import Source
from asm.syntax import Syntax, Translation
from common.image import Image
from common.isa import Instruction
from common.machines.ace import ISA
from common.sourcemap import SourceMap


class AceSyntax(Syntax):
    isa = ISA

    def translate(self, source: Source) -> Translation:
        return Parser(source).translate()

    def format(self, lines: Sequence[str], line_numbers: bool) -> list[str]:
        return format_lines(lines)

    def disassemble(
        self, image: Image, instructions: Sequence[Instruction | None], source_map: SourceMap | None
    ) -> list[str]:
        return disassemble(image, [instruction for instruction in instructions if instruction], source_map)


SYNTAX = AceSyntax()
