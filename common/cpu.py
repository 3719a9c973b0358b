"""`m`: what an instruction's behaviour sees of its machine. Each machine adds its registers and memory."""

from typing import Any

from common.stops import Fault

Value = Any  # an int, a double or the handle of a string; for the compiler, a placeholder for one
Operations = Any  # an engine's `avm.core.ops.Ops`

# What a memory cell holds. CODE is for machines whose instructions lie in memory and cannot be read.
UNSET, INT, DOUBLE, STRING, CODE = range(5)

# The outcomes of a comparison, a bit each so that one mask can ask for several.
LESS, EQUAL, GREATER, UNORDERED = 1, 2, 4, 8


class BaseCpu:
    __slots__ = ("_ops",)
    _ops: Operations

    @property
    def ops(self) -> Operations:
        """For behaviour that needs more of the engine than `m` offers: doubles, strings or a device."""
        return self._ops

    @property
    def here(self) -> Value:
        return self._ops.pc

    def halt(self) -> None:
        self._ops.halt()

    def quotient(self, a: Value, b: Value) -> Value:
        return self._ops.quotient(a, _not_zero(b))

    def remainder(self, a: Value, b: Value) -> Value:
        return self._ops.remainder(a, _not_zero(b))

    def square_root(self, value: Value) -> Value:
        """Rounded down. Below the limit, a double has digits enough for that to be exact."""
        if value < 0:
            raise Fault(f"square root of a negative number, {value}")
        if value >= 1 << 52:
            raise Fault(f"square root of a number of more than 52 bits, {value}")
        compute = self._ops.compute
        return compute("to_int", compute("fsqrt", compute("to_double", value)))


def _not_zero(divisor: Value) -> Value:
    if divisor == 0:
        raise Fault("division by zero")
    return divisor
