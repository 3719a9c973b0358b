"""A block's signature: the facts that it takes for granted, and that every way into it must establish.

A signature names no node, so those of different paths can be compared. Its ints are constants, or offsets
from the frame pointer. A typical one says that sp is fp + 3, and that the cells at fp + 0 and fp + 1 hold
ints.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from avm.core.ops import INT, Value
from avm.engines.compiler.facts import Cell
from avm.engines.compiler.ir import Node, Untraceable
from avm.engines.compiler.nodes import TYPES, split
from avm.engines.compiler.tracer import Tracer

Known = tuple[bool, int]  # whether it is an offset from the frame pointer, and the number

_ANY = 1 << 63


class Signature(NamedTuple):
    registers: frozenset[tuple[int, Known]] = frozenset()
    kinds: frozenset[tuple[Known, int]] = frozenset()  # by the address of a cell
    values: frozenset[tuple[Known, Known]] = frozenset()
    held: frozenset[tuple[Known, int]] = frozenset()  # cells whose value of that kind is in a local variable
    read: frozenset[Known] = frozenset()  # no fact, but a note of the cells that the loop has had to read
    low: int = -_ANY  # the range of the frame pointer
    high: int = _ANY


def signature_of(path: Tracer) -> Signature:
    """All that the path knows, as far as a signature can say it."""
    facts, (frame, shift) = path.facts, split(path.facts.registers.get(path.fp))

    def known(value: Value) -> Known | None:
        if type(value) is Node:
            return (True, value.offset - shift) if value.base is frame else None
        return (False, value) if type(value) is int else None

    left_out = {path.fp, path.machine.condition, *path.setting.constants}
    registers = {
        at: each for at, value in facts.registers.items() if at not in left_out and (each := known(value))
    }
    top = registers.get(path.sp, (False, 0))
    kinds, values, held = set(), set(), set()
    for address, (_, kind, value, value_kind) in facts.cells.items():
        if place := known(address):
            if type(kind) is int:
                kinds.add((place, kind))
            if value is not None and not (
                top[0] and place >= top
            ):  # what lies above the stack is seldom read
                held.add((place, value_kind))
                if value_kind == INT and (number := known(value)):
                    values.add((place, number))
    read = frozenset(filter(None, map(known, facts.read)))
    low, high = facts.span(facts.registers[path.fp]) if frame else (-_ANY, _ANY)
    if high - low == 2 * facts.half:
        low, high = -_ANY, _ANY
    return Signature(
        frozenset(registers.items()), frozenset(kinds), frozenset(values), frozenset(held), read, low, high
    )


def assume(path: Tracer, signature: Signature) -> None:
    """At the start of a block."""
    facts, half = path.facts, path.nodes.half
    if frame := path.frame():
        facts.ranges[frame] = max(signature.low, -half), min(signature.high, half)
    for number, known in sorted(signature.registers):
        facts.registers[number] = path.changed[number] = _value(path, known)
    kinds, values, held = dict(signature.kinds), dict(signature.values), dict(signature.held)
    for place in sorted({*kinds, *values, *held}):
        address, kind, value = _value(path, place), held.get(place, INT), None
        if place in values:
            value = _value(path, values[place])
        elif place in held:
            value = _variable(path, place, kind)
        facts.cells[address] = Cell(facts.extent(address), kinds.get(place), value, kind)
    facts.read.update(_value(path, place) for place in signature.read)


def enter(path: Tracer, block: int, signature: Signature, is_proven: bool = False) -> None:
    """End the path with a jump to a block. Guards check what its signature says, if that is unknown."""
    path.guess = ("signature", path.pc)
    path.fix_guards()
    given = {place for place, _ in signature.values}
    try:
        if not is_proven:
            _establish(path, signature)
        wanted = sorted(each for each in signature.held if each[0] not in given)
        held = {_variable(path, place, kind): path.load(_value(path, place), kind) for place, kind in wanted}
    except Untraceable:
        path.give_up()
    else:
        path.jump(block, {number for number, _ in signature.registers}, held)


def _establish(path: Tracer, signature: Signature) -> None:
    def require_equal(found: Value, wanted: Value) -> None:
        path.require(path.nodes.compute("eq", found, wanted))

    if path.fp is not None:
        low, high = path.facts.span(path.get(path.fp))
        if low < signature.low or high > signature.high:
            path.require_range(path.get(path.fp), signature.low, signature.high)
    for number, known in sorted(signature.registers):
        require_equal(path.get(number), _value(path, known))
    for place, kind in sorted(signature.kinds):
        require_equal(path.kind_at(_value(path, place)), kind)
    for place, known in sorted(signature.values):
        require_equal(path.load(_value(path, place), INT), _value(path, known))


def _value(path: Tracer, known: Known) -> Value:
    is_in_frame, number = known
    return path.nodes.plus(path.get(path.fp), number) if is_in_frame else number


def _variable(path: Tracer, place: Known, kind: int) -> Node:
    name = f"{'frame' if place[0] else 'cell'}{place[1]}_{TYPES[kind]}".replace("-", "_")
    return path.nodes.shared("held", name, type=TYPES[kind])


def common(signatures: Sequence[Signature]) -> Signature:
    """What holds on all of several paths."""

    def both(a: Signature, b: Signature) -> Signature:
        return Signature(
            a.registers & b.registers,
            a.kinds & b.kinds,
            a.values & b.values,
            a.held & b.held,
            a.read & b.read,
            min(a.low, b.low),
            max(a.high, b.high),
        )

    return reduce(both, signatures)


def first_guess(before: Signature, stack_pointer: int | None) -> Signature:
    """Before a loop has been traced: its variables will keep their kinds, and its frame its size."""
    registers = depth_only(before, stack_pointer).registers
    top = min((offset for _, (_, offset) in registers), default=0)
    kinds = frozenset(
        ((is_framed, at), kind) for (is_framed, at), kind in before.kinds if not is_framed or at < top
    )
    return Signature(registers, kinds, low=before.low, high=before.high)


def depth_only(signature: Signature, stack_pointer: int | None) -> Signature:
    registers = frozenset(each for each in signature.registers if each[0] == stack_pointer)
    return Signature(registers, high=signature.high)


def for_loop(before: Signature | None, after: Signature, stack_pointer: int | None) -> Signature:
    """What holds both before the loop and after an iteration, and what an iteration has had to find out.

    So checks and loads move out of the loop, to the edges that enter it.
    """
    both = common([before, after]) if before else depth_only(after, stack_pointer)
    return Signature(
        both.registers,
        both.kinds | {each for each in after.kinds if each[0] in after.read},
        both.values,
        frozenset(each for each in after.held if each[0] in after.read),
        low=max(both.low, after.low),
        high=min(both.high, after.high),
    )
