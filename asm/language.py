"""What a machine's language adds to the assembler, and the statements that it makes of a program."""

from abc import ABC, abstractmethod
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from attrs import define

from asm.mistakes import COMMON_OPERATIONS, Mistake
from asm.operands import Operands
from asm.source import Line, Source
from asm.symbols import Kind, Symbol, Symbols
from common.image import Image
from common.isa import InstructionSet
from common.lexer import NAME, Lexicon, Token, join
from common.limits import MAX_INSTRUCTIONS, too_much_code
from common.numbers import fits, parse_decimal
from common.origin import Origin

if TYPE_CHECKING:
    from asm.disassembler import Disassembly
    from asm.layout import Layout


@define(eq=False)
class Statement:
    """An instruction, some data or a directive. The parser makes it, and the layout gives it an address.

    "code" and "data" take `size` cells in their sections. An "origin" moves the next address, and a
    "constant" gives its symbol a value. The labels of an "empty" statement belong to whatever comes next.
    """

    line: Line
    kind: Literal["code", "data", "origin", "constant", "empty"]
    size: int = 1
    cells: Sequence[Any] | None = None  # the parser fills them in, unless they depend on a symbol
    labels: Sequence[Token] = ()
    keyword: Token | None = None  # the mnemonic or the directive
    operands: Sequence[Token] = ()  # words; one that names a label in an expression holds its tree
    form: Any = None  # what else the language has found out, such as the instruction's row
    symbols: Sequence[Symbol] = ()  # those that its labels define
    size_varies: bool = False  # with the values of symbols
    is_block: bool = False  # no label's cells reach into it, or out of it
    is_faulty: bool = False  # it only holds a place, so that the addresses after it stay right
    address: int = 0


class Row(NamedTuple):
    """A line for the formatter or the disassembler to set in columns."""

    label: str = ""
    text: str = ""
    comment: str = ""
    column: int | None = None  # of the text, if that is not the usual one
    is_verbatim: bool = False  # then even the blanks at the end of the text stay


