"""A child process that may die or hang at any moment, at no cost to its parent."""

import os
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, Queue
from threading import Event, Thread
from typing import IO, Generic, TypeVar, cast

from common.diagnostics import printable
from common.threads import starting_threads

T = TypeVar("T")

_TICK_SECONDS = 0.05
_ANSWERS_AHEAD = 4
_LAST_BYTES = 400

# Such as 0xC0000005 for a bad address. Above them lie the small negative numbers, as from `exit(-1)`.
_WINDOWS_CRASHES = range(0x4000_0000, 0xFFFF_0000)
# A script passes on 128 plus the signal: SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGKILL or SIGSEGV.
_CRASHES_IN_A_SHELL = (132, 133, 134, 135, 136, 137, 139)


class Died(Exception):
    """The message says how."""


class Overran(Exception):
    """No answer came in time."""


class Cancelled(Exception):
    """The whole grading is to stop."""


def is_crash(code: int) -> bool:
    return code < 0 or code in _WINDOWS_CRASHES or code in _CRASHES_IN_A_SHELL


def ending(code: int) -> str:
    """How a process ended, as the rest of a sentence about it."""
    if code < 0:
        return f"was ended by signal {-code}"
    if code in _WINDOWS_CRASHES:
        return f"crashed with code 0x{code:08X}"
    return f"{'crashed' if is_crash(code) else 'stopped'} with exit code {code}"


def _file_for_errors() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile()
    except OSError:  # a full disk need not stop the grading
        return open(os.devnull, "r+b")


class Child(Generic[T]):
    """`read` takes one answer from the child's standard output, and raises when there is none."""

    def __init__(self, command: Sequence[str], read: Callable[[IO[bytes]], T], stop: Event) -> None:
        try:
            self._errors = _file_for_errors()
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                # Ctrl-C is for the parent alone: a child that died of it would cost a student marks.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise Died(f"could not start: {error.strerror}") from None
        self._stdin = cast(IO[bytes], self._process.stdin)
        self._stop = stop
        self._answers: Queue[T | None] = Queue(_ANSWERS_AHEAD)  # None comes last
        self._ended = False
        # On a thread, because no portable read can give up after a time.
        try:
            with starting_threads():
                Thread(target=self._listen, args=(read,), daemon=True).start()
        except MemoryError:
            self._ended = True
            self.close()
            raise

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, data: bytes, is_last: bool = False) -> None:
        with suppress(OSError):  # `receive` reports the death
            self._stdin.write(data)
            self._stdin.flush()
            if is_last:
                self._stdin.close()

    def receive(self, seconds: float) -> T:
        # Counting ticks, not reading a clock, lets a grading be suspended and go on later.
        while not self._stop.is_set():
            if seconds <= 0:
                raise Overran
            try:
                answer = self._answers.get(timeout=_TICK_SECONDS)
            except Empty:
                seconds -= _TICK_SECONDS
                continue
            if answer is not None:
                return answer
            self._ended = True
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)  # for its own exit code
            last_words = self._last_words()
            self.close()
            raise Died(ending(self._process.returncode) + f": {last_words}" * bool(last_words))
        raise Cancelled

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._errors.close()
        with suppress(OSError):
            self._stdin.close()
        while not self._ended:
            self._ended = self._answers.get() is None

    def _last_words(self) -> str:
        """The end of its standard error, where Python and wasmtime name the cause of a failure."""
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - _LAST_BYTES))
        lines = self._errors.read().decode("utf-8", "replace").strip().splitlines()
        return printable(lines[-1].strip()) if lines else ""

    def _listen(self, read: Callable[[IO[bytes]], T]) -> None:
        # An answer that is cut short can fail to parse in many ways, and all mean the same.
        with suppress(Exception), cast(IO[bytes], self._process.stdout) as stream:
            while True:
                self._answers.put(read(stream))
        self._answers.put(None)
