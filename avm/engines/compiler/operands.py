"""Stand-ins for an instruction's operands and its address, so that one recording serves many instructions.

These numbers are fixed before the instruction runs. So a `Fixed` carries the value that it has in the
instruction being recorded, and a comparison is simply answered. All that the semantics compute and ask is
noted, as the lines of a Python function. For Ace's `bra +5` that is:

    def bind(pc, o0):
        v0 = pc + o0
        if not 0 <= v0: return None      # another instruction of this form needs another recording
        if not v0 < 366: return None
        return (v0,)                     # the fields: the numbers that the recorded code takes
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, cast

from avm.core.ops import Value

Bind = Callable[..., tuple[int, ...] | None]

_MOST_LINES = 150
_LARGEST_SHIFT = 128


class TooSpecial(BaseException):
    """The semantics need more of these numbers than a `Fixed` can give. They must be run on the real ones."""


class Binder:
    def __init__(self, address: int, operands: Sequence[int]) -> None:
        self.pc = Fixed(self, "pc", address)
        self.operands = [Fixed(self, f"o{index}", value) for index, value in enumerate(operands)]
        self.formatted: list[Fixed] = []  # mostly for a fault's message, and then their values do not matter
        self._lines: dict[str, None] = {}
        self._computed: dict[str, Fixed] = {}
        self._names: dict[object, str] = {}

    def computed(self, text: str, value: Value) -> "Fixed":
        if text not in self._computed:
            result = self._computed[text] = Fixed(self, f"v{len(self._computed)}", value)
            self._add(f"{result.name} = {text}")
        return self._computed[text]

    def answered(self, question: str, answer: bool) -> bool:
        self._add(f"if {'not ' * answer}{question}: return None")
        return answer

    def applied(self, function: Callable[..., Value], *arguments: "Fixed | int") -> "Fixed":
        name = self._names.setdefault(function, f"f{len(self._names)}")
        return self.computed(f"{name}({', '.join(map(_text, arguments))})", function(*map(_value, arguments)))

    def function(self, fields: Sequence["Fixed"]) -> Bind:
        parameters = ", ".join(each.name for each in (self.pc, *self.operands))
        lines = [*self._lines, f"return ({''.join(f'{field.name}, ' for field in fields)})"]
        body = "".join(f"\n        {line}" for line in lines)
        names: dict[str, Any] = {name: function for function, name in self._names.items()}
        exec(f"def bind({parameters}):\n    try:{body}\n    except Exception: return None", names)
        return cast(Bind, names["bind"])

    def _add(self, line: str) -> None:
        if len(self._lines) > _MOST_LINES:
            self._lines.clear()
            raise TooSpecial
        self._lines[line] = None


def _text(number: "Fixed | int") -> str:
    return number.name if isinstance(number, Fixed) else f"({number:d})"


def _value(number: "Fixed | int") -> Value:
    return number.value if isinstance(number, Fixed) else number


def _arithmetic(symbol: str, function: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def apply(binder: Binder, left: Any, right: Any) -> Value:
        if isinstance(left, float) or isinstance(right, float):
            return function(*(each.pinned() if isinstance(each, Fixed) else each for each in (left, right)))
        if not isinstance(left, Fixed | int) or not isinstance(right, Fixed | int):
            return NotImplemented
        if symbol == "<<" and not 0 <= right <= _LARGEST_SHIFT:
            raise TooSpecial
        return binder.computed(
            f"{_text(left)} {symbol} {_text(right)}", function(_value(left), _value(right))
        )

    return (lambda self, other: apply(self.binder, self, other)), (
        lambda self, other: apply(self.binder, other, self)
    )


def _comparison(symbol: str, function: Callable[[Any, Any], bool]) -> Any:
    def compare(self: "Fixed", other: Value) -> Any:
        if isinstance(other, float):
            return function(self.pinned(), other)
        if not isinstance(other, Fixed | int):
            return NotImplemented
        return self.binder.answered(
            f"{self.name} {symbol} {_text(other)}", function(self.value, _value(other))
        )

    return compare


def _on_real_value(function: Callable[..., Value]) -> Any:
    return lambda self, *others: function(self.pinned(), *others)


class Fixed:
    __slots__ = ("binder", "name", "value")

    def __init__(self, binder: Binder, name: str, value: int) -> None:
        self.binder, self.name, self.value = binder, name, value

    def pinned(self) -> int:
        """The value itself. The recording then serves only the instructions in which it is the same."""
        self.binder.answered(f"{self.name} == {_text(self.value)}", True)
        return self.value

    def __bool__(self) -> bool:
        return self.binder.answered(self.name, bool(self.value))

    def __format__(self, specification: str = "") -> str:
        self.binder.formatted.append(self)
        return format(self.value, specification)

    def __neg__(self) -> Value:
        return 0 - self

    def __pos__(self) -> Value:
        return self

    def __invert__(self) -> Value:
        return -1 - self

    def __abs__(self) -> Value:
        return self.binder.applied(abs, self)

    __add__, __radd__ = _arithmetic("+", operator.add)
    __sub__, __rsub__ = _arithmetic("-", operator.sub)
    __mul__, __rmul__ = _arithmetic("*", operator.mul)
    __floordiv__, __rfloordiv__ = _arithmetic("//", operator.floordiv)
    __mod__, __rmod__ = _arithmetic("%", operator.mod)
    __and__, __rand__ = _arithmetic("&", operator.and_)
    __or__, __ror__ = _arithmetic("|", operator.or_)
    __xor__, __rxor__ = _arithmetic("^", operator.xor)
    __lshift__, __rlshift__ = _arithmetic("<<", operator.lshift)
    __rshift__, __rrshift__ = _arithmetic(">>", operator.rshift)
    __lt__, __le__ = _comparison("<", operator.lt), _comparison("<=", operator.le)
    __gt__, __ge__ = _comparison(">", operator.gt), _comparison(">=", operator.ge)
    __eq__, __ne__ = _comparison("==", operator.eq), _comparison("!=", operator.ne)
    __hash__ = _on_real_value(hash)
    __index__ = pinned
    __repr__ = __format__
