"""Operands: finding the expressions among a line's tokens, and working them out.

.equ N, 4
icopy (N * 2), r0       folded at once: the parser sees the number 8
icopy table+N, r0       an `Expression`: its tree waits until the layout knows where `table` is
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING

from asm.mistakes import Mistake, line_of, unexpected
from asm.source import Finding, Line
from asm.symbols import CONSTANT, Symbol
from common.diagnostics import excerpt
from common.expressions import BadExpression, Binary, Name, Number, Parser, Tree, Unary, evaluate
from common.lexer import Token, join, spelling
from common.origin import Origin

if TYPE_CHECKING:
    from asm.language import Language

STAND_IN = 1  # for a value that is not known: it suits nearly every operand, and a divisor too
_SIGNS = ("+", "-")
_MOST_NAMES_SHOWN = 6
_MOST_SEARCHED = 100  # tokens; an instruction's own parentheses hold few


class Formula:
    """A parsed expression."""

    __slots__ = ("is_bit_pattern", "is_signed", "names", "needs_labels", "spelt", "tree")

    def __init__(self, tree: Tree, names: list[Token], is_bit_pattern: bool, is_signed: bool) -> None:
        self.tree = tree
        self.names = names
        self.is_bit_pattern = is_bit_pattern  # it is computed from a number that is one
        self.is_signed = is_signed  # it is written with a sign, which makes a jump relative on Ace
        self.needs_labels = False
        self.spelt = ""  # its latest value as source, for `asm --expand`


class Folded(Token):
    """The number that an expression came to. A message quotes the number, and marks the expression."""

    __slots__ = ()

    @property
    def quoted(self) -> str:
        return excerpt(self.text)


class Expression(Token):
    """An operand that depends on a label. Its text is a stand-in, so that parsers see a number."""

    __slots__ = ("formula",)
    formula: Formula

    @staticmethod
    def at(place: Token, text: str, formula: Formula) -> "Expression":
        word = Expression(text, place.gap, place.origin, place.column, place.end, place)
        word.formula = formula
        return word


class _Reader(Parser):
    """Numbers are written as the machine's instructions write them."""

    def __init__(self, tokens: Sequence[Token], end: Token, operands: "Operands") -> None:
        super().__init__(tokens, end)
        self.operands, self.language = operands, operands.language
        self.names: list[Token] = []
        self.is_bit_pattern = False

    def literal(self) -> Number | None:
        tokens, start = self.tokens, self.position
        token, end = tokens[start], start + 1
        if token.text in ("", "(") or token.text in self.operands.constants:
            return None
        if (value := self.operands.number(token.text)) is None:
            if _is_word(token) or token.text in "+~!":
                return None
            # A prefix and a sign are tokens of their own, as in #-5 and $ff.
            end += tokens[end].text in _SIGNS and not tokens[end].gap
            if tokens[end].gap or not _is_word(tokens[end]):
                return None
            token = join(tokens[start : (end := end + 1)])
            value = self.operands.number(token.text)
        if value is None or (tokens[end].text[:1] == "." and not tokens[end].gap):
            return None
        if abs(value) >> 64:
            raise Mistake(token, "out-of-range", f"{token.quoted} does not fit 64 bits")
        self.position = end
        self.is_bit_pattern |= self.language.is_bit_pattern(token.text)
        return Number(token, value)

    def atom(self) -> Tree:
        token = self.take()
        while self.tokens[self.position].text[:1] == "." and not self.peek().gap and _is_word(token):
            token = join((token, self.take()))
        if self.language.is_name(token.text):
            self.names.append(token)
            return Name(token)
        if token.text and token.text[0] in "0123456789.'\"":
            help = "an expression takes whole numbers, written as the machine's instructions write them"
            raise Mistake(token, "bad-number", f"{token.quoted} is not a number that can stand here", help)
        raise unexpected(token, "a number or a name")


