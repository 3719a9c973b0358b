"""What an instruction can do to its machine. Every machine's semantics get one of these, called `m`.

Semantics are ordinary Python, with operators and `if`, and one definition serves every engine. The evaluator
gives them real numbers, and so runs the instruction. The compiler gives them placeholders, once for each
outcome of their `if`s, and so learns what code to generate.

Arithmetic is exact, as always in Python: a value wraps only when it is put into a register or a cell. Writes
take effect when the instruction ends, so a fault leaves the state as it was.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from avm.core.stops import BadNumber, Fault
from common.cpu import CODE, DOUBLE, EQUAL, GREATER, INT, LESS, STRING, UNORDERED, UNSET, Value

__all__ = [
    "CODE",
    "DOUBLE",
    "EQUAL",
    "GREATER",
    "INT",
    "LESS",
    "STRING",
    "UNORDERED",
    "UNSET",
    "Ops",
    "Value",
]


class Ops(ABC):
    tracing = False  # whether the values are placeholders
    memory_size: int

    @property
    @abstractmethod
    def pc(self) -> int:
        """The address of the instruction."""

    @abstractmethod
    def get(self, register: int) -> Value: ...

    @abstractmethod
    def set(self, register: int, value: Value) -> None: ...

    def is_fixed(self, value: Value) -> bool:
        """Whether the value follows from the instruction and its address alone, or else is real."""
        return True

    def look_up(self, function: Callable[[int], int], value: Value) -> Value:
        """`function(value)` for a fixed value, in a way that lets similar instructions share their code."""
        return function(value)

    # The three memory operations trust their address: check it first.

    @abstractmethod
    def kind_at(self, address: Value) -> Value:
        """What the cell held before this instruction."""

    @abstractmethod
    def load(self, address: Value, kind: int = INT) -> Value: ...

    @abstractmethod
    def store(self, address: Value, value: Value, kind: int = INT) -> None:
        """A string that would pass the memory limit stops the instruction."""

    @abstractmethod
    def jump(self, target: Value, when: Value = True) -> None:
        """Go on at `target`, in place of the next instruction."""

    @abstractmethod
    def quotient(self, a: Value, b: Value) -> Value:
        """`a / b` rounded toward zero, as in C. Python's `//` rounds down."""

    @abstractmethod
    def remainder(self, a: Value, b: Value) -> Value:
        """What `quotient` leaves over. It has the sign of `a`, while Python's `%` has the sign of `b`."""

    # Compiled code leaves these four to the evaluator, so keep them off an instruction's usual path.

    @abstractmethod
    def rarely(self, condition: Value) -> bool:
        """Inside `if m.rarely(...)`, all values are real."""

    @abstractmethod
    def halt(self) -> None: ...

    @abstractmethod
    def ask(self, function: Callable[..., Any], *arguments: Value) -> Value:
        """Gives `function(state, *arguments)`. If that raises a `Stop`, it must not have changed anything."""

    def host(self, function: Callable[..., Any], *arguments: Value) -> Value:
        return self.ask(function, *arguments)

    def print(self, render: Callable[[Any], str], number: Value) -> None:
        self.ask(lambda state: state.output.write(render(number)))

    # Strings, output and input, which compiled code does itself.

    @abstractmethod
    def routine(self, name: str, *arguments: Value) -> Value:
        """One of `avm.engines.routines`."""

    def print_text(self, text: str) -> None:
        data = text.encode()
        for part in (data[start : start + 7] for start in range(0, len(data), 7)):
            self.routine("print_bytes", int.from_bytes(part, "little"), len(part))

    def print_int(self, number: Value) -> None:
        self.routine("print_int", number)

    def print_character(self, code_point: Value) -> None:
        """Check first that it is a Unicode character."""
        self.routine("print_character", code_point)

    def print_byte(self, number: Value) -> None:
        self.routine("print_bytes", number & 0xFF, 1)

    def print_cells(self, address: Value) -> None:
        """The low byte of each cell from the address on, up to a cell that is 0 or the end of memory."""
        self.routine("print_cells", address, self.memory_size)

    def has_word(self, prompt: str = "") -> bool:
        """Skips white space, and tells whether more input follows. The prompt is for a terminal."""
        return bool(self.routine("has_word", prompt))

    def read_int(self, allowed: range, refuse: Callable[[str | None], Fault], prompt: str = "") -> Value:
        """The next word, in decimal. `refuse` gets any other word, or None at the end of the input."""
        try:
            return self.routine("read_int", allowed.start, allowed.stop - 1, prompt)
        except BadNumber as bad:
            raise refuse(bad.text) from None

    def peek_byte(self) -> Value:
        """This and the next two give -1 at the end of the input."""
        return self.routine("peek_byte")

    def read_byte(self) -> Value:
        return self.routine("read_byte")

    def read_character(self) -> Value:
        return self.routine("read_character")

    def key_waiting(self) -> bool:
        """False only at a terminal on which no key has been pressed. Other input is waited for."""
        return bool(self.routine("key_waiting"))

    # Arithmetic by name, for machines that are written as `m.add(a, b)` and not as `a + b`. Unlike Python's
    # operators, these wrap at the machine's word size, and take shift counts modulo that size.

    @abstractmethod
    def compute(self, primitive: str, *arguments: Value) -> Value:
        """Any operation of `avm.engines.primitives`."""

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
        return a == b

    def ne(self, a: Value, b: Value) -> Value:
        return a != b

    def lt(self, a: Value, b: Value) -> Value:
        return a < b

    def outside(self, value: Value, low: int, high: int) -> Value:
        return not low <= value < high

    def both(self, first: Value, second: Value) -> Value:
        return first and second

    def either(self, first: Value, second: Value) -> Value:
        return first or second

    def select(self, condition: Value, if_true: Value, if_false: Value) -> Value:
        return if_true if condition else if_false
