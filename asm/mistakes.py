"""A mistake in a source, and the kindest wording for the mistakes that every language has."""

import re
import unicodedata
from collections.abc import Collection
from typing import Literal, Self

from common.lexer import Token
from common.origin import Origin

# Programs rely on these codes, so one is never renamed. docs/asm.md explains them.
Code = Literal[
    "unexpected-text",
    "foreign-character",
    "unknown-mnemonic",
    "unknown-directive",
    "unknown-section",
    "undefined-name",
    "duplicate-name",
    "bad-name",
    "bad-number",
    "bad-string",
    "bad-operand",
    "bad-expression",
    "bad-macro",
    "bad-include",
    "missing-file",
    "bad-description",
    "operand-count",
    "out-of-range",
    "missing-colon",
    "stray-colon",
    "misplaced",
    "circular-definition",
    "too-large",
    "no-code",
    "no-end",
    "not-classic",
    "comma-in-number",
    "address-as-value",
    "certain-fault",
    "ignored-text",
    "misleading",
]

_TYPOGRAPHIC = {
    **dict.fromkeys("\u201c\u201d\u201e\u201f\xab\xbb", ("a curly quote", '"')),
    **dict.fromkeys("\u2018\u2019\u201a\u201b\xb4", ("a curly quote", "'")),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212", ("a typographic dash", "-")),
}
_TWO_SIGNS = re.compile(r"[+-]{2,}[0-9]+")
_FOREIGN = re.compile(r"[^\t -~]")
# Whoever writes XOR has not misspelt OR, so a machine that lacks one of these must not offer a look-alike.
COMMON_OPERATIONS = (
    *("and", "or", "xor", "nor", "nand", "xnor", "not", "rol", "ror"),
    *("neg", "mod", "rem", "mul", "div", "pow", "inc", "dec", "sqrt", "sin", "cos"),
    *("cmp", "jz", "jnz", "jne", "jeq", "bnz", "brnz", "brnzero", "brne", "gt", "lte"),
)


class Mistake(Exception):
    """What is wrong at a token, or with a whole line. Raising one gives up on the line."""

    def __init__(
        self,
        at: Token | Origin,
        code: Code,
        message: str,
        help: str | None = None,
        fix: str | None = None,
        definition: Token | None = None,
    ) -> None:
        """`fix` is the text to put in the token's place. `definition` is one that the message mentions."""
        super().__init__(message)
        self.token = at if isinstance(at, Token) else None
        self.origin = at.origin if isinstance(at, Token) else at
        self.code = code
        self.message = message
        self.help = help
        self.fix = (self.token, fix) if self.token and fix is not None else None
        self.definition = definition

    def suggesting(self, word: str | None) -> Self:
        """With a likely spelling as its help and its fix, if there is one."""
        if word and self.token:
            self.help, self.fix = f"did you mean {word}?", (self.token, word)
        return self

    def replacing(self, token: Token, text: str) -> Self:
        """With a fix that changes other text than the message marks."""
        self.fix = token, text
        return self


def unexpected(
    token: Token, expected: str, comment_mark: str | None = None, help: str | None = None
) -> Mistake:
    """A token is not what the syntax needs. `help` is used unless there is a likelier explanation."""
    is_string, text = token.text.startswith('"'), token.shown
    if not is_string and (mistake := typographic_mistake(token)):
        return mistake
    found = token.quoted if text else "the end of the line"
    if text.startswith("'"):
        found = found[1:-1]  # it has quotes of its own
    if not is_string and (foreign := _FOREIGN.search(text)):
        found = _named(foreign[0]) if len(text) == 1 else f"{found}, which contains {_named(foreign[0])}"
    mistake = Mistake(token, "unexpected-text", f"expected {expected}, found {found}", help)
    if _TWO_SIGNS.fullmatch(token.text):
        mistake.help = "a number has one sign at most"
    elif comment_mark and looks_like_comment(text):
        mistake.help = f"a comment starts with {comment_mark}"
        if not text.startswith(comment_mark):
            mistake.replacing(token, comment_mark + text.lstrip(";/*#-"))
    return mistake


def unknown_mnemonic(word: Token, likely: str | None, mnemonics: Collection[str]) -> Mistake:
    help = f"the mnemonics are {', '.join(mnemonics)}"
    unknown = Mistake(word, "unknown-mnemonic", f"unknown mnemonic {word.quoted}", help)
    return foreign_character(word, "a mnemonic") or unknown.suggesting(likely)


def typographic_mistake(token: Token, only: str | None = None) -> Mistake | None:
    """Names the first character that a word processor put in place of a plain one, or of `only`."""
    for found in _FOREIGN.finditer(token.text):
        name, plain = _TYPOGRAPHIC.get(found[0], ("", ""))
        if plain and only in (None, plain):
            message = f"{found[0]} is {name} (U+{ord(found[0]):04X})"
            at = token.part(*found.span())
            return Mistake(at, "foreign-character", message, f"type a plain {plain} instead", fix=plain)
    return None


def foreign_character(token: Token, place: str) -> Mistake | None:
    """Names the first character that is not plain ASCII: it may be invisible, or look like another."""
    if found := _FOREIGN.search(token.text):
        at, message = token.part(*found.span()), f"{_named(found[0])} cannot stand in {place}"
        return typographic_mistake(at) or Mistake(at, "foreign-character", message)
    return None


def looks_like_comment(word: str) -> bool:
    """Whether it would start a comment in some assembly language."""
    return word.startswith((";", "//", "/*", "#", "--")) and not _TWO_SIGNS.fullmatch(word)


def line_of(other: Token | Origin, seen_from: Token | Origin) -> str:
    """How a message names another line. For an earlier call of the same macro, it names that call."""
    there, here = (at.origin if isinstance(at, Token) else at for at in (other, seen_from))
    while there != here and there[:2] == here[:2] and there.parent and here.parent:
        there, here = there.parent, here.parent
    return f"line {there.line}" + f" of {there.file}" * (there.file != here.file)


def _named(character: str) -> str:
    return f"U+{ord(character):04X} {unicodedata.name(character, '').lower()}".rstrip()
