"""A line of ACC source: any labels, and then words. Only white space parts the words."""

import re
from itertools import islice
from typing import NamedTuple

from asm.source import Token, looks_like_comment
from common.machines.acc import BY_MNEMONIC
from common.numbers import parse_decimal

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")

_LABEL = re.compile(r"\s*+([^\s:]++):")
_WORD = re.compile(r"\S+")
_MOST_WORDS = 8  # a statement has three at most, and a few more are enough to explain the rest


class Line(NamedTuple):
    labels: list[Token]
    words: list[Token]

    @property
    def is_instruction(self) -> bool:
        return bool(self.words) and self.words[0].text in BY_MNEMONIC

    @property
    def is_storage(self) -> bool:
        """Whether it has the form `name number`, whatever the name is like."""
        return (
            len(self.words) == 2
            and is_number(self.words[1])
            and not (self.labels or self.is_instruction or looks_like_comment(self.words[0].text))
        )


def split(text: str, number: int) -> Line:
    labels = []
    position = 0
    while (label := _LABEL.match(text, position)) and not looks_like_comment(label[1]):
        labels.append(Token(label[1], number, label.start(1) + 1))
        position = label.end()
    words = islice(_WORD.finditer(text, position), _MOST_WORDS)
    return Line(labels, [Token(word[0], number, word.start() + 1) for word in words])


def is_number(word: Token) -> bool:
    return parse_decimal(word.text) is not None
