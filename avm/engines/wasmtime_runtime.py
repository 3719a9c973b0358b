"""WebAssembly by way of wasmtime, which compiles it to this computer's own instructions."""

from collections.abc import Callable
from contextlib import suppress
from ctypes import POINTER, byref
from functools import cache, partial
from typing import Any

import wasmtime

from avm.core.memory import PAGE


class Wasmtime:
    def __init__(self) -> None:
        """wasmtime likes to reserve gigabytes of addresses. Under a cap, it checks accesses instead."""
        try:
            self._open(frugal=False)
        except wasmtime.WasmtimeError:
            self._open(frugal=True)

    def resize(self, size: int) -> tuple[int, memoryview]:
        store = self._store
        try:
            self._memory.grow(store, -(-size // PAGE) - self._memory.size(store))
        except wasmtime.WasmtimeError:
            raise MemoryError from None
        array: Any = self._memory.get_buffer_ptr(store)
        array.owner = store  # the state may outlive this object, and the store owns the memory
        return 0, memoryview(array).cast("B")[:size]

    def function(self, module: Any) -> object:
        imports: list[Any] = [self._memory, self._regions][: len(module.imports)]
        return wasmtime.Instance(self._store, module, imports).exports(self._store)["run"]

    def callable(self, function: Any) -> Callable[[], object]:
        """Calling a `Func` takes as long as several steps of the evaluator, so this calls the C function."""
        ffi, store = wasmtime._ffi, self._store
        trap = POINTER(ffi.wasm_trap_t)()
        call = partial(
            ffi.wasmtime_func_call_unchecked, store._context(), byref(function._func), None, 0, byref(trap)
        )

        def run() -> None:
            if call() or trap:
                raise wasmtime.WasmtimeError("native code has trapped")

        return run

    def put_region(self, number: int, function: Any) -> None:
        self._regions.grow(self._store, max(0, number + 1 - self._regions.size(self._store)), None)
        self._regions.set(self._store, number, function)

    def _open(self, frugal: bool) -> None:
        self.compiler = _compiler(frugal)
        self._store = wasmtime.Store(_engine(frugal))
        self._memory = wasmtime.Memory(self._store, wasmtime.MemoryType(wasmtime.Limits(1, None)))
        table = wasmtime.TableType(wasmtime.ValType.funcref(), wasmtime.Limits(1, None))
        self._regions = wasmtime.Table(self._store, table, None)


@cache
def _compiler(frugal: bool) -> Callable[[str], object]:
    return partial(wasmtime.Module, _engine(frugal))


@cache
def _engine(frugal: bool) -> wasmtime.Engine:
    config = wasmtime.Config()
    config.parallel_compilation = False  # a module is mostly one function
    if frugal:
        config.memory_reservation = config.memory_reservation_for_growth = config.memory_guard_size = 0
    else:
        config.memory_may_move = False
        config.memory_guard_size = 1 << 31  # so that no constant offset needs a check
    # The hints put guards' exits out of the way. `Config` has no name for this.
    with suppress(AttributeError):
        wasmtime._ffi.dll.wasmtime_config_wasm_branch_hinting_set(config.ptr(), True)
    return wasmtime.Engine(config)
