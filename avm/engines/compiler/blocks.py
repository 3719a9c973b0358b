"""Tracing instruction after instruction into a block.

A block may run on into a routine that it calls. The return address is then known, and so is much of
what the routine would check, which makes a call to a short routine nearly free.
"""

from collections.abc import Mapping, Sequence
from copy import copy

from avm.core.machine import Machine
from avm.core.ops import Value
from avm.core.probe import Probe
from avm.engines.compiler.ir import Assign, Block, Count, Edge, Fork, Leave, Node, Store
from avm.engines.compiler.tracer import Tracer, Untraceable

MOST_GUESSES = 4  # a computed jump with more known targets goes through a table


class Guide:
    """Says how far a block goes. This one takes a single instruction, and assumes nothing."""

    native = False
    probe = Probe()
    constants: Mapping[int, int] = {}

    def goes_on(self, address: int, length: int) -> bool:
        """Whether the next instruction belongs to the block anyway."""
        return False

    def copies(self, address: int, in_routine: bool) -> bool:
        """Whether to take in a copy of an instruction at which another block starts."""
        return False

    def needs_condition(self, address: int) -> bool:
        return True

    def guesses(self, site: int) -> Sequence[int]:
        """Where a computed jump is likely to go."""
        return ()


class BlockTracer(Tracer):
    def __init__(self, machine: Machine, guide: Guide) -> None:
        super().__init__(machine, guide.native, guide.probe, guide.constants)
        self._guide = guide
        self._path: tuple[int, ...] = ()  # the instructions that have run at this point
        self._returns: tuple[int, ...] = ()  # where the routines that the path has entered should return
        self._put_off: tuple[Assign, ...] = ()
        self._longest = 0

    def trace(self, start: int) -> Block:
        address: int | None = start
        while address is not None:
            self.pc = address
            if self._put_off and not self._guide.needs_condition(address):
                self._put_off = ()
            mark = len(self.statements)
            try:
                self.trace_instruction()
                self._follow_calls()
            except Untraceable:
                self.statements[mark:] = [Leave(True, self.edge_to_evaluator())]
                break
            self._write()
            address = self._go_on()
        return Block(max(self._longest, len(self._path)), self.statements)

    def edge_to_evaluator(self) -> Edge:
        return self._edge(self.pc, site=None)

    def _follow_calls(self) -> None:
        flow = self.machine.flow_at(self.pc) if self.jumps_when is True else "next"
        if flow == "call":
            self._returns += (self.pc + 1,)
        elif flow == "return" and self._returns:
            self.rarely(self.ne(self.target, self._returns[-1]))
            self.target, self._returns = self._returns[-1], self._returns[:-1]

    def _write(self) -> None:
        facts, typed = self.facts, self.machine.typed
        for address, value, kind in self.stores:
            sets_kind = typed and facts.kinds.get(address) != kind
            self.statements.append(Store(facts.indexed(address), value, kind, sets_kind))
            facts.note_store(address, value, kind, typed)
        for register, value in self.register_writes.items():
            if register == self.machine.condition:
                self._put_off = (Assign(register, value),)
            elif register not in self.constants:
                self.statements.append(Assign(register, value))
        facts.registers |= self.register_writes
        self._path += (self.pc,)
        if self.probe.counting:
            self.statements.append(Count(self.pc, len(self.stores)))

    def _go_on(self) -> int | None:
        """Record the instruction's jump, and give the next address of the block, if it has one."""
        target, when = self.target, self.jumps_when
        if when is True and self._copies(target):
            return int(target)
        if when is not False:
            self.facts.note_branch()
            self._branch(target, when)
            if when is True:
                return None
            self.facts.note_false(when)
        following = self.pc + 1
        if self._guide.goes_on(following, len(self._path)) or self._copies(following):
            return following
        self.statements.append(Leave(True, self._edge(following, self.pc)))
        return None

    def _branch(self, target: Value, when: Value) -> None:
        if when is not True and self._copies(target):
            side = copy(self)
            side.statements, side.facts = [], self.facts.copy()
            size, statements = side.trace(target)
            self._longest = max(self._longest, size)
            self.statements.append(Fork(when, statements))
            return
        guesses = self._guide.guesses(self.pc) if isinstance(target, Node) else ()
        for guess in guesses if len(guesses) <= MOST_GUESSES else ():
            self.statements.append(Leave(self.both(when, self.eq(target, guess)), self._edge(guess, self.pc)))
        self.statements.append(Leave(when, self._edge(target, self.pc)))

    def _copies(self, target: Value) -> bool:
        is_new = not isinstance(target, Node) and target not in self._path
        return is_new and self._guide.copies(target, in_routine=bool(self._returns))

    def _edge(self, target: Value, site: int | None) -> Edge:
        needed = self._put_off and (isinstance(target, Node) or self._guide.needs_condition(target))
        return Edge(target, len(self._path), self._put_off if needed else (), site)
