"""Choosing what to compile, and when.

Every so often the profile is read. The hottest code that no region covers becomes a new region, together with
the code that follows it. A small one takes in the regions next to it. Compiling has a budget, which grows
with the steps that have run in a lower tier, so it never takes much longer than it might save.
"""

from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Collection, Hashable, Iterable, Iterator
from contextlib import contextmanager

from avm.core.probe import Probe
from avm.core.state import State
from avm.core.stops import EngineFailure
from avm.engines.compiler.blocks import Builder
from avm.engines.compiler.code import Code
from avm.engines.compiler.control_flow import ControlFlow
from avm.engines.compiler.inlining import Graph, is_inlinable
from avm.engines.compiler.ir import Region
from avm.engines.experience import Experience
from avm.engines.tuning import Costs
from common.isa import Instruction

_BLOCK_COST = 10  # in instructions
_COLDEST_SHARE = 2048  # a region leaves out the code that runs this many times less often than its hottest


class Compiled:
    """What must be remembered about a region."""

    def __init__(self, graph: Graph, region: Region, builder: Builder) -> None:
        def addresses(blocks: Iterable[int]) -> set[int]:
            return {at for start in blocks for at, _ in graph.flow.blocks[start].instructions}

        self.covers = addresses(graph.chosen)  # without the routines that it has inlined
        self.relies_on = addresses({start for start, _ in graph.order}) | builder.code_stored_to
        self.entries = set(region.entries)
        self.guesses = builder.guesses


@contextmanager
def compiling() -> Iterator[None]:
    """An exception in here has changed nothing in the run."""
    try:
        yield
    except Exception as error:
        raise EngineFailure(repr(error)) from error


