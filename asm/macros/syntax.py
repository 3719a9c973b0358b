"""How directives and macro calls are written: their heads, names, parameters and arguments."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from asm.language import Language
from asm.mistakes import Mistake, typographic_mistake, unexpected
from asm.source import Line
from asm.symbols import MACRO, Symbol
from common.diagnostics import counted, shortened
from common.expressions import BINARY, UNARY
from common.lexer import NAME, Token, join, spelling

DIRECTIVES = (".equ", ".include", ".macro", ".endm", ".loc")
# The spellings of RARS and of GNU as. A machine's own words and a program's own labels win over these.
BORROWED = {".set": ".equ", ".eqv": ".eqv", ".end_macro": ".endm"}

OPERATORS = {*BINARY, *UNARY, "=", "?"}

_LIKE_A_LABEL = re.compile(r"[\w.$@%]")

Tokens = Sequence[Token]


class Head(NamedTuple):
    """The start of a line that holds a directive or a macro call."""

    section: Token | None  # whose name stands first on the line
    labels: list[Token]
    word: Token
    directive: str | None  # in its usual spelling; None for a call
    rest: Tokens


class Macro(NamedTuple):
    symbol: Symbol
    parameters: Sequence[str]  # as they are declared: `n` or `%n`
    takes_parentheses: bool  # around its arguments, as in RARS
    body: Sequence[Line]


def head_of(tokens: Tokens, language: Language, macros: Container[str]) -> Head | None:
    """None for a line that is the language's own business."""
    if len(tokens) > 1 and tokens[0].text in macros and tokens[1].gap and tokens[1].text != ":":
        return Head(None, [], tokens[0], None, tokens[1:])  # the usual call
    at, section, labels = language.start_of(tokens), None, []
    if language.sections and at + 1 < len(tokens) and tokens[at].text.upper() in language.sections:
        is_heading = tokens[at + 1].gap and tokens[at + 1].text != ":"
        section, at = (tokens[at], at + 1) if is_heading else (None, at)
    while at < len(tokens):
        end = language.lexicon.word_end(tokens, at)
        word = tokens[at] if end == at + 1 else join(tokens[at:end])
        if not (end < len(tokens) and tokens[end].text == ":" and language.label_style != "none"):
            break
        if not _LIKE_A_LABEL.match(word.text) or spelling(tokens[end + 1 : end + 2]) == "=":
            return None
        labels.append(word)
        at = end + 1
    else:
        return None
    if language.label_style == "colon optional" and not _calls_as_in_rars(tokens, at, language):
        # The whole word may be a label, as `show(4)` may on the LC-3. Then the head is the next one.
        if head := _head(section, labels, word, tokens[end:], language, macros):
            return head
        if end == len(tokens) or not (
            language.may_be_bare_label(word.text) and _LIKE_A_LABEL.match(word.text)
        ):
            return None
        labels, at = [*labels, word], end
    return _head(section, labels, tokens[at], tokens[at + 1 :], language, macros)


def _head(
    section: Token | None,
    labels: list[Token],
    word: Token,
    rest: Tokens,
    language: Language,
    macros: Container[str],
) -> Head | None:
    key = language.symbols.key
    if word.text[0] != ".":
        return Head(section, labels, word, None, rest) if key(word.text) in macros else None
    name = word.text.lower()
    # A machine's own directive wins, but `.equ SIZE, 8` and its own `SIZE .equ 8` can live side by side.
    if name not in (*DIRECTIVES, *BORROWED) or (language.is_reserved(name) and (labels or name != ".equ")):
        return None
    is_label = len(rest) < 2 or language.is_reserved(rest[0].text) or key(rest[0].text) in macros
    if name in (".set", ".eqv") and language.has_free_labels and is_label:
        return None  # as in `.set LDA x`
    return Head(section, labels, word, BORROWED.get(name, name), rest)


def _calls_as_in_rars(tokens: Tokens, at: int, language: Language) -> bool:
    has_parenthesis = at + 1 < len(tokens) and tokens[at + 1].text == "("
    return has_parenthesis and language.symbols.key(tokens[at].text) in language.rars_macros


def file_name_in(line: Line, at: int, form: str) -> tuple[Token, list[Token]]:
    """The name in quotes at a token, and the tokens after it. It has no escapes: a backslash is itself."""
    start = len(spelling(line.tokens[:at]))
    first = line.tokens[at] if at < len(line.tokens) else line.tokens[-1].after()
    if not (found := re.compile(r'\s*+"([^"]++)"').match(line.text, start)):
        found_instead = join(line.tokens[at:] or [first])
        message = "expected the name of a file, in double quotes"
        raise typographic_mistake(found_instead, only='"') or Mistake(
            found_instead, "bad-include", message, f"the form is {form}"
        )
    name = Token(found[1], "", line.origin, found.start(1) + 1, found.end(1) + 1)
    if line.origin.macro:
        name.column, name.end = first.column, first.end
    rest = line.text[found.end() :].rjust(len(line.text))
    return name, line.lexicon.tokens(rest, line.origin)


