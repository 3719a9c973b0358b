"""The lexer: a line of text becomes tokens, and each token remembers where it was written.

There is one lexer for every assembly language and for the debugger. A `Lexicon` is the data that differs.

    loop: icopy table+1, r0  # next      tokens: loop : icopy table + 1 , r0
                                         words:  loop : icopy table+1 , r0

Macros and expressions work on tokens. A parser reads words, which are tokens with no blank between them.
That is how `12ab` gets one message, and how the LC-3 can have a label called `done?`.
"""

import re
from collections.abc import Iterable, Sequence

from common.diagnostics import excerpt
from common.origin import Origin

STRING = r'"(?:[^"\\]++|\\.?)*+"?'  # one that is never closed takes the rest of its line
CHARACTER = r"'(?:[^\\]|\\.)'"
NAME = re.compile(r"[^\W\d]\w*")


class Token:
    """`origin` is its line, with the macro calls and includes that led there. Columns count from 1.

    In a macro's body, an argument takes the columns of the parameter that it replaces. Its `source` is
    then the token in the call, so a message can point at either.
    """

    __slots__ = ("column", "end", "gap", "origin", "source", "text")

    def __init__(
        self, text: str, gap: str, origin: Origin, column: int, end: int, source: "Token | None" = None
    ) -> None:
        self.text = text
        self.gap = gap  # the blanks before it
        self.origin = origin
        self.column = column
        self.end = end  # the column after it
        self.source = source

    @property
    def written(self) -> "Token":
        """The token as the student typed it, before any macro copied or renamed it."""
        return self.source.written if self.source else self

    @property
    def shown(self) -> str:
        return self.source.shown if self.source else self.text

    @property
    def quoted(self) -> str:
        return excerpt(self.shown)

    def part(self, start: int, stop: int | None = None) -> "Token":
        """A slice of its text. The slice of a token that was put in another's place keeps that place."""
        text, gap = self.text[start:stop], "" if start else self.gap
        if self.source or self.end - self.column != len(self.text):
            return Token(text, gap, self.origin, self.column, self.end)
        return Token(text, gap, self.origin, self.column + start, self.column + start + len(text))

    def with_gap(self, gap: str) -> "Token":
        return Token(self.text, gap, self.origin, self.column, self.end, self.source)

    def after(self) -> "Token":
        """An empty token just after this one. It stands for the end of the line."""
        return Token("", "", self.origin, self.end, self.end)


class Joined(Token):
    __slots__ = ("parts",)
    parts: Sequence[Token]

    @property
    def shown(self) -> str:
        return "".join([part.gap + part.shown for part in self.parts])[len(self.parts[0].gap) :]


def spelling(tokens: Iterable[Token]) -> str:
    """The text of the tokens, with the blanks before each."""
    return "".join([token.gap + token.text for token in tokens])


def join(tokens: Sequence[Token]) -> Token:
    """One token that covers all of these."""
    first, last = tokens[0], tokens[-1]
    if first is last:
        return first
    whole = Joined(spelling(tokens)[len(first.gap) :], first.gap, first.origin, first.column, last.end)
    whole.parts = tokens
    return whole


class Lexicon:
    """What a language's tokens look like. Any other character is a token by itself."""

    def __init__(
        self,
        *,
        comments: Sequence[str] = (),
        line_comments: Sequence[str] = (),
        quotes: Sequence[str] = (),
        atoms: Sequence[str] = (r"\.?\w+",),
        separators: str | None = None,
    ) -> None:
        """`comments` are the marks that start one, and `line_comments` those that must stand first.

        `quotes` are patterns for strings and characters, and `atoms` for names, numbers and long operators.
        A word ends at a blank or at one of the `separators`. If those are None, each token is a word.
        """
        self.line_comments = tuple(line_comments)
        self.separators = None if separators is None else frozenset(separators)
        self._has_quotes = bool(quotes)
        end = "|".join(["$", *(re.escape(mark) + ".*" for mark in comments)])
        token = "|".join([*quotes, *atoms, r"\S"])
        self._find_all = re.compile(rf"(\s*+)(?:{end}|({token}))", re.DOTALL).findall

    def tokens(self, text: str, origin: Origin) -> list[Token]:
        """The tokens of a line, up to its comment."""
        if self.line_comments and text.lstrip().startswith(self.line_comments):
            return []
        tokens, end = [], 1
        for gap, found in self._find_all(text):
            if not found:
                break
            column = end + len(gap)
            end = column + len(found)
            tokens.append(Token(found, gap, origin, column, end))
        return tokens

    def word_end(self, tokens: Sequence[Token], start: int) -> int:
        """The index after the word that starts at a token."""
        end = start + 1
        while end < len(tokens) and self.continues(tokens[end - 1], tokens[end]):
            end += 1
        return end

    def continues(self, before: Token, token: Token) -> bool:
        """Whether a token belongs to the same word as the one before it."""
        if token.gap or self.separators is None:
            return False
        if token.text in self.separators or before.text in self.separators:
            return False
        is_quoted = token.text[0] == '"' or (before.text[0] in "\"'" and len(before.text) > 1)
        return not (is_quoted and self._has_quotes)