class Regions(ABC):
    """The compiled code of one program, for one probe. All its runs share this."""

    def __init__(self, experience: Experience, probe: Probe | None, costs: Costs) -> None:
        self.experience, self.costs = experience, costs
        self.code = Code(experience, probe)
        self.compiled: list[Compiled] = []
        self.lost = 0  # the steps that have run in a lower tier since the latest review
        self.misses: Counter[Hashable] = Counter()  # how often each guess has failed in that time
        self._owners: dict[int, Compiled] = {}  # by each address that they cover
        self._heat_before: dict[int, int] = {}  # of each address, when it was last dealt with
        self._budget = 0  # in steps
        self._allowance = costs.allowance * costs.instruction
        self._interval = costs.interval
        self._flow: ControlFlow | None = None
        self._ways, self._is_small = 0, True

    @abstractmethod
    def install(self, state: State, region: Region, compiled: Compiled) -> None: ...

    @abstractmethod
    def remove(self, compiled: Compiled) -> None: ...

    @property
    def is_review_due(self) -> bool:
        return self.lost >= self._interval and self._budget + self.lost > 0

    def note_step(self, address: int, instruction: Instruction, stored: Iterable[int]) -> None:
        """After the evaluator has run an instruction of a program that can overwrite its code."""
        self.code.note_step(address, instruction, stored)
        if self.code.forgotten:
            self.forget_changed_code()

    def forget_changed_code(self) -> list[int]:
        """Drop the regions whose instructions have been overwritten. Gives the addresses of those."""
        addresses, self.code.forgotten = self.code.forgotten, []
        if addresses:
            self._flow = None
        for compiled in [each for each in self.compiled if not each.relies_on.isdisjoint(addresses)]:
            self._drop(compiled)
        return addresses

    @compiling()
    def review(self, state: State) -> None:
        costs, experience = self.costs, self.experience
        wrong = {guess for guess, count in self.misses.items() if count >= max(2, self.lost // 1000)}
        experience.wrong_guesses |= wrong
        self._budget, self.lost = self._budget + self.lost, 0
        self.misses.clear()
        gains = {at: self._gain(at) for at in experience.heat}
        seeds = sorted(
            (at for at, gain in gains.items() if gain >= costs.hot), key=lambda at: (-gains[at], at)
        )
        mistaken, earlier = [each for each in self.compiled if each.guesses & wrong], self.compiled.copy()
        if seeds or mistaken:
            flow = self._control_flow(state, seeds)
            self._is_small = flow.size_of(flow.blocks) <= costs.allowance
            if self._is_small:
                self._budget, self._allowance = self._budget + self._allowance, 0
            self._compile_all(state, flow, seeds, mistaken)
        # Reviews get rarer for more code, and where nothing helps, as when a loop needs the evaluator.
        least = max(costs.interval, len(gains) * costs.instruction // 4)
        is_futile = seeds and self.compiled == earlier
        self._interval = min(2 * self._interval, 16 * least) if is_futile else least

    def _control_flow(self, state: State, seeds: list[int]) -> ControlFlow:
        """It is made anew only if the profile shows new ways through the code, and they may matter."""
        experience, warm = self.experience, self.costs.warm
        ways = sum(heat >= warm for heat in experience.heat.values())
        ways += sum(map(len, experience.jumps.values()))
        has_seeds = self._flow is not None and all(at in self._flow.heat for at in seeds)
        is_stale = ways > (self._ways + self._ways // 16 if has_seeds and not self._is_small else self._ways)
        if self._flow is None or is_stale:
            self._flow, self._ways = ControlFlow(state, self.code, warm), ways
            self._budget -= self.costs.instruction * len(self._flow.blocks)
        return self._flow

    def _compile_all(
        self, state: State, flow: ControlFlow, seeds: list[int], mistaken: list[Compiled]
    ) -> None:
        earlier = list(self.compiled)
        for compiled in mistaken:
            self._compile(state, flow, set(), [compiled])
        seeds = [at for at in seeds if at in flow.blocks]
        while self._budget > 0 and (chosen := self._choose(flow, seeds)):
            self._compile(state, flow, chosen, self._neighbours(flow, chosen, flow.size_of(chosen)))
        # The other seeds are where one region goes to another, or where one has no entry.
        for seed in seeds:
            owner = self._owners.get(seed)
            if self._budget > 0 and owner and owner in earlier:
                neighbours = self._neighbours(flow, [seed], len(owner.covers))
                is_missed = self._gain(seed) > len(owner.covers) * self.costs.instruction // 100
                if neighbours or (is_missed and seed not in owner.entries):
                    self._compile(state, flow, set(), [owner, *neighbours], [seed])

    @property
    def _largest(self) -> int:
        """A large program gets small regions, so that it never stands still for long."""
        return self.costs.allowance if self._is_small else self.costs.largest

    def _gain(self, address: int) -> int:
        return self.experience.heat[address] - self._heat_before.get(address, 0)

    def _choose(self, flow: ControlFlow, seeds: Iterable[int]) -> set[int]:
        """Routine by routine, in the order in which they are called."""
        chosen: set[int] = set()
        size = 0
        for seed in seeds:
            coldest, later = flow.heat[seed] // _COLDEST_SHARE, deque([seed])
            waiting: deque[int] = deque()  # the blocks of the present routine
            while (waiting or later) and size < self._largest:
                start = (waiting or later).popleft()
                if start in chosen or start in self._owners or flow.heat[start] < coldest:
                    continue
                block = flow.blocks[start]
                chosen.add(start)
                size += len(block.instructions)
                if is_inlinable(flow, block):
                    waiting.appendleft(block.successors[0])
                elif block.flow == "call" or block.looks_up != (block.flow == "return"):
                    later += block.successors
                if block.flow == "call" or not block.looks_up:
                    waiting += flow.within_routine(start)
        return chosen

    def _neighbours(self, flow: ControlFlow, blocks: Collection[int], size: int) -> list[Compiled]:
        """The regions that the blocks jump to or from, as far as they fit into one with them."""
        found: list[Compiled] = []
        for start in sorted(blocks, key=lambda at: (-flow.heat[at], at)):
            for other in (*flow.predecessors[start], *flow.blocks[start].successors):
                owner = self._owners.get(other)
                is_new = owner and owner not in found and start not in owner.covers
                if owner and is_new and size + len(owner.covers) <= self._largest * 3 // 2:
                    found.append(owner)
                    size += len(owner.covers)
        return found

    def _compile(
        self,
        state: State,
        flow: ControlFlow,
        chosen: set[int],
        replaced: list[Compiled],
        entries: Collection[int] = (),
    ) -> None:
        for compiled in replaced:
            chosen |= compiled.covers & flow.blocks.keys()
            self._drop(compiled)
        if not chosen:
            return
        graph = Graph(flow, chosen, entries)
        builder = Builder(state, self.code, graph)
        size = flow.size_of(start for start, _ in graph.order) + _BLOCK_COST * len(graph.headers)
        region = builder.build(size <= self.costs.largest_refined)
        compiled = Compiled(graph, region, builder)
        self.install(state, region, compiled)
        self.compiled.append(compiled)
        self._owners |= dict.fromkeys(compiled.covers, compiled)
        self._heat_before |= {at: self.experience.heat[at] for at in chosen}
        again = sum(len(each.covers) for each in replaced)  # this gains less, so it is charged more
        cost = region.size + _BLOCK_COST * (1 + len(region.blocks)) + 2 * again
        self._budget -= cost * self.costs.instruction

    def _drop(self, compiled: Compiled) -> None:
        self.compiled.remove(compiled)
        for address in compiled.covers:
            if self._owners.get(address) is compiled:
                del self._owners[address]
        self.remove(compiled)
