"""The SCC150 assembly language. Every line is an instruction, so that a jump can name a line."""

import re
from collections.abc import Iterator, Sequence

from asm.disassembler import Disassembly
from asm.language import Language, Row, Statement
from asm.languages.blanks import operands_of
from asm.layout import Layout
from asm.mistakes import Mistake, unexpected, unknown_mnemonic
from asm.operands import plain_text
from asm.source import Line
from common.image import Image
from common.isa import Instruction, Operand
from common.lexer import Lexicon, Token
from common.machines.scc150 import BY_MNEMONIC, INSP, ISA, NUMBER, REGISTER, REGISTERS
from common.numbers import fits, parse_decimal

_EXPECTED = {
    "register": "a register",
    "any-register": "a register",
    "value": "a register or a decimal number",
    "line": "a line number",
}


class Scc150(Language):
    isa = ISA
    lexicon = Lexicon(comments=["//"], line_comments=["#"], separators=",")
    label_style = "none"

    def parse_all(self, lines: Sequence[Line]) -> None:
        end = len(lines)
        while end and not lines[end - 1].text.strip():
            end -= 1
        super().parse_all(lines[:end])
        self.lines = lines

    def parse(self, line: Line) -> None:
        words = self.operands.words(line)
        keyword = words[0] if words else None
        self.statements.append(Statement(line, "code", 1, [self._instruction(words)], (), keyword, words[1:]))

    def image(self, layout: Layout) -> Image:
        if not (self.statements or self.source.failed):
            self.source.report(Mistake(self.line_at(1), "no-code", "the file is empty: it has no code"))
        code = [word for instruction in layout.cells("code") for word in ISA.encode(instruction)]
        listing = [plain_text(each.line, self.operands.folded.get(each.line)) for each in self.statements]
        return Image(ISA.name, code, strings=listing)

    def spell(self, statements: Sequence[Statement]) -> Row:
        return Row(text=" ".join(word.text.upper() for word in self.operands.words(statements[0].line)))

    def disassemble(self, program: Disassembly) -> Iterator[Row]:
        """The object file has the source, for its listing. Where the two disagree, the words count."""
        for address, instruction in program.code():
            text = program.image.strings[address]
            try:
                words = self.operands.joined(self.lexicon.tokens(text, self.line_at(1)))
                is_true = "\n" not in text and "\r" not in text and self._instruction(words) == instruction
            except Mistake:
                is_true = False
            yield Row(text=text if is_true else ISA.text(instruction, 0, {}, {}), is_verbatim=True)

    def _instruction(self, words: Sequence[Token]) -> Instruction:
        if not words:
            return Instruction(BY_MNEMONIC["NOP"])
        row = BY_MNEMONIC.get(words[0].text.upper())
        if row is None or not words[0].text.isascii():
            raise self._unknown(words[0])
        return Instruction(row, tuple(map(self._operand, row.shape.split(), operands_of(words, row.shape))))

    def _operand(self, role: str, word: Token) -> Operand:
        name, number = word.text.upper(), parse_decimal(word.text)
        if name in REGISTERS and word.text.isascii() and role != "line":
            if name == REGISTERS[INSP] and role != "any-register":
                help = "to go to a line, use SET REGX 0 and then JMP"
                raise Mistake(word, "bad-operand", "only PRT may name INSP", help)
            return Operand(REGISTER, REGISTERS.index(name))
        if number is None or role not in ("value", "line"):
            raise self._wrong_operand(role, word)
        if role == "line" and number < 0:
            help = "lines are counted from 0, at the top"
            raise Mistake(word, "out-of-range", "JMP cannot go to a negative line", help)
        if not fits(number, 32):
            help = f"a register holds {-(2**31)} to {2**31 - 1}"
            raise Mistake(word, "out-of-range", f"{word.quoted} does not fit 32 bits", help)
        return Operand(NUMBER, number)

    def _unknown(self, word: Token) -> Mistake:
        if re.fullmatch("[0-9]+:?", word.text):
            help = "remove it: lines are counted from 0"
            return Mistake(word, "unexpected-text", "a line does not start with its number", help, fix="")
        if word.text.endswith(":"):
            help = "JMP takes the number of a line, counted from 0"
            return Mistake(word, "unexpected-text", "SCC150 has no labels", help)
        if not word.text[0].isalpha():
            return unexpected(word, "a mnemonic", "//")
        return unknown_mnemonic(word, self.likely_mnemonic(word.text, BY_MNEMONIC), BY_MNEMONIC)

    def _wrong_operand(self, role: str, word: Token) -> Mistake:
        allowed, likely = REGISTERS if role == "any-register" else REGISTERS[:INSP], None
        if role == "line":
            help = "JMP takes the number of a line, counted from 0, and jumps if REGX is 0"
        elif role == "value" and word.text[0] in "+-.0123456789":
            help = "a number is whole, and has only the digits 0 to 9"
        else:
            help = f"the registers are {', '.join(allowed)}"
            # The names differ in their last letter alone, so a guess needs that letter.
            likely = self.source.closest(
                word.text, [name for name in allowed if name[-1] == word.text[-1].upper()]
            )
        mistake = unexpected(word, _EXPECTED[role], "//", help)
        return mistake if mistake.fix else mistake.suggesting(likely)


LANGUAGE = Scc150
