"""Messages as data, and as text for people or JSON for editors and graders."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from itertools import takewhile
from operator import eq
from typing import Any, Literal
from unicodedata import combining, east_asian_width

from attrs import asdict, frozen

Severity = Literal["error", "warning", "note"]

MOST_SHOWN = 50

_MOST_COMPARED = 500
_BOLD, _MARGIN = "1", "34"
_SEVERITY_COLOURS = {"error": "1;31", "warning": "1;33", "note": "1;36"}
_WIDEST_QUOTE = 160


@frozen
class Related:
    """Another place that explains a message. Calls and includes are listed from the inside out."""

    kind: Literal["definition", "call", "include"]
    message: str
    file: str
    line: int
    column: int | None = None
    length: int = 1


@frozen
class Edit:
    """`text` takes the place of `length` characters of one line. It may hold line ends."""

    file: str
    line: int
    column: int
    length: int
    text: str

    def apply(self, source: str) -> str:
        """The file's text after the edit."""
        lines = re.split(r"(?<=\n)|(?<=\r)(?!\n)", source)
        old = lines[self.line - 1]
        start = self.column - 1 + len(old) - len(old.lstrip("\ufeff"))  # a byte order mark has no column
        text = self.text.replace("\n", "\r\n") if "\r\n" in source else self.text
        lines[self.line - 1] = old[:start] + text + old[start + self.length :]
        return "".join(lines)


@frozen
class Diagnostic:
    """One message about a place in a file. Lines and columns count from 1.

    The texts are for people, and may be reworded. A program reads `code`, `related` and `fix`.
    """

    message: str
    file: str
    line: int | None = None
    column: int | None = None
    length: int = 1
    severity: Severity = "error"
    source_line: str | None = None
    help: str | None = None
    notes: tuple[str, ...] = ()
    code: str | None = None  # the kind of mistake, such as "undefined-name"
    related: tuple[Related, ...] = ()
    fix: Edit | None = None

    def __str__(self) -> str:
        return render(self)


class Refused(Exception):
    """A file cannot be read, assembled, loaded or written. `diagnostics` says why."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def abridged(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """The messages up to the 50th error, with at most 50 warnings a file. A note counts the rest."""
    shown: list[Diagnostic] = []
    hidden: list[Diagnostic] = []
    errors, warnings_in = 0, Counter[str]()
    for found in diagnostics:
        warnings_in[found.file] += found.severity == "warning"
        is_one_too_many = found.severity == "warning" and warnings_in[found.file] > MOST_SHOWN
        (hidden if errors >= MOST_SHOWN or is_one_too_many else shown).append(found)
        errors += found.severity == "error"
    if not hidden:
        return shown
    counts = Counter(found.severity for found in hidden)
    rest = " and ".join(counted(counts[severity], f"more {severity}") for severity in sorted(counts))
    message = f"{rest} {'is' if len(hidden) == 1 else 'are'} not shown"
    help = "fix these first, or see them all with --diagnostics json"
    return [*shown, Diagnostic(message, hidden[0].file, severity="note", help=help, code="too-many-messages")]


def shortened(text: str, most: int = 40) -> str:
    """A user's text, cut short so that junk cannot flood a message."""
    return text if len(text) <= most else f"{text[:most]}..."


def excerpt(text: str, most: int = 40) -> str:
    return f"'{shortened(text, most)}'"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def closest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    from difflib import SequenceMatcher, get_close_matches  # only a mistake needs it, and it loads slowly

    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    word = word.casefold()[:64]
    names = list(by_folded)
    if len(names) > _MOST_COMPARED:
        # Comparing is slow, and a single typo leaves the front or the back of a word as it was.
        front, back = word[: len(word) // 2], word[len(word) // 2 + 1 :]
        names = [name for name in names if name.startswith(front) or name.endswith(back)]
        names = [name for name in names if abs(len(name) - len(word)) <= 1]

    def likeness(name: str) -> tuple[bool, float, int]:
        """Swapped, doubled and undoubled letters are the commonest typos, and words start right."""
        ratio = SequenceMatcher(None, name, word).ratio()
        return set(name) == set(word), ratio, sum(takewhile(bool, map(eq, name, word)))

    matches = get_close_matches(word, names, n=8)
    return by_folded[max(matches, key=likeness)] if matches else None


def render(diagnostic: Diagnostic, colour: bool = False) -> str:
    def paint(text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if colour else text

    tint = _SEVERITY_COLOURS[diagnostic.severity]
    parts = (diagnostic.file, diagnostic.line, diagnostic.column)
    place = paint(printable(":".join(str(part) for part in parts if part)) + ":", _BOLD)
    lines = [f"{place} {paint(diagnostic.severity + ':', tint)} {printable(diagnostic.message)}"]
    if diagnostic.source_line is not None and diagnostic.line:
        quoted, marks = _quote(diagnostic.source_line, diagnostic.column, diagnostic.length)
        number = f"{diagnostic.line:>5}"
        lines.append(f"{paint(number + ' |', _MARGIN)} {quoted}".rstrip())
        if marks:
            lines.append(f"{paint(' ' * len(number) + ' |', _MARGIN)} {paint(marks, tint)}")
    lines += [f"   {paint('note:', _BOLD)} {printable(note)}" for note in diagnostic.notes]
    if diagnostic.help:
        lines.append(f"   {paint('help:', _BOLD)} {printable(diagnostic.help)}")
    return "\n".join(lines)


def as_json(diagnostic: Diagnostic) -> str:
    return json.dumps(as_fields(diagnostic))


def as_fields(diagnostic: Diagnostic) -> dict[str, object]:
    return asdict(diagnostic)


def from_fields(fields: dict[str, Any]) -> Diagnostic:
    related = tuple(Related(**place) for place in fields["related"])
    fix = fields["fix"] and Edit(**fields["fix"])
    return Diagnostic(**{**fields, "notes": tuple(fields["notes"]), "related": related, "fix": fix})


def printable(text: str) -> str:
    """Spell out control characters, so that a user's file cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in text)


def _quote(line: str, column: int | None, length: int) -> tuple[str, str]:
    """The line as shown, and the marks to stand under it."""
    start = (column or 1) - 1
    if start > _WIDEST_QUOTE // 2 and len(line) > _WIDEST_QUOTE:
        cut = start - _WIDEST_QUOTE // 2
        line, start = "..." + line[cut:], start - cut + 3
    if len(line) > _WIDEST_QUOTE:
        line = line[:_WIDEST_QUOTE] + "..."

    def shown(end: int) -> str:
        return printable(line[:end].expandtabs())

    if column is None:
        return shown(len(line)), ""
    before = display_width(shown(start))
    return shown(len(line)), " " * before + "^" * max(1, display_width(shown(start + length)) - before)


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)
