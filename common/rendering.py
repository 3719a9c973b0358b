"""A diagnostic as text for people, or as JSON for editors and graders."""

import json
from typing import Any
from unicodedata import combining, east_asian_width

from attrs import asdict

from common.diagnostics import Diagnostic

_BOLD, _MARGIN = "1", "34"
_SEVERITY_COLOURS = {"error": "1;31", "warning": "1;33", "note": "1;36"}
_WIDEST_QUOTE = 160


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
    return Diagnostic(**{**fields, "notes": tuple(fields["notes"])})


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
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)
