"""The statements that the tracer records, and both code generators translate."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from avm.core.ops import Value
from avm.engines.primitives import Type


class Node:
    """A placeholder for a value that is known only at run time. It never changes once computed.

    `op` is a primitive, or "get", "kind_at", "load", "call", "lacks_room" (for a string) or "offset" (a sum
    whose first part is not negative). A node without a name is cheap, and is computed wherever it is
    used, so that a comparison stands right in its branch.
    """

    __slots__ = ("arguments", "name", "op", "type")

    def __init__(self, op: str, arguments: tuple[Value, ...], type: Type, name: str | None = None) -> None:
        self.op = op
        self.arguments = arguments
        self.type = type
        self.name = name

    def __bool__(self) -> bool:
        raise TypeError("semantics may test a value only through Ops.rarely")


class Let(NamedTuple):
    node: Node


class Assign(NamedTuple):
    register: int
    value: Value


class Store(NamedTuple):
    address: Value
    value: Value
    kind: int
    sets_kind: bool


class Count(NamedTuple):
    address: int
    stores: int


class Edge(NamedTuple):
    """A way out of a block."""

    target: Value
    steps: int  # the instructions of the block that have run by then
    settle: tuple[Assign, ...]  # what was put off in the hope that nothing would need it
    site: int | None  # the instruction that goes there; None hands the one at `target` to the evaluator


class Leave(NamedTuple):
    when: Value
    edge: Edge


class Call(NamedTuple):
    result: Node
    function: Callable[..., Any]
    failing: Edge


class Print(NamedTuple):
    render: Callable[[Any], str] | None  # None prints the string whose address is `value`
    value: Value
    failing: Edge


class Fork(NamedTuple):
    """A branch whose far side is traced too, with all that is known so far. That side never comes back."""

    when: Value
    statements: "list[Statement]"


Statement = Let | Assign | Store | Count | Leave | Fork | Call | Print


class Block(NamedTuple):
    """Code with one way in. The last statement always leaves."""

    size: int  # the instructions on its longest path
    statements: list[Statement]


def walk(statements: list[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield from walk(statement.statements) if isinstance(statement, Fork) else [statement]
