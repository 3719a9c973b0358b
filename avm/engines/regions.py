"""Choosing the code around a hot spot, and cutting it into blocks."""

from collections import deque
from collections.abc import Collection
from typing import NamedTuple

from avm.core.probe import Probe
from avm.engines.ir import Block, Edge, Node
from avm.engines.loops import Loop, cycles, is_cycle, nest
from avm.engines.survey import Survey
from avm.engines.tracer import Tracer


class Plan(NamedTuple):
    native: bool
    most: int  # instructions in a region
    take_all_below: int  # a program this small is compiled whole, and not loop by loop
    longest_block: int


class Region(NamedTuple):
    blocks: dict[int, Block]
    layout: list[int | Loop]
    resumes: set[int]  # the blocks that follow an instruction left to the evaluator
    guesses: dict[int, list[int]]  # for each computed jump, the blocks that it is expected to go to

    @property
    def size(self) -> int:
        """No more instructions than this can run without passing the header of a loop."""
        return sum(block.size for block in self.blocks.values())


def region_around(
    survey: Survey, entry: int, plan: Plan, probe: Probe | None = None, also_enter: Collection[int] = ()
) -> Region:
    graph = _explore(survey, entry, plan.most)
    chosen = set(graph)
    if len(graph) >= plan.take_all_below:
        home = next(group for group in cycles(graph, graph) if entry in group)
        chosen = home if is_cycle(graph, home) else chosen
    starts = {entry, *also_enter}
    starts |= {target for site in chosen for target in graph[site] if target != site + 1}
    starts &= chosen

    # A debugger shows the condition, so there it is always needed.
    needs_condition = survey.needs_condition if probe is None else lambda _: True
    blocks: dict[int, Block] = {}
    guesses: dict[int, list[int]] = {}
    resumes = set()

    def trace(start: int) -> Block:
        return Tracer(survey.machine, needs_condition, plan.native, probe).trace(
            start, lambda next: next in chosen and next not in starts and next - start < plan.longest_block
        )

    def targets(edge: Edge) -> list[int]:
        if edge.site is None:
            return []
        if not isinstance(edge.target, Node):
            return [edge.target] if edge.target in chosen else []
        return guesses.setdefault(edge.site, sorted(survey.jumps[edge.site] & chosen))

    jumps: dict[int, list[int]] = {}
    waiting = [entry, *(start for start in also_enter if start in chosen)]
    while waiting:
        start = waiting.pop()
        if start in blocks:
            continue
        blocks[start] = trace(start)
        edges = blocks[start].edges()
        jumps[start] = [target for edge in edges for target in targets(edge)]
        after = (
            [target for target in graph.get(edges[-1].target, ()) if target in chosen]
            if edges[-1].site is None
            else []
        )
        resumes.update(after)
        waiting += jumps[start] + after
    return Region(blocks, nest(jumps, jumps), resumes, guesses)


def _explore(survey: Survey, entry: int, most: int) -> dict[int, list[int]]:
    """The instructions that can follow `entry`, each with its successors. Those that have run come first."""
    found = {entry}
    taken: list[int] = []
    warm, cold = deque([entry]), deque[int]()
    while (warm or cold) and len(taken) < most:
        address = (warm or cold).popleft()
        taken.append(address)
        onward = survey.successors(address)
        if survey.flow(address) == "call":
            survey.expect_return(address)
            onward.append(address + 1)
        for target in onward:
            if target not in found and survey.machine.instruction_at(target):
                found.add(target)
                (warm if target in survey.visited else cold).append(target)
    return {address: survey.successors(address) for address in taken}
