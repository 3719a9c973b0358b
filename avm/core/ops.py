"""The operations in which every machine's semantics are written.

Semantics never look inside a `Value`: they only hand it to another operation. That lets one definition
serve every engine. The evaluator gives them real numbers, and so runs the instruction. The tracer gives
them placeholders, and so learns what code to generate.

Writes take effect when the instruction ends, so a fault leaves the state as it was.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

Value = Any  # an int, double, string or truth value, or a placeholder for one

# What a memory cell holds. CODE is for machines whose instructions lie in memory.
UNSET, INT, DOUBLE, STRING, CODE = range(5)

# The outcomes of `order`, a bit each so that one mask can ask for several.
LESS, EQUAL, GREATER, UNORDERED = 1, 2, 4, 8

MOST_PRINTED_BYTES = 64


class Ops(ABC):
    pc: int  # the address of the instruction: always a real number

    @abstractmethod
    def get(self, register: int) -> Value: ...

    @abstractmethod
    def set(self, register: int, value: Value) -> None: ...

    # The three memory operations trust their address: check it first.

    @abstractmethod
    def kind_at(self, address: Value) -> Value: ...

    @abstractmethod
    def load(self, address: Value, kind: int = INT) -> Value:
        """A cell as it was before this instruction. A string cell, loaded as an int, gives its length."""

    @abstractmethod
    def store(self, address: Value, value: Value, kind: int = INT) -> None:
        """A string that would pass the memory limit stops the instruction."""

    @abstractmethod
    def rarely(self, condition: Value) -> bool:
        """The only way to test a value in Python: `if m.rarely(...): raise Fault(...)`.

        Compiled code leaves that path to the evaluator, so values are real inside the `if`.
        """

    @abstractmethod
    def jump(self, target: Value, when: Value = True) -> None:
        """Go on at `target`, in place of the next instruction."""

    @abstractmethod
    def halt(self) -> None: ...

    @abstractmethod
    def ask(self, function: Callable[..., Any], *arguments: Value) -> Value:
        """`function(state, *arguments)` on real values. It may raise a `Stop`, but changes nothing."""

    @abstractmethod
    def host(self, function: Callable[..., Any], *arguments: Value) -> Value:
        """Like `ask`, for a function that consumes input or draws. It raises before it changes anything."""

    @abstractmethod
    def print(self, render: Callable[[Any], str], number: Value) -> None:
        """Print `render(number)`, which is at most `MOST_PRINTED_BYTES` long."""

    @abstractmethod
    def print_string(self, address: Value) -> None: ...

    @abstractmethod
    def compute(self, primitive: str, *arguments: Value) -> Value:
        """A pure operation from `avm.engines.primitives`. The commonest have their own methods below."""

    # Ints wrap at the machine's word size, and shift counts are taken modulo that size.

    def add(self, a: Value, b: Value) -> Value:
        return self.compute("add", a, b)

    def sub(self, a: Value, b: Value) -> Value:
        return self.compute("sub", a, b)

    def mul(self, a: Value, b: Value) -> Value:
        return self.compute("mul", a, b)

    def div(self, a: Value, b: Value) -> Value:
        """Rounds toward zero. Check first that `b` is not 0."""
        return self.compute("div", a, b)

    def eq(self, a: Value, b: Value) -> Value:
        return self.compute("eq", a, b)

    def ne(self, a: Value, b: Value) -> Value:
        return self.compute("ne", a, b)

    def lt(self, a: Value, b: Value) -> Value:
        return self.compute("lt", a, b)

    def outside(self, value: Value, low: int, high: int) -> Value:
        """Whether `value` is not in `range(low, high)`."""
        return self.compute("outside", value, low, high) if low < high else True

    def both(self, first: Value, second: Value) -> Value:
        return self.compute("both", first, second)

    def either(self, first: Value, second: Value) -> Value:
        return self.compute("either", first, second)

    def select(self, condition: Value, if_true: Value, if_false: Value) -> Value:
        """One of two ints."""
        return self.compute("select", condition, if_true, if_false)
