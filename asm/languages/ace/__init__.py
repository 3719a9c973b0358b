"""The Ace assembly language.

`parser` reads the lines, with `instructions` for the operands. This module encodes what it has read, with
`widths` for the literals. `fixes` and `pitfalls` give advice, and `text` writes source.
"""

from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate
from typing import Any, cast

from asm.disassembler import Disassembly
from asm.language import Language, Row, Statement
from asm.languages.ace import text
from asm.languages.ace.fixes import Fixer
from asm.languages.ace.instructions import Form, literal, operand_token
from asm.languages.ace.parser import DEFAULTS, Parser
from asm.languages.ace.pitfalls import warn_of_missing_ret
from asm.languages.ace.sections import Sections
from asm.languages.ace.widths import ICOPY, LITERAL, DoesNotFit, addresses, words_of
from asm.languages.ace.words import (
    BIT_PATTERN,
    KEYWORDS,
    LEXICON,
    LIKE_A_REGISTER,
    NAME,
    no_such_register,
    read_double,
    read_int,
    unsigned,
)
from asm.layout import Layout, size_of
from asm.mistakes import Mistake, line_of
from asm.operands import Expression, Folded
from asm.source import Line, Source
from asm.symbols import Symbol
from common.diagnostics import shortened
from common.image import Image
from common.isa import Operand
from common.lexer import NAME as ANY_NAME
from common.lexer import Token
from common.limits import MAX_INSTRUCTIONS, too_much_code
from common.machines.ace import ABSOLUTE, BY_MNEMONIC, FORMS, ISA, RELATIVE, SECTIONS, SMALL_BITS, jump_word
from common.numbers import fits, parse_decimal, wrap
from common.runs import Runs

LABEL = "label"
# Where an address is of no use, so that a data label was most likely meant as its cell.
_NEED_VALUES = ("iprint", "itos", "itod", "imul", "idiv", "imod")
_ZERO = Operand(LITERAL, 0)


