"""A program's files and lines, and the mistakes that have been found in them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from os.path import dirname, join, normpath
from typing import NamedTuple

from asm.includes import NO_FILES, Found, Includes
from asm.mistakes import Mistake
from common.detect import object_machine
from common.diagnostics import Diagnostic, Edit, Refused, Related, Severity, closest, excerpt, shortened
from common.lexer import Lexicon, Token, spelling
from common.limits import MAX_FILE_BYTES
from common.origin import Origin
from common.text import split_lines

# Each message quotes its line, so a file of junk could otherwise get messages that fill the memory.
MOST_MESSAGES = 100_000
MOST_MESSAGES_A_LINE = 20
# Each suggestion searches all names, so a file of nothing but errors must not get one for each.
_MOST_SUGGESTION_WORK = 300_000
_LONGEST_FILE_NAME_SHOWN = 200
_LONGEST_LINE_SHOWN = 100


class Line:
    """A line of the program. In a macro's body, `text` has the arguments filled in."""

    __slots__ = ("_tail", "_tokens", "lexicon", "loc", "origin", "text")

    def __init__(
        self,
        text: str,
        origin: Origin,
        lexicon: Lexicon,
        loc: int = 0,
        tokens: list[Token] | None = None,
        tail: str | None = None,
    ) -> None:
        """Tokens that the lexer has not just made of the text come with their tail."""
        self.text = text
        self.origin = origin
        self.loc = loc  # which `.loc` holds here, counted from 1
        self.lexicon = lexicon
        self._tokens = tokens
        self._tail = tail

    @property
    def tokens(self) -> list[Token]:
        """They are made on demand, since a parser may recognise a line that it has seen before."""
        if self._tokens is None:
            self._tokens = self.make_tokens()
        return self._tokens

    def make_tokens(self) -> list[Token]:
        return self.lexicon.tokens(self.text, self.origin)

    def first_token(self, length: int) -> Token:
        """For a parser that needs no more, and knows that the token lies in so many characters."""
        return (self._tokens or self.lexicon.tokens(self.text[:length], self.origin))[0]

    @property
    def tail(self) -> str:
        """What follows the last token: blanks, and the comment."""
        if self._tail is None:
            self._tail = self.text[self.tokens[-1].end - 1 :] if self.tokens else self.text
        return self._tail

    def having(self, tokens: list[Token], tail: str = "") -> "Line":
        """A line at the same place, with other tokens."""
        return Line(spelling(tokens) + tail, self.origin, self.lexicon, self.loc, tokens, tail)


class Finding(NamedTuple):
    severity: Severity
    mistake: Mistake


