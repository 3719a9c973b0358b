"""The graph of one region: the chosen basic blocks, with calls inlined, in the order in which to trace them.

A call to a short routine gets a copy of the routine's blocks, in which the return address and much else is
known. So a vertex is a basic block, together with the calls that it is a copy for.
"""

from collections.abc import Collection, Set

from avm.engines.compiler.control_flow import BasicBlock, ControlFlow

Vertex = tuple[int, tuple[int, ...]]  # a basic block, and the return addresses of the inlined calls around it

# In instructions.
_LARGEST_INLINED = 100
_LARGEST_INLINED_TWICE = 40  # into itself
_MOST_COPIED = 800
_ALWAYS_INLINED = 12  # a copy then takes less compiling than the block after a real call

_DEEPEST_INLINING = 3
# A jump back to each caller makes cycles that no run takes, and many of those are slow to compile.
_MOST_SHARED_RETURNS = 8


def is_inlinable(flow: ControlFlow, block: BasicBlock) -> bool:
    routine = flow.routines.get(block.successors[0]) if block.flow == "call" and block.successors else None
    is_plain = len(block.successors) == 1 and not block.is_computed and block.following in flow.blocks
    return bool(is_plain and routine and not routine.has_loop and routine.size <= _LARGEST_INLINED)


class Graph:
    def __init__(self, flow: ControlFlow, chosen: Set[int], wanted_entries: Collection[int]) -> None:
        self.flow, self.chosen = flow, chosen
        self.successors: dict[Vertex, dict[int, Vertex]] = {}  # by their addresses
        self.entries = {at for at in chosen if at in wanted_entries or self._is_entered_from_outside(at)}
        returns = (flow.blocks[at] for at in chosen if flow.blocks[at].flow == "return")
        self._is_tangled = sum(len(block.successors) > 1 for block in returns) > _MOST_SHARED_RETURNS
        self._copied = 0
        self._finished: list[Vertex] = []
        self._reached: set[int] = set()
        # The search starts in the outermost code, so that it comes to each loop by way of its header.
        inner = {at for routine in flow.routines.values() for at in routine.blocks}
        outermost = {
            at
            for at, routine in flow.routines.items()
            if all(caller in routine.blocks or caller not in chosen for caller in routine.callers)
        }
        for start in sorted(
            chosen, key=lambda at: (at in inner, at not in outermost, at not in flow.routines, at)
        ):
            if start not in self._reached:
                self._search((start, ()))
        while missing := sorted(at for at in self.entries if (at, ()) not in self.successors):
            for start in missing:
                self._search((start, ()))
        self.order = self._finished[::-1]
        rank = {vertex: index for index, vertex in enumerate(self.order)}
        edges = [(source, target) for source in self.order for target in self.successors[source].values()]
        self.entries |= {at for at, _ in set(self.order) - {target for _, target in edges}}
        # Each header, and whether only jumps go back to it. Recursion makes cycles of calls and of returns.
        self.headers: dict[Vertex, bool] = {}
        for source, target in edges:
            if rank[target] <= rank[source]:
                is_jump = flow.blocks[source[0]].flow not in ("call", "return")
                self.headers[target] = self.headers.get(target, True) and is_jump

    def _looks_up(self, block: BasicBlock) -> bool:
        return block.looks_up or (self._is_tangled and block.flow == "return" and len(block.successors) > 1)

    def _is_entered_from_outside(self, start: int) -> bool:
        """Or by a jump that looks its target up. Returns are dealt with at their calls."""
        sources = [(at, self.flow.blocks[at]) for at in self.flow.predecessors[start]]
        return any(at not in self.chosen or block.looks_up for at, block in sources if block.flow != "return")

    def _search(self, root: Vertex) -> None:
        if root in self.successors:
            return
        path = [(root, self._expand(root))]
        while path:
            waiting = path[-1][1]
            if not waiting:
                self._finished.append(path.pop()[0])
            elif (successor := waiting.pop()) not in self.successors:
                path.append((successor, self._expand(successor)))

    def _expand(self, vertex: Vertex) -> list[Vertex]:
        (start, calls), flow = vertex, self.flow
        block = flow.blocks[start]
        targets = [] if self._looks_up(block) else block.successors
        if block.flow == "return" and calls:
            onward = [(calls[-1], calls[:-1])]
        elif block.flow == "call" and self._inlines(block, calls):
            onward = [(block.successors[0], (*calls, block.following))]
        elif block.flow == "call":
            onward = [(target, calls if target == block.following else ()) for target in targets]
            if block.following in self.chosen and not self._returns_directly(block):
                self.entries.add(block.following)
        else:
            onward = [(target, calls) for target in targets]
        onward = [(target, inside) for target, inside in onward if inside or target in self.chosen]
        self.successors[vertex] = {target[0]: target for target in onward}
        self._reached.add(start)
        return onward

    def _inlines(self, block: BasicBlock, calls: tuple[int, ...]) -> bool:
        if not is_inlinable(self.flow, block) or len(calls) >= _DEEPEST_INLINING:
            return False
        routine = self.flow.routines[block.successors[0]]
        if len(routine.callers) == 1 and routine.blocks <= self.chosen and not calls:
            return True  # it is moved, and not copied
        is_recursive = block.instructions[0][0] in routine.blocks
        if is_recursive and len(calls) > (routine.size <= _LARGEST_INLINED_TWICE):
            return False
        if self._copied + routine.size > _MOST_COPIED and (calls or routine.size > _ALWAYS_INLINED):
            return False
        self._copied += routine.size
        return True

    def _returns_directly(self, call: BasicBlock) -> bool:
        blocks = self.flow.blocks
        returns = [at for at in self.flow.predecessors[call.following] if blocks[at].flow == "return"]
        return bool(returns) and all(at in self.chosen and not self._looks_up(blocks[at]) for at in returns)
