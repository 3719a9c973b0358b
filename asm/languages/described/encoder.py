"""From a described machine's statement to its words, given the labels' values."""

import re
from collections.abc import Sequence

from asm.language import Language
from asm.languages.described import messages
from asm.languages.described.grammar import ESCAPES, Reading, character_value
from asm.languages.described.parser import Parsed, Parser
from asm.mistakes import Mistake
from asm.operands import Expression
from common.description.forms import RELATIVE_KINDS, Form, Pseudo, Slot
from common.description.loader import message_for
from common.lexer import Token

_DEEPEST_PSEUDO = 16


class Label(int):
    """A label's value for a pseudo-instruction's function. In the lines that it gives, it is the name."""

    name: str

    def __format__(self, specification: str) -> str:
        return format(int(self), specification) if specification else self.name

    def __str__(self) -> str:
        return self.name


class Encoder:
    """Its methods raise `Mistake`."""

    def __init__(self, parser: Parser, language: Language) -> None:
        self.parser, self.grammar, self.description = parser, parser.grammar, parser.grammar.description
        self.operands, self.symbols = language.operands, language.symbols
        self.undefined: dict[Token, None] = {}  # each use of a name that nothing defines

    def instruction(
        self, keyword: Token, readings: Sequence[Reading], address: int, depth: int = 0
    ) -> list[int]:
        """The first form whose operands fit. If none does, the last one's mistake is told."""
        for reading in readings[:-1]:
            try:
                return self._encode(reading, keyword, address, depth)
            except Mistake:
                continue
        return self._encode(readings[-1], keyword, address, depth)

    def data(self, parsed: Parsed, address: int) -> Sequence[int]:
        role, values, cells = parsed.role, parsed.values, parsed.cells
        if role != "space":
            words = [word for token in values for word in self._cells(parsed, token)]
            return words + [0] * cells if role == "string" or not values else words
        count = self.size_or_place(parsed)
        if not 0 <= count * cells <= self.description.cells:
            raise Mistake(
                values[0], "out-of-range", f"{values[0].quoted} is not a number of cells that memory has"
            )
        filling = self._cells(parsed, values[1]) if values[1:] else [0] * cells
        return (
            filling * count if address <= self.description.cells else range(count * cells)
        )  # which takes no room

    def address(self, directive: Parsed) -> int:
        token, cells = directive.values[0], max(self.description.cells, self.description.code_cells)
        address = (
            self.size_or_place(directive) if directive.role == "origin" else self.argument(directive, token)
        )
        if not 0 <= address < cells:
            text = self.grammar.isa.address_text
            message = f"{token.quoted} is not an address: memory has {text(0)} to {text(cells - 1)}"
            raise Mistake(token, "out-of-range", message)
        return address

    def size_or_place(self, directive: Parsed) -> int:
        if isinstance(token := directive.values[0], Expression):
            self.operands.refuse_as_size(token)
        return self.argument(directive, token)

    def argument(self, directive: Parsed, token: Token) -> int:
        """The value of a directive's operand, or 0 for a label that is not known."""
        assert directive.keyword
        number = self.grammar.number_after(directive.keyword, self._text(token) or "0")
        return (self._value(token) or 0) if number is None else number

    def _text(self, token: Token) -> str | None:
        """For an expression, that is its value, behind any prefix. None if a label is not known."""
        if not isinstance(token, Expression):
            return token.text
        is_known = self.operands.value(token.formula) is not None
        return token.text[:-1].removesuffix("+") + token.formula.spelt if is_known else None

    def _value(self, token: Token) -> int | None:
        text = self._text(token)
        if text is None or text.startswith("'"):
            return character_value(text) if text else None
        if (number := self.grammar.number(text)) is not None:
            return number
        if symbol := self.symbols.refer(token, "label"):
            return self.symbols.value(symbol)
        self.undefined[token] = None
        return None

    def _cells(self, directive: Parsed, token: Token) -> list[int]:
        word, cells = self.description.words, directive.cells
        allowed = range(-(word.size**cells // 2), word.size**cells) if cells > 1 else word.accepted
        words: list[int] = []
        for value in _string(token) if token.text.startswith('"') else [self.argument(directive, token)]:
            if value not in allowed:
                holds = (
                    f"{'a cell holds' if cells == 1 else f'{cells} cells hold'} {allowed[0]} to {allowed[-1]}"
                )
                raise Mistake(token, "out-of-range", f"{token.quoted} does not fit: {holds}")
            parts = (
                [value // word.size**place % word.size for place in range(cells)] if cells > 1 else [value]
            )
            words += map(word.wrap, parts if self.description.is_little_endian else parts[::-1])
        return words

    def _encode(self, reading: Reading, keyword: Token, address: int, depth: int) -> list[int]:
        form, pairs = reading.form, zip(reading.form.slots, reading.operands, strict=True)
        if isinstance(form, Form):
            return form.encode([self._operand(form, slot, token, keyword, address) for slot, token in pairs])
        if depth > _DEEPEST_PSEUDO:
            message = f"the description of {form} (line {form.line}) uses itself without end"
            raise Mistake(keyword, "bad-description", message)
        words: list[int] = []
        for text in self._expansion(form, reading.operands, keyword):
            try:
                words += self._line(text, keyword, reading.operands, address + len(words), depth)
            except Mistake as mistake:
                at = mistake.token if mistake.token in reading.operands else keyword
                note = f"{form.template.mnemonic} stands for {text} here ({form.file}:{form.line})"
                raise Mistake(at or keyword, mistake.code, mistake.message, note) from None
        return words

    def _line(
        self, text: str, keyword: Token, operands: Sequence[Token], address: int, depth: int
    ) -> list[int]:
        """One line of a pseudo-instruction. The student's own tokens go in again, with their places."""
        own = {self._text(token) or "0": token for token in operands}

        def placed(token: Token) -> Token:
            return own.get(token.text) or Token(token.text, "", keyword.origin, keyword.column, keyword.end)

        parsed = self.parser.parse(self.grammar.lexicon.tokens(text, keyword.origin))
        if parsed.mistake:
            parsed.mistake.token = parsed.mistake.token and placed(parsed.mistake.token)
            raise parsed.mistake
        if parsed.labels or not (parsed.readings and parsed.keyword):
            raise Mistake(keyword, "bad-description", "a pseudo-instruction can stand only for instructions")
        readings = [Reading(form, list(map(placed, tokens))) for form, tokens in parsed.readings]
        return self.instruction(parsed.keyword, readings, address, depth + 1)

    def _expansion(self, pseudo: Pseudo, operands: Sequence[Token], keyword: Token) -> Sequence[str]:
        pairs = list(zip(pseudo.slots, operands, strict=True))
        if not pseudo.function:
            texts = {slot.name: self._text(token) or "0" for slot, token in pairs}
            return [line.format(**pseudo.constants, **texts) for line in pseudo.lines]
        arguments = {
            slot.name: token.text if slot.names else self._for_function(token) for slot, token in pairs
        }
        try:
            lines = pseudo.function(**pseudo.constants, **arguments)
            return lines.splitlines() if isinstance(lines, str) else [line.strip() for line in lines]
        except ValueError as refusal:
            raise Mistake(
                keyword, "bad-operand", str(refusal), f"{pseudo.file}:{pseudo.line} defines {pseudo}"
            ) from None
        except Exception as error:
            found = message_for(error, pseudo.file)
            where = f"{found.file}:{found.line or pseudo.line}"
            message = f"the machine's description failed at {where}: {found.message}"
            raise Mistake(keyword, "bad-description", message) from None

    def _for_function(self, token: Token) -> int:
        if not self._is_address(token):
            return self._value(token) or 0
        label = Label(self._value(token) or 0)
        label.name = self._text(token) or "0"
        return label

    def _is_address(self, token: Token) -> bool:
        """A label, or an expression that names one, is never meant as an offset."""
        return (
            not token.formula.is_signed
            if isinstance(token, Expression)
            else self.grammar.is_label(token.text)
        )

    def _operand(self, form: Form, slot: Slot, token: Token, keyword: Token, address: int) -> int:
        if slot.names is not None:
            return self.grammar.names[slot.kind][token.text.lower()]
        value, is_address, allowed = self._value(token), self._is_address(token), form.allowed(slot)
        if value is None:
            return 0
        if slot.kind == "relative" or (slot.kind in RELATIVE_KINDS and is_address):
            value = self._distance(value - self.description.base_of_offsets(address, form.row.size), allowed)
            if slot.kind == "offset" and isinstance(token, Expression):
                token.formula.spelt = self.grammar.isa.literal(value)  # as a plain number must be written
        if value not in allowed:
            raise messages.out_of_range(self.grammar, keyword, form, slot, token, value, is_address)
        return value

    def _distance(self, distance: int, allowed: range) -> int:
        """Where addresses wrap, the way round the end of memory may be the short one."""
        addresses = self.description.addresses
        size = addresses.size if addresses and addresses.wraps else 0
        return next((way for way in (distance, distance - size, distance + size) if way in allowed), distance)


def _string(token: Token) -> bytes:
    """An unknown escape stays as it is written."""
    body = re.fullmatch(r'"((?:[^"\\]|\\.)*+)"', token.text)
    if not body:
        raise Mistake(
            token, "bad-string", "this text has no closing quote", 'end it with "', token.shown.rstrip() + '"'
        )
    return re.sub(r"\\(.)", lambda escape: ESCAPES.get(escape[1], escape[0]), body[1]).encode(
        "utf-8", "replace"
    )