class Operands:
    """The constants of `.equ`, and the expressions of one program."""

    def __init__(self, language: "Language") -> None:
        self.language, self.source, self.symbols = language, language.source, language.symbols
        self.constants = self.symbols.spaces[CONSTANT]
        self.formulas: dict[Symbol, Formula] = {}  # of the sound constants, each after those that it needs
        self.folded: dict[Line, list[Token] | str] = {}  # each line that had an expression, afterwards
        self.is_active = not self.source.classic
        # The lines with a faulty expression: its column, and its mistake unless a constant has told that.
        self.faulty: dict[Origin, list[tuple[int, Mistake | None]]] = {}
        self._marks = {"(", *(_SIGNS if language.labels_are_numbers else ())}  # every expression has one
        self._spans_by_shape: dict[str, list[tuple[int, int]]] = {}
        self._numbers: dict[str, int | None] = {}

    def number(self, word: str) -> int | None:
        if word not in self._numbers:
            self._numbers[word] = self.language.number(word)
        return self._numbers[word]

    # From tokens to words.

    def tokens(self, line: Line) -> list[Token]:
        """The line's tokens, with each constant and each expression as one token."""
        tokens, marks, constants = line.tokens, self._marks, self.constants
        for token in tokens if self.is_active else ():
            if token.text in marks or (constants and self.symbols.key(token.text) in constants):
                return self._fold(line)
        return tokens

    def words(self, line: Line) -> list[Token]:
        return self.joined(self.tokens(line))

    def joined(self, tokens: list[Token]) -> list[Token]:
        """Tokens as words. In most lines, each token is a word already."""
        lexicon = self.language.lexicon
        separators, follows_word = lexicon.separators, False
        if separators is None:
            return tokens
        for token in tokens:
            is_word = token.text not in separators
            if is_word and follows_word and not token.gap:
                break
            follows_word = is_word
        else:
            return tokens
        starts = [
            at for at in range(len(tokens)) if not (at and lexicon.continues(tokens[at - 1], tokens[at]))
        ]
        return [word_of(tokens[start:end]) for start, end in pairwise([*starts, len(tokens)])]

    def forget(self, line: Line) -> None:
        """The line is no part of the program, so it may hold any text."""
        self.folded.pop(line, None)
        self.faulty.pop(line.origin, None)

    def is_sum(self, tokens: Sequence[Token]) -> bool:
        """Whether they are like `table+2`, and not like `r1+2`, `1e+5`, or the LC-3's number `x-30`."""
        first = tokens[0].text in _SIGNS
        if len(tokens) < first + 3 or _end_of_sum(tokens, first + 1, {}) != len(tokens):
            return False
        if all(token.text != "+" for token in tokens) and self.number(spelling(tokens).lstrip()) is not None:
            return False
        terms = (token.text for token in tokens if token.text not in _SIGNS)
        is_name = self.language.is_name
        return all(not self._is_keyword(t) if is_name(t) else self.number(t) is not None for t in terms)

    def _fold(self, line: Line) -> list[Token]:
        tokens, folded, position = line.tokens, list[Token](), 0
        # A macro gives the same line again and again, with other numbers and other labels in front.
        first = 2 if len(tokens) > 2 and tokens[1].text == ":" and tokens[2].gap else 0
        shape = "\n".join(
            [
                each.gap + ("1" if each.text.isdecimal() and each.text[0] != "0" else each.text)
                for each in tokens[first:]
            ]
        )
        if (spans := self._spans_by_shape.get(shape)) is None:
            spans = self._spans_by_shape[shape] = list(self._spans(tokens[first:]))
        if self.constants and (spans or first) and self._redefines_a_constant(line):
            return tokens
        for start, end in spans:
            start, end = start + first, end + first
            folded += tokens[position:start]
            folded.append(self._operand(tokens[start:end]))
            position = end
        if not position:
            return tokens
        self.folded[line] = folded = folded + tokens[position:]
        return folded

    def _spans(self, tokens: Sequence[Token]) -> Iterator[tuple[int, int]]:
        """Where the constants and the expressions stand."""
        closing, hidden = _closing_parentheses(tokens), self._inside_labels(tokens)
        index = searched = 0  # a run of terms that is not a sum is not searched again for shorter sums
        while index < len(tokens):
            term, index = index, index + 1
            text = tokens[term].text
            if not (text == "(" or _is_word(tokens[term])) or term in hidden:
                continue
            start = term - _has_sign(tokens, term)
            end = closing[term] if text == "(" else index
            span = None
            if self.language.labels_are_numbers and start >= searched:
                searched = _end_of_sum(tokens, end, closing)
                span = self._sum(tokens, start, end, searched) if searched > end else None
            if span is None and text == "(":
                span = self._parenthesised(tokens, start, term, end)
            elif span is None and self.symbols.key(text) in self.constants:
                span = start, end
            if span:
                index = span[1]
                if self._stands_alone(tokens, *span):
                    yield span

    def _sum(self, tokens: Sequence[Token], start: int, first_end: int, end: int) -> tuple[int, int] | None:
        """All of `table+2`; or the `+SIZE-1` of `[sp+SIZE-1]`, which is worked out with its sign."""
        for begin in (start, first_end):
            part = tokens[begin:end]
            if any(token.text == "(" for token in part):
                is_sum = not any(self._is_keyword(token.text) for token in part)
            else:
                is_sum = self.is_sum(part)
            if is_sum and (begin == start or any(self.language.is_name(token.text) for token in part)):
                return begin, end
        return None

    def _parenthesised(
        self, tokens: Sequence[Token], start: int, opening: int, end: int
    ) -> tuple[int, int] | None:
        inside = tokens[opening + 1 : min(end, opening + _MOST_SEARCHED)]
        if any(self._is_keyword(token.text) for token in inside):
            return None  # `(r1)` is for the parser to take or to refuse
        if start < opening or not self.language.has_own_parenthesis(tokens[: min(opening, _MOST_SEARCHED)]):
            return start, end
        # In `LOAD (N + 1)` the parentheses stay. `(x)`, `(#x)` and `(x, 2)` hold plain operands.
        texts = [token.text for token in inside[:-1]]
        is_plain = len(texts) <= 3 and not any(text[0].isalnum() or text in "(~!_" for text in texts[:-1])
        is_plain = is_plain and not any(token.gap for token in inside[1:-1])
        return None if tokens[end - 1].text != ")" or is_plain or "," in texts else (opening + 1, end - 1)

    def _inside_labels(self, tokens: Sequence[Token]) -> set[int]:
        """On the LC-3, `ASCII-0` is not a sum if the program has such a label."""
        hidden, start = set[int](), 0
        while start < len(tokens) and self.language.has_free_labels:
            end = start + 1
            if tokens[start].text not in ",:[]#":
                while end < len(tokens) and not tokens[end].gap and tokens[end].text not in ",:[]#":
                    end += 1
            if end > start + 1 and self.symbols.key(join(tokens[start:end]).text) in self.language.labels:
                hidden.update(range(start, end))
            start = end
        return hidden

    def _stands_alone(self, tokens: Sequence[Token], start: int, end: int) -> bool:
        """`4(5)` must not become 45, nor `$N` a hexadecimal number. The parser refuses them."""
        if (
            end < len(tokens)
            and not tokens[end].gap
            and (_is_word(tokens[end]) or tokens[end].text[0] == ".")
        ):
            return False
        if not start or tokens[start].gap or tokens[start].text in _SIGNS:
            return True
        before = tokens[start - 1]
        is_prefix = self.number(before.text + "10") not in (None, 10, -10)
        return not (is_prefix or _is_word(before) or before.text in ").")

    @cached_property
    def _may_clash(self) -> bool:
        """Where labels need colons, `labels` lacks what is defined in other ways."""
        return not self.language.labels_are_numbers or any(
            name in self.language.labels for name in self.constants
        )

    def _is_keyword(self, word: str) -> bool:
        return self.language.is_reserved(word) and self.symbols.key(word) not in self.language.labels

    def _redefines_a_constant(self, line: Line) -> bool:
        for name in self.language.definitions(line.tokens) if self._may_clash else ():
            if constant := self.symbols.refer(name, CONSTANT):
                message = (
                    f"duplicate name {name.quoted}: {line_of(constant.name, name)} defines it as a constant"
                )
                help = "give one of them another name"
                mistake = Mistake(name, "duplicate-name", message, help, definition=constant.name)
                self.faulty[name.origin] = [(0, mistake)]
                return True
        return False

    def _operand(self, tokens: Sequence[Token]) -> Token:
        place, value = join(tokens), None
        try:
            formula = self._bound(self.parse(tokens, place.after()))
            if formula.needs_labels:
                return Expression.at(place, "+" * formula.is_signed + str(STAND_IN), formula)
            if (value := self._evaluate(formula)) is None:
                self.faulty.setdefault(place.origin, []).append((place.column, None))
        except Mistake as mistake:
            self.faulty.setdefault(place.origin, []).append((place.column, mistake))
        text = str(STAND_IN) if value is None else self._spell(formula, value)
        return Folded(text, place.gap, place.origin, place.column, place.end, place)

    # Values.

    def parse(self, tokens: Sequence[Token], end: Token) -> Formula:
        """Raises `Mistake`."""
        reader = _Reader(tokens, end, self)
        try:
            tree = reader.parse()
        except BadExpression as problem:
            raise _mistake_for(problem) from None
        return Formula(tree, reader.names, reader.is_bit_pattern, tokens[0].text in _SIGNS)

    def define_constants(self, definitions: Sequence[tuple[Symbol, Sequence[Token], Token]]) -> None:
        """Each has its expression, and the end of that. A constant may be used before its definition."""
        sorter, formulas = TopologicalSorter[Symbol](), {}
        for symbol, tokens, end in definitions:
            sorter.add(symbol, *filter(None, (self.symbols.get(token.text, CONSTANT) for token in tokens)))
            try:
                formulas[symbol] = self.parse(tokens, end)
            except Mistake as mistake:
                self.source.report(mistake)
        try:
            ordered = list(sorter.static_order())
        except CycleError as error:
            circle = [symbol.name for symbol in reversed(error.args[1])]
            self.source.report(circular_definition(circle[0], circle[:-1]))
            ordered = []
        for symbol in filter(formulas.__contains__, ordered):
            try:
                formula = self.formulas[symbol] = self._bound(formulas[symbol])
                symbol.value = None if formula.needs_labels else self._evaluate(formula)
            except Mistake as mistake:
                self.source.report(mistake)

    def update_constants(self) -> None:
        """Those that depend on labels, after each pass of the layout."""
        for symbol, formula in self.formulas.items():
            try:
                symbol.value = self._evaluate(formula) if formula.needs_labels else symbol.value
            except Mistake as mistake:
                symbol.value = None
                self.source.report(mistake)

    def value(self, formula: Formula) -> int | None:
        """None while a label has no address, or after a constant's own mistake. Raises `Mistake`."""
        value = self._evaluate(formula)
        if value is not None:
            formula.spelt = self._spell(formula, value)
        return value

    def value_of(self, tokens: Sequence[Token], end: Token) -> int | None:
        """Of a directive's operand, which needs no parentheses. Raises `Mistake`."""
        return self._evaluate(self._bound(self.parse(tokens, end)))

    def refuse_as_size(self, word: Expression) -> None:
        """Raises `Mistake` if the expression names a label, itself or through a constant."""
        names = list(word.formula.names)
        for name in names:
            symbol = self._symbol(name)
            if symbol.kind != "constant":
                message = "a block's size or place cannot depend on a label"
                help = "the labels' addresses depend on it: use numbers, and constants that name no label"
                raise Mistake(word, "bad-expression", message, help)
            if symbol in self.formulas:
                names += [each for each in self.formulas[symbol].names if each not in names]

    def is_one_address(self, formula: Formula) -> bool:
        """True of `table+2`, but not of `(end - table)`, which is a distance."""
        total, terms = 0, [(formula.tree, 1)]
        for tree, sign in terms:
            if len(terms) > _MOST_SEARCHED:
                return False
            if isinstance(tree, Name) and (symbol := self._find(tree.token)):
                total += sign * (symbol.kind != "constant")
                terms += [(self.formulas[symbol].tree, sign)] if symbol in self.formulas else []
            elif isinstance(tree, Unary | Binary) and tree.operator.text in _SIGNS:
                terms += [(tree.left, sign)] if isinstance(tree, Binary) else []
                terms.append((tree[-1], -sign if tree.operator.text == "-" else sign))
        return total == 1

    def report_faults(self) -> None:
        """A faulty expression's mistake takes the place of what the parser made of its stand-in.

        But the line may go wrong before the expression, as in `iadd 1, r1 ; add (a or b)`.
        """
        findings = self.source.findings

        def comes_first(finding: Finding) -> bool:
            severity, mistake = finding
            column = self.faulty[mistake.origin][0][0]
            return severity == "error" and mistake.token is not None and mistake.token.column < column

        if self.faulty:
            findings[:] = [
                each for each in findings if each.mistake.origin not in self.faulty or comes_first(each)
            ]
            for finding in findings:
                self.faulty.pop(finding.mistake.origin, None)
            for faults in self.faulty.values():
                for mistake in filter(None, (mistake for _, mistake in faults)):
                    self.source.report(mistake)

    def _bound(self, formula: Formula) -> Formula:
        """Notes what the formula takes over from the constants that it names."""
        for name in formula.names:
            if constant := self.symbols.refer(name, CONSTANT):
                if inner := self.formulas.get(constant):
                    formula.needs_labels |= inner.needs_labels
                    formula.is_bit_pattern |= inner.is_bit_pattern
            elif self.language.labels_are_numbers:
                formula.needs_labels = True
            else:
                help = "an expression takes numbers and the constants of .equ, but no other names"
                raise self._undefined(name, CONSTANT, help)
        return formula

    def _evaluate(self, formula: Formula) -> int | None:
        values = {}
        for name in formula.names:
            symbol = self._symbol(name)
            if symbol not in self.formulas:
                symbol.references.append(name)
            value = self.symbols.value(symbol) if formula.needs_labels else symbol.value
            if value is None:
                return None
            values[name] = value
        try:
            return evaluate(formula.tree, values.__getitem__)
        except BadExpression as problem:
            raise _mistake_for(problem) from None

    def _find(self, name: Token) -> Symbol | None:
        return self.symbols.get(name.text, CONSTANT) or self.symbols.get(
            name.text, self.language.nouns["code"]
        )

    def _symbol(self, name: Token) -> Symbol:
        if symbol := self._find(name):
            return symbol
        raise self._undefined(name, "name", "define it as a label, or with .equ")

    def _undefined(self, name: Token, noun: str, help: str) -> Mistake:
        if self.language.is_reserved(name.text):
            message = f"{name.text} cannot stand in an expression, which the assembler works out"
            return Mistake(name, "bad-expression", message)
        spaces = [CONSTANT, self.language.nouns["code"]][: 1 + self.language.labels_are_numbers]
        mistake = Mistake(name, "undefined-name", f"undefined {noun} {name.quoted}", help)
        return mistake.suggesting(self.symbols.closest(name, *spaces))

    def _spell(self, formula: Formula, value: int) -> str:
        text = self.language.literal(value, formula.is_bit_pattern)
        return f"+{text}" if formula.is_signed and text[0].isdigit() else text


