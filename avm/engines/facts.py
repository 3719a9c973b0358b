"""What the tracer knows at a point of a block, so that nothing is computed or checked twice."""

from avm.core.ops import EQUAL, GREATER, LESS, STRING, UNORDERED, Value
from avm.engines.ir import Node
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


class MemoryFacts:
    """The cells whose kind or value is at hand, from an earlier load, check or store."""

    def __init__(self) -> None:
        self.kinds: dict[Value, Value] = {}
        self.values: dict[tuple[Value, int], Value] = {}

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