class Language(ABC):
    """One is made for each source. A subclass gives the data below, and parses and encodes statements."""

    isa: InstructionSet
    lexicon: Lexicon
    label_style: Literal["colon", "colon optional", "none"] = "colon"
    nouns: Mapping[Kind, str] = {"code": "label", "data": "label"}  # the name space of each kind of symbol
    labels_are_numbers = False  # then an expression may name them
    labels_stand_alone = True  # on a line; in 3AA such a label would be a data cell
    has_free_labels = False  # whether a label may hold marks, as `ASCII-0` does
    ignores_case = False  # whether `loop` and `LOOP` are one name
    keywords_ignore_case = True  # if not, `STOP` is a free name although `stop` is reserved
    sections: Sequence[str] = ()  # the words that start one, in their order
    has_line_numbers = False  # whether a line may start with its number
    has_one_memory = False  # whether code and data share their addresses
    runs_data = False  # whether the machine may execute a data cell
    first_address = 0
    most_instructions = MAX_INSTRUCTIONS
    memory_cells: int | None = None  # of a small machine, whose macros cannot yield more
    statement_column, comment_column = 0, 24

    def __init__(self, source: Source) -> None:
        self.source = source
        self.symbols = Symbols(source, self.nouns, self.ignores_case)
        self.operands = Operands(self)
        self.rars_macros: set[str] = set()  # those that are called as `show(4)`
        self.lines: Sequence[Line] = ()
        self.statements: list[Statement] = []

    # Words.

    def number(self, word: str) -> int | None:
        """The value of a word in an expression, if it is a whole number."""
        return parse_decimal(word)

    def literal(self, value: int, is_bit_pattern: bool = False) -> str:
        """How an expression's value is written."""
        return str(value)

    def is_bit_pattern(self, number: str) -> bool:
        """Whether this spelling, like hex, may set the sign bit of a word."""
        return False

    def is_name(self, word: str) -> bool:
        """Whether an expression takes the word for a name."""
        return NAME.fullmatch(word) is not None

    def keywords(self) -> Iterable[str]:
        return (*(row.mnemonic for row in self.isa.rows), *self.isa.keywords, *self.isa.registers)

    def is_reserved(self, word: str) -> bool:
        return (word.lower() if self.keywords_ignore_case else word) in self._reserved

    def fills_a_cell(self, word: str) -> bool:
        """Whether a statement with this keyword takes memory."""
        return any(row.mnemonic.lower() == word.lower() for row in self.isa.rows)

    def local_name(self, label: str, number: int) -> str:
        """The name of a label in a macro's body, at one call."""
        return f"{label}_{number}"

    # Lines, before they are parsed.

    def start_of(self, tokens: Sequence[Token]) -> int:
        """The index of the first token that means something."""
        return 0

    def may_be_bare_label(self, word: str) -> bool:
        return (
            self.label_style == "colon optional" and not self.is_reserved(word) and self.number(word) is None
        )

    def definitions(self, tokens: Sequence[Token]) -> list[Token]:
        """The words that are written like definitions of names, validly or not."""
        names, start = [], self.start_of(tokens)
        choices = None  # how many ? wait for their colon, once a parenthesis has opened
        for index, token in enumerate(tokens if self.label_style != "none" else ()):
            if token.text not in "(?:":
                continue
            if token.text == ":" and not choices and index:
                first = index - 1
                while first and self.lexicon.continues(tokens[first - 1], tokens[first]):
                    first -= 1
                names.append(join(tokens[first:index]))
            elif token.text == "(":
                choices = choices or 0
            elif choices is not None:
                choices += 1 if token.text == "?" else -1
        if not names and start < len(tokens) and self.label_style == "colon optional":
            word = join(tokens[start : self.lexicon.word_end(tokens, start)])
            return [word] if self.may_be_bare_label(word.text) else []
        return [name for name in names if name.text not in ",:[]"]

    @cached_property
    def labels(self) -> Container[str]:
        """The keys of all that the program's lines define. Such a word is never a keyword or a sum."""
        needs_colon = self.label_style != "colon optional"
        lines = (line for line in self.lines if ":" in line.text or not needs_colon)
        return {self.symbols.key(name.text) for line in lines for name in self.definitions(line.tokens)}

    def has_own_parenthesis(self, before: Sequence[Token]) -> bool:
        """Whether a parenthesis after these tokens is a part of the instruction, as in `LOAD (x)`."""
        return False

    def arrange(self, lines: Sequence[Line]) -> Sequence[Line]:
        """The lines that macros and includes have given, as the parser needs them."""
        return lines

    # Statements.

    def parse_all(self, lines: Sequence[Line]) -> None:
        """After a mistake, the parser starts afresh at the next line."""
        self.lines = lines
        if (
            len(lines) > self.most_instructions
        ):  # parsing millions of lines only to refuse them would take long
            mnemonics = {row.mnemonic for row in self.isa.rows}
            self._limit_code(line for line in lines if not mnemonics.isdisjoint(line.text.split(None, 1)[:1]))
        for line in lines:
            try:
                self.parse(line)
            except Mistake as mistake:
                self.source.report(mistake)
        if len(self.statements) > self.most_instructions:
            self._limit_code(each.line for each in self.statements if each.kind == "code" and each.size)

    @abstractmethod
    def parse(self, line: Line) -> None:
        """Adds the line's statements, and defines its labels. Raises `Mistake`."""

    def finish(self) -> None:  # noqa: B027
        """Whatever needs all statements, before the layout."""

    def encode(self, statement: Statement) -> Sequence[Any]:
        """The cells that the parser left open, from its address and the symbols. Raises `Mistake`."""
        return statement.cells or ()

    def anticipate(self) -> None:  # noqa: B027
        """May move symbols between two passes of the layout, so that it settles sooner."""

    @abstractmethod
    def image(self, layout: "Layout") -> Image:
        """The program in the object format's terms. This also checks the program as a whole."""

    def constant_in_map(self, constant: Symbol) -> int | None:
        """The value that the debugger gives a constant of `.equ`, if a map can hold it."""
        return constant.value if fits(constant.value or 0, 64) else None

    # Source tools.

    def can_name(self, name: str) -> bool:
        """Whether the disassembler may take this name from a map, which may have been edited."""
        return self.is_name(name) and not self.is_reserved(name)

    def column_for(self, rows: Sequence[Row]) -> tuple[int, int]:
        """Those of the statements and of the comments."""
        return self.statement_column, self.comment_column

    def column_here(self) -> int | None:
        """That of statements at the line that was parsed last, if it is not the usual one."""
        return None

    @abstractmethod
    def spell(self, statements: Sequence[Statement]) -> Row:
        """The sound statements of one line in their usual spelling, for the formatter."""

    @abstractmethod
    def disassemble(self, program: "Disassembly") -> Iterator[Row]:
        """Source that assembles to the same image."""

    # For the parsers.

    def define(self, labels: Iterable[Token], kind: Kind) -> list[Symbol]:
        return [symbol for label in labels if (symbol := self.symbols.define(label, kind, self.nouns[kind]))]

    def likely_mnemonic(
        self, word: str, known: Iterable[str], synonyms: Mapping[str, str] | None = None
    ) -> str | None:
        """`synonyms` has, in lower case, what other assembly languages call the machine's instructions."""
        if synonyms and word.lower() in synonyms:
            return synonyms[word.lower()]
        return None if word.lower() in COMMON_OPERATIONS else self.source.closest(word, known)

    def line_at(self, number: int) -> Origin:
        """A line of the expanded program, counted from 1, for a message about the program as a whole."""
        return self.lines[number - 1].origin if self.lines else Origin(self.source.file, 1)

    def _limit_code(self, instructions: Iterable[Line]) -> None:
        if extra := next(islice(instructions, self.most_instructions, None), None):
            raise self.source.refusal(
                Mistake(extra.origin, "too-large", too_much_code(self.most_instructions))
            )

    @cached_property
    def _reserved(self) -> frozenset[str]:
        return frozenset(map(str.lower, self.keywords()) if self.keywords_ignore_case else self.keywords())
