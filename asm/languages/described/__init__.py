"""The assembly language that follows from a description.

`grammar` matches templates, `parser` reads a line, `encoder` makes its words, and `disassembly` goes back.
This module sees the whole program: which of its lines count, and whether they fit memory.
"""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from asm.disassembler import Disassembly
from asm.language import Language, Row, Statement
from asm.languages.described.disassembly import disassemble
from asm.languages.described.encoder import Encoder
from asm.languages.described.grammar import DATA_ROLES, Grammar, character_value, grammar_of
from asm.languages.described.messages import is_digit_group
from asm.languages.described.parser import Parsed, Parser
from asm.layout import Layout, size_of
from asm.mistakes import Mistake, line_of
from asm.source import Line, Source
from common.description.forms import Form
from common.description.object_file import image_of, usual_entry
from common.image import Block, Image
from common.lexer import CHARACTER, Token, join
from common.numbers import fits

__all__ = ["Described", "grammar_of"]

_STATEMENT_WIDTH = 24


class Described(Language):
    labels_are_numbers = has_free_labels = True
    statement_column = 8

    def __init__(self, source: Source, grammar: Grammar) -> None:
        self.grammar = grammar
        self.description = description = grammar.description
        self.isa, self.lexicon = grammar.isa, grammar.lexicon
        self.label_style = "colon" if description.labels == "colon" else "colon optional"
        self.ignores_case = description.ignores_case
        self.has_one_memory = self.runs_data = description.has_one_memory
        self.first_address = description.origin or 0
        self.memory_cells = description.code_cells + (0 if description.has_one_memory else description.cells)
        super().__init__(source)
        self._parser = Parser(grammar, self)
        self._encoder = Encoder(self._parser, self)

    # Words and lines.

    def number(self, word: str) -> int | None:
        return character_value(word) if re.fullmatch(CHARACTER, word) else self.grammar.number(word)

    def literal(self, value: int, is_bit_pattern: bool = False) -> str:
        return self.grammar.isa.literal(value)

    def keywords(self) -> Iterable[str]:
        return (*self.grammar.spelling, *self.grammar.registers, *self.grammar.fixed_words)

    def fills_a_cell(self, word: str) -> bool:
        return word.lower() in self.grammar.forms or self.grammar.role_of(word) in DATA_ROLES

    def definitions(self, tokens: Sequence[Token]) -> list[Token]:
        name = self._name_before_directive(tokens)
        return super().definitions(tokens) or ([name] if name and not self.is_reserved(name.text) else [])

    @cached_property
    def labels(self) -> Container[str]:
        """In `sub DAT 1`, a mnemonic is a label."""
        names = (
            name
            for line in self.lines
            for name in (*self.definitions(line.tokens), self._name_before_directive(line.tokens))
        )
        return {self.symbols.key(name.text) for name in names if name}

    def has_own_parenthesis(self, before: Sequence[Token]) -> bool:
        words = (word.text.lower() for word in self.operands.joined(list(before)))
        return not self.grammar.with_parentheses.isdisjoint(words) and before[-1].text not in "#$="

    # Statements.

    def parse(self, line: Line) -> None:
        parsed = self._parser.parse(self.operands.tokens(line))
        if not (parsed.labels or parsed.keyword or parsed.warning):
            return
        operands = parsed.readings[0].operands if parsed.readings else parsed.values
        statement = Statement(line, "empty", 1, None, parsed.labels, parsed.keyword, operands, parsed)
        statement.is_faulty = bool(parsed.mistake or parsed.warning)
        if parsed.role in DATA_ROLES or (not parsed.role and (parsed.keyword or parsed.mistake)):
            statement.kind = "data" if parsed.role else "code"
            sizes = [form.row.size for form, _ in parsed.readings if isinstance(form, Form)]
            statement.size = max(
                sizes, default=1
            )  # also after a mistake, so that the labels stay where they belong
            statement.size_varies = not (parsed.mistake or len(sizes) == len(parsed.readings) == 1)
            statement.cells = [0] * statement.size if parsed.mistake else None
        elif parsed.role in ("origin", "constant") and not parsed.mistake:
            statement.kind = "origin" if parsed.role == "origin" else "constant"
        self.statements.append(statement)

    def finish(self) -> None:
        inside = list(self._inside_blocks())
        for statement in set(self.statements).difference(inside):
            self.operands.forget(statement.line)
        self.statements = inside
        for statement in inside:
            parsed: Parsed = statement.form
            labels = parsed.labels
            if statement.kind == "constant" and not labels:
                self.source.report(
                    Mistake(parsed.values[0], "bad-name", "a constant needs a name before its directive")
                )
            statement.symbols = self.define(labels[: len(labels) - (statement.kind == "constant")], "code")
            if (
                statement.kind == "constant"
                and labels
                and (symbol := self.symbols.define(labels[-1], "constant", "label"))
            ):
                statement.symbols.append(symbol)
            if parsed.mistake:
                self.source.report(parsed.mistake)
            if parsed.warning:
                self.source.warn(parsed.warning)
            if not parsed.mistake and (len(parsed.values) > 1 or not parsed.keyword):
                self._warn_of_misreading(statement.line, parsed)

    def encode(self, statement: Statement) -> Sequence[int]:
        parsed: Parsed = statement.form
        if statement.kind == "code" and parsed.keyword:
            return self._encoder.instruction(parsed.keyword, parsed.readings, statement.address)
        if statement.kind == "data":
            return self._encoder.data(parsed, statement.address)
        if statement.kind == "origin":
            return [self._encoder.address(parsed)]
        value = self._encoder.argument(parsed, parsed.values[0])
        if parsed.labels and not fits(value, 64):
            raise Mistake(
                parsed.labels[-1],
                "out-of-range",
                f"the value of {parsed.labels[-1].quoted} does not fit 64 bits",
            )
        return [value]

    def image(self, layout: Layout) -> Image:
        entry = self._entry()
        for use in {(use.origin, use.column, use.text): use for use in self._encoder.undefined}.values():
            self.symbols.resolve(use, "label")
        placed = self._within_memory(layout.placed)
        if not placed and not self.source.failed:
            mistake = Mistake(self.line_at(1), "no-code", "the program has no code and no data")
            has_only_an_origin = self.description.origin is None and entry is not None
            (self.source.warn if has_only_an_origin else self.source.report)(mistake)
        runs: list[
            tuple[bool, int, list[int]]
        ] = []  # neighbouring cells of one kind, with their first address
        for statement in placed:
            is_code = statement.kind == "code"
            if not (runs and runs[-1][0] == is_code and runs[-1][1] + len(runs[-1][2]) == statement.address):
                runs.append((is_code, statement.address, []))
            runs[-1][2].extend(statement.cells or ())
        blocks = [(Block(is_code, range(start, start + len(words))), words) for is_code, start, words in runs]
        usual = usual_entry(self.description, [block for block, _ in blocks])
        return image_of(self.description, blocks, usual if entry is None else entry)

    # Source tools.

    def column_for(self, rows: Sequence[Row]) -> tuple[int, int]:
        column = max([self.statement_column, *(len(row.label) + 1 for row in rows if row.text)])
        return column, column + _STATEMENT_WIDTH

    def spell(self, statements: Sequence[Statement]) -> Row:
        """A label keeps the colon or the comma after it, or its lack of one."""
        (statement,) = statements
        parsed: Parsed = statement.form
        label = " ".join(each.text + _mark_after(each, statement.line) for each in parsed.labels)
        operands = ", ".join(value.text for value in parsed.values)
        if parsed.readings:
            form, words = parsed.readings[0]
            spelt = {name.lower(): name for slot in form.slots for name in slot.names or ()}
            pairs = zip(form.slots, words, strict=True)
            operands = form.template.filled(
                [spelt[word.text.lower()] if slot.names else word.text for slot, word in pairs]
            )
        return Row(
            label,
            f"{self.grammar.spelling[parsed.keyword.text.lower()]} {operands}".rstrip()
            if parsed.keyword
            else "",
        )

    def can_name(self, name: str) -> bool:
        return self.grammar.is_label(name)

    def disassemble(self, program: Disassembly) -> Iterator[Row]:
        return disassemble(self.grammar, program)

    def _name_before_directive(self, tokens: Sequence[Token]) -> Token | None:
        end = self.lexicon.word_end(tokens, 0)
        role = self.grammar.role_of(tokens[end].text) if end < len(tokens) and tokens[end].gap else None
        return join(tokens[:end]) if role in (*DATA_ROLES, "constant") else None

    def _inside_blocks(self) -> Iterator[Statement]:
        """Leaves out what stands after an end directive, or before an origin that the machine needs."""
        description, statements, source = self.description, self.statements, self.source
        origin, end = description.directive_for("origin"), description.directive_for("end")
        is_open = description.origin is not None
        if (
            not is_open
            and statements
            and not any(statement.form.role == "origin" for statement in statements)
        ):
            is_open, first = True, statements[0].form
            if not (first.mistake and first.first.text[0] == str(origin)[0]):
                help = f"start it with {origin} and the address of its first instruction"
                source.report(Mistake(first.first.origin, "misplaced", f"the program has no {origin}", help))
        has_warned, place = False, f"before the first {origin}"
        for statement in statements:
            role = statement.form.role
            if is_open or role == "origin":
                yield statement
                is_open, has_warned, place = role != "end", False, f"after {end}"
            elif not has_warned and role != "end":
                advice = (
                    f"make it a comment, or put it between {origin} and {end}" if origin and end else None
                )
                source.warn(Mistake(statement.form.first, "ignored-text", f"text {place} is ignored", advice))
                has_warned = True
        if end and is_open and statements and description.origin is None:
            last = statements[-1].line.origin
            source.warn(Mistake(last, "no-end", f"the program has no {end}", f"add {end} after this line"))

    def _entry(self) -> int | None:
        """Where the program says that it starts."""
        entry = None
        for statement in self.statements:
            parsed: Parsed = statement.form
            if statement.kind == "origin" and entry is None and self.description.origin is None:
                entry = statement.address
            elif parsed.role in ("start", "end") and parsed.values and not parsed.mistake:
                try:
                    entry = self._encoder.address(parsed)
                except Mistake as mistake:
                    self.source.report(mistake)
        return entry

    def _within_memory(self, placed: Sequence[Statement]) -> list[Statement]:
        description, text = self.description, self.isa.address_text
        kept: list[Statement] = []
        for each in placed:
            cells = description.code_cells if each.kind == "code" else description.cells
            if each.address + size_of(each) > cells:
                message = f"the program does not fit memory, which has {cells:,} cells"
                self.source.report(
                    Mistake(
                        each.form.first,
                        "too-large",
                        message,
                        f"this line goes past address {text(cells - 1)}",
                    )
                )
                break
            if size_of(each):
                kept.append(each)

        def place(each: Statement) -> tuple[bool, int]:
            return each.kind == "code" or description.has_one_memory, each.address

        for first, second in pairwise(sorted(kept, key=place)):
            if place(first)[0] == place(second)[0] and first.address + size_of(first) > second.address:
                earlier, later = (each.form.first for each in sorted((first, second), key=kept.index))
                message = (
                    f"blocks overlap: {line_of(earlier, later)} fills address {text(second.address)} already"
                )
                self.source.report(
                    Mistake(
                        later, "misplaced", message, "give one of them another origin", definition=earlier
                    )
                )
                break
        return kept

    def _warn_of_misreading(self, line: Line, parsed: Parsed) -> None:
        """What assembles, but was probably meant otherwise."""
        for pair in filter(is_digit_group, pairwise(parsed.values)):
            number = pair[0].text + pair[1].text
            mistake = Mistake(
                pair[1],
                "comma-in-number",
                "this comma starts another value",
                f"for one number, write {number}",
            )
            self.source.warn(mistake.replacing(Token(",", "", line.origin, pair[0].end, pair[1].column), ""))
        if parsed.labels and not parsed.keyword and self.description.labels == "free":
            label, grammar = parsed.labels[-1], self.grammar
            if _mark_after(label, line) != ":" and not self._parser.is_mentioned(label):
                alone = [
                    grammar.spelling[name] for name, forms in grammar.forms.items() if not forms[0].slots
                ]
                likely = self.source.closest(label.text, alone)
                if likely and abs(len(likely) - len(label.text)) <= 1:
                    message = f"{label.quoted} is taken for a label, which nothing uses"
                    self.source.warn(Mistake(label, "misleading", message).suggesting(likely))


def _mark_after(label: Token, line: Line) -> str:
    following = next((token.text for token in line.tokens if token.column >= label.end), "")
    return following if following in (":", ",") else ""
