"""3AA source in tidy columns. Every line stays the line that it was, so `--start-line` holds."""

from collections.abc import Sequence

from asm.machines.three_address.parser import Statement, parse
from asm.machines.three_address.tokens import Line
from asm.source import Mistake
from common.machines.three_address.table import written

_STATEMENT_COLUMN, _COMMENT_COLUMN = 12, 56
_AFTER_NUMBER = "  "


def format_lines(lines: Sequence[str], line_numbers: bool) -> list[str]:
    """Old line numbers go. New ones count every line, as messages do."""
    tidied = [_tidy(text) for text in lines]
    while tidied and tidied[-1] == "":
        tidied.pop()
    width = len(str(len(tidied)))
    result = []
    for number, (text, tidy) in enumerate(zip(lines, tidied, strict=False), 1):
        margin = f"{number:>{width}}{_AFTER_NUMBER}" if line_numbers else ""
        result.append(text if tidy is None else (margin + tidy).rstrip())
    return result


def in_columns(label: str, statement: str, comment: str) -> str:
    code = f"{label + ' ':{_STATEMENT_COLUMN}}{statement}".rstrip()
    return f"{code + ' ':{_COMMENT_COLUMN}}{comment}".rstrip()


def _tidy(text: str) -> str | None:
    """None for a line that makes no sense."""
    line = Line(text, 0)
    comment = line.comment.text if line.comment else ""
    if not line.tokens:
        return (" " * _comment_column(text, line) + comment).rstrip()
    try:
        statement = parse(line)
    except Mistake:
        return None
    return in_columns(statement.label.text if statement.label else "", _spaced(statement), comment)


def _spaced(statement: Statement) -> str:
    operands = [f"{term.mode} {term.token.text}" for term in statement.terms]
    operator = statement.operator.text if statement.operator else ""
    if statement.kind == "code":
        return written(statement.row, operands, operator)
    expression = f" {operator} ".join(operands)
    return f":= {expression}" if statement.kind == "constant" else expression


def _comment_column(text: str, line: Line) -> int:
    """A comment keeps to the nearest of three places: the margin, the statements, the other comments."""
    if line.comment is None:
        return 0
    indent = len(text[: line.comment.column - 1].expandtabs())
    if line.number:
        indent -= len(text[: line.number.column - 1].expandtabs() + line.number.text + _AFTER_NUMBER)
    return 0 if indent <= 0 else _STATEMENT_COLUMN if indent <= 2 * _STATEMENT_COLUMN else _COMMENT_COLUMN
