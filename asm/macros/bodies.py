"""A macro's body as a template, and the lines that it gives for one call."""

from collections.abc import Container, Sequence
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
    form: str | None  # its text with a numbered field for each slot, unless an argument may need parentheses
    is_statement: bool  # whatever the arguments are, it is neither a directive nor a call


class Template(NamedTuple):
    labels: dict[str, str]  # those that are new at each call: the key and the spelling of each
    patterns: list[Pattern]


class _BodyLine(Line):
    """Like any line, it gets its tokens on demand. They are copies of the body's and of the arguments."""

    __slots__ = ("filling",)
    filling: "tuple[Pattern, Origin, Sequence[Tokens], dict[str, str], Language]"

    def make_tokens(self) -> list[Token]:
        return _tokens_of(*self.filling)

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


def filled(
    language: Language,
    pattern: Pattern,
    origin: Origin,
    arguments: Sequence[Tokens],
    names: dict[str, str],
    loc: int,
) -> Line:
    lexicon = language.lexicon
    if not pattern.has_slots:
        return Line(pattern.line.text, origin, lexicon, loc)
    if pattern.form is None or not pattern.is_statement:
        tokens = _tokens_of(pattern, origin, arguments, names, language)
        return Line(spelling(tokens) + pattern.tail, origin, lexicon, loc, tokens, pattern.tail)
    texts = [each[0].text if len(each) == 1 else join(each).text for each in arguments]
    line = _BodyLine(pattern.form.format(*texts, *names.values()), origin, lexicon, loc, None, pattern.tail)
    line.filling = pattern, origin, arguments, names, language
    return line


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
    is_simple = not any(slot.is_beside_operator for slot in slots)
    return Pattern(
        line,
        pieces,
        line.tail,
        bool(slots),
        form + _escaped(line.tail) if is_simple else None,
        is_statement,
    )


def _tokens_of(
    pattern: Pattern, origin: Origin, arguments: Sequence[Tokens], names: dict[str, str], language: Language
) -> list[Token]:
    """A line of a body, for one call."""
    tokens: list[Token] = []
    for piece in pattern.pieces:
        if isinstance(piece, Token):
            tokens.append(Token(piece.text, piece.gap, origin, piece.column, piece.end))
            continue
        place, key, is_beside_operator = piece
        if isinstance(key, str):
            tokens.append(Token(names[key], place.gap, origin, place.column, place.end, place))
            continue
        argument = arguments[key]
        # The argument `table+2` is one number, so `(n * 2)` must not become `(table+2 * 2)`.
        may_be_sum = is_beside_operator and len(argument) > 2 and language.labels_are_numbers
        if may_be_sum and language.operands.is_sum(argument):
            opening, closing = (Token(mark, "", origin, place.column, place.end) for mark in "()")
            argument = [opening, argument[0].with_gap(""), *argument[1:], closing]
        copies = in_place_of(place, argument, origin)
        if tokens and not place.gap and (tokens[-1].text[-1] + copies[0].text).replace("_", "a").isalnum():
            copies[0] = join((tokens.pop(), copies[0]))  # `loop\n` is one name
        tokens += copies
    return tokens


def _escaped(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
