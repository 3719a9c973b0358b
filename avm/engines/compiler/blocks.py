"""Tracing a region's graph into blocks.

The vertices are traced in reverse postorder, so that only a loop's jumps go back. A path runs on through any
number of them, and forks at each branch. A new block starts only where paths meet. Its signature is what they
all know. For the header of a loop that must be guessed, and a second pass guesses better than the first.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import partial

from avm.core.state import State
from avm.engines.compiler.code import Code
from avm.engines.compiler.control_flow import BasicBlock
from avm.engines.compiler.guesses import guess_depth
from avm.engines.compiler.inlining import Graph, Vertex
from avm.engines.compiler.ir import Block, Node, Region, Untraceable
from avm.engines.compiler.nodes import Nodes
from avm.engines.compiler.signatures import (
    Signature,
    assume,
    common,
    depth_only,
    enter,
    first_guess,
    for_loop,
    signature_of,
)
from avm.engines.compiler.tracer import Setting, Tracer

_MOST_FORKS = 24  # on one path. Each indents the rest of a block of Python, which allows 100 levels
_LONGEST_PATH = 400
_MOST_ITERATIONS, _LONGEST_UNROLLED = 4, 30
# A block that only tests what the paths into it have set is traced once for each. The test then vanishes.
_LONGEST_DUPLICATED, _MOST_DUPLICATES = 4, 6


class Builder:
    def __init__(self, state: State, code: Code, graph: Graph) -> None:
        self.graph, self.flow, self.experience = graph, graph.flow, code.experience
        self.guesses: set[Hashable] = set()  # all that it has made
        self.code_stored_to: set[int] = set()  # the cells whose stores it has left to a lower tier
        machine = state.machine
        self._stack_pointer = machine.frame[0] if machine.frame else None
        self._setting = Setting(
            machine,
            Nodes(machine.word_bits),
            code.probe.counting,
            arrays={},
            heat=self.flow.heat,
            constants=self._constants(state),
            needs_condition=partial(code.needs_condition, state),
            may_guess=self._may_guess,
            may_store_to=partial(self._may_store_to, code),
        )
        self._after_iteration: dict[Vertex, Signature] = {}

    def build(self, is_refined: bool) -> Region:
        """A region that is refined gets a second pass, and its small loops are unrolled."""
        self._is_refined = is_refined
        if is_refined and self.graph.headers:
            self._pass()
        return self._pass()

    def _may_guess(self, guess: Hashable) -> bool:
        self.guesses.add(guess)
        return guess not in self.experience.wrong_guesses

    def _may_store_to(self, code: Code, cell: int) -> bool:
        if not code.may_store_to(cell):
            self.code_stored_to.add(cell)
        return cell not in self.code_stored_to

    def _constants(self, state: State) -> dict[int, int]:
        """Pointers and bounds are mostly set before a loop. As constants they need no checks inside it."""
        machine, registers = state.machine, state.memory.registers
        read: set[int] = set()
        changed = {machine.condition, *(machine.frame or ())}
        for start in {start for start, _ in self.graph.order}:
            for _, decoded in self.flow.blocks[start].instructions:
                read.update(map(decoded.filled, decoded.template.reads))
                for end in decoded.template.ends:
                    for key, value in end.registers.items():
                        number = decoded.filled(key)
                        if number not in changed and decoded.filled(value) != registers[number]:
                            changed.add(number)
        self._uses_stack = not read.isdisjoint(machine.frame or ())
        return {at: registers[at] for at in sorted(read - changed) if self._may_guess(("constant", at))}

    def _pass(self) -> Region:
        graph = self.graph
        self._blocks: dict[int, Block] = {}
        self._started: dict[Vertex, tuple[int, Signature]] = {}
        self._arriving: defaultdict[Vertex, list[Tracer]] = defaultdict(list)
        self._coming_back: defaultdict[Vertex, list[Signature]] = defaultdict(list)
        self._passed: set[Vertex] = set()
        self._iterations: Counter[Vertex] = Counter()
        self._size = 0
        for vertex in graph.order:
            self._passed.add(vertex)
            block, paths = self.flow.blocks[vertex[0]], self._arriving.pop(vertex, [])
            if len(paths) == 2 and not self._is_short_test(block):
                paths = next(([one] for one, other in (paths, paths[::-1]) if one.absorb(other)), paths)
            if self._starts_block(vertex, block, paths):
                paths = [self._start_block(vertex, paths)]
            for path in paths:
                self._trace(path, vertex, block)
        self._after_iteration = {vertex: common(found) for vertex, found in self._coming_back.items()}
        entries = {}
        for (address, calls), (number, signature) in self._started.items():
            if not calls and (address in graph.entries or (address, calls) in graph.headers):
                is_plain = signature == Signature()
                entries[address] = number if is_plain else len(self._blocks)
                if not is_plain:
                    enter(self._new_block(address, Signature()), number, signature)
        return Region(self._blocks, entries, self._setting.constants, self._size)

    def _starts_block(self, vertex: Vertex, block: BasicBlock, paths: list[Tracer]) -> bool:
        if vertex in self.graph.headers or (not vertex[1] and vertex[0] in self.graph.entries):
            return True
        if any(path.forks >= _MOST_FORKS or path.steps >= _LONGEST_PATH for path in paths):
            return True
        return len(paths) > (_MOST_DUPLICATES if self._is_short_test(block) else 1)

    def _is_short_test(self, block: BasicBlock) -> bool:
        is_test = len(block.successors) > 1 or block.is_computed
        return is_test and len(block.instructions) <= _LONGEST_DUPLICATED

    def _start_block(self, vertex: Vertex, paths: list[Tracer]) -> Tracer:
        address, calls = vertex
        before = common([signature_of(path) for path in paths]) if paths else None
        is_header, is_entry = vertex in self.graph.headers, not calls and address in self.graph.entries
        if not is_header:
            signature = before if before and not is_entry else Signature()
        elif self._may_guess(("signature", address)):
            signature = self._header_signature(vertex, before, is_entry)
        else:
            signature = Signature()
        number = len(self._blocks)
        self._started[vertex] = number, signature
        for path in paths:
            enter(path, number, signature, is_proven=not is_header)
        return self._new_block(address, signature)

    def _header_signature(self, vertex: Vertex, before: Signature | None, is_entry: bool) -> Signature:
        after = self._after_iteration.get(vertex)
        if not self.graph.headers[vertex]:
            both = common([before, after] if before else [after]) if after else Signature()
            if is_entry or not before:  # it is also called from code that the region knows nothing about
                return depth_only(both, self._stack_pointer)
            return both._replace(held=frozenset(), read=frozenset())
        if after:
            return for_loop(None if is_entry else before, after, self._stack_pointer)
        return first_guess(before, self._stack_pointer) if before else Signature()

    def _new_block(self, address: int, signature: Signature) -> Tracer:
        path = Tracer(self._setting, address)
        assume(path, signature)
        self._blocks[len(self._blocks)] = Block(path.checkpoint(), path.statements, path.successors)
        return path

    def _trace(self, path: Tracer, vertex: Vertex, block: BasicBlock) -> None:
        if self._uses_stack:
            try:
                guess_depth(path, self.experience.depths.get(vertex[0]))
            except Untraceable:
                path.give_up()
                return
        paths = [path]
        self._size += len(block.instructions)
        for address, (template, fields, _) in block.instructions:
            if not (paths := paths[0].run(template, fields, address + template.size)):
                break
        for each in paths:
            if type(each.pc) is Node:
                self._guess_target(each, vertex)
            else:
                self._go_on(each, vertex)

    def _unrolls(self, path: Tracer, vertex: Vertex) -> bool:
        """A path that has been round a small loop goes round again, without the checks at the header."""
        if vertex not in self._started or not self._is_refined:
            return vertex in self._passed and vertex not in self._started
        if self._blocks[
            self._started[vertex][0]
        ].successors is not path.successors or not self.graph.headers.get(vertex):
            return False
        self._iterations[vertex] += 1
        return (
            self._iterations[vertex] < _MOST_ITERATIONS and path.steps <= _LONGEST_UNROLLED and path.forks < 8
        )

    def _guess_target(self, path: Tracer, vertex: Vertex) -> None:
        for address in self.graph.successors[vertex]:
            is_elsewhere = path.facts.truth(path.nodes.compute("ne", path.pc, address))
            if is_elsewhere is not True:
                elsewhere = is_elsewhere and path.fork(is_elsewhere, is_rare=False)
                path.pc = address
                self._go_on(path, vertex)
                if not elsewhere:
                    return
                path = elsewhere
        path.leave()

    def _go_on(self, path: Tracer, vertex: Vertex) -> None:
        successor = self.graph.successors[vertex].get(path.pc)
        if successor is None:
            path.leave()
        elif self._unrolls(path, successor):
            self._trace(path, successor, self.flow.blocks[successor[0]])
        elif successor in self._started:
            self._coming_back[successor].append(signature_of(path))
            enter(path, *self._started[successor])
        else:
            self._arriving[successor].append(path)
