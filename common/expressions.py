"""Expressions: one parser for the assembler and the debugger, and C's arithmetic on whole numbers.

    2 * (n + 1)     Binary(*, Number(2), Binary(+, Name(n), Number(1)))

The parser knows only operators and parentheses. A subclass says what a number and a name look like.
"""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from common.lexer import Token, join
from common.numbers import quotient, remainder
from common.origin import DEEPEST_NESTING

MOST_BITS = 256  # far more than any machine has, and few enough that nothing takes long

UNARY: dict[str, Callable[..., Any]] = {
    "+": operator.pos,
    "-": operator.neg,
    "~": operator.invert,
    "!": operator.not_,
}
BINARY: dict[str, Callable[..., Any]] = {
    "||": lambda a, b: bool(a or b),
    "&&": lambda a, b: bool(a and b),
    "|": operator.or_,
    "^": operator.xor,
    "&": operator.and_,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "<<": lambda a, b: a << min(b, MOST_BITS),
    ">>": operator.rshift,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": quotient,
    "%": remainder,
}


def precedences(*levels: str) -> dict[str, int]:
    """Each level lists operators that bind equally tightly. The loosest come first."""
    return {sign: level for level, signs in enumerate(levels) for sign in signs.split()}


AS_IN_C = precedences("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")


class Number(NamedTuple):
    token: Token
    value: Any  # an int; in the debugger, also a double or a string


class Name(NamedTuple):
    token: Token


class Unary(NamedTuple):
    operator: Token
    operand: "Tree"


class Binary(NamedTuple):
    operator: Token
    left: "Tree"
    right: "Tree"


class Choice(NamedTuple):
    """`condition ? chosen : other`"""

    condition: "Tree"
    chosen: "Tree"
    other: "Tree"


Tree = Number | Name | Unary | Binary | Choice


class BadExpression(Exception):
    """`expected` says what should stand at the token, if the problem is one of syntax."""

    def __init__(self, at: Token, message: str = "", expected: str = "") -> None:
        super().__init__(message)
        self.at = at
        self.expected = expected


class Parser(ABC):
    """Reads one expression. Its methods raise `BadExpression`."""

    precedence: Mapping[str, int] = AS_IN_C
    prefixes: Sequence[str] = tuple(UNARY)
    has_choices = True

    def __init__(self, tokens: Sequence[Token], end: Token) -> None:
        """`end` is an empty token, at which a message points when the expression stops too early."""
        self.tokens = [*tokens, end]
        self.position = 0
        self._depth = 0

    @abstractmethod
    def literal(self) -> Number | None:
        """Takes the number that comes next, if one does. It may be several tokens, as `#-5` is."""

    @abstractmethod
    def atom(self) -> Tree:
        """Takes an operand that is neither a number nor in parentheses: usually a name."""

    def parse(self) -> Tree:
        tree = self.expression()
        self.expect("", "an operator or the end of the line")
        return tree

    def expression(self) -> Tree:
        self._depth += 1
        if self._depth > DEEPEST_NESTING + 1:
            raise BadExpression(self.peek(), f"this expression is nested more than {DEEPEST_NESTING} deep")
        tree = self._operations()
        if self.has_choices and self.tokens[self.position].text == "?":
            self.position += 1
            chosen = self.expression()
            self.expect(":", "the : that belongs to the ?")
            tree = Choice(tree, chosen, self.expression())
        self._depth -= 1
        return tree

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        token = self.tokens[self.position]
        self.position += bool(token.text)
        return token

    def expect(self, text: str, expected: str) -> None:
        if (token := self.take()).text != text:
            raise BadExpression(token, expected=expected)

    def _operations(self) -> Tree:
        """Each operator waits, with its left operand, until one follows that binds no more tightly."""
        waiting: list[tuple[int, Token, Tree]] = []
        while True:
            tree = self._operand()
            sign = self._operator()
            level = self.precedence[sign.text] if sign else -1
            while waiting and waiting[-1][0] >= level:
                _, earlier, left = waiting.pop()
                tree = Binary(earlier, left, tree)
            if sign is None:
                return tree
            waiting.append((level, sign, tree))

    def _operator(self) -> Token | None:
        """Takes the binary operator that comes next. One such as `<<` may be two tokens."""
        first = self.tokens[self.position]
        if first.text in ("", ")"):
            return None
        second = self.tokens[self.position + 1]
        if not second.gap and second.text and first.text + second.text in self.precedence:
            self.position += 2
            return join((first, second))
        return self.take() if first.text in self.precedence else None

    def _operand(self) -> Tree:
        signs = []
        tree: Tree | None
        while (tree := self.literal()) is None and self.tokens[self.position].text in self.prefixes:
            signs.append(self.take())
        if tree is None and self.tokens[self.position].text == "(":
            self.position += 1
            tree = self.expression()
            self.expect(")", "an operator or a closing )")
        tree = tree or self.atom()
        while signs:
            tree = Unary(signs.pop(), tree)
        return tree


def evaluate(tree: Tree, value_of: Callable[[Token], int]) -> int:
    """The exact value: nothing wraps around. `value_of` gives that of a name. Raises `BadExpression`."""
    # A long sum is a deep tree, so this walks down its left side in a loop, where recursion would overflow.
    pending: list[Unary | Binary] = []
    while isinstance(tree, (Binary, Unary)):
        pending.append(tree)
        tree = tree[1]
    if isinstance(tree, Number):
        value: int = tree.value
    elif isinstance(tree, Name):
        value = value_of(tree.token)
    else:
        value = evaluate(tree.chosen if evaluate(tree.condition, value_of) else tree.other, value_of)
    for node in reversed(pending):
        sign = node.operator.text
        if isinstance(node, Unary):
            value = int(UNARY[sign](value))
        elif sign == ("||" if value else "&&"):  # the right side is skipped, so it may divide by zero
            value = int(bool(value))
        else:
            value = _apply(node.operator, value, evaluate(node.right, value_of))
    return value


def _apply(sign: Token, left: int, right: int) -> int:
    try:
        value = int(BINARY[sign.text](left, right))
    except ZeroDivisionError:
        raise BadExpression(sign, "division by zero") from None
    except ValueError:
        raise BadExpression(sign, f"cannot shift by a negative count, {right}") from None
    if value.bit_length() > MOST_BITS:
        raise BadExpression(sign, f"the result of this {sign.text} is too large for any machine")
    return value