def word_of(tokens: Sequence[Token]) -> Token:
    """The tokens as one word. An expression keeps its tree behind a prefix, as in `#table+1`."""
    word, last = join(tokens), tokens[-1]
    return (
        Expression.at(word, word.text, last.formula)
        if word is not last and isinstance(last, Expression)
        else word
    )


def circular_definition(at: Token, circle: Sequence[Token], help: str | None = None) -> Mistake:
    names = [name.quoted for name in circle[:_MOST_NAMES_SHOWN]] + ["..."] * (len(circle) > _MOST_NAMES_SHOWN)
    return Mistake(
        at, "circular-definition", f"circular definition: {' needs '.join([*names, names[0]])}", help
    )


def _mistake_for(problem: BadExpression) -> Mistake:
    if problem.expected:
        return unexpected(problem.at, problem.expected)
    return Mistake(problem.at, "bad-expression", str(problem))


def _is_word(token: Token) -> bool:
    """Whether it is a name or a number, and not a mark or a string."""
    return token.text[-1:].isalnum() or token.text[-1:] == "_"


def _has_sign(tokens: Sequence[Token], term: int) -> bool:
    """A sign belongs to what follows it, unless it stands directly after an operand, as in `r1+N`."""
    if not term or tokens[term].gap or tokens[term - 1].text not in _SIGNS:
        return False
    return (
        term == 1
        or bool(tokens[term - 1].gap)
        or not (_is_word(tokens[term - 2]) or tokens[term - 2].text in ")]")
    )


