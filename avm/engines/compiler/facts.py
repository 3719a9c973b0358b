"""What the tracer knows at a point of a block, so that nothing is computed or checked twice."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from avm.core.ops import EQUAL, GREATER, LESS, STRING, UNORDERED, Value
from avm.engines.compiler.ir import Node
from common.numbers import wrap

_RELATIONS = {
    LESS: "lt",
    LESS | EQUAL: "le",
    EQUAL: "eq",
    GREATER | EQUAL: "ge",
    GREATER: "gt",
    LESS | GREATER | UNORDERED: "ne",
}


def split(value: Value) -> tuple[Node | None, int]:
    """An int as a placeholder plus a constant."""
    if not isinstance(value, Node):
        return None, value
    if value.op == "add" and not isinstance(value.arguments[1], Node):
        return value.arguments[0], value.arguments[1]
    return value, 0


def simplify(op: str, arguments: tuple[Value, ...], bits: int) -> tuple[str | None, tuple[Value, ...]]:
    """A cheaper operation with the same result. With None for an operation, its argument is the result."""
    match op, arguments:
        case ("add", (int(constant), value)) | ("add" | "sub", (value, int(constant))):
            base, offset = split(value)
            offset = wrap(offset + (constant if op == "add" else -constant), bits)
            return ("add", (base, offset)) if offset else (None, (base,))
        case "any_bit", (Node(op="order" | "forder") as order, int(mask)) if mask in _RELATIONS:
            return ("f" if order.op == "forder" else "") + _RELATIONS[mask], order.arguments
        case ("both" | "either", (bool(known), other)) | ("both" | "either", (other, bool(known))):
            return None, (other if known == (op == "both") else known,)
        case "select", (bool(known), if_true, if_false):
            return None, (if_true if known else if_false,)
    return op, arguments


class Range(NamedTuple):
    low: int
    high: int
    guard: int | None  # the index of the statement that checks it, while that may still be tightened


class Facts:
    def __init__(self, constants: Mapping[int, int]) -> None:
        self.registers: dict[int, Value] = dict(constants)
        self.results: dict[tuple[Any, ...], Node] = {}  # by operation and arguments
        self.false: set[Node] = set()
        self.ranges: dict[Node, Range] = {}
        self.kinds: dict[Value, Value] = {}  # by address
        self.values: dict[tuple[Value, int], Value] = {}  # by address and kind

    def copy(self) -> "Facts":
        other = Facts({})
        vars(other).update({name: known.copy() for name, known in vars(self).items()})
        return other

    def indexed(self, address: Value) -> Value:
        """The address in the form that lets native code fold its constant part into the access."""
        base, offset = split(address)
        if base is not None and offset and base in self.ranges and self.ranges[base].low >= 0:
            return Node("offset", (base, offset, address), "int")
        return address

    def note_false(self, condition: Node) -> None:
        self.false.add(condition)
        if condition.op == "ne" and isinstance(kind := condition.arguments[1], int):
            for address, known in self.kinds.items():
                if known is condition.arguments[0]:
                    self.kinds[address] = kind

    def note_branch(self) -> None:
        """Tightening a guard from before a branch could send the branch's other side to the evaluator."""
        self.ranges = {base: known._replace(guard=None) for base, known in self.ranges.items()}

    def note_store(self, address: Value, value: Value, kind: int, typed: bool) -> None:
        self.values = {
            (other, other_kind): known
            for (other, other_kind), known in self.values.items()
            if _distinct(address, other) or (other_kind != kind != STRING)
        }
        self.values[address, kind] = value
        if typed:
            self.kinds = {
                other: known
                for other, known in self.kinds.items()
                if known == kind or _distinct(address, other)
            }
            self.kinds[address] = kind


def _distinct(first: Value, second: Value) -> bool:
    (first_base, first_offset), (second_base, second_offset) = split(first), split(second)
    return first_base is second_base and first_offset != second_offset
