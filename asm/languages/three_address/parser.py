"""One line of 3AA. A misspelt keyword passes for a label, so a broken line takes some guessing."""

import math
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from asm.mistakes import Mistake, typographic_mistake, unexpected
from common.diagnostics import closest, shortened
from common.isa import Row
from common.lexer import Lexicon, Token, join
from common.machines.three_address import (
    ADR,
    ADR_ADR,
    BY_MNEMONIC,
    CON,
    KEYWORDS,
    PLOTTER,
    ROWS,
    TO_INT,
    VAL,
    VAL_VAL,
    is_assignment,
    is_name,
    operand_count,
)
from common.numbers import fits, parse_decimal, parse_double, wrap

_FLOAT = r"(?:[0-9]++\.[0-9]*+|\.[0-9]++)(?:[eE][+-][0-9])?\w*+|[0-9]++[eE][+-][0-9]\w*+"
_TO_INT = r":=\s*+int(?=\s+(?:con|val)\b)"  # anywhere else, int is a name
LEXICON = Lexicon(
    comments=["//"],
    quotes=[r'"[^"]*"?', r"'.'|'[^']*'?"],
    atoms=[r"\.?[^\W0-9]\w*", _FLOAT, r"\w+", r"[-+*/]f(?=\s+\w)", _TO_INT, r":=|>>>|[<>=!]=|[<>=][<>]"],
)
LINE_NUMBER = re.compile(r"[0-9]+|0[xX][0-9a-fA-F]+")
BARE_INSTRUCTIONS = ("stop", "step", "nop")

_OPERATORS = {row.mnemonic: row for row in ROWS if is_assignment(row) and operand_count(row) == 3}
_COMPARISONS = {row.mnemonic.removeprefix("if "): row for row in ROWS if row.mnemonic.startswith("if ")}
_NOT_EQUAL = dict.fromkeys(("!=", ">>"), _COMPARISONS["<>"])
_MISSPELT_COMPARISONS = {"=": "==", ":=": "==", "=<": "<=", "=>": ">=", "><": "<>"}
_STARTS = (ADR, CON, "if", "goto", *BARE_INSTRUCTIONS)
_STATEMENT = "an instruction or con"
_THOUSANDS = re.compile(r"[+-]?[0-9]{1,3}(?:,[0-9]{3})+(?![\w.])")
_ESCAPE_CODES = {r"'\n'": 10, r"'\t'": 9, r"'\r'": 13, r"'\0'": 0, r"'\\'": 92}

FormKind = Literal["code", "data", "constant"]


class Term(NamedTuple):
    """An operand as it is written."""

    mode: str
    token: Token
    literal: int | float | str | None  # a number, a text, or None for a name


class Form(NamedTuple):
    """Data and constants have the row of the assignment that would compute the same."""

    kind: FormKind
    row: Row = BY_MNEMONIC[":="]
    terms: tuple[Term, ...] = ()  # none for a label alone
    operator: Token | None = None

    @property
    def text(self) -> str:
        literal = self.terms[0].literal if self.terms else None
        return literal if isinstance(literal, str) else ""


class BareTarget(Mistake):
    """A jump to a name without con or val. Which of them is meant is known once all names are."""


