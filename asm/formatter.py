"""The formatter: each line is parsed, and its statements are set in columns.

Every line stays the line that it was, so line numbers hold. One that makes no sense stays as it is.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from os import PathLike

from asm.detection import machine_of, survey
from asm.includes import Includes
from asm.language import Language, Row
from asm.machines import language_for
from asm.macros.syntax import head_of
from asm.mistakes import Mistake
from asm.source import Line, Source
from common.lexer import Token
from common.machines import check_machine
from common.origin import Origin
from common.tables import at_column
from common.text import split_lines

_FURTHEST_INDENT = 24  # beyond this, a comment on a line of its own goes on from the one above
_WIDEST_LABEL = 24  # a longer one does not push all statements to the right
_AFTER_LINE_NUMBER = "  "


def format_source(
    text: str,
    *,
    name: str = "<source>",
    machine: str | PathLike[str] | None = None,
    line_numbers: bool = False,
    include: Iterable[str | PathLike[str]] = (),
    files: Mapping[str, str] | None = None,
) -> str:
    """The same program tidied, with its comments. Raises `Refused` for what is not source."""
    asked = check_machine(machine) if machine else None
    return format_with(text, name, asked, line_numbers, Includes.given(include, files))


def format_with(text: str, name: str, machine: str | None, line_numbers: bool, includes: Includes) -> str:
    texts = split_lines(text)
    source = Source(name, texts, includes)
    language = language_for(machine_of(texts, name, machine, includes))(source)
    lines = [Line(text, Origin(name, number), language.lexicon) for number, text in enumerate(texts, 1)]
    rows = _rows(lines, language)
    columns = language.column_for([row for row in rows if row and len(row.label) < _WIDEST_LABEL])
    tidied: list[str] = []
    for line, row in zip(lines, rows, strict=True):
        is_kept = row is None or any(token.text == "(" for token in line.tokens)
        tidied.append(line.text if row is None or is_kept else _in_columns(line, row, language, columns))
    while tidied and not tidied[-1].strip():
        tidied.pop()
    if line_numbers and language.has_line_numbers:
        width = len(str(len(tidied)))
        tidied = [
            f"{number:>{width}}{_AFTER_LINE_NUMBER}{text}".rstrip() if row else text
            for number, (text, row) in enumerate(zip(tidied, rows, strict=False), 1)
        ]
    return "".join(text + "\n" for text in tidied)


def set_in_columns(row: Row, columns: tuple[int, int]) -> str:
    if row.is_verbatim:
        return row.text
    statement = at_column(row.label, columns[0] if row.column is None else row.column, row.text)
    return at_column(statement, columns[1], row.comment) if statement else row.comment.rstrip()


def _rows(lines: Sequence[Line], language: Language) -> list[Row | None]:
    """None for a directive, a macro call, and a line with a mistake of syntax."""
    found = survey(language.source)
    macros = {language.symbols.key(name) for name in found.macros}
    heads = [head_of(line.tokens, language, macros) if found.names else None for line in lines]
    language.operands.is_active = False
    language.lines = [line for line, head in zip(lines, heads, strict=True) if not head]
    rows: list[Row | None] = []
    for line, head in zip(lines, heads, strict=True):
        with suppress(Mistake):
            if not head:
                language.parse(line)
        statements = [] if head else [each for each in language.statements if each.line is line]
        language.statements.clear()
        language.source.rewind(0, failed=False)
        if head or any(each.is_faulty for each in statements):
            rows.append(None)
        elif language.start_of(line.tokens) == len(line.tokens):
            rows.append(Row(comment=line.tail.strip(), column=language.column_here()))
        else:
            row = language.spell(statements)._replace(comment=line.tail.strip()) if statements else None
            rows.append(row if row and _keeps_names(line.tokens, row, found.names, language) else None)
    return rows


def _keeps_names(tokens: Sequence[Token], row: Row, names: set[str], language: Language) -> bool:
    """A parameter may be called `R1`, which must not be respelt as a register."""
    own = names.intersection(token.text for token in tokens)
    return not own or own <= {
        each.text for each in language.lexicon.tokens(f"{row.label} {row.text}", tokens[0].origin)
    }


def _in_columns(line: Line, row: Row, language: Language, columns: tuple[int, int]) -> str:
    if row.label or row.text or not row.comment:
        return set_in_columns(row, columns)
    # A comment alone keeps to the nearest of three places: the margin, the statements, the other comments.
    indent = len(line.text[: len(line.text) - len(line.tail.lstrip())].expandtabs())
    if line.tokens:  # the line's number
        indent -= len(line.text[: line.tokens[-1].end - 1].expandtabs() + _AFTER_LINE_NUMBER)
    statements = columns[0] if row.column is None else row.column
    column = 0 if indent <= 0 or not statements else statements if indent <= _FURTHEST_INDENT else columns[1]
    return " " * column + row.comment
