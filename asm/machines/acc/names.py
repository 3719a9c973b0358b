"""The labels and the variables: two name spaces, with one rule for spelling."""

from string import digits

from asm.machines.acc.lines import NAME, is_number
from asm.source import Mistake, Source, Token, foreign_character, looks_like_comment, unexpected
from asm.symbols import Symbols
from common.diagnostics import excerpt, shortened
from common.machines.acc import BY_MNEMONIC, LABEL, VARIABLE

NO_COMMENTS = "the ACC language has no comments"

_LONGEST_NAME = 8
_SPELLING = f"a name is a letter and then letters and digits, {_LONGEST_NAME} characters at most"


class Names:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.labels = Symbols(source, LABEL)
        self.variables = Symbols(source, VARIABLE)
        self._excused: set[str] = set()

    def define_label(self, name: Token, address: int) -> None:
        if not self.labels.define(name, "code", address, lenient=self.source.classic):
            return
        if name.text in BY_MNEMONIC:
            report = self.source.warn if self.source.classic else self.source.error
            report(name, f"{name.text} is an instruction, and is reserved", "give the label another name")
        self._check_spelling(name, LABEL)

    def declare_variable(self, name: Token, address: int) -> None:
        if self.variables.define(name, "data", address):
            self._check_spelling(name, VARIABLE)

    def excuse(self, words: list[Token]) -> None:
        """These stand on a faulty line, which may have been meant to define them."""
        self._excused.update(word.text.partition(":")[0] for word in words)

    def address(self, use: Token, mode: str, expected: str) -> int:
        """Of a label or a variable. One that is unknown is reported; `expected` is what may stand here."""
        own, other = (self.labels, self.variables) if mode == LABEL else (self.variables, self.labels)
        if symbol := own.defined.get(use.text):
            return symbol.value
        if not NAME.fullmatch(use.text):
            self.source.report(unexpected(use, expected, help=_why_no_name(use)))
        elif use.text not in self._excused:
            message = f"{'undefined' if mode == LABEL else 'undeclared'} {mode} {excerpt(use.text)}"
            self.source.error(use, message, self._mend(use.text, own, other))
        return 0

    def _check_spelling(self, name: Token, mode: str) -> None:
        """A name with a wrong spelling is defined all the same, so that its uses add no errors."""
        shown = f"the {mode} {excerpt(name.text)}"
        if not NAME.fullmatch(name.text):
            plain = Mistake(name, f"{excerpt(name.text)} cannot name a {mode}", _SPELLING)
            self.source.report(foreign_character(name, "a name") or plain)
        elif "_" in name.text:
            self.source.warn(name, f"{shown} has an underscore", _SPELLING)
        elif len(name.text) > _LONGEST_NAME:
            self.source.warn(name, f"{shown} is longer than {_LONGEST_NAME} characters", _SPELLING)

    def _mend(self, name: str, own: Symbols, other: Symbols) -> str:
        if name in BY_MNEMONIC:
            return f"{name} is an instruction: it cannot be a name, and needs a line of its own"
        short = shortened(name)
        mend = f"put {short}: before an instruction" if own is self.labels else f"add the line {short} 0"
        if namesake := other.defined.get(name):
            return f"line {namesake.line} makes {short} a {other.noun}, not a {own.noun}; {mend}"
        similar = self.source.closest(name, own.defined)
        # A compiler numbers its names, so T12 is no misspelling of T11.
        if similar and similar.rstrip(digits) != name.rstrip(digits):
            return f"did you mean {similar}? If not, {mend}"
        return mend


def _why_no_name(use: Token) -> str | None:
    if looks_like_comment(use.text):
        return NO_COMMENTS
    if is_number(use):
        return "a jump goes to a label, never to an address"
    if use.text.endswith(":"):
        return "a label has its colon only where it is defined, at the start of a line"
    if "," in use.text or ";" in use.text:
        return "only white space may follow an operand"
    if use.text in ("+", "-"):
        return "a sign stands directly before its digits, as in -7"
    if use.text[0] in "+-" + digits:
        return "a number is whole and decimal, such as 12 or -7, and a name starts with a letter"
    return None
