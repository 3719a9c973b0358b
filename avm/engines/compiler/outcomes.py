"""All that an instruction may do, as a tree. None stands for a path that is left to the evaluator."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from avm.core.ops import INT, Value
from avm.engines.compiler.ir import Node
from avm.engines.compiler.nodes import Nodes


class Branch(NamedTuple):
    condition: Node
    then: "Outcomes"
    otherwise: "Outcomes"


class Check(NamedTuple):
    """A branch whose other side is left to the evaluator."""

    condition: Node
    rest: "Outcomes"


class Bound(NamedTuple):
    """A check that `low <= value < high`."""

    value: Node
    low: int
    high: int
    rest: "Outcomes"


class Act(NamedTuple):
    """A routine that has an effect, or may fail."""

    call: Node
    rest: "Outcomes"


class End(NamedTuple):
    registers: dict[Value, Value]
    stores: list[tuple[Value, Value, int]]  # each address, value and kind
    target: Value  # None for the next instruction
    mnemonic: str
    counted_stores: int  # those that a `Tally` counts


Outcomes = Branch | Check | Bound | Act | End | None

_CHECKED_ARGUMENT = {"load": 0, "kind_at": 0, "is_code": 0, "div": 1, "rem": 1}


def ends(outcomes: Outcomes) -> Iterator[End]:
    match outcomes:
        case Branch(_, then, otherwise):
            yield from ends(otherwise)
            yield from ends(then)
        case Check() | Bound() | Act():
            yield from ends(outcomes.rest)
        case End():
            yield outcomes


def nodes(outcomes: Outcomes) -> set[Node]:
    match outcomes:
        case Branch(condition, then, otherwise):
            return _parts([condition]) | nodes(then) | nodes(otherwise)
        case Check() | Bound() | Act():
            return _parts(outcomes[:1]) | nodes(outcomes.rest)
        case End(registers, stores, target):
            parts = (part for store in stores for part in store)
            return _parts([*registers, *registers.values(), *parts, target])
    return set()


def as_bound(condition: Node, half: int) -> tuple[Node, int, int] | None:
    """For a comparison with a constant: its other side, and the range of that in which it holds."""
    if condition.op in ("lt", "le", "gt", "ge"):
        op, (value, limit) = condition.op, condition.arguments
        if type(limit) is int:
            return (
                (value, -half, limit + (op == "le")) if op[0] == "l" else (value, limit + (op == "gt"), half)
            )
    return None


def with_checks(outcomes: Outcomes, made: Nodes) -> Outcomes:
    """The same tree in the form that is quickest to trace, where only real branches are still branches."""
    if isinstance(outcomes, Act):
        return Act(outcomes.call, with_checks(outcomes.rest, made))
    if not isinstance(outcomes, Branch):
        return outcomes
    condition, then, otherwise = outcomes.condition, *(with_checks(side, made) for side in outcomes[1:])
    if then and otherwise:
        return Branch(condition, then, otherwise)
    condition, rest = (condition, then) if then else (made.compute("not", condition), otherwise)
    if not (bound := as_bound(condition, made.half)):
        return Check(condition, rest)
    value, low, high = bound
    if isinstance(rest, Bound) and rest.value is value:
        return Bound(value, max(low, rest.low), min(high, rest.high), rest.rest)
    return Bound(value, low, high, rest)


class _Different(Exception):
    pass


def branch(condition: Node, then: Outcomes, otherwise: Outcomes, node: Callable[..., Value]) -> Outcomes:
    """Two sides that differ only in the ints they write become one, which chooses between those.

    So an `if` that sets a flag costs no jump, and nothing at all if the flag is never read.
    """

    def choose(first: Value, second: Value) -> Value:
        if _same(first, second):
            return first
        if (_risks(first) ^ _risks(second)) - _risks(condition):
            raise _Different
        return node("select", condition, first, second)

    def merge(first: Outcomes, second: Outcomes) -> Outcomes:
        match first, second:
            case None, None:
                return None
            case Branch(one, a, b), Branch(other, c, d) if one is other:
                return Branch(one, merge(a, c), merge(b, d))
            case Act(one, a), Act(other, b) if one is other:
                return Act(one, merge(a, b))
            case End(), End() if _have_one_shape(first, second):
                registers = {
                    number: choose(
                        *(side.registers.get(number, node("get", number)) for side in (first, second))
                    )
                    for number in first.registers | second.registers
                }
                stores = list(map(merge_stores, first.stores, second.stores))
                return first._replace(registers=registers, stores=stores)
        raise _Different

    def merge_stores(
        first: tuple[Value, Value, int], second: tuple[Value, Value, int]
    ) -> tuple[Value, Value, int]:
        (address, value, kind), (other_address, other_value, other_kind) = first, second
        if not (
            _same(address, other_address)
            and kind == other_kind
            and (kind == INT or _same(value, other_value))
        ):
            raise _Different
        return address, choose(value, other_value), kind

    try:
        return merge(then, otherwise)
    except _Different:
        return Branch(condition, then, otherwise)


def _have_one_shape(first: End, second: End) -> bool:
    return (
        _same(first.target, second.target)
        and len(first.stores) == len(second.stores)
        and first.mnemonic == second.mnemonic
        and first.counted_stores == second.counted_stores
    )


def _same(first: Value, second: Value) -> bool:
    return first is second or (type(first) is type(second) is int and first == second)


def _risks(value: Value) -> set[Node]:
    """The parts of a value that must not be computed on a path that has not checked their arguments."""
    return {
        part
        for part in _parts([value])
        if part.op in ("routine", "to_int")
        or (part.op in _CHECKED_ARGUMENT and _varies(part.arguments[_CHECKED_ARGUMENT[part.op]]))
    }


def _varies(value: Value) -> bool:
    return isinstance(value, Node) and value.op != "field"


def _parts(values: Iterable[Value]) -> set[Node]:
    found, waiting = set(), list(values)
    while waiting:
        if isinstance(part := waiting.pop(), Node) and part not in found:
            found.add(part)
            waiting += part.arguments
    return found
