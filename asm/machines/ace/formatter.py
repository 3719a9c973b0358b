"""Ace source in tidy columns. Every line stays the line that it was, so line numbers hold."""

from collections.abc import Sequence

from asm.columns import at_column, comment_line, without_final_blanks
from asm.machines.ace.tokens import NAME, PUNCTUATION, Line, keyword, label_spellings
from common.machines.ace import SECTIONS
from common.machines.ace.table import BY_MNEMONIC, REGISTER_NUMBERS

_CODE_COLUMN, _MNEMONIC_WIDTH, _DATA_COLUMN, _COMMENT_COLUMN = 8, 8, 16, 40


def format_lines(lines: Sequence[str]) -> list[str]:
    labels = label_spellings(lines)
    tidied = []
    in_code = False
    for text in lines:
        line = Line(text)
        sections = [name for word in line.words if (name := keyword(word, labels)) in SECTIONS]
        in_code = sections[-1] == "CODE" if sections else in_code
        if not line.words:
            indent, column = text.expandtabs().find("#"), _CODE_COLUMN if in_code else _DATA_COLUMN
            tidied.append(comment_line(line.comment, indent, column, _COMMENT_COLUMN))
        elif (statement := _statement(line, labels, in_code)) is None:
            tidied.append(text)
        else:
            tidied.append(with_comment(statement, line.comment))
    return without_final_blanks(tidied)


def with_comment(statement: str, comment: str) -> str:
    return at_column(statement, _COMMENT_COLUMN, comment)


def code_line(labels: str, mnemonic: str, operands: str) -> str:
    return at_column(labels, _CODE_COLUMN, at_column(mnemonic, _MNEMONIC_WIDTH, operands))


def data_line(labels: str, values: str) -> str:
    return at_column(labels, _DATA_COLUMN, values)


def _statement(line: Line, labels: set[str], in_code: bool) -> str | None:
    """None for a line that makes no sense."""
    start = 0
    while line.has_label_at(start):
        start += 2
    defined, rest = _joined(line.words[:start], labels), line.words[start:]
    if not rest:
        return defined
    first = keyword(rest[0], labels)
    if _is_unclosed(rest[-1]) or not all(map(_is_known_word, rest)):
        return None
    if first in SECTIONS:
        return _joined(line.words, labels)
    if first in BY_MNEMONIC:
        return code_line(defined, first, _joined(rest[1:], labels))
    return None if in_code else data_line(defined, _joined(rest, labels))


def _is_known_word(word: str) -> bool:
    return word in PUNCTUATION or word[0] in "\"'+-.0123456789" or bool(NAME.fullmatch(word))


def _is_unclosed(word: str) -> bool:
    """An open quote swallows whatever follows it."""
    return len(Line(word + " x").words) == 1


def _joined(words: Sequence[str], labels: set[str]) -> str:
    parts = []
    for previous, word in zip(("[", *words), words, strict=False):
        if previous != "[" and word not in (",", ":", "]"):
            parts.append(" ")
        reserved = keyword(word, labels)
        parts.append(
            reserved if reserved and (reserved in SECTIONS or reserved in REGISTER_NUMBERS) else word
        )
    return "".join(parts)
