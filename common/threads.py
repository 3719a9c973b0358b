"""Threads, for the few waits that nothing else can cut short."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from typing import Generic, TypeVar

T = TypeVar("T")


@contextmanager
def starting_threads() -> Iterator[None]:
    """With no room for a thread's stack, Python raises `RuntimeError`. The commands explain `MemoryError`."""
    try:
        yield
    except RuntimeError:
        raise MemoryError from None


class Background(Generic[T]):
    """A read or a write that may never return. Unlike a pool's thread, it does not hold up the exit."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._done = Event()
        self._error: OSError | None = None
        with starting_threads():
            Thread(target=self._run, args=(work,), daemon=True).start()

    def is_done(self, seconds: float) -> bool:
        return self._done.wait(seconds)

    def result(self) -> T:
        if self._error:
            raise self._error
        return self._result

    def _run(self, work: Callable[[], T]) -> None:
        try:
            self._result = work()
        except OSError as error:
            self._error = error
        self._done.set()
