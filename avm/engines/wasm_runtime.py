"""What the native engine needs from whatever runs WebAssembly: wasmtime here, or a browser's own engine."""

from collections.abc import Callable
from typing import Protocol

Compiler = Callable[[str], object]  # makes a module from WebAssembly's text format


class Runtime(Protocol):
    """It has the memory of one run. Modules import that as "avm" "memory", and export a function `run`.

    The interpreter also imports "avm" "regions", the table through which it calls compiled regions.
    """

    compiler: Compiler  # two runtimes can use each other's modules if this is the same

    def resize(self, size: int) -> tuple[int, memoryview]:
        """The address and the bytes of a block of that size. It starts as zeros, and only ever grows.

        It keeps its bytes, but may move. Raises `MemoryError`.
        """

    def function(self, module: object) -> object:
        """The module's `run`, at work on this memory."""

    def callable(self, function: object) -> Callable[[], object]:
        """For a function that has no arguments and no results."""

    def put_region(self, number: int, function: object) -> None:
        """Into the table, which grows as it must."""


def _wasmtime() -> Runtime:
    from avm.engines.wasmtime_runtime import Wasmtime

    return Wasmtime()


new_runtime: Callable[[], Runtime] = _wasmtime  # the IDE assigns its own
