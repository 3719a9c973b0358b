"""The shape of a program's control flow: what its instructions say, and what its runs have shown."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from avm.core.machine import Machine
from avm.engines.compiler.blocks import BlockTracer, Guide
from avm.engines.compiler.ir import Leave, Let, Node

_LOOKAHEAD = 32
_LARGEST_ROUTINE = 2000


class _Summary(NamedTuple):
    targets: tuple[int, ...]  # where it may go on, as far as the instruction itself tells
    computes_target: bool
    reads_condition: bool
    sets_condition: bool


class Survey:
    def __init__(self, machine: Machine, visited: set[int], jumps: defaultdict[int, set[int]]) -> None:
        self.machine = machine
        self.visited = visited  # the addresses known to have run
        self.jumps = jumps  # where the jump at each address has gone so far
        self._summaries: dict[int, _Summary] = {}
        self._returns: dict[int, list[int]] = {}
        self._needs_condition: dict[int, bool] = {}

    @property
    def knowledge(self) -> int:
        """Grows whenever a run shows a jump that none had shown."""
        return sum(map(len, self.jumps.values()))

    def successors(self, address: int) -> list[int]:
        flow = self.machine.flow_at(address)
        if flow in ("next", "pause", "halt"):
            return [] if flow == "halt" else [address + 1]
        summary = self._summary(address)
        return [*summary.targets, *(sorted(self.jumps[address]) if summary.computes_target else ())]

    def expect_return(self, call: int) -> None:
        """Guess that the routine called here will come back, before any run has shown it."""
        for routine in self.successors(call):
            if routine not in self._returns:
                self._returns[routine] = self._returns_of(routine)
            for site in self._returns[routine]:
                self.jumps[site].add(call + 1)

    def needs_condition(self, address: int) -> bool:
        """Whether the condition may be read from here on, before it is set again."""
        if address not in self._needs_condition:
            self._needs_condition[address] = self._may_read_condition(address)
        return self._needs_condition[address]

    def _may_read_condition(self, start: int) -> bool:
        reached = [start]
        for address in reached:
            summary = self._summary(address)
            if summary.reads_condition or len(reached) > _LOOKAHEAD:
                return True
            if not summary.sets_condition:
                if summary.computes_target:
                    return True
                reached += [target for target in summary.targets if target not in reached]
        return False

    def _returns_of(self, routine: int) -> list[int]:
        reached, waiting = {routine}, [routine]
        while waiting and len(reached) < _LARGEST_ROUTINE:
            address = waiting.pop()
            flow = self.machine.flow_at(address)
            onward: Iterable[int] = (
                () if flow == "return" else [address + 1] if flow == "call" else self.successors(address)
            )
            waiting += [target for target in onward if target not in reached]
            reached.update(onward)
        return [address for address in reached if self.machine.flow_at(address) == "return"]

    def _summary(self, address: int) -> _Summary:
        if address not in self._summaries:
            self._summaries[address] = self._summarise(address)
        return self._summaries[address]

    def _summarise(self, address: int) -> _Summary:
        block = BlockTracer(self.machine, Guide()).trace(address)
        if not block.size:  # it was not traced, so it may do anything, unless it ends the program
            may_go_on = self.machine.flow_at(address) != "halt"
            return _Summary((), False, may_go_on, False)
        edges = [s.edge for s in block.statements if isinstance(s, Leave) and s.edge.site is not None]
        reads = [s.node.arguments[0] for s in block.statements if isinstance(s, Let) and s.node.op == "get"]
        return _Summary(
            targets=tuple(edge.target for edge in edges if not isinstance(edge.target, Node)),
            computes_target=any(isinstance(edge.target, Node) for edge in edges),
            reads_condition=self.machine.condition in reads,
            sets_condition=all(edge.settle for edge in edges),
        )
