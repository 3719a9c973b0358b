"""A line of Ace source as words."""

import re
from collections.abc import Sequence
from itertools import pairwise

from asm.source import Token
from common.machines.ace import SECTIONS
from common.machines.ace.table import BY_MNEMONIC, REGISTER_NUMBERS

KEYWORDS = frozenset((*SECTIONS, *BY_MNEMONIC, *REGISTER_NUMBERS, "pc"))
NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
PUNCTUATION = (",", ":", "[", "]")

# A word runs on to the next separator, so that `x+1` or `12ab` is one wrong word, not two right ones.
_WORD = re.compile(
    r"""  [,:\[\]]
        | [+-]?'(?:[^'\\]++|\\.?)*+'?
        | [^\s,:\[\]\#"]+
        | "(?:[^"\\]++|\\.?)*+"?
        | \#.*
    """,
    re.VERBOSE,
)


class Line:
    """Most lines earn no message, so the columns of their words are only found on demand."""

    __slots__ = ("_spans", "comment", "number", "text", "words")

    def __init__(self, text: str, number: int = 0) -> None:
        self.text = text
        self.number = number
        self.words: list[str] = _WORD.findall(text)
        self.comment = self.words.pop() if self.words and self.words[-1][0] == "#" else ""
        self._spans: list[tuple[int, int]] = []

    def word(self, index: int) -> str:
        """The empty string past the end."""
        return self.words[index] if index < len(self.words) else ""

    def token(self, start: int, stop: int = 0) -> Token:
        """The word at `start`, or all of them up to `stop`. Past the end it is an empty token."""
        if start == stop == 0:
            return Token(self.words[0], self.number, self.text.index(self.words[0]) + 1)
        self._spans = self._spans or [match.span() for match in _WORD.finditer(self.text)]
        if start >= len(self.words):
            return Token("", self.number, self._spans[len(self.words) - 1][1] + 1)
        begin, end = self._spans[start][0], self._spans[max(start, min(stop, len(self.words)) - 1)][1]
        return Token(self.text[begin:end], self.number, begin + 1)

    def has_label_at(self, index: int) -> bool:
        words = self.words
        return index + 1 < len(words) and words[index + 1] == ":" and words[index] not in PUNCTUATION


def label_spellings(lines: Sequence[str]) -> set[str]:
    """Every word that stands before a colon. `R1` or `Code` is a keyword only if it is none of these."""
    labels = set()
    for text in lines:
        if ":" in text:
            labels.update([word for word, after in pairwise(_WORD.findall(text)) if after == ":"])
    return labels.difference(PUNCTUATION)


def keyword(word: str, labels: set[str]) -> str | None:
    """The usual spelling of the keyword that `word` stands for, if any."""
    if word in KEYWORDS:
        return word
    if word in labels or not word.isascii():
        return None
    return next((spelling for spelling in (word.lower(), word.upper()) if spelling in KEYWORDS), None)