def _end_of_sum(tokens: Sequence[Token], end: int, closing: dict[int, int]) -> int:
    """`end` is that of the first term. Each further one follows one or two signs, with no blanks."""
    while True:
        term = end
        while term < min(end + 2, len(tokens)) and tokens[term].text in _SIGNS and not tokens[term].gap:
            term += 1
        if term in (end, len(tokens)) or tokens[term].gap or not (term in closing or _is_word(tokens[term])):
            return end
        end = closing.get(term, term + 1)


def _closing_parentheses(tokens: Sequence[Token]) -> dict[int, int]:
    """For each `(`, the index after its partner, or else the end of the line."""
    ends, opened = {}, []
    for index, token in enumerate(tokens):
        if token.text == "(":
            opened.append(index)
            ends[index] = len(tokens)
        elif token.text == ")" and opened:
            ends[opened.pop()] = index + 1
    return ends


def plain_text(line: Line, folded: Sequence[Token] | str | None) -> str:
    """The line with numbers in the place of its expressions."""
    if folded is None or isinstance(folded, str):
        return folded or line.text
    texts = (
        each.formula.spelt or each.shown if isinstance(each, Expression) else each.text for each in folded
    )
    return "".join(each.gap + text for each, text in zip(folded, texts, strict=True)) + line.tail
