"""The native engine's runtime in a browser: the same WebAssembly text, run by the browser's own engine.

Python itself runs as WebAssembly here. Compiled code imports Python's memory and works on a `bytearray`
in it, so nothing is copied between the two.
"""

import gc
from collections.abc import Callable
from typing import Protocol, cast

from avm.engines import wasm_runtime

_HIGHEST_ADDRESS = 1 << 31  # compiled code takes addresses for signed numbers


class Browser(Protocol):
    """What src/engine.ts provides."""

    def address_of(self, block: bytearray) -> int: ...

    def compile(self, text: str) -> object: ...

    def new_table(self) -> object: ...

    def instantiate(self, module: object, table: object) -> object: ...

    def put(self, table: object, index: int, function: object) -> None: ...


class BrowserRuntime:
    def __init__(self, browser: Browser, compiler: wasm_runtime.Compiler) -> None:
        self._browser, self.compiler = browser, compiler
        self._regions = browser.new_table()
        self._block = bytearray()
        gc.collect()  # a tab never gives memory back, so an earlier run's block must be free to use again

    def resize(self, size: int) -> tuple[int, memoryview]:
        block = bytearray(size)
        address = self._browser.address_of(block)
        if address + size >= _HIGHEST_ADDRESS:
            raise MemoryError
        block[: len(self._block)] = self._block
        self._block = block
        return address, memoryview(block)

    def function(self, module: object) -> object:
        return self._browser.instantiate(module, self._regions)

    def callable(self, function: object) -> Callable[[], object]:
        return cast(Callable[[], object], function)

    def put_region(self, number: int, function: object) -> None:
        self._browser.put(self._regions, number, function)


def install(browser: Browser) -> None:
    def compiler(text: str) -> object:
        return browser.compile(text)

    wasm_runtime.new_runtime = lambda: BrowserRuntime(browser, compiler)


def warm_up() -> None:
    """For an idle moment: importing the compiler takes longer than many a run."""
    import avm.engines.native  # noqa: F401

    gc.freeze()  # the modules live for ever, and collections need not search them
