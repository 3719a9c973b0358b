"""Expressions, as `print`, `set`, `watch` and conditions take them.

A data label is its cell's value, as in `total > 5`. Where an address is wanted it is the address, as in
`[table + r1]` and `&table`.

To compile a condition, the engines run it on placeholders. So nothing here insists on a real `int`.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeGuard

from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.places import (
    PC,
    BadName,
    Place,
    cell_text,
    data_names,
    find_place,
    labels_data,
    meaning,
    names_help,
    number_of,
    split_name,
    value_at,
)
from avm.core.state import State
from avm.debugger.errors import DebugError, did_you_mean
from avm.debugger.values import as_signed, cell_at, conditions
from common.diagnostics import excerpt
from common.expressions import (
    BINARY,
    MOST_BITS,
    UNARY,
    BadExpression,
    Binary,
    Name,
    Number,
    Parser,
    Tree,
    Unary,
    precedences,
)
from common.lexer import Lexicon, Token, spelling
from common.numbers import parse_decimal, parse_double, quotient, remainder
from common.origin import Origin
from common.sourcemap import Symbol

_LEXICON = Lexicon(
    quotes=[r'"(?:\\.|[^"\\])*"', r"'(?:\\.|[^'\\])'"],
    atoms=[r"[0-9]+\.?[0-9]*[eE][+-][0-9]+", r"[\w$.]+", r"[=!<>]=|<>|<<|>>|&&|\|\|"],
)
_COMPARISONS = "== = != <> < <= > >="
_HEX = re.compile(r"0[xX][0-9a-fA-F]{1,32}")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "0": "\0"}
_WORDS = {"and": "&&", "or": "||", "not": "!", "val": "*", "adr": "*", "con": "&"}  # the last three are 3AA's
_MIRROR = str.maketrans("<>", "><")
_MOST_TOKENS = 100

Fixed = Mapping[Place, int]  # values that stand in for registers, as an outer frame's fp does


class Expression(NamedTuple):
    value: Callable[[State], Cell | None]  # None for an unset cell; may raise `DebugError`
    place: Callable[[State], Place] | None = None  # if it names a register or a cell
    text: str = ""
    is_constant: bool = False  # a number, or a name for one
    is_address: bool = False  # then it is shown as the machine's users write addresses
    is_decimal: bool = False  # a number such as `5` or `#5`, but not `x5`

    def integer(self, state: State) -> int:
        value = self.value(state)
        if not is_int(value):
            raise DebugError(
                f"an int is needed, not {'an unset cell' if value is None else cell_text(value)}"
            )
        return value


def parse(machine: Machine, text: str, as_address: bool = False, fixed: Fixed | None = None) -> Expression:
    """Raises `DebugError`."""
    parser = _Parser(machine, text)
    try:
        tree = parser.parse()
    except BadExpression as problem:
        raise DebugError(str(problem)) from None
    return _Meaning(parser, fixed or {}).of(tree, as_address)._replace(text=text.strip())


def parse_place(state: State, text: str, verb: str, help: str, fixed: Fixed | None = None) -> Place:
    """The register, cell or pc to `verb`. Raises `DebugError`, with `help` for what is only a value."""
    if split_name(state.machine, text):
        try:
            place = find_place(state.machine, text)
        except BadName as problem:
            raise DebugError(f"cannot {verb} {excerpt(text)}: {problem}", problem.help) from None
        if place.space == "constant":
            raise DebugError(f"cannot {verb} {excerpt(text)}: it is the constant {place.number}")
        if place in (fixed or {}):
            raise DebugError(f"cannot {verb} {excerpt(text)} in an outer frame", "first type: frame 0")
        return place
    expression = parse(state.machine, text, fixed=fixed)
    if expression.place:
        return expression.place(state)
    if expression.is_constant:
        return cell_at(state.machine, expression.integer(state))
    raise DebugError(f"{excerpt(text)} is no register or cell", help)


def known_names(machine: Machine) -> list[str]:
    return [*data_names(machine), *machine.code_labels.values(), machine.pc_name, "steps"]


class _Parser(Parser):
    """The assembler's expressions, with cells, doubles and strings.

    Comparisons bind more loosely than in C, so that `r1 & 2 == 2` tests a bit.
    """

    precedence = precedences("||", "&&", _COMPARISONS, "|", "^", "&", "<< >>", "+ -", "* / %")
    prefixes = (*UNARY, "&", "*")  # an address, and the cell at one
    has_choices = False

    def __init__(self, machine: Machine, text: str) -> None:
        start = Token("", "", Origin("", 1), 1, 1)
        tokens = _LEXICON.tokens(text, start.origin)
        if len(tokens) > _MOST_TOKENS:
            raise DebugError("the expression is too long")
        for token in tokens:
            token.text = (
                token.text if token.text in machine.symbols_by_name else _WORDS.get(token.text, token.text)
            )
        super().__init__(tokens, start)
        self.machine = machine
        self.mentions_pc = any(meaning(machine, token.text) == PC for token in tokens)

    def literal(self) -> Number | None:
        first = self.peek()
        if not first.text or first.text in self.prefixes:
            return None
        if (value := _literal(first.text)) is not None:
            return Number(self.take(), value)
        # A number in the machine's own spelling. One such as `#-3` is several tokens.
        for length in () if meaning(self.machine, first.text) else (3, 2, 1):
            tokens = self.tokens[:-1][self.position : self.position + length]
            if (number := number_of(self.machine, "".join(token.text for token in tokens))) is not None:
                self.position += len(tokens)
                return Number(first, number)
        return None

    def atom(self) -> Tree:
        token = self.take()
        if not token.text:
            raise DebugError("a value is missing: a number, a register, a label or [address]")
        if token.text == "[":
            return Unary(token, self._in_brackets())
        if not re.match(r"[\w$.]", token.text):
            raise DebugError(f"a value is needed before {excerpt(token.text)}")
        symbol = meaning(self.machine, token.text)
        if symbol is None or isinstance(symbol, Place):
            return Name(token)
        if self.peek().text == "[":
            return Binary(self.take(), Name(token), self._in_brackets())
        # Messages write an array's third cell as `table+2`, so here too that means the cell, not a sum.
        offset = parse_decimal(self.peek(1).text) or 0
        is_inside = (
            self.peek().text == "+" and 0 < offset < symbol.size and self.peek(2).text not in ("*", "/", "%")
        )
        if is_inside and self.labels_a_cell(symbol):
            plus = self.take()
            return Binary(
                Token("[", "", plus.origin, plus.column, plus.end), Name(token), Number(self.take(), offset)
            )
        return Name(token)

    def expect(self, text: str, expected: str) -> None:
        if (found := self.take().text) != text:
            whole = spelling(self.tokens).strip()
            raise DebugError(
                f"a closing {text} is missing" if text else f"unexpected {excerpt(found)} in {excerpt(whole)}"
            )

    def labels_a_cell(self, symbol: Symbol) -> bool:
        return labels_data(self.machine, symbol) and not (symbol.kind == "code" and self.mentions_pc)

    def _in_brackets(self) -> Tree:
        tree = self.expression()
        self.expect("]", "a closing ]")
        return tree


class _Meaning:
    """Turns a tree into functions of a state."""

    def __init__(self, parser: _Parser, fixed: Fixed) -> None:
        self.parser, self.machine, self.fixed = parser, parser.machine, fixed

    def of(self, tree: Tree, as_address: bool) -> Expression:
        match tree:
            case Number(token, value):
                return _constant(value)._replace(is_decimal=token.text.isdecimal() or token.text == "#")
            case Name(token):
                return self._named(token.text, None, as_address)
            case Unary(sign, operand) if sign.text in ("&", "*", "["):
                address = self.of(operand, as_address=True)
                return address._replace(is_address=True) if sign.text == "&" else _cell(address)
            case Unary(sign, operand):
                inner = self.of(operand, as_address)
                return Expression(
                    lambda state: _apply(sign.text, UNARY[sign.text], inner.value(state)),
                    is_constant=sign.text == "-" and inner.is_constant,
                )
            case Binary(sign, Name(token), index) if sign.text == "[":
                return self._named(token.text, self.of(index, as_address=False), as_address)
            case Binary(sign, first, second):
                mark, left, right = sign.text, self.of(first, as_address), self.of(second, as_address)
                if mark in _COMPARISONS.split():
                    left, right = (
                        _comparable(left, mark, right),
                        _comparable(right, mark.translate(_MIRROR), left),
                    )
                return _combined(mark, left, right)
        raise AssertionError("the debugger's parser makes no choices")

    def _named(self, name: str, index: Expression | None, as_address: bool) -> Expression:
        found = meaning(self.machine, name)
        if found is None:
            return self._own_word(name)
        if isinstance(found, Place):
            if found in self.fixed:
                return Expression(lambda _: self.fixed[found], is_address=True)
            return (
                Expression(lambda state: state.pc, is_address=True) if found == PC else _at(lambda _: found)
            )
        if index:
            address = Expression(
                lambda state: found.value + index.integer(state), is_constant=index.is_constant
            )
        elif self.parser.labels_a_cell(found):
            address = _constant(found.value)
        else:
            return _constant(found.value)._replace(is_address=found.kind == "code")
        return address if as_address else _cell(address)

    def _own_word(self, name: str) -> Expression:
        """The names that only the debugger has."""
        machine, plain = self.machine, name.removeprefix("$").lower()
        if plain == "steps":
            return Expression(lambda state: state.steps)
        if plain in conditions(machine):
            return _constant(conditions(machine)[plain])
        help = did_you_mean(name, known_names(machine)) or names_help(machine)
        raise DebugError(f"there is no register or label {excerpt(name)}", help)


def _cell(address: Expression) -> Expression:
    return _at(lambda state: cell_at(state.machine, address.integer(state)))


def _at(place: Callable[[State], Place]) -> Expression:
    return Expression(lambda state: value_at(state, place(state)), place)


def _constant(value: Cell) -> Expression:
    return Expression(lambda _: value, is_constant=True)


def _comparable(left: Expression, mark: str, right: Expression) -> Expression:
    """A register or a cell, with the sign that the number it is compared with expects.

    On the LC-3, R0 holds -1 as xFFFF. Without this, `R0 == -1` and `R0 < 0` could never be true,
    and `R0 > 0` would be true of -1.
    """
    if not (left.place and right.is_constant):
        return left

    def value(state: State) -> Cell | None:
        word, number = left.value(state), right.value(state)
        if not (is_int(word) and is_int(number)):
            return word
        machine = state.machine
        is_signed = right.is_decimal and machine.isa.shows_hex and as_signed(machine, number) == number
        if is_signed or number < 0 or (number == 0 and mark in ("<", ">=")):
            return as_signed(machine, word)
        return number if machine.isa.word_value(number) == word else word

    return Expression(value)


def _combined(mark: str, left: Expression, right: Expression) -> Expression:
    def value(state: State) -> Cell:
        first = left.value(state)
        if mark in ("&&", "||") and bool(first) == (mark == "||"):
            return int(bool(first))
        return _apply(mark, _OPERATORS[mark], first, right.value(state))

    return Expression(value)


def _literal(token: str) -> Cell | None:
    if token[0] in "\"'" and len(token) > 1:
        text = re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), token[1:-1])
        return text if token[0] == '"' else ord(text)
    if _HEX.fullmatch(token):
        return int(token, 16)
    whole = parse_decimal(token)
    return parse_double(token) if whole is None else whole


def is_int(value: object) -> TypeGuard[int]:
    """True for the placeholder of an int too."""
    return hasattr(value, "__index__")


def _remainder(a: Any, b: Any) -> Any:
    if not (is_int(a) and is_int(b)):
        raise TypeError
    return remainder(a, b)


_OPERATORS: dict[str, Callable[..., Any]] = {
    **BINARY,
    "=": BINARY["=="],
    "<>": BINARY["!="],
    "||": lambda _, b: bool(b),  # the left side has been tested already
    "&&": lambda _, b: bool(b),
    "*": lambda a, b: +a * +b,  # +a refuses a string
    "/": lambda a, b: quotient(a, b) if is_int(a) and is_int(b) else a / b,
    "%": _remainder,
}


def _apply(mark: str, function: Callable[..., Any], *values: Cell | None) -> Cell:
    try:
        result: Cell = function(*values)
    except ZeroDivisionError:
        raise DebugError("division by zero") from None
    except (TypeError, ValueError, OverflowError):
        shown = " and ".join("an unset cell" if value is None else cell_text(value) for value in values)
        raise DebugError(f"{mark} cannot work on {shown}") from None
    if is_int(result) and not -(1 << MOST_BITS) < result < 1 << MOST_BITS:
        raise DebugError(f"the result of {mark} is too large")
    return int(result) if isinstance(result, bool) else result
