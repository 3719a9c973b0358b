"""Tracing: turning instruction after instruction into the statements of a block.

Writes to registers and to cells with a known place are put off until the block is left. Most of them are
overwritten before that, as the pushes within an expression are, and so never happen.

A guard that fails leaves the block at the latest *checkpoint*, which is the first instruction after the
latest store that was not put off. A lower tier runs on from there. So many guards share one way out, and a
guard may be stricter than it must.
"""

from collections.abc import Callable, Collection, Container, Hashable, Mapping, Sequence
from copy import copy
from itertools import combinations
from typing import NamedTuple

from avm.core.machine import Machine
from avm.core.ops import INT, STRING, Value
from avm.engines.compiler.facts import Cell, Extent, Facts, overlap
from avm.engines.compiler.guesses import guess_area, guess_element, sum_of
from avm.engines.compiler.ir import (
    Call,
    Commit,
    Count,
    Edge,
    Fork,
    Guard,
    Load,
    Node,
    Statement,
    Store,
    Untraceable,
)
from avm.engines.compiler.nodes import TYPES, Nodes, split
from avm.engines.compiler.outcomes import Act, Bound, Branch, Check, End, Outcomes, as_bound, ends
from avm.engines.compiler.templates import Template
from avm.engines.primitives import PRIMITIVES, Type
from avm.engines.routines import ROUTINES

_RARE = 16  # the code of a side that runs this many times less often is put out of the way
_MOST_PUT_OFF = 8  # stores. Each keeps a value alive, and the processor has few registers
# On a large stack, a check for room asks for more than it needs, which spares the checks after it.
_LARGE_STACK, _STACK_MARGIN = 4096, 64


class Setting(NamedTuple):
    """What all blocks of a region have in common."""

    machine: Machine
    nodes: Nodes
    is_counting: bool
    arrays: dict[Node, int]  # by the address of an element: where in the frame its array starts
    heat: Mapping[int, int] | None = None  # of the jump targets that are worth compiling. None stands for all
    constants: Mapping[int, int] = {}  # the registers that keep their values
    needs_condition: Callable[[int], bool] = lambda address: True
    may_guess: Callable[[Hashable], bool] = lambda guess: False
    may_store_to: Callable[[int], bool] | None = None  # if that is known in advance


class _Likelihood(NamedTuple):
    """Of one side of a branch in a template."""

    heat: int  # of where it leads
    is_simple: bool  # a side with many cases is mostly for a special address, such as a device's
    writes: int  # and one that does less than the other is mostly for a limit