class LineParser:
    """For the tokens between a line's number and its comment. Its methods raise `Mistake`."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens: list[Token] = []
        for token in tokens:
            if token.text.startswith(":=") and token.text != ":=":
                self.tokens += [token.part(0, 2), token.part(len(token.text) - 3).with_gap(token.text[2:-3])]
            else:
                self.tokens.append(token)
        self._count = len(self.tokens)
        self.tokens += [tokens[-1].after()] * 4  # so that looking ahead never fails
        self._position = 0

    def statement(self) -> tuple[Token | None, Form]:
        label = self._take() if is_name(self._peek().text) else None
        self._check_start(label)
        word = self._peek().text
        if label and not word:
            return label, Form("data")
        if label and self._skip(":="):
            form = self._fixed(self._expression("constant"), label)
        elif word in (CON, VAL):
            form = self._fixed(self._expression("data"), label)
        elif self._skip(ADR):
            destination = self._term(ADR_ADR if self._skip(ADR) else ADR)
            self._require(":=", "an assignment is written as in adr x := con 1")
            _, row, terms, operator = self._expression("code")
            form = Form("code", row, (destination, *terms), operator)
        elif self._skip("if"):
            form = self._conditional_goto()
        elif self._skip("goto"):
            form = Form("code", BY_MNEMONIC[word], (self._operand(is_target=True),))
        elif word in BARE_INSTRUCTIONS:
            form = Form("code", BY_MNEMONIC[self._take().text])
        else:
            raise self._no_statement(label)
        if self._peek().text:
            raise _expected(self._peek(), "the end of the line", "each statement has a line of its own")
        for term in form.terms:
            if isinstance(term.literal, str) and (form.kind != "data" or form.operator):
                message = "a text fills a cell for each character, so it cannot be an operand"
                help = "give it a label and a line of its own; one character stands in single quotes: con 'a'"
                raise Mistake(term.token, "bad-operand", message, help)
        return label, form

    def _expression(self, kind: FormKind) -> Form:
        if self._peek().text == "int" and self._peek(1).text in (CON, VAL):
            return Form(kind, BY_MNEMONIC[TO_INT], operator=self._take(), terms=(self._operand(),))
        first = self._operand()
        if not self._peek().text:
            return Form(kind, terms=(first,))
        operator = self._take()
        if operator.text not in _OPERATORS:
            raise _expected(
                operator, "an operator or the end of the line", f"the operators are {' '.join(_OPERATORS)}"
            )
        if kind != "code" and _OPERATORS[operator.text].group == "plotter":
            message = f"the operator {operator.text} must assign to PLOTTER"
            raise Mistake(operator, "bad-operand", message, "each value of a table has a line of its own")
        second = self._operand()
        if self._peek().text in _OPERATORS:
            help = "work in steps, and give the first result a name"
            raise Mistake(self._peek(), "operand-count", "an expression has at most two operands", help)
        return Form(kind, _OPERATORS[operator.text], (first, second), operator)

    def _fixed(self, form: Form, label: Token | None) -> Form:
        for term in form.terms:
            if term.mode != CON:
                message = "val reads memory, but this value is worked out before the program runs"
                help = "to assign while the program runs, start with adr"
                if not (label and form.kind == "constant"):
                    raise Mistake(term.token, "bad-operand", message, help)
                mistake = Mistake(
                    term.token, "bad-operand", message, f"{help}: write adr {self._text_from(label)}"
                )
                raise mistake.replacing(label, f"adr {label.shown}")
        return form

    def _conditional_goto(self) -> Form:
        first, comparison = self._operand(), self._take()
        row = _COMPARISONS.get(comparison.text) or _NOT_EQUAL.get(comparison.text)
        if row is None and (meant := _MISSPELT_COMPARISONS.get(comparison.text)):
            raise Mistake(
                comparison,
                "unexpected-text",
                f"{comparison.text} is not a comparison",
                f"write {meant}",
                meant,
            )
        if row is None:
            help = f"a condition compares two operands with one of {' '.join(_COMPARISONS)}"
            raise _expected(comparison, "a comparison", help)
        second = self._operand()
        for keyword in ("then", "goto"):
            self._require(keyword, "the whole form is: if val a < val b then goto con label")
        return Form("code", row, (first, second, self._operand(is_target=True)), comparison)

    def _operand(self, is_target: bool = False) -> Term:
        if self._skip(CON):
            return self._term(CON)
        if self._skip(VAL):
            return self._term(VAL_VAL if self._skip(VAL) else VAL)
        raise self._no_operand(is_target)

    def _term(self, mode: str) -> Term:
        first = token = self._take()
        if is_name(token.text):
            return Term(mode, token, None)
        if token.text in ("+", "-") and _is_number(self._peek().text):
            token = join((token, self._take()))
            token.text = "".join(token.text.split())
        if _is_number(token.text):
            if self._peek().text == "," and all(word.text != PLOTTER for word in self.tokens):
                self._check_thousands(first)
            return Term(mode, token, number_value(token))
        if token.text.startswith("'"):
            return Term(mode, token, character_value(token))
        if token.text.startswith('"'):
            if text := _between_quotes(token, "text"):
                return Term(mode, token, text)
            raise Mistake(
                token,
                "bad-string",
                "a text must not be empty",
                "for a cell that holds nothing yet, write con 0",
            )
        help = self._negation_help(mode) if token.text == "-" else None
        if token.text in KEYWORDS:
            help = f"{token.text} is a keyword; the forms are con x, val x, val val x, adr x and adr adr x"
        raise _expected(token, f"a name or a number after {mode}", help)

    def _peek(self, ahead: int = 0) -> Token:
        return self.tokens[self._position + ahead]

    def _take(self) -> Token:
        token = self.tokens[self._position]
        self._position += self._position < self._count
        return token

    def _skip(self, word: str) -> bool:
        """Takes the next token if it is this word."""
        found = self.tokens[self._position].text == word
        self._position += found
        return found

    def _require(self, word: str, help: str) -> None:
        if not self._skip(word):
            mistake = _expected(self._peek(), f"'{word}'", help)
            raise misspelt_keyword(mistake, word) if self._peek().text.lower() == word else mistake

    def _rest_from(self, token: Token) -> Token:
        return join(self.tokens[self.tokens.index(token) : self._count] or [token])

    def _text_from(self, token: Token) -> str:
        return shortened(self._rest_from(token).shown, 80)

    # What the author of a broken line most likely meant.

    def _check_start(self, label: Token | None) -> None:
        """For a start that would otherwise get a misleading message further on."""
        word, following = self._peek(), self._peek(1).text
        if label and word.text == ":":
            raise Mistake(word, "stray-colon", "a label takes no colon in 3AA", "remove the colon", fix=" ")
        if label and word.text in (CON, VAL) and any(token.text == "goto" for token in self.tokens[4:]):
            if closest(label.text, ["if"]):
                raise misspelt_keyword(_expected(label, _STATEMENT), "if")
            raise _expected(word, "'if' before the condition").replacing(word, f"if {word.text}")
        if label and word.text == VAL and closest(label.text, ["goto"]):
            raise misspelt_keyword(_expected(label, _STATEMENT), "goto")
        if (
            not label
            and word.text in (*BARE_INSTRUCTIONS, "then", VAL)
            and following in (":=", ADR, CON, "if", "goto")
        ):
            raise Mistake(
                word, "bad-name", f"{word.text} is a keyword, so it cannot be a name", "choose another name"
            )
        if word.text in (CON, VAL) and self._peek(2).text == ":=":
            raise self._no_adr(word, self._peek(1)).replacing(word, ADR)

    def _check_thousands(self, first: Token) -> None:
        """The comma would pass for the plotter's operator."""
        rest = self._rest_from(first)
        if found := _THOUSANDS.match(rest.text):
            number = found[0].replace(",", "")
            raise Mistake(
                rest.part(0, found.end()),
                "comma-in-number",
                "a number takes no commas",
                f"write {number}",
                number,
            )

    def _no_adr(self, at: Token, destination: Token) -> Mistake:
        return _expected(at, ADR, f"an assignment starts with adr: write adr {self._text_from(destination)}")

    def _no_statement(self, label: Token | None) -> Mistake:
        word = self._peek()
        if label and word.text == "=":
            return _expected(word, "':='", "3AA never uses = alone: it assigns with :=").replacing(word, ":=")
        for token in filter(None, (word, label)):
            if is_name(token.text) and (keyword := closest(token.text, _STARTS)):
                return misspelt_keyword(_expected(token, _STATEMENT), keyword)
        if label and self._peek(1).text == ":=":
            return self._no_adr(word, word).replacing(word, f"adr {word.shown}")
        if label and word.text[0] in "+-0123456789'\"":
            help = f"write {shortened(label.shown)} con {self._text_from(word)}"
            return _expected(word, "con before the value", help).replacing(word, f"con {word.shown}")
        return _expected(word, _STATEMENT, f"a statement starts with one of {', '.join(_STARTS)}")

    def _no_operand(self, is_target: bool) -> Mistake:
        word, following = self._peek(), self._peek(1).text
        shown, mistake = shortened(word.text), _expected(word, "con or val")
        if is_name(word.text) and following and (keyword := closest(word.text, (CON, VAL))):
            return misspelt_keyword(mistake, keyword)
        if is_target and is_name(shown):
            return BareTarget(
                word, mistake.code, mistake.message, f"write goto con {word.shown}", f"con {word.shown}"
            )
        if is_target:
            help = "write goto con and a label"
        elif shown.lstrip("+-").isdigit() or (shown in ("+", "-") and following.isdigit()):
            help = f"write con {shown + shortened(following) if shown in ('+', '-') else shown}"
            mistake.replacing(word, f"con {word.shown}")
        elif self._skip("-"):
            help = self._negation_help(VAL)
        else:
            name = word.shown if is_name(shown) else "x"
            help = f"val {name} is what the cell holds, and con {name} is the constant or address itself"
        mistake.help = mistake.help or help
        return mistake

    def _negation_help(self, mode: str) -> str:
        """For a minus sign that has just been taken, and stands before no number."""
        word = self._peek()
        if word.text in ("+", "-"):
            return "a number has one sign at most"
        operand = self._text_from(word) if word.text in (CON, VAL) else f"{mode} {shortened(word.shown)}"
        return f"only a number takes a sign: subtract from 0, as in con 0 - {operand}"


