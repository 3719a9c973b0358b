"""Speculation: guesses about a program's stack and arrays, which let the tracer tell its cells apart.

A store to `table[i]` could reach any cell, so all that is known about the frame's variables would be lost at
it. But `i` must be checked against the bounds of memory anyway, and checking against narrower bounds costs no
more.

Each guess has a name, and its guards count their failures. A guess that often fails is not made again.
"""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from avm.core.ops import Value
from avm.engines.compiler.ir import Node
from avm.engines.compiler.nodes import split

if TYPE_CHECKING:
    from avm.engines.compiler.tracer import Tracer

_LARGEST_RECORD = 16  # a smaller offset is taken for a field of a record, and a larger for an array's address


def guess_depth(path: "Tracer", depth: int | None) -> None:
    """In a compiler's output, sp mostly lies a fixed way above fp. Once that is checked, one is written in
    terms of the other, which tells a frame's variables apart from the pushes above them."""
    sp, guess = path.get(path.sp), ("depth", path.pc)
    if (
        depth is not None
        and type(sp) is Node
        and sp.base is not path.frame()
        and path.setting.may_guess(guess)
    ):
        path.guess, fp = guess, path.nodes.plus(sp, -depth)
        path.require(path.nodes.compute("eq", path.get(path.fp), fp))
        path.guess, path.facts.registers[path.fp] = None, fp
        if path.fp in path.changed:
            path.changed[path.fp] = fp


def guess_area(path: "Tracer", address: Node) -> None:
    """What the stack and frame pointers point to is on the stack, and all else lies below it. On a machine
    without those, arrays lie after the variables."""
    boundary = path.machine.stack_base
    if path.fp is None:
        variables = [at for at in path.facts.cells if type(at) is int and at < path.machine.memory_size]
        _guess_range(path, "variables first", address, max(variables, default=-1) + 1, path.nodes.half)
    elif path.is_on_stack(address.base):
        _guess_range(path, "stack", address, boundary, path.machine.memory_size)
    elif address.base not in path.setting.arrays:
        guess = "pointers" if address.offset < _LARGEST_RECORD else ("array", path.pc)
        _guess_range(path, guess, address, max(address.offset, 0), boundary)


def sum_of(path: "Tracer", first: Node, second: Node) -> Value:
    """An element of an array in the frame gets the form `(fp + index) + offset`, and its array is noted."""
    nodes, arrays, frame = path.nodes, path.setting.arrays, path.frame()
    if second.base is frame or second.base in arrays:
        first, second = second, first
    if first.base is frame:
        start = first.offset
    elif first.base in arrays:
        start, (origin, index) = arrays.get(first, arrays[first.base]), first.base.arguments
        first, second = nodes.plus(origin, first.offset), nodes.compute("add", index, second)
    else:
        return nodes.compute("add", first, second)
    element = nodes.compute("add", first, second)
    if type(element) is Node and element.base.op == "add" and element.base.arguments[0] is frame:
        arrays[element] = arrays[element.base] = start
    return element


def guess_element(path: "Tracer", address: Node) -> None:
    """An array in the frame ends where the next known variable lies, or at the top of the stack."""
    arrays, (frame, index), (stack, top) = (
        path.setting.arrays,
        address.base.arguments,
        split(path.get(path.sp)),
    )
    if stack is None or frame is not stack or index in arrays:
        return
    known = {at.offset for at in path.facts.cells if type(at) is Node and at.base is frame}
    start = arrays.get(address, arrays[address.base])
    end = start + 1
    while end in known:  # the first elements may be known too
        end += 1
    end = min((offset for offset in (*known, top) if offset >= end), default=start)
    if start < end:
        guess, machine = ("element", path.pc), path.machine
        _guess_range(path, guess, frame, machine.stack_base - start, machine.memory_size - end + 1)
        _guess_range(path, guess, index, start - address.offset, end - address.offset)


def _guess_range(path: "Tracer", guess: Hashable, value: Node, least: int, beyond: int) -> None:
    """Unless it is known to be right, or to be wrong."""
    low, high = (end + value.offset for end in path.facts.range_of(value.base))
    is_open = (low < least or high > beyond) and max(low, least) < min(high, beyond)
    if is_open and path.setting.may_guess(guess):
        outer, path.guess = path.guess, guess
        path.require_range(value, least, beyond)
        path.guess = outer
