"""Choosing the code around a hot spot, and cutting it into blocks."""

from collections import deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from avm.core.probe import Probe
from avm.engines.compiler.blocks import MOST_GUESSES, BlockTracer, Guide
from avm.engines.compiler.ir import Assign, Block, Leave, Let, Node, walk
from avm.engines.compiler.loops import Loop, cycles, is_cycle, nest
from avm.engines.compiler.survey import Survey


class Plan(NamedTuple):
    """Sizes, in instructions."""

    native: bool
    largest_region: int
    longest_block: int
    copies_a_block: int = 0  # what it may take in of the routines that it calls
    copies_a_region: int = 0


class Region(NamedTuple):
    blocks: dict[int, Block]
    layout: list[int | Loop]
    resumes: set[int]  # the blocks that follow an instruction left to the evaluator
    tables: dict[int, Sequence[int]]  # the known targets of each computed jump that has many

    @property
    def size(self) -> int:
        """No more instructions than this can run without passing the header of a loop."""
        return sum(block.size for block in self.blocks.values())

    def unchanged(self, registers: Sequence[int]) -> dict[int, int]:
        """Of the registers that it reads, those that will keep their present values."""
        read, changed = set(), set()
        for block in self.blocks.values():
            for statement in walk(block.statements):
                match statement:
                    case Let(Node(op="get", arguments=(register,))):
                        read.add(register)
                    case Assign(register, value) if value != registers[register]:
                        changed.add(register)
        return {register: registers[register] for register in read - changed}


class Cutter(Guide):
    """Takes the whole cycle that `entry` lies on, or else whatever follows it."""

    def __init__(self, survey: Survey, entry: int, plan: Plan, probe: Probe | None = None) -> None:
        self.native = plan.native
        self.probe = probe or Probe()
        self._survey, self._plan = survey, plan
        self._keeps_condition = probe is not None  # a debugger shows it
        graph = self._graph = _explore(survey, entry, plan.largest_region)
        home = next(group for group in cycles(graph, graph) if entry in group)
        self.is_cycle = is_cycle(graph, home)
        self._chosen = home if self.is_cycle else set(graph)
        jumps = [(site, target) for site in self._chosen for target in graph[site] if target != site + 1]
        self._targets = {target for _, target in jumps}
        flow = survey.machine.flow_at
        self._loop_heads = {target for site, target in jumps if target <= site and flow(site) == "jump"}

    def cut(self, entries: Collection[int], constants: Mapping[int, int] | None = None) -> Region:
        self.constants = constants or {}
        waiting = sorted(self._chosen.intersection(entries))
        self._starts = self._targets.union(waiting)
        self._copied = 0
        region = Region({}, [], set(), {})
        jumps: dict[int, list[int]] = {}
        while waiting:
            if (start := waiting.pop()) not in region.blocks:
                self._most_copied = min(self._copied + self._plan.copies_a_block, self._plan.copies_a_region)
                region.blocks[start] = BlockTracer(self._survey.machine, self).trace(start)
                jumps[start] = []
                for target, directly in self._onward(region.blocks[start], region):
                    if target in self._chosen:
                        waiting.append(target)
                        if directly:
                            jumps[start].append(target)
                        else:
                            region.resumes.add(target)
        return region._replace(layout=nest(jumps, jumps))

    def goes_on(self, address: int, length: int) -> bool:
        return address in self._chosen and address not in self._starts and length < self._plan.longest_block

    def copies(self, address: int, in_routine: bool) -> bool:
        if self._copied >= self._most_copied or address not in self._chosen or address in self._loop_heads:
            return False
        if not in_routine and self._survey.machine.flow_at(address) != "return":
            return False
        end = address + 1
        while self.goes_on(end, end - address) and end in self._graph[end - 1]:
            end += 1
        self._copied += end - address
        return self._copied <= self._most_copied

    def needs_condition(self, address: int) -> bool:
        return self._keeps_condition or self._survey.needs_condition(address)

    def guesses(self, site: int) -> Sequence[int]:
        return sorted(self._survey.jumps[site] & self._chosen)

    def _onward(self, block: Block, region: Region) -> Iterator[tuple[int, bool]]:
        """Where the run may go after a block: directly, or by way of the evaluator."""
        for statement in walk(block.statements):
            match statement:
                case Leave(True, edge) if edge.site is None:
                    yield from ((target, False) for target in self._graph.get(edge.target, ()))
                case Leave(_, edge) if edge.site is not None:
                    if not isinstance(edge.target, Node):
                        yield edge.target, True
                    elif len(guesses := self.guesses(edge.site)) > MOST_GUESSES:
                        region.tables[edge.site] = guesses
                        yield from ((target, True) for target in guesses)


def _explore(survey: Survey, entry: int, most: int) -> dict[int, list[int]]:
    """The instructions that can follow `entry`, each with its successors. Those that have run come first."""
    found = {entry}
    taken: list[int] = []
    warm, cold = deque([entry]), deque[int]()
    while (warm or cold) and len(taken) < most:
        address = (warm or cold).popleft()
        taken.append(address)
        onward = survey.successors(address)
        if survey.machine.flow_at(address) == "call":
            survey.expect_return(address)
            onward.append(address + 1)
        for target in onward:
            if target not in found and survey.machine.instruction_at(target):
                found.add(target)
                (warm if target in survey.visited else cold).append(target)
    return {address: survey.successors(address) for address in taken}
