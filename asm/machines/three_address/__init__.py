"""The 3AA assembly language.

`parser` makes a statement of each line. `translator` gives the statements their cells, has
`constants` work out the names' values, and fills the cells.
"""

from collections.abc import Sequence

from asm.machines.three_address.disassembler import disassemble
from asm.machines.three_address.formatter import format_lines
from asm.machines.three_address.translator import Translator
from asm.source import Source
from asm.syntax import Syntax, Translation
from common.image import Image
from common.isa import Instruction
from common.machines.three_address import ISA
from common.sourcemap import SourceMap


class ThreeAddressSyntax(Syntax):
    isa = ISA

    def translate(self, source: Source) -> Translation:
        return Translator(source).translate()

    def format(self, lines: Sequence[str], line_numbers: bool) -> list[str]:
        return format_lines(lines, line_numbers)

    def disassemble(
        self, image: Image, instructions: Sequence[Instruction | None], source_map: SourceMap | None
    ) -> list[str]:
        return disassemble(image, instructions, source_map)


SYNTAX = ThreeAddressSyntax()
