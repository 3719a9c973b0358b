"""The native engine: regions compiled by wasmtime, at work on the run's own memory."""

from functools import cache
from typing import Any, NamedTuple, cast

import wasmtime

from avm.core.state import State
from avm.engines import mailbox
from avm.engines.mailbox import Mailbox, Renderer
from avm.engines.regions import Plan, region_around
from avm.engines.survey import Survey
from avm.engines.wasm_text import write_module

PLAN = Plan(native=True, most=2000, take_all_below=400, longest_block=200)

_WASM_PAGE = 1 << 16


class Compiled(NamedTuple):
    module: wasmtime.Module
    size: int
    renderers: list[Renderer]


class NativeCode:
    """The compiled regions of a program, shared by its runs."""

    def __init__(self) -> None:
        self.entries: dict[int, Compiled] = {}
        self.asked: set[int] = set()


class Native:
    def __init__(self, state: State, survey: Survey) -> None:
        """Raises `wasmtime.WasmtimeError` where the system will not give it the memory."""
        self.state = state
        self.survey = survey
        self.code: NativeCode = state.machine.compiled.setdefault(NativeCode, NativeCode())
        self.has_guessed_wrong = False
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

    def compile(self, address: int) -> int:
        """Compile the region around an address, and give its size."""
        state, code = self.state, self.code
        code.asked.add(address)
        region = region_around(self.survey, address, PLAN, also_enter=code.asked)
        text, entries, renderers = write_module(region, state.machine, state.memory.layout, code.asked)
        compiled = Compiled(wasmtime.Module(_engine(), text), region.size, renderers)
        code.entries |= dict.fromkeys(entries, compiled)
        self.has_guessed_wrong = False
        return region.size

    def run(self, steps: int, until: int) -> bool:
        """Like `Interpreter.run`, but may stop early. False if no compiled code can start here."""
        state, words = self.state, self._mailbox.words
        compiled = self.code.entries.get(state.pc)
        if compiled is None or until - state.steps <= compiled.size:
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
            self.has_guessed_wrong = True
        return True

    def _function(self, module: wasmtime.Module) -> wasmtime.Func:
        if module not in self._functions:
            instance = wasmtime.Instance(self._store, module, [self._memory])
            self._functions[module] = cast(wasmtime.Func, instance.exports(self._store)["run"])
        return self._functions[module]


@cache
def _engine() -> wasmtime.Engine:
    config = wasmtime.Config()
    config.parallel_compilation = False  # a module is one function, and a grader's workers may fork
    return wasmtime.Engine(config)