def new_name(language: Language, head: Head, noun: str) -> tuple[Token, Tokens]:
    """The name that a directive defines, and the tokens after it."""
    rest = head.rest
    if not rest:
        name = head.word.after()
    else:
        name = rest[0] if noun == MACRO and spelling(rest[1:2]) == "(" else next_word(rest)
    if not NAME.fullmatch(name.text):
        help = "a name has letters, digits and _, and starts with no digit"
        raise unexpected(name, f"the name of the {noun}", help=help)
    if language.is_reserved(name.text) or language.number(name.text) is not None:
        kind = "a reserved word" if language.is_reserved(name.text) else "a number"
        message = f"{name.quoted} is {kind}, so it cannot name a {noun}"
        raise Mistake(name, "bad-name", message, "choose another name")
    return name, rest[1:]


def parameters_in(language: Language, tokens: Tokens) -> list[str]:
    names: dict[str, str] = {}
    items = _between_commas(tokens)
    if tokens and tokens[0].text == "%":  # RARS needs no commas
        items = [part for item in items for part in _between_blanks(item)]
    for item in items:
        parameter = join(item)
        if len(item) > 1 and item[1].gap and NAME.fullmatch(item[0].text):
            mistake = unexpected(next_word(item[1:]), "a comma", help="parameters are separated by commas")
            raise mistake.replacing(item[0].after(), ",")
        is_number = parameter.text.startswith("%") and language.number(parameter.text) is not None
        if is_number or not NAME.fullmatch(parameter.text.removeprefix("%")):
            raise unexpected(parameter, "the name of a parameter", help="the form is .macro swap a, b")
        if language.symbols.key(parameter.text) in names:
            raise Mistake(parameter, "duplicate-name", f"two parameters are called {parameter.quoted}")
        names[language.symbols.key(parameter.text)] = parameter.text
    return list(names.values())


def arguments_of(language: Language, macro: Macro, head: Head) -> list[Tokens]:
    tokens, wanted = head.rest, len(macro.parameters)
    if (
        (macro.takes_parentheses or not wanted)
        and is_parenthesised(tokens)
        and not _is_formula(language, tokens)
    ):
        tokens = tokens[1:-1] if macro.takes_parentheses or len(tokens) == 2 else tokens
    arguments = _between_commas(tokens)
    if len(arguments) < wanted and macro.takes_parentheses:
        arguments = [part for argument in arguments for part in _between_blanks(argument)]
    if len(arguments) != wanted:
        name = macro.symbol.name
        message = (
            f"the macro {shortened(name.text)} takes {counted(wanted, 'argument')}, not {len(arguments)}"
        )
        form = shortened(f"{name.text} {', '.join(macro.parameters)}".rstrip(), 80)
        raise Mistake(head.word, "operand-count", message, f"the form is {form}", definition=name)
    for argument in arguments:
        if not argument[0].text:
            raise Mistake(argument[0], "operand-count", "an argument is missing here")
    return arguments


def _is_formula(language: Language, tokens: Tokens) -> bool:
    """In `show (N + 1)` the parentheses belong to the argument, but in `show (-4)` they do not."""
    inside = tokens[1:-1]
    if not any(token.text in OPERATORS for token in inside[spelling(inside[:1]).strip() in ("+", "-") :]):
        return False
    try:
        language.operands.parse(tokens, tokens[-1].after())
    except Mistake:
        return False
    return not (language.labels_are_numbers and language.operands.is_sum(inside))


def next_word(tokens: Tokens) -> Token:
    """The tokens up to the first blank or comma."""
    end = next(
        (at for at, token in enumerate(tokens) if at and (token.gap or token.text == ",")), len(tokens)
    )
    return join(tokens[:end])


def expect_end(tokens: Tokens) -> None:
    if tokens:
        raise unexpected(next_word(tokens), "the end of the line")


def without_comma(tokens: Tokens) -> Tokens:
    return tokens[1:] if tokens and tokens[0].text == "," else tokens


def is_parenthesised(tokens: Tokens) -> bool:
    depth = 0
    for at, token in enumerate(tokens):
        depth += (token.text == "(") - (token.text == ")")
        if depth <= 0:
            return token.text == ")" and 0 < at == len(tokens) - 1
    return False


def _between_commas(tokens: Tokens) -> list[Tokens]:
    """A comma in parentheses or brackets separates nothing. An item that is missing is an empty token."""
    items: list[Tokens] = []
    start = depth = 0
    for at, token in enumerate(tokens):
        if token.text in "([)]":
            depth += 1 if token.text in "([" else -1
        elif token.text == "," and depth <= 0:
            items.append(tokens[start:at] or [token.part(0, 0)])
            start = at + 1
    return [*items, tokens[start:] or [tokens[-1].after()]] if tokens else []


def _between_blanks(tokens: Tokens) -> list[Tokens]:
    items: list[list[Token]] = []
    depth = 0
    for token in tokens:
        if not items or (token.gap and depth <= 0):
            items.append([])
        items[-1].append(token)
        depth += (token.text in "([") - (token.text in ")]")
    return [*items]
