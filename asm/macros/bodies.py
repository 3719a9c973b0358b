"""A macro's body as a template, and the lines that it gives for one call."""

import re
from collections.abc import Container, Sequence
from itertools import pairwise
from typing import NamedTuple

from asm.language import Language
from asm.macros.syntax import OPERATORS, Macro, Tokens, head_of
from asm.source import Line
from common.lexer import Token, join, spelling
from common.origin import Origin


class Slot(NamedTuple):
    """A place in a body that each call fills: with an argument, or with a new name for a label."""

    token: Token
    key: int | str  # the number of the parameter, or the key of the label
    is_beside_operator: bool = False


class Pattern(NamedTuple):
    """A line of a body."""

    line: Line
    pieces: Sequence[Token | Slot]
    tail: str
    has_slots: bool
    pastes: bool  # whether a slot touches a name or a number
    form: str  # its text, with a numbered field for each slot
    has_operators: bool  # beside a slot, so that an argument may need parentheses
    is_statement: bool  # whatever the arguments are, it is neither a directive nor a call


class Template(NamedTuple):
    labels: dict[str, str]  # those that are new at each call: the key and the spelling of each
    patterns: list[Pattern]


class _BodyLine(Line):
    """Like any line, it gets its tokens on demand. They are copies of the body's and of the arguments."""

    __slots__ = ("call", "pattern")
    call: "Call"
    pattern: Pattern

    def make_tokens(self) -> list[Token]:
        return self.call.tokens(self.pattern, self.origin)

    def first_token(self, length: int) -> Token:
        return self.tokens[0]


def template_of(language: Language, macro: Macro, macros: Container[str]) -> Template:
    """Made at the first call: only then is it known which words of the body are macros, not labels."""
    key = language.symbols.key
    numbers = {key(name): number for number, name in enumerate(macro.parameters)}
    marked = [name if name.startswith("%") else f"\\{name}" for name in numbers]
    labels = {}
    for line in macro.body:
        head = head_of(line.tokens, language, macros)
        for name in head.labels if head else language.definitions(line.tokens):
            # A label that an argument spells, wholly or in part, is the caller's.
            if key(name.text) not in numbers and not any(each in key(name.text) for each in marked):
                labels[key(name.text)] = name.text
    return Template(labels, [_pattern(language, line, numbers, labels, macros) for line in macro.body])


class Call:
    """What one call fills a template's slots with."""

    __slots__ = ("arguments", "language", "names", "texts")

    def __init__(self, language: Language, arguments: Sequence[Tokens], names: dict[str, str]) -> None:
        self.language, self.arguments, self.names = language, arguments, names
        self.texts = [each[0].text if len(each) == 1 else join(each).text for each in arguments]
        self.texts += names.values()

    def line(self, pattern: Pattern, origin: Origin, loc: int) -> Line:
        lexicon = self.language.lexicon
        if not pattern.has_slots:
            return Line(pattern.line.text, origin, lexicon, loc)
        if pattern.has_operators and any(len(each) > 2 for each in self.arguments):
            tokens = self.tokens(pattern, origin)
            return Line(spelling(tokens) + pattern.tail, origin, lexicon, loc, tokens, pattern.tail)
        line = _BodyLine(pattern.form.format(*self.texts), origin, lexicon, loc, None, pattern.tail)
        line.pattern, line.call = pattern, self
        return line

    def tokens(self, pattern: Pattern, origin: Origin) -> list[Token]:
        tokens, language = list[Token](), self.language
        for piece in pattern.pieces:
            if isinstance(piece, Token):
                tokens.append(Token(piece.text, piece.gap, origin, piece.column, piece.end))
                continue
            place, key, is_beside_operator = piece
            if isinstance(key, str):
                tokens.append(Token(self.names[key], place.gap, origin, place.column, place.end, place))
                continue
            argument = self.arguments[key]
            # The argument `table+2` is one number, so `(n * 2)` must not become `(table+2 * 2)`.
            may_be_sum = is_beside_operator and len(argument) > 2 and language.labels_are_numbers
            if may_be_sum and language.operands.is_sum(argument):
                opening, closing = (Token(mark, "", origin, place.column, place.end) for mark in "()")
                argument = [opening, argument[0].with_gap(""), *argument[1:], closing]
            tokens += in_place_of(place, argument, origin)
        return _pasted(tokens, language) if pattern.pastes else tokens


def in_place_of(place: Token, tokens: Tokens, origin: Origin) -> list[Token]:
    if len(tokens) == 1:
        return [Token(tokens[0].text, place.gap, origin, place.column, place.end, tokens[0])]
    copies = [Token(token.text, token.gap, origin, place.column, place.end, token) for token in tokens]
    copies[0].gap = place.gap
    return copies


def _pattern(
    language: Language, line: Line, parameters: dict[str, int], labels: dict[str, str], macros: Container[str]
) -> Pattern:
    tokens, pieces, at = line.tokens, list[Token | Slot](), 0
    longest = max([2, *map(len, labels)])
    while at < len(tokens):
        # A name may be several tokens, as `%n`, `\n` and the label `done?` are. The longest one wins.
        for end in range(min(at + longest, len(tokens)), at, -1):
            word = join(tokens[at:end])
            key = language.symbols.key(word.text)
            number = parameters.get(key, parameters.get(key.removeprefix("\\")))
            if key in labels or (number is not None and (end == at + 1 or language.number(key) is None)):
                neighbours = (*tokens[at - 1 : at], *tokens[end : end + 1])
                is_beside_operator = any(token.text in OPERATORS for token in neighbours)
                pieces.append(Slot(word, key if number is None else number, is_beside_operator))
                break
        else:
            pieces.append(word)
        at = end
    first_argument = next(
        (at for at, p in enumerate(pieces) if isinstance(p, Slot) and p.key not in labels), None
    )
    leading = (piece for piece in pieces[:first_argument] if isinstance(piece, Token))
    is_settled = first_argument is None or any(language.fills_a_cell(each.text) for each in leading)
    is_statement = is_settled and head_of(tokens, language, macros) is None
    slots = [piece for piece in pieces if isinstance(piece, Slot)]
    fields: list[int | str] = [*parameters.values(), *labels]
    form = "".join(
        f"{each.token.gap}{{{fields.index(each.key)}}}"
        if isinstance(each, Slot)
        else _escaped(each.gap + each.text)
        for each in pieces
    )
    pastes = any(_touch(first, second) for first, second in pairwise(pieces))
    has_operators = any(slot.is_beside_operator for slot in slots)
    return Pattern(
        line,
        pieces,
        line.tail,
        bool(slots),
        pastes,
        form + _escaped(line.tail),
        has_operators,
        is_statement,
    )


def _pasted(tokens: Sequence[Token], language: Language) -> list[Token]:
    """An argument becomes one token with the text that it touches, as in the name `loop\\n` or in `n.5`."""
    pasted = [tokens[0]]
    for token in tokens[1:]:
        if not token.gap and len(language.lexicon.tokens(pasted[-1].text + token.text, token.origin)) == 1:
            token = join((pasted.pop(), token))
        pasted.append(token)
    return pasted


def _touch(first: Token | Slot, second: Token | Slot) -> bool:
    if isinstance(first, Token):
        return isinstance(second, Slot) and not second.token.gap and bool(re.search(r"[\w.]$", first.text))
    return (
        not second.token.gap
        if isinstance(second, Slot)
        else bool(re.match(r"[\w.]", second.gap + second.text))
    )


def _escaped(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
