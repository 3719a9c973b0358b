"""3AA's floats. Only a program that has some pays for asking each cell what kind of number it holds."""

import math
from collections.abc import Callable
from typing import NamedTuple

from common.cpu import DOUBLE, INT, Operations, Value
from common.isa import Operand
from common.machines.three_address import CON, FLOAT, TO_INT, VAL, float_in, help_for_float, semantics
from common.machines.three_address.cpu import Cpu, MemoryMap
from common.stops import Fault


class Number(NamedTuple):
    """While code is compiled the value is a placeholder, so its kind travels beside it."""

    value: Value
    kind: int


class FloatCpu(Cpu):
    def __init__(self, ops: Operations, memory: MemoryMap, mnemonic: str) -> None:
        super().__init__(ops, memory)
        self._mnemonic = mnemonic

    def number(self, operand: Operand) -> Number:
        mode, value = operand
        if mode in (CON, FLOAT):
            return Number(value, INT) if mode == CON else Number(float_in(operand), DOUBLE)
        address = self.checked(value if mode == VAL else self.address(Operand(VAL, value)), "read")
        kind = DOUBLE if self._ops.kind_at(address) == DOUBLE else INT
        return Number(self._ops.load(address, kind), kind)

    def read(self, operand: Operand) -> Value:
        """An operand of an operator that takes only ints."""
        return _int(self.number(operand), f"the operator {self._mnemonic} takes ints", self._mnemonic)

    def read_any(self, operand: Operand) -> Value:
        return self.number(operand).value

    def read_float(self, operand: Operand) -> Value:
        value, kind = self.number(operand)
        return value if kind == DOUBLE else value * 1.0

    def address(self, operand: Operand) -> Value:
        return _int(self.number(operand), "an address is an int")

    def put(self, operand: Operand, number: Number) -> None:
        if number.kind == INT:
            self.write(operand, number.value)
            return
        address = self.destination(operand)
        if self.memory.plotter is not None and address == self.memory.plotter:
            _int(number, "the plotter's sizes and colours are ints")
        self._ops.store(address, number.value, DOUBLE)


def assignment(calculate: Callable[[Value, Value], Value]) -> semantics.Meaning:
    def assign(m: FloatCpu, c: Operand, a: Operand, b: Operand) -> None:
        m.put(c, Number(calculate(m.read_float(a), m.read_float(b)), DOUBLE))

    return assign


def divide(m: FloatCpu, c: Operand, a: Operand, b: Operand) -> None:
    """Python's `/` refuses to divide by zero, where IEEE arithmetic gives an infinity or a NaN."""
    m.put(c, Number(m.ops.compute("fdiv", m.read_float(a), m.read_float(b)), DOUBLE))


def truncate(m: FloatCpu, c: Operand, a: Operand) -> None:
    value, kind = m.number(a)
    m.write(c, value if kind == INT else math.trunc(_within_64_bits(value)))


def move_pen(m: FloatCpu, c: Operand, a: Operand, b: Operand) -> None:
    m.ops.rarely(True)  # compiled code stops here, since the plotter is written in Python
    semantics.move_pen(m, c, _rounded(m.number(a)), _rounded(m.number(b)))


def plot_letter(m: FloatCpu, c: Operand, a: Operand, b: Operand) -> None:
    m.ops.rarely(True)
    x, second = _rounded(m.number(a)), m.number(b)
    y = _int(second, "a character's code is an int") if x < 0 else _rounded(second)
    semantics.plot_letter(m, c, x, y)


MEANINGS: dict[str, semantics.Meaning] = {
    **semantics.MEANINGS,
    ":=": lambda m, c, a: m.put(c, m.number(a)),
    "+f": assignment(lambda a, b: a + b),
    "-f": assignment(lambda a, b: a - b),
    "*f": assignment(lambda a, b: a * b),
    "/f": divide,
    TO_INT: truncate,
    ",": move_pen,
    "$": plot_letter,
}


def _int(number: Number, rule: str, mnemonic: str = "") -> Value:
    if number.kind == DOUBLE:
        raise Fault(f"{rule}, but {number.value} is a float", help_for_float(mnemonic))
    return number.value


def _within_64_bits(value: Value) -> Value:
    if not -(2.0**63) <= value < 2.0**63:
        raise Fault(f"the float {value} cannot become an int of 64 bits")
    return value


def _rounded(number: Number) -> Value:
    """A half goes up, whatever its sign, so that moving a drawing does not change its shape."""
    if number.kind == INT:
        return number.value
    below = math.floor(_within_64_bits(number.value))
    return below + (number.value - below >= 0.5)
