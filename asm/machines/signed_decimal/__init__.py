"""The signed-decimal assembly language.

`parser` walks the lines and their three parts, and `operands` reads the words of a statement.
"""

from collections.abc import Sequence

from asm.machines.signed_decimal.disassembler import disassemble
from asm.machines.signed_decimal.parser import Parser, is_separator
from asm.source import Source
from asm.syntax import Syntax, Translation
from asm.words import split_words, tidy_line, without_final_blanks
from common.image import Image
from common.isa import Instruction
from common.machines.signed_decimal import ISA
from common.machines.signed_decimal.machine_language import COMMENT, SPACED_SEPARATOR
from common.machines.signed_decimal.table import BY_MNEMONIC, DIRECTIVES
from common.sourcemap import SourceMap


class DecimalSyntax(Syntax):
    isa = ISA

    def translate(self, source: Source) -> Translation:
        return Parser(source).translate()

    def format(self, lines: Sequence[str], line_numbers: bool) -> list[str]:
        return [_tidied(text) for text in without_final_blanks(lines)]

    def disassemble(
        self, image: Image, instructions: Sequence[Instruction | None], source_map: SourceMap | None
    ) -> list[str]:
        return disassemble(image, [instruction for instruction in instructions if instruction], source_map)


def _tidied(text: str) -> str:
    tokens, comment = split_words(text, 1, COMMENT)
    if is_separator(tokens):
        return tidy_line([SPACED_SEPARATOR], comment)
    words = [token.text for token in tokens]
    if not words or all(word.lstrip("+-").isdigit() for word in words):
        return tidy_line(words, comment)
    mnemonic, *operands = words
    if not mnemonic.isascii() or mnemonic.upper() not in (*BY_MNEMONIC, *DIRECTIVES) or "," in operands:
        return text
    padded = (word.zfill(4 + (word[0] in "+-")) if word.lstrip("+-").isdigit() else word for word in operands)
    return tidy_line([f"{mnemonic.upper():4}", *padded], comment)


SYNTAX = DecimalSyntax()
