"""Stand-ins for the numbers of a run. Python's operators on them build `Node`s, and comparisons ask the path.

Python's ints have no limit, but compiled code has words of 32 or 64 bits. So an `Int` knows its least and its
greatest possible value. If those do not fit a word, its node has only the low bits, which are all that `+`,
`*`, `&` and a register need. Any other use first makes sure that the value fits, and leaves other cases to
the evaluator. That way compiled code always gives what Python gives.
"""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NoReturn

from avm.core.ops import Value
from avm.engines.compiler.ir import Untraceable
from avm.engines.compiler.operands import Fixed
from common.numbers import wrap

_MOST_VALUES_TRIED = 16


class TooLarge(Untraceable):
    def __init__(self) -> None:
        super().__init__("a value is too large")


class Path(ABC):
    """One run of an instruction's semantics."""

    bits: int
    word: range
    is_loose = False  # whether it has had to check that a value fits a word

    @abstractmethod
    def field(self, number: Fixed) -> "Int": ...

    @abstractmethod
    def node(self, op: str, *arguments: Value) -> Value: ...

    @abstractmethod
    def decide(self, condition: Value) -> bool:
        """The outcome on this path. Another run takes the other one."""

    @abstractmethod
    def assume(self, condition: Value) -> None:
        """Where it does not hold, the evaluator takes over."""


class Placeholder:
    """As it is, this stands for the handle of a string."""

    def __init__(self, path: Path, node: Value) -> None:
        self.path = path
        self.node = node

    def _is_needed(self, *_: object) -> NoReturn:
        raise Untraceable("it needs the actual value of a register or a cell")

    __repr__ = __format__ = __bool__ = __eq__ = __hash__ = _is_needed


def _comparison(op: str) -> Any:
    return lambda self, other: self._compare(op, other)


def _reversed(method: Callable[[Any, Any], Value]) -> Callable[[Any, Any], Value]:
    return lambda self, other: method(lift(self.path, other), self)


def lift(path: Path, value: Value) -> Value:
    if isinstance(value, Int | Double):
        return value
    if isinstance(value, Fixed):
        return path.field(value)
    if isinstance(value, int):
        return Int(path, wrap(value, path.bits), int(value), int(value))
    if isinstance(value, float):
        return Double(path, value)
    raise Untraceable("it compares or combines a number with something else")


class Double(Placeholder):
    def _with(self, op: str, other: Value) -> Value:
        other = lift(self.path, other)
        return self.path.node(op, self.node, (other.as_double() if isinstance(other, Int) else other).node)

    def _compare(self, op: str, other: Value) -> bool:
        if isinstance(other, int | Int | Fixed) and not -(2**53) <= other <= 2**53:
            raise Untraceable("it compares a double with an int that no double equals")
        return self.path.decide(self._with(op, other))

    def __add__(self, other: Value) -> Value:
        return Double(self.path, self._with("fadd", other))

    def __sub__(self, other: Value) -> Value:
        return Double(self.path, self._with("fsub", other))

    def __mul__(self, other: Value) -> Value:
        return Double(self.path, self._with("fmul", other))

    def __truediv__(self, other: Value) -> Value:
        if other == 0:
            raise ZeroDivisionError
        return Double(self.path, self._with("fdiv", other))

    def __neg__(self) -> Value:
        return self * -1.0

    def __abs__(self) -> Value:
        return Double(self.path, self.path.node("fabs", self.node))

    def __trunc__(self) -> Value:
        word = self.path.word
        if not float(word.start - 1) < self < float(word.stop):
            raise Untraceable("its result is too large")
        return Int(self.path, self.path.node("to_int", self.node), word.start, word.stop - 1)

    def __bool__(self) -> bool:  # type: ignore[override]
        return self._compare("fne", 0.0)

    __lt__, __le__, __gt__ = _comparison("flt"), _comparison("fle"), _comparison("fgt")
    __ge__, __eq__, __ne__ = _comparison("fge"), _comparison("feq"), _comparison("fne")
    __radd__, __rsub__, __rmul__, __rtruediv__ = map(_reversed, (__add__, __sub__, __mul__, __truediv__))


