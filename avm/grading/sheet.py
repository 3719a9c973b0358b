"""A CSV file in which some cells can be changed while every other byte stays as it was."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from common.diagnostics import Diagnostic, Refused
from common.text import CTRL_Z, encoding_of

_SEPARATORS = ",;\t"
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff]")


class SheetCell(NamedTuple):
    text: str
    start: int  # where it stands in the file's text, with its quotes
    end: int
    separators_missing: int = 0  # for a cell beyond the end of its row


class Sheet:
    """The `csv` module reads such files, but forgets their quoting and line ends."""

    def __init__(self, data: bytes, path: str) -> None:
        """Raises `Refused`."""
        self.path = path
        self._mark, self._encoding = encoding_of(data)
        # Either handler lets bytes that are no characters come back unchanged.
        self._errors = "surrogatepass" if "16" in self._encoding else "surrogateescape"
        try:
            self._text = data[len(self._mark) :].decode(self._encoding, self._errors)
        except UnicodeError:
            self._text = "\0"
        if "\0" in self._text:
            help = "save it as CSV, not as an Excel workbook"
            raise Refused(Diagnostic("this is not a text file", path, help=help))
        hint = re.match(r"sep=([,;\t])\r?\n", self._text)  # a first line that Excel understands
        self._start = hint.end() if hint else 0
        self.separator = (
            hint[1] if hint else max(_SEPARATORS, key=lambda each: len(next(self._rows(each), [])))
        )
        self.rows = [*self._rows(self.separator)]

    def line_of(self, cell: SheetCell) -> int:
        return 1 + len(re.findall(r"\r\n?|\n", self._text[: cell.start]))

    def changed(self, texts: Mapping[SheetCell, str]) -> bytes:
        """The texts hold no quotes. Each is quoted if its cell was, or if it holds the separator."""
        pieces, done = [], 0
        for cell, text in sorted(texts.items(), key=lambda item: item[0].start):
            is_quoted = self._text.startswith('"', cell.start, cell.end) or self.separator in text
            pieces += [self._text[done : cell.start], self.separator * cell.separators_missing]
            pieces.append(f'"{text}"' if is_quoted else text)
            done = cell.end
        return self._mark + "".join([*pieces, self._text[done:]]).encode(self._encoding, self._errors)

    def _rows(self, separator: str) -> Iterator[list[SheetCell]]:
        """Those that are not blank."""
        cell = re.compile(rf'(?: *"([^"]*(?:""[^"]*)*)"?)?([^{separator}\r\n]*)({separator}|\r\n?|\n|\Z)')
        row: list[SheetCell] = []
        for found in cell.finditer(self._text.removesuffix(CTRL_Z), self._start):
            text = (found[1] or "").replace('""', '"') + found[2]
            row.append(SheetCell(_INVISIBLE.sub("", text).strip(), found.start(), found.end(2)))
            if found[3] != separator:
                if any(each.text for each in row):
                    yield row
                row = []


def cell_at(row: list[SheetCell], column: int) -> SheetCell:
    """Some spreadsheets leave out the empty cells at the end of a row."""
    return (
        row[column] if column < len(row) else SheetCell("", row[-1].end, row[-1].end, column + 1 - len(row))
    )


def folded(text: str) -> str:
    """For comparing names: letter case, the kind of space and the encoding of an accent do not count."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())
