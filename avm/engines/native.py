"""The native engine: regions compiled by wasmtime, at work on the run's own memory."""

from functools import cache
from typing import Any, NamedTuple, cast

import wasmtime

from avm.core.state import State
from avm.engines import mailbox
from avm.engines.compiler.regions import Cutter, Plan
from avm.engines.compiler.survey import Survey
from avm.engines.compiler.wasm_text import write_module
from avm.engines.mailbox import Mailbox, Renderer

LARGEST_REGION = 8000  # beyond this, wasmtime's time grows much faster than the code

_WASM_PAGE = 1 << 16


class Compiled(NamedTuple):
    module: wasmtime.Module
    size: int
    renderers: list[Renderer]
    constants: dict[int, int]  # it is right only while these registers hold these values
    knowledge: int  # of the survey, when it was made
    is_cycle: bool


class NativeCode:
    """The compiled regions of a program, shared by its runs."""

    def __init__(self) -> None:
        self.entries: dict[int, Compiled] = {}
        self.asked: set[int] = set()  # the addresses that were hot enough to compile at
        self.varying: set[int] = set()  # the registers that were taken for constants, and changed


class Native:
    def __init__(self, state: State, survey: Survey) -> None:
        """Raises `wasmtime.WasmtimeError` where the system will not give it the memory."""
        self.state = state
        self.survey = survey
        self.code: NativeCode = state.machine.compiled.setdefault(NativeCode, NativeCode())
        size = state.memory.layout.size
        pages = -(-(size + mailbox.SIZE) // _WASM_PAGE)
        self._store = wasmtime.Store(_engine())
        self._memory = wasmtime.Memory(self._store, wasmtime.MemoryType(wasmtime.Limits(pages, pages)))
        array: Any = self._memory.get_buffer_ptr(self._store)
        array.owner = self._store  # the state may outlive this object, and the store owns the memory
        buffer = memoryview(array).cast("B")
        state.memory.move_to(buffer[:size])
        self._mailbox = Mailbox(buffer[size:], state)
        self._functions: dict[wasmtime.Module, wasmtime.Func] = {}

    def can_improve(self) -> bool:
        """Whether compiling at the pc would give anything new."""
        compiled = self.code.entries.get(self.state.pc)
        return compiled is None or compiled.knowledge < self.survey.knowledge

    def forget_if_rough(self) -> bool:
        """Code that was compiled before its loops were reached knows few constants. Drop it at the pc."""
        compiled = self.code.entries.get(self.state.pc)
        is_rough = compiled is not None and not compiled.is_cycle
        if is_rough:
            del self.code.entries[self.state.pc]
        return is_rough

    def compile(self, most: int, only_cycles: bool) -> int:
        """Compile the region around the pc, of at most so many instructions, and give its size."""
        state, code = self.state, self.code
        plan = Plan(
            native=True,
            largest_region=min(most, LARGEST_REGION),
            longest_block=200,
            copies_a_block=60,
            copies_a_region=600,
        )
        cutter = Cutter(self.survey, state.pc, plan)
        if only_cycles and not cutter.is_cycle and most < LARGEST_REGION:
            return 0
        code.asked.add(state.pc)
        region = cutter.cut(code.asked)
        # Pointers and bounds are mostly set before a loop. As constants they need no checks inside it.
        unchanged = region.unchanged(state.memory.registers).items()
        constants = {
            n: value for n, value in unchanged if n not in code.varying and n != state.machine.condition
        }
        if constants:
            region = cutter.cut(code.asked, constants)
        text, entries, renderers = write_module(region, state.machine, state.memory.layout, code.asked)
        module = wasmtime.Module(_engine(), text)
        compiled = Compiled(module, region.size, renderers, constants, self.survey.knowledge, cutter.is_cycle)
        code.entries |= dict.fromkeys(entries, compiled)
        return region.size

    def run(self, steps: int, until: int) -> bool:
        """Like `Interpreter.run`, but may stop early. False if no compiled code can start here."""
        state, words = self.state, self._mailbox.words
        compiled = self.code.entries.get(state.pc)
        if compiled is None or until - state.steps <= compiled.size or not self._suits(compiled):
            return False
        fuel = min(steps, until - state.steps - compiled.size) - 1
        self._mailbox.send(fuel)
        self._function(compiled.module)(self._store)
        state.pc = words[mailbox.PC]
        state.steps += fuel - words[mailbox.FUEL]
        if words[mailbox.PRINTED]:
            self._mailbox.print_all(compiled.renderers)
        if words[mailbox.SITE] != mailbox.NO_SITE:
            self.survey.jumps[words[mailbox.SITE]].add(state.pc)
        return True

    def _suits(self, compiled: Compiled) -> bool:
        """Code whose constants have changed is thrown away."""
        registers, code = self.state.memory.registers, self.code
        changed = [register for register, value in compiled.constants.items() if registers[register] != value]
        if changed:
            code.varying.update(changed)
            code.entries = {
                address: other for address, other in code.entries.items() if other is not compiled
            }
        return not changed

    def _function(self, module: wasmtime.Module) -> wasmtime.Func:
        if module not in self._functions:
            instance = wasmtime.Instance(self._store, module, [self._memory])
            self._functions[module] = cast(wasmtime.Func, instance.exports(self._store)["run"])
        return self._functions[module]


@cache
def _engine() -> wasmtime.Engine:
    """wasmtime likes to reserve gigabytes of addresses. Under a cap on those, it checks accesses instead."""
    engine = wasmtime.Engine(_config())
    try:
        wasmtime.Memory(wasmtime.Store(engine), wasmtime.MemoryType(wasmtime.Limits(1, 1)))
    except wasmtime.WasmtimeError:
        frugal = _config()
        frugal.memory_reservation = frugal.memory_reservation_for_growth = frugal.memory_guard_size = 0
        return wasmtime.Engine(frugal)
    return engine


def _config() -> wasmtime.Config:
    config = wasmtime.Config()
    config.parallel_compilation = False  # a module is one function, so threads would only cost their start
    return config
