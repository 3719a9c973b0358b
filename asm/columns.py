"""Laying source out in columns, for the formatters and the disassemblers."""

from collections.abc import Iterable

_FURTHEST_INDENT = 24  # beyond this, a comment on a line of its own goes on from the one above


def at_column(left: str, column: int, right: str) -> str:
    """`right` starts at the column, or one blank after a `left` that reaches it."""
    return f"{left + ' ':{column}}{right}".rstrip()


def comment_line(comment: str, indent: int, statement_column: int, comment_column: int) -> str:
    """A comment keeps to the nearest of three places: the margin, the statements, the other comments."""
    column = 0 if indent <= 0 else statement_column if indent <= _FURTHEST_INDENT else comment_column
    return (" " * column + comment).rstrip()


def without_final_blanks(lines: Iterable[str]) -> list[str]:
    kept = list(lines)
    while kept and not kept[-1].strip():
        kept.pop()
    return kept