def misspelt_keyword(mistake: Mistake, keyword: str) -> Mistake:
    mistake.suggesting(keyword)
    if mistake.token and mistake.token.text.lower() == keyword:
        mistake.help = f"keywords are lower case: write {keyword}"
    return mistake


def number_value(token: Token) -> int | float:
    if not LINE_NUMBER.fullmatch(token.text.lstrip("+-")) or token.text[1:2] in ("+", "-"):
        return _float_value(token)
    value = parse_decimal(token.text)
    if value is None:
        value = int(token.text, 16)
        if 0 <= value < 1 << 64:  # hex may spell out the sign bit
            value = wrap(value, 64)
    if not fits(value, 64):
        help = f"a cell holds {-(1 << 63)} to {(1 << 63) - 1}"
        raise Mistake(token, "out-of-range", f"{token.quoted} does not fit 64 bits", help)
    return value


def character_value(token: Token) -> int:
    if (code := _ESCAPE_CODES.get(token.text)) is not None:
        help = f"write the character's code: con {code}"
        raise Mistake(token, "bad-string", "3AA has no backslash escapes", help, fix=str(code))
    character = _between_quotes(token, "character")
    if len(character) != 1:
        advice = 'a text stands in double quotes: con "abc"' if character else None
        raise Mistake(token, "bad-string", "single quotes hold exactly one character", advice)
    return ord(character)


def _float_value(token: Token) -> float:
    value = parse_double(token.text)
    if value is None:
        help = "numbers are written as in 42, -7, 0x2a or 1.5e3, and a name starts with a letter"
        raise Mistake(token, "bad-number", f"{token.quoted} is not a number", help)
    if math.isinf(value):
        raise Mistake(
            token, "out-of-range", f"{token.quoted} is too large for a float", "the largest is about 1.8e308"
        )
    return value


def _between_quotes(token: Token, noun: str) -> str:
    quote = token.text[0]
    if len(token.text) < 2 or not token.text.endswith(quote):
        unclosed = Mistake(token, "bad-string", f"this {noun} has no closing quote", f"end it with {quote}")
        raise typographic_mistake(token, only=quote) or unclosed
    return token.text[1:-1]


def _is_number(word: str) -> bool:
    """Whether it starts like one."""
    return word.lstrip("+-").removeprefix(".")[:1].isdigit()


def _expected(token: Token, what: str, help: str | None = None) -> Mistake:
    return unexpected(token, what, "//", help)
