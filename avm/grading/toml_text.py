"""A spec as TOML text: what `tomllib` does not tell, such as where a key stands and how to fix a mistake."""

import re
import tomllib
import unicodedata
from functools import cached_property
from typing import Any

from common.diagnostics import Diagnostic, Refused

Position = tuple[int | None, str]  # the index of the case, or None at the top; the key, or "" for the header

_MOST_DOTS = 32  # tomllib's time grows with the square of a key's dots

# A string that is never closed matches too, so that no text is searched twice.
_STRING_OR_COMMENT = r"""
      "{3} (?:\\.|[^\\])*? (?:"{3,5}|\\?\Z) | '{3} .*? (?:'{3,5}|\Z)
    | " (?:\\.|[^"\\\n])* "? | '[^'\n]*'? | \#[^\n]*
"""
_KEY = r"""
      ^[ \t]* \[\[ [ \t]* ["']?(?P<header>case)["']? [ \t]* \]\]
    | ^[ \t]* (?: \[+ [ \t]* (?:case\.)? )? ["']? (?P<key>[\w-]+) ["']? [ \t]* (?=[=.\]])
"""
_FLAGS = re.VERBOSE | re.MULTILINE | re.DOTALL
_ERROR_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)

# What word processors and web pages put in place of plain characters.
_PLAIN_FORMS = {
    **dict.fromkeys("\u201c\u201d\u201e\u00ab\u00bb", '"'),
    **dict.fromkeys("\u2018\u2019\u201a", "'"),
    **dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-"),
}

# What `tomllib` says, what the line holds outside its strings, and the fix.
_USUAL_MISTAKES = (
    (
        r"'\\n'|unterminated string|expected \"'",
        "",
        'close the quotes; a text of several lines stands between """',
    ),
    (r"\\|hex value", "", "inside double quotes, write a backslash as \\\\, or use / in a path"),
    ("overwrite|duplicate", "", "a key may stand only once in a case: is a [[case]] line missing?"),
    ("after a key", r"\w[\[+]", 'such a key needs quotes, as in "table[2]" = 3'),
    ("after a statement", r"=\s*\d+,\d", "write a decimal point, as in 1.5"),
    ("invalid value", r"[=\[,]\s*x[0-9A-Fa-f]+\b", "write a hexadecimal number like 0x3000"),
    (
        "invalid value",
        r"[=\[,]\s*[A-Za-z]",
        'text needs quotes, as in "ace"; true and false have no capitals',
    ),
)


class TomlText:
    def __init__(self, text: str, file: str) -> None:
        self._text = text
        self._file = file
        self._lines = text.removesuffix("\n").split("\n")  # with every character, so that columns agree

    def parse(self) -> dict[str, Any]:
        """Raises `Refused`."""
        if dots := re.search(rf"\.(?:[^.,=\n]*\.){{{_MOST_DOTS}}}", self._outside_strings):
            line = self._text.count("\n", 0, dots.start()) + 1
            raise Refused(self._at(line, None, f"a key has more than {_MOST_DOTS} dots"))
        try:
            return tomllib.loads(self._text)
        except (ValueError, RecursionError) as error:
            place = _ERROR_PLACE.fullmatch(str(error))
            problem = place[1][:1].lower() + place[1][1:] if place else "a value is too large"
            line, column = (int(place[2]), int(place[3])) if place and place[2] else (len(self._lines), None)
            raise Refused(self._explained(line, column, problem)) from None

    def message(self, position: Position, message: str, help: str | None = None) -> Diagnostic:
        """At a key, or else as near to it as can be told."""
        case, key = position
        if position in self._positions:
            return self._at(*self._positions[position], message, help, len(key or "case"))
        line, _ = self._positions.get((case, "")) or self._positions.get((None, "case")) or (1, 1)
        return self._at(line, None, message, help)

    @cached_property
    def _outside_strings(self) -> str:
        """The text with blanks for its strings and comments, so that each character keeps its place."""
        return re.sub(_STRING_OR_COMMENT, lambda piece: re.sub(".", " ", piece[0]), self._text, flags=_FLAGS)

    @cached_property
    def _positions(self) -> dict[Position, tuple[int, int]]:
        """The line and column of each key and `[[case]]` header."""
        positions: dict[Position, tuple[int, int]] = {}
        case: int | None = None
        text, line, counted = self._text, 1, 0
        # Strings and comments are passed over, since expected output may look like a key.
        for piece in re.finditer(f"{_KEY} | {_STRING_OR_COMMENT}", text, _FLAGS):
            if not piece.lastgroup:
                continue
            if piece["header"]:
                case = 0 if case is None else case + 1
            start = piece.start(piece.lastgroup)
            line, counted = line + text.count("\n", counted, start), start
            positions.setdefault((case, piece["key"] or ""), (line, start - text.rfind("\n", 0, start)))
        return positions

    def _explained(self, line: int, column: int | None, problem: str) -> Diagnostic:
        if not self._file.endswith(".toml"):
            help = "the spec comes first: avm grade SPEC PATH..."
            return self._at(line, column, f"this is not valid TOML: {problem}", help)
        written = self._lines[line - 1] if line <= len(self._lines) else ""
        bare = self._outside_strings.split("\n")[line - 1]
        suspects = [index for index, character in enumerate(bare) if not character.isascii()]
        if written.count('"') % 2 or written.count("'") % 2:  # a curly quote may be meant to close it
            suspects += [index for index, c in enumerate(written) if _PLAIN_FORMS.get(c) in ('"', "'")][-1:]
        for index in suspects:
            if lookalike := _lookalike(written[index]):
                return self._at(line, index + 1, f"this is not valid TOML: {lookalike[0]}", lookalike[1])
        return self._at(line, column, f"this is not valid TOML: {problem}", _usual_fix(problem, bare))

    def _at(
        self, line: int, column: int | None, message: str, help: str | None = None, size: int = 1
    ) -> Diagnostic:
        shown = self._lines[line - 1] if 0 < line <= len(self._lines) else None
        return Diagnostic(message, self._file, line, column, size, source_line=shown, help=help)


def _lookalike(character: str) -> tuple[str, str] | None:
    """The problem and its fix, for a character that passes for a plain one or cannot be seen."""
    name, category = unicodedata.name(character, "control character").lower(), unicodedata.category(character)
    plain = _PLAIN_FORMS.get(character) or unicodedata.normalize("NFKC", character)
    if category.startswith("Z"):
        fix = "type an ordinary space in its place"
    elif category.startswith("C"):
        fix = "it cannot be seen: delete it"
    elif plain in ('"', "'"):
        name, fix = "curly quote", f"type a straight {plain} in its place"
    elif plain.isascii():
        fix = f"type {plain} in its place"
    else:
        return None
    article = "an" if name[0] in "aeiou" else "a"
    return f"there is {article} {name} (U+{ord(character):04X})", fix


def _usual_fix(problem: str, bare_line: str) -> str | None:
    fixes = (
        fix
        for about, line, fix in _USUAL_MISTAKES
        if re.search(about, problem) and re.search(line, bare_line)
    )
    return next(fixes, None)