class Tracer:
    """One path through a block."""

    def __init__(self, setting: Setting, pc: Value) -> None:
        self.setting, self.machine, self.nodes = setting, setting.machine, setting.nodes
        self.pc = pc
        self.statements: list[Statement] = []
        self.successors: list[int] = []  # of the whole block
        self.facts = Facts(self.nodes.half)
        self.facts.registers.update(setting.constants)
        self.steps = self.forks = 0
        self._more_steps: Value = 0  # those that depend on a branch which has become a choice of values
        self.changed: dict[Value, Value] = {}  # the writes to registers that have been put off
        self._put_off: dict[Value, tuple[Extent, Store]] = {}  # and the stores, by address
        self._counts: tuple[Count, ...] = ()
        self._checkpoint: Edge | None = None
        self._may_trap = False  # whether a value since the latest fork may be safe only on this side of it
        self._range_guards: dict[Node, int] = {}  # where each stands, while it may still be tightened
        self.guess: Hashable = None  # the one that guards are checking now
        self._known: dict[Node, Value] = {}  # what each node of the present template has become
        self._streams: tuple[str, ...] = ()  # those that the present instruction has used
        self.sp: int | None = self.machine.frame and self.machine.frame[0]
        self.fp: int | None = self.machine.frame and self.machine.frame[1]
        for pointer in self.machine.frame or ():
            self.get(pointer)

    # Instructions.

    def run(self, template: Template, fields: Sequence[Value], following: Value) -> list["Tracer"]:
        """Trace the instruction at the pc. Gives the paths that go on after it, each with its new pc."""
        self._known = dict(zip(template.fields, fields, strict=True))
        paths: list[Tracer] = []
        self._follow(template.outcomes, following, paths)
        return paths

    def _follow(self, outcomes: Outcomes, following: Value, paths: list["Tracer"]) -> None:
        try:
            while type(outcomes) is not End:
                if type(outcomes) is Bound:
                    self.require_range(self.value(outcomes.value), outcomes.low, outcomes.high)
                    outcomes = outcomes.rest
                elif type(outcomes) is Check:
                    self.require(self.value(outcomes.condition))
                    outcomes = outcomes.rest
                elif type(outcomes) is Branch:
                    outcomes = self._branch(outcomes, following, paths)
                elif type(outcomes) is Act:
                    self._known[outcomes.call] = self._call(*map(self.value, outcomes.call.arguments))
                    outcomes = outcomes.rest
                else:
                    raise Untraceable
            self._finish(outcomes, following)
            paths.append(self)
        except Untraceable:
            self.give_up()

    def _branch(self, branch: Branch, following: Value, paths: list["Tracer"]) -> Outcomes:
        """Gives the likelier side, on which this path goes on. A side that has never run becomes a guard."""
        condition, main, side = self.facts.truth(self.value(branch.condition)), branch.then, branch.otherwise
        if type(condition) is not Node:
            return main if condition else side
        likelier, other = self._likelihood(main, following), self._likelihood(side, following)
        if likelier < other:
            condition, main, side, likelier, other = (
                self.nodes.compute("not", condition),
                side,
                main,
                other,
                likelier,
            )
        is_inner = len({end.target for end in ends(branch)}) == 1  # so the profile says nothing of it
        if other.heat == 0:
            self.require(condition)
        elif is_inner and other != likelier and self.setting.may_guess(("side", self.pc)):
            self.guess = ("side", self.pc)
            self.require(condition)
            self.guess = None
        else:
            is_rare = _RARE * other.heat < likelier.heat
            self.fork(self.nodes.compute("not", condition), is_rare)._follow(side, following, paths)
        return main

    def _likelihood(self, outcomes: Outcomes, following: Value) -> _Likelihood:
        heat, known, found = self.setting.heat, self._known, list(ends(outcomes))
        if heat is None:
            return _Likelihood(1, True, 0)
        targets: list[Value] = [
            following if end.target is None else known.get(end.target, end.target) for end in found
        ]
        heats = (1 if type(target) is Node else heat.get(target, 0) for target in targets)
        writes = (len(end.registers) + len(end.stores) for end in found)
        return _Likelihood(max(heats, default=0), len(found) <= 2, max(writes, default=0))

    def _call(self, name: str, *arguments: Value) -> Node:
        routine = ROUTINES[name]
        if routine.reads_cells:
            self._store_now(list(self._put_off))
        if routine.effect in ("input", "output") and routine.effect not in self._streams:
            self._streams += (routine.effect,)
        result = self.nodes.new("routine", (name, *arguments), routine.result)
        self.statements.append(Call(result, self.checkpoint()))
        return result

    def _finish(self, end: End, following: Value) -> None:
        """All values and guards come before the first write."""
        value = self.value
        registers = {value(number): value(result) for number, result in end.registers.items()}
        target = following if end.target is None else value(end.target)
        if end.stores:
            stores = [(value(address), value(result), kind) for address, result, kind in end.stores]
            for store in stores:
                self._prepare_store(*store)
            for store in stores:
                self._store(*store)
        self.facts.registers.update(registers)
        self.changed.update(registers)
        if self._streams:
            self.statements += map(Commit, self._streams)
            self._streams, self._checkpoint = (), None
        if self.setting.is_counting:
            substitute = self.machine.substitute(self.pc, end.mnemonic) if type(self.pc) is int else None
            self._counts += (Count(self.pc, end.counted_stores, substitute),)
        self.pc = target
        self.steps += 1

    # Values.

    def value(self, node: Value) -> Value:
        """What a node of the present template is on this path."""
        if type(node) is not Node:
            return node
        found = self._known.get(node)
        if found is None:
            op = node.op
            if node.offset:
                found = self.nodes.plus(self.value(node.base), node.offset)
            elif op == "get":
                found = self.get(self.value(node.arguments[0]))
            elif op == "load":
                found = self.load(self.value(node.arguments[0]), node.arguments[1])
            elif op == "kind_at":
                found = self.kind_at(self.value(node.arguments[0]))
            else:
                found = self._compute(node, [self.value(each) for each in node.arguments])
            self._known[node] = found
        return found

    def get(self, register: Value) -> Value:
        found = self.facts.registers.get(register)
        if found is None:
            within = self.machine.register_range(register) if type(register) is int else None
            found = self.facts.registers[register] = self.nodes.shared("get", register, within=within)
        return found

    def _compute(self, node: Node, arguments: list[Value]) -> Value:
        op, first, last = node.op, arguments[0], arguments[-1]
        self._may_trap |= op in ("routine", "to_int") or (op in ("div", "rem") and type(last) is Node)
        if op == "add" and self.fp is not None and type(first) is type(last) is Node:
            return sum_of(self, first, last)
        if op == "and" and type(last) is int and last > 0 and last & last + 1 == 0:
            return self._masked(first, last)
        if op in PRIMITIVES:
            return self.nodes.compute(op, *arguments)
        if op == "cases":
            return self.nodes.cases(*arguments)
        if op == "is_code":
            may_store_to = self.setting.may_store_to
            return (
                not may_store_to(first)
                if may_store_to and type(first) is int
                else self._read(op, "truth", first)
            )
        return self.nodes.shared(op, *arguments, type=node.type, within=ROUTINES[first].bounds)

    def _masked(self, value: Value, mask: int) -> Value:
        """On a machine with small words, this makes a push and a pop give back the same stack pointer."""
        for each in (value, value := self._without_masks(value, mask)):
            low, high = self.facts.span(each)
            if low >= 0 and high <= mask + 1:
                return each
        return self.nodes.compute("and", value, mask)

    def _without_masks(self, value: Value, mask: int) -> Value:
        """Another value with the same low bits."""
        base, offset = split(value)
        match base:
            case Node(op="and", arguments=(inner, int(earlier))) if earlier & mask == mask:
                return self.nodes.plus(inner, offset)
            case Node(op="sub", arguments=(int(constant), inner)):
                return self.nodes.compute(
                    "sub", self.nodes.plus(constant, offset), self._without_masks(inner, mask)
                )
        return value

    def frame(self) -> Node | None:
        """The base of the frame pointer, which the addresses of the frame's variables share."""
        return split(self.facts.registers.get(self.fp))[0]

    def is_on_stack(self, base: Node) -> bool:
        return base is self.frame() or base is split(self.facts.registers.get(self.sp))[0]

    # Guards.

    def require(self, condition: Value) -> None:
        """Leave for a lower tier unless the condition holds."""
        condition = self.facts.truth(condition)
        if type(condition) is not Node:
            if not condition:
                raise Untraceable
        elif bound := as_bound(condition, self.nodes.half):
            self.require_range(*bound)
        else:
            negation = self.nodes.compute("not", condition)
            self.statements.append(Guard(negation, self.checkpoint(), self.guess))
            self.facts.note(condition, negation)

    def require_range(self, value: Value, least: int, beyond: int) -> None:
        """One guard serves both bounds of `x`, `x + 1` and `x - 2`, as in the pushes around a call."""
        if type(value) is not Node:
            self.require(least <= value < beyond)
            return
        base, half = value.base, self.nodes.half
        if base in self.setting.arrays:
            guess_element(self, value)
        known_low, known_high = self.facts.range_of(base)
        low, high = max(least - value.offset, known_low), min(beyond - value.offset, known_high)
        if low == known_low and high == known_high:
            return
        if (
            high < known_high
            and base is self.frame()
            and high - max(low, self.machine.stack_base) > _LARGE_STACK
        ):
            high -= _STACK_MARGIN
        if low >= high:
            raise Untraceable
        self.facts.ranges[base] = low, high
        index = self._range_guards.get(base)
        if high == half or (index is None and high == known_high):
            fails = self.nodes.compute("lt", base, low)
        elif low == -half or (index is None and low == known_low):
            fails = self.nodes.compute("ge", base, high)
        else:
            fails = self.nodes.compute("outside", base, low, high)
        if type(fails) is not Node:  # the base has few values, and `Nodes` has tried them all
            self.require(not fails)
        elif index is not None and type(earlier := self.statements[index]) is Guard:
            self.statements[index] = Guard(fails, earlier.edge, earlier.guess or self.guess)
        else:
            self._range_guards[base] = len(self.statements)
            self.statements.append(Guard(fails, self.checkpoint(), self.guess))

    def fix_guards(self) -> None:
        """No guard so far is tightened from here on."""
        self._range_guards = {}

    # Memory.

    def kind_at(self, address: Value) -> Value:
        cell = self._cell(address)
        if cell.kind is None:
            self._before_access(cell.extent)
            cell = Cell(cell.extent, self._read("kind_at", "int", address), cell.value, cell.value_kind)
            self.facts.cells[address] = cell
        return cell.kind

    def load(self, address: Value, kind: int) -> Value:
        cell = self._cell(address)
        if cell.value is None or cell.value_kind != kind:
            self._before_access(cell.extent)
            cell = Cell(cell.extent, cell.kind, self._read("load", TYPES[kind], address, kind), kind)
            self.facts.cells[address] = cell
        return cell.value

    def _cell(self, address: Value) -> Cell:
        if cell := self.facts.cells.get(address):
            return cell
        if type(address) is Node:
            guess_area(self, address)
        return self.facts.cell(address)

    def _read(self, op: str, type: Type, address: Value, *more: int) -> Node:
        if op != "is_code":
            self._store_now([address] if address in self._put_off else ())
            self.facts.read.add(address)
        node = self.nodes.new(op, (address, *more), type)
        self.statements.append(Load(node, self._is_indexed(address)))
        return node

    def _is_indexed(self, address: Value) -> bool:
        return type(address) is Node and self.facts.range_of(address.base)[0] >= 0

    def _before_access(self, extent: Extent) -> None:
        if self._put_off:
            self._store_now([at for at, (other, _) in self._put_off.items() if overlap(extent, other)])

    def _prepare_store(self, address: Value, value: Value, kind: int) -> None:
        self.facts.cells[address] = self._cell(address)
        if kind == STRING:  # the memory limit is checked for one string at a time
            strings = [
                at for at, (_, store) in self._put_off.items() if store.kind == STRING and at != address
            ]
            self._store_now(strings)
            self._call("check_room", value)

    def _store(self, address: Value, value: Value, kind: int) -> None:
        cell, earlier = self.facts.cell(address), self._put_off.pop(address, None)
        extent = cell.extent
        sets_kind = self.machine.marks_stores and (
            cell.kind != kind or bool(earlier and earlier[1].sets_kind)
        )
        self._before_access(extent)
        self._put_off[address] = extent, Store(address, value, kind, sets_kind, self._is_indexed(address))
        self.facts.note_store(address, cell, value, kind, self.machine.marks_stores)
        if extent.base is not None and not self.is_on_stack(extent.base):
            self._store_now([address])
        elif len(self._put_off) > _MOST_PUT_OFF:
            self._store_now([next(iter(self._put_off))])

    def _store_now(self, addresses: Collection[Value]) -> None:
        for address in addresses:
            self.statements.append(self._put_off.pop(address)[1])
            self._checkpoint = None

    # Ways out.

    def fork(self, when: Node, is_rare: bool) -> "Tracer":
        """Gives the path on which the condition holds. This one goes on where it does not."""
        self.fix_guards()  # tightening a guard for one side could send the other to a lower tier
        self.forks, self._may_trap = self.forks + 1, False
        other = copy(self)
        other.fix_guards()
        other.statements, other.facts, other._known = [], self.facts.copy(), self._known.copy()
        other.changed, other._put_off = self.changed.copy(), self._put_off.copy()
        self.statements.append(Fork(when, other.statements, is_rare))
        negation = self.nodes.compute("not", when)
        other.facts.note(when, negation)
        self.facts.note(negation, when)
        return other

    def absorb(self, side: "Tracer") -> bool:
        """If-conversion: where the two sides of a branch differ only in some ints, choose between those.

        The processor then has no branch to mispredict, and the block need not end. False if that cannot be.
        """
        fork = self.statements[-1] if self.statements else None
        if type(fork) is not Fork or fork.statements is not side.statements or side.statements:
            return False
        pointers = [
            self.facts.registers.get(each) is side.facts.registers.get(each) for each in (self.sp, self.fp)
        ]
        if fork.is_rare or self.setting.is_counting or self._may_trap or side._may_trap or not all(pointers):
            return False

        def choose(theirs: Value, ours: Value) -> Value:
            is_same = theirs is ours or (type(theirs) is type(ours) is int and theirs == ours)
            return ours if is_same else self.nodes.compute("select", fork.when, theirs, ours)

        put_off = {}
        for address, (extent, store) in (side._put_off | self._put_off).items():
            cells = [path.facts.cells.get(address) for path in (side, self)]
            theirs, ours = (cell.value if cell and cell.value_kind == store.kind else None for cell in cells)
            if theirs is None or ours is None or (store.kind != INT and theirs is not ours):
                return False
            if cells[0].kind != cells[1].kind:  # type: ignore[union-attr]
                return False
            sets_kind = store.sets_kind or (address in side._put_off and side._put_off[address][1].sets_kind)
            put_off[address] = extent, store._replace(value=choose(theirs, ours), sets_kind=sets_kind)
        if any(overlap(one[0], other[0]) for one, other in combinations(put_off.values(), 2)):
            return False
        self.statements.pop()
        self.changed = {at: choose(side.get(at), self.get(at)) for at in side.changed | self.changed}
        self.facts.keep_common(side.facts, {at: store.value for at, (_, store) in put_off.items()})
        self.facts.registers.update(self.changed)
        their_steps = self.nodes.plus(side._more_steps, side.steps - self.steps)
        self._may_trap = True  # the fork before this one is now the latest, and less is known about that
        self._put_off, self._more_steps = put_off, choose(their_steps, self._more_steps)
        return True

    def edge(self, retries: bool = False, skipped: Container[Value] = ()) -> Edge:
        """To the pc."""
        condition, constants = self.machine.condition, self.setting.constants
        registers = {
            at: value for at, value in self.changed.items() if at not in skipped and at not in constants
        }
        if condition in registers and type(self.pc) is int and not self.setting.needs_condition(self.pc):
            del registers[condition]
        stores = tuple(store for _, store in self._put_off.values())
        return Edge(
            self.pc,
            self.nodes.plus(self._more_steps, self.steps),
            registers,
            stores,
            self._counts,
            retries=retries,
        )

    def leave(self) -> None:
        self.statements.append(self.edge())

    def jump(self, block: int, skipped: Container[Value], held: Mapping[Node, Value]) -> None:
        """The block knows the values of the `skipped` registers."""
        self.statements.append(self.edge(skipped=skipped)._replace(held=held, block=block))
        self.successors.append(block)

    def give_up(self) -> None:
        edge = self.edge(retries=True)
        self.statements += [Guard(True, edge, self.guess), edge] if self.guess else [edge]

    def checkpoint(self) -> Edge:
        if self._checkpoint is None:
            self._checkpoint = self.edge(retries=True)
        return self._checkpoint