class Int(Placeholder):
    def __init__(self, path: Path, node: Value, low: int, high: int) -> None:
        super().__init__(path, node)
        self._bounds = low, high
        self._made_by: tuple[str, Int, Int] | None = None
        self._base, self._offset = self, 0  # `x + 1` learns what comparisons show about `x`, and the reverse

    @property
    def low(self) -> int:
        return self._base._bounds[0] + self._offset

    @property
    def high(self) -> int:
        return self._base._bounds[1] + self._offset

    def fits(self) -> bool:
        return self.path.word.start <= self.low and self.high < self.path.word.stop

    def exact(self) -> "Int":
        """From here on, the node is the value itself."""
        path, word = self.path, self.path.word
        if self.fits():
            return self
        path.is_loose = True
        if self._base is not self:
            self._base.exact()
            if not word.start <= self < word.stop:
                raise TooLarge
        elif self._is_unsigned():
            path.assume(path.node("ge", self.node, 0))
        elif self._made_by:
            op, left, right = self._made_by
            estimate = path.node("f" + op, left.as_double().node, right.as_double().node)
            path.assume(path.node("flt", path.node("fabs", estimate), word.stop * 0.99))
        else:
            raise TooLarge
        self._narrow(word.start, word.stop - 1)
        return self

    def as_double(self) -> Double:
        is_known = self.low == self.high
        return Double(
            self.path, float(self.low) if is_known else self.path.node("to_double", self.exact().node)
        )

    def _is_unsigned(self) -> bool:
        return self.low >= 0 and self.high >> self.path.bits == 0

    def _narrow(self, low: int, high: int) -> None:
        self._base._bounds = max(low, self.low) - self._offset, min(high, self.high) - self._offset

    def _result(self, op: str, other: "Int", *extremes: int) -> Value:
        low, high = min(extremes), max(extremes)
        return low if low == high else Int(self.path, self.path.node(op, self.node, other.node), low, high)

    def _arithmetic(self, op: str, other: Value) -> Value:
        apply, other = getattr(operator, op), lift(self.path, other)
        if isinstance(other, Double):
            return apply(self.as_double(), other)
        if op != "sub" and self.low == self.high and other.low != other.high:
            self, other = other, self
        extremes = (apply(a, b) for a in (self.low, self.high) for b in (other.low, other.high))
        result = self._result(op, other, *extremes)
        if isinstance(result, Int):
            result._made_by = op, self, other
            if op != "mul" and other.low == other.high:
                result._base, result._offset = self._base, apply(self._offset, other.low)
        return result

    def __add__(self, other: Value) -> Value:
        return self._arithmetic("add", other)

    def __sub__(self, other: Value) -> Value:
        return self._arithmetic("sub", other)

    def __mul__(self, other: Value) -> Value:
        return self._arithmetic("mul", other)

    def __neg__(self) -> Value:
        return 0 - self

    def __pos__(self) -> Value:
        return self

    def __abs__(self) -> Value:
        return -self if self < 0 else self

    def _bitwise(self, op: str, other: Value) -> Value:
        other = lift(self.path, other)
        bound = 1 << max(self.low, self.high, other.low, other.high, key=abs).bit_length()
        return self._result(op, other, -bound if min(self.low, other.low) < 0 else 0, bound - 1)

    def __and__(self, other: Value) -> Value:
        other = lift(self.path, other)
        for value, mask in ((self, other), (other, self)):
            if (
                mask.low == mask.high
                and mask.low & mask.low + 1 == 0
                and 0 <= value.low <= value.high <= mask.low
            ):
                return value
        masks = [side.high for side in (self, other) if side.low >= 0]
        return self._result("and", other, 0, min(masks)) if masks else self._bitwise("and", other)

    def __or__(self, other: Value) -> Value:
        return self._bitwise("or", other)

    def __xor__(self, other: Value) -> Value:
        return self._bitwise("xor", other)

    def __invert__(self) -> Value:
        return self._result("xor", lift(self.path, -1), ~self.low, ~self.high)

    def _shift(self, op: str, apply: Callable[[int, int], int], count: Value) -> Value:
        if not 0 <= count < self.path.bits:
            raise Untraceable("it shifts by more than a word")
        count = lift(self.path, count)
        counts = max(count.low, 0), min(count.high, self.path.bits - 1)
        return self._result(op, count, *(apply(a, b) for a in (self.low, self.high) for b in counts))

    def __lshift__(self, count: Value) -> Value:
        return self * (1 << count) if isinstance(count, int) else self._shift("shl", operator.lshift, count)

    def __rshift__(self, count: Value) -> Value:
        if not self.fits() and self._is_unsigned():
            return self._shift("shr_zero", operator.rshift, count)
        return self.exact()._shift("shr", operator.rshift, count)

    def divided(self, op: str, divisor: Value) -> Value:
        """The quotient or the remainder, as in C."""
        if divisor == 0:
            raise ZeroDivisionError
        divisor, largest = lift(self.path, divisor).exact(), max(-self.exact().low, self.high)
        if op == "rem":
            largest = min(largest, max(-divisor.low, divisor.high) - 1)
        is_positive = self.low >= 0 and (op == "rem" or divisor.low >= 0)
        if op == "div" and divisor.low > 0:
            return self._result(op, divisor, min(self.low, 0), max(self.high, 0))
        return self._result(op, divisor, 0 if is_positive else -largest, largest)

    def __divmod__(self, divisor: Value) -> tuple[Value, Value]:
        return self // divisor, self % divisor

    def __floordiv__(self, divisor: Value) -> Value:
        if _is_power_of_two(divisor):
            return self >> divisor.bit_length() - 1
        quotient, remainder = self.divided("div", divisor), self.divided("rem", divisor)
        return quotient - 1 if (remainder < 0 if divisor > 0 else remainder > 0) else quotient

    def __mod__(self, divisor: Value) -> Value:
        if _is_power_of_two(divisor):
            return self & divisor - 1
        remainder = self.divided("rem", divisor)
        return remainder + divisor if (remainder < 0 if divisor > 0 else remainder > 0) else remainder

    def __truediv__(self, divisor: Value) -> Value:
        return self.as_double() / divisor if isinstance(divisor, float | Double) else self._is_needed()

    def _compare(self, op: str, other: Value) -> bool:
        path, holds, other = self.path, getattr(operator, op), lift(self.path, other)
        if isinstance(other, Double):
            return bool(other._compare("f" + _MIRRORED[op], self))
        if self.high < other.low or other.high < self.low or self._base is other._base:
            return path.decide(holds(self.low, other.low))
        if op not in ("eq", "ne") and holds(self.low, other.high) == holds(self.high, other.low):
            return path.decide(holds(self.low, other.high))
        if self.low == self.high:
            return (
                path.decide(holds(self.low, other.low))
                if other.low == other.high
                else other._compare(_MIRRORED[op], self.low)
            )
        if self._base is not self and other.low == other.high:
            return self._base._compare(op, other.low - self._offset)
        if not (self.fits() and other.fits()) and self._is_unsigned() and other._is_unsigned():
            sides = [path.node("xor", side.node, path.word.start) for side in (self, other)]
        else:
            sides = [self.exact().node, other.exact().node]
        outcome = path.decide(path.node(op, *sides))
        self._learn(op if outcome else OPPOSITES[op], other)
        return outcome

    def _learn(self, op: str, other: "Int") -> None:
        low = {"gt": other.low + 1, "ge": other.low, "eq": other.low}.get(op, self.low)
        high = {"lt": other.high - 1, "le": other.high, "eq": other.high}.get(op, self.high)
        if op == "ne" and other.low == other.high:
            low, high = low + (low == other.low), high - (high == other.low)
        self._narrow(low, high)

    def __bool__(self) -> bool:  # type: ignore[override]
        return self._compare("ne", 0)

    def __index__(self) -> int:
        """For looking in a short table: one path for each value."""
        if self.high - self.low >= _MOST_VALUES_TRIED:
            self._is_needed()
        return next(value for value in range(self.low, self.high + 1) if self == value)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(self.__index__())

    __lt__, __le__, __gt__ = _comparison("lt"), _comparison("le"), _comparison("gt")
    __ge__, __eq__, __ne__ = _comparison("ge"), _comparison("eq"), _comparison("ne")
    __radd__, __rsub__, __rmul__, __rand__, __ror__ = map(
        _reversed, (__add__, __sub__, __mul__, __and__, __or__)
    )
    __rxor__, __rlshift__, __rrshift__ = map(_reversed, (__xor__, __lshift__, __rshift__))
    __rfloordiv__, __rmod__ = map(_reversed, (__floordiv__, __mod__))

    def __rtruediv__(self, dividend: Value) -> Value:
        return dividend / self.as_double() if isinstance(dividend, float) else self._is_needed()


OPPOSITES = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq"}
_MIRRORED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq", "ne": "ne"}


def _is_power_of_two(value: Value) -> bool:
    return isinstance(value, int) and value > 0 and value & value - 1 == 0
