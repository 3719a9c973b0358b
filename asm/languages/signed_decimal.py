"""The signed-decimal assembly language. A program has three parts: data, code and input."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from asm.disassembler import Disassembly
from asm.language import Language, Row, Statement
from asm.languages.blanks import operands_of
from asm.layout import Layout
from asm.mistakes import Mistake, foreign_character, line_of, unexpected, unknown_mnemonic
from asm.source import Line, Source
from common.diagnostics import shortened
from common.image import Image
from common.isa import Instruction, Operand
from common.lexer import NAME, Lexicon, Token, join
from common.machines.signed_decimal import (
    ARRAY,
    BY_MNEMONIC,
    CELL,
    CELLS,
    DIRECTIVES,
    ISA,
    LABEL,
    LARGEST_OPERAND,
    LARGEST_VALUE,
    NUMBER,
    SEPARATOR,
    SPACED_SEPARATOR,
    UNUSED,
    DecimalImage,
)
from common.numbers import parse_decimal

SYMBOL = "symbol"  # symbols and labels are apart, as an operand's place tells which of the two it is


class SignedDecimal(Language):
    isa = ISA
    lexicon = Lexicon(comments=ISA.comment_marks, separators=",")
    label_style = "none"
    nouns = {"data": SYMBOL, "code": LABEL}  # noqa: RUF012
    most_instructions = CELLS
    memory_cells = 2 * CELLS  # of code and of data

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._input: list[str] = []
        self._cells = 0
        self._has_code = self._has_separator = self._has_stray_input = False
        self._input_starts: Token | None = None  # the separator before the input

    def fills_a_cell(self, word: str) -> bool:
        return word.upper() in (*BY_MNEMONIC, "DEF")

    def definitions(self, tokens: Sequence[Token]) -> list[Token]:
        return list(tokens[1:2]) if tokens and tokens[0].text.upper() in DIRECTIVES else []

    def parse(self, line: Line) -> None:
        if not (words := self.operands.words(line)):
            return
        mnemonic = words[0].text.upper() if words[0].text.isascii() else ""
        is_statement = mnemonic in BY_MNEMONIC or mnemonic in DIRECTIVES
        if self._input_starts and is_statement:
            start = line_of(self._input_starts, words[0])
            message = f"{mnemonic} stands in the input part, which starts after {start}"
            help = "the order is data, separator, code, separator, input"
            self.source.report(Mistake(words[0], "misplaced", message, help))
            self._input_starts = None  # one message is enough for all the code that follows
        statement = Statement(
            line, "empty", 0, (), keyword=words[0] if is_statement else None, operands=words[is_statement:]
        )
        if self._input_starts:
            self._read_input(words)
        elif _squeezed(words) == SEPARATOR:
            self._input_starts = words[0] if self._has_code or self._has_separator else None
            self._has_separator = True
        elif mnemonic == "DEF":
            self._declare(statement, words)
            return
        elif mnemonic == "ASG":
            self._label(statement, words)
            return
        elif is_statement:
            self._has_code = True
            operands_of(words, BY_MNEMONIC[mnemonic].shape)
            statement.kind, statement.size, statement.cells, statement.form = (
                "code",
                1,
                None,
                BY_MNEMONIC[mnemonic],
            )
        elif not (self._has_stray_input and parse_decimal(_squeezed(words)) is not None):
            raise self._unknown(words)
        self.statements.append(statement)

    def encode(self, statement: Statement) -> Sequence[int]:
        row, words, operands = statement.form, statement.operands, []
        for role, word in zip(row.shape.split(), words, strict=True):
            try:
                operands.append(self._operand(row.mnemonic, role, word))
            except Mistake as mistake:
                self.source.report(mistake)
        if len(operands) < 2 or not (operands[0] and operands[1]):
            return ()
        first, second = operands[0], operands[1]
        if row.mnemonic == "MOV" and first.mode == NUMBER and first.value and second.mode == CELL:
            cell = shortened(words[1].shown)
            help = f"to store the number, write MOV {first.value:04} 0000 and then MOV 0000 {cell}"
            message = f"this MOV stores the accumulator, not {first.value}"
            self.source.warn(Mistake(words[0], "misleading", message, help))
        return ISA.encode(Instruction(row, (first, second)))

    def finish(self) -> None:
        source, code = self.source, [each for each in self.statements if each.form]
        if not code and not source.failed:
            source.report(Mistake(self.line_at(len(self.lines)), "no-code", "the program has no code"))
        subtraction = next((each.keyword for each in code if each.form.mnemonic == "SUB"), None)
        # Separators are the mark of a program that was written for the course's own interpreter.
        if subtraction and self._has_separator and not source.classic:
            message = "SUB is accumulator minus operand here, but the reverse in the course's own interpreter"
            help = "if the program was written for that, use --classic"
            source.warn(Mistake(subtraction, "misleading", message, help))

    def image(self, layout: Layout) -> Image:
        return DecimalImage(ISA.name, layout.cells("code"), layout.cells("data"), strings=self._input)

    def spell(self, statements: Sequence[Statement]) -> Row:
        keyword, words = statements[0].keyword, [word.text for word in statements[0].operands]
        if keyword is None:
            return Row(text=SPACED_SEPARATOR if "".join(words) == SEPARATOR else " ".join(words))
        padded = (
            word.zfill(4 + (word[0] in "+-")) if word.lstrip("+-").isdigit() else word for word in words
        )
        return Row(text=" ".join([f"{keyword.text.upper():4}", *padded]))

    def can_name(self, name: str) -> bool:
        return self.is_name(name)

    def disassemble(self, program: Disassembly) -> Iterator[Row]:
        image, end = program.image, len(program.instructions)
        operands = {operand for _, instruction in program.code() for operand in instruction.operands}
        # Handwritten machine language may use cells that its data part leaves out.
        cells = [*image.ints, *[0] * (max(_addresses(operands, CELL), default=-1) + 1 - len(image.ints))]
        starts = {
            address for address, value in enumerate(cells) if not address or value != cells[address - 1]
        }
        starts |= _addresses(operands, CELL)
        if program.source_map is None:
            starts |= {address for address in _addresses(operands, ARRAY) if address < len(cells)}
        data = (
            program.names("data", lambda symbol: 0 <= symbol.value < len(cells)).invent(starts, "v").first()
        )
        code = (
            program.names("code", lambda symbol: 0 <= symbol.value <= end)
            .invent(program.jump_targets(), "L")
            .first()
        )
        for start, stop in pairwise([*sorted(data), len(cells)]):
            count = f" {stop - start:04}" * (stop - start > 1)
            yield Row(text=f"DEF {data[start]} {cells[start]:0{4 + (cells[start] < 0)}}{count}")
        yield Row(text=SPACED_SEPARATOR)
        for address, instruction in enumerate([*program.instructions, None]):
            if address in code:
                yield Row(text=f"ASG {code[address]} 0000")
            if instruction:
                yield Row(text=ISA.text(instruction, address, code, data))
        yield from (Row(text=text) for text in (SPACED_SEPARATOR, *image.strings))

    def _declare(self, statement: Statement, words: Sequence[Token]) -> None:
        self.symbols.excuse(SYMBOL, words[1:2])
        shape = "name value count" if len(words) > 3 else "name value"
        help = "the form is DEF name value, or DEF name value count for an array"
        name, value_word, *count_word = operands_of(words, shape, help)
        self.statements.append(statement)
        _check_name(name)
        value = _number_in(value_word, "a value", -LARGEST_OPERAND, LARGEST_OPERAND)
        count = _number_in(count_word[0], "a count", 1, CELLS) if count_word else 1
        if self._cells + count > CELLS:
            raise Mistake(
                name, "too-large", f"the data needs {self._cells + count:,} cells, but there are {CELLS:,}"
            )
        if symbol := self.symbols.define(name, "data", SYMBOL):
            statement.kind, statement.size, statement.cells, statement.symbols = (
                "data",
                count,
                [value] * count,
                [symbol],
            )
            self._cells += count

    def _label(self, statement: Statement, words: Sequence[Token]) -> None:
        self.symbols.excuse(LABEL, words[1:2])
        name, unused = operands_of(words, "label 0000")
        _check_name(name)
        statement.kind, statement.symbols = "code", self.define([name], "code")
        self.statements.append(statement)
        _check_unused(unused, "ASG")

    def _read_input(self, words: Sequence[Token]) -> None:
        text, whole = _squeezed(words), join(words)
        value = parse_decimal(text)
        if value is None:
            raise unexpected(whole, "a number as input")
        if abs(value) > LARGEST_VALUE:
            raise Mistake(whole, "out-of-range", f"the input '{shortened(text)}' has more than ten digits")
        if text == SEPARATOR:
            message = "a third separator is read as a number of the input"
            self.source.warn(Mistake(whole, "misleading", message, "remove it", fix=""))
        elif parse_decimal(words[0].text) and any(len(word.text) != 4 for word in words[1:]):
            message = f"this line is the one number {value}"
            self.source.warn(Mistake(whole, "misleading", message, "give each number its own line"))
        self._input.append(text)

    def _unknown(self, words: Sequence[Token]) -> Mistake:
        first = words[0]
        if first.text.endswith(":"):
            self.symbols.excuse(LABEL, [first.part(0, -1)])
            help = f"write ASG {shortened(first.text[:-1])} 0000 above"
            return Mistake(
                first, "unexpected-text", "a label is made with ASG", help, f"ASG {first.text[:-1]} 0000\n"
            )
        if "99999" in _squeezed(words) and not NAME.match(first.text):
            self._input_starts = first if self._has_code else None
            misspelt = Mistake(
                first, "unexpected-text", "this is not quite a separator", f"write {SPACED_SEPARATOR}"
            )
            return foreign_character(first, "a separator") or misspelt.replacing(
                join(words), SPACED_SEPARATOR
            )
        if not NAME.match(first.text):
            mistake = unexpected(first, "a mnemonic", "#")
            if parse_decimal(first.text) is not None:
                self._has_stray_input = True  # the numbers that follow need no message of their own
                mistake.help = f"input follows the code, after the separator {SPACED_SEPARATOR}"
            return mistake
        likely = self.likely_mnemonic(first.text, (*BY_MNEMONIC, *DIRECTIVES))
        for noun in (
            (SYMBOL, LABEL) if likely in (*DIRECTIVES, None) else ()
        ):  # perhaps it was to define a name
            self.symbols.excuse(noun, words[1:2])
        return unknown_mnemonic(first, likely, BY_MNEMONIC)

    def _operand(self, mnemonic: str, role: str, word: Token) -> Operand | None:
        """None for a name that is not defined, which is reported."""
        if role == UNUSED:
            _check_unused(word, mnemonic)
            return Operand(NUMBER, 0)
        if not NAME.fullmatch(word.text):
            return _number(mnemonic, role, word)
        name, label, symbol = (
            shortened(word.shown),
            *(self.symbols.get(word.text, noun) for noun in (LABEL, SYMBOL)),
        )
        if role != "label":
            if label and not symbol:
                message = f"{word.quoted} is a label, but a symbol is needed here"
                help = "a label can only be the second operand of a jump"
                raise Mistake(word, "bad-operand", message, help, definition=label.name)
            symbol = self.symbols.resolve(word, SYMBOL, f"declare it: DEF {name} 0000", "undeclared")
            return Operand(ARRAY if role == "array" else CELL, symbol.value or 0) if symbol else None
        help = f"mark the place to jump to: ASG {name} 0000"
        if symbol and not label:
            message = f"{word.quoted} is a symbol, but a jump needs a label"
            raise Mistake(word, "bad-operand", message, help, definition=symbol.name)
        label = self.symbols.resolve(word, LABEL, help)
        if label and (label.value or 0) > LARGEST_OPERAND:
            raise Mistake(
                word, "out-of-range", f"the address of {word.quoted}, {label.value}, has over four digits"
            )
        return Operand(LABEL, label.value or 0) if label else None


def _number(mnemonic: str, role: str, word: Token) -> Operand:
    value = parse_decimal(word.text)
    if value is None:
        raise unexpected(word, "a name or a number")
    if role == "cell" or (role == "place" and value):
        help = "name a cell that DEF declares" + ", or 0000 for the accumulator" * (role == "place")
        raise Mistake(word, "bad-operand", f"{mnemonic} cannot store its result in a number", help)
    help = "declare a negative number with DEF" if value < 0 else "a larger number must be computed or read"
    return Operand(NUMBER, _number_in(word, "an operand", 0, LARGEST_OPERAND, help))


def _number_in(word: Token, what: str, low: int, high: int, help: str | None = None) -> int:
    value = parse_decimal(word.text)
    if value is None:
        raise unexpected(word, f"a number as {what}")
    if not low <= value <= high:
        raise Mistake(word, "out-of-range", f"{word.quoted} is out of range: {what} is {low} to {high}", help)
    return value


def _check_name(word: Token) -> None:
    if not NAME.fullmatch(word.text):
        raise unexpected(word, "a name", help="a name has letters, digits and _, and starts with no digit")


def _check_unused(word: Token, mnemonic: str) -> None:
    if parse_decimal(word.text) != 0:
        raise unexpected(word, UNUSED, help=f"{mnemonic} does not use this operand").replacing(word, UNUSED)


def _squeezed(words: Sequence[Token]) -> str:
    return "".join(word.text for word in words)


def _addresses(operands: Iterable[Operand], mode: str) -> set[int]:
    return {operand.value for operand in operands if operand.mode == mode}


LANGUAGE = SignedDecimal