class Ace(Language):
    isa = ISA
    lexicon = LEXICON
    labels_are_numbers = True
    sections = SECTIONS
    statement_column, comment_column = text.CODE_COLUMN, text.COMMENT_COLUMN

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.broken: list[tuple[Statement, Mistake]] = []  # a fix for these needs the labels' addresses
        self.sizes_with_names: list[Expression] = []
        self._counted_jumps: list[tuple[Statement, Operand]] = []
        self.known: dict[str, Sequence[int]] = {}  # compilers write the same few lines again and again
        self.known_with_constants: dict[str, tuple[Sequence[int], str]] = {}  # with the line's plain text
        self._fixer = Fixer(self)

    @cached_property
    def parser(self) -> Parser:
        return Parser(self)

    # Words.

    def number(self, word: str) -> int | None:
        """Hex and octal numbers are unsigned here. Only an expression's result must fit 32 bits."""
        if BIT_PATTERN.fullmatch(word) and word[0] == "0":
            return unsigned(word)
        if word.startswith("'"):
            with suppress(Mistake):
                return read_int(Token(word, "", self.line_at(1), 0, 0))
        return parse_decimal(word) if word == "0" or word.startswith(tuple("123456789")) else None

    def literal(self, value: int, is_bit_pattern: bool = False) -> str:
        """In hex, a number may fill all 32 bits."""
        return hex(value) if is_bit_pattern and not fits(value, 32) else str(value)

    def is_bit_pattern(self, number: str) -> bool:
        return len(number) > 1 and number[0] == "0"

    def constant_in_map(self, constant: Symbol) -> int | None:
        value = super().constant_in_map(constant)
        is_word = value and self.operands.formulas[constant].is_bit_pattern and not abs(value) >> 32
        return wrap(value, 32) if value and is_word else value

    def is_name(self, word: str) -> bool:
        return (NAME.fullmatch(word) or ANY_NAME.fullmatch(word)) is not None

    def keywords(self) -> Iterable[str]:
        return KEYWORDS

    @cached_property
    def labels(self) -> Container[str]:
        names = set()
        for line in [line for line in self.lines if ":" in line.text]:
            before, _, after = line.text.partition(":")
            if ":" not in after and NAME.fullmatch(before):  # as nearly always
                names.add(before)
            else:
                names.update(name.text for name in self.definitions(line.tokens))
        return names

    def fills_a_cell(self, word: str) -> bool:
        return word in BY_MNEMONIC

    # Statements.

    def arrange(self, lines: Sequence[Line]) -> Sequence[Line]:
        self.lines = lines
        return Sections(self).joined(lines)

    def parse(self, line: Line) -> None:
        if cells := self.known.get(line.text):
            self.statements.append(Statement(line, "code", len(cells), cells))
        elif folded := self.known_with_constants.get(line.text):
            cells, self.operands.folded[line] = folded
            self.statements.append(Statement(line, "code", len(cells), cells))
        else:
            self.parser.parse(line)

    def prepare(self, statement: Statement) -> None:
        """Most instructions are one word wherever they stand, and get no message. Those are encoded now."""
        form: Form = statement.form
        row, operands = form
        for operand in operands:
            if isinstance(operand, Token) or operand.mode in (ABSOLUTE, RELATIVE) or _divides_by_zero(form):
                statement.size_varies = row is ICOPY
                return
        try:
            statement.cells = words_of(row, cast("Sequence[Operand]", operands))
            statement.size = len(statement.cells)
        except DoesNotFit:
            return  # the message needs the layout

    def finish(self) -> None:
        opened = self.parser.opened
        if not any(each.kind == "code" and each.size for each in self.statements) and (
            "CODE" in opened or not self.source.failed
        ):
            at = opened["CODE"].origin if "CODE" in opened else self.line_at(len(self.lines))
            help = "a program needs a CODE section with at least one instruction"
            self.source.report(Mistake(at, "no-code", "the program has no code", help))
        for size in self.sizes_with_names:
            try:
                self.operands.refuse_as_size(size)
            except Mistake as mistake:
                self.source.report(mistake)

    def encode(self, statement: Statement) -> Sequence[Any]:
        if statement.kind == "data":
            section, values = statement.form
            return [self._cell(section, each) if isinstance(each, Token) else each for each in values]
        row, written = statement.form
        is_jump = FORMS[row.mnemonic] == "jump"
        if is_jump and _is_label(written[0]):  # the commonest case by far, and every label is within reach
            return [jump_word(row, RELATIVE, self._distance_to(written[0], statement))]
        operands = [self._resolve(each, is_jump) if isinstance(each, Token) else each for each in written]
        try:
            words = words_of(row, operands)
        except DoesNotFit as problem:
            raise self._misfit(statement, operands, problem) from None
        if is_jump and operands[0].mode in (ABSOLUTE, RELATIVE):
            self._counted_jumps.append((statement, operands[0]))
        elif _divides_by_zero(statement.form):
            help = "the first operand is the divisor: idiv a, b, c sets c = b / a"
            at = operand_token(statement.operands, 0)
            self.source.warn(Mistake(at, "certain-fault", "this divides by zero, which is a fault", help))
        if row.mnemonic in _NEED_VALUES:
            self._warn_of_address(statement)
        return words

    def anticipate(self) -> None:
        """An `icopy` of a label past 8191 takes three words, which may push the next label past 8191."""
        code = [statement for statement in self.statements if statement.kind == "code"]
        index_of = {symbol: index for index, statement in enumerate(code) for symbol in statement.symbols}
        lengths, copies = list(map(size_of, code)), []
        for index, statement in enumerate(code):
            if statement.size_varies and (symbol := self.find(statement.operands[0].text)) in index_of:
                lengths[index] = 1
                copies.append((index_of[symbol], index))
        starts = addresses(lengths, copies)
        for symbol, index in index_of.items():
            symbol.value = starts[index]

    def image(self, layout: Layout) -> Image:
        self._offer_fixes()
        code, words = layout.of_kind("code"), layout.cells("code")
        if len(words) > MAX_INSTRUCTIONS:
            beyond = next(each for each in code if each.address + size_of(each) > MAX_INSTRUCTIONS)
            self.source.report(Mistake(beyond.line.origin, "too-large", too_much_code(MAX_INSTRUCTIONS)))
        self._check_counted_jumps(code, len(words))
        if words and not self.source.failed and not self.operands.faulty:
            last = next(each for each in reversed(code) if each.size)
            warn_of_missing_ret(self.source, words, last.line.origin, self.symbols.spaces[LABEL].values())
        data: dict[str, Runs[Any]] = {section: Runs() for section in DEFAULTS}
        for statement in layout.of_kind("data"):
            if statement.size:
                section, cells = statement.form[0], list(statement.cells or ())
                data[section].extend(cells)
                data[section].repeat(DEFAULTS[section], statement.size - len(cells))
        return Image(ISA.name, words, data["INT"], data["DOUBLE"], data["STRING"])

    # Labels.

    def find(self, name: str) -> Symbol | None:
        return None if name in self.parser.doubtful else self.symbols.get(name, LABEL)

    def section_at(self, address: int) -> str | None:
        ends = zip(self.parser.cells, accumulate(self.parser.cells.values()), strict=True)
        return next((section for section, end in ends if 0 <= address < end), None)

    def address_of_data(self, word: Token) -> int | None:
        """For a data label, or an expression such as `table+2`."""
        address = None
        if isinstance(word, Expression) and self.operands.is_one_address(word.formula):
            with suppress(Mistake):
                address = self.operands.value(word.formula)
        elif (symbol := self.find(word.text)) and symbol.kind == "data":
            address = symbol.value
        return address if address is not None and self.section_at(address) else None

    def _label(self, use: Token) -> Symbol | None:
        """None for a name that is not defined, which is reported, or whose definition was wrong."""
        symbol = self.symbols.refer(use, LABEL)
        if use.text in self.parser.doubtful:
            return None
        if symbol or use.text in self.labels:
            return symbol
        if LIKE_A_REGISTER.fullmatch(use.text):
            self.source.report(no_such_register(use))
            return None
        help = f"define it by writing {shortened(use.shown)}: before an instruction or a value"
        return self.symbols.resolve(use, LABEL, help)

    def _number_for(self, word: Expression) -> Token | None:
        value = self.operands.value(word.formula)
        return (
            None
            if value is None
            else Folded(word.formula.spelt, "", word.origin, word.column, word.end, word.source)
        )

    def _cell(self, section: str, word: Token) -> int | float:
        try:
            if not isinstance(word, Expression):
                return (symbol.value or 0) if (symbol := self._label(word)) else 0
            if number := self._number_for(word):
                return read_int(number) if section == "INT" else read_double(number, classic=False)
        except Mistake as mistake:
            self.source.report(mistake)
        return 0

    def _resolve(self, word: Token, is_jump: bool) -> Operand:
        """After an error any operand will do, as long as it gets no second message."""
        if isinstance(word, Expression):
            number = self._number_for(word)
            return literal(number, is_jump) if number else Operand(RELATIVE if is_jump else LITERAL, 0)
        symbol = self._label(word)
        return Operand(LITERAL, (self.symbols.value(symbol) or 0) if symbol else 0)

    def _distance_to(self, word: Token, statement: Statement) -> int:
        symbol = self._label(word)
        if symbol and symbol.kind == "data":
            message = f"cannot jump to {word.quoted}: it labels data, on {line_of(symbol.name, word)}"
            help = "jump to a label in the CODE section; for an address kept in a cell, jump to a register"
            raise Mistake(word, "bad-operand", message, help, definition=symbol.name)
        return (symbol.value or 0) - statement.address if symbol else 0

    # Messages that need the layout.

    def _check_counted_jumps(self, code: Sequence[Statement], end: int) -> None:
        """Jumps to a number, or by a number."""
        instructions = [each for each in code if each.size] if self._counted_jumps else []
        index_of = {statement: index for index, statement in enumerate(instructions)}
        starts = [*(statement.address for statement in instructions), end]
        for statement, (mode, value) in self._counted_jumps:
            at = statement.operands[0]
            is_address = isinstance(at, Expression) and not at.formula.is_signed
            if is_address and mode == RELATIVE:  # its minus sign would make it an offset
                self.source.report(
                    Mistake(at, "out-of-range", f"this jumps to address {value}, before the code")
                )
            start = index_of[statement] if mode == RELATIVE else 0
            address, counted = starts[start] + value, start + value
            if not 0 <= address <= end:
                message = f"this jumps to address {address}, outside the code (0 to {end})"
            elif not is_address and (counted < 0 or starts[counted : counted + 1] != [address]):
                message = (
                    "this jump counts across an icopy of a large value, which takes several instructions"
                )
            else:
                continue
            if not self.source.failed:
                self.source.warn(Mistake(at, "misleading", message, "jump to a label instead"))

    def _misfit(self, statement: Statement, operands: Sequence[Operand], problem: DoesNotFit) -> Mistake:
        at, value = operand_token(statement.operands, problem.position), operands[problem.position].value
        subject = (
            f"{at.quoted}, at address {value},"
            if _is_label(statement.form.operands[problem.position])
            else value
        )
        message = f"{subject} does not fit here: there is room for {problem.lowest} to {problem.highest}"
        mistake = Mistake(at, "out-of-range", message, "jump to a label instead")
        if FORMS[statement.form.row.mnemonic] == "jump":
            return mistake
        too_large = [
            position
            for position, (mode, value) in enumerate(operands)
            if position >= problem.position and mode == LITERAL and not fits(value, SMALL_BITS)
        ]
        fix = self._fixer.with_values_in_registers(statement, too_large)
        return fix.offer(mistake, "put it in a spare register first")

    def _warn_of_address(self, statement: Statement) -> None:
        for word in statement.form.operands:
            if isinstance(word, Token) and (address := self.address_of_data(word)) is not None:
                message = f"{word.quoted} is the address {address}, not the value that is kept there"
                fix = self._fixer.with_labels_as_cells(statement)
                self.source.advise(
                    fix.offer(
                        Mistake(word, "address-as-value", message), "for the value, load its address first"
                    )
                )
                return

    def _offer_fixes(self) -> None:
        """A fix is offered only if it leaves nothing else wrong with the instruction."""
        reader = self.parser.reader
        for statement, mistake in self.broken:
            try:
                for word in statement.operands:
                    if isinstance(word, Expression) and not (
                        mistake.token and mistake.token.end <= word.column
                    ):
                        self.operands.value(word.formula)
            except Mistake as another:
                self.source.report(another)
                continue
            if fix := self._fixer.with_addresses_in_registers(statement):
                row, words = (
                    statement.form.row,
                    self.operands.joined(LEXICON.tokens(fix.instruction, statement.line.origin)),
                )
                with suppress(Mistake):
                    reader.check(reader.read(row, words), words)
                    fix.offer(
                        mistake, "load the target first" if row.flow != "next" else "load its address first"
                    )

    # Source tools.

    def column_here(self) -> int:
        return text.CODE_COLUMN if list(self.parser.opened)[-1:] == ["CODE"] else text.DATA_COLUMN

    def spell(self, statements: Sequence[Statement]) -> Row:
        return text.spell(self.operands.words(statements[0].line), self.labels)

    def can_name(self, name: str) -> bool:
        return NAME.fullmatch(name) is not None and name not in KEYWORDS

    def disassemble(self, program: Disassembly) -> Iterator[Row]:
        return text.disassemble(program)


def _is_label(operand: Operand | Token) -> bool:
    return isinstance(operand, Token) and not isinstance(operand, Expression)


def _divides_by_zero(form: Form) -> bool:
    return form.row.mnemonic in ("idiv", "imod") and form.operands[0] == _ZERO


LANGUAGE = Ace
