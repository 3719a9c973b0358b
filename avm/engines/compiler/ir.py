"""The intermediate representation, which the tracer makes and both code generators translate."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from avm.core.ops import Value
from avm.engines.primitives import Type


class Untraceable(BaseException):
    """This is left to a lower tier. It is no `Exception`, so that semantics do not catch it by accident."""


class Node:
    """A value that is known only at run time. It never changes once computed.

    `op` is a primitive, or one of these:

        get             a register, as it was when the block started
        held            a cell's value, which the block was handed in a local variable
        kind_at, load   a cell's kind and its value
        field           a number that comes from an instruction's operands or its address
        is_code         whether a cell holds an instruction that has been decoded
        routine         the result of a routine, whose name is the first argument
        cases           (a, b, and one constant for each outcome of comparing a with b)

    Every int is `base + offset`, where the offset is a constant. It lies in `range(low, high)`.
    """

    __slots__ = ("arguments", "base", "high", "low", "offset", "op", "type")

    def __init__(
        self, op: str, arguments: tuple[Value, ...], type: Type, low: int = 0, high: int = 0
    ) -> None:
        self.op, self.arguments, self.type = op, arguments, type
        self.low, self.high = low, high
        self.base, self.offset = self, 0


class Load(NamedTuple):
    """Memory is read at this point. All other nodes are computed where they are first needed."""

    node: Node
    is_indexed: bool  # the address's base is not negative, so native code can fold the offset into the access


class Store(NamedTuple):
    address: Value
    value: Value
    kind: int
    sets_kind: bool
    is_indexed: bool


class Commit(NamedTuple):
    """What the instruction has read or printed stands, whatever happens next."""

    stream: str  # "input" or "output"


class Count(NamedTuple):
    """The arguments of `Tally.add`."""

    address: Value
    stores: int
    substitute: str | None


class Edge(NamedTuple):
    """A way out of a block, with the writes that the block has put off until then."""

    target: Value  # an address
    steps: Value  # the instructions of the block that have run
    registers: Mapping[Value, Value]
    stores: tuple[Store, ...]
    counts: tuple[Count, ...]
    held: Mapping[Node, Value] = {}
    block: int | None = None  # the block at the target, if the region has one
    retries: bool = False  # a lower tier must run the instruction at the target


class Guard(NamedTuple):
    fails: Node | bool
    edge: Edge
    guess: Hashable = None  # names the speculation that it checks, if correct programs may fail it


class Call(NamedTuple):
    """A routine that has an effect, or may fail."""

    result: Node
    failing: Edge


class Fork(NamedTuple):
    """A branch. Its statements never come back to those after it."""

    when: Node
    statements: "list[Statement]"
    is_rare: bool


Statement = Load | Store | Commit | Guard | Call | Fork | Edge


class Block(NamedTuple):
    """A tree of statements with one way in. Each of its paths ends in an `Edge`."""

    start: Edge  # leaves the region before the block has done anything
    statements: list[Statement]
    successors: list[int]


class Region(NamedTuple):
    blocks: dict[int, Block]
    entries: dict[int, int]  # the block that starts the region at each of some addresses
    constants: Mapping[int, int]  # it is right only while these registers hold these values
    size: int  # no more instructions than this can run without passing the header of a loop
