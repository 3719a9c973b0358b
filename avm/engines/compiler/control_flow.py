"""The control-flow graph of the code that has run often: its basic blocks, its routines and its calls."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from avm.core.state import State
from avm.engines.compiler.code import Code
from avm.engines.compiler.ir import Node
from avm.engines.compiler.templates import Decoded
from common.isa import Flow

_MOST_GUESSES = 4  # a computed jump is compared with so many known targets. With more, it looks its target up

_LONGEST_BLOCK = 100


class BasicBlock(NamedTuple):
    """Instructions that always run one after the other."""

    instructions: list[tuple[int, Decoded]]
    following: int
    flow: Flow
    successors: list[int]
    is_computed: bool  # whether it ends in a jump whose target is known only at run time

    @property
    def looks_up(self) -> bool:
        return self.is_computed and len(self.successors) > _MOST_GUESSES


class Routine(NamedTuple):
    blocks: set[int]  # without those of the routines that it calls
    size: int
    has_loop: bool
    callers: list[int]  # the blocks that end in a call to it


class ControlFlow:
    def __init__(self, state: State, code: Code, least_heat: int) -> None:
        self._state, self._code = state, code
        self.heat = {address: heat for address, heat in code.experience.heat.items() if heat >= least_heat}
        self._leaders = frozenset(self.heat)
        self.blocks: dict[int, BasicBlock] = {}
        for start in sorted(self.heat):
            self._add_blocks(start)
        for block in self.blocks.values():
            hottest_first = sorted(
                set(block.successors) & self.blocks.keys(), key=lambda at: (-self.heat[at], at)
            )
            block.successors[:] = hottest_first
        self.routines: dict[int, Routine] = {}
        for start, block in self.blocks.items():
            for callee in block.successors if block.flow == "call" else ():
                if callee != block.following:
                    self.routines[callee] = self.routines.get(callee) or self._routine(callee)
                    self.routines[callee].callers.append(start)
        self._link_returns()
        self.predecessors: defaultdict[int, list[int]] = defaultdict(list)
        for start, block in self.blocks.items():
            for successor in block.successors:
                self.predecessors[successor].append(start)

    def size_of(self, blocks: Iterable[int]) -> int:
        return sum(len(self.blocks[start].instructions) for start in blocks)

    def within_routine(self, start: int) -> list[int]:
        """The successors of a block, if a call counts as one step."""
        block = self.blocks[start]
        if block.flow == "call":
            return [block.following] if block.following in self.blocks else []
        return [] if block.flow == "return" else block.successors

    def _add_blocks(self, start: int) -> None:
        """The block at a jump's target, and those that only falling through reaches."""
        while (block := self._block_at(start)) is not None:
            self.blocks[start] = block
            if block.instructions[-1][1].template.jumps or not block.successors:
                return
            self.heat[block.following] = max(self.heat[start], self.heat.get(block.following, 0))
            if (start := block.following) in self._leaders:
                return

    def _block_at(self, start: int) -> BasicBlock | None:
        instructions, address, code = [], start, self._code
        while (
            decoded := code.decoded.get(address) or code.decode(self._state, address)
        ) and decoded.template.ends:
            if decoded.template.is_loose and decoded.template.address is None:
                decoded = code.tightened(decoded, address)
            instructions.append((address, decoded))
            template = decoded.template
            address += template.size
            is_last = template.jumps or len(template.ends) > 1 or len(instructions) == _LONGEST_BLOCK
            if is_last or address in self._leaders:
                return self._block_of(instructions, address)
        return BasicBlock(instructions, address, "next", [], False) if instructions else None

    def _block_of(self, instructions: list[tuple[int, Decoded]], following: int) -> BasicBlock:
        address, last = instructions[-1]
        targets = [following if end.target is None else last.filled(end.target) for end in last.template.ends]
        known = [target for target in targets if type(target) is not Node]
        is_computed = len(known) < len(targets)
        seen = self._code.experience.jumps.get(address, ()) if is_computed else ()
        flow = last.instruction.row.flow if last.template.jumps else "next"
        return BasicBlock(instructions, following, flow, [*known, *seen], is_computed)

    def _routine(self, entry: int) -> Routine:
        found, waiting, has_loop = {entry}, [entry], False
        while waiting:
            start = waiting.pop()
            for successor in self.within_routine(start):
                has_loop |= successor <= start
                if successor not in found:
                    found.add(successor)
                    waiting.append(successor)
        return Routine(found, self.size_of(found), has_loop, [])

    def _link_returns(self) -> None:
        """A routine is expected to return to each of its callers."""
        for routine in self.routines.values():
            back = {self.blocks[caller].following for caller in routine.callers} & self.blocks.keys()
            for block in (self.blocks[start] for start in routine.blocks):
                if block.flow == "return":
                    block.successors[:] = sorted(
                        back.union(block.successors), key=lambda at: (-self.heat[at], at)
                    )