class Source:
    """The main file, the files that it names, and the mistakes found so far. Each file is read once."""

    def __init__(
        self,
        file: str,
        lines: Sequence[str],
        includes: Includes = NO_FILES,
        classic: bool = False,
        strict: bool = False,
        makes_suggestions: bool = True,
    ) -> None:
        self.file, self.classic, self.strict = file, classic, strict
        self.main = Found(file, file, includes.identity_of(file))
        self.files: dict[str, Sequence[str]] = {file: lines}
        self.loc_files: dict[str, Sequence[str]] = {}
        self.trail: list[Line] = []  # every line that was read or that a macro gave, directives too
        self.findings: list[Finding] = []
        self.failed = False
        self.needs_references = False  # then a line that names a symbol is parsed each time that it comes
        self._includes = includes
        self._found: dict[tuple[str, str], Found | None] = {}
        self._room = MAX_FILE_BYTES  # for all the other files together
        self._makes_suggestions, self._suggestion_work = makes_suggestions, 0

    # Files.

    def find(self, name: Token) -> Found:
        """The file that an `.include` names. Raises `Mistake`."""
        if found := self._find(name):
            return found
        message = f"cannot find {excerpt(name.text, _LONGEST_FILE_NAME_SHOWN)} to include"
        raise Mistake(name, "missing-file", message, self._includes.advice)

    def include(self, found: Found, name: Token) -> Sequence[str]:
        """The file's lines. Raises `Mistake`."""
        if found.name not in self.files:
            self.files[found.name] = self._read(found, name, is_assembly=True)
        return self.files[found.name]

    def loc_file(self, name: Token) -> str:
        """The name by which messages know a compiler's source. The file need not be readable."""
        found = self._find(name)
        shown = found.name if found else name.text
        if found is self.main:
            self.loc_files[shown] = self.files[shown]
        elif shown not in self.loc_files:
            try:
                self.loc_files[shown] = self._read(found, name, is_assembly=False) if found else []
            except Mistake:
                self.loc_files[shown] = []
        return shown

    def text_at(self, origin: Origin) -> str | None:
        lines = self.files.get(origin.file, ())
        return lines[origin.line - 1] if 0 < origin.line <= len(lines) else None

    def _find(self, name: Token) -> Found | None:
        key = name.text, name.origin.file
        if key not in self._found:
            # The main file's text may have come from elsewhere, so it might not be found.
            is_main = normpath(join(dirname(name.origin.file), name.text)) == normpath(self.file)
            self._found[key] = self._includes.find(*key) or (self.main if is_main else None)
        return self._found[key]

    def _read(self, found: Found, name: Token, is_assembly: bool) -> list[str]:
        def cannot(reason: str) -> Mistake:
            shown = excerpt(name.text, _LONGEST_FILE_NAME_SHOWN)
            return Mistake(name, "bad-include", f"cannot include {shown}: {reason}")

        try:
            text = self._includes.read(found) if self._room >= 0 else ""
            self._room -= len(text)
            lines = split_lines(text)
            # A list of numbers looks like decimal machine language, but may well be a program's data.
            is_object = is_assembly and text.startswith("#") and object_machine(lines[:2], "")
        except Refused as refusal:
            raise cannot(refusal.diagnostics[0].message) from None
        if self._room < 0:
            raise cannot(f"a program's files may hold {MAX_FILE_BYTES >> 20} MiB in all")
        if is_object or "\0" in text[:10_000]:
            raise cannot(f"it is {'an object' if is_object else 'a binary'} file, not source")
        return lines

    # Mistakes.

    def report(self, mistake: Mistake) -> None:
        self._add("error", mistake)
        self.failed = True

    def warn(self, mistake: Mistake) -> None:
        self._add("error" if self.strict else "warning", mistake)

    def advise(self, mistake: Mistake) -> None:
        """A warning that `--strict` lets pass."""
        self._add("warning", mistake)

    def refusal(self, mistake: Mistake) -> Refused:
        """For a mistake after which it makes no sense to go on."""
        self.report(mistake)
        return Refused(*self.diagnostics())

    def rewind(self, findings: int, failed: bool) -> None:
        """Forgets what was found since then, before the same work is done again."""
        del self.findings[findings:]
        self.failed, self._suggestion_work = failed, 0

    def closest(self, word: str, candidates: Iterable[str]) -> str | None:
        if self._suggestion_work > _MOST_SUGGESTION_WORK or not self._makes_suggestions:
            return None
        names = list(candidates)
        self._suggestion_work += len(names)
        return closest(word, names)

    def diagnostics(self) -> list[Diagnostic]:
        """In the order of the program. A mistake in a macro's body is told once, not at each call."""
        told: dict[object, Finding] = {}
        counts = Counter[Origin]()
        for finding in self.findings:
            origin, token = finding.mistake.origin, finding.mistake.token
            counts[origin] += 1
            if counts[origin] <= MOST_MESSAGES_A_LINE or not told:
                column = token.column if token and not origin.macro else None
                told.setdefault((origin.file, origin.line, column, finding.mistake.message), finding)
        expanded = {line.origin: line for line in self.trail if line.origin.macro} if told else {}
        return [self._diagnostic(*each, expanded) for each in sorted(told.values(), key=_position)]

    def _add(self, severity: Severity, mistake: Mistake) -> None:
        findings = self.findings
        if len(findings) >= MOST_MESSAGES and self.failed:
            message = f"giving up after {MOST_MESSAGES:,} messages"
            raise Refused(*self.diagnostics(), Diagnostic(message, *mistake.origin[:2], code="too-large"))
        is_full = len(findings) >= MOST_MESSAGES or (
            len(findings) >= MOST_MESSAGES_A_LINE
            and findings[-MOST_MESSAGES_A_LINE].mistake.origin
            == mistake.origin
            == findings[-1].mistake.origin
        )
        # The first error is never dropped, or the file would pass.
        if not is_full or (severity == "error" and not self.failed):
            findings.insert(0 if is_full else len(findings), Finding(severity, mistake.with_traceback(None)))

    def _diagnostic(self, severity: Severity, mistake: Mistake, expanded: dict[Origin, Line]) -> Diagnostic:
        origin, token, written = mistake.origin, mistake.token, self.text_at(mistake.origin)
        notes, related = origin.notes(), origin.related()
        if line := expanded.get(origin):
            became = ("".join(each.gap + each.shown for each in line.tokens) + line.tail).strip()
            if became not in (written or ""):
                shown = shortened(" ".join(became.split()), _LONGEST_LINE_SHOWN)
                notes = (f"here the line reads: {shown}", *notes)
        if mistake.definition:
            related = (Related("definition", "it is defined here", *span_of(mistake.definition)), *related)
        column, length = (token.column, max(1, token.end - token.column)) if token else (None, 1)
        place = origin.file, origin.line, column, length
        fix = self._edit(*mistake.fix) if mistake.fix else None
        return Diagnostic(
            mistake.message, *place, severity, written, mistake.help, notes, mistake.code, related, fix
        )

    def _edit(self, token: Token, text: str) -> Edit | None:
        """None for text that a macro has put together, as it stands nowhere in a file."""
        file, line, column, length = span_of(token)
        there = (self.text_at(token.written.origin) or "")[column - 1 : column - 1 + length]
        return Edit(file, line, column, length, text) if there == token.shown else None


class Span(NamedTuple):
    file: str
    line: int
    column: int
    length: int


def span_of(token: Token) -> Span:
    """Where the token was typed. For an argument of a macro, that is in the call."""
    written = token.written
    return Span(written.origin.file, written.origin.line, written.column, written.end - written.column)


def _position(finding: Finding) -> list[int]:
    origin, token = finding.mistake.origin, finding.mistake.token
    return [*reversed([step.line for step in origin.chain()]), token.column if token else 0]
